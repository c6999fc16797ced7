"""Named pilots: their shifts, licences, absences and rest between duties."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

from planner.port import Pilot, Pilotage
from planner.snapshot import Call
from planner.validator.tours import Tour
from planner.validator.trial import Trial


def unlicensed(pilot: Pilot, call: Call) -> str | None:
    if pilot.max_length_m is not None and call.length_m > pilot.max_length_m:
        return f"is {call.length_m:g} m long, and {pilot.id} is licensed up to {pilot.max_length_m:g} m"
    if pilot.max_draught_m is not None and call.draught_m > pilot.max_draught_m:
        return f"draws {call.draught_m:g} m, and {pilot.id} is licensed up to {pilot.max_draught_m:g} m"
    return None


def faults(trial: Trial, pilotage: Pilotage, tours: list[Tour]) -> Iterator[str]:
    pilots = {pilot.id: pilot for pilot in pilotage.pilots}
    rosters: dict[str, list[Tour]] = defaultdict(list)
    for tour in tours:
        duty, before = tour.duty, tour.before
        if pilots and tour.past and before and before.duty.pilot not in (None, duty.pilot):
            yield f"duty {duty.id} is under way with {before.duty.pilot}, but the plan names {duty.pilot or 'nobody'}"
        if pilot := pilots.get(duty.pilot or ""):
            rosters[pilot.id].append(tour)
            if _open(tour):
                yield from _fit(trial, tour, pilot)
        elif _open(tour) and (pilots or (duty.pilot and not tour.under_way)):
            yield f"duty {duty.id} needs one of the port's named pilots, and has {duty.pilot or 'none'}"
    for name, roster in rosters.items():
        yield from _rest(trial, pilotage, name, sorted(roster, key=lambda tour: (tour.start, _end(tour))))


def _open(tour: Tour) -> bool:
    """A duty under way that gets no further movement is past mending."""
    return tour.has_work or not tour.under_way


def _end(tour: Tour) -> int:
    """A shift's end may lie off the grid, and rounds as the shift does."""
    if tour.watch:
        return max([tour.watch.closes, *(leg.end for leg in tour.legs)])
    return tour.start if tour.end is None else tour.end


def _fit(trial: Trial, tour: Tour, pilot: Pilot) -> Iterator[str]:
    duty, say = tour.duty, trial.grid.say
    if pilot.shifts is not None and duty.shift not in pilot.shifts:
        yield f"duty {duty.id} is of shift {duty.shift}, which {pilot.id} does not work"
    for leg in tour.legs:
        call = trial.snapshot.calls.get(leg.call)
        if call and not leg.done and (reason := unlicensed(pilot, call)):
            yield f"duty {duty.id} has {leg}, but the vessel {reason}"
    if closure := trial.conditions.closure(pilot.id, max(tour.start, trial.now), _end(tour)):
        yield f"{pilot.id} has duty {duty.id}, but is away from {say(closure.since)} until {say(closure.until)}"


def _rest(trial: Trial, pilotage: Pilotage, name: str, roster: list[Tour]) -> Iterator[str]:
    grid = trial.grid
    needed = grid.steps(pilotage.min_rest_hours * 60)
    for first, second in combinations(roster, 2):
        # A late report can show that a rest was cut short. The later duty goes on, once the earlier has ended.
        too_soon = any(not leg.done and leg.start < _end(first) for leg in second.legs)
        if (rest := second.start - _end(first)) < needed and (_open(first) or not second.under_way or too_soon):
            both = f"duties {first.duty.id} and {second.duty.id}"
            if rest < 0:
                yield f"{name} has {both} at once, at {grid.say(second.start)}"
            else:
                yield f"{name} rests {rest * grid.minutes} minutes between {both}, but needs {needed * grid.minutes}"
