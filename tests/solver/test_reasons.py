import pytest

from tests.solver.scenes import PILOTAGE, Day, at


@pytest.mark.parametrize(
    ("details", "reason"),
    [
        ({"draught_m": 13.9}, "draught 13.9 m needs 2.9 m of tide; the highest that lasts a whole transit before its"),
        ({"length_m": 400}, "length 400 m is more than the 300 m"),
        ({"draught_m": 14.5}, "draught 14.5 m is more than the 14 m"),
        ({"berths": {}}, "none of the berths that it names"),
        ({"handling_minutes": None}, "handling time is not known"),
        ({"latest_entry": at(0.5)}, "is before its ETA"),
        ({"latest_berthing": at(1.5)}, "cannot reach a berth by its latest berthing"),
        ({"latest_unberth": at(4)}, "cannot be ready to leave before 3 May 06:00"),
        ({"draught_m": 13, "handling_minutes": 600, "max_overstay_hours": 2}, "could not leave again: draught 13 m"),
        ({"unserved_cost": 5}, "more than its unserved cost of 5"),
    ],
)
def test_an_unserved_call_is_told_why_and_the_plan_is_still_proved(details, reason):
    day = Day()
    day.port = day.port.model_copy(
        update={"berths": tuple(b.model_copy(update={"length_m": 300, "depth_m": 14}) for b in day.port.berths)}
    )
    plan = day.tide((0, 2.6), (3, 2.6), (6, 0), (99, 0)).call("A", 1).send("call.updated", call="A", **details).replan()
    assert reason in plan.unserved[0].reason
    assert plan.solve.status == "optimal"


def test_the_tide_on_offer_is_stated():
    plan = Day().tide((0, 2.6), (3, 2.6), (6, 0), (99, 0)).call("A", 1, draught_m=13.9).replan()
    assert plan.unserved[0].reason.endswith("latest entry is 2.6 m")


def test_closures_pilots_and_other_calls_are_told_apart():
    brief = {"max_wait_hours": 1}
    assert "closed" in Day().close("fairway", 0, 9).call("A", 1, **brief).replan().unserved[0].reason
    day = Day(pilotage=PILOTAGE).send("pilots.available", shift="W0", start=at(0), pilots=0).call("A", 1, **brief)
    assert "no pilot" in day.replan().unserved[0].reason
    day = Day(berths=["East"]).call("A", 1, **brief).call("B", 1, **brief)
    assert "other calls" in day.replan().unserved[0].reason


def test_a_missing_short_or_stale_forecast_is_flagged():
    day = Day().call("A", 60)
    day.replan()
    assert day.warnings == {"forecast-missing"}
    day.tide((0, 1), (20, 1)).replan()
    assert day.warnings == {"forecast-short"}
    day.tide((0, 1), (200, 1)).replan()
    assert day.warnings == set()
    day.wait_until(49).replan()
    assert day.warnings == {"forecast-stale"}
    day.wait_until(201).replan()
    assert day.warnings == {"forecast-missing"}
