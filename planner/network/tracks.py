"""Resources over time. A track is one resource, and a cell is a track at one step."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from planner.pilots.crews import JobClass


class Place(NamedTuple):
    """Vessels lying at a berth or an anchorage."""

    place: str


class Lane(NamedTuple):
    """Vessels that entered a channel in one direction less than a headway ago."""

    channel: str
    inbound: bool


class WideEntry(NamedTuple):
    """Entries of one vessel that may not meet its like, or of all such vessels where `call` is None."""

    channel: str
    inbound: bool
    call: str | None


class Piloted(NamedTuple):
    """Starts of the movement by which one call leaves one part of its route."""

    call: str
    part: int


class Use(NamedTuple):
    """A track taken from `first` up to `last`, in steps from a movement's start."""

    track: int
    first: int
    last: int


class Tracks:
    def __init__(self) -> None:
        self.index: dict[Hashable, int] = {}
        self.capacity: list[float] = []

    def of(self, key: Place | Lane | WideEntry | Piloted | JobClass, capacity: float = np.inf) -> int:
        if key not in self.index:
            self.index[key] = len(self.capacity)
            self.capacity.append(capacity)
        return self.index[key]
