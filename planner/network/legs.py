"""A leg: one step of a call's route, with the times when it can start and what each time costs."""

from dataclasses import dataclass
from enum import Enum, auto

from planner.arrays import Floats, Ints
from planner.pilots.crews import JobClass
from planner.window.grid import Mooring, Move, Part

_WHOLE_BERTH = Mooring()
Stop = tuple[int, Part, str, int, bool]  # where legs join: the call, part, place, mark and whether its work has stalled


class Kind(Enum):
    MOVE = auto()
    RESUME = auto()  # from the start to where a vessel in port already is, or is bound
    UNSERVED = auto()
    HELD = auto()  # stays where it is to the end of the window
    BEYOND = auto()  # stands for every route too late to be listed, at a cost that none of them goes below


@dataclass(slots=True)
class Leg:
    """Steps count from the window's now."""

    kind: Kind
    call: int
    part: Part
    to_part: Part
    origin: str
    target: str
    starts: Ints
    costs: Floats
    channel: str | None = None
    steps: int = 0
    handling: int = 0
    job_class: JobClass | None = None
    move: Move | None = None  # the past movement, where resuming settles its target
    mooring: Mooring = _WHOLE_BERTH  # of the berth that it leads to; from a berth, without the profile

    @property
    def from_stop(self) -> Stop:
        return self._stop(self.part, self.origin)

    @property
    def to_stop(self) -> Stop:
        return self._stop(self.to_part, self.target)

    def _stop(self, part: Part, place: str) -> Stop:
        if part == Part.BERTH:
            return self.call, part, place, self.mooring.mark or 0, self.mooring.stalled
        return self.call, part, place, 0, False
