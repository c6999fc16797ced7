"""Duties: shifts, rests, ends and the number of pilots."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from planner.plan import Duty
from planner.port import Pilotage
from planner.validator import call_outs, names, rides
from planner.validator.conditions import Watch
from planner.validator.tours import Tour, published_tours, tours_of
from planner.validator.trial import Trial
from planner.validator.voyages import Leg


def faults(trial: Trial) -> Iterator[str]:
    pilotage = trial.port.pilotage
    if pilotage is None:
        return
    ids = Counter(duty.id for duty in trial.plan.duties)
    yield from (f"{times} duties have the id {name}" for name, times in ids.items() if times > 1)
    for leg in trial.legs():
        if leg.movement.duty not in ids and not leg.done:
            yield f"{leg} has no pilot" + (f": no duty has the id {leg.movement.duty}" if leg.movement.duty else "")
    tours = tours_of(trial)
    crews: dict[Watch, list[Tour]] = defaultdict(list)
    for tour in tours:
        duty = tour.duty
        if tour.watch:
            crews[tour.watch].append(tour)
            yield from _duty(trial, duty, tour.watch, tour.legs)
        elif tour.call_out:
            yield from call_outs.faults(trial, pilotage, tour, tour.call_out)
        else:
            # The port file may have changed since a finished duty was published.
            if not (_finished(tour.legs) or (duty.end and tour.before and not tour.has_work)):
                yield f"duty {duty.id} names shift {duty.shift} at {trial.grid.say(duty.start)}, but there is none then"
            continue
        yield from rides.faults(trial, pilotage, tour)
        if gives_ends(pilotage):
            yield from _end(trial, tour)
    for watch, crew in crews.items():
        yield from _head_count(trial, watch, crew)
    yield from names.faults(trial, pilotage, tours)
    if gives_ends(pilotage):
        yield from _dropped(trial, pilotage, tours)


def gives_ends(pilotage: Pilotage) -> bool:
    return bool(pilotage.pilots or pilotage.call_outs or pilotage.transfers)


def _finished(legs: list[Leg]) -> bool:
    return bool(legs) and all(leg.done for leg in legs)


def _duty(trial: Trial, duty: Duty, watch: Watch, legs: list[Leg]) -> Iterator[str]:
    if duty.rest is None:
        if not _finished(legs):
            yield f"duty {duty.id} of shift {duty.shift} has no rest"
        return
    say, rest = trial.grid.say, trial.grid.up(duty.rest)
    # An edit of the port file can leave a duty under way with no time for its rest inside the window.
    crowded_out = any(leg.done and leg.start < watch.last_rest < leg.end and rest == leg.end for leg in legs)
    if not ((_finished(legs) or (duty.end and not legs)) and rest < trial.now) and not crowded_out:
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


def _end(trial: Trial, tour: Tour) -> Iterator[str]:
    grid, duty = trial.grid, tour.duty
    if duty.end is None:
        if tour.has_work or not tour.under_way:
            yield f"duty {duty.id} has no end"
    elif tour.watch and tour.has_work:
        end = grid.moment(max([tour.watch.closes, *(leg.end for leg in tour.legs)]))
        if abs((duty.end - end).total_seconds()) >= grid.seconds:
            yield f"duty {duty.id} ends at {grid.say(duty.end)}, but its shift and movements end at {grid.say(end)}"


def _dropped(trial: Trial, pilotage: Pilotage, tours: list[Tour]) -> Iterator[str]:
    """A duty that drops out too soon would take its cost, its ride back and its pilot's rest with it."""
    kept = {tour.before.duty.id for tour in tours if tour.before}
    done = {(leg.call, leg.leaves, leg.start) for leg in trial.legs() if leg.done}
    for old in published_tours(trial):
        stand = [(leg.call, leg.leaves, leg.start) in done for leg in old.legs if leg.done]
        if old.end is None or old.duty.id in kept or not (old.watch or old.call_out):
            continue
        if any(stand) or (
            old.call_out and old.duty.transfers and trial.grid.up(old.duty.transfers[0].start) == old.start
        ):
            at_sea = all(stand) and bool(old.past) and old.past[-1].to_sea and bool(pilotage.transfers)
            end = old.watch.closes if old.watch else min(old.end, trial.now + at_sea)
            named = any(pilot.id == old.duty.pilot for pilot in pilotage.pilots)
            if old.past and end + named * trial.grid.steps(pilotage.min_rest_hours * 60) > trial.now:
                yield f"duty {old.duty.id} has been under way, and is left out before it and the rest after it are over"


def _head_count(trial: Trial, watch: Watch, crew: list[Tour]) -> Iterator[str]:
    if watch.pilots is None or len(crew) <= watch.pilots:
        return
    shift = f"shift {watch.shift.id} at {trial.grid.say(watch.start)}"
    if not all(tour.under_way for tour in crew):
        yield f"{shift} has {len(crew)} duties, but {watch.pilots} pilots"
    elif (working := sum(tour.has_work for tour in crew)) > watch.pilots:
        yield f"{shift} gives further work to {working} duties, but has {watch.pilots} pilots left"
