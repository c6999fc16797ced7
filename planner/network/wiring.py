"""From legs to arcs: put them in order, link each to what may follow, and write out what each is priced on."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array

from planner.arrays import Ints, ranges
from planner.network.arcs import Arcs
from planner.network.legs import Kind, Leg, Stop
from planner.window.grid import Part
from planner.window.window import Window

# A track, an offset from the arc's start, and a weight on the running sum there.
Term = tuple[int, int, int]
Pattern = tuple[Term, ...]


def wire(window: Window, legs: Sequence[Leg], patterns: Sequence[Sequence[Pattern]], tracks: int, steps: int) -> Arcs:
    """`legs` stand in order of part and stop. `patterns` holds lists with a pattern for each leg."""

    def by_leg(values: Sequence[int]) -> Ints:
        return np.array(values, dtype=np.int64)

    counts = by_leg([len(leg.starts) for leg in legs])
    leg_of = np.repeat(np.arange(len(legs), dtype=np.int32), counts)
    start = np.concatenate([by_leg([]), *(leg.starts for leg in legs)])
    cost = np.concatenate([np.empty(0), *(leg.costs for leg in legs)])
    part_edges = np.append(0, np.cumsum(counts))[np.searchsorted([leg.part for leg in legs], range(5))].tolist()

    # A closure cuts a place into stays that cannot be joined. A vessel already bound for the place is exempt.
    origins, targets = [leg.from_stop for leg in legs], [leg.to_stop for leg in legs]
    stops = {stop: number for number, stop in enumerate(dict.fromkeys(origins))}
    exempt = {stop for stop, leg in zip(targets, legs, strict=True) if leg.kind == Kind.RESUME}
    exempt -= {stop for stop, leg in zip(targets, legs, strict=True) if leg.kind == Kind.MOVE}
    closed_before, closed_row = _closed_before(window, steps)

    def closed_at(stop: Stop) -> int:
        return 0 if stop in exempt else closed_row.get(stop[2], 0) * (steps + 1)

    stay = np.repeat(by_leg([stops[stop] * (steps + 1) for stop in origins]), counts)
    next_stay = np.repeat(by_leg([stops.get(stop, -1) * (steps + 1) for stop in targets]), counts)
    if closed_row:
        at_anchor = [leg.part in (Part.INWARD_ANCHORAGE, Part.OUTWARD_ANCHORAGE) for leg in legs]
        leaving = by_leg([closed_at(stop) + anchored for stop, anchored in zip(origins, at_anchor, strict=True)])
        arriving = by_leg([closed_at(stop) + leg.steps for stop, leg in zip(targets, legs, strict=True)])
        stay += closed_before[np.repeat(leaving, counts) + start]
        next_stay += closed_before[np.repeat(arriving, counts) + start]

    later = part_edges[1]
    key = stay * steps + start
    key[:later] = 0
    if np.any(key[1:] < key[:-1]):
        order = np.argsort(key, kind="stable")
        key, stay, next_stay = key[order], stay[order], next_stay[order]
        leg_of, start, cost = leg_of[order], start[order], cost[order]

    goes_on = np.flatnonzero(np.array([leg.to_part != Part.GONE for leg in legs])[leg_of])
    ready = start[goes_on] + by_leg([leg.steps + leg.handling for leg in legs])[leg_of[goes_on]]
    wanted = next_stay[goes_on]
    found = np.maximum(later, np.searchsorted(key, wanted * steps + np.minimum(ready, steps)))
    following = np.full(len(start), len(start))
    following[goes_on] = np.where(np.append(stay, -1)[found] == wanted, found, len(start) + 1)
    following[goes_on[found == len(start)]] = len(start) + 1

    entries, terms = _price_terms(patterns, leg_of, start, tracks, steps)
    call = np.array([leg.call for leg in legs], dtype=np.int32)[leg_of]
    ids = np.arange(len(start), dtype=np.int32)
    return Arcs(ids, call, leg_of, start.astype(np.int32), cost, stay, following, entries, terms, tuple(part_edges))


def _closed_before(window: Window, steps: int) -> tuple[Ints, dict[str, int]]:
    """How many closed steps come before each step: a row for each place with closures, after one for none."""
    places = [place for place in window.closures if place in window.chart.berths or place in window.chart.anchorages]
    closed = np.zeros((len(places) + 1, steps + 1), dtype=np.int64)
    for row, place in enumerate(places, 1):
        for first, until in window.closures[place]:
            closed[row, max(0, first - window.now) + 1 : until - window.now + 1] = 1
    return closed.cumsum(axis=1).ravel(), {place: row for row, place in enumerate(places, 1)}


def _price_terms(
    patterns: Sequence[Sequence[Pattern]], leg_of: Ints, start: Ints, tracks: int, steps: int
) -> tuple[tuple[Ints, ...], csr_array]:
    """One row of terms for each pattern at each time that it is used. Arcs that are priced alike share a row."""
    numbers: dict[Pattern, int] = {(): 0}
    slots: list[Ints] = []
    for by_leg in patterns:
        if not slots or any(by_leg):
            number = np.array([numbers.setdefault(pattern, len(numbers)) for pattern in by_leg], dtype=int)[leg_of]
            slots.append(np.where(number > 0, number * steps + start, 0))
    used = np.zeros(len(numbers) * steps, dtype=bool)
    for slot in slots:
        used[slot] = True
    number, time = np.divmod(np.flatnonzero(used), steps)
    sizes = np.array([len(pattern) for pattern in numbers])
    track, offset, weight = np.array([term for pattern in numbers for term in pattern], dtype=int).reshape(-1, 3).T
    term = ranges((np.cumsum(sizes) - sizes)[number], sizes[number])
    cells = (track * steps + offset)[term] + np.repeat(time, sizes[number])
    rows = np.append(0, np.cumsum(sizes[number]))
    terms = csr_array((weight[term].astype(float), cells, rows), shape=(len(number), tracks * steps))
    row_of = np.cumsum(used) - 1
    return tuple(row_of[slot] for slot in slots), terms
