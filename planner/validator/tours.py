"""Each duty laid out in steps, with its movements and rides, beside what the last revision had of it."""

from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import timedelta
from itertools import pairwise

from planner.fields import SEA
from planner.plan import Duty, Ride
from planner.port import CallOut
from planner.validator.conditions import Watch
from planner.validator.trial import Trial
from planner.validator.voyages import Leg, voyage_of


@dataclass(frozen=True, kw_only=True)
class Trip:
    """A movement or a ride: either takes a pilot from one side to the same or the other."""

    what: Leg | Ride
    start: int
    end: int
    from_sea: bool
    to_sea: bool
    done: bool

    def __str__(self) -> str:
        return f"the ride by {self.what.by}" if isinstance(self.what, Ride) else str(self.what)


@dataclass(frozen=True, kw_only=True)
class Tour:
    """One of `watch` and `call_out` is given, unless the port file has no such duty."""

    duty: Duty
    watch: Watch | None
    call_out: CallOut | None
    start: int
    end: int | None
    legs: list[Leg]
    trips: list[Trip]
    before: "Tour | None" = None
    under_way: bool = False

    @property
    def has_work(self) -> bool:
        return not all(leg.done for leg in self.legs)

    @property
    def past(self) -> list[Trip]:
        return [trip for trip in self.trips if trip.done]

    @property
    def overlapped(self) -> bool:
        """Whether reports have the pilot in two places at once."""
        return any(first.end > second.start for first, second in pairwise(self.past))


def watch_of(trial: Trial, duty: Duty) -> Watch | None:
    day = duty.start.astimezone(trial.port.zone).date()
    for shift in trial.port.pilotage.shifts if trial.port.pilotage else ():
        # A start just before midnight may have been rounded up into the next day.
        for days in (0, 1) if shift.id == duty.shift else ():
            watch = trial.conditions.watch(shift, day - timedelta(days))
            if duty.start in (watch.start, trial.grid.moment(watch.opens)):
                return watch
    return None


def _order(trip: Trip) -> tuple[int, ...]:
    """Reports can make the past overlap. The pilot then goes on from whatever ended last."""
    return (0, trip.end, isinstance(trip.what, Leg), trip.start) if trip.done else (1, trip.start, trip.end)


def _tours(trial: Trial, duties: tuple[Duty, ...], legs: list[Leg]) -> list[Tour]:
    grid, tours = trial.grid, []
    call_outs = {each.id: each for each in trial.port.pilotage.call_outs} if trial.port.pilotage else {}
    work: dict[str | None, list[Leg]] = defaultdict(list)
    for leg in sorted(legs, key=lambda leg: (leg.start, leg.end)):
        work[leg.movement.duty].append(leg)
    for duty in duties:
        trips = []
        for leg in work[duty.id]:
            from_sea, to_sea = leg.movement.origin == SEA, leg.movement.target == SEA
            trips.append(Trip(what=leg, start=leg.start, end=leg.end, from_sea=from_sea, to_sea=to_sea, done=leg.done))
        for ride in duty.transfers:
            start, end, out = grid.up(ride.start), grid.up(ride.end), ride.to == SEA
            trips.append(Trip(what=ride, start=start, end=end, from_sea=not out, to_sea=out, done=start < trial.now))
        tours.append(
            Tour(
                duty=duty,
                watch=watch_of(trial, duty),
                call_out=call_outs.get(duty.shift),
                start=grid.up(duty.start),
                end=grid.up(duty.end) if duty.end else None,
                legs=work[duty.id],
                trips=sorted(trips, key=_order),
            )
        )
    return tours


def published_tours(trial: Trial) -> list[Tour]:
    """The last revision's duties, as far as the clock has run them."""
    legs = [leg for visit in trial.published.values() for leg in voyage_of(visit, None, trial.grid, trial.now).legs]
    return _tours(trial, trial.previous.duties if trial.previous else (), legs)


def tours_of(trial: Trial) -> list[Tour]:
    """A duty may change its id, so it is known first by the movements that it has done."""
    tours, published = _tours(trial, trial.plan.duties, list(trial.legs())), published_tours(trial)
    doers = {(leg.call, leg.leaves): old for old in published for leg in old.legs}
    befores: dict[int, Tour] = {}
    for index, tour in enumerate(tours):
        olds = (doers.get((leg.call, leg.leaves)) for leg in tour.legs if leg.done)
        if old := next((old for old in olds if old and old.duty.shift == tour.duty.shift), None):
            befores[index] = old
    for fields in ("shift", "id"), ("shift", "pilot"):
        taken = {old.duty.id for old in befores.values()}
        for index, tour in enumerate(tours):
            for old in published if tour.start < trial.now and index not in befores else ():
                alike = all(getattr(old.duty, field) == getattr(tour.duty, field) for field in fields)
                if alike and old.start == tour.start and old.duty.id not in taken:
                    befores[index] = old
                    taken.add(old.duty.id)
                    break
    return [
        replace(tour, before=befores.get(index), under_way=_under_way(trial, tour, befores.get(index)))
        for index, tour in enumerate(tours)
    ]


def _under_way(trial: Trial, tour: Tour, before: Tour | None) -> bool:
    if tour.past or tour.start >= trial.now:
        return bool(tour.past)
    if tour.call_out:
        return before is not None or not trial.knows_history
    # A shift's duty has no movements left to show if its vessels have sailed, or turn out never to have come.
    return not tour.legs or (
        tour.duty.end is not None and before is not None and (not before.legs or bool(before.past))
    )
