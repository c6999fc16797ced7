"""The port: its berths, terminals, channels, anchorages and pilots, as the port file gives them."""

import math
from collections import Counter
from datetime import time
from typing import Annotated, Literal, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import ConfigDict, Field, field_validator, model_validator

from planner.fields import (
    SEA,
    BeamM,
    Co2Ratio,
    Count,
    Cranes,
    DepthM,
    DraughtM,
    HeightM,
    Hours,
    LengthM,
    Minutes,
    Money,
    Name,
    Rate,
    Record,
)

DayMinutes = Annotated[float, Field(ge=0, le=24 * 60)]
MAX_SEGMENTS = 200


class _Table(Record):
    model_config = ConfigDict(extra="forbid")


class Planning(_Table):
    horizon_hours: Annotated[float, Field(gt=0, le=24 * 31)] = 48
    freeze_minutes: Minutes = 60
    berth_change_cost: Money = 2
    time_change_cost: Money = 1
    stale_forecast_hours: Hours = 48


class CallDefaults(_Table):
    wait_cost_per_hour: Rate = 1
    late_cost_per_hour: Rate = 1
    unberth_delay_cost_per_hour: Rate = 0
    unserved_cost: Money = 100_000
    max_wait_hours: Hours = 48
    max_overstay_hours: Hours = 72
    min_cranes: Cranes = 1
    max_cranes: Cranes = 4
    fuel_cost_per_t: Rate = 0
    co2_t_per_t: Co2Ratio = 3.114


class Berth(_Table):
    """With `segment_m` it is a continuous quay, which vessels share."""

    id: Name
    length_m: LengthM | None = None
    depth_m: DepthM | None = None
    cost_per_hour: Rate = 0
    basin_minutes: DayMinutes = 0
    segment_m: Annotated[float, Field(ge=1, le=20_000)] | None = None
    clearance_m: LengthM = 0

    @model_validator(mode="after")
    def _quay_has_segments(self) -> Self:
        if self.segment_m is None:
            if self.clearance_m:
                raise ValueError(f'berth "{self.id}": clearance_m is for a continuous quay. Add segment_m or remove it')
        elif self.length_m is None or self.length_m < self.segment_m:
            raise ValueError(f'quay "{self.id}" is cut into segments. Give it a length_m of {self.segment_m:g} or more')
        elif self.length_m // self.segment_m > MAX_SEGMENTS:
            raise ValueError(
                f'quay "{self.id}": segment_m {self.segment_m:g} makes more than {MAX_SEGMENTS} segments. '
                f"Use {-(-self.length_m // MAX_SEGMENTS):g} or more"
            )
        return self


class Terminal(_Table):
    """Berths that share a stock of cranes."""

    id: Name
    berths: Annotated[tuple[Name, ...], Field(min_length=1, max_length=500)]
    cranes: Cranes
    moves_per_crane_hour: Annotated[float, Field(ge=1, le=10_000)]
    period_minutes: Annotated[float, Field(gt=0, le=24 * 60)] = 240
    max_changes: Annotated[int, Field(ge=0, le=20)] = 1


class Channel(_Table):
    id: Name
    transit_minutes: Annotated[float, Field(gt=0, le=24 * 60)]
    headway_minutes: DayMinutes = 0
    depth_m: DepthM | None = None
    under_keel_m: DraughtM = 0
    wide_beam_m: BeamM | None = None
    one_way: bool = False


class Anchorage(_Table):
    id: Name
    capacity: Count = 1
    length_m: LengthM | None = None
    depth_m: DepthM | None = None
    basin_minutes: DayMinutes = 0
    berth_minutes: DayMinutes | dict[Name, DayMinutes] = 0

    def minutes_to(self, berth: str) -> float | None:
        """The time to a berth, or None where a table of times leaves that berth out."""
        return self.berth_minutes.get(berth) if isinstance(self.berth_minutes, dict) else self.berth_minutes


class Shift(_Table):
    id: Name
    start: time
    minutes: Annotated[int, Field(gt=0, le=24 * 60)]
    cost: Money = 0
    pilots: Count | None = None
    rest_minutes: DayMinutes = 0
    rest_earliest_minutes: DayMinutes = 0
    rest_latest_minutes: DayMinutes = 0

    @field_validator("start", mode="before")
    @classmethod
    def _clock_time(cls, value: object) -> time:
        try:
            start = time.fromisoformat(value.strip().zfill(5)) if isinstance(value, str) else value
        except ValueError:
            start = None
        if not isinstance(start, time) or start.tzinfo is not None:
            raise ValueError('is not a local clock time. Write it like "08:00"')
        return start


class CallOut(_Table):
    """A kind of duty that starts when it is needed."""

    id: Name
    max_minutes: Annotated[int, Field(gt=0, le=24 * 60)]
    cost: Money = 0


class Transfer(_Table):
    """A way for a pilot to cross between harbour and sea without a vessel."""

    id: Name
    minutes: Annotated[float, Field(gt=0, le=24 * 60)]
    cost: Money = 0


class Pilot(_Table):
    id: Name
    max_length_m: LengthM | None = None
    max_draught_m: DraughtM | None = None
    shifts: Annotated[tuple[Name, ...], Field(max_length=56)] | None = None

    @property
    def licence(self) -> tuple[float, float]:
        """The greatest length and draught."""
        length_m, draught_m = self.max_length_m, self.max_draught_m
        return math.inf if length_m is None else length_m, math.inf if draught_m is None else draught_m


class Pilotage(_Table):
    same_side_minutes: DayMinutes = 0
    cross_minutes: DayMinutes = 0
    min_rest_hours: Annotated[float, Field(ge=0, le=72)] = 0
    shifts: Annotated[tuple[Shift, ...], Field(max_length=48)] = ()
    call_outs: Annotated[tuple[CallOut, ...], Field(max_length=8)] = ()
    transfers: Annotated[tuple[Transfer, ...], Field(max_length=4)] = ()
    pilots: Annotated[tuple[Pilot, ...], Field(max_length=300)] = ()

    @property
    def as_people(self) -> bool:
        """Whether there is more to it than anonymous pilots on fixed shifts."""
        return bool(self.pilots or self.call_outs or self.transfers)

    @property
    def shift_ids(self) -> list[str]:
        """What a duty's `shift` can name."""
        return [shift.id for shift in self.shifts] + [call_out.id for call_out in self.call_outs]

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        if not self.shift_ids:
            raise ValueError("has no duty to work. Add [[pilotage.shifts]] or [[pilotage.call_outs]]")
        if self.transfers and self.cross_minutes:
            raise ValueError("gives both cross_minutes and transfers, which have their own times. Remove cross_minutes")
        if self.min_rest_hours and not self.pilots:
            raise ValueError("min_rest_hours is for named pilots. Add [[pilotage.pilots]] or remove it")
        for pilot in self.pilots:
            if unknown := set(pilot.shifts or ()).difference(self.shift_ids):
                raise ValueError(
                    f'pilot "{pilot.id}": shifts names "{min(unknown)}", which is no shift or call-out. '
                    f"Use one of {', '.join(self.shift_ids)}"
                )
        return self


class Port(_Table):
    format: Literal[1] = 1
    id: Name
    name: Name | None = None
    timezone: str = "UTC"
    step_minutes: Annotated[int, Field(ge=1, le=24 * 60)] = 10
    assumed_tide_m: HeightM = 0
    planning: Planning = Planning()
    call_defaults: CallDefaults = CallDefaults()
    berths: Annotated[tuple[Berth, ...], Field(min_length=1, max_length=500)]
    terminals: Annotated[tuple[Terminal, ...], Field(max_length=50)] = ()
    channels: Annotated[tuple[Channel, ...], Field(max_length=16)] = ()
    anchorages: Annotated[tuple[Anchorage, ...], Field(max_length=50)] = ()
    pilotage: Pilotage | None = None

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)

    @property
    def resource_ids(self) -> list[str]:
        return [berth.id for berth in self.berths] + [c.id for c in self.channels] + [a.id for a in self.anchorages]

    @property
    def closable_ids(self) -> list[str]:
        """What a closure can name: the resources, and terminals' cranes, transfers and named pilots."""
        ids = self.resource_ids + [terminal.id for terminal in self.terminals]
        if pilotage := self.pilotage:
            ids += [transfer.id for transfer in pilotage.transfers] + [pilot.id for pilot in pilotage.pilots]
        return ids

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError('is not a time zone. Use an IANA name such as "Asia/Hong_Kong"') from None
        return name

    @model_validator(mode="after")
    def _ids_are_unique(self) -> Self:
        if SEA in self.resource_ids:
            raise ValueError(f'the id "{SEA}" is kept for the open sea. Choose another id')
        for kind, ids in (
            ("berths, channels or anchorages", self.resource_ids),
            ("places, terminals, transfers or pilots", self.closable_ids),
            ("shifts", self.pilotage.shift_ids if self.pilotage else []),
        ):
            for name, times in Counter(ids).items():
                if times > 1:
                    raise ValueError(f'{times} {kind} have the id "{name}". Give each its own id')
        return self

    @model_validator(mode="after")
    def _anchorages_name_berths(self) -> Self:
        berths = {berth.id for berth in self.berths}
        for anchorage in self.anchorages:
            if isinstance(anchorage.berth_minutes, dict) and (unknown := anchorage.berth_minutes.keys() - berths):
                raise ValueError(
                    f'anchorage "{anchorage.id}": berth_minutes names "{min(unknown)}", which is no berth. '
                    "Correct or remove it"
                )
        return self

    @model_validator(mode="after")
    def _terminals_name_berths(self) -> Self:
        berths = {berth.id for berth in self.berths}
        for terminal in self.terminals:
            if unknown := set(terminal.berths) - berths:
                raise ValueError(
                    f'terminal "{terminal.id}": berths names "{min(unknown)}", which is no berth. Correct or remove it'
                )
        for berth, times in Counter(berth for terminal in self.terminals for berth in terminal.berths).items():
            if times > 1:
                raise ValueError(f'the terminals name berth "{berth}" {times} times. Give it to one terminal, once')
        return self

    @model_validator(mode="after")
    def _duties_fit_the_grid(self) -> Self:
        if self.pilotage is None:
            return self
        for shift in self.pilotage.shifts:
            if -(-shift.rest_earliest_minutes // self.step_minutes) > shift.rest_latest_minutes // self.step_minutes:
                raise ValueError(
                    f'shift "{shift.id}": no {self.step_minutes}-minute step lies between rest_earliest_minutes '
                    f"{shift.rest_earliest_minutes:g} and rest_latest_minutes {shift.rest_latest_minutes:g}. "
                    "Widen the window"
                )
        cross_minutes = min((each.minutes for each in self.pilotage.transfers), default=self.pilotage.cross_minutes)
        if min(self.pilotage.same_side_minutes, cross_minutes) == 0 and self._has_instant_movement():
            raise ValueError(
                "a pilot could do any number of movements at once, as some take no time and neither does the transfer. "
                "Set same_side_minutes and cross_minutes above 0"
            )
        return self

    def _has_instant_movement(self) -> bool:
        basins = [berth.basin_minutes for berth in self.berths] + [a.basin_minutes for a in self.anchorages]
        shifting = [anchorage.minutes_to(berth.id) for anchorage in self.anchorages for berth in self.berths]
        return 0 in shifting or (not self.channels and 0 in basins)
