"""One port's rolling horizon. `run`, `replay` and `solve` differ only in where its events and its time come from."""

import heapq
import math
from collections.abc import Callable, Iterable
from datetime import datetime

from connectors.bus import refuse_far_ahead
from connectors.errors import InputError, RunError
from daemon.attempt import Job, Outcome, Solver
from daemon.settings import Settings
from daemon.state import Held, State
from daemon.triggers import Debounce, Owed
from planner import events as ev
from planner.facts import first_deliveries
from planner.plan import Plan
from planner.port import Port
from planner.stop import Stop

MAX_HELD_EVENTS = 10_000
MAX_HELD_POINTS = 500_000
REVIEW_SECONDS = 3600
RETRY_SECONDS = 5


class Engine:
    """Does no I/O and starts no solve: it hands out a job, and takes its outcome back. `timer` paces the debounce."""

    def __init__(self, port: Port, settings: Settings, timer: Callable[[], float], state: State | None = None) -> None:
        self.port = port
        self.state = state or State()
        self.review_at = math.inf  # Unix seconds: until then, time alone cannot change the plan
        self.waiting_since: float | None = None  # by the timer: the oldest event that the running solve answers
        self._settings = settings
        self._timer = timer
        self._debounce = Debounce(settings.quiet_seconds, settings.longest_delay_seconds)
        self._not_before = -math.inf
        self._setbacks = 0
        self._listed = _listed(self.state.plan)
        self._held_points = sum(_points(held.event) for held in self.state.held)
        if self.state.plan is not None:
            # Time has passed since it was made, and the port file may have changed.
            self.state.owed.review = "start"

    def receive(self, event: ev.Event, now: datetime) -> bool:
        """Apply an event, or hold it until its time. False for a repeat; InputError if it is refused."""
        state = self.state
        seen = state.seen_requests if isinstance(event, ev.ReplanRequested) else state.seen
        if event in seen:
            return False
        if refusal := state.facts.refusal(event):
            raise InputError(refusal)
        if event.time <= now:
            self._apply(event, now)
        else:
            refuse_far_ahead(event, now)
            if len(state.held) >= MAX_HELD_EVENTS or self._held_points + _points(event) > MAX_HELD_POINTS:
                raise InputError(
                    f"event {event.id} is dated ahead, and the limit of {MAX_HELD_EVENTS:,} such events or "
                    f"{MAX_HELD_POINTS:,} such tide points is reached. Send it when its time has come."
                )
            heapq.heappush(state.held, Held.of(event))
            self._held_points += _points(event)
            state.held_touched = True
        seen.add(event)
        return True

    def release(self, now: datetime) -> None:
        """Apply the held events whose time has come."""
        while self.state.held and self.state.held[0].time <= now:
            event = heapq.heappop(self.state.held).event
            self._held_points -= _points(event)
            self.state.held_touched = True
            self._apply(event, now)

    def tick(self, now: datetime) -> None:
        """Roll the window, if it has moved over anything."""
        if now.timestamp() >= self.review_at and self.state.answering is None:
            self.state.owed.review = self.state.owed.review or "tick"

    def due(self) -> float | None:
        """When, by the timer, the next solve should begin. None while one runs, or if none is owed."""
        if self.state.answering is not None or not self.state.owed:
            return None
        debounced = self._debounce.due
        return max(self._not_before, -math.inf if debounced is None else debounced)

    def begin(self, now: datetime) -> Job:
        state = self.state
        self.release(now)
        if state.plan is not None:
            state.facts.expire(self.port, state.plan, now)
        state.answering = state.owed.take()
        self.waiting_since = self._debounce.first
        self._debounce.clear()
        snapshot = state.facts.snapshot(self.port, now)
        settings = self._settings
        return Job(self.port, snapshot, state.plan, state.answering.trigger(), settings.stop, settings.cold)

    def finish(self, job: Job, outcome: Outcome) -> Plan | None:
        """The plan to publish, if there is one. Without a valid plan, the solve stays owed."""
        state, plan = self.state, outcome.plan
        answered, state.answering = state.answering or Owed(), None
        for problem in outcome.problems:
            from daemon.logs import logger  # loading it takes as long as a small solve

            logger().error("solve went wrong", port=self.port.id, at=job.snapshot.at.isoformat(), problem=problem)
        self._setbacks = self._setbacks + 1 if plan is None or _is_fallback(plan) else 0
        retry_seconds = min(RETRY_SECONDS * 2 ** min(self._setbacks, 10), REVIEW_SECONDS)
        if plan is None:
            state.owed = answered.then(state.owed)
            self._not_before = self._timer() + min(retry_seconds, 60)
            return None
        worth_it = outcome.differs or bool(answered.requests) or _is_fallback(plan) != _is_fallback(state.plan)
        if worth_it:
            state.plan, self._listed = plan, _listed(plan)
        now = job.snapshot.at.timestamp()
        self.review_at = min((seconds for seconds in self._turning_points(plan) if seconds > now), default=math.inf)
        if self._setbacks:
            self.review_at = min(self.review_at, now + retry_seconds)
        return plan if worth_it else None

    def _apply(self, event: ev.Event, now: datetime) -> None:
        changed = self.state.facts.apply(event)
        if self.state.plan is None or isinstance(event, ev.ReplanRequested) or (changed and self._matters(event, now)):
            self.state.owed.note(event)
            self._debounce.touch(self._timer())

    def _matters(self, event: ev.Event, now: datetime) -> bool:
        """All that changes a fact does, but for news of a call that is still beyond the horizon."""
        if not isinstance(event.data, ev.CallName) or event.data.call in self._listed:
            return True
        call = event.data.call
        enters = self._enters_window(call)
        if enters is None or enters <= now.timestamp() or self.state.facts.reports(call):
            return True
        self.review_at = min(self.review_at, enters)
        # The running solve may list the call, though the last plan does not.
        return self.state.answering is not None

    def _enters_window(self, call: str) -> float | None:
        eta = self.state.facts.eta(call)
        return None if eta is None else eta.timestamp() - self.port.planning.horizon_hours * 3600

    def _turning_points(self, plan: Plan) -> Iterable[float]:
        """When time alone can change the plan. The hourly review is for whatever the others miss."""
        facts, step_seconds = self.state.facts, self.port.step_minutes * 60
        yield from filter(None, map(self._enters_window, facts.calls))
        yield from (report.at.timestamp() for call in facts.calls for report in facts.reports(call))
        yield from (visit.movements[-1].end.timestamp() for visit in plan.calls if visit.movements)
        yield from (lapses + step_seconds for item in plan.unserved if (lapses := facts.lapses(self.port, item.call)))
        if facts.tide_issued is not None:
            yield facts.tide_issued + self.port.planning.stale_forecast_hours * 3600 + 1
        if plan.calls or plan.unserved:
            yield plan.at.timestamp() + REVIEW_SECONDS


def _listed(plan: Plan | None) -> set[str]:
    if plan is None:
        return set()
    named = {call for notice in plan.warnings for call in notice.calls}
    return named | {visit.call for visit in plan.calls + plan.sailed} | {item.call for item in plan.unserved}


def _is_fallback(plan: Plan | None) -> bool:
    return plan is not None and plan.solve.status == "fallback"


def _points(event: ev.Event) -> int:
    return len(event.data.points) if isinstance(event, ev.TideForecast) else 0


def solve_now(engine: Engine, solver: Solver, now: datetime) -> tuple[Plan, bool]:
    """Solve in this process: the plan, and whether it is a new revision."""
    job = engine.begin(now)
    outcome = solver.solve(job)
    published = engine.finish(job, outcome)
    if outcome.plan is None:
        raise RunError(f"no valid plan for {now:%Y-%m-%dT%H:%M:%SZ}: {'; '.join(outcome.problems)}")
    return outcome.plan, published is not None


def solve_once(port: Port, events: Iterable[ev.Event], at: datetime, stop: Stop) -> Plan:
    """One checked plan from the events dated up to `at`."""
    engine = Engine(port, Settings(stop=stop), timer=at.timestamp)
    for event in first_deliveries(events):
        if event.time <= at:
            engine.receive(event, at)
    engine.state.owed = Owed(review="start")
    return solve_now(engine, Solver(), at)[0]
