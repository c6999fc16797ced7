"""A Kafka topic that is bound to a format.

Offsets are committed after the events are stored. A crash in between reads a record again, and as its events take their
ids and times from the record's own timestamp, they are repeats and change nothing.
"""

import threading
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import TYPE_CHECKING, Any

import structlog
from kafka import KafkaConsumer

from connectors.errors import InputError
from connectors.feeds.bindings import Binding
from daemon.desk import Desk

if TYPE_CHECKING:
    from daemon.feeds.intake import Feeds

LONGEST_PAUSE_SECONDS = 30
log = structlog.get_logger()


class TopicReader:
    def __init__(
        self, feeds: "Feeds", desk: Desk, port_id: str, binding: Binding, kafka: Mapping[str, Any], group: str
    ) -> None:
        self._feeds, self._desk, self._port_id, self._binding = feeds, desk, port_id, binding
        self._settings = {
            **kafka,
            "group_id": group,
            "enable_auto_commit": False,
            "auto_offset_reset": "earliest",
            "isolation_level": "read_committed",
            "session_timeout_ms": 10_000,
            "metadata_max_age_ms": 10_000,  # the topic may be made after the daemon starts
        }
        self._failures = 0

    def _take(self, record: Any) -> None:
        key = (record.key or b"").decode(errors="replace")
        if not record.value or (key != self._port_id and key in self._desk.ports):
            return
        # The offset keeps records of one millisecond in order.
        stamped = timedelta(milliseconds=record.timestamp, microseconds=record.offset % 1000)
        received = datetime.fromtimestamp(0, UTC) + stamped if 0 < record.timestamp < 7e12 else self._desk.now()
        origin = f"{record.topic}[{record.partition}]@{record.offset}"
        try:
            events = self._feeds.converted(self._port_id, self._binding.id, record.value, received, origin).events
        except InputError:
            return  # it is among the rejected
        try:
            if events:
                self._desk.submit(self._port_id, events)
        except InputError as error:
            self._feeds.reject(self._port_id, record.value, origin, str(error))

    def _consume(self, stopping: threading.Event) -> None:
        consumer = KafkaConsumer(self._binding.topic, **self._settings)
        try:
            while self._desk.owns(self._port_id) and not stopping.is_set():
                if batches := consumer.poll(timeout_ms=500):
                    for records in batches.values():
                        for record in records:
                            self._take(record)
                    consumer.commit(timeout_ms=30_000)
                    self._failures = 0
        finally:
            with suppress(Exception):
                consumer.close(autocommit=False, timeout_ms=1000)

    def run(self, stopping: threading.Event) -> None:
        """Only the daemon that plans the port reads, because only it knows the calls that a message may match."""
        while not stopping.wait(min(0.2 * 2 ** min(self._failures, 10), LONGEST_PAUSE_SECONDS)):
            try:
                if self._desk.owns(self._port_id):
                    self._consume(stopping)
            except Exception as error:  # whatever failed, a new consumer starts from the last commit
                self._failures += 1
                log.warning("feed interrupted", port=self._port_id, topic=self._binding.topic, error=repr(error))
