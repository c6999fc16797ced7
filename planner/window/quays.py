"""Where a vessel can lie on a continuous quay. A mark is the number of the first segment that it takes."""

import math

from planner.port import Berth
from planner.snapshot import Call

_SLACK = 1e-9


def segments(quay: Berth) -> int:
    """0 for a berth that holds one vessel."""
    return math.floor(quay.length_m / quay.segment_m + _SLACK) if quay.segment_m and quay.length_m else 0


def taken(quay: Berth, call: Call) -> int:
    if not quay.segment_m or not call.length_m:
        return segments(quay)
    return min(segments(quay), max(1, math.ceil((call.length_m + quay.clearance_m) / quay.segment_m - _SLACK)))


def marks(berth: Berth | None, call: Call) -> list[int | None]:
    return list(range(segments(berth) - taken(berth, call) + 1)) if berth and berth.segment_m else [None]


def mark_at(berth: Berth | None, call: Call, from_m: float | None) -> int | None:
    if berth is None or not berth.segment_m or from_m is None:
        return None
    return min(math.floor(from_m / berth.segment_m + 1e-6), segments(berth) - taken(berth, call))


def stretch_m(quay: Berth, call: Call, mark: int) -> tuple[float, float]:
    assert quay.segment_m and quay.length_m
    end = mark + taken(quay, call)
    return round(mark * quay.segment_m, 6), quay.length_m if end == segments(quay) else round(end * quay.segment_m, 6)
