"""What any program may do through Kafka without joining the daemons: send events, and read what they wrote."""

import threading
import zlib
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from typing import Any

from connectors.bus import Rejection, records
from connectors.bus.journal import log_lines, whole_lines
from connectors.bus.kafka import topics
from connectors.bus.kafka.cluster import PATIENCE_SECONDS, Cluster, abandon
from connectors.bus.kafka.inbox import Positions, addressee
from connectors.bus.kafka.lease import JOURNAL_MARK, decode_positions, joined, stored_slices
from connectors.errors import InputError
from connectors.wire import encode_event, refuse_large
from planner.events import Event
from planner.plan import Plan
from planner.port import Port

_SEND_AT_ONCE = 2000


class KafkaClient:
    def __init__(self, cluster: Cluster) -> None:
        self.cluster = cluster
        self._record_bytes: int | None = None
        self._producer: Any = None
        self._lock = threading.Lock()

    def record_bytes(self) -> int:
        if self._record_bytes is None:
            self._record_bytes = topics.prepare(self.cluster, topics.INPUTS)
        return self._record_bytes

    def ports(self) -> dict[str, Port | None]:
        with self.cluster.consumer(fetch_max_wait_ms=50) as consumer:
            return topics.announced_ports(self.cluster, consumer)

    def submit(self, port_id: str | None, events: Sequence[Event], received: datetime) -> None:
        """Each record is stamped with when it was received, as the log shows until the daemon has read it."""
        limit, sends = self.record_bytes(), []
        for event in events:
            value = encode_event(event)
            refuse_large(len(value))
            if not records.fits(value, limit):
                raise InputError(f"event {event.id} is above the broker's limit of {limit:,} bytes. Split it.")
            sends.append((topics.input_for(event.type), port_id or event.port, value))
        self.send(sends, round(received.timestamp() * 1000))

    def reject(self, port_id: str, rejection: Rejection) -> None:
        self.send([("rejected", port_id, records.rejection_value(port_id, rejection, self.record_bytes()))])

    def send(self, sends: Sequence[tuple[str, str | None, bytes]], timestamp_ms: int | None = None) -> None:
        """Topic, key and value of each record. Returns once every replica in sync has them all."""
        with self._lock:
            producer = self._producer = self._producer or self.cluster.producer()
        with self.cluster.errors():
            try:
                for start in range(0, len(sends), _SEND_AT_ONCE):
                    futures = [
                        producer.send(self.cluster.topic(topic), value, key and key.encode(), timestamp_ms=timestamp_ms)
                        for topic, key, value in sends[start : start + _SEND_AT_ONCE]
                    ]
                    for future in futures:
                        future.get(timeout=2 * PATIENCE_SECONDS)
            except Exception:
                # Some errors leave a producer of no further use.
                self._discard(producer)
                raise

    def plans(self, port_id: str, count: int) -> list[Plan]:
        values: list[bytes] = []
        whole: list[bytes] = []
        with self.cluster.consumer(fetch_max_wait_ms=50) as consumer:
            for run in topics.read_backwards(consumer, self.cluster.topic("plans"), port_id):
                values[:0] = run
                if len(whole := list(records.whole_plans(values))) >= count:
                    break
            has_state = bool(topics.partitions(consumer, self.cluster.topic("state")))
        if not whole and has_state:  # a plan can stand for longer than the topic keeps it
            slices = stored_slices(self.cluster, port_id)[1].get("plan")
            whole = [zlib.decompress(joined(slices))] if slices else []
        return list(records.readable_plans(whole[-count:]))

    def rejections(self, port_id: str, count: int) -> list[Rejection]:
        found: list[Rejection] = []
        with self.cluster.consumer(fetch_max_wait_ms=50) as consumer:
            for run in topics.read_backwards(consumer, self.cluster.topic("rejected"), port_id):
                found[:0] = records.readable_rejections(run)
                if len(found) >= count:
                    break
        return found[-count:]

    def recorded(self, port_id: str | None) -> Iterator[bytes]:
        """Without a port, which suits topics that no daemon has read yet, it is all the input."""
        positions: Positions = {}
        with self.cluster.consumer(fetch_max_wait_ms=50) as consumer:
            ports = topics.announced_ports(self.cluster, consumer)
            known = {*ports, port_id or ""}

            def journal(name: str) -> Iterator[bytes]:
                written = topics.read_all(consumer, self.cluster.topic("journal"))
                for line in whole_lines(record.value for record in written if record.key == name.encode()):
                    if line.startswith(JOURNAL_MARK):
                        for partition, offset in decode_positions(name, line.removeprefix(JOURNAL_MARK)).items():
                            positions[partition] = max(offset, positions.get(partition, 0))
                    elif positions:  # what comes before the first mark is the end of something that has expired
                        yield line

            def waiting() -> Iterator[tuple[bytes, datetime]]:
                for topic in map(self.cluster.topic, topics.INPUTS):
                    for record in topics.read_all(consumer, topic, positions):
                        named = addressee(record, known)
                        if port_id in (None, named) or (named is None and len(known) == 1):
                            yield record.value or b"", datetime.fromtimestamp(max(0, record.timestamp) / 1000, UTC)

            yield from log_lines(journal(port_id) if port_id else (), waiting(), ports.get(port_id or ""))

    def close(self) -> None:
        self._discard(self._producer)

    def _discard(self, producer: Any) -> None:
        if producer is not None:
            self._producer = None if self._producer is producer else self._producer
            abandon(producer)
