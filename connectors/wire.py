"""Events and plans as JSON bytes. Every event that enters Roadstead passes through `event_from`."""

import json
from collections.abc import Iterator
from typing import Any, get_args

from pydantic import ValidationError
from pydantic_core import from_json

from connectors.errors import InputError
from connectors.misfits import misfits
from connectors.problems import field_name, problems, refuse_newer
from connectors.spelling import keys_of, near_miss, respell, suggestion
from connectors.text import MIB, decode_text, marked_encoding, printable, shown
from planner.events import Event
from planner.plan import Plan
from planner.port import Port

MAX_EVENT_BYTES = 8 * MIB
MAX_BATCH_BYTES = 32 * MIB
MAX_BATCH_EVENTS = 100_000
MAX_NESTING = 16
MAX_UNKNOWN_FIELDS = 200

_MODELS: dict[str, type[Event]] = {
    get_args(model.model_fields["type"].annotation)[0]: model for model in get_args(get_args(Event)[0])
}
TOO_DEEP = f"is nested more than {MAX_NESTING} levels deep. Flatten it."


def syntax_problem(error: json.JSONDecodeError) -> str:
    near = error.doc[error.pos : error.pos + 20].split("\n")[0]
    where = f"at column {error.colno}, near {shown(near)}" if near else "where the text ends"
    return f"is not valid JSON: {error.msg.removesuffix(' at').removesuffix(' starting').lower()} {where}. Correct it."


def parse_json(data: bytes | str) -> Any:
    try:
        return from_json(data)
    except (ValueError, TypeError):
        pass
    # The slow way takes the other Unicode encodings, and says better what is wrong.
    if isinstance(data, bytes):
        data, _ = decode_text(data, "the JSON text", marked_encoding(data) or "utf-8", "Send it as UTF-8")
    if not data.strip():
        raise InputError("is empty. Send a JSON object.")
    try:
        return json.loads(data)
    except json.JSONDecodeError as error:
        raise InputError(syntax_problem(error)) from None
    except RecursionError:
        raise InputError(TOO_DEEP) from None
    except ValueError:
        raise InputError("holds a number with thousands of digits. Correct it.") from None


def _refuse_deep(document: Any) -> None:
    level = [document]
    for _ in range(MAX_NESTING):
        level = [
            item
            for holder in level
            for item in (holder.values() if isinstance(holder, dict) else holder)
            if isinstance(item, dict | list)
        ]
        if not level:
            return
    raise InputError(f"the event {TOO_DEEP}")


def refuse_large(size_bytes: int, limit_bytes: int = MAX_EVENT_BYTES, what: str = "event") -> None:
    if size_bytes > limit_bytes:
        raise InputError(f"the {what} has {size_bytes:,} bytes, above the limit of {limit_bytes // MIB} MiB. Split it.")


def _model(document: dict[str, Any]) -> type[Event]:
    kind = document.get("type")
    if isinstance(kind, str) and kind in _MODELS:
        return _MODELS[kind]
    if kind is None:
        kind = next((value for key, value in document.items() if key.strip().lower() == "type"), None)
    if kind is None:
        raise InputError('type is missing. Add one, such as "call.updated".')
    if not isinstance(kind, str) or kind.strip().lower() not in _MODELS:
        raise InputError(f"type {shown(kind)} is not an event type. {suggestion(shown(kind).strip(chr(34)), _MODELS)}")
    document["type"] = kind.strip().lower()
    return _MODELS[document["type"]]


def _slips(model: type[Event], document: dict[str, Any]) -> Iterator[str]:
    """Unknown fields are ignored, so that producers may send more. One that is nearly ours would lose a fact."""
    unknown = set()
    for path, table, holder in respell(model, document):
        if len(path) == 1:
            continue
        unknown.add(key := str(path[-1]))
        if len(unknown) > MAX_UNKNOWN_FIELDS:
            raise InputError(f"data has more than the limit of {MAX_UNKNOWN_FIELDS} unknown fields. Leave them out.")
        if (meant := near_miss(key, keys_of(holder))) and meant not in table:
            yield f'{field_name(path[1:])} is not a field. Did you mean "{meant}"?'


def event_from(document: Any, port: Port | None = None) -> Event:
    """Check one parsed event. With a port, it must also fit that port."""
    if not isinstance(document, dict):
        raise InputError(f"{shown(document)} is not an event. Write one JSON object with id, type, time and data.")
    _refuse_deep(document)
    version = document.get("specversion")
    if version is not None and shown(version).strip('"').partition(".")[0] not in ("0", "1"):
        raise InputError(f"specversion {shown(version)} is not CloudEvents 1.0, which this Roadstead reads. Send 1.0.")
    model = _model(document)
    found = [slip] if (slip := next(_slips(model, document), None)) else []
    data = document.get("data")
    if isinstance(data, dict) and isinstance(data.get("stage"), str):
        data["stage"] = data["stage"].strip().lower()
    if not found:
        try:
            event = model.model_validate(document)
        except ValidationError as error:
            found = [
                f"{field_name(path[1:] if path[0] == 'data' and len(path) > 1 else path)} {words}"
                for path, words in problems(error, document)
            ]
        else:
            if port is None or (misfit := next(misfits(event, port), None)) is None:
                return event
            found = [misfit]
    call = data.get("call") if isinstance(data, dict) else None
    subject = f"call {printable(call[:60])}: " if call and isinstance(call, str) else ""
    raise InputError(subject + " ".join(found[:3]))


def _parsed(data: bytes, what: str) -> Any:
    try:
        return parse_json(data)
    except InputError as error:
        raise InputError(str(error) if str(error).startswith("the ") else f"the {what} {error}") from None


def decode_event(data: bytes, port: Port | None = None) -> Event:
    refuse_large(len(data))
    return event_from(_parsed(data, "event"), port)


def decode_events(data: bytes, port: Port | None = None) -> list[Event]:
    """One event, or a list. A bad one refuses them all."""
    refuse_large(len(data), MAX_BATCH_BYTES, "request")
    document = _parsed(data, "request")
    if not isinstance(document, list):
        refuse_large(len(data))
        return [event_from(document, port)]
    if len(document) > MAX_BATCH_EVENTS:
        raise InputError(f"the list has {len(document):,} events, above the limit of {MAX_BATCH_EVENTS:,}. Split it.")
    events = []
    for number, item in enumerate(document, 1):
        try:
            events.append(event_from(item, port))
            if len(data) > MAX_EVENT_BYTES:
                refuse_large(len(encode_event(events[-1])))
        except InputError as error:
            raise InputError(f"event {number} of {len(document)}: {error}") from None
    return events


def encode_event(event: Event) -> bytes:
    """Only the fields that were given: one left out keeps its value, where null would clear it."""
    return b'{"specversion":"1.0",' + event.__pydantic_serializer__.to_json(event, exclude_unset=True)[1:]


def plan_from(document: Any) -> Plan:
    refuse_newer(document, "plan")
    if not isinstance(document, dict):
        raise InputError(f"{shown(document)} is not a plan. Give the JSON object that `roadstead solve --json` prints.")
    try:
        return Plan.model_validate(document)
    except ValidationError as error:
        found = [f"{field_name(path)} {words}" for path, words in problems(error, document)]
        raise InputError("the plan's " + " ".join(found[:3])) from None


def decode_plan(data: bytes) -> Plan:
    return plan_from(_parsed(data, "plan"))


def encode_plan(plan: Plan) -> bytes:
    return plan.__pydantic_serializer__.to_json(plan)
