"""The daemon and its commands as a user runs them, on SQLite and on Kafka."""

import json
import random
import socket
import sqlite3
import threading
import time
from contextlib import closing
from datetime import timedelta

import psutil
import pytest

from connectors.files import read_events, read_plans
from connectors.wire import decode_plan
from planner.validator.series import judge_series
from tests.service.scenes import (
    PORT,
    assert_numbered,
    call,
    entry,
    event,
    forecast,
    hours,
    live_call,
    now,
    request,
    until,
)


def test_a_day_of_changes_is_planned_recorded_and_replayed(site):
    daemon, began = site.run(), now()
    assert "no plan yet" in site.command("show", status=1).stderr
    tide = forecast(began, {hours(-1, began): 3, hours(60, began): 3})
    morning = [tide, live_call("Deep", 4, draught_m=12, wait_cost_per_hour=500), live_call("Small", 5)]
    assert site.command("send", site.log_file(morning)).stdout == "Sent 3 events.\n"
    first = until(lambda: (plan := site.plan()) and len(plan.calls) == 2 and plan)
    assert first.solve.status == "optimal"

    later = site.answer(event("call.updated", now(), call="Small", eta=hours(9, began)))
    assert entry(later, "Small") >= hours(9, began)
    assert "Small" in [change.call for change in later.changes]

    low = site.answer(forecast(now(), {began: 1, hours(7, began): 1, hours(7.1, began): 3}))
    assert entry(low, "Deep") > hours(7, began)

    first_duty = next(visit for visit in low.calls if visit.call == "Small").movements[0].duty
    duty = next(duty for duty in low.duties if duty.id == first_duty)
    short = site.answer(event("pilots.available", now(), shift=duty.shift, start=duty.start, pilots=0))
    assert duty.start not in [other.start for other in short.duties]

    asked = site.command("replan", "--operator", "Duty officer", "--reason", "handover", "--wait", "--json")
    last = decode_plan(asked.stdout.encode())
    assert (last.revision, last.trigger.kind, last.trigger.operator) == (short.revision + 1, "manual", "Duty officer")
    assert decode_plan(site.command("show", "--json").stdout.encode()) == last
    assert "Deep" in site.command("show").stdout

    log, replayed = site.folder / "recorded.jsonl", site.folder / "replayed.jsonl"
    site.command("record", "--out", log)
    site.command("replay", site.port_file(), log, "--out", replayed, target=False)
    published = site.published()
    assert_numbered(published)
    assert [(p.at, p.calls, p.cost) for p in read_plans(replayed)] == [(p.at, p.calls, p.cost) for p in published]
    assert not any(faults for _, faults in judge_series(PORT, read_events(log), published))

    assert daemon.metric("roadstead_plan_revision") == {PORT.id: last.revision}
    assert daemon.metric("roadstead_event_to_plan_seconds_count") == {PORT.id: last.revision}
    assert daemon.metric("roadstead_events_total") == {PORT.id: 7}
    assert daemon.metric("roadstead_plan_gap")[PORT.id] == pytest.approx(0, abs=1e-6)
    if site.cluster:
        changes = [(record["revision"], record["call"]) for record in site.records("changes", PORT.id)]
        assert changes == [(plan.revision, change.call) for plan in published for change in plan.changes]

    solvers = daemon.solvers()
    daemon.process.terminate()
    assert daemon.process.wait(30) == 0
    assert daemon.entries()[-1]["event"] == "stopped"
    assert not psutil.wait_procs(solvers, 30)[1]

    site.run()
    assert site.plan() == last
    site.post(*morning)
    resumed = site.answer(request())
    assert (resumed.revision, resumed.calls) == (last.revision + 1, last.calls)
    assert resumed.solve.reused.columns > 0


def test_twenty_kills_under_load_lose_no_event_and_repeat_no_revision(site):
    daemon = site.run("--debounce", 0.02, "--max-delay", 0.1, "--time-limit", 0, "--session-timeout", 1)
    acknowledged, finished, began = [], threading.Event(), now()
    chance = random.Random(20)

    def load():
        dice = random.Random(1)
        while not finished.wait(0.02):
            sent = [call(f"C{dice.randrange(3)}", hours(dice.uniform(3, 12), began), now()) for _ in range(3)]
            if site.post(*sent) == 202:
                acknowledged.extend(sent)

    loader = threading.Thread(target=load)
    loader.start()
    try:
        for kill in range(20):
            until(daemon.ready)
            if kill % 2:  # half of the kills fall among revisions, the others as it catches up
                until(lambda: daemon.metric("roadstead_plans_total")[PORT.id])
            time.sleep(chance.uniform(0, 0.4))
            solvers = daemon.solvers()
            daemon.kill()
            daemon.start()
    finally:
        finished.set()
        loader.join()
    until(daemon.ready)
    site.answer(last := request())
    site.command("record", log := site.folder / "recorded.jsonl")
    recorded, published = read_events(log), site.published()
    identities = [event.id for event in recorded]

    assert len(acknowledged) > 100
    assert len(identities) == len(set(identities))
    assert {event.id for event in acknowledged} <= set(identities)
    assert all(event.recordedtime <= published[-1].at for event in recorded)
    assert len(published) > 10
    assert_numbered(published)
    assert sum(last.id in plan.trigger.events for plan in published) == 1
    assert not any(faults for _, faults in judge_series(PORT, recorded, published))
    assert all(not solver.is_running() or solver.status() == psutil.STATUS_ZOMBIE for solver in solvers)


def test_the_tick_rolls_the_window_and_a_held_event_waits_for_its_time(sqlite_site):
    site = sqlite_site
    site.run("--tick", 0.1)
    site.answer(live_call("First", 3))
    nears = now() + timedelta(seconds=3)
    site.post(call("Far", hours(24, nears), now()))
    rolled = until(lambda: len((plan := site.plan()).calls) == 2 and plan)
    assert rolled.at >= nears

    ahead = event("call.cancelled", now() + timedelta(seconds=1), call="Far")
    plan = site.answer(ahead)
    assert plan.at >= ahead.time
    assert [visit.call for visit in plan.calls] == ["First"]

    assert site.post(call("Typo", hours(2), now() + timedelta(days=3650))) in (400, 422)
    (rejected,) = site.daemons[-1].http.get(f"/v1/ports/{PORT.id}/rejections").json()
    assert "more than 31 days after" in rejected["reason"]


def test_a_berth_removed_between_runs(sqlite_site):
    site = sqlite_site
    daemon = site.run()
    before = site.answer(live_call("A", 4), live_call("B", 4, berths={"North": {}}))
    assert "North" in [visit.berth for visit in before.calls]
    daemon.kill()
    site.port_file().write_text(site.port_file().read_text().replace('"North"', '"East"'))
    site.run()
    after = until(lambda: (plan := site.plan()).revision > before.revision and plan)
    assert (after.trigger.kind, after.solve.status) == ("start", "optimal")
    assert [visit.berth for visit in after.calls] == ["East"]
    assert [item.call for item in after.unserved] == ["B"]


def test_a_folder_that_is_in_use_or_newer_or_damaged_is_refused(sqlite_site):
    site = sqlite_site
    daemon = site.run()
    run = "run", "--port", site.port_file(), "--data", site.folder / "data", "--listen", "127.0.0.1:0"
    assert "another daemon is already running" in site.command(*run, status=1, target=False).stderr
    site.answer(live_call("A", 4))
    daemon.process.terminate()
    daemon.process.wait()

    with closing(sqlite3.connect(site.folder / "data" / "roadstead.db", isolation_level=None)) as db:
        db.execute("UPDATE state SET value = x'00' WHERE part = 'plan'")
        assert 'part "plan" of its stored state is damaged' in site.command(*run, status=1, target=False).stderr
        db.execute("PRAGMA user_version = 2")
        assert "format 2, which is newer" in site.command(*run, status=1, target=False).stderr


@pytest.mark.skipif(not hasattr(psutil, "RLIMIT_FSIZE"), reason="needs Linux's limit on file sizes")
def test_a_full_disk_refuses_events_until_there_is_room(sqlite_site):
    site = sqlite_site
    daemon = site.run("--debounce", 1)
    first = site.answer(live_call("A", 4))
    assert site.post(accepted := live_call("B", 5)) == 202
    process, unlimited = psutil.Process(daemon.process.pid), psutil.RLIM_INFINITY
    process.rlimit(psutil.RLIMIT_FSIZE, (1, unlimited))

    assert site.post(live_call("Refused", 6)) == 503
    until(lambda: daemon.status("/readyz") == 503)
    assert daemon.status("/healthz") == 200
    assert site.plan().revision >= first.revision

    process.rlimit(psutil.RLIMIT_FSIZE, (unlimited, unlimited))
    until(daemon.ready)
    assert [visit.call for visit in site.answer_to(accepted).calls] == ["A", "B"]
    assert_numbered(site.published())


def test_one_hung_solver_holds_up_no_other_port_and_is_replaced(sqlite_site):
    site = sqlite_site
    daemon = site.run("--solver-timeout", 3600, ports=("ONE", "TWO"))
    for port_id in "ONE", "TWO":
        site.answer(live_call("A", 4), port_id=port_id)
    assert "Give --port-id, one of: ONE, TWO" in site.command("show", status=2).stderr
    victim = daemon.solvers()[0]
    victim.suspend()
    try:
        for port_id in "ONE", "TWO":
            site.post(live_call("B", 5), port_id=port_id)
        (lively,) = until(lambda: [name for name in ("ONE", "TWO") if site.plan(port_id=name).revision == 2])
        site.answer(request(), port_id=lively)
    finally:
        victim.kill()
    (stuck,) = {"ONE", "TWO"} - {lively}
    until(lambda: len(site.published(stuck)) == 2)
    fallback = site.published(stuck)[1]
    assert (fallback.solve.status, len(fallback.calls)) == ("fallback", 2)
    assert daemon.metric("roadstead_fallbacks_total") == {stuck: 1, lively: 0}
    assert site.answer(request(), port_id=stuck).solve.status == "optimal"


def test_commands_say_what_is_wrong(sqlite_site):
    site, file = sqlite_site, sqlite_site.port_file()
    with closing(socket.socket()) as unheard:
        unheard.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{unheard.getsockname()[1]}"
        assert "Start `roadstead run`" in site.command("show", "--url", url, status=1, target=False).stderr
    assert "both have the id" in site.command("run", "--port", file, "--port", file, status=2, target=False).stderr
    assert "not HOST:PORT" in site.command("show", "--kafka", "kafka://x", status=2, target=False).stderr

    daemon = site.run()
    log = site.log_file([live_call("A", 4), live_call("B", 5, berth="Norht")])
    refusal = site.command("send", log, status=2).stderr
    assert "line 2" in refusal
    assert 'Did you mean "North"?' in refusal
    assert daemon.http.get(f"/v1/ports/{PORT.id}/log").text == ""
    assert all({"event", "level", "timestamp"} <= set(json.loads(line)) for line in daemon.log.read_text().splitlines())
