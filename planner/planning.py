"""One plan from the facts, the last plan and the last solve's memory."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from planner.bpbc.search import search
from planner.carry import RouteFinder, usual_duties, with_usual_pilots
from planner.draft import Choices, Draft, Solution
from planner.memory import Memory
from planner.network.model import Model
from planner.plan import Plan, Solve, Trigger
from planner.port import Port
from planner.publish.assemble import assemble
from planner.publish.changes import differs
from planner.snapshot import Snapshot
from planner.stop import Budget, Stop
from planner.window.window import window_of

__all__ = ["Method", "Result", "differs", "fallback_plan", "replan"]

Method = Literal["bpbc", "berths-first", "first-come"]
_ASKED = Trigger()


@dataclass(frozen=True)
class Result:
    plan: Plan
    memory: Memory


def _first(model: Model, keep: bool) -> Solution:
    draft = Draft(Choices(model, model.all_arcs, model.listed))
    voyages = model.window.voyages
    published = {column.call: column for column in RouteFinder(model).published()} if keep else {}
    usual = usual_duties(model)
    for call in sorted(range(len(voyages)), key=lambda c: (not voyages[c].past, not voyages[c].frozen, c not in published)):
        if call not in published or not draft.add(published[call], usual):
            draft.insert(call)
    solution = draft.solution()
    assert solution
    return solution


def replan(
    port: Port,
    snapshot: Snapshot,
    previous: Plan | None,
    *,
    stop: Stop,
    clock: Callable[[], float],
    memory: Memory | None = None,
    trigger: Trigger = _ASKED,
    method: Method = "bpbc",
) -> Result:
    budget = Budget(stop, clock)
    model = Model(window_of(port, snapshot, previous), 200)
    if not model.window.voyages:
        return Result(assemble(model, Solution((), (), 0), trigger, 0, Solve(status="feasible")), Memory())
    start = _first(model, True)
    if method != "bpbc":
        return Result(assemble(model, start, trigger, None, Solve(status="feasible")), Memory())
    solution, bound, rostering, nodes, generation = search(model, start, budget)
    solution = with_usual_pilots(model, rostering, solution)
    solve = Solve(status="feasible", seconds=budget.elapsed, nodes=nodes, columns=generation.columns_made, cuts=len(generation.cuts))
    return Result(assemble(model, solution, trigger, bound, solve), Memory())


def fallback_plan(port: Port, snapshot: Snapshot, previous: Plan | None, trigger: Trigger = _ASKED) -> Plan:
    model = Model(window_of(port, snapshot, previous), 200)
    solution = _first(model, True) if model.window.voyages else Solution((), (), 0)
    return assemble(model, solution, trigger, None, Solve(status="fallback"))
