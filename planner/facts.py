"""The fold of events into facts. The latest event wins each fact, so order and repeats do not matter."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any

from planner import events as ev
from planner.port import Port
from planner.snapshot import Call, Snapshot

Stamp = tuple[datetime, str, str]


class Facts:
    def __init__(self) -> None:
        self._seen: set[tuple[str | None, str]] = set()
        self._calls: dict[str, dict[Any, tuple[Stamp, Any]]] = {}
        self._closures: dict[str, tuple[Stamp, ev.Closure | None]] = {}
        self._pilots: dict[tuple[str, datetime], tuple[Stamp, int]] = {}
        self._forecasts: list[tuple[Stamp, list[tuple[float, float]]]] = []

    def apply(self, event: ev.Event) -> bool:
        """Fold one event in. False for a repeat."""
        if (event.source, event.id) in self._seen:
            return False
        self._seen.add((event.source, event.id))
        stamp = (event.time, event.id, event.source or "")

        def write(table: dict[Any, Any], key: object, value: object) -> None:
            if key not in table or table[key][0] < stamp:
                table[key] = stamp, value

        call = self._calls.setdefault(event.data.call, {}) if isinstance(event.data, ev.CallName) else {}
        match event:
            case ev.CallUpdated(data=details):
                for name in details.model_fields_set - {"call"}:
                    write(call, name, getattr(details, name))
            case ev.CallCancelled() | ev.CallReinstated():
                write(call, "cancelled", isinstance(event, ev.CallCancelled))
            case ev.CallProgressed(data=report):
                write(call, (report.stage, report.at if report.stage == "anchored" else None), report)
            case ev.CallPinned(data=pin):
                write(call, "pin", pin)
            case ev.CallUnpinned():
                write(call, "pin", None)
            case ev.TideForecast(data=forecast):
                self._forecasts.append((stamp, sorted((p.time.timestamp(), p.height_m) for p in forecast.points)))
            case ev.PilotsAvailable(data=count):
                write(self._pilots, (count.shift, count.start), count.pilots)
            case ev.ResourceClosed(data=closure):
                write(self._closures, closure.closure, closure)
            case ev.ResourceReopened(data=closure_name):
                write(self._closures, closure_name.closure, None)
        return True

    def snapshot(self, port: Port, at: datetime) -> Snapshot:
        calls = {}
        for name, facts in sorted(self._calls.items()):
            known = sorted(facts.items(), key=lambda item: item[1][0])
            fields = {key: value for key, (_, value) in known if isinstance(key, str) and value is not None}
            progress = tuple(value for key, (_, value) in known if not isinstance(key, str))
            calls[name] = Call(id=name, progress=progress, **(port.call_defaults.model_dump() | fields))
        tide: list[tuple[float, float]] = []
        for _, points in sorted(self._forecasts):
            tide = sorted([p for p in tide if not points[0][0] <= p[0] <= points[-1][0]] + points)
        return Snapshot(
            at=at,
            calls=calls,
            closures=tuple(closure for _, (_, closure) in sorted(self._closures.items()) if closure),
            pilots={key: count for key, (_, count) in sorted(self._pilots.items(), key=lambda item: item[1][0])},
            tide=tuple(tide),
            tide_issued=max((stamp[0] for stamp, _ in self._forecasts), default=None),
        )


def fold(port: Port, events: Iterable[ev.Event], at: datetime) -> Snapshot:
    """What the events dated up to `at` say."""
    facts = Facts()
    for event in events:
        if event.time <= at:
            facts.apply(event)
    return facts.snapshot(port, at)
