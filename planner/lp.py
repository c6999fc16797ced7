"""SCIP's LP, held to the budget."""

from typing import Any

from pyscipopt import LP, SCIP_LPPARAM

from planner.stop import Budget

Lp = Any


def new_lp(tolerance: float = 1e-7) -> Lp:
    lp = LP()
    lp.setIntParam(SCIP_LPPARAM.PRESOLVING, 0)
    lp.setIntParam(SCIP_LPPARAM.SCALING, 0)
    lp.setRealParam(SCIP_LPPARAM.FEASTOL, tolerance)
    lp.setRealParam(SCIP_LPPARAM.DUALFEASTOL, 1e-7)
    return lp


def solve_lp(lp: Lp, budget: Budget, size: int, dual: bool = True) -> bool:
    """Whether the LP reached its optimum. `size` is about the number of its entries, for counting work."""
    pivot_work = 4e-6 + 2e-9 * size * (1 + size / 150_000)
    lp.setRealParam(SCIP_LPPARAM.LPTILIM, min(1e9, max(0.01, budget.seconds_left)))
    lp.setIntParam(SCIP_LPPARAM.LPITLIM, int(min(1e9, 100 + max(0, budget.work_left) / pivot_work)))
    for from_scratch in 0, 1:
        lp.setIntParam(SCIP_LPPARAM.FROMSCRATCH, from_scratch)
        try:
            lp.solve(dual=dual or bool(from_scratch))
        except Exception:  # PySCIPOpt reports numerical failure as a bare Exception
            continue
        budget.work += 1.5e-4 + 2.5e-8 * size + lp.getNIterations() * pivot_work
        if lp.isOptimal() or budget.spent:
            return bool(lp.isOptimal())
    return False
