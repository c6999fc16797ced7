"""What one solve hands to the next. It is only a cache: all of it is checked again before use."""

import zlib
from typing import Literal, Self

from pydantic import ValidationError

from planner.fields import Record
from planner.window.grid import Mooring

Kept = Literal["routes", "columns", "cuts", "multipliers"]
TrackName = tuple[str | int | bool | None, ...]
# The parts that a movement joins, its places, channel, start and mooring.
MoveRecord = tuple[int, int, str, str, str | None, int, Mooring]
DutyRecord = tuple[str, int, str | None, tuple[tuple[TrackName, int], ...]]  # shift, start, a pilot, and each task
CellWeights = tuple[tuple[TrackName, tuple[int, ...], tuple[float, ...]], ...]  # a track, its steps and their weights


class Memory(Record):
    """Steps count from the Unix epoch, and tracks and calls go by name, so that nothing depends on the window."""

    format: Literal[1] = 1
    step_seconds: int = 0
    breadth: int = 0
    wide_calls: tuple[str, ...] = ()
    routes: bool = True  # whether the last plan is the first incumbent
    columns: tuple[tuple[str, tuple[MoveRecord, ...]], ...] = ()
    duties: tuple[DutyRecord, ...] = ()  # columns too, where pilots are people
    cuts: tuple[CellWeights, ...] = ()
    limits: CellWeights = ()  # the capacity rows that had to be added, which belong with the columns
    multipliers: CellWeights = ()

    def without(self, *kinds: Kept) -> Self:
        emptied: dict[str, object] = {kind: False if kind == "routes" else () for kind in kinds}
        return self.model_copy(update=emptied | ({"limits": (), "duties": ()} if "columns" in kinds else {}))

    def to_bytes(self) -> bytes:
        return zlib.compress(self.model_dump_json().encode(), 1)

    @classmethod
    def from_bytes(cls, data: bytes) -> Self | None:
        """None if the bytes are damaged, or of another format."""
        try:
            return cls.model_validate_json(zlib.decompress(data))
        except (zlib.error, ValidationError):
            return None
