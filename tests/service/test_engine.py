"""When the engine replans and what it publishes, on a clock that the tests set."""

import random
from dataclasses import replace
from datetime import timedelta

import pytest

from connectors.errors import InputError, RunError
from daemon import engine as engine_module
from daemon.attempt import Outcome, Solver
from daemon.engine import Engine, solve_now, solve_once
from daemon.replay import Replay
from daemon.settings import Settings
from daemon.triggers import MAX_SINGLE_ANSWERS
from planner import planning
from planner.stop import ROLLING
from planner.validator.series import judge_series
from tests.service.scenes import PORT, START, assert_numbered, call, empty_plan, entry, event, forecast, hours


class Bench:
    def __init__(self):
        self.seconds = 0.0
        self.engine, self.solver = Engine(PORT, Settings(), lambda: self.seconds), Solver()

    @property
    def now(self):
        return START + timedelta(seconds=self.seconds)

    def receive(self, item):
        return self.engine.receive(item, self.now)

    def solve(self, *events):
        for item in events:
            self.receive(item)
        plan, published = solve_now(self.engine, self.solver, self.now)
        return plan if published else None


@pytest.fixture
def bench():
    return Bench()


def seconds_in(count):
    return START + timedelta(seconds=count)


def replayed(events, port=PORT, **settings):
    plans = [plan for plan, published in Replay(port, events, Settings(**settings)) if published]
    assert_numbered(plans)
    assert [faults for _, faults in judge_series(port, events, plans) if faults] == []
    assert "fallback" not in [plan.solve.status for plan in plans]
    return plans


def test_a_burst_waits_for_quiet_but_a_steady_stream_cannot_starve_planning(bench):
    assert bench.engine.due() is None
    dues = []
    for number in range(30):
        bench.seconds = 0.25 * number
        bench.receive(call(f"C{number}", hours(3)))
        dues.append(bench.engine.due())
    assert dues[:3] == [0.5, 0.75, 1]
    assert max(dues) == dues[-1] == 5


def test_only_news_that_bears_on_the_window_triggers(bench):
    bench.solve(first := call("A", hours(3)))
    assert not bench.receive(first)
    bench.seconds = 1
    for item in call("A", hours(3), bench.now), call("A", hours(9), hours(-1)), call("Far", hours(24.5)):
        assert bench.receive(item)
    bench.engine.tick(hours(0.4))
    assert bench.engine.due() is None

    bench.seconds = 1800
    bench.engine.tick(bench.now)
    assert bench.engine.due() is not None
    rolled = bench.solve()
    assert (rolled.trigger.kind, [change.call for change in rolled.changes]) == ("tick", ["Far"])
    assert [visit.call for visit in bench.solve(call("Far", hours(60), bench.now)).calls] == ["A"]


def test_a_call_with_only_a_distance_to_go_is_planned_when_it_nears_the_horizon(bench):
    bench.solve(event("call.updated", call="Far", distance_nm=600, max_speed_kn=20, handling_minutes=240))
    assert bench.engine.review_at == (START + timedelta(hours=30 - 24)).timestamp()


def test_a_trigger_that_changes_nothing_publishes_nothing_unless_an_operator_asked(bench):
    bench.solve(call("A", hours(3)))
    assert bench.solve(event("call.updated", call="A", imo="9074729")) is None
    asks = [event("replan.requested", operator=name, reason="why not") for name in ("one", "two")]
    answers = [bench.solve(*asks, *asks), bench.solve()]
    assert [(p.revision, p.trigger.kind, p.trigger.operator) for p in answers] == [
        (2, "manual", "one"),
        (3, "manual", "two"),
    ]
    assert bench.engine.due() is None


def test_a_flood_of_requests_shares_its_last_answer(bench):
    asks, answers = [event("replan.requested") for _ in range(200)], []
    for ask in asks:
        bench.receive(ask)
    while bench.engine.due() is not None:
        answers.append(
            bench.engine.finish(job := bench.engine.begin(START), Outcome(empty_plan(1, trigger=job.trigger)))
        )
    assert len(answers) == MAX_SINGLE_ANSWERS
    assert [name for plan in answers for name in plan.trigger.events] == [ask.id for ask in asks]


def test_events_during_a_solve_go_into_the_next(bench):
    bench.solve(call("A", hours(3)))
    bench.receive(call("B", hours(4)))
    job = bench.engine.begin(START)
    bench.receive(moved := call("B", hours(99)))
    assert bench.engine.due() is None
    assert len(bench.engine.finish(job, bench.solver.solve(job)).calls) == 2
    plan = bench.solve()
    assert (plan.trigger.events, len(plan.calls)) == ((moved.id,), 1)


def test_an_event_dated_ahead_is_held_within_limits(bench, monkeypatch):
    monkeypatch.setattr(engine_module, "MAX_HELD_EVENTS", 1)
    with pytest.raises(InputError, match="more than 31 days after"):
        bench.receive(call("Typo", hours(3), hours(24 * 365)))
    assert not bench.solve(call("A", hours(3), seconds_in(60))).calls
    with pytest.raises(InputError, match="limit of 1 such events"):
        bench.receive(call("B", hours(3), seconds_in(60)))
    bench.seconds = 60
    bench.engine.release(bench.now)
    assert bench.engine.due() == 60.5
    assert len(bench.solve().calls) == 1


def lose_the_calls(maker):
    def broken(*arguments, **settings):
        made = maker(*arguments, **settings)
        if isinstance(made, planning.Result):
            return replace(made, plan=made.plan.model_copy(update={"calls": ()}))
        return made.model_copy(update={"calls": ()})

    return broken


def run_out_of_memory(*_, **__):
    raise MemoryError


@pytest.mark.parametrize("broken", [lose_the_calls(planning.replan), run_out_of_memory])
def test_a_solver_that_fails_or_breaks_a_rule_gives_a_fallback_and_is_tried_again(bench, monkeypatch, broken):
    with monkeypatch.context() as patch:
        patch.setattr(planning, "replan", broken)
        plan = bench.solve(call("A", hours(3)))
    assert (plan.solve.status, len(plan.calls)) == ("fallback", 1)
    bench.seconds = 15
    bench.engine.tick(bench.now)
    assert bench.engine.due() is not None
    assert bench.solve().solve.status == "optimal"


def test_a_memory_that_trips_the_solver_costs_only_time(bench):
    bench.solve(call("A", hours(3)))
    bench.solver.memory = object()
    assert bench.solve(call("B", hours(3))).solve.status == "optimal"


def test_nothing_unchecked_goes_out_and_the_request_stays_owed(bench, monkeypatch):
    first = bench.solve(call("A", hours(3)))
    with monkeypatch.context() as patch:
        patch.setattr(planning, "replan", run_out_of_memory)
        patch.setattr(planning, "fallback_plan", lose_the_calls(planning.fallback_plan))
        with pytest.raises(RunError, match="the fallback rule broke a rule"):
            bench.solve(ask := event("replan.requested"))
    assert bench.engine.state.plan == first
    assert bench.engine.due() > 0.5
    assert bench.solve().trigger.events == (ask.id,)


def day():
    return [
        forecast(START, {START: 3, hours(48): 3}),
        call("A", hours(1)),
        call("B", hours(2), draught_m=12),
        call("C", hours(28), hours(0.5)),
        event("call.updated", hours(0.6), call="B", eta=hours(3)),
        event("replan.requested", hours(2)),
        event("call.updated", hours(7), call="C", eta=hours(12)),
    ]


def timeless(plans):
    return [plan.model_dump(exclude={"solve": {"seconds"}}) for plan in plans]


def test_a_replay_is_the_same_for_a_shuffled_log_with_repeats():
    events = day()
    plans = replayed(events)
    assert {plan.trigger.kind for plan in plans} == {"events", "manual", "tick"}
    assert (plans[0].at, plans[-1].at) == (START, hours(7))
    assert next(plan.at for plan in plans if "C" in [visit.call for visit in plan.calls]) == hours(4)
    assert entry(plans[-1], "C") < hours(28)

    jumbled = events * 2
    random.Random(1).shuffle(jumbled)
    assert timeless(replayed(jumbled)) == timeless(plans)


def test_a_cold_replay_reuses_nothing():
    warm, cold = replayed(day()), replayed(day(), cold=True)
    assert any(plan.solve.reused.columns for plan in warm)
    assert not any(plan.solve.reused.columns or plan.solve.reused.cuts for plan in cold)
    assert cold[0].cost == warm[0].cost


def test_a_replay_crosses_empty_years_in_a_few_solves():
    events = [call("A", hours(1)), call("B", hours(24 * 3650 + 2), hours(24 * 3650))]
    solves = list(Replay(PORT, events, Settings()))
    assert len(solves) < 12
    assert [visit.call for visit in solves[-1].plan.calls] == ["B"]


def test_solve_takes_the_events_up_to_its_time():
    plan = solve_once(PORT, day(), hours(0.55), ROLLING)
    assert (plan.revision, plan.at, entry(plan, "B") < hours(3)) == (1, hours(0.55), True)


def progress(name, stage, hour, place=None):
    return event("call.progress", hours(hour), call=name, stage=stage, place=place, at=hours(hour))


def test_two_vessels_reported_at_one_berth_are_named_in_a_conflict():
    calls = [call("A", hours(1)), call("B", hours(1))]
    plan = replayed([*calls, progress("A", "berthed", 2.5, "North"), progress("B", "berthed", 2.6, "North")])[-1]
    assert [sorted(conflict.calls) for conflict in plan.conflicts] == [["A", "B"]]


def test_a_vessel_that_overstays_is_planned_out_and_the_next_one_waits():
    only = {"berths": {"North": {}}}
    calls = [call("A", hours(1), etd=hours(5), max_overstay_hours=1, **only), call("B", hours(6), **only)]
    longer = event("call.updated", hours(3), call="A", handling_minutes=600)
    plan = replayed([*calls, progress("A", "berthed", 2, "North"), longer])[-1]
    assert entry(plan, "B") >= hours(11)
    assert next(visit for visit in plan.calls if visit.call == "A").movements[-1].start >= hours(12)


def test_progress_for_an_unknown_call_is_kept_until_its_details_come():
    plans = replayed([progress("A", "berthed", 0, "North"), call("A", hours(-1), hours(1))])
    assert [(visit.call, visit.berth) for visit in plans[-1].calls] == [("A", "North")]
    arriving, leaving = plans[-1].calls[0].movements
    assert (arriving.end, leaving.start >= hours(3)) == (START, True)


@pytest.mark.parametrize("evening", [hours(26 * 24 + 14), hours(243 * 24 + 14)], ids=["spring", "autumn"])
def test_shifts_keep_their_local_times_through_a_daylight_saving_night(evening):
    events = [call("A", hours(1, evening), evening), call("B", hours(14, evening), hours(3, evening))]
    plan = replayed(events)[-1]
    starts = [duty.start.astimezone(PORT.zone) for duty in plan.duties]
    assert {start.hour for start in starts} == {6, 18}
    assert len({start.utcoffset() for start in starts}) == 2
