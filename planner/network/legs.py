"""A leg: one step of a call's route, with the times when it can start and what each time costs."""

from dataclasses import dataclass
from enum import Enum, auto

from planner.arrays import Floats, Ints
from planner.pilots.crews import JobClass
from planner.window.grid import Move, Part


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
