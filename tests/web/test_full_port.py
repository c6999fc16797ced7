"""examples/full-port, through `solve` and through the real daemon."""

import json
from datetime import timedelta
from pathlib import Path

import pytest

from connectors.files import read_events, read_port
from connectors.wire import decode_plan
from daemon.cli import main
from planner.explain import explain
from planner.facts import fold
from planner.stop import Stop
from planner.validator import faults
from tests.web.harness import Daemon, until
from tests.web.scenes import at

EXAMPLE = Path(__file__).parents[2] / "examples" / "full-port"
PORT = read_port(EXAMPLE / "port.toml")
EVENTS = read_events(EXAMPLE / "events.jsonl", PORT)


def assert_uses_every_part(plan, snapshot):
    assert plan.solve.status != "fallback" and not plan.unserved and not plan.conflicts
    assert any(visit.from_m for visit in plan.calls)
    assert len({span.count for visit in plan.calls for span in visit.cranes}) > 1
    assert plan.savings.fuel_t > 0
    assert all(duty.pilot for duty in plan.duties)
    assert any(duty.shift == "call-out" for duty in plan.duties)
    assert any(duty.transfers for duty in plan.duties)
    own_costs = sum(why.cost.total for why in explain(PORT, snapshot, plan))
    assert own_costs == pytest.approx(plan.cost.total - plan.cost.pilots - plan.cost.changes, abs=0.5)


def test_solve(capfd):
    assert (
        main(
            [
                "solve",
                str(EXAMPLE / "port.toml"),
                str(EXAMPLE / "events.jsonl"),
                "--gap",
                "0.2",
                "--time-limit",
                "20",
                "--json",
            ]
        )
        == 0
    )
    plan = decode_plan(capfd.readouterr().out.encode())
    snapshot = fold(PORT, EVENTS, plan.at)
    assert faults(PORT, snapshot, plan) == []
    assert_uses_every_part(plan, snapshot)


class FullPortDaemon(Daemon):
    stop = Stop(work=1, gap=0.2)

    @staticmethod
    def clock():
        return EVENTS[-1].time + timedelta(minutes=1) + (Daemon.clock() - at(0))


def test_the_daemon_plans_it_and_keeps_every_fact_over_a_restart(tmp_path, capfd):
    with FullPortDaemon(tmp_path, PORT) as daemon:
        log = [json.loads(line) for line in (EXAMPLE / "events.jsonl").read_text().splitlines()]
        assert daemon.http.post("events", json=log).status_code == 202
        until(lambda: daemon.plan)
        first = decode_plan(daemon.http.get("plan").content)
        assert faults(PORT, fold(PORT, EVENTS, first.at), first) == []
        assert_uses_every_part(first, daemon.facts)
        assert (
            main(["pin", "K11", "--berth", "Multipurpose", "--from-m", "200", "--url", daemon.url, "--wait", "90"]) == 0
        )
        assert "K11 has berth Multipurpose 200-320 m" in capfd.readouterr().out
        facts, before = daemon.facts, daemon.plan

    with FullPortDaemon(tmp_path, PORT) as daemon:
        assert (daemon.facts.calls, daemon.facts.closures) == (facts.calls, facts.closures)
        assert daemon.plan == before or daemon.plan.revision > before.revision
        assert main(["replan", "--wait", "--url", daemon.url]) == 0
        assert "Advised speed" in capfd.readouterr().out
        assert_uses_every_part(daemon.plan, daemon.facts)
        assert daemon.visit("K11").from_m == 200
