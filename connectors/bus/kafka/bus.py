"""The bus for many machines: Apache Kafka, with one transaction for each checkpoint."""

import threading
import time
from collections.abc import Callable, Sequence

import structlog

from connectors.bus import Rejection, UnreadableError, records
from connectors.bus.kafka import topics
from connectors.bus.kafka.client import KafkaClient
from connectors.bus.kafka.cluster import PATIENCE_SECONDS, Cluster
from connectors.bus.kafka.group import Group
from connectors.bus.kafka.inbox import Inbox
from connectors.bus.kafka.lease import KafkaLease
from connectors.errors import RunError
from planner.plan import Plan
from planner.port import Port

SESSION_SECONDS = 10
_RETRY_SECONDS = 1
_CLOSE_SECONDS = 2.5

log = structlog.get_logger()


class KafkaBus(KafkaClient):
    """It starts without a broker, and keeps trying for as long as there is none."""

    def __init__(self, cluster: Cluster, group_id: str | None = None, session_seconds: float = SESSION_SECONDS) -> None:
        super().__init__(cluster)
        self.failure: UnreadableError | None = None
        self._group_id, self._session_seconds = group_id or cluster.prefix, session_seconds
        self._closed = threading.Event()
        self._prepared = threading.Event()
        self._troubles: dict[str, str | None] = {"reader": f"Kafka at {cluster.servers} has not answered yet."}
        self._threads: list[threading.Thread] = []
        self._leases: dict[str, KafkaLease] = {}

    def start(self, ports: Sequence[Port]) -> None:
        self._ports = ports
        self._group = Group(self.cluster, self._group_id, (port.id for port in ports), self._session_seconds)
        self._inbox = Inbox(self.cluster, self._group)
        for name, work in ("reader", self._read), ("group", self._attend):
            self._threads.append(threading.Thread(target=self._persist, args=(name, work), name=name, daemon=True))
            self._threads[-1].start()

    def granted(self, port_id: str) -> bool:
        return port_id in self._group.offer.held

    def open(self, port_id: str) -> KafkaLease:
        if (last := self._leases.pop(port_id, None)) is not None and last.failed:
            # If it was fenced off, the next heartbeats will say so. Opening at once would fence off the new owner.
            self._closed.wait(2 * self._group.heartbeat_seconds + 0.5)
        if not self._group.settled.wait(PATIENCE_SECONDS) or not self.granted(port_id) or self._closed.is_set():
            raise RunError(f"the consumer group {self._group_id} has not confirmed that the port is this daemon's.")
        lease = self._leases[port_id] = KafkaLease(self.cluster, self._inbox, port_id, self.record_bytes())
        return lease

    def record_bytes(self) -> int:
        self._refuse_while_away()
        return super().record_bytes()

    def plans(self, port_id: str, count: int) -> list[Plan]:
        self._refuse_while_away()
        return super().plans(port_id, count)

    def rejections(self, port_id: str, count: int) -> list[Rejection]:
        self._refuse_while_away()
        return super().rejections(port_id, count)

    def _refuse_while_away(self) -> None:
        """So that whoever asks hears at once, and not after a time-out."""
        if (trouble := self._troubles["reader"]) is not None:
            raise RunError(trouble)

    def trouble(self) -> str | None:
        joining = None if self._group.all_ports else f"the daemon has not joined the group {self._group_id} yet."
        return self._troubles["reader"] or self._troubles.get("group") or joining

    def close(self) -> None:
        self._closed.set()
        deadline = time.monotonic() + _CLOSE_SECONDS
        for thread in reversed(self._threads):
            thread.join(max(0, deadline - time.monotonic()))
        super().close()

    def _read(self) -> None:
        self._record_bytes = limit = topics.prepare(self.cluster, topics.ALL)
        if not self._prepared.is_set():
            files = ((port.id, port.model_dump_json(exclude_defaults=True).encode()) for port in self._ports)
            self.send([("ports", port_id, file if records.fits(file, limit) else b"{}") for port_id, file in files])
        self._inbox.read(self._closed, self._answered)

    def _answered(self) -> None:
        self._report("reader", None)
        self._prepared.set()

    def _attend(self) -> None:
        if self._prepared.wait(0.1):
            self._group.attend(self._closed, lambda: self._report("group", None))

    def _persist(self, name: str, work: Callable[[], None]) -> None:
        while not self._closed.is_set():
            try:
                work()
            except Exception as error:
                self.failure = error if isinstance(error, UnreadableError) else self.failure
                self._report(name, str(error) if isinstance(error, RunError) else f"Kafka client: {error!r}")
                self._closed.wait(_RETRY_SECONDS)

    def _report(self, name: str, trouble: str | None) -> None:
        if trouble == self._troubles.get(name) or self._closed.is_set():
            return
        self._troubles[name] = trouble
        if trouble is None and name == "group":
            log.info("group joined", group=self._group_id)
        elif trouble is None:
            log.info("Kafka answers", servers=self.cluster.servers)
        else:
            log.error("Kafka is away", problem=trouble)
