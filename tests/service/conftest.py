import json
import sqlite3
import subprocess
from contextlib import ExitStack

import httpx
import pytest

from benchmarks.daemons import ROADSTEAD, Daemon, clean_environment
from connectors.bus.kafka import topics
from connectors.bus.kafka.cluster import Cluster
from connectors.files import read_port
from connectors.wire import decode_plan, encode_event
from tests.service.scenes import PORT, PORT_FILE, until


class Site:
    """A folder of port files, the daemons started on them, and on Kafka their topics."""

    def __init__(self, folder, stack, cluster=None):
        self.folder, self.cluster, self.daemons = folder, cluster, []
        self._stack = stack

    def port_file(self, port_id=PORT.id):
        if not (path := self.folder / f"{port_id}.toml").exists():
            path.write_text(PORT_FILE.format(id=port_id))
        return path

    def port(self):
        return read_port(self.port_file())

    def run(self, *flags, ports=(PORT.id,), environment=None, wait=True):
        bus = ["--data", self.folder / "data"]
        if self.cluster:
            bus = ["--kafka", self.cluster.servers, "--prefix", self.cluster.prefix, "--session-timeout", 4]
        files = [part for port_id in ports for part in ("--port", self.port_file(port_id))]
        log = self.folder / f"daemon-{len(self.daemons)}.log"
        self.daemons.append(daemon := Daemon([*files, *bus, "--debounce", 0.2, *flags], log, environment))
        self._stack.callback(daemon.kill)
        if wait:
            until(daemon.ready)
        return daemon

    def command(self, *words, status=0, environment=None, target=True):
        """Runs `roadstead`, pointed at the broker or else at the last daemon."""
        where = []
        if target and self.cluster:
            where = ["--kafka", self.cluster.servers, "--prefix", self.cluster.prefix]
        elif target:
            where = ["--url", self.daemons[-1].url]
        command = [*ROADSTEAD, *map(str, words), *where]
        done = subprocess.run(command, capture_output=True, text=True, env=clean_environment(environment))
        assert done.returncode == status, done.stderr
        assert "Traceback" not in done.stderr
        return done

    def log_file(self, events):
        path = self.folder / "events.jsonl"
        path.write_bytes(b"".join(encode_event(event) + b"\n" for event in events))
        return path

    def post(self, *events, daemon=None, port_id=PORT.id):
        body = b"[" + b",".join(map(encode_event, events)) + b"]"
        try:
            return (daemon or self.daemons[-1]).http.post(f"/v1/ports/{port_id}/events", content=body).status_code
        except httpx.TransportError:
            return None

    def plan(self, daemon=None, port_id=PORT.id):
        response = (daemon or self.daemons[-1]).http.get(f"/v1/ports/{port_id}/plan")
        return decode_plan(response.content) if response.is_success else None

    def answer(self, *events, daemon=None, port_id=PORT.id):
        """Sends the events, and waits for the revision that names the last of them."""
        assert self.post(*events, daemon=daemon, port_id=port_id) == 202
        return self.answer_to(events[-1], daemon, port_id)

    def answer_to(self, event, daemon=None, port_id=PORT.id):
        return until(lambda: (plan := self.plan(daemon, port_id)) and event.id in plan.trigger.events and plan)

    def records(self, topic, port_id=None):
        with self.cluster.consumer(fetch_max_wait_ms=50) as consumer:
            found = topics.read_all(consumer, self.cluster.topic(topic))
            return [json.loads(r.value) for r in found if port_id is None or r.key == port_id.encode()]

    def published(self, port_id=PORT.id):
        """Every revision, as it stands in the topic or the file."""
        if self.cluster:
            return [decode_plan(json.dumps(record).encode()) for record in self.records("plans", port_id)]
        with ExitStack() as stack:
            stack.callback((db := sqlite3.connect(self.folder / "data" / "roadstead.db")).close)
            rows = db.execute("SELECT plan FROM plans WHERE port = ? ORDER BY rowid", (port_id,)).fetchall()
        return [decode_plan(text.encode()) for (text,) in rows]


@pytest.fixture
def sqlite_site(tmp_path):
    with ExitStack() as stack:
        yield Site(tmp_path, stack)


@pytest.fixture
def kafka_site(tmp_path, broker, prefix):
    with ExitStack() as stack:
        yield Site(tmp_path, stack, Cluster(broker, prefix))


@pytest.fixture
def own_site(tmp_path, own_broker, prefix):
    with ExitStack() as stack:
        yield Site(tmp_path, stack, Cluster(own_broker.address, prefix))


@pytest.fixture(params=["sqlite", pytest.param("kafka", marks=pytest.mark.kafka)])
def site(request):
    return request.getfixturevalue(f"{request.param}_site")
