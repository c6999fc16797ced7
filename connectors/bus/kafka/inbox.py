"""Reading the input topics. One consumer reads every partition, and each port keeps its own place in them."""

import threading
import time
from collections import deque
from collections.abc import Callable, Collection, Sequence
from typing import Any, NamedTuple

from kafka import TopicPartition

from connectors.bus import Delivery
from connectors.bus.kafka import topics
from connectors.bus.kafka.cluster import Cluster
from connectors.bus.kafka.group import Group
from connectors.errors import InputError, RunError
from connectors.text import shown
from connectors.wire import MAX_EVENT_BYTES, parse_json

Positions = dict[TopicPartition, int]  # the next offset to read

_SURVEY_SECONDS = 1
_QUEUE_RECORDS = 2000
_QUEUE_BYTES = 32 << 20
_STALL_SECONDS = 2


def addressee(record: Any, known: Collection[str]) -> str | None:
    """The port that a record names. A key that is no port's id gives way to the event's own `port`."""
    key = record.key.decode(errors="replace") if record.key else None
    if key in known or not record.value or len(record.value) > MAX_EVENT_BYTES:
        return key
    try:
        document = parse_json(record.value)
    except InputError:
        return key
    named = document.get("port") if isinstance(document, dict) else None
    return key if named is None else str(named)


class _Batch(NamedTuple):
    deliveries: list[Delivery]
    size_bytes: int
    positions: Positions


class Feed:
    """One port's share of the input, on its way from the reader's thread to the port's."""

    def __init__(self, port_id: str, positions: Positions, backlog_ends: Positions) -> None:
        self.port_id = port_id
        self.delivered = dict(positions)
        self.queued = dict(positions)
        self.full_since: float | None = None
        self._unread = 0  # records of any port that the reader has yet to reach
        self._overtaken = False
        self._backlog_ends = backlog_ends
        self._batches: deque[_Batch] = deque()
        self._records = self._bytes = 0
        self._arrival = threading.Condition()

    def put(self, deliveries: list[Delivery], reached: Positions) -> None:
        moved = {partition: end for partition, end in reached.items() if end > self.queued.get(partition, 0)}
        if not moved:
            return
        self.queued |= moved
        batch = _Batch(deliveries, sum(len(delivery.payload) for delivery in deliveries), moved)
        with self._arrival:
            if self._batches and not deliveries:
                self._batches[-1].positions.update(moved)
                return
            self._batches.append(batch)
            self._count(batch, 1)
            if deliveries or self._backlog_ends:
                self._arrival.notify()

    def take(self, seconds: float) -> list[Delivery]:
        if self._overtaken:
            raise RunError("an input topic ends before the place that was reached in it: it has been made anew.")
        deliveries: list[Delivery] = []
        with self._arrival:
            if not self._records:
                self._arrival.wait(seconds)
            while self._batches and len(deliveries) < 500:
                batch = self._batches.popleft()
                self._count(batch, -1)
                deliveries += batch.deliveries
                self.delivered |= batch.positions
        return deliveries

    def compare(self, ends: Positions) -> None:
        self._unread = sum(max(0, end - self.queued.get(partition, 0)) for partition, end in ends.items())
        self._overtaken |= any(ends.get(partition, 0) < offset for partition, offset in self.queued.items())

    def lag(self) -> int:
        return self._records + self._unread

    def caught_up(self) -> bool:
        self._backlog_ends = {p: end for p, end in self._backlog_ends.items() if self.delivered.get(p, 0) < end}
        return not self._backlog_ends

    def _count(self, batch: _Batch, sign: int) -> None:
        self._records += sign * len(batch.deliveries)
        self._bytes += sign * batch.size_bytes
        full = self._records > _QUEUE_RECORDS or self._bytes > _QUEUE_BYTES
        self.full_since = (self.full_since or time.monotonic()) if full else None


class Inbox:
    def __init__(self, cluster: Cluster, group: Group) -> None:
        self.feeds: dict[str, Feed] = {}
        self._cluster, self._group = cluster, group
        self._announced: Collection[str] = ()

    def read(self, closed: threading.Event, answered: Callable[[], None]) -> None:
        """Feed the open ports until closed. `answered` is called each time that the brokers are found well."""
        with self._cluster.consumer(fetch_max_wait_ms=250) as consumer, self._cluster.consumer() as surveyor:
            inputs: list[TopicPartition] = []
            reading: list[Feed] = []
            announcements, surveyed_at = None, 0.0
            while not closed.is_set():
                now = time.monotonic()
                if now > surveyed_at + _SURVEY_SECONDS:
                    found = input_partitions(self._cluster, surveyor)
                    ports = TopicPartition(self._cluster.topic("ports"), 0)
                    ends, surveyed_at = surveyor.end_offsets([*found, ports], timeout_ms=5000), now
                    if announcements != (announcements := ends.pop(ports)):
                        self._announced = topics.announced_ports(self._cluster, surveyor).keys()
                    if found != inputs:
                        inputs, reading = found, []
                    for feed in list(self.feeds.values()):
                        feed.compare(ends)
                    answered()
                # A port that has stalled is left behind, and the reader goes back for it later.
                feeds = [f for f in list(self.feeds.values()) if now < (f.full_since or now) + _STALL_SECONDS]
                if not feeds or any(feed.full_since for feed in feeds):
                    closed.wait(0.02)
                    continue
                if any(feed not in reading for feed in feeds):
                    consumer.assign(inputs)
                    for partition in inputs:
                        consumer.seek(partition, min(feed.queued.get(partition, 0) for feed in feeds))
                reading = feeds
                self._share_out(consumer, inputs, feeds)

    def _share_out(self, consumer: Any, inputs: Sequence[TopicPartition], feeds: Sequence[Feed]) -> None:
        fetched = consumer.poll(100, max_records=1000)
        own, group_ports = self._group.offer.ports, self._group.all_ports
        known = {*own, *group_ports, *self._announced}
        by_port = {feed.port_id: feed for feed in feeds}
        shares: dict[str, list[Delivery]] = {feed.port_id: [] for feed in feeds}
        for partition, records in fetched.items():
            for record in records:
                port_id, refusal = addressee(record, known), None
                if port_id is None and len(own) == 1:
                    port_id = own[0]
                elif port_id not in known:
                    # One port's checkpoints carry the strays, so that each is rejected once.
                    port_id, refusal = min(group_ports, default=""), _stray(port_id, known)
                feed = by_port.get(port_id or "")
                if feed is not None and record.offset >= feed.queued.get(partition, 0):
                    origin = f"{record.topic} partition {record.partition} offset {record.offset}"
                    shares[feed.port_id].append(Delivery(record.value or b"", origin, refusal))
        reached = {partition: records[-1].offset + 1 for partition, records in fetched.items()}
        if not fetched:  # the last offsets may be the markers of transactions, or long deleted
            reached = {partition: consumer.position(partition, timeout_ms=100) or 0 for partition in inputs}
        for feed in feeds:
            feed.put(shares[feed.port_id], reached)
        # Fewer, larger fetches cost far less for each record.
        if 0 < sum(map(len, fetched.values())) < 200:
            time.sleep(0.02)


def input_partitions(cluster: Cluster, consumer: Any) -> list[TopicPartition]:
    found = []
    for topic in map(cluster.topic, topics.INPUTS):
        if not (partitions := topics.partitions(consumer, topic)):
            raise RunError(f"topic {topic} is missing.")
        found += partitions
    return found


def _stray(port_id: str | None, known: Collection[str]) -> str:
    fault = "the record names no port" if port_id is None else f"no daemon plans port {shown(port_id)}"
    return f"{fault}. Key it, or set the event's port, with one of: {', '.join(sorted(known)[:20])}."
