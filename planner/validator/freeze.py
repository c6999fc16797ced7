"""The freeze window: a published movement that starts soon stays put while it remains possible."""

from collections.abc import Iterator
from datetime import timedelta

from planner.fields import SEA
from planner.validator import advice, channels, cranes, past, pilots, places, quays, routes
from planner.validator.trial import Trial


def faults(trial: Trial) -> Iterator[str]:
    """Only a search could show that a movement has become impossible. The last revision can show that it has not."""
    moved = list(_moved(trial))
    if moved and _last_revision_still_works(trial):
        yield from moved


def _moved(trial: Trial) -> Iterator[str]:
    if trial.previous is None:
        return
    thaw = trial.plan.at + timedelta(minutes=trial.port.planning.freeze_minutes)
    planned = {visit.call: visit.movements for visit in trial.plan.calls}
    planned |= {entry.call: () for entry in trial.plan.unserved}
    marks_m = {visit.call: visit.from_m for visit in trial.plan.calls}
    for visit in trial.previous.calls:
        for old in visit.movements if visit.call in planned else ():
            kept = ((new.origin, new.target, new.channel, new.start) for new in planned[visit.call])
            shifted = old.target == visit.berth and not quays.same_mark(visit.from_m, marks_m.get(visit.call))
            changed = shifted or (old.origin, old.target, old.channel, old.start) not in kept
            if trial.plan.at <= old.start < thaw and changed:
                yield (
                    f"{visit.call}'s movement from {old.origin} to {old.target} at {trial.grid.say(old.start)} "
                    "is frozen and still possible, but the plan changes it"
                )


def _last_revision_still_works(trial: Trial) -> bool:
    plan, previous = trial.plan, trial.previous
    if previous is None or previous.conflicts or plan.conflicts:
        return False
    before = {visit.call: visit for visit in (*previous.calls, *previous.sailed)}
    # The past and the pins outrank the freeze, so the last revision must have made room for them as they now stand.
    for voyage in (*trial.voyages, *trial.sailed):
        done = tuple(leg.movement for leg in voyage.legs if leg.done)
        published = before[voyage.name].movements if voyage.name in before else ()
        if done != tuple(movement for movement in published if movement.start < plan.at):
            return False
        if voyage.call and voyage.call.pin and not published:
            return False
        moored = published and voyage.berthing and voyage.berthing.done
        if moored and not quays.same_mark(voyage.visit.from_m, before[voyage.name].from_m):
            return False
    if any(m.origin != SEA and m.origin not in trial.places for visit in plan.calls for m in visit.movements):
        return False
    names = {visit.call for visit in plan.calls} | {entry.call for entry in plan.unserved}
    stand_in = plan.model_copy(
        update={
            "calls": tuple(visit for name, visit in before.items() if name in names),
            "unserved": (),
            "duties": previous.duties,
            "warnings": (),
        }
    )
    retrial = Trial(trial.port, trial.snapshot, stand_in, previous)
    rules = past, routes, places, quays, cranes, channels, pilots
    return not any(any(rule.faults(retrial)) for rule in rules) and not any(advice.too_soon(retrial))
