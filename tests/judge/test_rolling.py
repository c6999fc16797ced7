"""Later revisions on small random ports: valid at every step, as good warm as cold, and as good as the MIP's."""

import math
from random import Random

import pytest

from benchmarks import harbour
from benchmarks.cases import Log, after
from daemon.replay import Replay
from daemon.settings import Settings
from planner.planning import fallback_plan
from planner.stop import Stop
from planner.validator import faults
from planner.validator.series import judge_series
from tests.judge.day import EDITS, KINDS, Day, minute_of, solve
from tests.judge.oracle import TOLERANCE, judge
from tests.judge.random_ports import random_case


def busy_day(first_seed, anchorages):
    """The first random day on which there is something for each kind of event to disturb."""
    for seed in range(first_seed, first_seed + 1000):
        case = random_case(seed, anchorages)
        if case.port.pilotage and case.port.channels and len((day := Day(case, seed)).plan.calls) >= 3:
            return day
    raise AssertionError("no busy day among the seeds")


@pytest.mark.parametrize("kind", KINDS)
def test_a_warm_solve_equals_a_cold_one(kind):
    day = busy_day(1000 * (1 + KINDS.index(kind)), anchorages=kind == "close anchorage")
    undone = {"reopen": "close berth", "reinstate": "cancel", "unpin": "pin"}
    day.advance(undone.get(kind, "tick"), 10)
    for minutes in 60, 150:
        day.advance(kind, minutes)
        warm, cold = day.plan, solve(day.port, day.snapshot, day.previous).plan
        for plan in warm, cold:
            assert faults(day.port, day.snapshot, plan, day.previous) == []
        assert warm.cost.total == pytest.approx(cold.cost.total, abs=TOLERANCE)
        assert (cold.solve.reused.columns, cold.solve.reused.cuts) == (0, 0)


@pytest.mark.parametrize("anchorages", [False, True])
@pytest.mark.parametrize("seed", [0, 3, 4, 5, 6, 8])
def test_replans_with_a_past_agree_with_the_mip(seed, anchorages):
    day, random, compared = Day(random_case(seed, anchorages), seed), Random(seed), 0
    for kind in "tick", *random.sample(KINDS, 4):
        day.advance(kind)
        verdict = judge(day.port, day.snapshot, day.plan, day.previous)
        assert verdict.complaints == []
        compared += verdict.best is not None
    assert compared


@pytest.mark.parametrize("anchorages", [False, True])
@pytest.mark.parametrize("seed", [*range(10), 13, 27, 30, 46, 106, 109, 150, 152, 161])
def test_every_revision_and_its_fallback_are_valid_whatever_is_reported(seed, anchorages):
    day, random = Day(random_case(seed, anchorages), seed, Stop(work=1)), Random(seed + 1)
    for _ in range(8):
        day.advance(random.choice(KINDS + ("stray progress",) * 14))
        assert faults(day.port, day.snapshot, fallback_plan(day.port, day.snapshot, day.previous), day.previous) == []
    assert [found for _, found in judge_series(day.port, day.log, day.plans)] == [[]] * 9


@pytest.mark.parametrize("edit", EDITS)
def test_planning_goes_on_after_an_edit_of_the_port_file(edit):
    day = busy_day(100 * EDITS.index(edit), anchorages=edit == "anchorages")
    day.advance("tick", minute_of(day.plan.calls[0].movements[0].end) - day.minute)
    day.edit_port(edit)
    for minutes in 5, 120:
        day.advance("tick", minutes)
        assert faults(day.port, day.snapshot, day.plan, day.previous) == []


def test_a_replay_with_a_falling_tide_and_a_closed_anchorage_keeps_every_rule():
    port, log = harbour.window(berths=1, calls=1, anchorages=2).port, Log()
    port = port.model_copy(
        update={"step_minutes": 20, "planning": port.planning.model_copy(update={"horizon_hours": 24})}
    )

    def forecast(minute, mean_m):
        log.forecast(minute, {at: mean_m + 1.4 * math.sin(at / 118.6) for at in range(0, 4 * 24 * 60, 30)})

    forecast(0, 1.5)
    for number, draught_m in enumerate([15.2, 15.1, 11, 15.0]):
        details = {"eta": after(40 + 70 * number), "handling_minutes": 200, "draught_m": draught_m}
        log.add("call.updated", 0, call=f"C{number}", wait_cost_per_hour=30, late_cost_per_hour=60, **details)
    forecast(30, 1.4)
    log.close(50, "survey", "A1", 60, 3000)
    for minute, mean_m in (200, 1.3), (500, 1.2), (900, 1.1):
        forecast(minute, mean_m)
    plans = [plan for plan, published in Replay(port, log, Settings(stop=Stop(work=1))) if published]

    def anchorages(plan):
        return {move.target for visit in plan.calls for move in visit.movements} & {"A1", "A2"}

    assert [found for _, found in judge_series(port, log, plans)] == [[]] * len(plans)
    assert "fallback" not in {plan.solve.status for plan in plans}
    assert "A1" in anchorages(plans[0])
    assert set().union(*(anchorages(plan) for plan in plans if plan.at >= after(50))) == {"A2"}
