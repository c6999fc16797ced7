"""The fold: order and repeats do not matter, and what it holds stays bounded."""

import random

import pytest

from planner import facts as facts_module
from planner.facts import Facts, fold
from planner.plan import Movement, Visit
from tests.service.scenes import PORT, START, call, empty_plan, event, forecast, hours


def folded(*events):
    facts = Facts()
    for item in events:
        facts.apply(item)
    return facts


def assorted(seed, count=60):
    """Every type of event, on few enough names and times that they collide."""
    dice = random.Random(seed)

    def one():
        at, name, when = hours(dice.randrange(6)), f"C{dice.randrange(3)}", hours(dice.randrange(30))
        first, stage = dice.randrange(12), dice.choice(["entered", "anchored", "anchored", "berthed", "left"])
        span = {"from": when, "until": hours(1, when)}
        return dice.choice(
            [
                lambda: call(name, when, at, berths={"North": {"cost": dice.randrange(9)}}),
                lambda: event(
                    "call.updated", at, call=name, **{dice.choice(["eta", "etd"]): dice.choice([when, None])}
                ),
                lambda: event(dice.choice(["call.cancelled", "call.reinstated", "call.unpinned"]), at, call=name),
                lambda: event("call.pinned", at, call=name, berthing=when),
                lambda: event("call.progress", at, call=name, stage=stage, at=when),
                lambda: forecast(at, {hours(first + 2 * n): dice.randrange(5) for n in range(dice.randint(1, 4))}),
                lambda: event("pilots.available", at, shift="day", start=START, pilots=dice.randrange(4)),
                lambda: event("resource.closed", at, closure=name, resource="North", **span),
                lambda: event("resource.reopened", at, closure=name),
            ]
        )()

    return [one() for _ in range(count)]


@pytest.mark.parametrize("seed", range(30))
def test_order_and_repeats_do_not_matter(seed):
    events, dice = assorted(seed), random.Random(seed)
    jumbled = events + dice.sample(events, 20)
    dice.shuffle(jumbled)
    assert folded(*jumbled) == folded(*events)
    assert folded(*jumbled).snapshot(PORT, hours(6)) == fold(PORT, events, hours(6))


@pytest.mark.parametrize("seed", range(30))
def test_the_tide_is_each_forecast_laid_over_the_older_ones(seed):
    events, expected = assorted(seed, 150), {}
    for item in sorted((e for e in events if e.type == "tide.forecast"), key=lambda e: (e.time, e.id)):
        points = {point.time.timestamp(): point.height_m for point in item.data.points}
        expected = {t: h for t, h in expected.items() if not min(points) <= t <= max(points)} | points
    assert fold(PORT, events, hours(6)).tide == tuple(sorted(expected.items()))


def test_the_latest_time_wins_then_the_greater_id_and_a_repeat_changes_nothing():
    def length(at, metres, id):
        return event("call.updated", at, id=id, call="A", length_m=metres)

    events = [
        length(hours(1), 100, "b"),
        length(hours(1), 200, "a"),
        length(START, 300, "z"),
        length(hours(2), 400, "b"),
    ]
    assert fold(PORT, events, hours(3)).calls["A"].length_m == 100


def test_apply_says_whether_a_value_changed():
    facts = Facts()
    assert facts.apply(call("A", hours(3)))
    assert not facts.apply(call("A", hours(3), hours(1)))
    assert not facts.apply(call("A", hours(4), hours(0.5)))
    assert facts.apply(call("A", hours(4), hours(2)))


def test_a_year_of_forecasts_leaves_a_few_days_of_tide():
    facts = Facts()
    for hour in range(0, 365 * 24, 6):
        facts.apply(forecast(hours(hour), {hours(hour + n): n % 3 for n in range(0, 48, 6)}))
        facts.expire(PORT, empty_plan(1), hours(hour))
    assert len(facts.tide.points) <= 22
    assert len(facts.tide.spans) <= 15


def test_a_sailed_call_expires_and_only_a_new_visit_brings_its_id_back():
    first = call("A", hours(1))
    facts = folded(first)
    leaving = Movement(origin="North", target="sea", start=hours(5), end=hours(6))
    plan = empty_plan(2, sailed=(Visit(call="A", berth="North", movements=(leaving,)),))
    facts.expire(PORT, plan, hours(29))
    assert "A" in facts.calls
    facts.expire(PORT, plan, hours(80))
    assert not facts.calls

    report = event("call.progress", hours(81), call="A", stage="left", at=hours(6))
    assert not any(facts.apply(echo) for echo in (first, report, call("A", hours(2), hours(81))))
    assert not facts.snapshot(PORT, hours(82)).calls

    assert facts.apply(event("call.updated", hours(83), call="A", eta=hours(100)))
    again = facts.snapshot(PORT, hours(83)).calls["A"]
    assert (again.eta, again.progress) == (hours(100), ())

    facts.expire(PORT, empty_plan(3), hours(24 * 60))
    assert facts == Facts()


def test_what_is_listed_or_still_ahead_never_expires():
    span = {"from": hours(24 * 90), "until": hours(24 * 91)}
    facts = folded(
        call("Held", hours(1)),
        call("Ahead", hours(24 * 90)),
        call("Lapsed", hours(1)),
        event("resource.closed", closure="dredging", resource="reach", **span),
        event("pilots.available", shift="day", start=hours(24 * 90), pilots=1),
        event("pilots.available", shift="day", start=START, pilots=1),
    )
    facts.expire(PORT, empty_plan(1, calls=(Visit(call="Held", berth="North", movements=()),)), hours(24 * 60))
    snapshot = facts.snapshot(PORT, hours(24 * 60))
    assert (list(snapshot.calls), len(snapshot.closures), len(snapshot.pilots)) == (["Ahead", "Held"], 1, 1)


def test_limits_refuse_only_what_would_add(monkeypatch):
    monkeypatch.setattr(facts_module, "MAX_CALLS", 2)
    monkeypatch.setattr(facts_module, "MAX_TIDE_POINTS", 3)
    facts = folded(call("A", START), forecast(START, {hours(n): 1 for n in range(3)}))
    assert facts.refusal(call("A", START), call("B", START), call("B", START)) is None
    assert "limit of 2 calls" in facts.refusal(call("B", START), call("C", START))
    assert facts.refusal(forecast(START, {START: 2, hours(2): 2})) is None
    assert "limit of 3 tide points" in facts.refusal(forecast(START, {hours(9): 2}))
