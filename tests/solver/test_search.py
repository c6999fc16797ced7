"""Warm starts, staging, narrow models and large windows."""

import math
from random import Random

import pytest

from planner.memory import Memory
from planner.network import breadth
from planner.stop import Stop
from tests.solver.scenes import ANCHORAGE, PILOTAGE, Day, at

TIDE = [(half / 2, round(1.5 + 1.5 * math.sin(half * math.pi / 12), 2)) for half in range(240)]


def busy(calls=10, hours=20, seed=1, **tables):
    day, random = Day(berths=["East", "West", "Mole"], **tables).tide(*TIDE), Random(seed)
    for number in range(calls):
        draught_m = random.choice([9, 10, 13.4])
        day.call(f"C{number}", round(random.uniform(2, hours), 1), random.randrange(120, 360), draught_m=draught_m)
    return day


def test_a_warm_solve_reuses_routes_columns_cuts_and_multipliers():
    day = busy(pilotage=PILOTAGE, anchorages=[ANCHORAGE], calls=7, hours=8)
    assert not any(day.replan().solve.reused.model_dump().values())
    day.memory = Memory.from_bytes(day.memory.to_bytes())
    plan = day.wait_until(0.5).call("C0", 7).replan()
    assert all(plan.solve.reused.model_dump().values())
    assert plan.solve.status == "optimal"


@pytest.mark.parametrize("kind", ["routes", "columns", "cuts", "multipliers"])
def test_each_part_of_the_memory_can_be_left_out(kind):
    day = busy(pilotage=PILOTAGE, calls=6, hours=6)
    first = day.replan()
    again = day.replan(memory=day.memory.without(kind))
    assert getattr(again.solve.reused, kind) == 0
    assert (again.calls, again.cost.total) == (first.calls, first.cost.total)


def test_a_wrong_memory_costs_nothing_but_time():
    other = busy(pilotage=PILOTAGE | {"cross_minutes": 90}, calls=6, seed=2)
    other.replan()
    cuts = tuple(tuple((name, at, tuple(7 * w - 2 for w in ws)) for name, at, ws in cut) for cut in other.memory.cuts)
    prices = tuple((name, at, tuple(50 * w for w in ws)) for name, at, ws in other.memory.multipliers)
    misled = busy(pilotage=PILOTAGE, calls=6).replan(
        memory=other.memory.model_copy(update={"cuts": cuts, "multipliers": prices})
    )
    assert misled.solve.reused.cuts
    assert misled.solve.status == "optimal"
    assert misled.cost.total == busy(pilotage=PILOTAGE, calls=6).replan().cost.total


@pytest.mark.parametrize("data", [b"", b"not zlib", Memory().to_bytes()[:-3]])
def test_a_damaged_memory_is_none(data):
    assert Memory.from_bytes(data) is None


def test_counted_work_gives_the_same_plan_whatever_the_clock():
    plans = [busy(pilotage=PILOTAGE, calls=14).replan(Stop(work=0.08, seconds=seconds)) for seconds in (None, 1e6)]
    assert plans[0].solve.status == "feasible"
    assert plans[0] == plans[1]


def test_a_deep_ship_frees_its_berth_and_waits_inside_for_the_tide():
    def day(**tables):
        high_waters = [(0, 2), (2, 2), (2.01, 0), (11.99, 0), (12, 2), (14, 2), (14.01, 0)]
        return Day(berths=["East"], **tables).tide(*high_waters).call("Deep", 1, draught_m=12.5).call("Next", 5)

    staged = day(anchorages=[ANCHORAGE])
    solve = staged.replan().solve
    assert staged.route("Deep") == [("East", 1), ("Pool", 6), ("sea", 11.83)]
    assert staged.plan.cost.total < day().replan().cost.total
    assert solve.status == "optimal"
    assert solve.relaxation.iterations >= 1
    assert solve.relaxation.bound <= solve.lower_bound

    for unsuitable in {"depth_m": 12}, {"capacity": 0}:
        assert day(anchorages=[ANCHORAGE | unsuitable]).replan().cost.total == day().replan().cost.total


def test_an_anchorage_is_not_used_for_nothing():
    day = Day(anchorages=[ANCHORAGE]).call("A", 1, etd=at(20), wait_cost_per_hour=0, latest_departure=at(30))
    day.replan()
    assert len(day.route("A")) == 2


def test_where_terminals_give_the_berths_the_relaxation_alone_prices_out_a_clash():
    day = Day(berths=["East", "West"], anchorages=[ANCHORAGE]).tide(
        (0, 2), (2, 2), (2.01, 0), (4.99, 0), (5, 2), (40, 2)
    )
    for name, berth, rate in ("A", "East", 60), ("B", "West", 30):
        times = {"planned_berthing": at(5), "planned_unberthing": at(12), "latest_departure": at(20)}
        day.call(name, 1, 60, draught_m=12.5, berth=berth, wait_cost_per_hour=rate, **times)
    plan = day.replan()
    assert [target for target, _ in day.route("A")][:2] == ["Pool", "East"]
    assert day.route("B")[0] == ("West", 5)
    assert plan.cost.waiting == 30
    assert plan.solve.relaxation.iterations > 1
    assert plan.solve.relaxation.bound == plan.cost.total
    assert plan.solve.columns == 0


def test_a_narrow_model_is_widened_until_the_plan_is_proved(monkeypatch):
    def solved():
        return busy(calls=9, hours=4).replan()

    whole = solved()
    for name, value in ("_FIRST_STEPS", 3), ("_FIRST_MINUTES", 0), ("_FEW_ARCS", 0):
        monkeypatch.setattr(breadth, name, value)
    assert (solved().cost.total, solved().solve.status) == (whole.cost.total, "optimal")


def test_a_model_that_cannot_be_widened_keeps_its_bound_true(monkeypatch):
    optimum = busy(calls=9, hours=4).replan().cost.total
    for name, value in ("_MOST_ARCS", 1), ("_LEAST_BERTHS", 2):
        monkeypatch.setattr(breadth, name, value)
    plan = busy(calls=9, hours=4).replan()
    assert plan.solve.lower_bound <= optimum < plan.cost.total
    assert plan.solve.status == "feasible"


@pytest.mark.parametrize("tables", [{}, {"pilotage": PILOTAGE}], ids=["berths only", "with pilots"])
def test_a_crowded_window_of_many_calls_beats_first_come_first_served(tables):
    def day():
        crowded, random = Day(berths=[f"B{n}" for n in range(6)], step_minutes=30, **tables), Random(3)
        for number in range(70):
            crowded.call(f"C{number}", random.uniform(0, 24), random.randrange(60, 360), max_overstay_hours=60)
        return crowded

    plan = day().replan(Stop(work=3))
    assert plan.cost.total < 0.9 * day().replan(method="first-come").cost.total
    assert plan.solve.gap < 0.25
