"""Where `explain`, `what-if` and `export` get their answers: from a daemon, or worked out here from a log."""

import argparse
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any

from connectors.errors import InputError, RunError
from connectors.exports.formats import Format, export
from connectors.files import read_events, read_plans, read_port
from connectors.text import shown
from connectors.wire import decode_event
from daemon.cli import options
from daemon.cli.solve import DEFAULT_STOP, local_moment
from daemon.client import Client, OverHttp, connect
from daemon.web.acts import refuse_unknown_calls, stamp
from daemon.web.answers import Explanations
from planner.events import Event
from planner.explain import explain
from planner.explain.compare import Comparison
from planner.facts import Facts, first_deliveries, fold
from planner.plan import Plan
from planner.port import Port
from planner.stop import ROLLING, Stop

Acts = Sequence[dict[str, Any]]
_WHAT_IF_SECONDS = 600


class Remote:
    def __init__(self, client: OverHttp) -> None:
        self.client = client
        self.port = client.port()

    def _get(self, route: str, **query: str) -> bytes:
        return self.client.request("GET", f"{self.client.path}/{route}", params=query).content

    def explanations(self, call: str | None) -> Explanations:
        return Explanations.model_validate_json(self._get("explanations", **({"call": call} if call else {})))

    def export(self, kind: Format) -> bytes:
        return self._get(f"exports/{kind}")

    def what_if(self, acts: Acts) -> Comparison:
        path = f"{self.client.path}/what-if"
        answer = self.client.request("POST", path, json={"events": acts}, timeout=_WHAT_IF_SECONDS)
        return Comparison.model_validate_json(answer.content)

    def apply(self, acts: Acts, operator: str) -> None:
        self.client.request("POST", f"{self.client.path}/acts", json={"operator": operator, "events": acts})


@dataclass
class Local:
    port: Port
    events: list[Event]
    now: datetime
    published: Plan | None
    stop: Stop
    client: Client | None = None

    def _plan(self) -> Plan:
        from daemon.engine import solve_once

        if self.published is None and self.client is not None:
            raise RunError("There is no plan yet. A running daemon makes the first once events arrive: see `send`.")
        return self.published or solve_once(self.port, self.events, self.now, self.stop)

    def explanations(self, call: str | None) -> Explanations:
        plan = self._plan()
        found = explain(self.port, fold(self.port, self.events, plan.at), plan, call)
        if call is not None and not found:
            raise InputError(f"Revision {plan.revision} lists no call {shown(call)}. Check its id")
        return Explanations(revision=plan.revision, calls=found)

    def export(self, kind: Format) -> bytes:
        plan = self._plan()
        return export(kind, self.port, fold(self.port, self.events, plan.at), plan)

    def what_if(self, acts: Acts) -> Comparison:
        from daemon.attempt import Job, Solver
        from daemon.what_if import weigh

        facts = Facts()
        for event in first_deliveries(self.events):
            if event.time <= self.now:
                facts.apply(event)
        baseline = facts.snapshot(self.port, self.now)
        # A moment after the last logged event, so that the trial overrules it.
        trial = stamp(acts, None, self.now + timedelta(microseconds=1), self.port)
        refuse_unknown_calls(trial, baseline)
        for event in trial:
            facts.apply(event)
        job = Job(self.port, baseline, self.published, stop=self.stop)
        return weigh(Solver().solve, job, facts.snapshot(self.port, self.now))

    def apply(self, acts: Acts, operator: str) -> None:
        assert self.client is not None
        self.client.send(stamp(acts, operator, datetime.now(UTC), self.port))


@contextmanager
def open_source(arguments: argparse.Namespace) -> Iterator[Remote | Local]:
    if getattr(arguments, "files", None):
        yield _from_files(arguments)
        return
    for flag in "plan", "as_of":
        if getattr(arguments, flag, None):
            raise InputError(f"--{flag.replace('_', '-')} is for files. Add --from PORT.toml EVENTS.jsonl.")
    with connect(arguments) as client:
        yield source_of(client)


def source_of(client: Client) -> Remote | Local:
    if isinstance(client, OverHttp):
        return Remote(client)
    plan = client.plan()
    if (port := client.port()) is None:
        raise RunError("No daemon has run for this port on this broker. Start `roadstead run`, or check --prefix.")
    now = datetime.now(UTC)
    events = [decode_event(line) for line in client.recorded()]
    return Local(port, events, max(now, plan.at) if plan else now, plan, ROLLING, client)


def _from_files(arguments: argparse.Namespace) -> Local:
    if arguments.url or arguments.kafka:
        raise InputError("--from reads files, and needs no daemon. Leave out --url and --kafka, or --from.")
    port = read_port(arguments.files[0])
    events = read_events(arguments.files[1], port)
    given = local_moment(arguments.as_of, port) if arguments.as_of else None
    plans = [plan for plan in read_plans(arguments.plan) if not given or plan.at <= given] if arguments.plan else []
    if arguments.plan and not (plans and plans[-1].port == port.id):
        raise InputError(f"{arguments.plan}: holds no plan of port {port.id} for that time. Check the files.")
    now = given or (plans[-1].at if plans else max((event.time for event in events), default=None))
    if now is None:
        raise InputError(f"{arguments.files[1]}: holds no events, so there is no time to plan at. Pass --as-of.")
    return Local(port, events, now, plans[-1] if plans else None, options.stop_from(arguments, DEFAULT_STOP))
