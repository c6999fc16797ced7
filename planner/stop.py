"""When a search ends: at a gap, after so much counted work, or on a clock that the caller hands in."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Stop:
    """`work` is counted, not timed, so it gives the same plan on every run. A unit takes about a second."""

    gap: float = 0
    seconds: float | None = None
    work: float | None = None


class Budget:
    """What is left of a stopping rule."""

    def __init__(self, stop: Stop, clock: Callable[[], float]) -> None:
        self.stop = stop
        self.work = 0.0
        self._clock = clock
        self._began = clock()

    @property
    def elapsed(self) -> float:
        return self._clock() - self._began

    @property
    def seconds_left(self) -> float | None:
        return None if self.stop.seconds is None else self.stop.seconds - self.elapsed

    @property
    def used(self) -> float:
        """The share of the tighter limit that has gone."""
        limits = (self.elapsed, self.stop.seconds), (self.work, self.stop.work)
        return max((spent / max(limit, 1e-9) for spent, limit in limits if limit is not None), default=0.0)

    @property
    def spent(self) -> bool:
        return self.used >= 1


ROLLING = Stop(work=5)
