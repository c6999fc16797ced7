"""All that the events say at one moment: what a plan is made from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime

from planner.events import BerthTerms, Closure, Pin, Progress


@dataclass(frozen=True, kw_only=True)
class Call:
    """A call's latest details, with the port's call defaults filled in."""

    id: str
    wait_cost_per_hour: float
    late_cost_per_hour: float
    unberth_delay_cost_per_hour: float
    unserved_cost: float
    max_wait_hours: float
    max_overstay_hours: float
    min_cranes: int = 1
    max_cranes: int = 4
    fuel_cost_per_t: float = 0
    co2_t_per_t: float = 3.114
    vessel: str | None = None
    imo: str | None = None
    mmsi: str | None = None
    eta: datetime | None = None  # no sooner than the distance to go allows
    etd: datetime | None = None
    handling_minutes: float | None = None
    length_m: float = 0
    beam_m: float = 0
    draught_m: float = 0
    latest_entry: datetime | None = None
    latest_unberth: datetime | None = None
    latest_departure: datetime | None = None
    berths: Mapping[str, BerthTerms] | None = None
    berth: str | None = None
    planned_berthing: datetime | None = None
    latest_berthing: datetime | None = None
    planned_unberthing: datetime | None = None
    moves: float | None = None
    distance_nm: float | None = None
    distance_at: datetime | None = None
    min_speed_kn: float | None = None
    max_speed_kn: float | None = None
    design_speed_kn: float | None = None
    fuel_t_per_day: float | None = None
    cancelled: bool = False
    pin: Pin | None = None
    # Oldest report first. A stage stands once, but `anchored` may repeat: a vessel can anchor on each way.
    progress: tuple[Progress, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Snapshot:
    at: datetime
    calls: Mapping[str, Call] = field(default_factory=dict)
    closures: tuple[Closure, ...] = ()
    pilots: Mapping[tuple[str, datetime], int] = field(default_factory=dict)  # by shift id and that day's start
    tide: tuple[tuple[float, float], ...] = ()  # Unix seconds and metres, in time order
    tide_issued: datetime | None = None  # the time of the newest forecast event
