"""What one revision owes to the last: the past, the freeze window, pins, and the price of change."""

import pytest

from planner.planning import differs, fallback_plan
from planner.validator import faults
from tests.solver.scenes import ANCHORAGE, PILOTAGE, Day, at


def planned(**tables):
    day = Day(**tables).call("A", 1)
    day.replan()
    assert day.route("A") == [("East", 1), ("sea", 6)]
    return day


def test_a_trigger_that_changes_nothing_gives_the_same_plan():
    day = planned(pilotage=PILOTAGE)
    for hour in 0.5, 1.5, 6.5:
        before = day.plan
        assert not differs(before, day.wait_until(hour).replan())
        assert day.plan.changes == ()


def test_a_later_eta_moves_the_call_at_a_price_and_says_how():
    day = planned().call("A", 3)
    before, plan = day.plan, day.replan()
    assert differs(before, plan)
    assert plan.cost.changes == 2
    assert [(change.kind, change.summary.split(";")[0]) for change in plan.changes] == [
        ("moved", "enters 3 May 01:00 → 3 May 03:00")
    ]


@pytest.mark.parametrize(("price", "berth"), [(23, "East"), (25, "West")])
def test_a_berth_changes_only_for_a_saving_above_the_price(price, berth):
    day = Day(planning={"berth_change_cost": price}).close("East", 0, 20).call("A", 5)
    assert day.replan().calls[0].berth == "West"
    assert day.send("resource.reopened", closure="East").replan().calls[0].berth == berth


@pytest.mark.parametrize(("freeze", "a_enters"), [(60, 1), (50, 2.17)])
def test_a_frozen_movement_does_not_give_way_to_a_dearer_call(freeze, a_enters):
    day = planned(berths=["East"], planning={"freeze_minutes": freeze})
    day.call("B", 1, 70, wait_cost_per_hour=5000).replan()
    assert day.route("A")[0] == ("East", a_enters)


def test_a_frozen_movement_that_cannot_be_made_moves_with_a_warning():
    day = planned().close("fairway", 1, 2)
    assert day.replan().solve.status == "optimal"
    assert day.route("A")[0] == ("East", 2)
    assert "thawed" in day.warnings


def test_a_late_berthing_report_delays_the_departure():
    day = planned().wait_until(3).report("A", "berthed", 2.9, place="West")
    day.replan()
    assert day.route("A") == [("West", 2), ("sea", 7)]


def test_a_report_can_bring_back_a_vessel_that_was_taken_to_have_sailed():
    day = planned().wait_until(7.5)
    assert [change.kind for change in day.replan().changes] == ["sailed"]
    day.report("A", "berthed", 6).replan()
    assert day.route("A") == [("East", 5), ("sea", 10)]


def test_a_vessel_that_comes_in_unplanned_is_sent_to_a_free_berth():
    day = planned().wait_until(3).call("B", 9).report("B", "entered", 2.9)
    assert day.replan().conflicts == ()
    assert day.route("B")[0] == ("West", 2.83)


def test_a_vessel_at_anchor_is_planned_on_from_there():
    day = Day(berths=["East"], anchorages=[ANCHORAGE]).close("East", 0, 5).call("A", 1)
    day.wait_until(2).report("A", "anchored", 2, place="Pool").replan()
    assert day.route("A") == [("Pool", 1.17), ("East", 4.83), ("sea", 9)]


def test_anchoring_somewhere_unknown_is_a_wait_outside():
    day = Day().call("A", 1).wait_until(2).report("A", "anchored", 1, place="Outer Roads")
    day.replan()
    assert day.route("A")[0] == ("East", 2)
    assert "unused-report" in day.warnings


def test_a_vessel_of_unknown_handling_time_keeps_its_berth_until_it_is_known():
    day = Day().wait_until(2).report("A", "berthed", 2, place="East")
    assert "handling time is not known" in day.replan().conflicts[0].reason
    day.wait_until(3).call("A", 1).replan()
    assert day.route("A") == [("East", 1), ("sea", 6)]
    assert day.plan.conflicts == ()


def test_a_vessel_is_held_rather_than_grounded():
    day = Day().tide((0, 2), (48, 2)).call("A", 1, draught_m=12.5)
    day.replan()
    plan = day.wait_until(3).tide((3, 1), (48, 1)).replan()
    assert day.route("A") == [("East", 1)]
    assert "needs 1.5 m of tide" in plan.conflicts[0].reason
    assert plan.solve.lower_bound is None


def test_a_vessel_in_the_channel_for_a_berth_that_the_tide_keeps_full_is_a_conflict():
    day = Day(berths=["East"]).tide((0, 2), (48, 2)).call("A", 1, draught_m=12.5).call("B", 5)
    day.replan()
    day.wait_until(5.5).tide((5.5, 1), (8, 1), (8.01, 2), (48, 2))
    fallback = fallback_plan(day.port, day.snapshot, day.plan)
    assert faults(day.port, day.snapshot, fallback, day.plan) == []
    assert [conflict.calls for conflict in day.replan().conflicts] == [("A", "B")]
    assert day.route("A")[1] == ("sea", 7.83)
    assert fallback.calls == day.plan.calls


def test_an_overstay_is_allowed_only_when_it_cannot_be_helped():
    day = planned().wait_until(3).send("call.updated", call="A", latest_unberth=at(6)).close("fairway", 6, 9)
    assert day.replan().solve.status == "optimal"
    assert day.route("A")[1] == ("sea", 8.67)
    assert "overdue" in day.warnings


def test_a_pin_holds_and_can_be_released():
    day = planned().send("call.pinned", call="A", berth="West", berthing=at(4))
    day.replan()
    assert day.route("A")[0] == ("West", 3)
    day.send("call.unpinned", call="A").replan()
    assert day.route("A")[0] == ("East", 1)


@pytest.mark.parametrize(
    ("pin", "words"),
    [
        ({"berthing": at(1)}, "cannot berth before 3 May 02:00"),
        ({"berth": "West", "berthing": at(9)}, "West is closed"),
        ({"berthing": at(40)}, "latest times"),
    ],
)
def test_a_pin_that_cannot_hold_is_a_conflict(pin, words):
    plan = planned().close("West", 10, 11).send("call.pinned", call="A", **pin).replan()
    assert words in plan.conflicts[0].reason
    assert [visit.call for visit in plan.calls] == ["A"]


def test_movements_keep_their_duties_when_another_call_comes():
    day = Day(pilotage=PILOTAGE).call("A", 2).call("B", 2.5)
    before = {visit.call: visit.movements for visit in day.replan().calls}
    after = {visit.call: visit.movements for visit in day.call("C", 20).replan().calls}
    assert {name: after[name] for name in before} == before
