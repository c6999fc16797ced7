"""The rules between one revision and the next."""

import pytest

from benchmarks.cases import after
from tests.judge.scene import Scene, move


def at(minute):
    scene = Scene()
    scene.later(minute)
    return scene


def only(scene):
    (fault,) = scene.broken()
    return fault


def declare(scene, *calls):
    scene.extras["conflicts"] = [{"calls": calls, "reason": "the past leaves no other way"}]


@pytest.mark.parametrize("minute", [0, 60, 61, 140, 245, 289])
def test_the_same_plan_stands_as_time_passes(minute):
    assert at(minute).faults() == []


def test_revisions_count_up_by_one_and_time_goes_on():
    scene = at(10)
    scene.later(5)
    scene.revision += 1
    assert [fault[:25] for fault in scene.faults()] == ["revision 4 follows revisi", "the plan's time 2027-03-0"]


def test_a_begun_movement_cannot_change():
    scene = at(61)
    scene.ada[0]["channel"] = "side"
    assert "the plan does not repeat it as published" in only(scene)


def test_a_vessel_in_port_cannot_be_unserved_or_left_out():
    scene = at(90)
    del scene.visits["Bo"]
    assert only(scene) == "Bo is missing from the plan, though the vessel is in port"
    scene.extras["unserved"] = [{"call": "Bo", "reason": "too late"}]
    assert "Bo is unserved, but the vessel has come in" in scene.broken()


def test_nothing_new_starts_in_the_past():
    scene = at(235)
    scene.shift(scene.ada[1], -10)
    assert any("before the plan's time, and was not published so" in fault for fault in scene.broken())


def test_the_past_stands_though_the_facts_now_forbid_it():
    scene = at(140)
    scene.log.forecast(140, {0: -1, 130: -1, 140: 2})
    scene.close("main", 0, 200)
    scene.close("B1", 0, 1000)
    assert scene.faults() == []


def test_a_new_movement_keeps_its_headway_from_a_past_one():
    scene = at(65)
    scene.port["channels"][0]["headway_minutes"] = 30
    assert "20 minutes apart" in only(scene)


def test_an_eta_still_ahead_shows_that_the_vessel_never_came():
    scene = at(65)
    scene.update("Ada", eta=100)
    assert any("before the plan's time" in fault for fault in scene.broken())
    scene.shift(scene.ada[0], 40)
    scene.shift(scene.ada[1], 40)
    scene.cost |= {"lateness": 12, "changes": 2}
    assert scene.faults() == []


def test_a_cancellation_drops_a_call_unless_it_is_reported_in_port():
    scene = at(70)
    scene.log.add("call.cancelled", 70, call="Ada")
    assert "Ada is listed, but it is cancelled" in scene.broken()
    scene.report("Ada", "entered", 60)
    assert scene.faults() == []


def test_progress_corrects_the_past():
    scene = at(130)
    scene.report("Ada", "berthed", 120, "B1")
    assert only(scene) == "Ada is reported berthed at 2027-03-01T02:00+00:00, but the plan has 2027-03-01T01:50+00:00"
    scene.ada[0]["end"] = 120
    scene.cost["waiting"] += 1
    assert scene.faults() == []


@pytest.mark.parametrize(
    ("report", "words"),
    [
        (("Ada", "berthed", 110, "B2"), "at B2, but the plan has berth B1"),
        (("Ada", "anchored", 100, "A1"), "which its route lacks"),
        (("Ada", "entered", 30), "reported entered"),
        (("Ada", "unberthed", 135), "reported unberthed"),
        (("Bo", "left", 135), "reported left"),
        (("Cy", "entered", 100), "Cy is missing from the plan, though it is reported in port"),
    ],
)
def test_each_report_must_show(report, words):
    scene = at(140)
    scene.report(*report)
    assert words in only(scene)


def test_a_report_dated_ahead_excuses_nothing():
    scene = at(140)
    scene.report("Bo", "left", 5000)
    scene.close("main", 380, 390)
    assert "Bo is in main while it is closed" in only(scene)


def test_a_reported_movement_needs_no_pilot_in_a_first_plan():
    scene = Scene()
    scene.at = 70
    scene.report("Ada", "entered", 60)
    scene.ada[0]["duty"] = None
    assert scene.faults() == []


def test_a_past_movement_keeps_its_pilot():
    scene = at(140)
    scene.ada[0]["duty"] = None
    assert "was done by duty D1" in only(scene)


def test_duties_may_be_renamed_but_not_split():
    scene = at(160)
    scene.duties = {"X": scene.duties["D1"], "D2": scene.duties["D2"]}
    for movement in scene.ada:
        movement["duty"] = "X"
    assert scene.faults() == []
    scene.bo[1]["duty"] = "X"
    assert "are now split" in only(scene)


def test_a_rest_once_taken_stays():
    scene = at(205)
    scene.duties["D2"]["rest"] = 300
    assert "rest moves" in only(scene)


def test_when_pilots_fall_ill_only_those_left_get_further_work():
    scene = at(180)
    scene.log.add("pilots.available", 180, shift="day", start=after(0), pilots=1)
    assert "gives further work to 2 duties" in only(scene)
    scene.bo[2]["duty"] = "D1"
    assert scene.faults() == []


def test_a_latest_time_yields_in_port_but_only_with_a_warning():
    scene = at(120)
    scene.update("Ada", latest_unberth=200)
    assert "no warning says so" in only(scene)
    scene.extras["warnings"] = [{"kind": "overstay", "message": "Ada stays on", "calls": ["Ada"]}]
    assert scene.faults() == []


def test_a_held_vessel_needs_a_conflict_and_leaves_no_bound():
    scene = at(180)
    scene.log.forecast(180, {180: 0, 2000: 0})
    scene.bo.pop()
    assert "Bo's route stops at B2" in only(scene)
    declare(scene, "Bo")
    assert scene.faults() == []
    scene.extras["solve"] = {"status": "feasible", "lower_bound": 1}
    assert "though a vessel is held" in only(scene)


def test_two_vessels_reported_at_one_berth_need_a_conflict():
    scene = at(140)
    scene.update("Cy", eta=0, handling_minutes=10)
    scene.report("Cy", "berthed", 130, "B1")
    scene.visits["Cy"] = [move("sea", "B1", 80, 130, None, "main"), move("B1", "sea", 140, 190, "D1", "main")]
    scene.duties["D1"]["rest"] = 200
    scene.shift(scene.visits["Cy"][1], 10)
    assert "Ada and Cy overfill B1 at 2027-03-01T02:20+00:00, and no conflict names them" in only(scene)
    declare(scene, "Ada", "Cy")
    assert scene.broken() == []


def test_a_frozen_movement_stays_put_while_it_can():
    scene = at(190)
    scene.shift(scene.ada[1], 10)
    assert "is frozen and still possible" in only(scene)
    scene.close("main", 250, 260)
    assert scene.broken() == []


def test_changes_are_priced():
    scene = Scene()
    scene.port["berths"].append({"id": "B3", "basin_minutes": 10, "cost_per_hour": 30, "length_m": 300})
    scene.port["planning"] |= {"freeze_minutes": 0, "berth_change_cost": 7, "time_change_cost": 3}
    scene.later(10)
    scene.ada[0]["to"] = scene.ada[1]["from"] = "B3"
    scene.shift(scene.bo[0], 10)
    assert scene.faults()[0] == "cost.changes is 0.00, but comes to 10.00"


def test_a_vessel_that_has_reached_the_sea_moves_to_sailed():
    scene = at(300)
    assert "Ada reached the sea" in only(scene)
    scene.extras["sailed"] = [scene.visit("Ada", scene.visits.pop("Ada"))]
    scene.cost |= {"lateness": 10, "handling": 180}
    assert scene.faults() == []
    scene.extras["sailed"].append(scene.visit("Bo", scene.visits.pop("Bo")))
    assert only(scene) == "Bo is listed as sailed, but has not reached the sea"


def test_a_pilot_needs_time_after_a_vessel_that_has_sailed():
    scene = at(300)
    scene.extras["sailed"] = [scene.visit("Ada", scene.visits.pop("Ada"))]
    scene.port["pilotage"]["cross_minutes"] = 70
    scene.bo[2]["duty"] = "D1"
    assert "but needs 70" in only(scene)


def test_a_later_revision_can_be_checked_alone():
    scene = at(300)
    scene.previous = None
    del scene.visits["Ada"]
    scene.cost |= {"lateness": 10, "handling": 180, "changes": 3}
    assert scene.faults() == []
    scene.close("main", 400, 410)
    assert "Bo is in main while it is closed" in only(scene)


def test_a_wait_outside_does_not_show_that_the_vessel_came_in():
    scene = at(70)
    scene.report("Ada", "anchored", 50, "the roads")
    scene.update("Ada", eta=500)
    assert any("before the plan's time, and was not published so" in fault for fault in scene.broken())
