"""The past: what has begun is repeated as published or as reported, and nothing new starts in it."""

from collections.abc import Iterator

from planner.snapshot import Call
from planner.validator import reports
from planner.validator.trial import Trial
from planner.validator.voyages import Leg, Voyage


def faults(trial: Trial) -> Iterator[str]:
    for entry in trial.plan.unserved:
        call = trial.snapshot.calls.get(entry.call)
        if call and (reports.puts_in_port(trial, call) or (not call.progress and trial.history(call))):
            yield f"{call.id} is unserved, but the vessel has come in"
    pairs: list[tuple[Leg, Leg]] = []
    for voyage in (*trial.voyages, *trial.sailed):
        if call := voyage.call:
            yield from reports.faults(trial, voyage, call)
            if trial.knows_history:
                yield from _repeats(trial, voyage, call, pairs)
            elif voyage.in_port and trial.never_came(call):
                yield f"{call.id} has a movement in the past, but the vessel never came in"
    yield from _duties(trial, pairs)


def _same(trial: Trial, old: Leg, new: Leg) -> bool:
    # Times published before step_minutes was edited may have moved to the nearest steps of the new grid.
    before, after = old.movement, new.movement
    drift = max(abs(before.start - after.start), abs(before.end - after.end)).total_seconds()
    same_way = (before.origin, before.target, before.channel) == (after.origin, after.target, after.channel)
    return same_way and drift < trial.grid.seconds


def _repeats(trial: Trial, voyage: Voyage, call: Call, pairs: list[tuple[Leg, Leg]]) -> Iterator[str]:
    say = trial.grid.say
    history = trial.history(call)
    begun = {leg.leaves: leg for leg in history.legs if leg.done} if history else {}
    corrected = False  # Once a report has changed a movement, those published after it may no longer follow on.
    for leg in voyage.legs:
        old = begun.pop(leg.leaves, None)
        if old and _same(trial, old, leg):
            pairs.append((old, leg))
        elif leg.reported:
            corrected = True
        elif old and not corrected:
            yield f"{old} began at {say(old.movement.start)}, and the plan does not repeat it as published"
        elif leg.done and not (old and old.start == leg.start):
            yield f"{leg} starts at {say(leg.movement.start)}, before the plan's time, and was not published so"
    if not corrected:
        for old in begun.values():
            yield f"{old} began at {say(old.movement.start)}, and the plan leaves it out"


def _duties(trial: Trial, pairs: list[tuple[Leg, Leg]]) -> Iterator[str]:
    """A duty may change its id, but not its shift, the movements that it has done or a rest that it has taken."""
    if trial.previous is None or trial.port.pilotage is None:
        return
    before = {duty.id: duty for duty in trial.previous.duties}
    after = {duty.id: duty for duty in trial.plan.duties}
    shifts = trial.port.pilotage.shift_ids
    call_outs = {call_out.id for call_out in trial.port.pilotage.call_outs}
    listed = {visit.call for visit in trial.plan.calls}
    heirs: dict[str, str] = {}
    for old, new in pairs:
        was, duty = before.get(old.movement.duty or ""), after.get(new.movement.duty or "")
        if was is None or was.shift not in shifts or (new.call not in listed and duty is None):
            continue
        # A call-out's start has rules of its own, as a report can move it.
        drift = abs(duty.start - was.start).total_seconds() if duty and duty.shift not in call_outs else 0
        if duty is None or duty.shift != was.shift or drift >= trial.grid.seconds:
            if new.call in listed and not new.reported:
                yield f"{old} was done by duty {was.id} of shift {was.shift}, and the plan does not say so"
        elif was.id in heirs:
            if heirs[was.id] != duty.id:
                yield f"the past movements of duty {was.id} are now split between {heirs[was.id]} and {duty.id}"
        elif duty.id in heirs.values():
            yield f"duty {duty.id} now has past movements that two pilots did"
        else:
            heirs[was.id] = duty.id
            if duty.rest is None or was.rest is None:
                continue
            if duty.rest != was.rest and min(duty.rest, was.rest) < trial.plan.at and trial.grid.holds(was.rest):
                moved = f"from {trial.grid.say(was.rest)} to {trial.grid.say(duty.rest)}"
                yield f"duty {duty.id}'s rest moves {moved}, but the past cannot change"
