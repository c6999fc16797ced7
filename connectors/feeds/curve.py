"""From a table's heights to points that may be joined by straight lines."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean, median

MINUTE, HOUR = 60, 3600
CURVE_STEP = 10 * MINUTE  # a chord this long is within 5 mm of the curve, even on a range of 10 m
LONGEST_STRAIGHT = 2 * HOUR
# Extra water is trusted for less long than missing water, because only the first can ground a ship.
SURPLUS_FADES = 6 * HOUR
SHORTFALL_FADES = 24 * HOUR

Point = tuple[float, float]  # Unix seconds and metres


@dataclass(frozen=True)
class Reading:
    seconds: float
    height_m: float
    high: bool | None = None  # where the table marks high and low water
    number: int = 0


def usual_step(readings: Sequence[Reading]) -> float:
    return median(after.seconds - before.seconds for before, after in pairwise(readings))


def _passes_through(before: Reading, reading: Reading, after: Reading) -> bool:
    return (reading.height_m - before.height_m) * (after.height_m - reading.height_m) > 0


def are_turns(readings: Sequence[Reading]) -> bool:
    """Whether these are high and low waters, not heights at intervals."""
    if all(reading.high is not None for reading in readings):
        return True
    through = sum(map(_passes_through, readings, readings[1:], readings[2:]))
    return usual_step(readings) > LONGEST_STRAIGHT and through <= max(len(readings) / 5, len(readings) > 3)


def lacks_low_waters(turns: Sequence[Reading]) -> bool:
    """Unmarked high waters alternate too, as one of each day is the higher. But they never come near the datum."""
    if all(turn.high is not None for turn in turns):
        return all(turn.high for turn in turns)
    heights = [turn.height_m for turn in turns]
    return usual_step(turns) > 10 * HOUR and min(heights) > max(heights) / 2


def holes(readings: Sequence[Reading], turns: bool) -> set[int]:
    """The readings after which something is missing, so that no curve can be drawn to the next."""
    gaps = [after.seconds - before.seconds for before, after in pairwise(readings)]
    usual = median(gaps)
    if not turns:
        return {index for index, gap in enumerate(gaps) if gap > max(2 * usual, HOUR)}
    # Where tides are mixed, one may take most of a day. Among even ones, a long one means that two are missing.
    found = set()
    for index, gap in enumerate(gaps):
        around = gaps[max(index - 4, 0) : index] + gaps[index + 1 : index + 5]
        if gap > 26 * HOUR or (gap > 17 * HOUR and around and all(4 * HOUR < other < 8.5 * HOUR for other in around)):
            found.add(index)
    for index, (before, after) in enumerate(pairwise(readings)):
        if before.high is not None and before.high == after.high and gaps[index] > 5 * HOUR:
            found.add(index)  # closer than that, it is a double high water
        elif before.high is None and index and _passes_through(readings[index - 1], before, after):
            longer = max(index - 1, index, key=gaps.__getitem__)
            found.update([longer] if gaps[longer] > 1.3 * usual else [])
    return found


def half_cosines(turns: Sequence[Reading]) -> Iterator[Point]:
    """h(t) = h1 + (h2 - h1) (1 - cos(pi (t - t1) / (t2 - t1))) / 2 between each turn and the next."""
    for before, after in pairwise(turns):
        yield before.seconds, before.height_m
        first = (int(before.seconds) // CURVE_STEP + 1) * CURVE_STEP
        for seconds in range(first, math.ceil(after.seconds), CURVE_STEP):
            share = (1 - math.cos(math.pi * (seconds - before.seconds) / (after.seconds - before.seconds))) / 2
            yield seconds, before.height_m + (after.height_m - before.height_m) * share
    yield turns[-1].seconds, turns[-1].height_m


def stretches(readings: Sequence[Reading], turns: bool, breaks: set[int]) -> list[list[Point]]:
    """The curve, cut at each break.

    A plan joins forecasts by a straight line, which from one high water to another would invent hours of deep water.
    So each stretch drops to the table's lowest height where it meets a break.
    """
    lowest = min(reading.height_m for reading in readings)
    found = []
    for start, end in pairwise([0, *(index + 1 for index in sorted(breaks)), len(readings)]):
        part = readings[start:end]
        points = list(half_cosines(part)) if turns else [(reading.seconds, reading.height_m) for reading in part]
        before = [(points[0][0] - 1, lowest)] if start else []
        after = [(points[-1][0] + 1, lowest)] if end < len(readings) else []
        found.append(before + points + after)
    return found


def height_at(points: Sequence[Point], seconds: float) -> float | None:
    if not points or not points[0][0] <= seconds <= points[-1][0]:
        return None
    index = bisect_left(points, (seconds, -math.inf))
    (start, low), (end, high) = points[max(index - 1, 0)], points[index]
    return high if end == seconds else low + (high - low) * (seconds - start) / (end - start)


def correction(forecast: Sequence[Point], observed: Sequence[Point]) -> tuple[float, list[Point]] | None:
    """How far the water stands above the forecast, and the forecast from the last observation on, corrected by that.

    The difference is the mean over the last half hour of observations, and fades along a straight line.
    """
    differences = [
        (seconds, height - expected)
        for seconds, height in observed
        if (expected := height_at(forecast, seconds)) is not None
    ]
    if not differences:
        return None
    last = differences[-1][0]
    surge_m = fmean(difference for seconds, difference in differences if seconds > last - 30 * MINUTE)
    fades = SURPLUS_FADES if surge_m > 0 else SHORTFALL_FADES
    moments = sorted({last, last + fades, *(seconds for seconds, _ in forecast if last < seconds < last + fades)})
    return surge_m, [
        (seconds, expected + surge_m * (1 - (seconds - last) / fades))
        for seconds in moments
        if (expected := height_at(forecast, seconds)) is not None
    ]
