"""A case is a port and its event log, kept as a folder with port.toml, events.jsonl and perhaps expected.json."""

import json
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from connectors.files import read_events, read_port
from connectors.wire import encode_event
from planner.events import Event
from planner.facts import fold
from planner.port import Port
from planner.snapshot import Snapshot

START = datetime(2027, 3, 1, tzinfo=UTC)
_EVENT: TypeAdapter[Event] = TypeAdapter(Event)


@dataclass(frozen=True)
class Case:
    name: str
    port: Port
    events: list[Event]
    best_cost: float | None = None

    def snapshot(self) -> Snapshot:
        return fold(self.port, self.events, max(event.time for event in self.events))


def after(minutes: float) -> datetime:
    """Generated cases count minutes from one made-up midnight."""
    return START + timedelta(minutes=minutes)


class Log(list[Event]):
    def add(self, kind: str, minute: float, **data: Any) -> None:
        self.append(
            _EVENT.validate_python({"id": f"e{len(self):07}", "type": kind, "time": after(minute), "data": data})
        )

    def close(self, minute: float, closure: str, resource: str, since: float, until: float) -> None:
        span = {"from": after(since), "until": after(until)}
        self.add("resource.closed", minute, closure=closure, resource=resource, **span)

    def forecast(self, minute: float, heights_m: dict[int, float]) -> None:
        self.add("tide.forecast", minute, points=[{"time": after(at), "height_m": h} for at, h in heights_m.items()])


def read_case(folder: Path) -> Case:
    port, expected = read_port(folder / "port.toml"), folder / "expected.json"
    best_cost = json.loads(expected.read_text()).get("best_cost") if expected.exists() else None
    return Case(folder.resolve().name, port, read_events(folder / "events.jsonl", port), best_cost)


def find_cases(folders: list[Path]) -> list[Case]:
    """Each folder is a case, or holds cases."""
    return [
        read_case(case)
        for folder in folders
        for case in sorted(p.parent for p in folder.rglob("port.toml")) or [folder]
    ]


def write_case(case: Case, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "port.toml").write_text(_table(case.port.model_dump(mode="json", exclude_none=True), ""))
    (folder / "events.jsonl").write_bytes(b"".join(encode_event(event) + b"\n" for event in case.events))


def _table(table: dict[str, Any], path: str) -> str:
    plain, nested = [], []
    for key, value in table.items():
        name = json.dumps(key) if not key.isidentifier() else key
        if isinstance(value, dict):
            nested.append(f"\n[{path}{name}]\n{_table(value, f'{path}{name}.')}")
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            nested += [f"\n[[{path}{name}]]\n{_table(item, f'{path}{name}.')}" for item in value]
        else:
            plain.append(f"{name} = {json.dumps(value)}\n")
    return "".join(plain + nested)
