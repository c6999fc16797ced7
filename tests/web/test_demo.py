"""The demo as a user starts it, and its traffic over many days."""

import os
import signal
import socket
import subprocess
import sys
from collections import Counter
from datetime import timedelta

import httpx
import psutil
import pytest

from daemon.demo.traffic import HOUR, Traffic, demo_port
from daemon.web import server
from daemon.web.access import Access
from planner.explain import explain
from planner.facts import Facts, fold
from planner.planning import fallback_plan
from tests.web.harness import Daemon, until
from tests.web.scenes import MIDNIGHT


def test_it_prints_its_address_keeps_publishing_and_leaves_nothing_behind(tmp_path):
    command = [sys.executable, "-m", "daemon", "demo", "--listen", "127.0.0.1:0", "--speed", "300"]
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=environment, text=True) as demo:
        try:
            url = next(line for line in demo.stdout if "http://" in line).split()[-1]
            with httpx.Client(base_url=url, trust_env=False, timeout=60) as client:
                until(lambda: client.get("/v1/ports/XXMER/plan").json().get("revision", 0) >= 2)
                plan = client.get("/v1/ports/XXMER/plan").json()
            solvers = psutil.Process(demo.pid).children()
        finally:
            demo.send_signal(signal.SIGINT)
        assert demo.wait(60) == 0
    assert (len(plan["calls"]) > 15, plan["solve"]["status"] != "fallback", plan["conflicts"]) == (True, True, [])
    assert until(lambda: not any(each.is_running() and each.status() != psutil.STATUS_ZOMBIE for each in solvers))
    assert list(tmp_path.iterdir()) == []


def test_a_busy_usual_address_gives_way_to_a_free_one(tmp_path, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as taken, Daemon(tmp_path) as daemon:
        monkeypatch.setattr(server, "DEFAULT_LISTEN", usual := f"127.0.0.1:{taken.getsockname()[1]}")
        with server.serve(daemon.desk, None, access=Access()) as url:
            assert (url != f"http://{usual}", daemon.http.get(f"{url}/healthz").status_code) == (True, 200)


def test_the_traffic_goes_on_for_days_with_every_kind_of_news():
    port, facts, kinds = demo_port(), Facts(), Counter()
    traffic = Traffic(port, MIDNIGHT, seed=1)
    events = traffic.opening(MIDNIGHT)
    for quarter in range(1, 4 * 24 * 7):
        for event in events:
            facts.apply(event)
            kinds[event.type] += 1
        events = traffic.due(facts.snapshot(port, MIDNIGHT + quarter * HOUR / 4))
    assert {"call.cancelled", "call.progress", "tide.forecast", "pilots.available", "resource.closed"} < set(kinds)


@pytest.mark.parametrize("seed", range(4))
def test_explanations_account_for_every_idle_minute_and_the_whole_cost_of_a_busy_plan(seed):
    port, now = demo_port(), MIDNIGHT + seed * 77 * HOUR
    facts = fold(port, Traffic(port, now, seed).opening(now), now)
    plan = fallback_plan(port, facts, None)
    reasons = {why.call: why for why in explain(port, facts, plan)}
    for part in "waiting", "lateness", "handling", "unserved":
        assert sum(getattr(why.cost, part) for why in reasons.values()) == pytest.approx(getattr(plan.cost, part))
    for visit in plan.calls:
        call = facts.calls[visit.call]
        busy = sum((move.end - move.start for move in visit.movements), timedelta(minutes=call.handling_minutes))
        idle = sum((wait.until - wait.since for wait in reasons[visit.call].waits), timedelta())
        assert timedelta() <= visit.movements[-1].end - call.eta - busy - idle < timedelta(minutes=port.step_minutes)
    assert len({wait.cause for why in reasons.values() for wait in why.waits}) >= 2
