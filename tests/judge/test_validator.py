"""Each rule of a first plan, with a plan that breaks it and, at its edge, one that just keeps it."""

import pytest

from benchmarks.cases import after
from tests.judge.scene import Scene, move


@pytest.fixture
def scene():
    return Scene()


def pin(s, call, **fields):
    s.log.add("call.pinned", s.at, call=call, **fields)


def shift_of(s):
    return s.port["pilotage"]["shifts"][0]


def leave_unserved(s, reason="no room"):
    del s.visits["Bo"]
    s.extras["unserved"] = [{"call": "Bo", "reason": reason}]


def stage_ada_out(s, arrival):
    """Ada's short stay ends at the anchorage, which Bo leaves at 150."""
    s.update("Ada", handling_minutes=10)
    s.ada[1:] = [move("B1", "A1", arrival - 20, arrival, "D1"), move("A1", "sea", 240, 290, "D1", "main")]


def meet(s, start=280):
    """Cy comes in while Ada is in the channel outbound, from 250 to 290."""
    shift_of(s)["pilots"] = 3
    s.update("Cy", eta=200, handling_minutes=10, beam_m=45)
    s.visits["Cy"] = [move("sea", "B1", start, start + 50, "D3", "main"), move("B1", "sea", 500, 550, "D3", "main")]
    s.duties["D3"] = {"rest": 200}


def share_b1(s, arrival):
    meet(s)
    s.update("Cy", eta=0)
    s.visits["Cy"][0] = move("sea", "B1", arrival - 50, arrival, "D3", "main")
    s.duties["D3"] = {"rest": 300}


def swap_pilots(s):
    """D2 ends in the harbour at 170 and starts there again at 240."""
    s.ada[1]["duty"], s.bo[2]["duty"] = "D2", "D1"


BREAKS = {
    "the plan is for port XXOTH": lambda s: s.extras.update(port="XXOTH"),
    "Bo is missing": lambda s: s.visits.pop("Bo"),
    "Cy is missing": lambda s: s.update("Cy", eta=720),
    "Bo is listed 2 times": lambda s: s.extras.update(unserved=[{"call": "Bo", "reason": "twice"}]),
    "Cy is listed, but no event": lambda s: s.extras.update(unserved=[{"call": "Cy", "reason": "who?"}]),
    "Bo is listed, but it is cancelled": lambda s: s.log.add("call.cancelled", 0, call="Bo"),
    "is beyond the horizon": lambda s: (s.update("Bo", eta=730), leave_unserved(s)),
    "latest entry is over a day ago": lambda s: (s.update("Bo", eta=-2000), leave_unserved(s)),
    "Bo is unserved with no reason": lambda s: leave_unserved(s, " "),
    "Bo is served with no movements": lambda s: s.bo.clear(),
    "Bo's route stops at B2": lambda s: s.bo.pop(),
    "the vessel is at A1": lambda s: s.bo[1].update({"from": "sea", "channel": "side"}),
    "Ada's route is sea, A1, sea": lambda s: (s.ada[0].update(to="A1"), s.ada[1].update({"from": "A1"})),
    "before the vessel has arrived": lambda s: s.shift(s.bo[1], -30),
    "B9, which is no berth": lambda s: (s.ada[0].update(to="B9"), s.ada[1].update({"from": "B9"})),
    "off the 10-minute grid": lambda s: s.shift(s.ada[1], 5),
    "takes 50 minutes, but must take 60": lambda s: s.bo[2].update(end=400),
    "takes 30 minutes, but must take 20": lambda s: s.bo[1].update(start=140),
    "berth_minutes leave out B2": lambda s: s.port["anchorages"][0]["berth_minutes"].pop("B2"),
    "needs one of the port's channels": lambda s: s.ada[0].update(channel=None),
    "passes through none": lambda s: s.bo[1].update(channel="main"),
    "before the plan's time": lambda s: setattr(s, "at", 61),
    "before its eta": lambda s: s.update("Ada", eta=61),
    "Bo enters at 2027-03-01T01:20+00:00, after its latest entry": lambda s: s.update("Bo", latest_entry=79),
    "after its latest entry, 2027-03-01T01:10": lambda s: s.update("Bo", max_wait_hours=0.33),
    "before its planned berthing": lambda s: s.update("Ada", planned_berthing=111),
    "after its latest berthing": lambda s: s.update("Ada", latest_berthing=109),
    "before its planned unberthing": lambda s: s.update("Ada", planned_unberthing=241),
    "Ada unberths at 2027-03-01T04:00+00:00, after": lambda s: s.update("Ada", latest_unberth=239),
    "after its latest unberthing, 2027-03-01T03:50": lambda s: s.update("Ada", max_overstay_hours=0.1),
    "after its latest departure": lambda s: s.update("Ada", latest_departure=289),
    "for 130 minutes, but handling takes 140": lambda s: s.update("Ada", handling_minutes=131),
    "handling takes 150": lambda s: s.update("Ada", berths={"B1": {"handling_minutes": 150}}),
    "handling takes 160": lambda s: s.update("Ada", handling_minutes=None, etd=215),
    "where it has no handling time": lambda s: s.update("Ada", handling_minutes=None),
    "Ada is 301 m long": lambda s: s.update("Ada", length_m=301),
    "Ada draws 12.1 m": lambda s: s.update("Ada", draught_m=12.1),
    "A1 takes 349 m": lambda s: s.port["anchorages"][0].update(length_m=349),
    "A1 is 12.9 m deep": lambda s: s.port["anchorages"][0].update(depth_m=12.9),
    "Ada may not use B1": lambda s: s.update("Ada", berths={"B2": {}}),
    "it is limited to B2": lambda s: s.update("Ada", berth="B2"),
    "Ada and Cy overfill B1": lambda s: share_b1(s, 230),
    "Ada and Bo overfill A1": lambda s: stage_ada_out(s, 150),
    "Ada stays at B1 while it is closed": lambda s: s.close("B1", 239, 300),
    "Bo stays at A1 while it is closed": lambda s: s.close("A1", 155, 300),
    "Ada is in main while it is closed": lambda s: s.close("main", 289, 300),
    "Bo enters main at 2027-03-01T01:20+00:00 and has 0.1 m too little": lambda s: s.log.forecast(
        0, {94: 2, 95: 1.9, 96: 2}
    ),
    "has 2 m too little water": lambda s: (s.log.forecast(0, {0: 2, 409: 2}), s.log.pop(0)),
    "10 minutes apart": lambda s: s.shift(s.bo[0], -10),
    "but it is one-way": lambda s: (meet(s), s.port["channels"][0].update(one_way=True)),
    "both are 40 m wide or more": lambda s: (meet(s), s.port["channels"][0].update(wide_beam_m=40)),
    "has no pilot": lambda s: s.bo[1].update(duty=None),
    "no duty has the id D7": lambda s: s.bo[1].update(duty="D7"),
    "names shift night": lambda s: s.duties["D1"].update(shift="night"),
    "names shift day at 2027-03-01T00:10": lambda s: s.duties["D1"].update(start=10),
    "outside the shift of duty D2": lambda s: shift_of(s).update(minutes=359),
    "rest begins at 2027-03-01T03:10+00:00, outside": lambda s: s.duties["D1"].update(rest=190),
    "rest begins at 2027-03-01T05:10+00:00, outside": lambda s: s.duties["D1"].update(rest=310),
    "overlaps the rest of duty D1": lambda s: s.duties["D1"].update(rest=220),
    "has 20 minutes between": lambda s: s.port["pilotage"].update(same_side_minutes=21),
    "but needs 250": lambda s: (s.bo[2].update(duty="D1"), s.port["pilotage"].update(cross_minutes=250)),
    "has 2 duties, but 1 pilots": lambda s: shift_of(s).update(pilots=1),
    "has 2 duties, but 0 pilots": lambda s: s.log.add("pilots.available", 0, shift="day", start=after(0), pilots=0),
    "Ada is pinned to B2": lambda s: pin(s, "Ada", berth="B2"),
    "Ada is pinned to berth at 2027-03-01T02:00": lambda s: pin(s, "Ada", berthing=after(111)),
    "Bo is pinned but unserved": lambda s: (pin(s, "Bo", berth="B2"), leave_unserved(s)),
    "is above the plan's own cost": lambda s: s.extras.update(solve={"status": "feasible", "lower_bound": 358}),
    "with a lower bound of 356.00": lambda s: s.extras.update(solve={"status": "optimal", "lower_bound": 356}),
    "with no lower bound": lambda s: s.extras.update(solve={"status": "optimal"}),
}

KEEPS = {
    "a call just beyond the horizon is left out": lambda s: s.update("Cy", eta=721),
    "a call with no eta is left out": lambda s: s.update("Cy", handling_minutes=10),
    "every limit is just met": lambda s: s.update(
        "Ada",
        eta=60,
        latest_entry=60,
        planned_berthing=101,
        latest_berthing=110,
        planned_unberthing=240,
        latest_unberth=240,
        latest_departure=290,
        length_m=300,
        draught_m=12,
        handling_minutes=130,
    ),
    "a berth is taken as it is left": lambda s: share_b1(s, 240),
    "an anchorage is taken a step after it is left": lambda s: stage_ada_out(s, 160),
    "an anchorage holds two": lambda s: (stage_ada_out(s, 150), s.port["anchorages"][0].update(capacity=2)),
    "closures just miss": lambda s: (s.close("B1", 240, 300), s.close("A1", 160, 300), s.close("main", 120, 250)),
    "the tide is low between transits": lambda s: s.log.forecast(0, {120: 2, 200: -1, 370: 2}),
    "a narrow vessel meets a wide one": lambda s: (meet(s), s.port["channels"][0].update(wide_beam_m=41)),
    "a one-way channel is entered as it is left": lambda s: (meet(s, 290), s.port["channels"][0].update(one_way=True)),
    "two channels have no headway between them": lambda s: (s.shift(s.bo[0], -20), s.bo[0].update(channel="side")),
    "a movement ends after its shift": lambda s: shift_of(s).update(minutes=360),
    "a rest ends as a movement starts": lambda s: s.duties["D1"].update(rest=210),
    "a transfer runs through a rest": lambda s: (
        swap_pilots(s),
        s.port["pilotage"].update(same_side_minutes=20, cross_minutes=500),
        s.duties["D2"].update(rest=210),
    ),
    "a pin that cannot hold is declared": lambda s: (
        pin(s, "Ada", berth="B2"),
        s.extras.update(conflicts=[{"calls": ["Ada"], "reason": "B2 is taken"}]),
    ),
    "the bound meets the cost": lambda s: s.extras.update(solve={"status": "optimal", "lower_bound": 357}),
}


def test_the_scene_keeps_every_rule(scene):
    assert scene.faults() == []


@pytest.mark.parametrize("words", BREAKS)
def test_a_broken_rule_is_named(scene, words):
    BREAKS[words](scene)
    assert any(words in fault for fault in scene.broken()), scene.broken()


@pytest.mark.parametrize("edge", KEEPS)
def test_a_rule_just_kept_is_no_fault(scene, edge):
    KEEPS[edge](scene)
    assert scene.broken() == []


def test_a_conflict_does_not_excuse_what_the_past_did_not_force(scene):
    share_b1(scene, 230)
    scene.extras["conflicts"] = [{"calls": ["Ada", "Cy"], "reason": "we would like to"}]
    assert scene.broken() == ["Ada and Cy overfill B1 at 2027-03-01T03:50+00:00: it holds 1"]


@pytest.mark.parametrize("part", ["waiting", "lateness", "handling", "pilots", "unserved", "changes"])
def test_each_part_of_the_cost_is_worked_out_afresh(scene, part):
    right = scene.cost[part]
    scene.cost[part] += 0.05
    assert scene.faults() == [
        f"cost.{part} is {right + 0.05:.2f}, but comes to {right:.2f}",
        "cost.total is 357.05, but comes to 357.00",
    ]


@pytest.mark.parametrize(
    ("bend", "parts"),
    [
        (lambda s: s.update("Ada", berths={"B1": {"cost": 7}}), {"handling": 187}),
        (lambda s: s.update("Ada", etd=175), {"lateness": 22}),
        (lambda s: s.update("Bo", planned_berthing=160), {"waiting": 1, "lateness": 4}),
        (lambda s: s.update("Ada", planned_unberthing=210, unberth_delay_cost_per_hour=60), {"lateness": 46}),
        (leave_unserved, {"waiting": 0, "lateness": 2, "handling": 60, "unserved": 100_000}),
    ],
)
def test_the_cost_follows_the_calls_terms(scene, bend, parts):
    bend(scene)
    scene.cost |= parts
    assert scene.faults() == []


def test_a_plan_may_give_its_total_alone(scene):
    scene.extras["cost"] = {"total": 357}
    assert scene.faults() == []
    scene.extras["cost"] = {"total": 356}
    assert scene.faults() == ["cost.total is 356.00, but comes to 357.00"]


def test_shifts_keep_local_time_when_the_clocks_change(scene):
    # New York's clocks go forward on 14 March 2027, so midnight there is 05:00 UTC that day and 04:00 the next.
    scene.port["timezone"] = "America/New_York"
    day = 24 * 60
    for name, midnight in ("D3", 13 * day + 300), ("D4", 14 * day + 240), ("D5", 14 * day + 300):
        scene.duties[name] = {"start": midnight, "rest": midnight + 200}
    assert [fault[:7] for fault in scene.broken() if "names shift" in fault] == ["duty D1", "duty D2", "duty D5"]
