"""Resources over time. A track is one resource, and a cell is a track at one step."""

from typing import NamedTuple, TypeVar

import numpy as np

from planner.pilots.crews import JobClass


class Place(NamedTuple):
    """Vessels lying at a berth or an anchorage."""

    place: str


class Segment(NamedTuple):
    """Vessels lying at one segment of a continuous quay."""

    quay: str
    number: int


class Stock(NamedTuple):
    """Cranes at work at a terminal."""

    terminal: str


class Gang(NamedTuple):
    """Vessels worked by so many of a terminal's cranes. It is only priced: columns use the stock."""

    terminal: str
    cranes: int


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


class Task(NamedTuple):
    """The same for one class of job, where duties are columns and must hold just the tasks that the routes do."""

    call: str
    part: int
    to_side: int
    steps: int


class Hands(NamedTuple):
    """Where duties are columns: a team's pilots on duty or resting, or a row of cells that count each crew's duties."""

    kind: str
    number: int


class Use(NamedTuple):
    """A track taken from `first` up to `last`, in steps from a movement's start."""

    track: int
    first: int
    last: int


Key = Place | Segment | Stock | Gang | Lane | WideEntry | Piloted | Task | Hands | JobClass
_Kind = TypeVar("_Kind")


class Tracks:
    def __init__(self) -> None:
        self.keys: list[Key] = []
        self.capacity: list[float] = []
        # Keys of two kinds can be equal as tuples.
        self._numbers: dict[tuple[type, Key], int] = {}

    def of(self, key: Key, capacity: float = np.inf) -> int:
        if (type(key), key) not in self._numbers:
            self._numbers[type(key), key] = len(self.keys)
            self.keys.append(key)
            self.capacity.append(capacity)
        return self._numbers[type(key), key]

    def find(self, key: Key) -> int | None:
        return self._numbers.get((type(key), key))

    def of_kind(self, kind: type[_Kind]) -> dict[_Kind, int]:
        return {key: track for track, key in enumerate(self.keys) if isinstance(key, kind)}
