"""The engine on a log's own clock."""

import math
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

import structlog

from connectors.bus import MAX_AHEAD
from connectors.bus.journal import planned_times
from daemon.attempt import Solver
from daemon.engine import Engine, solve_now
from daemon.settings import Settings
from planner.events import Event
from planner.facts import first_deliveries
from planner.plan import Plan
from planner.port import Port

log = structlog.get_logger()


class Moment(NamedTuple):
    at: datetime
    events: list[Event]
    solves: bool  # the recorded run began a solve here


class Solved(NamedTuple):
    plan: Plan
    published: bool


class Replay:
    """Events are delivered in the order of their times, so the order of the lines does not matter.

    Where a log was recorded from a live run, its deliveries and solves take place when that run's did.
    """

    def __init__(self, port: Port, events: Sequence[Event], settings: Settings, solver: Solver | None = None) -> None:
        self.events = list(first_deliveries(events))
        self.delivered = 0
        self._tick_seconds = settings.tick_seconds
        self._solver = solver or Solver()
        self._engine = Engine(port, settings, timer=lambda: self._now.timestamp())
        self._now = datetime.fromtimestamp(0, UTC)

    def __iter__(self) -> Iterator[Solved]:
        engine = self._engine
        moments = _moments(self.events)
        scripted = [moment.at for moment in moments if moment.solves]
        recorded_from = min((event.recordedtime for event in self.events if event.recordedtime), default=None)
        for moment, following in zip(moments, [*moments[1:], None], strict=True):
            self._now = moment.at
            for event in moment.events:
                engine.receive(event, moment.at)
            self.delivered += len(moment.events)
            engine.release(moment.at)
            if moment.solves:
                yield self._solve()
            in_script = bool(scripted) and (recorded_from or scripted[0]) <= moment.at < scripted[-1]
            if following is not None and following.events and following.at - moment.at > MAX_AHEAD:
                days = (following.at - moment.at).days
                log.warning("the log jumps ahead: check this event's time", id=following.events[0].id, days=days)
            if following is not None and not in_script:
                yield from self._until(following.at)
        # What the recorded run still owed at its last solve, it never published.
        if moments and not moments[-1].solves:
            engine.tick(self._now)
            while engine.due() is not None:
                yield self._solve()

    def _until(self, end: datetime) -> Iterator[Solved]:
        engine = self._engine
        while True:
            # The log shows that no event comes in time to join this solve, so it need not wait out the debounce.
            while (due := engine.due()) is not None and due < end.timestamp():
                yield self._solve()
            seconds = engine.review_at
            if math.isfinite(seconds):
                ticks = max(math.ceil(seconds / self._tick_seconds), self._now.timestamp() // self._tick_seconds + 1)
                seconds = ticks * self._tick_seconds
            if engine.state.held:
                seconds = min(seconds, engine.state.held[0].time.timestamp())
            if seconds >= end.timestamp():
                return
            self._now = max(datetime.fromtimestamp(seconds, UTC), self._now + timedelta(microseconds=1))
            engine.release(self._now)
            engine.tick(self._now)

    def _solve(self) -> Solved:
        if not self._engine.state.owed:
            self._engine.state.owed.review = "tick"
        return Solved(*solve_now(self._engine, self._solver, self._now))


def _moments(events: Sequence[Event]) -> list[Moment]:
    ordered = sorted(events, key=lambda event: (event.time, event.id, event.source or ""))
    entries: list[tuple[datetime, Event | None]] = [(event.recordedtime or event.time, event) for event in ordered]
    entries += [(at, None) for event in events for at in planned_times(event)]
    moments = []
    for at, group in groupby(sorted(entries, key=itemgetter(0)), key=itemgetter(0)):
        found = [event for _, event in group]
        moments.append(Moment(at, [event for event in found if event is not None], any(e is None for e in found)))
    return moments
