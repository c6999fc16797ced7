"""The plan that Roadstead publishes. Each revision is also all the history that the next one needs."""

from typing import Literal

from pydantic import Field

from planner.fields import Moment, Record

Status = Literal["optimal", "feasible", "fallback"]
ChangeKind = Literal["added", "moved", "served", "unserved", "sailed", "removed"]


class Movement(Record):
    origin: str = Field(alias="from")
    target: str = Field(alias="to")
    channel: str | None = None
    start: Moment
    end: Moment
    duty: str | None = None


class CraneSpan(Record):
    start: Moment
    end: Moment
    count: int


class Advice(Record):
    """How to make the rest of the approach. Fuel and savings count from the report of the distance to go."""

    speed_kn: float
    arrival: Moment  # at the pilot boarding place
    distance_nm: float  # still to go at the plan's `at`
    reported_at: Moment
    reported_nm: float
    fuel_t: float
    fuel_saved_t: float
    co2_saved_t: float


class Visit(Record):
    """A served call. Only a vessel that is held in port, and named in a conflict, has a route that stops short."""

    call: str
    vessel: str | None = None
    berth: str | None
    movements: tuple[Movement, ...]
    from_m: float | None = None  # on a continuous quay, the stretch that it takes, clearance included
    to_m: float | None = None
    cranes: tuple[CraneSpan, ...] = ()
    advice: Advice | None = None


class Unserved(Record):
    call: str
    vessel: str | None = None
    reason: str


class Ride(Record):
    """A pilot's crossing by one of the port's transfers."""

    by: str
    to: Literal["sea", "harbour"]
    start: Moment
    end: Moment


class Duty(Record):
    id: str
    shift: str
    start: Moment
    rest: Moment | None  # a call-out has none
    end: Moment | None = None  # given in a port with named pilots, call-outs or transfers
    pilot: str | None = None
    transfers: tuple[Ride, ...] = ()


class Cost(Record):
    total: float = 0
    waiting: float = 0
    lateness: float = 0
    handling: float = 0
    pilots: float = 0
    unserved: float = 0
    changes: float = 0
    fuel: float = 0


class Savings(Record):
    """What the listed calls' speed advice saves against hurrying and waiting."""

    fuel_t: float
    co2_t: float


class Reused(Record):
    """What the last solve handed to this one."""

    routes: int = 0
    columns: int = 0
    cuts: int = 0
    multipliers: int = 0


class Relaxation(Record):
    """The Lagrangian relaxation of anchorage capacity. Its bound holds for the whole window."""

    iterations: int
    bound: float | None


class Solve(Record):
    status: Status
    lower_bound: float | None = None
    gap: float | None = None
    seconds: float = 0
    nodes: int = 0
    columns: int = 0
    cuts: int = 0
    reused: Reused = Reused()
    relaxation: Relaxation | None = None


class Trigger(Record):
    kind: Literal["start", "events", "tick", "manual"] = "manual"
    events: tuple[str, ...] = ()  # ids
    operator: str | None = None
    reason: str | None = None


class Change(Record):
    call: str
    kind: ChangeKind
    summary: str
    before: Visit | None = None
    after: Visit | None = None


class Conflict(Record):
    calls: tuple[str, ...]
    reason: str


class Notice(Record):
    """Something that a planner should know and that breaks no rule."""

    kind: str
    message: str
    calls: tuple[str, ...] = ()


class Plan(Record):
    format: Literal[1] = 1
    port: str
    revision: int
    at: Moment
    trigger: Trigger = Trigger()
    calls: tuple[Visit, ...] = ()
    unserved: tuple[Unserved, ...] = ()
    duties: tuple[Duty, ...] = ()
    cost: Cost = Cost()
    savings: Savings | None = None
    solve: Solve
    changes: tuple[Change, ...] = ()
    conflicts: tuple[Conflict, ...] = ()
    warnings: tuple[Notice, ...] = ()
    sailed: tuple[Visit, ...] = ()  # vessels that have left, for as long as the facts still hold their calls
