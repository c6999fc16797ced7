"""Whose plan it is, and which calls it lists."""

from collections import Counter
from collections.abc import Iterator
from datetime import timedelta

from planner.snapshot import Call
from planner.validator.reports import puts_in_port
from planner.validator.trial import Trial


def faults(trial: Trial) -> Iterator[str]:
    yield from _heading(trial)
    plan, calls = trial.plan, trial.snapshot.calls
    listed = Counter([visit.call for visit in plan.calls] + [entry.call for entry in plan.unserved])
    mentions = listed + Counter(visit.call for visit in plan.sailed)
    for name, times in mentions.items():
        if times > 1:
            yield f"{name} is listed {times} times"
    for entry in plan.unserved:
        if not entry.reason.strip():
            yield f"{entry.call} is unserved with no reason given"
    in_port = {voyage.name for voyage in trial.voyages if voyage.in_port}
    for name in listed:
        if name not in calls:
            yield f"{name} is listed, but no event up to the plan's time tells of it"
        elif reason := _why_not_listed(trial, calls[name], name in in_port):
            yield f"{name} is listed, but {reason}"
    for name, call in calls.items():
        if name not in mentions and (reason := _why_listed(trial, call)):
            yield f"{name} is missing from the plan, though {reason}"
    yield from _sailed(trial)


def _heading(trial: Trial) -> Iterator[str]:
    plan, previous = trial.plan, trial.previous
    if plan.port != trial.port.id:
        yield f"the plan is for port {plan.port}, not {trial.port.id}"
    if plan.revision < 1:
        yield f"the revision is {plan.revision}, but revisions count from 1"
    if previous and plan.revision != previous.revision + 1:
        yield f"revision {plan.revision} follows revision {previous.revision}, but revisions count up by one"
    if previous and plan.at < previous.at:
        yield f"the plan's time {trial.grid.say(plan.at)} is before the last revision's, {trial.grid.say(previous.at)}"


def _steps_since_lapse(trial: Trial, call: Call) -> int:
    """A call that never came in lapses a day after its latest entry. Below 0 before that."""
    latest_entry = trial.terms(call).latest_entry
    return -1 if latest_entry is None else trial.now - latest_entry - trial.grid.steps(24 * 60)


def _why_not_listed(trial: Trial, call: Call, in_port: bool) -> str | None:
    if call.progress:
        return None
    if call.cancelled:
        return "it is cancelled"
    if in_port:
        return None
    if call.eta is None:
        return "it has no eta"
    if call.eta > trial.grid.moment(trial.now) + timedelta(hours=trial.port.planning.horizon_hours):
        return f"its eta, {trial.grid.say(call.eta)}, is beyond the horizon"
    if _steps_since_lapse(trial, call) > 1:
        return "it never came in, and its latest entry is over a day ago"
    return None


def _why_listed(trial: Trial, call: Call) -> str | None:
    at = trial.plan.at
    history = trial.history(call)
    if history and history.sailing and history.sailing.end <= trial.now:
        return None
    if any(report.stage == "left" for report in call.progress):
        return None
    if not trial.knows_history and (call.progress or (call.eta is not None and call.eta <= at)):
        return None  # It may have come and gone in revisions that we were not shown.
    if puts_in_port(trial, call):
        return "it is reported in port"
    if call.cancelled or call.eta is None:
        return None
    if history:
        return "the vessel is in port"
    if call.eta <= at + timedelta(hours=trial.port.planning.horizon_hours) and _steps_since_lapse(trial, call) < 0:
        return f"its eta, {trial.grid.say(call.eta)}, is within the horizon"
    return None


def _sailed(trial: Trial) -> Iterator[str]:
    for voyage in trial.sailed:
        last = voyage.sailing
        if last is None or not (last.reported or last.end <= trial.now):
            yield f"{voyage.name} is listed as sailed, but has not reached the sea"
    for voyage in trial.voyages:
        if (last := voyage.sailing) and last.end < trial.grid.down(trial.plan.at):
            yield f"{voyage.name} reached the sea at {trial.grid.say(last.end)}, but is still listed"
