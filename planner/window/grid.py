"""The time grid, and a movement on it."""

import math
from dataclasses import dataclass
from datetime import UTC, datetime
from enum import IntEnum
from typing import NamedTuple

NEVER = 1 << 40
Profile = tuple[tuple[int, int], ...]  # runs of steps, each with its number of cranes


@dataclass(frozen=True)
class Grid:
    """Steps count from the Unix epoch."""

    seconds: int

    def ceil(self, moment: datetime) -> int:
        return math.ceil(moment.timestamp() / self.seconds)

    def floor(self, moment: datetime) -> int:
        return math.floor(moment.timestamp() / self.seconds)

    def steps(self, minutes: float) -> int:
        """A duration, rounded up."""
        return math.ceil(minutes * 60 / self.seconds - 1e-9)

    def steps_within(self, minutes: float) -> int:
        """An allowance, rounded down."""
        return math.floor(minutes * 60 / self.seconds + 1e-9)

    def moment(self, step: int) -> datetime:
        return datetime.fromtimestamp(step * self.seconds, UTC)

    def per_step(self, cost_per_hour: float) -> float:
        return cost_per_hour * self.seconds / 3600


class Part(IntEnum):
    """The places on a route, in order."""

    APPROACH = 0
    INWARD_ANCHORAGE = 1
    BERTH = 2
    OUTWARD_ANCHORAGE = 3
    GONE = 4


class Mooring(NamedTuple):
    """How a vessel lies at its berth."""

    mark: int | None = None  # on a continuous quay
    profile: Profile = ()
    stalled: bool = False  # no cranes can be found for the rest of its work


class Move(NamedTuple):
    part: Part
    to_part: Part
    origin: str
    target: str
    channel: str | None
    start: int
    end: int
    duty: str | None = None
    mooring: Mooring = Mooring()

    @property
    def inbound(self) -> bool:
        return self.part == Part.APPROACH

    @property
    def outbound(self) -> bool:
        return self.to_part == Part.GONE
