"""The journal: each event that the daemon took in, and when, and the moment of each solve.

A plan's cost includes the price of changes since the last one, so a replay needs those moments to find the same cost.
"""

from collections.abc import Iterable, Iterator
from datetime import UTC, datetime

from connectors.bus import refuse_far_ahead
from connectors.errors import InputError
from connectors.text import shown
from connectors.wire import decode_event, encode_event
from planner.events import Event
from planner.port import Port


def event_line(event: Event, received: datetime) -> bytes:
    # An event that is sent again from a recorded log must not bring the moments of that run with it.
    stamped = event.model_copy(update={"recordedtime": received, "plannedtimes": None})
    stamped.model_fields_set.discard("plannedtimes")
    return encode_event(stamped)


def solve_line(at: datetime) -> bytes:
    return at.astimezone(UTC).isoformat().replace("+00:00", "Z").encode()


def log_lines(
    journal: Iterable[bytes], waiting: Iterable[tuple[bytes, datetime]], port: Port | None = None
) -> Iterator[bytes]:
    """A log of events alone: each carries the moments of the solves that followed it. What still waits comes last."""
    last: bytes | None = None
    moments: list[bytes] = []
    for line in journal:
        if not line.startswith(b"{"):
            moments.append(line)
            continue
        if last is not None:
            yield _with_moments(last, moments)
        last, moments = line, []
    if last is not None:
        yield _with_moments(last, moments)
    for payload, received in waiting:
        try:
            event = decode_event(payload, port)
            refuse_far_ahead(event, received)
        except InputError:
            continue  # the daemon will reject it, and so it is no part of the log
        yield event_line(event, received)


def _with_moments(line: bytes, moments: list[bytes]) -> bytes:
    return line[:-1] + b',"plannedtimes":"' + b" ".join(moments) + b'"}' if moments else line


def planned_times(event: Event) -> list[datetime]:
    moments = []
    for text in (event.plannedtimes or "").split():
        try:
            moment = datetime.fromisoformat(text)
        except ValueError:
            moment = None
        if moment is None or moment.utcoffset() is None or not 1970 < moment.year < 2200:
            raise InputError(
                f"event {event.id}: plannedtimes holds {shown(text)}, which is not a time with a UTC offset. "
                "Correct or remove it."
            )
        moments.append(moment.astimezone(UTC))
    return moments


def whole_lines(slices: Iterable[bytes]) -> Iterator[bytes]:
    rest = b""
    for piece in slices:
        *lines, rest = (rest + piece).split(b"\n")
        yield from lines
