"""Continuous quays, crane profiles and speed advice, on days small enough to work out on paper."""

from itertools import pairwise, product

import numpy as np
import pytest

from planner.memory import Memory
from planner.planning import differs
from planner.stop import Stop
from planner.window.work import Work, done_by, length, profiles
from tests.solver.scenes import Day, at, hours_of

QUAY = {"id": "Long", "length_m": 410, "segment_m": 50, "clearance_m": 10, "basin_minutes": 20}
TERMINAL = {"id": "Boxes", "berths": ["Long"], "cranes": 4, "moves_per_crane_hour": 30, "period_minutes": 120}
PASSAGE = {"distance_nm": 200, "min_speed_kn": 10, "max_speed_kn": 20, "fuel_t_per_day": 96}


def quay_day(**tables):
    day = Day()
    day.port = type(day.port).model_validate(day.port.model_dump() | {"berths": [QUAY]} | tables)
    return day


def visit(day, name):
    return next(each for each in day.plan.calls if each.call == name)


def cranes(day, name):
    return [(hours_of(span.start), hours_of(span.end), span.count) for span in visit(day, name).cranes]


def test_vessels_share_a_quay_and_one_that_does_not_fit_waits():
    day = quay_day().call("A", 1, length_m=190).call("B", 1.5, length_m=140).call("C", 2, length_m=90)
    assert day.replan().solve.status == "optimal"
    widths = {each.call: each.to_m - each.from_m - 10 * (each.to_m == 410) for each in day.plan.calls}
    assert widths == {"A": 200, "B": 150, "C": 100}
    assert [day.route(name)[0][1] for name in "ABC"] == [1, 1.5, 5]


def test_a_reported_mark_moves_the_next_vessel_aside():
    day = quay_day().call("A", 1, 600, length_m=190).call("B", 6, length_m=190)
    day.replan()
    taken = visit(day, "B").from_m
    day.wait_until(2.5).report("A", "berthed", 2, place="Long", from_m=taken + 3).replan()
    assert (visit(day, "A").from_m, visit(day, "B").from_m) == (taken, 200 - taken)
    assert day.plan.cost.changes == day.port.planning.berth_change_cost


def test_vessels_reported_on_one_stretch_are_one_conflict():
    day = quay_day().call("A", 0, length_m=190).call("B", 0, length_m=190).wait_until(2)
    day.report("A", "berthed", 1, place="Long", from_m=0).report("B", "berthed", 2, place="Long", from_m=100)
    assert [conflict.calls for conflict in day.replan().conflicts] == [("A", "B")]


@pytest.mark.parametrize(("crane_steps", "least", "most", "changes"), [(17, 1, 3, 1), (20, 2, 4, 2), (9, 1, 4, 9)])
def test_every_profile_is_listed_or_beaten_by_one_that_is(crane_steps, least, most, changes):
    listed = profiles(Work("T", crane_steps, least, most, 2, changes), 2).listed
    by_step = [np.repeat([n for _, n in each], [steps for steps, _ in each]) for each in listed]
    assert all(done_by(each) - each[-1][1] < crane_steps <= done_by(each) for each in listed)
    for counts in product(range(least, most + 1), repeat=-(-crane_steps // (2 * least))):
        steps = np.repeat(counts, 2)
        steps = steps[: np.searchsorted(np.cumsum(steps), crane_steps) + 1]
        if sum(one != other for one, other in pairwise(steps)) <= changes:
            assert any(len(own) == len(steps) and (own <= steps).all() for own in by_step)
    assert min(map(length, listed)) == -(-crane_steps // most)


def test_cranes_pass_to_the_vessel_that_stays():
    day = quay_day(terminals=[TERMINAL])
    day.call("A", 1, None, length_m=150, moves=360).call("B", 1, None, length_m=150, moves=120, max_cranes=2)
    assert day.replan().solve.status == "optimal"
    assert [count for *_, count in cranes(day, "A")] == [2, 4]
    assert [count for *_, count in cranes(day, "B")] == [2]


def test_work_goes_on_until_a_breakdown_and_resumes_after_it():
    day = quay_day(terminals=[TERMINAL]).call("A", 1, None, length_m=150, moves=720)
    day.replan()
    assert cranes(day, "A") == [(2, 8, 4)]
    day.wait_until(3).close("Boxes", 4, 10).replan()
    assert cranes(day, "A") == [(2, 4, 4), (10, 14, 4)]
    before = day.plan
    assert not differs(before, day.wait_until(7).replan())


@pytest.mark.parametrize(("out", "expected"), [(1, [(2, 4, 4), (4, 9.5, 3)]), (4, [(2, 3, 4)])])
def test_a_breakdown_until_further_notice_keeps_the_model_short(out, expected):
    day = quay_day(terminals=[TERMINAL]).call("A", 1, None, length_m=150, moves=735)
    day.replan()
    until = {"from": at(4), "until": at(24 * 3000)}
    day.wait_until(3).send("resource.closed", closure="gone", resource="Boxes", cranes=out, **until)
    assert day.model().steps < 500
    assert len(day.replan().conflicts) == (out == 4)
    assert cranes(day, "A") == expected


def test_work_past_the_limit_on_handling_is_unserved():
    day = quay_day(terminals=[TERMINAL | {"moves_per_crane_hour": 1}]).call("A", 1, None, length_m=150, moves=90_000)
    assert day.replan().unserved[0].reason == "its 90000 moves would take more than 60 days"


def test_a_call_says_when_its_terminal_has_no_cranes():
    day = quay_day(terminals=[TERMINAL]).call("A", 1, None, length_m=150, moves=120).close("Boxes", 0, 200)
    assert "too few cranes" in day.replan().unserved[0].reason


def test_a_model_that_leaves_marks_and_profiles_out_keeps_a_true_bound():
    day = quay_day(berths=[QUAY | {"segment_m": 5}], terminals=[TERMINAL | {"period_minutes": 60, "max_changes": 2}])
    day.call("A", 1, None, length_m=150, moves=900).call("B", 1, None, length_m=150, moves=600)
    plan = day.replan(Stop(work=0.5))
    assert not plan.unserved
    assert plan.solve.status == "feasible"
    assert plan.solve.lower_bound < plan.cost.total


def test_a_vessel_that_would_wait_slows_down_for_free():
    day = Day(berths=["East"]).call("A", 1, 16 * 60).send("call.updated", call="B", handling_minutes=60, **PASSAGE)
    day.send("call.pinned", call="A", berthing=at(2)).replan()
    advice = visit(day, "B").advice
    assert hours_of(advice.arrival) == day.route("B")[0][1] == 17
    assert advice.speed_kn == pytest.approx(200 / 17, abs=0.01)
    assert advice.fuel_saved_t == pytest.approx(40 - 40 * (10 / 17) ** 2, abs=1e-3)
    assert day.plan.savings.co2_t == pytest.approx(3.114 * advice.fuel_saved_t, abs=1e-3)


def test_a_vessel_that_has_slowed_down_cannot_make_its_first_eta():
    day = Day(berths=["East"]).call("A", 12, 600, wait_cost_per_hour=900).send("call.pinned", call="A", berthing=at(13))
    day.send("call.updated", call="B", handling_minutes=600, **PASSAGE).replan()
    assert visit(day, "B").advice.speed_kn == 10
    day.wait_until(8).send("call.cancelled", call="A").replan()
    assert (day.route("B")[0][1], visit(day, "B").advice.speed_kn) == (14, 20)
    assert visit(day, "B").advice.fuel_t == pytest.approx(4 + 24)


def test_dear_fuel_buys_time_until_an_hour_costs_what_it_saves():
    day = Day().send("call.updated", call="A", handling_minutes=60, fuel_cost_per_t=30, **PASSAGE)
    assert day.replan().solve.status == "optimal"
    # 90 an hour of delay against 30 x 4000 / hours squared of fuel
    assert day.route("A")[0][1] == pytest.approx((2 * 30 * 4000 / 90) ** (1 / 3), abs=1 / 6)
    before = day.plan
    assert not differs(before, day.wait_until(5).replan())


def test_columns_with_marks_and_profiles_survive_being_stored():
    day = quay_day(terminals=[TERMINAL])
    day.call("A", 1, None, length_m=150, moves=360).call("B", 1, None, length_m=150, moves=300).replan()
    day.memory = Memory.from_bytes(day.memory.to_bytes())
    reused = day.wait_until(0.2).replan().solve.reused
    assert reused.routes == 2
    assert reused.columns > 2
