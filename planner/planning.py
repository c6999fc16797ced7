"""One plan from the facts, the last plan and the last solve's memory."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from planner.bpbc.heuristics import reinsert
from planner.bpbc.workshop import Workshop
from planner.carry import RouteFinder, with_usual_pilots
from planner.draft import Choices, Solution, solution_of
from planner.first_come import first_come
from planner.memory import Memory
from planner.network.breadth import Breadth
from planner.network.legs import Kind
from planner.network.model import Model
from planner.pilots.flow import Flows
from planner.pilots.rostering import Rostering
from planner.plan import Plan, Solve, Trigger
from planner.port import Port
from planner.publish.assemble import assemble
from planner.publish.changes import differs
from planner.search import Search
from planner.snapshot import Snapshot
from planner.stop import Budget, Stop
from planner.window.grid import Move, Part
from planner.window.window import Window, window_of

__all__ = ["Method", "Result", "differs", "fallback_plan", "replan"]

Method = Literal["bpbc", "berths-first", "first-come"]
_ASKED = Trigger()
_HURRIED = Stop(work=5)
_COLD = Memory(routes=False)


@dataclass(frozen=True)
class Result:
    plan: Plan
    memory: Memory


@dataclass(frozen=True)
class _Solved:
    model: Model
    solution: Solution
    bound: float | None
    solve: Solve
    memory: Memory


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
        model, _, solution = _start(window, Breadth.first(window, stop), budget, _published, pilot_weight=0)
        solved = _Solved(model, solution, None if window.voyages else 0, Solve(status="feasible"), Memory())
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
    model, _, solution = _start(window, Breadth.first(window, _HURRIED), Budget(_HURRIED, float), _published)
    return assemble(model, solution, trigger, None, Solve(status="fallback"))


Routes = Callable[[Window], dict[int, list[Move]]]


def _published(window: Window) -> dict[int, list[Move]]:
    return {call: list(voyage.published.values()) for call, voyage in enumerate(window.voyages) if voyage.published}


def _routes_of(model: Model, solution: Solution) -> Routes:
    return lambda _: {column.call: model.moves(column.route) for column in solution.columns}


def _start(
    window: Window, breadth: Breadth, budget: Budget, routes: Routes, piloted: bool = True, pilot_weight: float = 1
) -> tuple[Model, Choices, Solution]:
    """A model broad enough for first come, first served to place every call that it can, and that plan."""
    while True:
        work_before, model = budget.work, Model(window, breadth, piloted)
        budget.work += model.work
        choices = Choices(model, model.listed_arcs, budget)
        solution = first_come(choices, RouteFinder(model).columns(routes(window)), pilot_weight)
        stranded = {c.call for c in solution.columns if model.legs_of(c.route)[-1][0].kind != Kind.MOVE}
        wider = breadth.widened(window, stranded & model.narrowed)
        if wider is None or budget.left < 4 * (budget.work - work_before):
            return model, choices, solution
        breadth = wider


def _search(window: Window, memory: Memory, budget: Budget, piloted: bool = True) -> _Solved:
    routes: Routes = _published if memory.routes else lambda _: {}
    breadth = Breadth.first(window, budget.stop, memory.breadth * 19 // 20, memory.wide_calls)
    reused, bound = None, 0.0
    best: tuple[Workshop, Search] | None = None
    while True:
        model, choices, start = _start(window, breadth, budget, routes, piloted)
        shop, finder = Workshop(model, start, budget), RouteFinder(model)
        kept = len(set(start.columns) & set(finder.columns(routes(window))))
        search = Search(shop, choices, finder, memory)
        search.run()
        bound, memory = max(bound, search.bound), search.memory()
        reused = reused or search.reused.model_copy(update={"routes": kept})
        if best is None or shop.incumbent.solution.objective <= best[0].incumbent.solution.objective + 1e-9:
            best = shop, search
        if search.wider is None:
            break
        breadth, routes = search.wider, _routes_of(model, shop.incumbent.solution)
    shop, search = best
    solution = _tidied(shop, not reused.routes)
    solve = Solve(status="feasible", reused=reused, relaxation=search.relaxation, **search.counts)
    return _Solved(shop.model, solution, shop.incumbent.rounded(bound), solve, memory)


def _tidied(shop: Workshop, cold: bool) -> Solution:
    """Among plans of one cost, prefer the last one, then one that anchors less, then one with the same pilots."""
    model, solution = shop.model, shop.incumbent.solution
    if cold and model.window.previous and shop.budget.seconds_left > model.work:
        standing = RouteFinder(model).columns(_published(model.window))
        last = first_come(Choices(model, model.listed_arcs, shop.budget), standing)
        shop.incumbent.offer(last)
        solution = last if last.objective <= solution.objective + shop.incumbent.tolerance else solution
    staged = [column.call for column in solution.columns if _newly_staged(model, column.call, model.moves(column.route))]
    if staged:
        direct = model.legs_where(lambda leg: leg.kind == Kind.RESUME or leg.to_part in (Part.BERTH, Part.GONE))
        solution = reinsert(shop, Choices(model, model.all_arcs, shop.budget, direct & model.listed), solution, staged)
        shop.incumbent.offer(solution)
    return with_usual_pilots(model, shop.rostering, solution) if model.window.previous else solution


def _newly_staged(model: Model, call: int, moves: list[Move]) -> bool:
    published = {move[:6] for move in model.window.voyages[call].published.values()}
    return any(move.to_part not in (Part.BERTH, Part.GONE) and move[:6] not in published for move in moves)


def _berths_first(window: Window, budget: Budget) -> _Solved:
    """The best plan as if pilots were free, then the cheapest pilots for it. Calls that get none are put in afresh."""
    unpiloted = _search(window, _COLD, budget, piloted=False)
    routes = _routes_of(unpiloted.model, unpiloted.solution)
    model, _, solution = _start(window, unpiloted.model.breadth, budget, routes)
    rostering, duties = Rostering(model, Flows(model), budget), []
    for crews, jobs in rostering.clusters([job for column in solution.columns for job in column.jobs]):
        duties += rostering.cheapest(jobs).duties or [duty for duty in solution.duties if duty.crew in crews]
    return _Solved(model, solution_of(model, solution.columns, duties), None, Solve(status="feasible"), Memory())
