"""What every bus must do."""

import json
import random
from contextlib import closing
from datetime import UTC, datetime

import pytest

from connectors.bus import Checkpoint, Rejection, journal
from connectors.bus.kafka.bus import KafkaBus
from connectors.bus.kafka.cluster import Cluster
from connectors.bus.sqlite import SqliteBus
from connectors.wire import decode_event
from planner.plan import Notice
from tests.service.scenes import START, call, empty_plan, event, forecast, hours, now, port_named, until

A, B = "GBXXA", "GBXXB"
PAST = datetime(2024, 5, 1, tzinfo=UTC)


@pytest.fixture(params=["sqlite", pytest.param("kafka", marks=pytest.mark.kafka)])
def restart(request, tmp_path, prefix):
    """Ends the bus, if there is one, and gives a new one on the same store."""
    address = request.getfixturevalue("broker") if request.param == "kafka" else None
    buses = []

    def start():
        if buses:
            buses.pop().close()
        buses.append(bus := KafkaBus(Cluster(address, prefix)) if address else SqliteBus(tmp_path))
        bus.start([port_named(A), port_named(B)])
        until(lambda: bus.granted(A) and bus.granted(B) and bus.trouble() is None)
        return bus

    yield start
    buses.pop().close()


def take(lease, count):
    taken = []
    until(lambda: taken.extend(lease.poll(0.05)) or len(taken) >= count)
    return [decode_event(delivery.payload) for delivery in taken]


def backlog(lease):
    taken = []
    until(lambda: taken.extend(lease.poll(0.05)) or lease.caught_up())
    return sorted(decode_event(delivery.payload).id for delivery in taken)


def test_a_port_resumes_from_its_last_commit(restart):
    bus = restart()
    first = [call("C1", hours(2)), forecast(START, {START: 1}), event("replan.requested")]
    second, other = call("C2", hours(3)), call("D1", hours(3))
    bus.submit(A, first, now())
    bus.submit(B, [other], now())
    with closing(bus.open(A)) as lease:
        assert lease.state() == {}
        assert not lease.caught_up()
        assert sorted(take(lease, 3), key=lambda e: e.id) == first
        lease.commit(Checkpoint(state={"kept": b"1", "dropped": b"2", "changed": b"3"}, plan=empty_plan(1)))
        lease.commit(Checkpoint(state={"dropped": None, "changed": b"4"}))
        bus.submit(A, [second], now())
        assert take(lease, 1) == [second]

    bus = restart()
    with closing(bus.open(A)) as lease, closing(bus.open(B)) as other_lease:
        assert lease.state() == {"kept": b"1", "changed": b"4"}
        assert backlog(lease) == [second.id]
        assert other_lease.state() == {}
        assert backlog(other_lease) == [other.id]
        until(lambda: lease.lag() == 0)
    assert bus.plans(A, 5) == [empty_plan(1)]
    assert bus.plans(B, 5) == []


def test_state_and_plans_larger_than_a_record(restart):
    bus, noise = restart(), random.Random(1)
    large = noise.randbytes(2_500_000)
    plan = empty_plan(1, warnings=(Notice(kind="noise", message=noise.randbytes(1_500_000).hex()),))
    with closing(bus.open(A)) as lease:
        lease.commit(Checkpoint(state={"large": large, "shrinks": large}, plan=plan))
    with closing(bus.open(A)) as lease:
        lease.commit(Checkpoint(state={"shrinks": b"small"}, plan=empty_plan(2)))
    with closing(bus.open(A)) as lease:
        assert lease.state() == {"large": large, "shrinks": b"small"}
    assert bus.plans(A, 2) == [plan, empty_plan(2)]
    assert bus.plans(A, 1) == [empty_plan(2)]


def test_rejections_and_the_log_are_kept(restart):
    bus = restart()
    taken, waiting = call("C1", hours(2), PAST, vessel="Line\u2028break"), call("C2", hours(3), PAST)
    early = Rejection(START, "a request", "it is not JSON", b"\xff\x00{")
    late = Rejection(START, "a record", "it has no id", '{"å": 1}'.encode())
    bus.reject(A, early)
    bus.submit(A, [taken], now())
    with closing(bus.open(A)) as lease:
        take(lease, 1)
        lines = [journal.event_line(taken, START), journal.solve_line(hours(1))]
        lease.commit(Checkpoint(rejections=[late], journal=lines))
        lease.commit(Checkpoint(journal=[journal.solve_line(hours(2))]))
    bus.submit(A, [waiting], now())

    assert bus.rejections(A, 5) == [early, late]
    assert bus.rejections(B, 5) == []
    first, second = map(json.loads, bus.recorded(A))
    assert (first["id"], first["data"]["vessel"]) == (taken.id, "Line\u2028break")
    assert first["recordedtime"] == "2027-03-01T06:00:00Z"
    assert first["plannedtimes"] == "2027-03-01T07:00:00Z 2027-03-01T08:00:00Z"
    assert second["id"] == waiting.id
    assert "plannedtimes" not in second
    assert list(bus.recorded(B)) == []


def test_a_port_that_stalls_holds_up_no_other(restart):
    bus = restart()
    with closing(bus.open(A)) as stalled, closing(bus.open(B)) as lively:
        flood = [event("call.cancelled", call=f"C{number}") for number in range(4000)]
        bus.submit(A, flood, now())
        bus.submit(B, [late := call("D1", hours(1))], now())
        assert take(lively, 1) == [late]
        until(lambda: stalled.lag() >= 4000)
        assert take(stalled, 4000) == flood
