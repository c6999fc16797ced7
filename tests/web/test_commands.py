"""pin, unpin, what-if, explain and export, against a daemon and from files."""

import csv
import json
from datetime import UTC, datetime, timedelta

import pytest
from icalendar import Calendar

from benchmarks.daemons import Daemon as Process
from connectors.wire import encode_event
from daemon.cli import main
from tests.web.harness import morning, until
from tests.web.scenes import at, raw

PORT = """
id = "XXTST"
step_minutes = 30
berths = [{ id = "B1" }, { id = "B2" }]
channels = [{ id = "main", transit_minutes = 60 }]
"""


@pytest.fixture
def run(capsys):
    def command(*words, status=0):
        capsys.readouterr()
        assert main([str(word) for word in words]) == status
        printed = capsys.readouterr()
        return printed.err if status == 2 else printed.out

    return command


@pytest.fixture
def files(tmp_path):
    (tmp_path / "port.toml").write_text(PORT)
    (tmp_path / "events.jsonl").write_bytes(b"\n".join(map(encode_event, morning())))
    return tmp_path / "port.toml", tmp_path / "events.jsonl"


def test_against_a_daemon(daemon, run, tmp_path):
    url = "--url", daemon.url
    assert "Mon 10:30 to Mon 13:30, at sea: Avocet holds B1 until Mon 14:30" in run("explain", "B", *url)
    assert 'no call "Z"' in run("explain", "Z", *url, status=2)

    assert "handling +40" in run("pin", "C", "--berth", "B1", "--what-if", *url)
    assert daemon.plan.revision == 1
    assert "C has berth B1" in run("pin", "C", "--berth", "B1", "--at", "2021-03-01T22:30", "--operator", "Ann", *url)
    assert daemon.visit("C").movements[0].end == at(17)
    assert "Conflict" in run("pin", "C", "--berth", "B3", *url, status=1)
    assert "Conflict" not in run("unpin", "C", *url)
    assert "--berth" in run("pin", "C", *url, status=2)

    (trial := tmp_path / "trial.jsonl").write_text('{"type": "call.cancelled", "data": {"call": "A"}}\n')
    assert "A Avocet: no longer planned" in run("what-if", trial, "--apply", *url)
    until(lambda: daemon.visit("A") is None)

    run("export", tmp_path / "duties.ics", *url)
    assert len(Calendar.from_ical((tmp_path / "duties.ics").read_bytes()).events) == len(daemon.plan.duties)
    assert "--format" in run("export", tmp_path / "plan.pdf", *url, status=2)


def test_from_files(run, files, tmp_path):
    (plan := tmp_path / "plan.json").write_text(run("solve", *files, "--json"))
    explained = json.loads(run("explain", "--from", *files, "--plan", plan, "--json"))
    assert {why["call"]: why["main_cause"] for why in explained["calls"]} == {"A": None, "B": "berth", "C": None}
    rows = csv.DictReader(run("export", "--from", *files).removeprefix("\ufeff").splitlines())
    assert {row["vessel"]: row["berth"] for row in rows} == {"Avocet": "B1", "Bittern": "B1", "Curlew": "B2"}

    # Three hours later, Bittern finds its berth free: it saves 10 an hour of waiting and 1 an hour of lateness.
    later = {"type": "call.updated", "data": {"call": "B", "eta": at(8).isoformat()}}
    (trial := tmp_path / "trial.json").write_text(json.dumps([later]))
    assert json.loads(run("what-if", trial, "--from", *files, "--json"))["difference"]["total"] == -33
    trial.write_text("{oops\n")
    assert "line 1" in run("what-if", trial, "--from", *files, status=2)


def test_through_kafka(run, files, tmp_path, broker, prefix):
    bus, soon = ("--kafka", broker, "--prefix", prefix), datetime.now(UTC) + timedelta(hours=6)
    news = raw("call.updated", call="C", eta=soon, handling_minutes=60, berths={"B1": {"cost": 50}, "B2": {"cost": 10}})
    files[1].write_text(json.dumps(news))
    (trial := tmp_path / "trial.jsonl").write_text('{"type": "call.pinned", "data": {"call": "C", "berth": "B1"}}\n')
    daemon = Process(["--port", files[0], *bus], tmp_path / "daemon.log", None)

    def berths():
        return [visit["berth"] for visit in daemon.http.get("/v1/ports/XXTST/plan").json().get("calls", ())]

    try:
        until(daemon.ready)
        run("send", files[1], *bus)
        until(lambda: berths() == ["B2"])
        assert "C: Does not wait." in run("explain", *bus)
        assert "handling +40" in run("what-if", trial, "--apply", *bus)
        until(lambda: berths() == ["B1"])
        assert "C has berth B2" in run("unpin", "C", "--wait", 90, *bus)
    finally:
        daemon.kill()
