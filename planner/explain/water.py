"""When the tide is high enough."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from datetime import UTC, datetime
from itertools import pairwise

from planner.explain.records import Span, TideNeed
from planner.port import Channel, Port

Curve = Sequence[tuple[float, float]]  # Unix seconds and metres
_TOLERANCE_M = 1e-9
_OVERSCAN_S = 13 * 3600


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
    if all(height_m >= need_m for _, height_m in points) and assumed_m >= need_m:
        return [(since_s, until_s)]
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


def tide_need(port: Port, curve: Curve, channel: Channel, need_m: float, since_s: float, until_s: float) -> TideNeed:
    """The windows that touch a time span. The search looks a tide beyond it, so that they are not cut short."""
    stretches = high_enough(curve, port.assumed_tide_m, need_m, since_s - _OVERSCAN_S, until_s + _OVERSCAN_S)
    if any(begin <= since_s and until_s <= end for begin, end in stretches):
        return TideNeed(channel=channel.id, height_m=need_m, windows=None)
    transit_s = math.ceil(channel.transit_minutes / port.step_minutes) * port.step_minutes * 60
    windows = tuple(
        Span.model_validate({"from": _moment(begin), "until": _moment(end)})
        for begin, end in stretches
        if end - begin >= transit_s and end > since_s and begin < until_s
    )
    return TideNeed(channel=channel.id, height_m=need_m, windows=windows)


def _moment(seconds: float) -> datetime:
    return datetime.fromtimestamp(round(seconds), UTC)
