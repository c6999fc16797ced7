"""What only Kafka has: other producers, other daemons, a broker that goes away, TLS and SASL."""

import json
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from kafka import KafkaProducer

from connectors.bus import Checkpoint, UnreadableError
from connectors.bus.kafka import topics
from connectors.bus.kafka.bus import KafkaBus
from connectors.bus.kafka.client import KafkaClient
from connectors.bus.kafka.cluster import Cluster, security_from
from connectors.bus.kafka.group import Offer, share
from connectors.errors import InputError, RunError
from connectors.wire import encode_event
from planner.plan import Notice
from tests.conftest import LOGIN
from tests.service.scenes import PORT, assert_numbered, empty_plan, event, live_call, now, request, until
from tests.service.test_buses import backlog


def producer_for(site, **settings):
    return closing(KafkaProducer(bootstrap_servers=site.cluster.servers, **settings))


def listed(plan):
    return sorted(visit.call for visit in plan.calls) if plan else []


def started_bus(cluster):
    bus = KafkaBus(cluster)
    bus.start([PORT])
    until(lambda: bus.granted(PORT.id) and bus.trouble() is None)
    return closing(bus)


def test_any_producer_is_heard_and_bad_records_are_set_aside(kafka_site):
    site, topic = kafka_site, kafka_site.cluster.topic
    sent = site.command("send", site.log_file([live_call("Early", 3)]))
    assert "No daemon has run" in sent.stderr
    site.run("--gap", 1)
    bad = {
        b"\xff\xfe{": None,
        b'{"id": "x", "type": "call.updated", "time": "soon", "data": {"call": "X"}}': "time",
        b'{"id": "y", "type": "call.updated", "time": "2199-01-01T00:00:00Z", "data": {"call": "Y"}}': "31 days",
        encode_event(live_call("Z", 3).model_copy(update={"port": "ELSEWHERE"})): 'no daemon plans port "ELSEWHERE"',
    }
    with producer_for(site) as producer:
        for value in bad:
            producer.send(topic("vessels"), value, partition=0)
        producer.send(topic("vessels"), None, key=PORT.id.encode(), partition=0)
        producer.send(topic("vessels"), encode_event(live_call("Keyless", 4)), partition=0)
    for partition, codec in enumerate(("gzip", "snappy", "lz4", "zstd")):
        with producer_for(site, compression_type=codec) as producer:
            value = encode_event(live_call(codec, 6 + 4 * partition, handling_minutes=30, vessel="a" * 200))
            producer.send(topic("tides"), value, key=PORT.id.encode(), partition=partition)
    with producer_for(site, transactional_id=topic("outsider")) as producer:
        producer.init_transactions()
        for name, end in ("Aborted", producer.abort_transaction), ("Named", producer.commit_transaction):
            producer.begin_transaction()
            named = live_call(name, 5).model_copy(update={"port": PORT.id})
            producer.send(topic("pilots"), encode_event(named), key=name.encode()).get(60)
            end()

    until(lambda: listed(site.plan()) == ["Early", "Keyless", "Named", "gzip", "lz4", "snappy", "zstd"])
    *rejected, empty = site.records("rejected", PORT.id)
    assert "is empty" in empty["reason"]
    assert rejected[0]["payload_base64"] == "//57"
    for record, (value, words) in zip(rejected[1:], list(bad.items())[1:], strict=True):
        assert record["payload"] == value.decode()
        assert words in record["reason"]
        assert record["origin"].startswith(f"{topic('vessels')} partition 0 offset ")
    until(lambda: site.daemons[-1].metric("roadstead_lag_events") == {PORT.id: 0})


def test_daemons_share_ports_and_take_over_from_the_dead(kafka_site):
    site, ports = kafka_site, ("ONE", "TWO")
    first = site.run("--gap", 1, ports=ports)
    second = site.run("--gap", 1, ports=ports)
    until(lambda: len(first.owned()) == len(second.owned()) == 1 and first.owned() != second.owned())
    with producer_for(site) as producer:
        producer.send(site.cluster.topic("commands"), encode_event(request()))
        for partition in range(4):
            for port_id in ports:
                value = encode_event(live_call(f"{port_id}{partition}", 3 + 4 * partition))
                producer.send(site.cluster.topic("vessels"), value, port_id.encode(), partition=partition)
    for port_id in ports:
        for daemon in first, second:
            until(lambda: listed(site.plan(daemon, port_id)) == [f"{port_id}{n}" for n in range(4)])  # noqa: B023

    first.kill()
    for port_id in ports:
        assert len(site.answer(request(), port_id=port_id).calls) == 4
        assert_numbered(site.published(port_id))
    assert second.owned() == set(ports)
    (stray,) = site.records("rejected")
    assert "names no port" in stray["reason"]


def test_a_paused_daemon_that_wakes_is_fenced_off(kafka_site):
    site = kafka_site
    sleeper = site.run("--debounce", 1.5)
    site.answer(live_call("A", 4))
    standby = site.run()
    until(lambda: sleeper.owned() == {PORT.id} and not standby.owned())
    site.post(pending := request())
    until(lambda: sleeper.metric("roadstead_events_total")[PORT.id] == 2)
    sleeper.process.send_signal(signal.SIGSTOP)
    try:
        site.answer(live_call("B", 5))
    finally:
        sleeper.process.send_signal(signal.SIGCONT)
    until(lambda: not sleeper.owned() and sleeper.ready())

    assert listed(site.answer(request(), daemon=sleeper)) == ["A", "B"]
    assert standby.owned() == {PORT.id}
    assert_numbered(published := site.published())
    assert sum(pending.id in plan.trigger.events for plan in published) == 1


def test_the_broker_refuses_the_commit_of_a_lease_that_another_has_followed(kafka_site):
    with started_bus(kafka_site.cluster) as bus, closing(bus.open(PORT.id)) as old, closing(bus.open(PORT.id)) as new:
        with pytest.raises(RunError, match="taken the port over"):
            old.commit(Checkpoint(plan=empty_plan(7)))
        new.commit(Checkpoint(plan=empty_plan(1)))
    until(lambda: kafka_site.published() == [empty_plan(1)])


@pytest.mark.parametrize("step", ["state", "journal", "plans", "commit", "committed"])
def test_a_crash_at_each_step_of_a_checkpoint_leaves_all_or_nothing(kafka_site, step):
    class Crash(BaseException):
        pass

    with started_bus(kafka_site.cluster) as bus:
        bus.submit(PORT.id, [waiting := live_call("A", 4)], now())
        with closing(bus.open(PORT.id)) as lease:
            backlog(lease)
            producer = lease._producer
            send, commit = producer.send, producer.commit_transaction

            def send_then_crash(topic, *arguments, **settings):
                send(topic, *arguments, **settings).get(60)
                if topic.endswith(step):
                    raise Crash

            def commit_then_crash():
                if step == "committed":
                    commit()
                raise Crash

            producer.send, producer.commit_transaction = send_then_crash, commit_then_crash
            with pytest.raises(Crash):
                lease.commit(Checkpoint(state={"part": b"1"}, journal=[b"{}"], plan=empty_plan(1)))
            lease.failed = False  # a new process would not pause
        with closing(bus.open(PORT.id)) as lease:
            found = lease.state(), backlog(lease), kafka_site.published()
    assert found == (({"part": b"1"}, [], [empty_plan(1)]) if step == "committed" else ({}, [waiting.id], []))


def test_topics_that_were_made_beforehand_are_respected(kafka_site):
    cluster, one = kafka_site.cluster, {"num_partitions": 1, "replication_factor": 1}
    small = one | {"configs": {"max.message.bytes": "20000"}}
    with cluster.admin() as admin:
        compacted = one | {"configs": {"cleanup.policy": "compact"}}
        admin.create_topics({cluster.topic("plans"): small, cluster.topic("state"): compacted}, wait_for_metadata=True)
    plain = empty_plan(1, warnings=(Notice(kind="long", message="calm " * 100_000),))
    parted = empty_plan(2, warnings=(Notice(kind="long", message=" ".join(map(str, range(30_000)))),))
    with started_bus(cluster) as bus:
        with closing(bus.open(PORT.id)) as lease:
            lease.commit(Checkpoint(state={"part": b"1"}, plan=plain))
            lease.commit(Checkpoint(plan=parted))
        with cluster.admin() as admin:
            admin.create_partitions({cluster.topic("state"): 7})
        with closing(bus.open(PORT.id)) as lease:
            assert lease.state() == {"part": b"1"}
        assert bus.plans(PORT.id, 2) == [plain, parted]
        with pytest.raises(InputError, match="above the broker's limit"):
            bus.submit(PORT.id, [event("tide.forecast", now(), points=[_point(n) for n in range(9000)])], now())
    whole, *parts = kafka_site.records("plans")
    assert whole == json.loads(plain.model_dump_json())
    assert [(part["revision"], part["part"]) for part in parts] == [(2, n + 1) for n in range(parts[0]["parts"])]

    other = Cluster(cluster.servers, f"{cluster.prefix}-b")
    with other.admin() as admin:
        admin.create_topics({other.topic("state"): one}, wait_for_metadata=True)
    with pytest.raises(UnreadableError, match="Set it to compact"):
        topics.prepare(other, ["state"])


def test_an_input_topic_that_is_made_anew_is_read_from_its_start(kafka_site):
    site = kafka_site
    daemon = site.run()
    site.answer(*(live_call("A", 4) for _ in range(5)))
    with site.cluster.admin() as admin:
        admin.delete_topics([site.cluster.topic("vessels")])
    until(lambda: any(entry["event"] == "an input topic was made anew" for entry in daemon.entries()))
    with site.cluster.consumer() as consumer:
        assert len(topics.partitions(consumer, site.cluster.topic("vessels"))) == 4  # ours, not the broker's default
    after = live_call("B", 5)
    until(lambda: site.post(after) == 202)
    assert listed(site.answer_to(after)) == ["A", "B"]


def _point(number):
    return {"time": f"2027-{1 + number // 800:02}-01T00:{number % 60:02}:00Z", "height_m": number * 0.7919 % 5}


def test_tls_and_sasl(own_site, own_broker):
    site, (user, password), folder = own_site, LOGIN, own_broker.certificates
    trust = {"ROADSTEAD_KAFKA_CA_FILE": str(folder / "ca.pem")}
    login = trust | {"ROADSTEAD_KAFKA_USERNAME": user, "ROADSTEAD_KAFKA_PASSWORD": password}
    scram = login | {"ROADSTEAD_KAFKA_SASL_MECHANISM": "scram-sha-512", "ROADSTEAD_LOG_LEVEL": "debug"}
    daemon = site.run("--kafka", own_broker.addresses["SASL_SSL"], environment=scram)
    plan = site.answer(live_call("A", 4))
    assert password not in daemon.log.read_text()

    def client(protocol, environment):
        return KafkaClient(Cluster(own_broker.addresses[protocol], site.cluster.prefix, security_from(environment)))

    assert client("SASL_SSL", login).plans(PORT.id, 1) == [plan]
    assert client("SSL", trust | {"ROADSTEAD_KAFKA_CERT_FILE": str(folder / "client.pem")}).plans(PORT.id, 1) == [plan]
    with pytest.raises(RunError, match="login was refused") as refusal:
        client("SASL_SSL", login | {"ROADSTEAD_KAFKA_PASSWORD": "not-the-password"}).ports()
    assert "not-the-password" not in str(refusal.value)
    with pytest.raises(RunError, match="TLS failed"):
        client("SSL", {"ROADSTEAD_KAFKA_SECURITY_PROTOCOL": "SSL"}).ports()


def test_the_broker_away_at_the_start_and_in_mid_run(own_site, own_broker):
    site = own_site
    running = site.run()
    first = site.answer(live_call("A", 4))
    site.post(in_flight := request())
    own_broker.kill()
    threads = threading.active_count()
    refusal = ThreadPoolExecutor().submit(KafkaClient(site.cluster).ports)
    try:
        late, leaving = site.run(ports=("LATE",), wait=False), site.run(ports=("GONE",), wait=False)
        until(lambda: running.status("/readyz") == late.status("/readyz") == leaving.status("/readyz") == 503)
        assert running.status("/healthz") == 200
        assert site.post(live_call("Refused", 5), daemon=running) == 503
        assert site.plan(running).calls == first.calls
        leaving.process.terminate()
        assert leaving.process.wait(30) == 0

        assert "Check the address" in refusal.exception(60).args[0]
        assert threading.active_count() <= threads + 1  # the pool's own
    finally:
        own_broker.start()
    until(lambda: running.ready() and late.ready())
    last = live_call("B", 5)
    until(lambda: site.post(last, daemon=running) == 202)
    until(lambda: listed(site.plan(running)) == ["A", "B"])
    assert site.answer(live_call("C", 5), daemon=late, port_id="LATE").revision == 1
    assert_numbered(published := site.published())
    assert sum(in_flight.id in plan.trigger.events for plan in published) == 1


@pytest.mark.parametrize(
    ("offers", "shares"),
    [
        ({"new": Offer(["A"], [], -1), "old": Offer(["A"], ["A"], 3)}, {"new": [], "old": ["A"]}),
        ({"slept": Offer(["A"], ["A"], 3), "woke": Offer(["A"], ["A"], 4)}, {"slept": [], "woke": ["A"]}),
        ({"x": Offer(["A", "B"], [], -1), "y": Offer(["A"], [], -1)}, {"x": ["B"], "y": ["A"]}),
        ({"x": Offer([*"ABCD"], [*"ABCD"], 2), "y": Offer([*"ABCD"], [], -1)}, {"x": ["C", "D"], "y": ["A", "B"]}),
    ],
)
def test_ports_are_shared_evenly_and_stay_where_they_are(offers, shares):
    assert share(offers) == shares


@pytest.mark.parametrize(
    ("environment", "words"),
    [
        ({"USERNAME": "someone"}, "needs a login"),
        ({"SECURITY_PROTOCOL": "TLS"}, "Use one of PLAINTEXT, SSL"),
        ({"CA_FILE": "no-such-file.pem"}, "CA_FILE: cannot load no-such-file.pem"),
        ({"PASSWORD_FILE": "no-such-file"}, "cannot read no-such-file"),
    ],
)
def test_bad_security_settings_are_named(environment, words):
    with pytest.raises(InputError, match=words):
        security_from({f"ROADSTEAD_KAFKA_{name}": value for name, value in environment.items()})
