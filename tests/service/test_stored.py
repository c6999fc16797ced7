"""The stored state: it comes back whole, stays bounded, and format 1 is read for ever."""

import json
import sqlite3
import zlib
from contextlib import closing
from datetime import timedelta
from pathlib import Path

import pytest

from connectors.bus import UnreadableError
from connectors.bus.kafka import topics
from connectors.bus.sqlite import SqliteBus
from connectors.files import read_events, read_port
from connectors.wire import decode_event
from daemon import stored
from daemon.engine import Engine
from daemon.seen import Seen
from daemon.settings import Settings
from planner.facts import fold
from planner.planning import fallback_plan
from planner.validator import faults
from tests.service.scenes import PORT, START, call, event, hours
from tests.service.test_facts import assorted
from tests.service.test_kafka import started_bus

SAMPLES = Path(__file__).parent / "samples"


def saved(parts, engine):
    changed = stored.changed_parts(engine.state, new_plan=False)
    return {name: value for name, value in (parts | changed).items() if value is not None}, changed


@pytest.mark.parametrize("seed", range(10))
def test_the_state_comes_back_from_its_changed_parts(seed):
    engine, parts = Engine(PORT, Settings(), lambda: 0), {}
    events = [*assorted(seed), event("replan.requested", operator="someone")]
    for item in events:
        engine.receive(item, hours(4))
        parts, _ = saved(parts, engine)
    state = stored.restore(PORT.id, parts)
    assert (state.facts, state.owed) == (engine.state.facts, engine.state.owed)
    assert [held.event.model_dump(exclude_unset=True) for held in state.held] == [
        held.event.model_dump(exclude_unset=True) for held in sorted(engine.state.held)
    ]
    again = Engine(PORT, Settings(), lambda: 0, state)
    assert not any(again.receive(item, hours(4)) for item in events)


def test_a_held_event_with_unstorable_text_does_not_stop_checkpoints():
    engine = Engine(PORT, Settings(), lambda: 0)
    raw = rb'{"id": "a", "type": "replan.requested", "time": "2027-03-02T00:00:00Z", "plannedtimes": "\ud800"}'
    engine.receive(decode_event(raw), START)
    assert [held.event.id for held in stored.restore(PORT.id, saved({}, engine)[0]).held] == ["a"]


def test_one_event_rewrites_a_small_share_of_the_state():
    engine = Engine(PORT, Settings(), lambda: 0)
    for number in range(2000):
        engine.receive(call(f"C{number}", hours(number)), START)
    parts, _ = saved({}, engine)
    engine.receive(call("C7", hours(1)), START)
    _, changed = saved(parts, engine)
    assert sorted(name.partition("-")[0] for name in changed) == ["calls", "head", "seen"]


def test_only_the_latest_identities_are_kept():
    seen, events = Seen(max_pages=2), [event("call.cancelled", call="A") for _ in range(2048)]
    for item in events:
        seen.add(item)
    assert [item in seen for item in events] == [False] * 1024 + [True] * 1024
    assert events[-1].model_copy(update={"source": "elsewhere"}) not in seen


def test_a_newer_state_is_refused_by_name():
    with pytest.raises(UnreadableError, match="format 2, which is newer"):
        stored.restore(PORT.id, {"head": zlib.compress(b'{"format": 2}')})


def assert_is_the_sample(bus):
    with closing(bus.open(PORT.id)) as lease:
        state = stored.restore(PORT.id, lease.state())
    snapshot = state.facts.snapshot(PORT, START)
    kept = snapshot.calls["Kept"]
    assert (kept.eta, kept.berths["North"].cost, kept.pin.berth) == (hours(1), 40, "North")
    assert [report.stage for report in kept.progress] == ["entered"]
    assert snapshot.calls["Dropped"].cancelled
    assert list(state.facts.tombstones) == ["Sailed"]
    assert [closure.resource for closure in snapshot.closures] == ["South"]
    assert snapshot.pilots == {("day", START): 1}
    assert [height_m for _, height_m in snapshot.tide] == [2, 3]
    assert [held.event.id for held in state.held] == ["ahead"]
    assert [request.events for request in state.owed.requests] == [("asked",)]
    assert event("call.cancelled", id="kept", call="any") in state.seen
    assert bus.plans(PORT.id, 1) == [state.plan]
    assert [visit.call for visit in state.plan.calls] == ["Kept"]
    assert [rejection.payload for rejection in bus.rejections(PORT.id, 5)] == [b"{"]
    log = [decode_event(line) for line in bus.recorded(PORT.id)]
    assert (len(log), sum(bool(item.plannedtimes) for item in log)) == (9, 1)


def test_the_frozen_sqlite_file_is_read(tmp_path):
    with closing(sqlite3.connect(tmp_path / "roadstead.db")) as db:
        db.executescript((SAMPLES / "sqlite-1.sql").read_text())
    with closing(SqliteBus(tmp_path)) as bus:
        assert_is_the_sample(bus)


def test_the_frozen_kafka_records_are_read(kafka_site):
    cluster = kafka_site.cluster
    topics.prepare(cluster, topics.ALL)
    with closing(cluster.producer()) as producer:
        for topic, key, value in map(json.loads, (SAMPLES / "kafka-1.jsonl").read_text().splitlines()):
            data = value and bytes.fromhex(value)
            producer.send(cluster.topic(topic), data, key.encode(), partition=0 if topic == "state" else None).get(60)
    with started_bus(cluster) as bus:
        assert_is_the_sample(bus)


def test_the_frozen_state_of_a_port_with_every_part_is_read_and_planned_on():
    folder = SAMPLES / "full-port-1"
    port, parts = read_port(folder / "port.toml"), json.loads((folder / "state.json").read_text())
    state = stored.restore(port.id, {name: bytes.fromhex(value) for name, value in parts.items()})
    later = state.plan.at + timedelta(minutes=30)
    snapshot = state.facts.snapshot(port, later)
    assert snapshot == fold(port, read_events(folder / "events.jsonl", port), later)
    visits = {visit.call: visit for visit in state.plan.calls}
    assert (visits["K1"].from_m, visits["K11"].from_m, visits["K6"].advice.reported_nm) == (300, 80, 230)
    assert visits["K1"].cranes
    assert all(duty.pilot and duty.end for duty in state.plan.duties)
    assert any(duty.transfers for duty in state.plan.duties)
    plan = fallback_plan(port, snapshot, state.plan)
    assert faults(port, snapshot, plan, state.plan) == []
    assert (plan.changes, plan.duties) == ((), state.plan.duties)
