"""Convert what arrives, and submit it as ordinary events, so that it is logged and replays like any other."""

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any

import structlog

from connectors.errors import InputError
from connectors.feeds.bindings import read_bindings
from connectors.feeds.convert import convert
from connectors.feeds.job import Context, Imported
from connectors.feeds.options import KINDS, Options, parse_mapping, with_flags
from connectors.text import printable
from daemon.desk import Desk, Rejection

log = structlog.get_logger()


def _context(desk: Desk, port_id: str, now: datetime, **more: Any) -> Context:
    return Context(now=now, port=desk.ports[port_id], known=lambda: desk.snapshot(port_id), **more)


def take(desk: Desk, port_id: str, data: bytes, name: str, options: Mapping[str, str]) -> Imported:
    """A file that someone hands in. `options` are the import flags, a `mapping` file's text and the `operator`."""
    flags = dict(options)
    operator = printable(flags.pop("operator", "").strip())[:200]
    settings = with_flags(parse_mapping(flags.pop("mapping", ""), "the mapping"), flags)
    imported = convert(data, name, settings, _context(desk, port_id, desk.now()))
    if operator:
        imported.events = [
            event.model_copy(update={"operator": event.operator or operator}) for event in imported.events
        ]
    if imported.events:
        desk.submit(port_id, imported.events)
    return imported


class Feeds:
    def __init__(self, desk: Desk, path: Path | None = None) -> None:
        self._desk = desk
        self._path = path
        self._bindings, self._stations = read_bindings(path, desk.ports) if path else ({}, {})
        # Each feed's unfinished AIS messages, with the lock that lets one request at a time at them.
        self._unfinished: dict[tuple[str, str], tuple[threading.Lock, dict[Any, Any]]] = {}

    def converted(self, port_id: str, feed_id: str, data: bytes, received: datetime, origin: str) -> Imported:
        """One request or record. What is refused, in whole or in part, is recorded among the rejected."""
        options: Options | None = self._bindings.get((port_id, feed_id))
        if options is None and feed_id not in KINDS:
            raise KeyError(feed_id)
        lock, fragments = self._unfinished.setdefault((port_id, feed_id), (threading.Lock(), {}))
        context = _context(self._desk, port_id, received, live=True, fragments=fragments)
        try:
            with lock:
                imported = convert(
                    data, f"feed {feed_id}", options or with_flags(Options(), {"kind": feed_id}), context
                )
        except InputError as error:
            self.reject(port_id, data, origin, str(error))
            raise
        # An AIS feed is nearly all about other vessels and other things.
        if imported.unused and imported.kind != "ais":
            self.reject(port_id, data, origin, "\n".join(imported.report()[:20]))
        elif imported.events and imported.notes:
            log.info("feed read", port=port_id, origin=origin, notes=imported.notes[:20])
        return imported

    def reject(self, port_id: str, data: bytes, origin: str, reason: str) -> None:
        self._desk.reject(port_id, Rejection(self._desk.now(), origin, reason, data))

    def receive(self, port_id: str, feed_id: str, body: bytes) -> Imported:
        """A request on a feed's route. Raises KeyError if the id is neither a binding nor a kind."""
        imported = self.converted(port_id, feed_id, body, self._desk.now(), f"HTTP feed {feed_id}")
        if imported.events:
            self._desk.submit(port_id, imported.events)
        return imported

    @contextmanager
    def running(self, kafka: Mapping[str, Any] | None = None, prefix: str = "roadstead") -> Iterator[None]:
        """Poll the stations and read the bound topics. `kafka` is the consumer's connection settings."""
        stopping = threading.Event()
        threads = []
        for (port_id, feed_id), binding in self._bindings.items():
            if binding.topic is None:
                continue
            if kafka is None:
                raise InputError(f"{self._path}: feed {feed_id} names a topic. Run with --kafka, or remove the topic.")
            from daemon.feeds.topic import TopicReader

            reader = TopicReader(self, self._desk, port_id, binding, kafka, f"{prefix}.feeds.{port_id}.{feed_id}")
            threads.append(threading.Thread(target=reader.run, args=(stopping,), name=f"feed {feed_id}", daemon=True))
        for port_id, station in self._stations.items():
            from daemon.feeds.poller import LOOK_SECONDS, Poller

            poller = Poller(self._desk, port_id, station, stopping)
            self._desk.every(LOOK_SECONDS, poller.poll, f"NOAA {port_id}")
        for thread in threads:
            thread.start()
        try:
            yield
        finally:
            stopping.set()
            for thread in threads:
                thread.join(2 / len(threads))
