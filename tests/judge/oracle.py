"""Holds a plan of the solver's against the validator and against the whole-model MIP."""

import time
from dataclasses import dataclass, field

from benchmarks.mip import engines
from benchmarks.mip.whole import WholeModel
from planner.plan import Plan
from planner.validator import faults
from planner.validator.costs import bill_of
from planner.validator.trial import Trial

TOLERANCE = 0.01


@dataclass
class Verdict:
    """`best` is None where the MIP has nothing to say: where the past leaves no way to keep every rule."""

    complaints: list[str] = field(default_factory=list)
    best: Plan | None = None


def needless_renamings(port, snapshot, plan, previous):
    """Duties that could have their last name back with nothing else changed."""
    names = {(duty.id, duty.shift): duty.pilot for duty in previous.duties} if previous else {}
    for duty in plan.duties:
        if (name := names.get((duty.id, duty.shift))) not in (None, duty.pilot):
            duties = tuple(duty.model_copy(update={"pilot": name}) if each is duty else each for each in plan.duties)
            if not faults(port, snapshot, plan.model_copy(update={"duties": duties}), previous):
                yield f"duty {duty.id} goes to {duty.pilot}, though {name} could have kept it"


def judge(port, snapshot, plan, previous=None, seconds=120):
    if broken := faults(port, snapshot, plan, previous):
        return Verdict(broken)
    trial = Trial(port, snapshot, plan, previous)
    if bill_of(trial).open:
        return Verdict()
    model = WholeModel(port, snapshot, previous, plan)
    best = model.plan(engines.run(model.program, deadline=time.perf_counter() + seconds))
    if best is None:
        yields = plan.conflicts or any(notice.kind in ("overdue", "thawed") for notice in plan.warnings)
        return Verdict([] if yields else ["the MIP finds no plan, though the solver's keeps every rule"])
    complaints = [f"the MIP's own plan: {fault}" for fault in faults(port, snapshot, best, previous)]
    complaints += needless_renamings(port, snapshot, plan, previous)
    cost, bound = plan.cost.total, plan.solve.lower_bound
    if bound is not None and bound > best.cost.total + TOLERANCE:
        complaints.append(f"the bound {bound:.3f} is above the cost of the MIP's plan, {best.cost.total:.3f}")
    if cost < best.solve.lower_bound - TOLERANCE:
        complaints.append(f"the cost {cost:.3f} is below the MIP's bound, {best.solve.lower_bound:.3f}")
    starts = {(visit.call, movement.start) for visit in plan.calls for movement in visit.movements}
    for move in model.frozen:
        if (move.call.id, trial.grid.moment(move.start)) not in starts:
            complaints.append(f"{move.call.id}'s frozen movement from {move.origin} could have stayed put")
    return Verdict(complaints, best)
