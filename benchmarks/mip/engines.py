"""Runs a program on SCIP, HiGHS or CP-SAT, on one core.

Each library is imported only when it is used: highspy and ortools each bring a HiGHS, and cannot share a process.
"""

import math
import time
from collections.abc import Callable

from benchmarks.mip.linear import Outcome, Program

# CP-SAT takes whole-number costs. Prices are in cents and steps in minutes, so this scale loses nothing.
_COST_SCALE = 6000
# On these long flow models, probing takes many times longer than the search that it is meant to shorten, so it is off
# in every engine. These are bits of HiGHS's presolve_rule_off.
_HIGHS_PROBING, _HIGHS_ENUMERATION = 1 << 15, 1 << 16


def _left(deadline: float) -> float:
    return min(max(deadline - time.perf_counter(), 0.01), 1e9)


def _scip(program: Program, deadline: float, gap: float) -> Outcome:
    from pyscipopt import ExprCons, Model, quicksum

    model = Model()
    model.hideOutput()
    variables = [
        model.addVar(vtype="I" if integer else "C", lb=least, ub=most, obj=cost)
        for cost, (least, most), integer in zip(program.costs, program.bounds, program.integer, strict=True)
    ]
    for index in program.branch_first:
        model.chgVarBranchPriority(variables[index], 1)
    model.addObjoffset(program.constant)
    for least, terms, most in program.rows:
        total = quicksum(factor * variables[index] for index, factor in terms)
        model.addCons(ExprCons(total, None if least == -math.inf else least, None if most == math.inf else most))
    model.setParams({"propagating/probing/maxprerounds": 0, "limits/gap": gap, "limits/time": _left(deadline)})
    model.optimize()
    if model.getStatus() == "infeasible":
        return Outcome(None, math.inf)
    best = model.getBestSol() if model.getNSols() else None
    return Outcome(None if best is None else [round(best[v]) for v in variables], model.getDualbound())


def _highs(program: Program, deadline: float, gap: float) -> Outcome:
    import highspy

    model = highspy.HighsLp()
    model.num_col_, model.num_row_, model.offset_ = len(program.costs), len(program.rows), program.constant
    model.col_cost_ = program.costs
    model.col_lower_, model.col_upper_ = ([bounds[side] for bounds in program.bounds] for side in (0, 1))
    model.row_lower_, model.row_upper_ = [row[0] for row in program.rows], [row[2] for row in program.rows]
    kinds = highspy.HighsVarType
    model.integrality_ = [kinds.kInteger if integer else kinds.kContinuous for integer in program.integer]
    starts = [0]
    for _, terms, _ in program.rows:
        starts.append(starts[-1] + len(terms))
    model.a_matrix_.format_, model.a_matrix_.start_ = highspy.MatrixFormat.kRowwise, starts
    model.a_matrix_.index_ = [index for _, terms, _ in program.rows for index, _ in terms]
    model.a_matrix_.value_ = [factor for _, terms, _ in program.rows for _, factor in terms]
    highs = highspy.Highs()
    tuning = {"presolve_rule_off": _HIGHS_PROBING | _HIGHS_ENUMERATION, "mip_lp_solver": "ipm"}
    for name, value in {"output_flag": False, "threads": 1, "mip_rel_gap": float(gap), **tuning}.items():
        highs.setOptionValue(name, value)
    highs.passModel(model)
    highs.setOptionValue("time_limit", _left(deadline))
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return Outcome(None, math.inf)
    info = highs.getInfo()
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    return Outcome([round(value) for value in highs.getSolution().col_value] if found else None, info.mip_dual_bound)


def _cp_sat(program: Program, deadline: float, gap: float) -> Outcome:
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    variables = [model.new_int_var(least, most, "") for least, most in program.bounds]
    for least, terms, most in program.rows:
        total = cp_model.LinearExpr.weighted_sum([variables[i] for i, _ in terms], [int(f) for _, f in terms])
        model.add_linear_constraint(total, int(max(least, -1e12)), int(min(most, 1e12)))
    costs = [round(cost * _COST_SCALE) for cost in program.costs]
    model.minimize(cp_model.LinearExpr.weighted_sum(variables, costs) + round(program.constant * _COST_SCALE))
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.num_workers, parameters.linearization_level, parameters.cp_model_probing_level = 1, 2, 0
    parameters.add_lp_constraints_lazily = False
    parameters.relative_gap_limit, parameters.max_time_in_seconds = gap, _left(deadline)
    status = solver.solve(model)
    if status == cp_model.INFEASIBLE:
        return Outcome(None, math.inf)
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return Outcome([solver.value(v) for v in variables] if found else None, solver.best_objective_bound / _COST_SCALE)


ENGINES: dict[str, Callable[[Program, float, float], Outcome]] = {"scip": _scip, "highs": _highs, "cp-sat": _cp_sat}


def run(program: Program, engine: str = "scip", *, deadline: float = math.inf, gap: float = 0) -> Outcome:
    """`deadline` is a reading of `time.perf_counter`, so that the time to build and load the model counts."""
    if not program.costs:
        possible = all(least <= 0 <= most for least, _, most in program.rows)
        return Outcome([], program.constant) if possible else Outcome(None, math.inf)
    return ENGINES[engine](program, deadline, gap)
