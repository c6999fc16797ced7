"""One port's checkpoints as Kafka transactions."""

import json
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Future
from typing import Any

import structlog
from kafka import TopicPartition

from connectors.bus import Checkpoint, Delivery, UnreadableError, records
from connectors.bus.kafka import topics
from connectors.bus.kafka.cluster import PATIENCE_SECONDS, Cluster, abandon
from connectors.bus.kafka.inbox import Feed, Inbox, Positions, input_partitions
from connectors.errors import RunError

FORMAT = 1
POSITIONS = "positions"
JOURNAL_MARK = b"#"  # begins the line of positions with which each checkpoint's journal opens
TRANSACTION_SECONDS = 20  # a dead daemon's open transaction holds readers up for this long at most

log = structlog.get_logger()


def encode_positions(positions: Positions) -> bytes:
    return json.dumps({"format": FORMAT, "next": sorted([*p, offset] for p, offset in positions.items())}).encode()


def decode_positions(port_id: str, value: bytes) -> Positions:
    try:
        document = json.loads(value)
        if document["format"] > FORMAT:
            raise UnreadableError(
                f"port {port_id}: its records in Kafka have format {document['format']}, which is newer than this "
                f"Roadstead's format {FORMAT}. Upgrade Roadstead."
            )
        return {TopicPartition(topic, number): int(offset) for topic, number, offset in document["next"]}
    except (ValueError, LookupError, TypeError):
        raise UnreadableError(f"port {port_id}: its stored positions are damaged. Restore the state topic.") from None


def stored_slices(cluster: Cluster, port_id: str) -> tuple[int, dict[str, dict[int, bytes]]]:
    """The state partition that the port lives in, and the slices of each part there."""
    start = json.dumps([port_id]).encode()[:-1] + b","
    with cluster.consumer(fetch_max_wait_ms=50) as consumer:
        partitions = topics.partitions(consumer, cluster.topic("state"), port_id)
        if not partitions:
            raise RunError(f"topic {cluster.topic('state')} is missing.")
        # Another port's open transaction hides all that follows it from a committed reader, even from its end offset.
        with cluster.consumer(isolation_level="read_uncommitted") as uncommitted:
            extents = topics.extents(uncommitted, partitions)
        for partition, (first, end) in extents.items():
            latest = {r.key: r.value for r in topics.read(consumer, partition, first, end) if _is_of(r.key, start)}
            parts: dict[str, dict[int, bytes]] = {}
            for key, value in latest.items():
                _, name, index = json.loads(key)
                if value is not None:
                    parts.setdefault(name, {})[index] = value
            if parts:
                return partition.partition, parts
    return partitions[0].partition, {}


def _is_of(key: bytes | None, start: bytes) -> bool:
    return key is not None and key.startswith(start)


def joined(slices: Mapping[int, bytes]) -> bytes:
    return b"".join(slices[index] for index in sorted(slices))


class KafkaLease:
    def __init__(self, cluster: Cluster, inbox: Inbox, port_id: str, record_bytes: int) -> None:
        self.failed = False
        self._cluster, self._inbox, self._port_id, self._record_bytes = cluster, inbox, port_id, record_bytes
        self._producer = cluster.producer(
            transactional_id=cluster.topic(port_id), transaction_timeout_ms=TRANSACTION_SECONDS * 1000
        )
        try:
            # First fence off the last owner and settle its transaction; only then is the stored state final.
            with cluster.errors():
                self._producer.init_transactions()
            self._home, parts = stored_slices(cluster, port_id)
            self._slice_counts = {name: max(slices) + 1 for name, slices in parts.items()}
            self._state = {name: joined(slices) for name, slices in parts.items()}
            self._feed = inbox.feeds[port_id] = self._resume()
        except BaseException:
            abandon(self._producer)
            raise

    def _resume(self) -> Feed:
        stored = decode_positions(self._port_id, self._state.pop(POSITIONS, b"")) if self._state else {}
        with self._cluster.consumer() as consumer:
            extents = topics.extents(consumer, input_partitions(self._cluster, consumer))
        anew = {partition.topic for partition, offset in stored.items() if offset > extents.get(partition, (0, 0))[1]}
        for topic in anew:
            log.warning("an input topic was made anew", port=self._port_id, topic=topic)
        positions = {}
        for partition, (first, _) in extents.items():
            offset = first if partition.topic in anew else stored.get(partition, first)
            if offset < first:
                log.warning("input expired unread", port=self._port_id, partition=partition, records=first - offset)
            positions[partition] = max(first, offset)
        return Feed(self._port_id, positions, {partition: end for partition, (_, end) in extents.items()})

    def state(self) -> Mapping[str, bytes]:
        state, self._state = self._state, {}
        return state

    def poll(self, seconds: float) -> Sequence[Delivery]:
        return self._feed.take(seconds)

    def lag(self) -> int:
        return self._feed.lag()

    def caught_up(self) -> bool:
        return self._feed.caught_up()

    def commit(self, checkpoint: Checkpoint) -> None:
        positions = encode_positions(self._feed.delivered)
        producer, key = self._producer, self._port_id.encode()

        def transact() -> None:
            producer.begin_transaction()
            for state_key, value in self._state_records(checkpoint.state | {POSITIONS: positions}):
                producer.send(self._cluster.topic("state"), value, state_key, partition=self._home)
            if checkpoint.journal or checkpoint.rejections:
                lines = b"\n".join([JOURNAL_MARK + positions, *checkpoint.journal, b""])
                for value in records.slices(lines, self._record_bytes):
                    producer.send(self._cluster.topic("journal"), value, key)
            if outputs := list(self._outputs(checkpoint)):
                # Last, so that a consumer left on read_uncommitted seldom sees one that is then aborted.
                producer.flush(PATIENCE_SECONDS)
                for topic, value in outputs:
                    producer.send(self._cluster.topic(topic), value, key)
            producer.commit_transaction()

        self.failed = True
        with self._cluster.errors():
            _within(TRANSACTION_SECONDS, transact)
        self.failed = False

    def _state_records(self, parts: Mapping[str, bytes | None]) -> Iterator[tuple[bytes, bytes | None]]:
        for name, value in parts.items():
            slices = [] if value is None else records.slices(value, self._record_bytes)
            for index in range(max(len(slices), self._slice_counts.pop(name, 0))):
                yield json.dumps([self._port_id, name, index]).encode(), slices[index] if index < len(slices) else None
            if slices:
                self._slice_counts[name] = len(slices)

    def _outputs(self, checkpoint: Checkpoint) -> Iterator[tuple[str, bytes]]:
        for rejection in checkpoint.rejections:
            yield "rejected", records.rejection_value(self._port_id, rejection, self._record_bytes)
        if checkpoint.plan is not None:
            yield from (("changes", value) for value in records.change_values(checkpoint.plan))
            yield from (("plans", value) for value in records.plan_values(checkpoint.plan, self._record_bytes))

    def close(self) -> None:
        if self._inbox.feeds.get(self._port_id) is self._feed:
            del self._inbox.feeds[self._port_id]
        abandon(self._producer)


def _within(seconds: float, work: Callable[[], Any]) -> None:
    """The library's commit has no time limit. Whether one that is given up on took effect, the next lease finds out."""
    done: Future[None] = Future()

    def run() -> None:
        try:
            done.set_result(work())
        except BaseException as error:
            done.set_exception(error)

    threading.Thread(target=run, name="commit", daemon=True).start()
    try:
        done.result(seconds)
    except TimeoutError:
        raise TimeoutError(f"the commit took more than {seconds:g} s") from None
