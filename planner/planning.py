"""One plan from the facts, the last plan and the last solve's memory."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from planner.bpbc.exact import Exact
from planner.bpbc.workshop import Workshop
from planner.carry import published_routes, routes_of
from planner.draft import Solution, solution_of
from planner.first_come import start_from
from planner.memory import Memory
from planner.network.breadth import Breadth
from planner.network.model import Model
from planner.pilots.flow import Flows
from planner.pilots.roster import Duty
from planner.pilots.rostering import Rostering
from planner.plan import Plan, Solve, Trigger
from planner.port import Port
from planner.publish.assemble import assemble
from planner.publish.changes import differs
from planner.search import Search
from planner.snapshot import Snapshot
from planner.stop import Budget, Stop
from planner.ties import settle_ties
from planner.window.grid import Move
from planner.window.window import Window, window_of

__all__ = ["Method", "Result", "differs", "fallback_plan", "replan"]

Method = Literal["bpbc", "berths-first", "first-come"]
_ASKED = Trigger()
_HURRIED = Stop(work=3)
_COLD = Memory(routes=False)


@dataclass(frozen=True)
class Result:
    plan: Plan
    memory: Memory


@dataclass(frozen=True)
class _Solved:
    model: Model
    solution: Solution
    bound: float | None = None
    solve: Solve = Solve(status="feasible")  # noqa: RUF009  (it is immutable)
    memory: Memory = Memory()  # noqa: RUF009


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
    """The revision after `previous`. With no memory the search starts cold."""
    budget = Budget(stop, clock)
    window = window_of(port, snapshot, previous)
    if method == "first-come" or not window.voyages:
        start = start_from(window, Breadth.first(window, stop), budget, published_routes(window))
        solved = _Solved(start.model, start.solution, None if window.voyages else 0)
    elif method == "berths-first":
        solved = _berths_first(window, budget)
    else:
        solved = _search(window, memory or _COLD, budget)
    plan = assemble(solved.model, solved.solution, trigger, solved.bound, solved.solve)
    solve = plan.solve.model_copy(update={"seconds": round(budget.elapsed, 3)})
    return Result(plan.model_copy(update={"solve": solve}), solved.memory)


def fallback_plan(port: Port, snapshot: Snapshot, previous: Plan | None, trigger: Trigger = _ASKED) -> Plan:
    """A plan with no LP in it: the last plan's routes where they still fit, and first come, first served."""
    window = window_of(port, snapshot, previous)
    start = start_from(window, Breadth.first(window, _HURRIED), Budget(_HURRIED, float), published_routes(window))
    return assemble(start.model, start.solution, trigger, None, Solve(status="fallback"))


def _search(window: Window, memory: Memory, budget: Budget, piloted: bool = True) -> _Solved:
    """Search, and again on a wider model for as long as routes that it leaves out could matter."""
    warm = memory.routes
    routes: Mapping[int, Sequence[Move]] = published_routes(window) if warm else {}
    breadth: Breadth | None = Breadth.first(window, budget.stop, memory.breadth * 19 // 20, memory.wide_calls)
    duties: Sequence[Duty] = ()
    best: tuple[Workshop, Solve] | None = None
    bound, reused = -math.inf, None
    while breadth is not None:
        start = start_from(window, breadth, budget, routes, piloted, duties)
        if best and start.solution.objective <= best[0].incumbent.solution.objective:
            best = None  # a model can take a gigabyte: hold the narrower one only while its plan is the better
        shop = Workshop(start.model, start.solution, budget)
        search = Search(shop, start.choices, memory)
        search.run()
        solution, figures = shop.incumbent.solution, search.figures()
        if best is None or solution.objective <= best[0].incumbent.solution.objective:
            best = shop, figures
        bound = max(bound, search.bounds.whole)
        reused = reused or figures.reused.model_copy(update={"routes": start.kept})
        breadth, memory = search.bounds.wider(), search.memory()
        routes, duties = routes_of(shop.model, solution), solution.duties
        del start, shop, search  # or they would hold the model while the next is built
    assert best is not None
    shop, figures = best
    solution = settle_ties(shop, started_from_last_plan=warm)
    figures = figures.model_copy(update={"reused": reused})
    return _Solved(shop.model, solution, shop.incumbent.rounded(bound), figures, memory)


def _berths_first(window: Window, budget: Budget) -> _Solved:
    """The best plan as if pilots were free, then the cheapest pilots for it. Calls that get none are put in afresh."""
    with budget.block(share=0.8):
        unpiloted = _search(window, _COLD, budget, piloted=False)
    start = start_from(window, unpiloted.model.breadth, budget, routes_of(unpiloted.model, unpiloted.solution))
    model, solution = start.model, start.solution
    if model.station:
        shop = Workshop(model, solution, budget)
        exact = Exact(shop, model.all_arcs.keep(np.sort([arc for each in solution.columns for arc in each.route])))
        exact.solve_root()
        exact.branch()
        return _Solved(model, shop.incumbent.solution)
    rostering, duties = Rostering(model, Flows(model), budget), []
    for crews, jobs in rostering.clusters([job for column in solution.columns for job in column.jobs]):
        duties += rostering.cheapest(jobs).duties or [duty for duty in solution.duties if duty.crew in crews]
    return _Solved(model, solution_of(model, solution.columns, duties))
