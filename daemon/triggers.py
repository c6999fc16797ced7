"""Why the next solve is owed, and when it falls due."""

from dataclasses import dataclass, field
from typing import Literal

from planner.events import Event, ReplanRequested
from planner.plan import Trigger

MAX_NAMED_EVENTS = 500
MAX_SINGLE_ANSWERS = 50


@dataclass
class Owed:
    """What no solve has answered yet. It is stored with each checkpoint, so a crash forgets none of it."""

    events: list[str] = field(default_factory=list)  # the ids of the latest events that matter
    operator: str | None = None  # the last person behind one of them
    requests: list[Trigger] = field(default_factory=list)
    review: Literal["start", "tick"] | None = None

    def __bool__(self) -> bool:
        return bool(self.events or self.requests or self.review)

    def note(self, event: Event) -> None:
        if not isinstance(event, ReplanRequested):
            self.events.append(event.id)
            del self.events[:-MAX_NAMED_EVENTS]
            self.operator = event.operator or self.operator
            return
        # Each request gets a revision of its own, but a flood of them must not keep the solver busy for hours.
        shared = self.requests.pop().events[1 - MAX_NAMED_EVENTS :] if len(self.requests) >= MAX_SINGLE_ANSWERS else ()
        operator = event.data.operator or event.operator
        self.requests.append(Trigger(events=(*shared, event.id), operator=operator, reason=event.data.reason))

    def take(self) -> "Owed":
        """Hand over what one solve answers: everything but the requests after the first."""
        taken = Owed(self.events, self.operator, self.requests[:1], self.review)
        self.events, self.operator, self.requests, self.review = [], None, self.requests[1:], None
        return taken

    def then(self, later: "Owed") -> "Owed":
        return Owed(
            (self.events + later.events)[-MAX_NAMED_EVENTS:],
            later.operator or self.operator,
            self.requests + later.requests,
            self.review or later.review,
        )

    def trigger(self) -> Trigger:
        if self.requests:
            request = self.requests[0]
            return request.model_copy(update={"events": (*self.events, *request.events)})
        if self.events:
            return Trigger(kind="events", events=tuple(self.events), operator=self.operator)
        return Trigger(kind=self.review or "tick")


class Debounce:
    """Due once events have paused, or once the first of them has waited the longest delay."""

    def __init__(self, quiet_seconds: float, longest_delay_seconds: float) -> None:
        self._quiet_seconds = quiet_seconds
        self._longest_delay_seconds = longest_delay_seconds
        self.first: float | None = None
        self._last = 0.0

    def touch(self, seconds: float) -> None:
        self.first = seconds if self.first is None else self.first
        self._last = seconds

    def clear(self) -> None:
        self.first = None

    @property
    def due(self) -> float | None:
        if self.first is None:
            return None
        return min(self._last + self._quiet_seconds, self.first + self._longest_delay_seconds)
