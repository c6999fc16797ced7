"""The fold of events into facts. The latest event wins each fact, so order and repeats do not matter."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta
from functools import partial
from typing import Any, NamedTuple

from planner import events as ev
from planner.plan import Plan
from planner.port import Port
from planner.snapshot import Call, Snapshot
from planner.tide_table import Stamp, TideTable

MAX_CALLS = 20_000
MAX_CLOSURES = 20_000
MAX_PILOT_COUNTS = 20_000
MAX_TIDE_POINTS = 500_000
MAX_ANCHORINGS = 8

DAY = 86_400.0
KEEP_SAILED = DAY
KEEP_ABSENT = 7 * DAY
KEEP_TOMBSTONE = 31 * DAY
KEEP_TIDE = 2 * DAY

PROGRESS = "progress "  # begins the name of each fact that is a report of progress
CallFacts = dict[str, tuple[Stamp, Any]]


class Tombstone(NamedTuple):
    """What is left of a call that has sailed, in Unix seconds."""

    sailed: float
    buried: float


@dataclass
class Facts:
    calls: dict[str, CallFacts] = field(default_factory=dict)
    tombstones: dict[str, Tombstone] = field(default_factory=dict)
    closures: dict[str, tuple[Stamp, ev.Closure | None]] = field(default_factory=dict)
    pilots: dict[tuple[str, datetime], tuple[Stamp, int]] = field(default_factory=dict)
    tide: TideTable = field(default_factory=TideTable)
    tide_issued: float | None = None
    # The tables, and for calls the call, written since whoever stores the facts last cleared this.
    touched: set[tuple[str, str]] = field(default_factory=set, compare=False)

    def apply(self, event: ev.Event) -> bool:
        """Fold one event in. False if every fact keeps its value."""
        stamp = (event.time.timestamp(), event.id, event.source or "")
        match event:
            case ev.TideForecast(data=forecast):
                self.touched.add(("tide", ""))
                self.tide_issued = max(stamp[0], self.tide_issued or 0)
                return self.tide.merge(stamp, sorted((p.time.timestamp(), p.height_m) for p in forecast.points))
            case ev.PilotsAvailable(data=count):
                self.touched.add(("pilots", ""))
                return _write(self.pilots, (count.shift, count.start), stamp, count.pilots)
            case ev.ResourceClosed() | ev.ResourceReopened():
                self.touched.add(("closures", ""))
                closure = event.data if isinstance(event, ev.ResourceClosed) else None
                return _write(self.closures, event.data.closure, stamp, closure)
            case ev.ReplanRequested():
                return False
        name = event.data.call
        if (stone := self.tombstones.get(name)) is not None:
            # A report of the old visit can come at any time; its own `at` gives it away.
            old_report = isinstance(event.data, ev.Progress) and event.data.at.timestamp() <= stone.buried
            if old_report or stamp[0] <= stone.sailed:
                return False
        self.touched.add(("calls", name))
        new = name not in self.calls
        call = self.calls.setdefault(name, {})
        changes = [_write(call, fact, stamp, value) for fact, value in _statements(event)]
        if isinstance(event, ev.CallProgressed):
            anchorings = sorted((call[fact][0], fact) for fact in call if fact.startswith(f"{PROGRESS}anchored"))
            for _, fact in anchorings[:-MAX_ANCHORINGS]:
                del call[fact]
        return (new or any(changes)) and not self._is_echo(name)

    def refusal(self, *events: ev.Event) -> str | None:
        """Why there is no room for these events, if there is none."""
        added: dict[str, set[object]] = {}
        for event in events:
            data = event.data
            room: tuple[str, object, Collection[object], int]
            if isinstance(data, ev.CallName):
                room = "calls", data.call, self.calls, MAX_CALLS
            elif isinstance(data, ev.ClosureName):
                room = "closures", data.closure, self.closures, MAX_CLOSURES
            elif isinstance(data, ev.PilotCount):
                room = "pilot counts", (data.shift, data.start), self.pilots, MAX_PILOT_COUNTS
            elif isinstance(data, ev.Forecast) and self._tide_points_with(data) > MAX_TIDE_POINTS:
                return f"event {event.id} is past the limit of {MAX_TIDE_POINTS:,} tide points for a port. Send fewer."
            else:
                continue
            kind, key, table, limit = room
            if key not in table:
                added.setdefault(kind, set()).add(key)
                if len(table) + len(added[kind]) > limit:
                    return f"event {event.id} is past the limit of {limit:,} {kind} for a port. Send it nearer its day."
        return None

    def _tide_points_with(self, forecast: ev.Forecast) -> int:
        times = [point.time.timestamp() for point in forecast.points]
        return len(self.tide.points) + len(times) - self.tide.count_between(min(times), max(times))

    def value(self, call: str, fact: str) -> Any:
        known = self.calls.get(call, {}).get(fact)
        return None if known is None else known[1]

    def eta(self, call: str) -> datetime | None:
        return _eta(partial(self.value, call))

    def reports(self, call: str) -> list[ev.Progress]:
        return [report for fact, (_, report) in self.calls.get(call, {}).items() if fact.startswith(PROGRESS)]

    def _is_echo(self, call: str) -> bool:
        """News of a call that has sailed is only an echo, until an ETA after its sailing shows a new visit."""
        if call not in self.tombstones:
            return False
        eta = self.eta(call)
        return eta is None or eta.timestamp() <= self.tombstones[call].sailed

    def lapses(self, port: Port, call: str) -> float | None:
        """When a call that never came in drops out of the plan, in Unix seconds."""
        latest_entry: datetime | None = self.value(call, "latest_entry")
        if latest_entry is None and (eta := self.eta(call)) is not None:
            hours = self.value(call, "max_wait_hours")
            latest_entry = eta + timedelta(hours=port.call_defaults.max_wait_hours if hours is None else hours)
        return None if latest_entry is None else latest_entry.timestamp() + DAY

    def expire(self, port: Port, plan: Plan, at: datetime) -> None:
        """Forget what can no longer bear on a plan. `plan` is the last one published."""
        now = at.timestamp()
        listed = {visit.call for visit in plan.calls} | {item.call for item in plan.unserved}
        sailed = {visit.call: visit.movements[-1].end.timestamp() for visit in plan.sailed if visit.movements}
        for name in [name for name in self.calls if name not in listed]:
            if self._kept_until(port, name, sailed.get(name)) < now:
                del self.calls[name]
                self.touched.add(("calls", name))
                if name in sailed:
                    self.tombstones[name] = Tombstone(sailed[name], now)
        for name in [name for name, stone in self.tombstones.items() if stone.buried + KEEP_TOMBSTONE < now]:
            if self._is_echo(name):
                self.calls.pop(name, None)
            del self.tombstones[name]
            self.touched.add(("calls", name))
        for name, (stamp, closure) in list(self.closures.items()):
            if max(stamp[0] + KEEP_TOMBSTONE, closure.until.timestamp() + KEEP_ABSENT if closure else 0) < now:
                del self.closures[name]
                self.touched.add(("closures", ""))
        for key in [key for key in self.pilots if key[1].timestamp() + KEEP_ABSENT < now]:
            del self.pilots[key]
            self.touched.add(("pilots", ""))
        # By whole days, so that a long table is stored again once a day and not with each plan.
        if self.tide.forget_before((now - KEEP_TIDE) // DAY * DAY):
            self.touched.add(("tide", ""))

    def _kept_until(self, port: Port, call: str, sailed: float | None) -> float:
        heard = max((stamp[0] for stamp, _ in self.calls[call].values()), default=0)
        lapses = self.lapses(port, call)
        if sailed is not None:
            # Until it would have lapsed too, so that a fold of the whole log never finds it owed a place.
            return max(sailed + KEEP_SAILED, heard + KEEP_SAILED, lapses or 0)
        return heard + KEEP_TOMBSTONE if lapses is None else max(heard, lapses) + KEEP_ABSENT

    def copy(self) -> "Facts":
        return replace(
            self,
            calls={name: dict(call) for name, call in self.calls.items()},
            tombstones=dict(self.tombstones),
            closures=dict(self.closures),
            pilots=dict(self.pilots),
            tide=TideTable(list(self.tide.points), list(self.tide.spans)),
            touched=set(),
        )

    def snapshot(self, port: Port, at: datetime) -> Snapshot:
        defaults = port.call_defaults.model_dump()
        names = (name for name in sorted(self.calls) if not self._is_echo(name))
        return Snapshot(
            at=at,
            calls={name: _call(name, self.calls[name], defaults) for name in names},
            closures=tuple(closure for _, (_, closure) in sorted(self.closures.items()) if closure),
            pilots={key: count for key, (_, count) in sorted(self.pilots.items(), key=lambda item: item[1][0])},
            tide=tuple(self.tide.points),
            tide_issued=None if self.tide_issued is None else datetime.fromtimestamp(self.tide_issued, UTC),
        )


def _statements(event: ev.Event) -> Iterator[tuple[str, Any]]:
    """What an event says of its call, fact by fact."""
    match event:
        case ev.CallUpdated(data=details):
            yield "call", details.call  # dates a call of which nothing else is known
            told = {name: getattr(details, name) for name in details.model_fields_set if name != "call"}
            if details.distance_nm is not None:
                told["distance_at"] = details.distance_at or event.time
            yield from told.items()
        case ev.CallCancelled() | ev.CallReinstated():
            yield "cancelled", isinstance(event, ev.CallCancelled)
        case ev.CallProgressed(data=report):
            # A vessel can anchor on each way; it passes every other stage once.
            yield PROGRESS + report.stage + (f" {report.at.isoformat()}" if report.stage == "anchored" else ""), report
        case ev.CallPinned(data=pin):
            yield "pin", pin
        case ev.CallUnpinned():
            yield "pin", None


def _write(table: dict[Any, Any], key: object, stamp: Stamp, value: object) -> bool:
    old_stamp, old_value = table.get(key, (None, None))
    if old_stamp is not None and old_stamp >= stamp:
        return False
    table[key] = stamp, value
    return bool(value != old_value)


def _call(name: str, facts: CallFacts, defaults: dict[str, Any]) -> Call:
    fields, reports = dict(defaults), []
    for fact, (stamp, value) in facts.items():
        if fact.startswith(PROGRESS):
            reports.append((stamp, fact))
        elif value is not None and fact != "call":
            fields[fact] = value
    fields["eta"] = _eta(fields.get)
    return Call(id=name, progress=tuple(facts[fact][1] for _, fact in sorted(reports)), **fields)


def _eta(fact: Callable[[str], Any]) -> datetime | None:
    """The ETA that was sent, or the arrival at full speed if that is later."""
    eta: datetime | None = fact("eta")
    distance_nm, since, speed_kn = fact("distance_nm"), fact("distance_at"), fact("max_speed_kn")
    if distance_nm is None or since is None or speed_kn is None:
        return eta
    soonest: datetime = since + timedelta(hours=distance_nm / speed_kn)
    return max(eta or soonest, soonest)


def first_deliveries(events: Iterable[ev.Event]) -> Iterator[ev.Event]:
    """The events without their repeats."""
    seen = set()
    for event in events:
        if (identity := (event.source, event.id)) not in seen:
            seen.add(identity)
            yield event


def fold(port: Port, events: Iterable[ev.Event], at: datetime) -> Snapshot:
    """What the events dated up to `at` say."""
    facts = Facts()
    for event in first_deliveries(events):
        if event.time <= at:
            facts.apply(event)
    return facts.snapshot(port, at)
