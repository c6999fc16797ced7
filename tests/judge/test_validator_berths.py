"""The validator on continuous quays, crane profiles and speed advice."""

import pytest

from benchmarks.cases import after
from tests.judge.part_scenes import advice, cranes, quay


def later(build, minute):
    scene = build()
    scene.later(minute)
    return scene


def breakdown(scene, since, until, count=None):
    closure = {"closure": f"fault-{len(scene.log)}", "resource": "T", "from": after(since), "until": after(until)}
    scene.log.add("resource.closed", scene.at, cranes=count, **closure)


@pytest.mark.parametrize("build", [quay, cranes])
@pytest.mark.parametrize("minute", [None, 0, 61, 145, 200, 245])
def test_a_right_plan_stands_as_time_passes(build, minute):
    assert (build() if minute is None else later(build, minute)).faults() == []


@pytest.mark.parametrize(
    ("name", "from_m", "to_m", "words"),
    [
        ("Ada", None, None, "lacks from_m or to_m"),
        ("Ada", 0, 200, "needs 5 whole segments of 50 m"),
        ("Ada", 10, 250, "such as 0 to 250 m"),
        ("Bo", 250, 650, "such as 250 to 670 m"),
        ("Bo", 300, 700, "such as 250 to 670 m"),
        ("Bo", 200, 600, "their stretches overlap"),
    ],
)
def test_a_wrong_stretch(name, from_m, to_m, words):
    scene = quay()
    scene.more[name] = {"from_m": from_m, "to_m": to_m}
    assert words in scene.only()


def test_a_vessel_of_unknown_length_takes_the_whole_quay():
    scene = quay()
    scene.update("Ada", length_m=None)
    assert "such as 0 to 670 m" in scene.only()


def test_a_whole_berth_has_no_marks():
    scene = cranes()
    scene.more["Ada"] |= {"from_m": 0, "to_m": 200}
    assert "no continuous quay" in scene.only()


def swap_ends(scene):
    scene.more = {"Ada": {"from_m": 400, "to_m": 670}, "Bo": {"from_m": 0, "to_m": 400}}


def test_a_pinned_mark_rounds_down_and_moves_back():
    scene = quay()
    scene.log.add("call.pinned", 0, call="Ada", berth="B2", from_m=640)
    assert "pinned to B2 at 400 m but lies at 0 m" in scene.only()
    swap_ends(scene)
    assert scene.faults() == []


def test_a_change_of_mark_is_charged_frozen_and_at_last_impossible():
    for minute, words in (0, None), (10, "is frozen and still possible"), (70, "the plan shifts it to 400 m"):
        scene = later(quay, minute)
        swap_ends(scene)
        assert words in scene.only() if words else scene.faults()[0] == "cost.changes is 0.00, but comes to 4.00"


def test_a_reported_mark_outranks_the_published_one():
    scene = later(quay, 110)
    scene.log.add("call.progress", 110, call="Ada", stage="berthed", at=after(110), place="B2", from_m=420)
    assert "at 400 m, but the plan shifts it to 0 m" in scene.only()
    swap_ends(scene)
    assert scene.broken() == []


@pytest.mark.parametrize(
    ("spans", "words"),
    [
        ([], "stop too soon"),
        ([(110, 170, 3), (170, 220, 2)], "they make 140 moves, and it has 148 left"),
        ([(110, 170, 3), (170, 240, 2)], "work on after the last move"),
        ([(110, 150, 3), (150, 240, 2)], "within a 60-minute period"),
        ([(110, 170, 4), (170, 200, 2)], "has 4 cranes at 2027-03-01T01:50+00:00, but must have 1 to 3"),
        ([(110, 210, 3)], "T has 5 cranes at work on Ada and Bo"),
        ([(110, 260, 2)], "but its cranes work until"),
        ([(100, 170, 3), (170, 220, 2)], "before it berths"),
        ([(110, 170, 2), (160, 230, 2)], "overlap or are out of order"),
        ([(110, 170, 3), (170, 225, 2)], "off the 10-minute grid"),
    ],
)
def test_a_wrong_profile(spans, words):
    scene = cranes()
    scene.more["Ada"]["cranes"] = spans
    assert words in scene.only()


def test_too_many_changes_and_too_few_cranes():
    scene = cranes()
    scene.port["terminals"][0]["max_changes"] = 0
    scene.update("Bo", min_cranes=3, max_cranes=1)
    first, second = scene.broken()
    assert "change 1 times, but T allows 0" in first
    assert "must have 3 to 3" in second


def test_cranes_need_moves_and_a_terminal():
    scene = cranes()
    scene.port["terminals"][0]["berths"] = ["B2"]
    assert "no moves to make" in scene.only()


def test_handling_is_charged_up_to_the_last_crane():
    scene = cranes()
    scene.more["Bo"]["cranes"] = [(170, 230, 2), (230, 290, 4)]
    assert scene.faults()[0] == "cost.handling is 240.00, but comes to 180.00"


def test_breakdowns_add_up_and_spare_the_past():
    scene = later(cranes, 240)
    breakdown(scene, 100, 240)
    breakdown(scene, 200, 400, 2)
    assert scene.faults() == []
    breakdown(scene, 345, 400, 1)
    assert "2 cranes at work on Bo at 2027-03-01T05:40+00:00, but 1 to use" in scene.only()


def test_work_that_is_done_cannot_change():
    scene = later(cranes, 250)
    scene.more["Bo"]["cranes"] = [(170, 230, 3), (230, 320, 2)]
    assert "are not as published" in scene.only()


def test_time_alongside_before_the_published_cranes_is_worked_by_the_minimum():
    scene = later(cranes, 170)
    scene.report("Ada", "berthed", 90, "B1")
    scene.shift(scene.ada[0], -20)
    scene.more["Ada"]["cranes"] = [(90, 110, 1), (110, 170, 3), (170, 220, 2)]
    assert scene.broken() == []
    scene.more["Ada"]["cranes"][-1] = 170, 210, 2
    assert "it has 48 left" in scene.only()


@pytest.mark.parametrize(
    ("minute", "closed", "spans", "words"),
    [
        (200, False, [(170, 200, 2), (230, 320, 4)], "work on after"),
        (190, False, [(170, 190, 2), (230, 310, 4)], None),
        (190, False, [(170, 190, 2), (240, 320, 4)], "within a 60-minute period"),
        (190, False, [(170, 230, 2), (290, 350, 4)], "T has no closure"),
        (190, True, [(170, 230, 2), (290, 350, 4)], None),
        (100, True, [(170, 230, 2), (290, 350, 4)], "only a vessel at or bound for its berth"),
    ],
)
def test_pauses(minute, closed, spans, words):
    scene = later(cranes, minute)
    if closed:
        breakdown(scene, 230, 290)
    scene.more["Bo"]["cranes"] = spans
    assert words in scene.only() if words else scene.broken() == []


def test_work_pauses_only_once():
    scene = later(cranes, 190)
    breakdown(scene, 900, 910)
    scene.more["Bo"]["cranes"] = [(170, 190, 2), (230, 290, 4), (350, 370, 4)]
    scene.shift(scene.bo[2], 20)
    assert "pause 2 times" in scene.only()


@pytest.mark.parametrize(
    ("field", "value"),
    [("speed_kn", 10.1), ("distance_nm", 9), ("fuel_t", 0.51), ("arrival", after(59)), ("reported_at", after(1))],
)
def test_a_wrong_figure_of_advice(field, value):
    scene = advice()
    assert scene.faults() == []
    scene.more["Ada"]["advice"][field] = value
    assert f"Ada's advice has {field}" in scene.only()


def test_savings_and_the_cost_of_fuel():
    scene = advice()
    scene.more["Ada"]["advice"] |= {"fuel_saved_t": 1.6, "co2_saved_t": 4.8}
    scene.cost["fuel"] = 49
    starts = ["Ada's advice has fuel_s", "Ada's advice has co2_s", "savings.fuel_t", "savings.co2_t", "cost.fuel"]
    assert [fault[: len(start)] for fault, start in zip(scene.faults(), starts, strict=False)] == starts


def test_advice_is_no_slower_than_the_minimum():
    scene = advice()
    scene.update("Ada", min_speed_kn=12)
    assert "Ada's advice has speed_kn 10.000, but it comes to 12.000" in scene.broken()


def test_advice_is_given_just_when_the_call_says_enough():
    scene = advice()
    scene.update("Ada", fuel_t_per_day=None)
    assert "has advice, but lacks" in scene.only()
    scene = advice()
    del scene.more["Ada"]["advice"], scene.extras["savings"]
    assert "gets no advice" in scene.only()


def test_a_vessel_that_has_slowed_down_cannot_make_its_first_eta():
    scene = later(advice, 30)
    scene.more["Ada"]["advice"]["distance_nm"] = 5
    assert scene.faults() == []
    scene.shift(scene.ada[0], -20)
    assert any("has 5.0 nm to go and cannot arrive before 2027-03-01T00:45" in fault for fault in scene.broken())


def test_a_new_report_starts_the_count_of_fuel_afresh():
    scene = later(advice, 30)
    scene.update("Ada", distance_nm=5)
    figures = {"distance_nm": 5, "fuel_t": 0.25, "fuel_saved_t": 0.75, "co2_saved_t": 2.25}
    scene.more["Ada"]["advice"] |= figures | {"reported_at": after(30), "reported_nm": 5}
    scene.extras["savings"] = {"fuel_t": 0.75, "co2_t": 2.25}
    assert scene.broken() == []


def test_a_vessel_in_port_keeps_its_advice():
    scene = later(advice, 70)
    assert "distance_nm 10.000, but it comes to 0.000" in scene.only()
    scene.more["Ada"]["advice"]["distance_nm"] = 0
    assert scene.faults() == []
    del scene.more["Ada"]["advice"], scene.extras["savings"]
    assert "has lost the advice" in scene.only()
