"""When the tide is high enough."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import pairwise

Curve = Sequence[tuple[float, float]]  # Unix seconds and metres
_TOLERANCE_M = 1e-9


def around(curve: Curve, since_s: float, until_s: float) -> Curve:
    """The points that shape the curve between two times."""
    first = bisect_right(curve, since_s, key=lambda point: point[0])
    last = bisect_left(curve, until_s, key=lambda point: point[0])
    return curve[max(first - 1, 0) : last + 1]


def high_enough(
    curve: Curve, assumed_m: float, need_m: float, since_s: float, until_s: float
) -> list[tuple[float, float]]:
    """The stretches between two times in which the tide never falls below `need_m`."""
    need_m -= _TOLERANCE_M
    points = list(around(curve, since_s, until_s))
    pieces = list(pairwise(points))
    if not points:
        pieces = [((since_s, assumed_m), (until_s, assumed_m))]
    else:
        pieces.insert(0, ((min(since_s, points[0][0]), assumed_m), (points[0][0], assumed_m)))
        pieces.append(((points[-1][0], assumed_m), (max(until_s, points[-1][0]), assumed_m)))
    stretches: list[tuple[float, float]] = []
    for (begin, first_m), (end, last_m) in pieces:
        if max(first_m, last_m) < need_m:
            continue
        if min(first_m, last_m) < need_m:
            crossing = begin + (end - begin) * (need_m - first_m) / (last_m - first_m)
            begin, end = (crossing, end) if first_m < need_m else (begin, crossing)
        begin, end = max(begin, since_s), min(end, until_s)
        if begin >= end:
            continue
        if stretches and stretches[-1][1] >= begin:
            begin = stretches.pop()[0]
        stretches.append((begin, end))
    return stretches
