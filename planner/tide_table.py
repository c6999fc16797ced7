"""Tide forecasts merged into one table. A point stands unless a newer forecast spans its time."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

Stamp = tuple[float, str, str]  # an event's time in Unix seconds, its id and its source: the greater wins
Point = tuple[float, float]  # Unix seconds and metres


class Span(NamedTuple):
    """The stretch from `start` up to `end` in which the forecast with this stamp is the newest."""

    start: float
    end: float
    stamp: Stamp


@dataclass
class TideTable:
    """Only the winning points and spans are kept, so its size follows the time covered, not the forecasts received."""

    points: list[Point] = field(default_factory=list)
    spans: list[Span] = field(default_factory=list)

    def merge(self, stamp: Stamp, points: Sequence[Point]) -> bool:
        """Fold in one forecast, in time order. False if newer ones cover all of it."""
        start, end = points[0][0], math.nextafter(points[-1][0], math.inf)
        first = bisect_right(self.spans, start, key=lambda span: span.end)
        last = bisect_left(self.spans, end, key=lambda span: span.start)
        kept, won, cursor = [], [], start
        for span in self.spans[first:last]:
            if span.stamp >= stamp:
                kept.append(span)
                won.append(Span(cursor, span.start, stamp))
                cursor = span.end
            else:
                kept += span._replace(end=start), span._replace(start=end)
        won.append(Span(cursor, end, stamp))
        won = [span for span in won if span.start < span.end]
        self.spans[first:last] = sorted(span for span in kept + won if span.start < span.end)
        for span in won:
            self.points[_within(self.points, span.start, span.end)] = points[_within(points, span.start, span.end)]
        return bool(won)

    def count_between(self, start: float, end: float) -> int:
        return bisect_right(self.points, (end, math.inf)) - bisect_left(self.points, (start,))

    def forget_before(self, seconds: float) -> bool:
        """Keep the last point up to that time: the line from it to the next still counts."""
        last = bisect_right(self.points, (seconds, math.inf)) - 1
        if last <= 0:
            return False
        cut = self.points[last][0]
        del self.points[:last]
        del self.spans[: bisect_right(self.spans, cut, key=lambda span: span.end)]
        return True


def _within(points: Sequence[Point], start: float, end: float) -> slice:
    return slice(bisect_left(points, (start,)), bisect_left(points, (end,)))
