"""What the HTTP routes and the console may ask of a running daemon. Every method is safe from any thread."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import datetime
from typing import Protocol

from connectors.bus import Rejection as Rejection
from planner.events import Event
from planner.plan import Plan
from planner.port import Port
from planner.snapshot import Snapshot


class Desk(Protocol):
    @property
    def ports(self) -> Mapping[str, Port]: ...

    def now(self) -> datetime:
        """The daemon's clock, which the demo runs fast."""

    def owns(self, port_id: str) -> bool:
        """Whether this daemon plans the port now. A standby does not."""

    def every(self, seconds: float, job: Callable[[], object], name: str) -> None:
        """Run `job` now, and then at this interval until the daemon stops."""

    def submit(self, port_id: str, events: Sequence[Event]) -> None:
        """Return once all the events are stored. Raise InputError if one is refused, RunError if the bus is away."""

    def reject(self, port_id: str, rejection: Rejection) -> None:
        """Record input that was refused before it reached the bus."""

    def plan(self, port_id: str) -> Plan | None:
        """The latest published revision."""

    def revisions(self, port_id: str) -> Sequence[Plan]:
        """The most recent revisions, oldest first."""

    def snapshot(self, port_id: str, trial: Sequence[Event] = ()) -> Snapshot | None:
        """The facts now, with trial events on top that leave no trace. None if another daemon has the port."""

    def rejections(self, port_id: str) -> Sequence[Rejection]:
        """The most recent rejected events, oldest first."""

    def recorded(self, port_id: str) -> Iterable[bytes]:
        """The input log as lines that `replay` reads, without their line ends."""

    def subscribe(self, listener: Callable[[str], None]) -> Callable[[], None]:
        """Call `listener` with the port's id after each checkpoint. Returns what ends the subscription."""

    def not_ready(self) -> str | None:
        """Why the daemon cannot plan now, if it cannot."""

    def metrics(self) -> bytes:
        """Prometheus text."""
