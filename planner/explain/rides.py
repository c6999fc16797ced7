"""The ways in which a pilot could get through a list of movements, crossing between harbour and sea as needed."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from planner.explain.scene import NEVER, Leg, Scene, Shut
from planner.fields import SEA
from planner.port import Pilotage

HARBOUR = ""  # no place has this id


class Crossing(NamedTuple):
    cost: float
    start: int
    end: int
    by: str | None = None  # the transfer, in a port that has them


class _Transfer(NamedTuple):
    id: str | None
    steps: int
    cost: float
    closures: Sequence[Shut]


class Rides:
    """`reopened` names the closures to overlook, to learn whether they matter."""

    def __init__(self, scene: Scene, pilotage: Pilotage, reopened: Sequence[Shut] = ()) -> None:
        self._now = scene.now
        self._same_side = scene.steps(pilotage.same_side_minutes)
        self._transfers = [
            _Transfer(
                each.id, scene.steps(each.minutes), each.cost, [c for c in scene.closures[each.id] if c not in reopened]
            )
            for each in pilotage.transfers
        ] or [_Transfer(None, scene.steps(pilotage.cross_minutes), 0, ())]

    def soonest(self, since: int, until: int = NEVER) -> Iterator[Crossing]:
        """By each transfer, the first crossing between two steps."""
        for transfer in self._transfers:
            start = max(since, self._now) if transfer.id else since
            for closure in transfer.closures:
                if closure.since < start + transfer.steps and start < closure.until:
                    start = closure.until
            if start + transfer.steps <= until:
                yield Crossing(transfer.cost, start, start + transfer.steps, transfer.id)

    def latest(self, until: int) -> Iterator[Crossing]:
        """By each transfer, the last crossing that starts from now on and ends by a step."""
        for transfer in self._transfers:
            end = until
            for closure in sorted(transfer.closures, key=lambda closure: -closure.until):
                if closure.since < end and end - transfer.steps < closure.until:
                    end = closure.since
            if end - transfer.steps >= self._now:
                yield Crossing(transfer.cost, end - transfer.steps, end, transfer.id)

    def between(self, work: Sequence[Leg]) -> list[Crossing] | None:
        """The cheapest crossings still to come, or None if the work cannot be done. A ride is a leg with no call."""
        crossings = []
        for first, second in pairwise(work):
            if second.start < self._now:
                continue
            if (first.target == SEA) != (second.origin == SEA):
                if (crossing := min(self.soonest(first.end, second.start), default=None)) is None:
                    return None
                crossings.append(crossing)
            elif first.end + (self._same_side if first.call and second.call else 0) > second.start:
                return None
        return crossings
