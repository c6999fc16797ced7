"""A port's thread: it stands by until the bus grants the port, keeps watch, and begins again after a fault."""

import contextlib
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from datetime import datetime

import structlog

from connectors.bus import Bus, TakenOverError, UnreadableError
from connectors.errors import RunError
from daemon.attempt import Job, Outcome
from daemon.metrics import Metrics
from daemon.settings import Settings
from daemon.solver_process import SolverProcess
from daemon.watch import Watch
from planner.port import Port

_STANDBY_SECONDS = 0.05
_LONGEST_PAUSE_SECONDS = 4

log = structlog.get_logger()


class _BackgroundSolver(SolverProcess):
    def begin(self, job: Job) -> Future[Outcome]:
        future: Future[Outcome] = Future()

        def solve() -> None:
            try:
                future.set_result(self.solve(job))
            except Exception as error:
                future.set_exception(error)

        # Not an executor: the interpreter waits for those threads at exit.
        threading.Thread(target=solve, name=f"solve {job.port.id}", daemon=True).start()
        return future


class Station(threading.Thread):
    def __init__(
        self,
        port: Port,
        bus: Bus,
        *,
        settings: Settings,
        clock: Callable[[], datetime],
        metrics: Metrics,
        stopping: threading.Event,
        notify: Callable[[str], None],
        niceness: int,
    ) -> None:
        super().__init__(name=f"port {port.id}", daemon=True)
        self.port = port
        self.watch: Watch | None = None
        self.failure: UnreadableError | None = None
        self._bus, self._settings, self._clock, self._metrics = bus, settings, clock, metrics
        self._stopping, self._notify, self._niceness = stopping, notify, niceness
        self._problem: str | None = None
        self._faults = 0  # since the last checkpoint that held
        self._log = log.bind(port=port.id)

    def not_ready(self) -> str | None:
        if (watch := self.watch) is not None:
            return self._problem or watch.problem
        return (self._problem or "its state is being loaded") if self._bus.granted(self.port.id) else None

    def run(self) -> None:
        while not self._stopping.is_set():
            if not self._bus.granted(self.port.id):
                self._stopping.wait(_STANDBY_SECONDS)
                continue
            try:
                self._keep_watch()
            except UnreadableError as error:
                self.failure = error
                self._stopping.set()
            except TakenOverError as error:
                self._log.warning("watch ended", reason=str(error))
            except Exception as error:
                if self._stopping.is_set() or not self._bus.granted(self.port.id):
                    self._log.info("watch ended")
                    continue
                self._faults += 1
                self._problem = str(error) if isinstance(error, RunError) else repr(error)
                self._metrics.failures.labels(self.port.id).inc()
                self._log.error("watch broken off", problem=self._problem, exc_info=not isinstance(error, RunError))
                self._stopping.wait(min(0.25 * 2 ** min(self._faults, 10), _LONGEST_PAUSE_SECONDS))

    def _keep_watch(self) -> None:
        solver = _BackgroundSolver(self._settings.solver_timeout_seconds, niceness=self._niceness)
        with contextlib.ExitStack() as stack:
            stack.callback(solver.close)
            with contextlib.suppress(OSError):  # the first solve tries again, and falls back
                solver.start()
            lease = stack.enter_context(contextlib.closing(self._bus.open(self.port.id)))
            stack.callback(setattr, self, "watch", None)
            self.watch = watch = Watch(
                self.port,
                lease,
                solver,
                settings=self._settings,
                clock=self._clock,
                timer=time.monotonic,
                metrics=self._metrics,
            )
            self._log.info("watch begun", revision=watch.published.revision if watch.published else 0)
            if self._problem is not None:
                watch.checkpoint()  # shows whether the fault has passed
                self._problem = None
            self._notify(self.port.id)
            while not self._stopping.is_set() and self._bus.granted(self.port.id):
                if watch.step():
                    self._faults = 0
                    self._notify(self.port.id)
            # Only a saving of time for the next owner, who may have fenced this one off already.
            with contextlib.suppress(RunError):
                watch.checkpoint(last=True)
            self._log.info("watch ended")
