"""The values of the records on the output topics."""

import base64
import json
import zlib
from collections.abc import Iterable, Iterator
from datetime import datetime

from connectors.bus import Rejection
from connectors.errors import InputError
from connectors.wire import decode_plan, encode_plan
from planner.plan import Plan

MAX_KEPT_BYTES = 128 << 10  # of a rejected event; its origin says where the whole is


def fits(value: bytes, limit_bytes: int) -> bool:
    """The broker's limit applies to a record as compressed, and every consumer undoes the compression unasked."""
    return len(value) <= limit_bytes or len(zlib.compress(value, 9)) <= limit_bytes


def slices(value: bytes, size: int) -> list[bytes]:
    return [value[start : start + size] for start in range(0, len(value) or 1, size)]


def plan_values(plan: Plan, limit_bytes: int) -> list[bytes]:
    """The plan itself, or numbered parts of it if no record can hold it."""
    whole = encode_plan(plan)
    if fits(whole, limit_bytes):
        return [whole]
    parts = slices(whole, (limit_bytes - 1024) * 3 // 4)
    head = {"format": 1, "port": plan.port, "revision": plan.revision, "parts": len(parts)}
    return [_json(head | {"part": n, "base64": base64.b64encode(part).decode()}) for n, part in enumerate(parts, 1)]


def whole_plans(values: Iterable[bytes]) -> Iterator[bytes]:
    """The plans among one port's records. One whose first parts are not there is left out."""
    parts: list[bytes] = []
    for value in values:
        if b'"base64":' not in value[:2048] or "parts" not in (record := json.loads(value)):
            yield value
            continue
        parts = [*(parts if record["part"] > 1 else ()), base64.b64decode(record["base64"])]
        if record["part"] == record["parts"] == len(parts):
            yield b"".join(parts)


def readable_plans(values: Iterable[bytes]) -> Iterator[Plan]:
    """Another program may have written to the topic."""
    for value in values:
        try:
            yield decode_plan(value)
        except InputError:
            continue


def change_values(plan: Plan) -> Iterator[bytes]:
    head = plan.model_dump(mode="json", include={"format", "port", "revision", "at"})
    return (_json(head | change.model_dump(mode="json")) for change in plan.changes)


def rejection_value(port_id: str, rejection: Rejection, limit_bytes: int) -> bytes:
    # JSON can take six bytes to write one.
    kept = rejection.payload[: min(MAX_KEPT_BYTES, max(0, limit_bytes - 8192) // 6)]
    try:
        payload = {"payload": kept.decode()}
    except UnicodeDecodeError:
        payload = {"payload": kept.decode(errors="replace")[:1000], "payload_base64": base64.b64encode(kept).decode()}
    at = rejection.at.isoformat().replace("+00:00", "Z")
    head = {"format": 1, "port": port_id, "at": at, "origin": rejection.origin, "reason": rejection.reason}
    return _json(head | {"size_bytes": len(rejection.payload)} | payload)


def readable_rejections(values: Iterable[bytes]) -> Iterator[Rejection]:
    for value in values:
        try:
            record = json.loads(value)
            encoded = record.get("payload_base64")
            payload = base64.b64decode(encoded) if encoded else record["payload"].encode()
            yield Rejection(datetime.fromisoformat(record["at"]), record["origin"], record["reason"], payload)
        except (ValueError, KeyError, TypeError, AttributeError):
            continue


def _json(document: object) -> bytes:
    return json.dumps(document, separators=(",", ":")).encode()
