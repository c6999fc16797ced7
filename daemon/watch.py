"""One daemon's watch over one port: from taking over its stored state until the lease ends."""

import hashlib
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from datetime import datetime, timedelta
from typing import Protocol

import structlog

from connectors.bus import Checkpoint, Delivery, Lease, Rejection, journal
from connectors.errors import InputError
from connectors.wire import decode_event
from daemon import stored
from daemon.attempt import Job, Outcome
from daemon.engine import Engine
from daemon.metrics import Metrics
from daemon.settings import Settings
from planner.events import Event
from planner.plan import Plan
from planner.port import Port
from planner.snapshot import Snapshot

_LONGEST_WAIT_SECONDS = 0.2
_SOLVING_WAIT_SECONDS = 0.02
_IDLE_CHECKPOINT_SECONDS = 60
_MEMORY_BYTES_A_SECOND = 50_000  # a large memory is stored less often
_MAX_UNSAVED_BYTES = 4 << 20
_CLOCK_SLACK = timedelta(seconds=5)
_INSTANT = timedelta(microseconds=1)

log = structlog.get_logger()


class Solving(Protocol):
    """A solver that works beside the watch."""

    memory: bytes | None

    def begin(self, job: Job) -> Future[Outcome]: ...


class Watch:
    """One thread calls `step`. Any may call `tick`, `snapshot` and `refusal`."""

    def __init__(
        self,
        port: Port,
        lease: Lease,
        solver: Solving,
        *,
        settings: Settings,
        clock: Callable[[], datetime],
        timer: Callable[[], float],
        metrics: Metrics,
    ) -> None:
        parts = lease.state()
        self.engine = Engine(port, settings, timer, stored.restore(port.id, parts))
        self.lease = lease
        self.published = self.engine.state.plan  # the last revision known to be committed
        self.problem: str | None = None  # why the last solve gave no plan
        self.solved_at = self._saved_at = timer()
        self._port, self._solver, self._settings = port, solver, settings
        self._clock, self._timer, self._metrics = clock, timer, metrics
        self._lock = threading.Lock()
        self._solve: tuple[Job, Future[Outcome], float] | None = None
        self._unsaved = Checkpoint()
        self._unsaved_bytes = 0
        self._clock_is_behind = False
        self._log = log.bind(port=port.id)
        # The memory is only of use for the port file that it was made with.
        self._port_digest = hashlib.blake2b(port.model_dump_json().encode(), digest_size=8).digest()
        memory = parts.get(stored.MEMORY, b"")
        if solver.memory is None and memory.startswith(self._port_digest):
            solver.memory = memory.removeprefix(self._port_digest)
        self._saved_memory, self._memory_saved_at = solver.memory, -float("inf")

    def step(self, *, patient: bool = True) -> bool:
        """Take in what has arrived, and begin or finish a solve. True if that ended in a checkpoint."""
        deliveries = self.lease.poll(self._wait_seconds() if patient else 0)
        with self._lock:
            self._take_in(deliveries)
            self.engine.release(self._now())
            solved = self._solve is not None and self._solve[1].done()
            if solved:
                self._finish()
            elif (due := self.engine.due()) is not None and due <= self._timer() and self.lease.caught_up():
                job = self.engine.begin(self._now())
                self._solve = job, self._solver.begin(job), self._timer()
        unsaved = self._unsaved.journal or self._unsaved.rejections
        pause_seconds = self._settings.checkpoint_seconds if unsaved else _IDLE_CHECKPOINT_SECONDS
        if solved or self._unsaved_bytes > _MAX_UNSAVED_BYTES or self._timer() >= self._saved_at + pause_seconds:
            self.checkpoint()
            return True
        return False

    def tick(self) -> None:
        with self._lock:
            self.engine.tick(self._now())

    def snapshot(self, trial: Sequence[Event] = ()) -> Snapshot:
        with self._lock:
            facts, now = self.engine.state.facts.copy(), self._now()
        for event in trial:
            facts.apply(event)
        return facts.snapshot(self._port, now)

    def refusal(self, events: Sequence[Event]) -> str | None:
        with self._lock:
            return self.engine.state.facts.refusal(*events)

    def checkpoint(self, *, last: bool = False) -> None:
        """State, outputs and the position in the input, at once."""
        checkpoint, self._unsaved, self._unsaved_bytes = self._unsaved, Checkpoint(), 0
        with self._lock:
            checkpoint.state = stored.changed_parts(self.engine.state, new_plan=checkpoint.plan is not None)
        memory = self._solver.memory
        pause_seconds = 0 if last else len(memory or b"") // _MEMORY_BYTES_A_SECOND
        if memory is not self._saved_memory and self._timer() >= self._memory_saved_at + pause_seconds:
            checkpoint.state[stored.MEMORY] = memory and self._port_digest + memory
            self._saved_memory, self._memory_saved_at = memory, self._timer()
        self.lease.commit(checkpoint)
        self._saved_at = self._timer()
        self._metrics.rejects.labels(self._port.id).inc(len(checkpoint.rejections))
        for rejection in checkpoint.rejections[:10]:
            self._log.warning("event rejected", origin=rejection.origin, reason=rejection.reason)
        if len(checkpoint.rejections) > 10:
            self._log.warning("more events rejected", count=len(checkpoint.rejections) - 10)
        if checkpoint.plan is not None:
            self._announce(checkpoint.plan)

    def _wait_seconds(self) -> float:
        if self._solve is not None:
            return _SOLVING_WAIT_SECONDS
        due = self.engine.due() if self.lease.caught_up() else None
        return _LONGEST_WAIT_SECONDS if due is None else min(_LONGEST_WAIT_SECONDS, max(0, due - self._timer()))

    def _now(self) -> datetime:
        """Always later than the last time, so that the journal orders events and solves, whatever the clock does."""
        state, now = self.engine.state, self._clock()
        behind = state.clock is not None and now < state.clock - _CLOCK_SLACK
        if behind and not self._clock_is_behind:
            self._log.warning("the clock has stepped back", clock=now.isoformat(), planning_at=str(state.clock))
        self._clock_is_behind = behind
        state.clock = now if state.clock is None else max(now, state.clock + _INSTANT)
        return state.clock

    def _take_in(self, deliveries: Sequence[Delivery]) -> None:
        if not deliveries:
            return
        now, taken, repeats = self._now(), 0, 0
        for payload, origin, refusal in deliveries:
            self._unsaved_bytes += len(payload)
            try:
                if refusal is not None:
                    raise InputError(refusal)
                event = decode_event(payload, self._port)
                if self.engine.receive(event, now):
                    self._unsaved.journal.append(journal.event_line(event, now))
                    taken += 1
                else:
                    repeats += 1
            except InputError as error:
                self._unsaved.rejections.append(Rejection(now, origin, str(error), payload))
            except Exception as error:
                # Left to rise, it would meet the same record after every restart and stop the port for good.
                self._log.exception("an event could not be taken in", origin=origin)
                reason = f"Roadstead failed on this event: {type(error).__name__}. Report it as a bug."
                self._unsaved.rejections.append(Rejection(now, origin, reason, payload))
        self._metrics.events.labels(self._port.id).inc(taken)
        self._metrics.repeats.labels(self._port.id).inc(repeats)

    def _finish(self) -> None:
        assert self._solve is not None
        (job, future, began), self._solve = self._solve, None
        outcome = future.result()
        self._unsaved.plan = self.engine.finish(job, outcome)
        self._metrics.solve.labels(self._port.id).observe(self._timer() - began)
        if outcome.plan is None:
            self.problem = f"no valid plan could be made: {'; '.join(outcome.problems)}"
            self._metrics.failures.labels(self._port.id).inc()
            return
        self.problem, self.solved_at = None, self._timer()
        self._unsaved.journal.append(journal.solve_line(job.snapshot.at))
        self._metrics.fallbacks.labels(self._port.id).inc(outcome.plan.solve.status == "fallback")

    def _announce(self, plan: Plan) -> None:
        self.published = plan
        self._metrics.plans.labels(self._port.id).inc()
        if self.engine.waiting_since is not None:
            self._metrics.latency.labels(self._port.id).observe(self._timer() - self.engine.waiting_since)
        self._log.info(
            "plan published",
            revision=plan.revision,
            trigger=plan.trigger.kind,
            status=plan.solve.status,
            cost=round(plan.cost.total, 2),
            calls=len(plan.calls),
            unserved=len(plan.unserved),
            changes=len(plan.changes),
            conflicts=len(plan.conflicts),
            seconds=round(plan.solve.seconds, 2),
        )
