"""The topics: their names, their creation, and reading one from end to end."""

import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from kafka import TopicPartition
from kafka.admin import ConfigResource
from kafka.errors import KafkaError, TopicAlreadyExistsError, for_code
from kafka.partitioner import murmur2
from pydantic import ValidationError

from connectors.bus import UnreadableError
from connectors.bus.kafka.cluster import PATIENCE_SECONDS, Cluster
from connectors.errors import RunError
from planner.port import Port

INPUTS = ("vessels", "tides", "pilots", "commands")
OUTPUTS = ("plans", "changes", "rejected")
ALL = (*INPUTS, *OUTPUTS, "state", "journal", "ports")

_DEFAULT_RECORD_BYTES = 1 << 20
_RECENT_OFFSETS = 2000
_MONTH = {"retention.ms": str(35 * 86_400_000)}
# Small segments, because the segment being written is never compacted and a takeover reads all of it.
_COMPACTED = {"cleanup.policy": "compact", "segment.bytes": str(4 << 20), "min.cleanable.dirty.ratio": "0.2"}
_LAYOUT = {"state": (12, _COMPACTED), "ports": (1, _COMPACTED)}


def input_for(event_type: str) -> str:
    if event_type in ("replan.requested", "call.pinned", "call.unpinned"):
        return "commands"
    return {"tide": "tides", "pilots": "pilots"}.get(event_type.partition(".")[0], "vessels")


def prepare(cluster: Cluster, names: Iterable[str]) -> int:
    """Create those that are missing. Returns how many bytes a record can have in all of them."""
    topics = {cluster.topic(name): _LAYOUT.get(name, (4, _MONTH)) for name in names}
    with cluster.admin() as admin:
        if missing := topics.keys() - set(admin.list_topics()):
            replicas = min(3, len(admin.describe_cluster()["brokers"]))
            layouts = {
                topic: {"num_partitions": count, "replication_factor": replicas, "configs": configs}
                for topic, (count, configs) in topics.items()
                if topic in missing
            }
            for created in admin.create_topics(layouts, raise_errors=False)["topics"]:
                if created["error_code"] not in (0, TopicAlreadyExistsError.errno):
                    raise for_code(created["error_code"])(f"creating {created['name']}: {created['error_message']}")
            admin.wait_for_topics(list(missing), timeout_ms=PATIENCE_SECONDS * 1000)
        configs = _configs(admin, topics)
    state = cluster.topic("state")
    if (policy := configs.get(state, {}).get("cleanup.policy", "compact")) != "compact":
        raise UnreadableError(
            f"topic {state} has cleanup.policy={policy}, so Kafka would delete the ports' state. Set it to compact."
        )
    limits = (int(config.get("max.message.bytes", _DEFAULT_RECORD_BYTES)) for config in configs.values())
    return min(limits, default=_DEFAULT_RECORD_BYTES) * 15 // 16 - 1024  # the rest is for the key and the framing


def _configs(admin: Any, topics: Iterable[str]) -> dict[str, dict[str, str]]:
    resources = [ConfigResource("TOPIC", topic, ["cleanup.policy", "max.message.bytes"]) for topic in topics]
    with suppress(KafkaError):  # the right to read them is optional
        described = admin.describe_configs(resources, config_filter="all").get("topic", {})
        return {topic: {key: entry["value"] for key, entry in config.items()} for topic, config in described.items()}
    return {}


def partitions(consumer: Any, topic: str, key: str | None = None) -> list[TopicPartition]:
    """With a key, its own partition comes first. Records may lie in another, from before partitions were added."""
    numbers = sorted(consumer.partitions_for_topic(topic))
    if key is not None and numbers:
        numbers.insert(0, numbers.pop((murmur2(key.encode()) & 0x7FFFFFFF) % len(numbers)))
    return [TopicPartition(topic, number) for number in numbers]


def read(consumer: Any, partition: TopicPartition, start: int, end: int) -> Iterator[Any]:
    """The committed records from `start` up to `end`."""
    if start >= end:
        return
    consumer.assign([partition])
    consumer.seek(partition, start)
    position, deadline = start, 0.0
    while position < end:
        deadline = deadline or time.monotonic() + 4 * PATIENCE_SECONDS  # longer than an abandoned transaction lasts
        records = consumer.poll(50, max_records=500).get(partition, ())
        yield from (record for record in records if record.offset < end)
        if (reached := consumer.position(partition, timeout_ms=1000) or position) > position:
            position, deadline = reached, 0.0
        elif time.monotonic() > deadline:
            raise RunError(f"{partition.topic} partition {partition.partition} gives nothing past offset {position}.")


def read_all(consumer: Any, topic: str, starts: dict[TopicPartition, int] | None = None) -> Iterator[Any]:
    for partition, (first, end) in extents(consumer, partitions(consumer, topic)).items():
        yield from read(consumer, partition, max(first, (starts or {}).get(partition, 0)), end)


def read_backwards(consumer: Any, topic: str, key: str) -> Iterator[list[bytes]]:
    """The recent values with this key, in ever longer runs towards the past. Each run is oldest first."""
    for partition, (first, end) in extents(consumer, partitions(consumer, topic, key)[:1]).items():
        first, length = max(first, end - _RECENT_OFFSETS), 4
        while end > first:
            start = max(first, end - length)
            yield [r.value for r in read(consumer, partition, start, end) if r.key == key.encode() and r.value]
            end, length = start, min(4 * length, 1024)


def extents(consumer: Any, wanted: list[TopicPartition]) -> dict[TopicPartition, tuple[int, int]]:
    if not wanted:
        return {}
    firsts, ends = consumer.beginning_offsets(wanted), consumer.end_offsets(wanted)
    return {partition: (firsts[partition], ends[partition]) for partition in wanted}


def announced_ports(cluster: Cluster, consumer: Any) -> dict[str, Port | None]:
    """Each port that a daemon has been started for. None stands for a port file that this version cannot read."""
    records = read_all(consumer, cluster.topic("ports"))
    values = {record.key.decode(errors="replace"): record.value for record in records if record.key}
    return {port_id: _port(value) for port_id, value in values.items() if value}


def _port(value: bytes) -> Port | None:
    try:
        return Port.model_validate_json(value)
    except ValidationError:
        return None
