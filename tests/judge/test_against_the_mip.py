"""First plans on small random ports, against an independent MIP of all the rules."""

from functools import cache

import pytest

from benchmarks.mip.whole import solve_whole
from benchmarks.thesis.as_port import as_case, as_plan
from benchmarks.thesis.instances import generate, worked_example
from benchmarks.thesis.milp import solve_milp
from benchmarks.thesis.rule_based import rule_based
from planner.stop import Stop
from planner.validator import faults
from tests.judge.day import solve
from tests.judge.oracle import TOLERANCE
from tests.judge.random_ports import random_case

PLAIN = [(seed, False) for seed in range(30)]
STAGED = [(seed, True) for seed in range(20)]


@cache
def port_and_optimum(seed, anchorages):
    case = random_case(seed, anchorages)
    snapshot = case.snapshot()
    best = solve_whole(case.port, snapshot)
    assert best.solve.status == "optimal"
    assert faults(case.port, snapshot, best) == []
    return case.port, snapshot, best.cost.total


def assert_brackets(plan, port, snapshot, optimum):
    assert faults(port, snapshot, plan) == []
    assert (plan.solve.lower_bound or 0) <= optimum + TOLERANCE
    assert optimum <= plan.cost.total + TOLERANCE


@pytest.mark.parametrize(("seed", "anchorages"), PLAIN)
def test_bpbc_proves_the_optimum(seed, anchorages):
    port, snapshot, optimum = port_and_optimum(seed, anchorages)
    plan = solve(port, snapshot).plan
    assert faults(port, snapshot, plan) == []
    assert plan.solve.status == "optimal"
    assert plan.cost.total == pytest.approx(optimum, abs=TOLERANCE)


@pytest.mark.parametrize(("seed", "anchorages"), STAGED)
def test_with_anchorages_the_optimum_lies_between_bound_and_cost(seed, anchorages):
    port, snapshot, optimum = port_and_optimum(seed, anchorages)
    plan = solve(port, snapshot).plan
    assert_brackets(plan, port, snapshot, optimum)
    assert plan.solve.lower_bound is not None
    assert plan.solve.relaxation is None or (plan.solve.relaxation.bound or 0) <= optimum + TOLERANCE
    unstaged = solve(port.model_copy(update={"anchorages": ()}), snapshot).plan
    assert plan.cost.total <= unstaged.cost.total + TOLERANCE


@pytest.mark.parametrize(("seed", "anchorages"), PLAIN[:12] + STAGED[:12])
def test_an_early_stop_still_gives_a_valid_plan_and_a_true_bound(seed, anchorages):
    port, snapshot, optimum = port_and_optimum(seed, anchorages)
    for stop in Stop(seconds=0), Stop(work=0.005), Stop(work=0.05), Stop(gap=0.1, work=5):
        assert_brackets(solve(port, snapshot, stop=stop).plan, port, snapshot, optimum)


@pytest.mark.parametrize(("seed", "anchorages"), PLAIN[:10] + STAGED[:10])
def test_the_simple_methods_keep_every_rule(seed, anchorages):
    port, snapshot, optimum = port_and_optimum(seed, anchorages)
    for method in "berths-first", "first-come":
        assert_brackets(solve(port, snapshot, method=method).plan, port, snapshot, optimum)


def test_the_worked_example_of_the_thesis_costs_5():
    instance = worked_example()
    case = as_case(instance)
    snapshot = case.snapshot()
    for plan in solve(case.port, snapshot).plan, solve_whole(case.port, snapshot), solve_milp(instance):
        assert faults(case.port, snapshot, plan) == []
        assert (plan.solve.status, plan.cost.total) == ("optimal", pytest.approx(5))


def test_a_day_of_the_thesis_as_a_port():
    instance = generate("M-1", 1)
    case = as_case(instance)
    snapshot = case.snapshot()
    optimum = solve_whole(case.port, snapshot).cost.total
    assert_brackets(as_plan(instance, rule_based(instance)), case.port, snapshot, optimum)
    plan = solve(case.port, snapshot).plan
    assert_brackets(plan, case.port, snapshot, optimum)
    assert plan.cost.total <= 1.01 * plan.solve.lower_bound
