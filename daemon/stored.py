"""The state as named parts of bytes. A checkpoint writes only the parts that have changed."""

import zlib
from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Any

from pydantic import TypeAdapter
from pydantic_core import from_json, to_json

from connectors.bus import UnreadableError
from daemon.seen import Seen
from daemon.state import EVENT_PAGES, REQUEST_PAGES, Held, State
from daemon.triggers import Owed
from planner import events as ev
from planner.facts import PROGRESS, CallFacts, Facts, Tombstone
from planner.plan import Plan
from planner.tide_table import Span, Stamp, TideTable

FORMAT = 1
MEMORY = "memory"  # the solver's own bytes, which the engine never reads
_CALL_PAGES = 32
_EVENT: TypeAdapter[ev.Event] = TypeAdapter(ev.Event)


def changed_parts(state: State, *, new_plan: bool) -> dict[str, bytes | None]:
    """What has changed since the last call. None removes a part."""
    owed = state.owed if state.answering is None else state.answering.then(state.owed)
    documents: dict[str, object] = {"head": {"format": FORMAT, "clock": state.clock, "owed": owed}}
    documents.update(_changed_facts(state.facts))
    if new_plan:
        documents["plan"] = state.plan
    if state.held_touched:
        # The moments of a recorded run are unchecked text, and mean nothing to this one.
        documents["held"] = [
            held.event.model_dump(mode="json", exclude_unset=True, exclude={"plannedtimes"}) for held in state.held
        ]
        state.held_touched = False
    parts = {
        name: None if document is None else zlib.compress(to_json(document), 1) for name, document in documents.items()
    }
    for name, seen in ("seen", state.seen), ("requests", state.seen_requests):
        parts |= {f"{name}-{n}": zlib.compress(seen.pages[n], 0) if n in seen.pages else None for n in seen.touched}
        seen.touched.clear()
    return parts


def _changed_facts(facts: Facts) -> Iterator[tuple[str, object]]:
    tables = {table for table, _ in facts.touched}
    pages: dict[int, dict[str, Any]] = {
        _page(name): {"calls": {}, "tombstones": {}} for table, name in facts.touched if table == "calls"
    }
    facts.touched.clear()
    if pages:
        for kind, table in ("calls", facts.calls), ("tombstones", facts.tombstones):
            for name in table:
                if (page := pages.get(_page(name))) is not None:
                    page[kind][name] = table[name]
    yield from ((f"calls-{number}", page if any(page.values()) else None) for number, page in pages.items())
    if "closures" in tables:
        yield "closures", facts.closures
    if "pilots" in tables:
        yield "pilots", list(facts.pilots.items())
    if "tide" in tables:
        yield "tide", {"issued": facts.tide_issued, "points": facts.tide.points, "spans": facts.tide.spans}


def _page(call: str) -> int:
    return zlib.crc32(call.encode()) % _CALL_PAGES


def restore(port_id: str, parts: Mapping[str, bytes]) -> State:
    state, name = State(), "head"
    if not parts:
        return state
    try:
        head = from_json(zlib.decompress(parts["head"]))
        if head["format"] > FORMAT:
            raise UnreadableError(
                f"port {port_id}: its stored state has format {head['format']}, which is newer than this Roadstead's "
                f"format {FORMAT}. Upgrade Roadstead."
            )
        state.clock = head["clock"] and datetime.fromisoformat(head["clock"])
        state.owed = TypeAdapter(Owed).validate_python(head["owed"])
        pages: dict[str, dict[int, bytes]] = {"seen": {}, "requests": {}}
        for name in parts.keys() - {"head", MEMORY}:
            kind, _, number = name.partition("-")
            data = zlib.decompress(parts[name])
            if kind in pages:
                pages[kind][int(number)] = data
            else:
                _restore_part(state, kind, from_json(data))
    except (zlib.error, ValueError, LookupError, TypeError) as error:
        raise UnreadableError(
            f'port {port_id}: part "{name}" of its stored state is damaged ({type(error).__name__}). '
            "Restore the state from a backup."
        ) from error
    state.seen, state.seen_requests = Seen(EVENT_PAGES, pages["seen"]), Seen(REQUEST_PAGES, pages["requests"])
    return state


def _restore_part(state: State, kind: str, document: Any) -> None:
    facts = state.facts
    match kind:
        case "plan":
            state.plan = Plan.model_validate(document)
        case "held":
            state.held = sorted(Held.of(_EVENT.validate_python(event)) for event in document)
        case "calls":
            facts.calls |= {name: _call(name, stored) for name, stored in document["calls"].items()}
            facts.tombstones |= {name: Tombstone(*stone) for name, stone in document["tombstones"].items()}
        case "closures":
            for name, (stamp, closure) in document.items():
                facts.closures[name] = _stamp(stamp), closure and ev.Closure.model_validate(closure)
        case "pilots":
            for (shift, start), (stamp, count) in document:
                facts.pilots[shift, datetime.fromisoformat(start)] = _stamp(stamp), count
        case "tide":
            facts.tide_issued = document["issued"]
            spans = [Span(start, end, _stamp(stamp)) for start, end, stamp in document["spans"]]
            facts.tide = TideTable([(seconds, height_m) for seconds, height_m in document["points"]], spans)


def _call(name: str, stored: dict[str, Any]) -> CallFacts:
    details = ev.CallDetails.model_validate({fact: value for fact, (_, value) in stored.items()} | {"call": name})
    call: CallFacts = {}
    for fact, (stamp, value) in stored.items():
        if fact.startswith(PROGRESS):
            value = ev.Progress.model_validate(value)
        elif fact == "pin":
            value = value and ev.Pin.model_validate(value)
        elif fact != "cancelled":
            value = getattr(details, fact)
        call[fact] = _stamp(stamp), value
    return call


def _stamp(stored: list[Any]) -> Stamp:
    seconds, event_id, source = stored
    return seconds, event_id, source
