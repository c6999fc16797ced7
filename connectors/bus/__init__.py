"""The bus: where a port's events wait, and where its state and plans are committed together."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import NamedTuple, Protocol

from connectors.errors import InputError, RunError
from planner.events import Event
from planner.plan import Plan
from planner.port import Port

MAX_AHEAD = timedelta(days=31)


def refuse_far_ahead(event: Event, now: datetime) -> None:
    if event.time > now + MAX_AHEAD:
        raise InputError(
            f"event {event.id}: time {event.time:%Y-%m-%dT%H:%M:%SZ} is more than {MAX_AHEAD.days} days after the "
            f"daemon's clock, {now:%Y-%m-%dT%H:%M:%SZ}. Give the time at which the fact became known."
        )


class UnreadableError(RunError):
    """Stored data is damaged, or newer than this Roadstead. Trying again will not help."""


class TakenOverError(RunError):
    """Another daemon has opened a lease on the port."""


class Delivery(NamedTuple):
    payload: bytes
    origin: str
    refusal: str | None = None  # why the bus could not give it to a port


@dataclass(frozen=True)
class Rejection:
    at: datetime
    origin: str
    reason: str
    payload: bytes


@dataclass(kw_only=True)
class Checkpoint:
    """Committed as a whole, together with the position of all that the lease has delivered, or not at all."""

    state: dict[str, bytes | None] = field(default_factory=dict)  # the parts that changed; None removes one
    plan: Plan | None = None
    rejections: list[Rejection] = field(default_factory=list)
    journal: list[bytes] = field(default_factory=list)  # lines, as connectors.bus.journal writes them


class Lease(Protocol):
    """The sole right to commit for one port. After any error it is worthless: close it and open another."""

    def state(self) -> Mapping[str, bytes]:
        """The parts as of the last checkpoint before this lease. It hands them over once."""

    def poll(self, seconds: float) -> Sequence[Delivery]:
        """The next input, waiting this long at most."""

    def lag(self) -> int:
        """About how many records wait."""

    def caught_up(self) -> bool:
        """Whether all that waited when the lease began has been delivered."""

    def commit(self, checkpoint: Checkpoint) -> None: ...

    def close(self) -> None: ...


class Bus(Protocol):
    """Safe from any thread. What cannot be done now raises RunError."""

    failure: UnreadableError | None  # why it will never work

    def start(self, ports: Sequence[Port]) -> None:
        """Offer to plan these ports."""

    def granted(self, port_id: str) -> bool:
        """Whether it is this daemon's turn to plan the port."""

    def open(self, port_id: str) -> Lease: ...

    def submit(self, port_id: str, events: Sequence[Event], received: datetime) -> None:
        """Return once the events are durable."""

    def reject(self, port_id: str, rejection: Rejection) -> None: ...

    def plans(self, port_id: str, count: int) -> list[Plan]:
        """The last revisions, oldest first."""

    def rejections(self, port_id: str, count: int) -> list[Rejection]: ...

    def recorded(self, port_id: str) -> Iterator[bytes]:
        """The input log, as lines that `replay` reads."""

    def trouble(self) -> str | None:
        """Why the bus cannot be used now, if it cannot."""

    def close(self) -> None: ...
