"""Speed advice: the earliest entry, each call's figures, and the savings."""

from collections.abc import Iterator
from datetime import timedelta

from planner.plan import Advice
from planner.snapshot import Call
from planner.validator.approach import Approach, approach_of
from planner.validator.trial import Trial
from planner.validator.voyages import Voyage

FUEL_TOLERANCE_T = 0.001
TIME_TOLERANCE = timedelta(seconds=2)
_TOLERANCES = {
    "speed_kn": 0.01,
    "distance_nm": 0.01,
    "reported_nm": 0.01,
    "fuel_t": FUEL_TOLERANCE_T,
    "fuel_saved_t": 2 * FUEL_TOLERANCE_T,
    "co2_saved_t": 20 * FUEL_TOLERANCE_T,
}


def last_advice(trial: Trial, call: Call) -> Advice | None:
    before = trial.published.get(call.id)
    return before.advice if before else None


def approach_for(trial: Trial, call: Call) -> Approach | None:
    advice = last_advice(trial, call)
    return approach_of(call, trial.plan.at, (advice, trial.previous.at) if advice and trial.previous else None)


def too_soon(trial: Trial) -> Iterator[str]:
    """The one rule here that bears on a route, as the rest follow from it."""
    for voyage, call in trial.known() if trial.knows_history else ():
        if voyage.legs and not voyage.in_port and (approach := approach_for(trial, call)):
            entry = voyage.legs[0].movement.start
            if entry < approach.soonest - TIME_TOLERANCE:
                yield (
                    f"{call.id} enters at {trial.grid.say(entry)}, but has {approach.to_go_nm:.1f} nm to go "
                    f"and cannot arrive before {trial.grid.say(approach.soonest)}"
                )


def faults(trial: Trial) -> Iterator[str]:
    yield from too_soon(trial)
    for voyage, call in trial.known():
        if voyage.legs:
            yield from _advice(trial, voyage, call)
    yield from _savings(trial)


def _advice(trial: Trial, voyage: Voyage, call: Call) -> Iterator[str]:
    stated, approach, had = voyage.visit.advice, approach_for(trial, call), last_advice(trial, call)
    if voyage.in_port:
        if had and stated:
            kept = had.model_copy(update={"distance_nm": 0})
            yield from _figures(call, stated, kept, ("speed_kn", "distance_nm", "fuel_t"))
        elif had and approach:
            yield f"{call.id} is in port, and has lost the advice that it had"
    elif approach is None:
        if stated:
            yield f"{call.id} has advice, but lacks a distance to go, a speed or its fuel"
    elif stated is None:
        yield f"{call.id} gives its distance to go, speeds and fuel, but gets no advice"
    elif trial.knows_history:
        expected = approach.advice(voyage.legs[0].movement.start)
        # In the last yards, a rounded distance says little of the speed, or of whether the vessel has arrived.
        arriving = 0 < approach.to_go_nm < 0.1
        names = tuple(name for name in _TOLERANCES if not (arriving and name == "speed_kn"))
        yield from _figures(call, stated, expected, names)
        for name in ("reported_at",) if arriving else ("reported_at", "arrival"):
            if abs(getattr(stated, name) - getattr(expected, name)) > TIME_TOLERANCE:
                has, needs = (trial.grid.say(getattr(advice, name)) for advice in (stated, expected))
                yield f"{call.id}'s advice has {name} {has}, but it comes to {needs}"


def _figures(call: Call, stated: Advice, expected: Advice, names: tuple[str, ...]) -> Iterator[str]:
    for name in names:
        has, needs = getattr(stated, name), getattr(expected, name)
        if abs(has - needs) > _TOLERANCES[name] + 1e-6 * abs(needs):
            yield f"{call.id}'s advice has {name} {has:.3f}, but it comes to {needs:.3f}"


def _savings(trial: Trial) -> Iterator[str]:
    advised, savings = [visit.advice for visit in trial.plan.calls if visit.advice], trial.plan.savings
    if savings is None:
        if advised:
            yield "the plan gives advice, but no savings"
        return
    for name, has, needs in (
        ("fuel_t", savings.fuel_t, sum(advice.fuel_saved_t for advice in advised)),
        ("co2_t", savings.co2_t, sum(advice.co2_saved_t for advice in advised)),
    ):
        if abs(has - needs) > FUEL_TOLERANCE_T * (1 + len(advised)):
            yield f"savings.{name} is {has:.3f}, but comes to {needs:.3f}"
