"""Duties: shifts, transfers, rests and the number of pilots."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import timedelta
from itertools import pairwise

from planner.fields import SEA
from planner.plan import Duty
from planner.port import Pilotage
from planner.validator.conditions import Watch
from planner.validator.trial import Trial
from planner.validator.voyages import Leg


def faults(trial: Trial) -> Iterator[str]:
    pilotage, duties = trial.port.pilotage, trial.plan.duties
    if pilotage is None:
        return
    ids = Counter(duty.id for duty in duties)
    yield from (f"{times} duties have the id {name}" for name, times in ids.items() if times > 1)
    work: dict[str, list[Leg]] = defaultdict(list)
    for leg in trial.legs():
        if leg.movement.duty in ids:
            work[leg.movement.duty or ""].append(leg)
        elif not leg.done:
            yield f"{leg} has no pilot" + (f": no duty has the id {leg.movement.duty}" if leg.movement.duty else "")
    crews: dict[Watch, list[list[Leg]]] = defaultdict(list)
    for duty in duties:
        legs = sorted(work[duty.id], key=lambda leg: (leg.start, leg.end))
        if watch := watch_of(trial, duty):
            crews[watch].append(legs)
            yield from _duty(trial, duty, watch, legs)
            yield from _transfers(trial, pilotage, duty, legs)
        elif not _finished(legs):  # The port file may have changed since a finished duty was published.
            yield f"duty {duty.id} names shift {duty.shift} at {trial.grid.say(duty.start)}, but there is none then"
    for watch, crew in crews.items():
        yield from _head_count(trial, watch, crew)


def watch_of(trial: Trial, duty: Duty) -> Watch | None:
    day = duty.start.astimezone(trial.port.zone).date()
    for shift in trial.port.pilotage.shifts if trial.port.pilotage else ():
        # A start just before midnight may have been rounded up into the next day.
        for days in (0, 1) if shift.id == duty.shift else ():
            watch = trial.conditions.watch(shift, day - timedelta(days))
            if duty.start in (watch.start, trial.grid.moment(watch.opens)):
                return watch
    return None


def _finished(legs: list[Leg]) -> bool:
    return bool(legs) and all(leg.done for leg in legs)


def _duty(trial: Trial, duty: Duty, watch: Watch, legs: list[Leg]) -> Iterator[str]:
    say, rest = trial.grid.say, trial.grid.up(duty.rest)
    # An edit of the port file can leave a duty under way with no time for its rest inside the window.
    crowded_out = any(leg.done and leg.start < watch.last_rest < leg.end and rest == leg.end for leg in legs)
    if not (_finished(legs) and rest < trial.now) and not crowded_out:
        if not trial.grid.holds(duty.rest):
            yield f"duty {duty.id}'s rest at {say(duty.rest)} is off the {trial.grid.minutes}-minute grid"
        elif not watch.first_rest <= rest <= watch.last_rest:
            window = f"{say(watch.first_rest)} to {say(watch.last_rest)}"
            yield f"duty {duty.id}'s rest begins at {say(rest)}, outside its window, {window}"
    for leg in legs:
        if not leg.done and not watch.opens <= leg.start < watch.closes:
            yield f"{leg} starts at {say(leg.start)}, outside the shift of duty {duty.id}"
        # A movement that ran late may have taken up the rest, and then no plan can mend it.
        beyond_mending = leg.done and (rest < trial.now or leg.reported)
        if leg.start < rest + watch.rest_steps and rest < leg.end and not beyond_mending:
            yield f"{leg} overlaps the rest of duty {duty.id} at {say(rest)}"


def _transfers(trial: Trial, pilotage: Pilotage, duty: Duty, legs: list[Leg]) -> Iterator[str]:
    grid = trial.grid
    for first, second in pairwise(legs):
        same_side = (first.movement.target == SEA) == (second.movement.origin == SEA)
        needed = grid.steps(pilotage.same_side_minutes if same_side else pilotage.cross_minutes)
        if second.start - first.end < needed and not (first.done and second.done):
            yield (
                f"duty {duty.id} has {(second.start - first.end) * grid.minutes} minutes between {first} and {second} "
                f"at {grid.say(second.start)}, but needs {needed * grid.minutes}"
            )


def _head_count(trial: Trial, watch: Watch, crew: list[list[Leg]]) -> Iterator[str]:
    if watch.pilots is None or len(crew) <= watch.pilots:
        return
    shift = f"shift {watch.shift.id} at {trial.grid.say(watch.start)}"
    # A duty of a shift that has begun may have no movements left to show, if its vessels have sailed.
    fresh = [legs for legs in crew if (not any(leg.done for leg in legs) if legs else watch.opens >= trial.now)]
    working = [legs for legs in crew if not all(leg.done for leg in legs)]
    if fresh:
        yield f"{shift} has {len(crew)} duties, but {watch.pilots} pilots"
    elif len(working) > watch.pilots:
        yield f"{shift} gives further work to {len(working)} duties, but has {watch.pilots} pilots left"
