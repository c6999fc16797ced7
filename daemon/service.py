"""The running daemon: a station for each port, the scheduler, and the desk that HTTP and the console ask."""

import threading
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import UTC, datetime
from typing import Self

import structlog
from apscheduler.executors.pool import ThreadPoolExecutor
from apscheduler.schedulers.background import BackgroundScheduler

from connectors.bus import Bus, Rejection, refuse_far_ahead
from connectors.errors import InputError, RunError
from daemon.history import History
from daemon.metrics import Metrics
from daemon.settings import Settings
from daemon.station import Station
from planner.events import Event
from planner.plan import Plan
from planner.port import Port
from planner.snapshot import Snapshot

MAX_LAG_EVENTS = 500_000
_STOP_SECONDS = 4

log = structlog.get_logger()


def wall_clock() -> datetime:
    return datetime.now(UTC)


class Service:
    """Implements `Desk` between `with` and its end, which also closes the bus."""

    def __init__(
        self,
        ports: Sequence[Port],
        bus: Bus,
        settings: Settings | None = None,
        clock: Callable[[], datetime] = wall_clock,
    ) -> None:
        self.stopping = threading.Event()
        self._ports = {port.id: port for port in ports}
        self._bus, self._clock = bus, clock
        self._settings = settings or Settings()
        self._metrics = Metrics()
        self._listeners: list[Callable[[str], None]] = []
        self._history = {port.id: History(bus, port.id) for port in ports}
        self._stations = {
            port.id: Station(
                port,
                bus,
                settings=self._settings,
                clock=clock,
                metrics=self._metrics,
                stopping=self.stopping,
                notify=self._notify,
                # Many busy solvers must not starve the one process that reads for them all.
                niceness=5 if len(ports) > 2 else 0,
            )
            for port in ports
        }
        self._scheduler = BackgroundScheduler(
            timezone=UTC,
            executors={"default": ThreadPoolExecutor(4), "tick": ThreadPoolExecutor(1)},
            job_defaults={"coalesce": True, "misfire_grace_time": None},
        )

    def __enter__(self) -> Self:
        self._bus.start(list(self._ports.values()))
        for port_id, station in self._stations.items():
            self._metrics.add_port(port_id)
            station.start()
        self._scheduler.add_job(self._tick, "interval", seconds=self._settings.tick_seconds, executor="tick")
        self._scheduler.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stopping.set()
        self._scheduler.shutdown(wait=False)
        deadline = time.monotonic() + _STOP_SECONDS
        for station in self._stations.values():
            station.join(max(0, deadline - time.monotonic()))
        self._bus.close()

    def failure(self) -> RunError | None:
        """Why the daemon cannot go on, if it cannot."""
        return next((station.failure for station in self._stations.values() if station.failure), self._bus.failure)

    @property
    def ports(self) -> Mapping[str, Port]:
        return self._ports

    def now(self) -> datetime:
        return self._clock()

    def owns(self, port_id: str) -> bool:
        return self._stations[port_id].watch is not None

    def every(self, seconds: float, job: Callable[[], object], name: str) -> None:
        self._scheduler.add_job(job, "interval", seconds=seconds, name=name, next_run_time=wall_clock())

    def submit(self, port_id: str, events: Sequence[Event]) -> None:
        now, watch = self.now(), self._stations[port_id].watch
        for event in events:
            if event.port not in (None, port_id):
                raise InputError(f'event {event.id}: port "{event.port}" is not this port, "{port_id}". Correct it.')
            refuse_far_ahead(event, now)
        if watch is not None:
            if refusal := watch.refusal(events):
                raise InputError(refusal)
            if watch.lease.lag() > MAX_LAG_EVENTS:
                raise RunError(f"more than {MAX_LAG_EVENTS:,} events wait to be read. Send these again in a minute.")
        self._bus.submit(port_id, events, now)

    def reject(self, port_id: str, rejection: Rejection) -> None:
        self._metrics.rejects.labels(port_id).inc()
        log.warning("event rejected", port=port_id, origin=rejection.origin, reason=rejection.reason)
        try:
            self._bus.reject(port_id, rejection)
        except RunError as error:  # the sender is told of its own mistake all the same
            log.warning("rejection not stored", port=port_id, problem=str(error))
        self._notify(port_id)

    def plan(self, port_id: str) -> Plan | None:
        watch = self._stations[port_id].watch
        return self._history[port_id].latest() if watch is None else watch.published

    def revisions(self, port_id: str) -> Sequence[Plan]:
        return self._history[port_id].revisions(self.plan(port_id))

    def snapshot(self, port_id: str, trial: Sequence[Event] = ()) -> Snapshot | None:
        watch = self._stations[port_id].watch
        return None if watch is None else watch.snapshot(trial)

    def rejections(self, port_id: str) -> Sequence[Rejection]:
        return self._history[port_id].rejections()

    def recorded(self, port_id: str) -> Iterable[bytes]:
        return self._bus.recorded(port_id)

    def subscribe(self, listener: Callable[[str], None]) -> Callable[[], None]:
        self._listeners.append(listener)
        return lambda: self._listeners.remove(listener)

    def not_ready(self) -> str | None:
        if self.stopping.is_set():
            return "the daemon is stopping"
        problems = (f"port {name}: {why}" for name, station in self._stations.items() if (why := station.not_ready()))
        return self._bus.trouble() or next(problems, None)

    def metrics(self) -> bytes:
        metrics = self._metrics
        metrics.ready.set(self.not_ready() is None)
        for port_id, station in self._stations.items():
            watch = station.watch
            metrics.owned.labels(port_id).set(watch is not None)
            metrics.lag.labels(port_id).set(watch.lease.lag() if watch else 0)
            metrics.held.labels(port_id).set(len(watch.engine.state.held) if watch else 0)
            plan, solved_at = (watch.published, watch.solved_at) if watch else (None, 0)
            metrics.describe(port_id, plan, self.now().timestamp(), solved_at)
        return metrics.text()

    def _tick(self) -> None:
        for station in self._stations.values():
            if (watch := station.watch) is not None:
                watch.tick()

    def _notify(self, port_id: str) -> None:
        watch = self._stations[port_id].watch
        self._history[port_id].note(watch.published if watch else None)
        for listener in list(self._listeners):
            try:
                listener(port_id)
            except Exception:
                log.exception("a listener failed", port=port_id)
