"""Each reason on a plan small enough to check by eye."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest

from daemon.demo.traffic import Traffic, demo_port
from planner.explain import explain
from planner.explain.compare import compare
from planner.explain.pilots import shifts_between
from planner.explain.water import high_enough
from planner.planning import fallback_plan
from planner.validator import faults
from tests.web.scenes import MIDNIGHT, at, call, closure, event, facts, pilotage, plan, port, tide, visit

SHALLOW = {"id": "main", "transit_minutes": 60, "depth_m": 10, "under_keel_m": 1}
ANCHORAGE = {"id": "A1", "berth_minutes": 60}


def explained(the_port, events, the_plan, name="X"):
    (found,) = explain(the_port, facts(the_port, *events), the_plan, name)
    return found


def waits(why):
    def hours(moment):
        return (moment - MIDNIGHT).total_seconds() / 3600

    return [(wait.place, hours(wait.since), hours(wait.until), wait.cause, *wait.calls) for wait in why.waits]


def test_a_call_on_time_does_not_wait():
    why = explained(port(), [call("X", 2)], plan(visit("X", 2, "B1", 7)))
    assert (why.summary, why.waits, why.main_cause, why.cost.total) == ("Does not wait.", (), None, 0)
    assert why.berths == ("B1", "B2")


def test_it_names_each_vessel_that_holds_the_berth():
    events = [call("X", 2, wait_cost_per_hour=10, late_cost_per_hour=3), call("P", 0), call("Q", 4)]
    visits = visit("P", 0, "B1", 5, vessel="Petrel"), visit("Q", 4, "B1", 9), visit("X", 8, "B1", 13)
    why = explained(port(), events, plan(*visits))
    assert waits(why) == [("sea", 2, 4, "berth", "P"), ("sea", 4, 8, "berth", "Q")]
    assert why.waits[0].reason == "Petrel holds B1 until Mon 05:00"
    assert why.summary == "Waits 6 h for its berth."
    assert (why.cost.waiting, why.cost.lateness, why.cost.total) == (60, 18, 78)
    assert why.other_berths == ("B2 is free",)


def test_a_gap_too_short_for_the_work_is_put_down_to_the_next_vessel():
    why = explained(port(), [call("X", 2), call("Q", 4)], plan(visit("Q", 4, "B1", 9), visit("X", 8, "B1", 13)))
    assert [wait.reason for wait in why.waits] == [
        "Q takes B1 at Mon 05:00, before the work would be done",
        "Q holds B1 until Mon 09:00",
    ]


def test_the_tide_holds_a_deep_vessel_on_both_ways():
    events = [call("X", 0, draught_m=11), tide((0, 0), (6, 4), (12, 0), (18, 4), (24, 0))]
    why = explained(port(channels=[SHALLOW]), events, plan(visit("X", 3, "B1", 15)))
    # A transit from 08:00 would just end with enough water, so that half hour is the plan's own choice.
    assert waits(why) == [("sea", 0, 3, "tide"), ("B1", 8, 8.5, "choice"), ("B1", 8.5, 15, "tide")]
    assert "needs 2 m of tide" in why.waits[0].reason
    assert [(window.since, window.until) for window in why.tide[0].windows] == [(at(3), at(9)), (at(15), at(21))]


def test_a_second_channel_with_water_means_the_tide_is_not_the_cause():
    channels = [SHALLOW, {"id": "deep", "transit_minutes": 60}]
    events = [call("X", 0, draught_m=11), tide((0, 0), (6, 4), (12, 4)), closure("deep", 0, 2)]
    why = explained(port(channels=channels), events, plan(visit("X", 3, "B1", 8)))
    assert waits(why) == [("sea", 0, 2, "tide"), ("sea", 2, 3, "choice")]


@pytest.mark.parametrize(("resource", "enters"), [("main", 5), ("B1", 4)])
def test_closures(resource, enters):
    why = explained(port(), [call("X", 2), closure(resource, 2.6, 4.9)], plan(visit("X", enters, "B1", enters + 5)))
    assert waits(why) == [("sea", 2, enters, "closure")]
    assert f"{resource} is closed from Mon 02:30 to Mon 05:00" in why.waits[0].reason


def test_headway():
    the_port = port(channels=[{"id": "main", "transit_minutes": 60, "headway_minutes": 60}])
    why = explained(the_port, [call("X", 2), call("P", 2)], plan(visit("P", 2, "B2", 7), visit("X", 3, "B1", 8)))
    assert waits(why) == [("sea", 2, 3, "channel", "P")]


@pytest.mark.parametrize(
    ("rule", "beam_m", "cause"),
    [({"one_way": True}, 20, "channel"), ({"wide_beam_m": 48}, 48, "channel"), ({"wide_beam_m": 48}, 47, "choice")],
)
def test_vessels_that_may_not_meet(rule, beam_m, cause):
    the_port = port(channels=[{"id": "main", "transit_minutes": 60} | rule])
    events = [call("X", 5, beam_m=beam_m), call("P", 0, beam_m=50)]
    why = explained(the_port, events, plan(visit("P", 0, "B2", 5), visit("X", 6, "B1", 11)))
    assert [wait[:4] for wait in waits(why)] == [("sea", 5, 6, cause)]


@pytest.mark.parametrize(
    ("shift", "count", "cause"),
    [({}, None, "pilot"), ({"cost": 48}, 2, "pilot-cost"), ({"pilots": None}, None, "choice")],
)
def test_pilots(shift, count, cause):
    events = [call("X", 2), call("P", 2, hours=10)]
    events += [event("pilots.available", shift="day", start=MIDNIGHT, pilots=count)] if count else []
    duties = [{"id": "D1", "shift": "day", "start": MIDNIGHT, "rest": MIDNIGHT}]
    the_plan = plan(visit("P", 2, "B2", 13, duty="D1"), visit("X", 4, "B1", 9, duty="D1"), duties=duties)
    assert waits(explained(port(pilotage=pilotage(**shift)), events, the_plan)) == [("sea", 2, 4, cause)]


def test_a_rest_that_cannot_move_keeps_the_pilot():
    rest = {"rest_minutes": 120, "rest_earliest_minutes": 120, "rest_latest_minutes": 120}
    duties = [{"id": "D1", "shift": "day", "start": MIDNIGHT, "rest": at(2)}]
    the_plan = plan(visit("X", 4, "B1", 9, duty="D1"), duties=duties)
    assert waits(explained(port(pilotage=pilotage(**rest)), [call("X", 2)], the_plan)) == [("sea", 2, 4, "pilot")]


def test_a_staged_vessel_waits_outside_for_room_and_inside_for_its_berth():
    events = [call("X", 2), call("P", 0, hours=9), call("Q", 0)]
    visits = visit("P", 0, "B1", 10), visit("Q", 0, "A1", 3, "B2", 8), visit("X", 2.5, "A1", 9, "B1", 14)
    why = explained(port(anchorages=[ANCHORAGE]), events, plan(*visits))
    assert waits(why) == [("sea", 2, 2.5, "berth", "P"), ("A1", 3.5, 9, "berth", "P")]


def test_a_full_anchorage_keeps_a_vessel_at_its_berth():
    visits = visit("Q", 0, "A1", 7, "B2", 12), visit("X", 0, "B1", 6.5, "A1", 7.5)
    why = explained(port(anchorages=[ANCHORAGE]), [call("X", 0), call("Q", 0)], plan(*visits))
    assert waits(why) == [("B1", 5, 6.5, "anchorage", "Q")]


def test_pins_and_the_terminals_times():
    pinned = [call("X", 2), event("call.pinned", call="X", berthing=at(6))]
    assert waits(explained(port(), pinned, plan(visit("X", 5, "B1", 10)))) == [("sea", 2, 5, "pin")]
    shut = [*pinned, closure("main", 0, 3)]
    assert [wait[3] for wait in waits(explained(port(), shut, plan(visit("X", 5, "B1", 10))))] == ["closure", "pin"]
    given = [call("X", 2, planned_berthing=at(6), planned_unberthing=at(12))]
    why = explained(port(), given, plan(visit("X", 5, "B1", 12)))
    assert (waits(why), why.waiting_minutes) == ([("sea", 2, 5, "terminal"), ("B1", 10, 12, "terminal")], 0)


def test_time_gone_by_and_the_freeze_window():
    why = explained(port(), [call("X", 2)], plan(visit("X", 3.5, "B1", 8.5), at=at(3), revision=2))
    assert waits(why) == [("sea", 2, 3, "past"), ("sea", 3, 3.5, "freeze")]


def test_an_unproved_plan_does_not_claim_that_waiting_is_best():
    why = explained(port(), [call("X", 2)], plan(visit("X", 3, "B1", 8), solve={"status": "feasible"}))
    assert "the search found no cheaper plan" in why.waits[0].reason


def test_an_unserved_call_is_shown_what_blocks_its_least_busy_berth():
    events = [
        call("X", 2, max_wait_hours=4, unserved_cost=900),
        call("P", 0, hours=20),
        call("Q", 0),
        closure("main", 4, 9),
    ]
    unserved = [{"call": "X", "reason": "no room"}]
    why = explained(port(), events, plan(visit("P", 0, "B1", 21), visit("Q", 0, "B2", 5), unserved=unserved))
    assert (why.served, why.summary, why.cost.total) == (False, "Unserved: no room", 900)
    assert waits(why) == [("sea", 2, 4, "berth", "Q"), ("sea", 4, 6.5, "closure")]


def test_held_vessels_and_calls_that_the_facts_have_lost():
    conflicts = [{"calls": ["X"], "reason": "no water"}]
    the_plan = plan(visit("X", 0, "A1"), visit("gone", 0, "B9", 5, channel="old"), conflicts=conflicts)
    the_port = port(anchorages=[ANCHORAGE])
    held, gone = explain(the_port, facts(the_port, call("X", 0)), the_plan)
    assert (held.summary.split(":")[0], held.conflicts) == ("Held in port", ("no water",))
    assert gone.waits == ()


def test_the_assumed_tide_holds_outside_the_forecast():
    assert high_enough([(10, 0), (20, 4)], 3, 2, 0, 30) == [(0, 10), (pytest.approx(15), 30)]
    assert high_enough([(10, 0), (20, 4)], 0, 2, 0, 30) == [(pytest.approx(15), 20)]
    assert high_enough([], 0, 0, 0, 30) == [(0, 30)]


def test_shifts_keep_local_time_over_a_clock_change():
    the_port = port(timezone="Europe/London", pilotage=pilotage(start="06:00", minutes=60))
    shifts = shifts_between(the_port, datetime(2021, 3, 27, tzinfo=UTC), datetime(2021, 3, 29, tzinfo=UTC))
    assert [(start.day, start.hour) for _, start in shifts] == [(27, 6), (28, 5)]


def test_a_comparison_lists_what_differs_and_brackets_the_price():
    before = plan(
        visit("same", 0, "B1", 5, duty="D1"),
        visit("moved", 5, "B1", 10),
        visit("lost", 0, "B2", 5),
        visit("off", 9, "B2", 14),
        cost={"total": 100, "waiting": 100},
        solve={"status": "feasible", "lower_bound": 90},
    )
    after = plan(
        visit("same", 0, "B1", 5, duty="D2"),
        visit("moved", 6.5, "B2", 11.5),
        visit("new", 20, "B1", 25),
        unserved=[{"call": "lost", "reason": "no room"}],
        cost={"total": 130, "waiting": 130},
        solve={"status": "feasible", "lower_bound": 125},
    )
    result = compare(port(), before, after)
    assert (result.difference.total, result.at_least, result.at_most) == (30, 25, 40)
    assert {change.call: change.summary for change in result.changes} == {
        "moved": "from B1 to B2, berths 1 h 30 min later, leaves 1 h 30 min later",
        "lost": "unserved: no room",
        "off": "no longer planned",
        "new": "berths at B1 on Mon 21:00",
    }


@pytest.mark.parametrize("seed", range(2))
def test_the_validator_agrees_with_each_cause_on_a_busy_plan(seed):
    """Start a movement at a step of its wait: a rule breaks exactly when the explanation names an obstacle."""
    channel = demo_port().channels[0].model_copy(update={"one_way": bool(seed)})
    the_port = demo_port().model_copy(update={"pilotage": None, "anchorages": (), "channels": (channel,)})
    events = [each for each in Traffic(the_port, MIDNIGHT, seed).opening(MIDNIGHT) if each.type != "call.progress"]
    snapshot = facts(the_port, *events)
    snapshot = replace(snapshot, calls={name: each for name, each in snapshot.calls.items() if each.eta > MIDNIGHT})
    the_plan, step, seen = fallback_plan(the_port, snapshot, None), timedelta(minutes=the_port.step_minutes), set()

    def broken_rules(served, index, start):
        moves, move = list(served.movements), served.movements[index]
        moves[index] = move.model_copy(update={"start": start, "end": start + (move.end - move.start)})
        calls = [each.model_copy(update={"movements": moves}) if each is served else each for each in the_plan.calls]
        found = faults(the_port, snapshot, the_plan.model_copy(update={"calls": calls}))
        return [fault for fault in found if "cost" not in fault.lower()]

    for served, why in zip(the_plan.calls, explain(the_port, snapshot, the_plan), strict=False):
        for wait in why.waits:
            leaving = wait.place != "sea"
            # An earlier berthing lengthens the stay, which may break a rule that the wait itself does not.
            if leaving or wait.cause != "choice":
                for start in wait.since, wait.until - step:
                    assert bool(broken_rules(served, leaving, start)) == (wait.cause != "choice"), wait
                seen.add(wait.cause)
    assert {"berth", "tide", "channel"} <= seen
