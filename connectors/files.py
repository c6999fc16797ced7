"""Roadstead's own files: the port file, the event log and plans."""

import json
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar
from zoneinfo import ZoneInfo, available_timezones

from connectors.errors import InputError
from connectors.problems import MAX_PROBLEMS, refusal
from connectors.text import MIB, marked_encoding, name_of, plain_text, read_bytes
from connectors.toml import checked, parse_toml
from connectors.wire import TOO_DEEP, event_from, parse_json, plan_from, refuse_large, syntax_problem
from planner.events import Event
from planner.plan import Plan
from planner.port import Port

MAX_PORT_BYTES = 4 * MIB
MAX_LOG_BYTES = 2048 * MIB

T = TypeVar("T")
_EVENT_TYPE = re.compile(r"""["']type["']\s*:\s*["']\s*(call|tide|pilots|resource|replan)\.""", re.IGNORECASE)
_ATTRIBUTE = re.compile(r'"(id|type|time|data|specversion)"\s*:')
_OTHER_JSON = re.compile(r'"(portCall\w*|predictions|height\w*|t)"\s*:', re.IGNORECASE)
_BETWEEN = re.compile(r"[\s,\[\]]*")


def zone_name(name: str) -> str:
    """The time zone's name in its proper letter case, or as it came if there is no such zone."""
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        wanted = name.strip().lower().replace(" ", "_")
        return next((known for known in available_timezones() if known.lower() == wanted), name)
    return name


def parse_port(text: str, name: str) -> Port:
    document = parse_toml(text, name)
    for key, value in document.items():
        if key.lower() == "timezone" and isinstance(value, str):
            document[key] = zone_name(value)
    return checked(Port, document, text, name, "port file")


def read_port(path: Path | str) -> Port:
    name = name_of(path)
    return parse_port(plain_text(read_bytes(path, MAX_PORT_BYTES), name), name)


def _spread(text: str) -> Iterator[tuple[int, int, Any]]:
    """Objects that run over several lines, alone or in a list."""
    decoder, line, position = json.JSONDecoder(), 1, 0
    while (gap := _BETWEEN.match(text, position)) and gap.end() < len(text):
        line += text.count("\n", position, gap.end())
        try:
            document, position = decoder.raw_decode(text, gap.end())
        except json.JSONDecodeError as error:
            yield error.lineno, 0, InputError(f"this {syntax_problem(error)}")
            return
        except (RecursionError, ValueError):
            yield line, 0, InputError(f"this holds a number with thousands of digits, or {TOO_DEEP}")
            return
        yield line, position - gap.end(), document
        line += text.count("\n", gap.end(), position)
    if text.lstrip().startswith("[") and not text.rstrip().endswith("]"):
        yield line, 0, InputError("the list has no closing bracket, so the file may be cut short. Save it again.")


def json_documents(text: str) -> Iterator[tuple[int, int, Any]]:
    """The line, size and value of each JSON object in a file. An InputError stands in for one that does not parse."""
    first = text.lstrip().partition("\n")[0].rstrip()
    if first.startswith("[") or (first.startswith("{") and not first.endswith("}")):
        yield from _spread(text)
        return
    for number, line in enumerate(text.split("\n"), 1):
        if line := line.strip().removesuffix(","):
            try:
                yield number, len(line), parse_json(line)
            except InputError as error:
                yield number, 0, InputError(f"this line {error}")


def _each(text: str, name: str, convert: Callable[[Any, int], T]) -> list[T]:
    records, found = [], []
    for line, size, document in json_documents(text):
        try:
            if isinstance(document, InputError):
                raise document
            records.append(convert(document, size))
        except InputError as error:
            found.append(f"{name} line {line}: {error}")
            if len(found) > MAX_PROBLEMS:
                break
    if found:
        raise refusal(found)
    return records


def looks_like_events(text: str) -> bool:
    """Whether a text is meant as an event log, however broken, and not as one of the formats that are imported."""
    start = text.lstrip()[:100_000]
    if _EVENT_TYPE.search(start) or re.fullmatch(r"\[\s*\]\s*", start):
        return True
    first = start.partition("\n")[0]
    return first.startswith("{") and len(set(_ATTRIBUTE.findall(first))) >= 3 and '"metadata"' not in first


def is_event_log(data: bytes, suffix: str) -> bool:
    start = data[:400_000].decode(marked_encoding(data) or "utf-8", errors="replace").lstrip("\ufeff")
    return looks_like_events(start) or (suffix.lower() in (".jsonl", ".ndjson") and not _OTHER_JSON.search(start))


def parse_events(text: str, name: str, port: Port | None = None) -> list[Event]:
    """One event a line, or a JSON list of them."""

    def convert(document: Any, size: int) -> Event:
        refuse_large(size)
        return event_from(document, port)

    return _each(text, name, convert)


def read_events(path: Path | str, port: Port | None = None) -> list[Event]:
    name = name_of(path)
    return parse_events(plain_text(read_bytes(path, MAX_LOG_BYTES), name), name, port)


def read_plans(path: Path | str) -> list[Plan]:
    """One plan, or one revision a line."""
    name = name_of(path)
    plans = _each(plain_text(read_bytes(path, MAX_LOG_BYTES), name), name, lambda document, _: plan_from(document))
    if not plans:
        raise InputError(f"{name}: holds no plan. Write one with `roadstead solve --json` or `roadstead replay`.")
    return plans
