"""Room at berths, quays and anchorages, and their closures."""

from collections import defaultdict
from collections.abc import Iterator

from planner.validator.quays import overlap
from planner.validator.trial import Trial
from planner.validator.voyages import Stay


def faults(trial: Trial) -> Iterator[str]:
    for voyage in trial.voyages:
        for stay in voyage.stays():
            place = stay.arrival.movement.target
            if not stay.arrival.done and (closure := trial.conditions.closure(place, stay.begin, stay.end)):
                span = f"from {trial.grid.say(closure.since)} until {trial.grid.say(closure.until)}"
                yield f"{voyage.name} stays at {place} while it is closed, {span}"
    for place, step, stays in overfills(trial):
        names = {stay.arrival.call for stay in stays}
        crowd = f"{' and '.join(sorted(names))} overfill {place} at {trial.grid.say(step)}"
        if not all(stay.arrival.done for stay in stays):
            limit = "their stretches overlap" if _is_quay(trial, place) else f"it holds {_capacity(trial, place)}"
            yield f"{crowd}: {limit}"
        elif not names <= trial.in_conflict:
            yield f"{crowd}, and no conflict names them"


def overfills(trial: Trial) -> Iterator[tuple[str, int, list[Stay]]]:
    """Each arrival, from now on, that leaves a place with too many vessels: the place, the step and who is there."""
    by_place: dict[str, list[Stay]] = defaultdict(list)
    for voyage in trial.voyages:
        for stay in voyage.stays():
            if stay.end > max(stay.begin, trial.now) and stay.arrival.movement.target in trial.places:
                by_place[stay.arrival.movement.target].append(stay)
    visits = {voyage.name: voyage.visit for voyage in trial.voyages}
    for place, stays in by_place.items():
        present: list[Stay] = []
        for stay in sorted(stays, key=lambda stay: stay.begin):
            step = max(stay.begin, trial.now)
            present = [other for other in present if other.end > step] + [stay]
            if _is_quay(trial, place):
                for other in present[:-1]:
                    if overlap(visits[other.arrival.call], visits[stay.arrival.call]):
                        yield place, step, [other, stay]
            elif len(present) > _capacity(trial, place):
                yield place, step, present


def _is_quay(trial: Trial, place: str) -> bool:
    return place in trial.berths and trial.berths[place].segment_m is not None


def _capacity(trial: Trial, place: str) -> int:
    return trial.anchorages[place].capacity if place in trial.anchorages else 1
