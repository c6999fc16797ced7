"""The events that tell Roadstead about the day, shaped as CloudEvents."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from planner.fields import (
    BeamM,
    Co2Ratio,
    Count,
    Cranes,
    DistanceNm,
    DraughtM,
    FuelT,
    HeightM,
    Hours,
    LengthM,
    Moment,
    Money,
    Moves,
    Name,
    PositiveMinutes,
    Rate,
    Record,
    SpeedKn,
    Text,
)

MAX_FORECAST_POINTS = 100_000
Stage = Literal["entered", "anchored", "berthed", "unberthed", "left"]


class BerthTerms(Record):
    handling_minutes: PositiveMinutes | None = None
    cost: Money | None = None


class CallName(Record):
    call: Name


class CallDetails(CallName):
    """A field left out keeps its value; a field set to null goes back to its default."""

    vessel: Name | None = None
    imo: Name | None = None
    mmsi: Name | None = None
    eta: Moment | None = None
    etd: Moment | None = None
    handling_minutes: PositiveMinutes | None = None
    length_m: LengthM | None = None
    beam_m: BeamM | None = None
    draught_m: DraughtM | None = None
    latest_entry: Moment | None = None
    latest_unberth: Moment | None = None
    latest_departure: Moment | None = None
    berths: Annotated[dict[Name, BerthTerms], Field(max_length=500)] | None = None
    berth: Name | None = None
    planned_berthing: Moment | None = None
    latest_berthing: Moment | None = None
    planned_unberthing: Moment | None = None
    wait_cost_per_hour: Rate | None = None
    late_cost_per_hour: Rate | None = None
    unberth_delay_cost_per_hour: Rate | None = None
    unserved_cost: Money | None = None
    max_wait_hours: Hours | None = None
    max_overstay_hours: Hours | None = None
    moves: Moves | None = None
    min_cranes: Cranes | None = None
    max_cranes: Cranes | None = None
    distance_nm: DistanceNm | None = None
    distance_at: Moment | None = None
    min_speed_kn: SpeedKn | None = None
    max_speed_kn: SpeedKn | None = None
    design_speed_kn: SpeedKn | None = None
    fuel_t_per_day: FuelT | None = None
    fuel_cost_per_t: Rate | None = None
    co2_t_per_t: Co2Ratio | None = None


class Progress(CallName):
    stage: Stage
    at: Moment
    place: Name | None = None
    from_m: LengthM | None = None


class Pin(CallName):
    berth: Name | None = None
    berthing: Moment | None = None
    from_m: LengthM | None = None

    @model_validator(mode="after")
    def _pins_something(self) -> Self:
        if self.berth is None and self.berthing is None:
            raise ValueError("pins nothing. Give a berth, a berthing time or both")
        if self.berth is None and self.from_m is not None:
            raise ValueError("gives from_m on no quay. Give the berth too")
        return self


class TidePoint(Record):
    time: Moment
    height_m: HeightM


class Forecast(Record):
    points: Annotated[tuple[TidePoint, ...], Field(min_length=1, max_length=MAX_FORECAST_POINTS)]


class PilotCount(Record):
    shift: Name
    start: Moment
    pilots: Count


class ClosureName(Record):
    closure: Name


class Closure(ClosureName):
    resource: Name
    since: Moment = Field(alias="from")
    until: Moment
    cranes: Cranes | None = None  # of a terminal's; all if absent

    @model_validator(mode="after")
    def _ends_after_it_begins(self) -> Self:
        if self.until <= self.since:
            raise ValueError(f"until {self.until.isoformat()} is not after from {self.since.isoformat()}. Correct one")
        return self


class ReplanRequest(Record):
    operator: Name | None = None
    reason: Text | None = None


class Envelope(Record):
    """`source` and `id` identify an event. `operator` names the person behind it, if any."""

    id: Name
    time: Moment
    source: Text | None = None
    port: Name | None = None
    operator: Name | None = None
    # `record` writes these two, so that `replay` can deliver and plan when the live run did.
    recordedtime: Moment | None = None
    plannedtimes: str | None = None


class CallUpdated(Envelope):
    type: Literal["call.updated"]
    data: CallDetails


class CallCancelled(Envelope):
    type: Literal["call.cancelled"]
    data: CallName


class CallReinstated(Envelope):
    type: Literal["call.reinstated"]
    data: CallName


class CallProgressed(Envelope):
    type: Literal["call.progress"]
    data: Progress


class CallPinned(Envelope):
    type: Literal["call.pinned"]
    data: Pin


class CallUnpinned(Envelope):
    type: Literal["call.unpinned"]
    data: CallName


class TideForecast(Envelope):
    type: Literal["tide.forecast"]
    data: Forecast


class PilotsAvailable(Envelope):
    type: Literal["pilots.available"]
    data: PilotCount


class ResourceClosed(Envelope):
    type: Literal["resource.closed"]
    data: Closure


class ResourceReopened(Envelope):
    type: Literal["resource.reopened"]
    data: ClosureName


class ReplanRequested(Envelope):
    type: Literal["replan.requested"]
    data: ReplanRequest = ReplanRequest()


Event = Annotated[
    CallUpdated
    | CallCancelled
    | CallReinstated
    | CallProgressed
    | CallPinned
    | CallUnpinned
    | TideForecast
    | PilotsAvailable
    | ResourceClosed
    | ResourceReopened
    | ReplanRequested,
    Field(discriminator="type"),
]
