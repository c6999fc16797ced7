"""The validator on transfers, call-outs and named pilots."""

import pytest

from tests.judge.part_scenes import pilots


def at(minute):
    scene = pilots()
    scene.later(minute)
    return scene


@pytest.mark.parametrize("minute", [None, 0, 35, 70, 120, 245])
def test_a_right_plan_stands_as_time_passes(minute):
    assert (pilots() if minute is None else at(minute)).faults() == []


@pytest.mark.parametrize(
    ("duty", "fields", "words"),
    [
        ("D1", {"rides": [], "start": 60}, "has no ride to Ada's movement"),
        ("D1", {"rides": [("boat", "sea", 30, 50)]}, "takes 20 minutes, but must take 30"),
        ("D1", {"rides": [("raft", "sea", 30, 60)]}, "by no transfer of the port"),
        ("D1", {"rides": [("boat", "sea", 25, 55)]}, "off the 10-minute grid"),
        ("D1", {"rides": [("boat", "sea", 40, 70)], "start": 40}, "has -10 minutes between the ride by boat and"),
        ("D1", {"start": 20}, "is not needed until"),
        ("D1", {"start": 40}, "too late for the ride by boat"),
        ("D1", {"rest": 110}, "a call-out has none"),
        ("D1", {"end": 120}, "its pilot is back in the harbour"),
        ("D1", {"end": None}, "has no end"),
        ("D3", {"rides": [], "end": 290}, "leaves its pilot at sea"),
        ("D3", {"rides": [("boat", "harbour", 340, 370)], "end": 370}, "lasts 130 minutes, but may last 120"),
        ("D2", {"rides": [("boat", "sea", 50, 80)]}, "has no need of the ride"),
        ("D2", {"rides": [("boat", "harbour", 410, 440)]}, "has no need of the ride"),
        ("D2", {"end": 410}, "its shift and movements end at"),
        ("D2", {"rest": None}, "has no rest"),
        ("D2", {"pilot": None}, "needs one of the port's named pilots, and has none"),
        ("D2", {"pilot": "P9"}, "needs one of the port's named pilots, and has P9"),
        ("D2", {"pilot": "P3"}, "which P3 does not work"),
        ("D3", {"pilot": "P2"}, "P2 has duties D2 and D3 at once"),
    ],
)
def test_a_wrong_duty(duty, fields, words):
    scene = pilots()
    scene.duties[duty] |= fields
    assert words in scene.only()


def test_a_shift_changes_sides_by_a_ride_that_may_run_through_the_rest():
    scene = pilots()
    del scene.duties["D3"]
    scene.ada[1]["duty"] = "D2"
    assert "is at sea after Ada's movement from B1 to sea, and has no ride" in scene.only()
    scene.duties["D2"] |= {"rides": [("boat", "harbour", 320, 350)], "rest": 300}
    assert scene.faults()[0] == "cost.pilots is 96.00, but comes to 76.00"


@pytest.mark.parametrize(("limit", "words"), [("max_length_m", "is 200 m long"), ("max_draught_m", "draws 10 m")])
def test_a_licence_binds_only_what_is_to_come(limit, words):
    scene = at(70)
    scene.port["pilotage"]["pilots"][0][limit] = 9
    assert f"duty D3 has Ada's movement from B1 to sea, but the vessel {words}" in scene.only()


def test_rest_between_duties_rounds_up_and_counts_from_one_that_is_over():
    scene = at(200)
    scene.port["pilotage"]["min_rest_hours"] = 2.2
    assert scene.only() == "P1 rests 130 minutes between duties D1 and D3, but needs 140"


def test_a_suspension_and_an_absence_spare_what_has_begun():
    for minute, count in (30, 2), (70, 0):
        scene = at(minute)
        scene.close("boat", 55, 100)
        scene.close("P1", 100, 240)
        assert len(scene.broken()) == count
    scene.close("P2", 590, 700)
    assert "P2 has duty D2, but is away" in scene.only()


def test_a_duty_under_way_keeps_its_pilot():
    scene = at(35)
    scene.duties["D1"]["pilot"] = "P3"
    assert scene.only() == "duty D1 is under way with P1, but the plan names P3"


def test_a_pilot_who_has_left_the_list_gets_no_more_work():
    scene = at(100)
    del scene.port["pilotage"]["pilots"][1]
    assert "duty D2 needs one of the port's named pilots" in scene.only()


def test_a_ride_in_the_past_cannot_change():
    scene = at(70)
    scene.duties["D1"]["rides"] = [("helicopter", "sea", 30, 40)]
    new, old = scene.broken()
    assert "was not published so" in new
    assert "the plan leaves it out" in old


def test_a_call_out_cannot_open_in_the_past():
    scene = pilots()
    scene.port["pilotage"] |= {"transfers": [], "cross_minutes": 30}
    for duty in scene.duties.values():
        duty.pop("rides", None)
    scene.at = 35
    assert "call-out D1 starts at 2027-03-01T00:30+00:00, before the plan's time" in scene.only()


def test_a_call_out_that_is_over_gets_no_more_work():
    scene = at(120)
    scene.port["pilotage"]["call_outs"][0]["max_minutes"] = 600
    scene.duties["D1"] |= {"end": 320, "rides": scene.duties["D1"]["rides"] + scene.duties.pop("D3")["rides"]}
    scene.ada[1]["duty"] = "D1"
    assert scene.only() == "call-out D1 is over, but is given further work"


def test_a_pilot_left_at_sea_comes_home_by_the_cheapest_ride_in_time():
    scene = at(40)
    scene.log.add("call.cancelled", 40, call="Ada")
    del scene.visits["Ada"], scene.duties["D3"]
    duty, out = scene.duties["D1"], ("boat", "sea", 30, 60)
    by_boat = {"rides": [out, ("boat", "harbour", 60, 90)], "end": 90}
    by_air = {"rides": [out, ("helicopter", "harbour", 60, 70)], "end": 70}
    duty |= by_boat
    assert scene.broken() == []
    duty |= by_air
    assert "takes the boat that is back at 2027-03-01T01:30" in scene.only()
    scene.close("boat", 60, 130)
    assert scene.broken() == []
    del scene.duties["D1"]
    assert "duty D1 has been under way, and is left out" in scene.only()


def test_without_transfers_a_call_out_allows_for_the_crossings():
    scene = pilots()
    scene.port["pilotage"] |= {"transfers": [], "cross_minutes": 30}
    for duty in scene.duties.values():
        duty.pop("rides", None)
    assert scene.broken() == []
    scene.duties["D1"]["start"], scene.duties["D3"]["end"] = 40, 290
    late, early = scene.broken()
    assert "too late for Ada's movement" in late
    assert "its pilot is back in the harbour" in early
