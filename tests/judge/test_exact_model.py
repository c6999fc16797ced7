"""The exact model of the optional parts, on ports small enough to plan on paper."""

import pytest

from benchmarks.cases import Case, Log, after
from benchmarks.mip.whole import solve_whole
from planner.port import Port, Transfer
from planner.validator import faults
from tests.judge.random_parts import part_case


def optimum(case):
    plan = solve_whole(case.port, case.snapshot())
    assert plan.solve.status == "optimal"
    assert faults(case.port, case.snapshot(), plan) == []
    return plan.cost.total


def on_paper(port, *calls, closed=()):
    """Steps are hours, and an hour's wait costs 1."""
    log = Log()
    for number, call in enumerate(calls):
        log.add("call.updated", 0, **{"call": f"C{number}", "eta": after(120), "late_cost_per_hour": 0} | call)
    for resource, since, until in closed:
        log.close(0, resource, resource, since, until)
    defaults = {"max_wait_hours": 8, "max_overstay_hours": 8}
    return optimum(
        Case("", Port.model_validate({"id": "XX", "step_minutes": 60, "call_defaults": defaults} | port), log)
    )


@pytest.mark.parametrize(("clearance_m", "cost"), [(0, 0), (10, 2)])
def test_clearance_decides_whether_two_vessels_share_a_quay(clearance_m, cost):
    quay = {"id": "Q", "length_m": 450, "segment_m": 100, "clearance_m": clearance_m}
    calls = {"length_m": 200, "handling_minutes": 120}, {"length_m": 150, "handling_minutes": 180}
    assert on_paper({"berths": [quay]}, *calls) == pytest.approx(cost)


@pytest.mark.parametrize(("max_changes", "cost"), [(0, 5), (1, 4)])
def test_a_change_of_cranes_takes_up_those_that_another_vessel_frees(max_changes, cost):
    berths = [{"id": name, "cost_per_hour": 1} for name in "AB"]
    terminal = {"id": "T", "berths": ["A", "B"], "cranes": 3, "moves_per_crane_hour": 10, "period_minutes": 60}
    port = {"berths": berths, "terminals": [terminal | {"max_changes": max_changes}]}
    first = {"moves": 10, "latest_entry": after(120)}
    assert on_paper(port, first, first | {"moves": 80}) == pytest.approx(cost)


def test_fuel_is_traded_against_waiting():
    # 40 nm burn 8 t in two hours, 2 t in four and 1.28 t in five, which saves less than the hour costs.
    call = {"handling_minutes": 60, "distance_nm": 40, "min_speed_kn": 5, "max_speed_kn": 20, "fuel_t_per_day": 96}
    assert on_paper({"berths": [{"id": "B"}]}, call | {"fuel_cost_per_t": 1}) == pytest.approx(2 + 2)


@pytest.mark.parametrize(
    ("max_minutes", "rest_hours", "closed", "cost"),
    [
        (360, 0, [], 100 + 2 * 5),  # one call-out, out and home by helicopter
        (480, 0, [], 100 + 2 * 1),
        (480, 0, [("boat", 0, 60)], 100 + 1 + 1 + 1),  # an hour's wait is cheaper than the helicopter
        (180, 0, [], 200 + 2 * 1),
        (180, 3, [("P1", 0, 60)], 200 + 2 * 1 + 1),
    ],
)
def test_call_outs_rides_and_rest(max_minutes, rest_hours, closed, cost):
    pilotage = {
        "same_side_minutes": 60,
        "min_rest_hours": rest_hours,
        "call_outs": [{"id": "out", "max_minutes": max_minutes, "cost": 100}],
        "transfers": [{"id": "boat", "minutes": 120, "cost": 1}, {"id": "helicopter", "minutes": 60, "cost": 5}],
        "pilots": [{"id": "P1"}, {"id": "P2", "max_length_m": 100}],
    }
    port = {"berths": [{"id": "B", "basin_minutes": 60}], "pilotage": pilotage}
    assert on_paper(port, {"handling_minutes": 120, "length_m": 200}, closed=closed) == pytest.approx(cost)


def test_with_a_free_boat_the_two_models_of_pilots_agree():
    cases = (part_case(seed, ("cranes",)) for seed in range(30))
    cases = [case for case in cases if case.port.pilotage and case.port.pilotage.cross_minutes]
    assert len(cases) >= 3
    for case in cases[:3]:
        boat = Transfer(id="boat", minutes=case.port.pilotage.cross_minutes)
        pilotage = case.port.pilotage.model_copy(update={"cross_minutes": 0, "transfers": (boat,)})
        other = Case("", case.port.model_copy(update={"pilotage": pilotage}), case.events)
        assert optimum(other) == pytest.approx(optimum(case))
