"""Judges a run of revisions against the event log that they were made from."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime

from planner.events import Event
from planner.facts import Facts, first_deliveries
from planner.plan import Plan
from planner.port import Port
from planner.snapshot import Snapshot
from planner.validator import faults


class _Reader:
    """Folds a log a stretch at a time, so that a long run of revisions reads it once."""

    def __init__(self, port: Port, events: Sequence[Event], known_from: Callable[[Event], datetime]) -> None:
        self._port, self._known_from = port, known_from
        self._events = sorted(first_deliveries(events), key=known_from)
        self._facts, self._read, self._at = Facts(), 0, datetime.min

    def snapshot(self, at: datetime) -> Snapshot:
        if self._read and at < self._at:
            self._facts, self._read = Facts(), 0
        self._at = at
        while self._read < len(self._events) and self._known_from(self._events[self._read]) <= at:
            self._facts.apply(self._events[self._read])
            self._read += 1
        return self._facts.snapshot(self._port, at)


def _delivered(event: Event) -> datetime:
    return max(event.time, event.recordedtime or event.time)


def judge_series(port: Port, events: Sequence[Event], plans: Iterable[Plan]) -> Iterator[tuple[Plan, list[str]]]:
    """Each plan with its faults.

    A recorded log says when each event arrived. A live plan or a replay knew only those that had; `solve` knows all
    that are dated up to its time. A plan may be right by either.
    """
    readers = [_Reader(port, events, _delivered)]
    if any(_delivered(event) > event.time for event in events):
        readers.append(_Reader(port, events, lambda event: event.time))
    previous: Plan | None = None
    sailed: set[str] = set()
    for plan in plans:
        # The daemon forgets a call some time after it has sailed, but the log never does.
        sailed -= {visit.call for visit in plan.calls} | {entry.call for entry in plan.unserved}
        forgotten = sailed - {visit.call for visit in (*plan.sailed, *(previous.sailed if previous else ()))}
        verdicts = []
        for reader in readers:
            verdicts.append(faults(port, _without(reader.snapshot(plan.at), forgotten), plan, previous))
            if not verdicts[-1]:
                break
        yield plan, min(verdicts, key=len)
        if previous is None and plan.revision > 1:
            sailed |= _unlisted(readers[0].snapshot(plan.at), plan)
        sailed |= {visit.call for visit in plan.sailed} | _left(previous, plan)
        previous = plan


def _without(snapshot: Snapshot, forgotten: set[str]) -> Snapshot:
    """An eta still ahead shows that a vessel thought to have sailed has yet to come."""
    calls = {
        name: call
        for name, call in snapshot.calls.items()
        if name not in forgotten or (call.eta is not None and call.eta > snapshot.at)
    }
    return replace(snapshot, calls=calls)


def _unlisted(snapshot: Snapshot, plan: Plan) -> set[str]:
    """The calls that may have sailed before a series that starts in mid-run."""
    due = {name for name, call in snapshot.calls.items() if call.progress or (call.eta and call.eta <= plan.at)}
    return due - {visit.call for visit in plan.calls} - {entry.call for entry in plan.unserved}


def _left(previous: Plan | None, plan: Plan) -> set[str]:
    """Another planner's revisions may have no `sailed` list: its vessels just drop out."""
    if previous is None or "sailed" in plan.model_fields_set:
        return set()
    gone = {visit.call for visit in previous.calls if visit.movements and visit.movements[-1].end <= plan.at}
    return gone - {visit.call for visit in plan.calls}
