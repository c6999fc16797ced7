"""Who can work: each day's shifts, and the duties already under way."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

from planner.port import Port
from planner.snapshot import Call
from planner.window.grid import NEVER, Move
from planner.window.window import Window

HARBOUR, SEAWARD = 0, 1
SIDES = (HARBOUR, SEAWARD)


class JobClass(NamedTuple):
    """All that a pilot's roster needs to know of a movement, apart from when it starts."""

    from_side: int
    to_side: int
    steps: int
    barred: int = 0  # a bit for each of the port's licences that does not cover the vessel


class Job(NamedTuple):
    start: int
    job_class: JobClass
    call: int
    part: int


class Standing(NamedTuple):
    """Where a pilot's last job ended and when, and when the rest began if it has been taken."""

    side: int | None
    free_at: int
    rest_at: int | None


@dataclass(frozen=True)
class Watch:
    """One day's run of a shift. Steps count from the window's now."""

    shift: str
    start: int
    end: int
    cost: float
    pilots: int
    rest: int
    rest_earliest: int
    rest_latest: int


class Whereabouts(NamedTuple):
    """A pilot's side, from when a ride can leave it, and from when a job can start there."""

    side: int
    free_at: int
    ready_at: int


class Post(NamedTuple):
    """What more there is to a crew where pilots are people."""

    team: int | None = None
    licence: int = 0
    longest: int | None = None  # of a call-out
    where: Whereabouts | None = None  # of a duty under way, which with no more work has this end and cost
    idle_end: int = 0
    idle_cost: float = 0


@dataclass(frozen=True)
class Crew:
    """Pilots who are alike: a watch's fresh ones, or the one on a duty that is under way."""

    watch: Watch
    cost: float
    most: int
    standing: Standing
    rest_earliest: int
    duty: str | None = None
    post: Post = Post()  # noqa: RUF009  (it is immutable)


class Transfers(NamedTuple):
    same_side: int
    cross: int

    def between(self, from_side: int | None, to_side: int) -> int:
        return 0 if from_side is None else self.same_side if from_side == to_side else self.cross

    def after(self, crew: Crew, standing: Standing, job_class: JobClass, start: int) -> Standing | None:
        """Where a job leaves the pilot, or None if it cannot be done. Resting as early as it fits is never worse."""
        watch, (side, free_at, rest_at) = crew.watch, standing
        if not watch.start <= start < watch.end or start < free_at + self.between(side, job_class.from_side):
            return None
        end = start + job_class.steps
        if rest_at is None:
            soonest = max(free_at, crew.rest_earliest)
            if soonest + watch.rest <= start:
                rest_at = soonest
            elif end > watch.rest_latest:
                return None
        elif start < rest_at + watch.rest:
            return None
        return Standing(job_class.to_side, end, rest_at)


def transfers_of(window: Window) -> Transfers:
    pilotage, steps = window.port.pilotage, window.chart.grid.steps
    if pilotage is None:
        return Transfers(0, 0)
    cross_minutes = max((each.minutes for each in pilotage.transfers), default=pilotage.cross_minutes)
    return Transfers(steps(pilotage.same_side_minutes), steps(cross_minutes))


def licences(port: Port) -> list[tuple[float, float]]:
    return sorted({pilot.licence for pilot in port.pilotage.pilots}) if port.pilotage else []


def barred_licences(port: Port, call: Call) -> int:
    too_small = (call.length_m > length_m or call.draught_m > draught_m for length_m, draught_m in licences(port))
    return sum(barred << number for number, barred in enumerate(too_small))


def watches_of(window: Window, steps: int) -> Iterator[Watch]:
    """The watches that run at some time in the next `steps`."""
    port, grid, now = window.port, window.chart.grid, window.now
    if port.pilotage is None:
        return
    counts = {(shift, grid.ceil(start)): count for (shift, start), count in window.snapshot.pilots.items()}
    zone = port.zone
    day = grid.moment(now).astimezone(zone).date() - timedelta(days=2)
    while day <= grid.moment(now + steps).astimezone(zone).date():
        for shift in port.pilotage.shifts:
            begins = grid.ceil(datetime.combine(day, shift.start, zone))
            start = begins - now
            end = start + grid.steps_within(shift.minutes)
            if end > max(0, start) and start < steps:
                yield Watch(
                    shift.id,
                    start,
                    end,
                    shift.cost,
                    counts.get((shift.id, begins), NEVER if shift.pilots is None else shift.pilots),
                    grid.steps(shift.rest_minutes),
                    start + grid.steps(shift.rest_earliest_minutes),
                    start + grid.steps_within(shift.rest_latest_minutes),
                )
        day += timedelta(days=1)


def left_by(done: Sequence[Move], transfers: Transfers) -> tuple[int, int]:
    """The side on which past jobs leave a pilot, and when. Reports can make two overlap: then allow for either."""
    last = max(done, key=lambda move: (move.end, move.start))
    elsewhere = (move.end for move in done if move.end > last.start and move.outbound != last.outbound)
    return int(last.outbound), max([last.end, *(end + max(transfers) - min(transfers) for end in elsewhere)])


def crews_of(window: Window, steps: int) -> list[Crew]:
    """In order of their watches' starts. A duty under way is paid for already."""
    grid, now = window.chart.grid, window.now
    done = defaultdict(list)
    for voyage in window.everyone:
        for move in voyage.past:
            done[move.duty].append(move)
    under_way = defaultdict(list)
    for duty in window.previous.duties if window.previous else ():
        if duty.id in done:
            under_way[duty.shift, grid.ceil(duty.start) - now].append(duty)
    crews = []
    for watch in sorted(watches_of(window, steps), key=lambda watch: (watch.start, watch.end)):
        started = under_way[watch.shift, watch.start]
        for duty in started if watch.pilots else ():
            side, free_at = left_by(done[duty.id], transfers_of(window))
            free_at, rest_at = free_at - now, grid.ceil(duty.rest or duty.start) - now
            rest_is_fixed = rest_at < 0 or max(free_at, 0) > watch.rest_latest
            standing = Standing(side, free_at, rest_at if rest_is_fixed else None)
            crews.append(Crew(watch, 0, 1, standing, max(0, watch.rest_earliest), duty.id))
        if fresh := min(max(0, watch.pilots - len(started)), 4 * len(window.voyages)):
            crews.append(Crew(watch, watch.cost, fresh, Standing(None, watch.start, None), watch.rest_earliest))
    return crews
