"""The methods that make a first plan, each timed from the facts to the plan, and each plan checked."""

import importlib
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, cast

from benchmarks.cases import Case
from benchmarks.mip.whole import solve_whole
from benchmarks.runner import OVERRAN, Task, peak_mb
from planner.plan import Plan
from planner.snapshot import Snapshot
from planner.stop import Stop
from planner.validator import faults
from planner.validator.costs import bill_of
from planner.validator.trial import Trial

if TYPE_CHECKING:
    from planner.planning import Method

SIMPLE = "berths-first", "first-come"
PEERS = {"scip": "pyscipopt", "highs": "highspy", "cp-sat": "ortools.sat.python.cp_model"}  # with the module of each
METHODS = "bpbc", *PEERS, *SIMPLE

Planner = Callable[[Case, Snapshot, Stop], Plan | None]


@dataclass(frozen=True, kw_only=True)
class Run:
    case: str
    method: str
    limit_seconds: float
    seconds: float
    status: str = "no plan"
    cost: float | None = None
    bound: float | None = None
    waiting_cost: float = 0
    pilot_cost: float = 0
    unserved_cost: float = 0
    unserved: int = 0
    fuel_t: float = 0
    fuel_saved_t: float = 0
    co2_saved_t: float = 0
    iterations: int = 0
    peak_mb: float = 0
    faults: tuple[str, ...] = ()

    @property
    def proved(self) -> bool:
        return self.status == "optimal" and self.seconds <= self.limit_seconds

    @property
    def gap(self) -> float | None:
        """The cost above the bound, as a fraction of the bound."""
        return None if self.cost is None or self.bound is None else above(self.cost, self.bound)


def above(cost: float, reference: float) -> float:
    if abs(cost - reference) < 1e-3:
        return 0
    return (cost - reference) / reference if reference > 0 else float("inf")


def _by_name(method: str, case: Case, snapshot: Snapshot, stop: Stop) -> Plan | None:
    if method in PEERS:
        return solve_whole(case.port, snapshot, method, seconds=stop.seconds or 0, gap=stop.gap)
    from planner.planning import replan

    return replan(case.port, snapshot, None, stop=stop, clock=time.perf_counter, method=cast("Method", method)).plan


def _measure(case: Case, method: str, stop: Stop, planner: Planner, library: str | None) -> Run:
    if library:
        importlib.import_module(library)
    snapshot, began = case.snapshot(), time.perf_counter()
    plan = planner(case, snapshot, stop)
    seconds = time.perf_counter() - began
    if plan is None:
        return Run(case=case.name, method=method, limit_seconds=stop.seconds or 0, seconds=seconds, peak_mb=peak_mb())
    found, bound = faults(case.port, snapshot, plan), plan.solve.lower_bound
    if bound is not None and case.best_cost is not None and bound > case.best_cost + 0.01:
        found.append(f"the bound {bound:.2f} is above a known plan's cost, {case.best_cost:.2f}")
    amounts = bill_of(Trial(case.port, snapshot, plan, None)).amounts
    advice = [visit.advice for visit in plan.calls if visit.advice]
    return Run(
        case=case.name,
        method=method,
        limit_seconds=stop.seconds or 0,
        seconds=seconds,
        status=plan.solve.status,
        cost=plan.cost.total,
        bound=bound,
        waiting_cost=amounts["waiting"],
        pilot_cost=amounts["pilots"],
        unserved_cost=amounts["unserved"],
        unserved=len(plan.unserved),
        fuel_t=sum(each.fuel_t for each in advice),
        fuel_saved_t=sum(each.fuel_saved_t for each in advice),
        co2_saved_t=sum(each.co2_saved_t for each in advice),
        iterations=plan.solve.relaxation.iterations if plan.solve.relaxation else 0,
        peak_mb=peak_mb(),
        faults=tuple(found),
    )


def _lost(case: str, method: str, limit_seconds: float, reason: str) -> Run:
    """A peer that overruns its limit has only timed out. Anything else spoils the benchmark."""
    found = () if reason == OVERRAN and method.removeprefix("milp-") in PEERS else (reason,)
    return Run(case=case, method=method, limit_seconds=limit_seconds, seconds=limit_seconds, faults=found)


def task(case: Case, method: str, stop: Stop, planner: Planner | None = None, library: str | None = None) -> Task[Run]:
    """`library` is loaded before the clock starts."""
    if planner is None:
        planner, library = partial(_by_name, method), PEERS.get(method, "planner.planning")
    limit = stop.seconds or 0
    work = partial(_measure, case, method, stop, planner, library)
    return Task(work, partial(_lost, case.name, method, limit), 1.2 * limit + (5 if library in PEERS.values() else 30))
