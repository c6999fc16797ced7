"""How two plans for the same moment differ."""

from collections.abc import Iterator
from itertools import groupby

from pydantic import Field

from planner.explain.words import crane_counts, duration
from planner.fields import SEA, Moment, Record
from planner.plan import Change, ChangeKind, Cost, Movement, Plan, Visit
from planner.port import Port


class Comparison(Record):
    baseline: Cost = Field(description="The cost of replanning at the same moment without the trial events")
    difference: Cost = Field(description="The trial's cost less the baseline's")
    at_least: float | None = Field(description="The two plans' bounds prove that the true difference is no less")
    at_most: float | None = Field(description="The two plans' bounds prove that the true difference is no more")
    changes: tuple[Change, ...] = Field(description="The calls that differ from the baseline")
    plan: Plan = Field(description="The trial's plan, which is not published")


def compare(port: Port, baseline: Plan, trial: Plan) -> Comparison:
    parts = {name: round(value - getattr(baseline.cost, name), 6) for name, value in trial.cost}
    floor, trial_floor = baseline.solve.lower_bound, trial.solve.lower_bound
    before, after = _listed(baseline), _listed(trial)
    reasons = {entry.call: entry.reason for entry in trial.unserved}
    changes = []
    for call in before | after:
        old, new = before.get(call), after.get(call)
        kind: ChangeKind
        if call not in after:
            kind, summary = "removed", "no longer planned"
        elif new is None:
            if call in before and old is None:
                continue
            kind, summary = "unserved", f"unserved: {reasons[call]}"
        elif old is None:
            kind, summary = "served" if call in before else "added", f"berths at {new.berth}{_berthing(port, new)}"
        elif summary := ", ".join(
            [*_moved(old, new), *_served_otherwise(old, new), *_piloted(baseline, trial, old, new)]
        ):
            kind = "moved"
        else:
            continue
        changes.append(Change(call=call, kind=kind, summary=summary, before=old, after=new))
    return Comparison(
        baseline=baseline.cost,
        difference=Cost(**parts),
        at_least=None if trial_floor is None else round(trial_floor - baseline.cost.total, 6),
        at_most=None if floor is None else round(trial.cost.total - floor, 6),
        changes=tuple(changes),
        plan=trial,
    )


def milestones(visit: Visit) -> dict[str, Moment]:
    """When the vessel enters, berths, unberths and is back at sea, as far as its route goes."""
    times = {}
    for move in visit.movements:
        if move.origin == SEA:
            times["enters"] = move.start
        if move.target == visit.berth:
            times["berths"] = move.end
        if move.origin == visit.berth:
            times["unberths"] = move.start
        if move.target == SEA:
            times["leaves"] = move.end
    return times


def _listed(plan: Plan) -> dict[str, Visit | None]:
    return {visit.call: visit for visit in plan.calls} | {entry.call: None for entry in plan.unserved}


def _berthing(port: Port, visit: Visit) -> str:
    moment = milestones(visit).get("berths")
    return f" on {moment.astimezone(port.zone):%a %H:%M}" if moment else ""


def _without_duty(move: Movement) -> Movement:
    return move.model_copy(update={"duty": None})


def _moved(old: Visit, new: Visit) -> list[str]:
    if list(map(_without_duty, old.movements)) == list(map(_without_duty, new.movements)):
        return []
    parts = [f"from {old.berth} to {new.berth}"] if old.berth != new.berth else []
    was, now = milestones(old), milestones(new)
    shifts = {name: (now[name] - was[name]).total_seconds() / 60 for name in now if name in was}
    told = [name for name in ("berths", "leaves") if shifts.get(name)] or [name for name in shifts if shifts[name]]
    parts += [f"{name} {duration(abs(shifts[name]))} {'later' if shifts[name] > 0 else 'earlier'}" for name in told]
    return parts or ["takes another route"]


def _served_otherwise(old: Visit, new: Visit) -> Iterator[str]:
    if old.berth == new.berth and old.from_m is not None and new.from_m is not None and old.from_m != new.from_m:
        yield f"lies from {new.from_m:g} m instead of {old.from_m:g} m"
    if old.cranes and new.cranes and crane_counts(old) != crane_counts(new):
        was, now = (crane_counts(visit).replace(", ", " then ") for visit in (old, new))
        yield f"cranes {now} instead of {was}"
    if old.advice and new.advice and f"{old.advice.speed_kn:.1f}" != f"{new.advice.speed_kn:.1f}":
        yield f"steams at {new.advice.speed_kn:.1f} kn instead of {old.advice.speed_kn:.1f}"


def _piloted(baseline: Plan, trial: Plan, old: Visit, new: Visit) -> Iterator[str]:
    was, now = ([name for name, _ in groupby(pilots_of(*each))] for each in ((baseline, old), (trial, new)))
    if was and now and was != now:
        yield f"piloted by {' then '.join(now)} instead of {' then '.join(was)}"


def pilots_of(plan: Plan, visit: Visit) -> list[str]:
    """The name for each of its movements that has one."""
    names = {duty.id: duty.pilot for duty in plan.duties}
    return [name for move in visit.movements if (name := names.get(move.duty or ""))]
