"""An operator's acts: ordinary events that the daemon names and dates itself."""

import json
import uuid
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from connectors.errors import InputError
from connectors.wire import decode_events, parse_json
from planner.events import CallDetails, CallName, Event
from planner.port import Port
from planner.snapshot import Snapshot

SOURCE = "roadstead/desk"
_SHAPE = 'Send {"operator": "NAME", "events": [{"type": "...", "data": {...}}]}'


def read_acts(body: bytes, port: Port, now: datetime, *, needs_operator: bool) -> list[Event]:
    """Read `{"operator", "events"}`, one event or a list of them, and date each event `now`."""
    try:
        document = parse_json(body)
    except InputError as error:
        raise InputError(f"The request {error}") from None
    operator = None
    if isinstance(document, dict) and "events" in document:
        operator, document = document.get("operator"), document["events"]
    acts = document if isinstance(document, list) else [document]
    if not acts or not all(isinstance(act, dict) for act in acts):
        raise InputError(f"The request holds no events. {_SHAPE}")
    events = stamp(acts, operator, now, port)
    if needs_operator and not all(event.operator and event.operator.strip() for event in events):
        raise InputError(f"The request names no operator. {_SHAPE}")
    return events


def stamp(acts: Sequence[dict[str, Any]], operator: object, now: datetime, port: Port | None) -> list[Event]:
    """Ids rise through the list, so of two acts on one fact the later wins."""
    batch = uuid.uuid4().hex[:12]
    stamped = []
    for number, act in enumerate(acts, 1):
        kind, data, name = act.get("type"), act.get("data", {}), operator or act.get("operator")
        if kind == "replan.requested" and isinstance(data, dict):
            name = name or data.get("operator")
            data = data | {"operator": name}
        event_id = f"{batch}-{number:0{len(str(len(acts)))}d}-{str(kind)[:40]}"
        envelope = {"id": event_id, "source": SOURCE, "time": now.isoformat(), "operator": name}
        stamped.append(envelope | {"type": kind, "data": data, "port": act.get("port")})
    return decode_events(json.dumps(stamped if len(stamped) > 1 else stamped[0]).encode(), port)


def refuse_unknown_calls(events: Sequence[Event], snapshot: Snapshot | None) -> None:
    """A feed's events may come in any order, but an operator who names an unknown call has mistyped it."""
    if snapshot is None:
        return
    known = {*snapshot.calls, *(event.data.call for event in events if isinstance(event.data, CallDetails))}
    for event in events:
        if isinstance(event.data, CallName) and event.data.call not in known:
            raise InputError(f'{event.type}: there is no call "{event.data.call}". Check its id, or add the call first')
