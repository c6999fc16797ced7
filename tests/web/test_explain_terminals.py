"""Waits for room on a quay, for cranes, and to save fuel, on plans small enough to check by eye."""

import pytest

from planner.explain import explain
from planner.explain.compare import compare
from planner.validator import faults
from tests.web.busy_port import APPROACH, QUAY, TERMINAL, advice, breakdown, busy_day, on_quay
from tests.web.scenes import at, call, event, plan, port, visit
from tests.web.test_explain import explained, waits

QUAYS = port(berths=[QUAY])
CRANES = port(berths=[QUAY | {"cost_per_hour": 10}], terminals=[TERMINAL])


def test_a_neighbour_that_leaves_room_is_no_reason():
    why = explained(QUAYS, [call("X", 2)], plan(on_quay("P", 0, 9, 0, 250), on_quay("X", 3, 8, 250, 500)))
    assert waits(why) == [("sea", 2, 3, "choice")]


def test_only_the_vessels_that_leave_no_stretch_are_named():
    others = on_quay("P", 0, 5, 0, 50), on_quay("Q", 0, 7, 200, 300, vessel="Quail"), on_quay("R", 0, 9, 450, 500)
    why = explained(QUAYS, [call("X", 2)], plan(*others, on_quay("X", 6, 11, 0, 250)))
    assert waits(why) == [("sea", 2, 6, "quay", "Q")]
    assert why.waits[0].reason == "BQ has no free stretch of 250 m, because of Quail (200-300 m, until Mon 07:00)"


def test_a_stretch_must_stay_free_for_the_whole_of_the_work():
    others = on_quay("P", 0, 4, 0, 250), on_quay("Q", 4, 20, 250, 500)
    why = explained(QUAYS, [call("X", 2)], plan(*others, on_quay("X", 3, 8, 0, 250)))
    assert waits(why) == [("sea", 2, 3, "quay", "P", "Q")] and "as long as the work takes" in why.waits[0].reason


def test_a_pinned_mark_is_the_only_stretch():
    events = [call("X", 2), event("call.pinned", call="X", berth="BQ", from_m=40)]
    why = explained(QUAYS, events, plan(on_quay("P", 0, 5, 0, 100), on_quay("X", 4, 9, 0, 250)))
    assert waits(why) == [("sea", 2, 4, "quay", "P")] and "its pinned mark, 0 m" in why.waits[0].reason


def test_cranes_at_work_on_another_vessel():
    events = [call("X", 2, moves=40, min_cranes=2, max_cranes=2)]
    why = explained(
        CRANES, events, plan(on_quay("P", 0, 6, 0, 250, (1, 6, 3)), on_quay("X", 5, 8, 250, 500, (6, 8, 2)))
    )
    assert waits(why) == [("sea", 2, 5, "cranes", "P")]
    assert why.waits[0].reason == "T cannot spare the 2 cranes that it needs: cranes are at work on P"


def test_a_breakdown_that_would_stop_the_work_halfway():
    why = explained(CRANES, [call("X", 2, moves=80), breakdown(4, 6)], plan(on_quay("X", 5, 8, 0, 250, (6, 8, 4))))
    assert waits(why) == [("sea", 2, 5, "cranes")]
    assert "all of its 4 are out from Mon 04:00 to Mon 06:00 (hoist)" in why.waits[0].reason


def test_fewer_cranes_are_a_reason_only_if_the_longer_stay_does_not_fit():
    events, own = [call("X", 2, moves=80), breakdown(0, 9, cranes=3)], on_quay("X", 8, 11, 0, 250, (9, 11, 4))
    assert waits(explained(CRANES, events, plan(own))) == [("sea", 2, 8, "choice")]
    why = explained(CRANES, events, plan(own, on_quay("P", 5, 9, 0, 500)))
    assert waits(why)[0] == ("sea", 2, 3.5, "cranes") and "not free for the longer stay" in why.waits[0].reason


@pytest.mark.parametrize(
    ("closures", "now", "expected"),
    [
        ([breakdown(0, 24, cranes=2)], 0, [("BQ", 5, 7, "cranes")]),
        ([breakdown(0, 5, cranes=2)], 0, [("BQ", 5, 6, "cranes"), ("BQ", 6, 7, "choice")]),
        ([], 0, [("BQ", 5, 7, "choice")]),
        ([], 5, [("BQ", 5, 6, "past"), ("BQ", 6, 7, "choice")]),
    ],
)
def test_work_that_outlasts_the_shortest_handling(closures, now, expected):
    the_plan = plan(on_quay("X", 2, 7, 0, 250, (3, 7, 2)), at=at(now))
    why = explained(CRANES, [call("X", 2, moves=80), *closures], the_plan)
    assert (waits(why), why.late_minutes, why.cost.handling) == (expected, 120, 40)


@pytest.mark.parametrize(("price", "cause"), [(500, "fuel"), (0, "choice")])
def test_slowing_down_is_a_reason_only_where_fuel_has_a_price(price, cause):
    the_plan = plan(visit("X", 8, "B1", 13) | {"advice": advice(8)})
    why = explained(port(), [call("X", 4, fuel_cost_per_t=price, **APPROACH)], the_plan)
    assert (waits(why), why.cost.fuel) == ([("sea", 4, 8, cause)], 5 * price)
    assert not price or ("10.0 kn" in why.waits[0].reason and "15.0 t of fuel" in why.waits[0].reason)


def test_a_taken_berth_comes_before_fuel_and_a_wait_after_arriving_saves_none():
    visits = visit("P", 0, "B1", 7), visit("X", 12, "B1", 17) | {"advice": advice(10)}
    why = explained(port(), [call("X", 4, fuel_cost_per_t=500, **APPROACH)], plan(*visits))
    assert waits(why) == [("sea", 4, 6, "berth", "P"), ("sea", 6, 10, "fuel"), ("sea", 10, 12, "choice")]


def test_a_vessel_that_has_slowed_cannot_make_its_eta():
    the_plan = plan(visit("X", 6, "B1", 11) | {"advice": advice(6, distance_nm=40)}, at=at(4))
    assert waits(explained(port(), [call("X", 4, **APPROACH)], the_plan)) == [("sea", 4, 6, "distance")]


def test_the_calls_costs_add_up_to_a_valid_plan_s():
    the_port, snapshot, the_plan = busy_day()
    assert (
        faults(
            the_port,
            snapshot,
            the_plan.model_copy(update={"solve": the_plan.solve.model_copy(update={"status": "feasible"})}),
        )
        == []
    )
    reasons = explain(the_port, snapshot, the_plan)
    assert sum(why.cost.total for why in reasons) == pytest.approx(the_plan.cost.total - the_plan.cost.pilots)


def test_a_comparison_tells_of_marks_cranes_speeds_and_names():
    the_port, _, before = busy_day()
    after = busy_day("P9")[2]
    other = plan(on_quay("A", 2, 11, 200, 500, (3, 5, 4), (7, 11, 3))).calls[0]
    first = after.calls[0].model_copy(update={key: getattr(other, key) for key in ("from_m", "to_m", "cranes")})
    second = after.calls[1].model_copy(update={"advice": after.calls[1].advice.model_copy(update={"speed_kn": 9})})
    changes = compare(the_port, before, after.model_copy(update={"calls": (first, second)})).changes
    assert [change.summary for change in changes] == [
        "lies from 200 m instead of 0 m, cranes 4 then 0 then 3 instead of 4 then 2",
        "steams at 9.0 kn instead of 8.0, piloted by P9 instead of P2",
    ]
