"""When a search ends: at a gap, after so much counted work, or on a clock that the caller hands in."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Stop:
    """`work` is counted, not timed, so it gives the same plan on every run. A unit takes about a second."""

    gap: float = 0
    seconds: float | None = None
    work: float | None = None


ROLLING = Stop(work=5)


class Budget:
    """What is left of a stopping rule."""

    def __init__(self, stop: Stop, clock: Callable[[], float]) -> None:
        self.stop = stop
        self.work = 0.0
        self._most_work = math.inf if stop.work is None else stop.work
        self._clock = clock
        self._began = clock()

    @property
    def elapsed(self) -> float:
        return self._clock() - self._began

    @property
    def seconds_left(self) -> float:
        return math.inf if self.stop.seconds is None else self.stop.seconds - self.elapsed

    @property
    def work_left(self) -> float:
        return self._most_work - self.work

    @property
    def left(self) -> float:
        """In seconds or units of work, whichever limit is nearer."""
        return min(self.seconds_left, self.work_left)

    @property
    def left_in_all(self) -> float:
        """The same, whatever block of `at_most` is running."""
        return min(self.seconds_left, math.inf if self.stop.work is None else self.stop.work - self.work)

    @property
    def spent(self) -> bool:
        return self.left <= 0

    @contextmanager
    def at_most(self, work: float) -> Iterator[None]:
        """Count as spent after this much more work, until the block ends."""
        outer = self._most_work
        self._most_work = min(outer, self.work + work)
        try:
            yield
        finally:
            self._most_work = outer
