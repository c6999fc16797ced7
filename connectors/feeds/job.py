"""One conversion: what it may look at, and the events, notes and unused rows that it gathers."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from functools import cached_property
from typing import Any

from connectors.errors import InputError
from connectors.feeds.options import Options
from connectors.text import printable
from connectors.wire import event_from
from planner.events import Event
from planner.port import Port
from planner.snapshot import Call, Snapshot


class Unusable(Exception):
    """One row or message cannot be used. The others still can."""


@dataclass(frozen=True, kw_only=True)
class Context:
    now: datetime
    port: Port | None = None
    known: Callable[[], Snapshot | None] = lambda: None
    live: bool = False  # the data has just arrived, so `now` is when it was received
    current: bool = False  # date a table `now` even if it lies in the past
    fragments: dict[Any, Any] = field(default_factory=dict)  # parts of AIS messages, kept from one record to the next


@dataclass(frozen=True)
class Unused:
    place: str  # such as "calls.csv line"
    number: int
    reason: str


@dataclass
class Imported:
    name: str
    kind: str = ""
    events: list[Event] = field(default_factory=list)
    unused: list[Unused] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def summary(self) -> str:
        rows = len({(row.place, row.number) for row in self.unused})
        count = f"{len(self.events):,} event{'s' * (len(self.events) != 1)}"
        return printable(f"{self.name}: read as {self.kind}: {count}" + (f"; {rows:,} not used." if rows else "."))

    def report(self) -> list[str]:
        """Every unused row, with those that share a reason on one line, and then the notes."""
        groups: dict[tuple[str, str], set[int]] = {}
        for row in sorted(self.unused, key=lambda row: (row.place, row.number)):
            groups.setdefault((row.place, row.reason), set()).add(row.number)
        lines = [
            f"{place}{'s' * (len(numbers) > 1)} {spans(numbers)}: not used: {reason}"
            for (place, reason), numbers in groups.items()
        ]
        return [printable(line) for line in lines + self.notes]


def spans(numbers: set[int]) -> str:
    starts, ends = (sorted(n for n in numbers if n + side not in numbers) for side in (-1, 1))
    return ", ".join(str(start) if start == end else f"{start}-{end}" for start, end in zip(starts, ends, strict=True))


class Job:
    def __init__(self, name: str, options: Options, context: Context) -> None:
        self.name = name
        self.unit_of_place = "line"
        self.options = options
        self.context = context
        self.port = context.port
        self.result = Imported(name)
        self._questions: list[str] = []

    @cached_property
    def known(self) -> Snapshot | None:
        return self.context.known()

    @property
    def known_calls(self) -> Mapping[str, Call]:
        return self.known.calls if self.known else {}

    def at(self, number: int) -> str:
        return f"{self.name} {self.unit_of_place} {number}"

    def skip(self, number: int, reason: object) -> None:
        self.result.unused.append(Unused(f"{self.name} {self.unit_of_place}", number, str(reason)))

    def note(self, text: str, number: int | None = None) -> None:
        if (note := f"{self.name if number is None else self.at(number)}: {text}") not in self.result.notes[-50:]:
            self.result.notes.append(note)

    def ask(self, question: str, number: int | None = None) -> None:
        """Something that must not be guessed. All are gathered, so that one run names every flag that is needed."""
        if (text := f"{self.name if number is None else self.at(number)}: {question}") not in self._questions[-50:]:
            self._questions.append(text)

    def stop_if_asked(self) -> None:
        if self._questions:
            raise InputError("\n".join(map(printable, self._questions[:10])))

    def date_for(self, first: datetime, last: datetime) -> datetime:
        """When a table that runs from `first` to `last` became known.

        That is now, so that an edited table overrules the last import. A table that lies wholly in the past is dated
        at its start instead: a plan knows only the events before it, and none could be made for those days.
        """
        if self.options.time:
            return self.options.time
        if self.context.live or self.context.current or last > self.context.now - timedelta(days=1):
            return self.context.now
        return first.astimezone(UTC).replace(hour=0, minute=0, second=0, microsecond=0)

    def emit(self, kind: str, data: dict[str, Any], time: datetime, source: str = "import", key: str = "") -> None:
        """Without a key from the feed, ids rise with the clock and the row, so the later wins where times tie."""
        digest = hashlib.blake2s(repr((kind, data)).encode(), digest_size=4).hexdigest()
        key = key or f"{self.context.now.astimezone(UTC):%Y%m%dT%H%M%S.%f}-{len(self.result.events) + 1:06}-{digest}"
        document = {"id": key, "source": f"roadstead/{source}", "type": kind, "time": time, "data": data}
        try:
            self.result.events.append(event_from(document, self.port))
        except InputError as error:
            raise Unusable(str(error)) from None
