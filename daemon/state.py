"""All that the engine knows of a port."""

from dataclasses import dataclass, field
from datetime import datetime

from daemon.seen import Seen
from daemon.triggers import Owed
from planner.events import Event
from planner.facts import Facts
from planner.plan import Plan

EVENT_PAGES = 64
REQUEST_PAGES = 16


@dataclass(frozen=True, order=True)
class Held:
    """An event dated after the clock."""

    time: datetime
    identity: tuple[str, str]
    event: Event = field(compare=False)

    @classmethod
    def of(cls, event: Event) -> "Held":
        return cls(event.time, (event.id, event.source or ""), event)


@dataclass
class State:
    facts: Facts = field(default_factory=Facts)
    seen: Seen = field(default_factory=lambda: Seen(EVENT_PAGES))
    # Apart from the rest, because a repeated request, unlike a repeated fact, would have an effect.
    seen_requests: Seen = field(default_factory=lambda: Seen(REQUEST_PAGES))
    held: list[Held] = field(default_factory=list)  # a heap
    held_touched: bool = False
    owed: Owed = field(default_factory=Owed)
    answering: Owed | None = None  # what the running solve will answer
    plan: Plan | None = None  # the last one published
    clock: datetime | None = None  # the latest time seen, which never goes back
