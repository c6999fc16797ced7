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
        self._most_seconds = math.inf if stop.seconds is None else stop.seconds
        self._clock = clock
        self._began = clock()

    @property
    def elapsed(self) -> float:
        return self._clock() - self._began

    @property
    def seconds_left(self) -> float:
        return self._most_seconds - self.elapsed

    @property
    def work_left(self) -> float:
        return self._most_work - self.work

    @property
    def left(self) -> float:
        """In seconds or units of work, whichever limit is nearer."""
        return min(self.seconds_left, self.work_left)

    @property
    def left_in_all(self) -> float:
        """The same, whatever block is running."""
        limits = (self.stop.seconds, self.elapsed), (self.stop.work, self.work)
        return min((limit - used for limit, used in limits if limit is not None), default=math.inf)

    @property
    def spent(self) -> bool:
        return self.left <= 0

    @contextmanager
    def aside(self, work: float) -> Iterator[None]:
        """A block of this much work, or half of all that is left, that may run past the one it is in."""
        outer = self._most_work, self._most_seconds
        self._most_work = math.inf if self.stop.work is None else self.stop.work
        self._most_seconds = math.inf if self.stop.seconds is None else self.stop.seconds
        try:
            with self.block(work, share=0.5):
                yield
        finally:
            self._most_work, self._most_seconds = outer

    @contextmanager
    def block(self, work: float = math.inf, share: float = 1) -> Iterator[None]:
        """Until the block ends, count as spent after this much more work, or this share of what is left."""
        outer = self._most_work, self._most_seconds
        self._most_work = self.work + min(work, share * self.work_left)
        if share < 1:
            self._most_seconds = self.elapsed + share * self.seconds_left
        try:
            yield
        finally:
            self._most_work, self._most_seconds = outer
