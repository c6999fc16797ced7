"""The port: its berths, channels, anchorages and pilot shifts, as the port file gives them."""

from collections import Counter
from datetime import time
from typing import Annotated, Literal, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import ConfigDict, Field, field_validator, model_validator

from planner.fields import (
    SEA,
    BeamM,
    Count,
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


class Berth(_Table):
    id: Name
    length_m: LengthM | None = None
    depth_m: DepthM | None = None
    cost_per_hour: Rate = 0
    basin_minutes: DayMinutes = 0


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


class Pilotage(_Table):
    same_side_minutes: DayMinutes = 0
    cross_minutes: DayMinutes = 0
    shifts: Annotated[tuple[Shift, ...], Field(min_length=1, max_length=48)]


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
    channels: Annotated[tuple[Channel, ...], Field(max_length=16)] = ()
    anchorages: Annotated[tuple[Anchorage, ...], Field(max_length=50)] = ()
    pilotage: Pilotage | None = None

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)

    @property
    def resource_ids(self) -> list[str]:
        return [berth.id for berth in self.berths] + [c.id for c in self.channels] + [a.id for a in self.anchorages]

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
        shifts = [shift.id for shift in self.pilotage.shifts] if self.pilotage else []
        for kind, ids in ("berths, channels or anchorages", self.resource_ids), ("shifts", shifts):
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
        if min(self.pilotage.same_side_minutes, self.pilotage.cross_minutes) == 0 and self._has_instant_movement():
            raise ValueError(
                "a pilot could do any number of movements at once, as some take no time and neither does the transfer. "
                "Set same_side_minutes and cross_minutes above 0"
            )
        return self

    def _has_instant_movement(self) -> bool:
        basins = [berth.basin_minutes for berth in self.berths] + [a.basin_minutes for a in self.anchorages]
        shifting = [anchorage.minutes_to(berth.id) for anchorage in self.anchorages for berth in self.berths]
        return 0 in shifting or (not self.channels and 0 in basins)
