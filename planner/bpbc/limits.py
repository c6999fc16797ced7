"""The master's rows for capacity, headway and meeting bans. Few of them ever bind, so each waits until it is broken."""

from collections.abc import Iterator

import numpy as np

from planner.arrays import Floats, ranges
from planner.network.model import Model
from planner.network.rows import Row
from planner.network.tracks import WideEntry

_VIOLATION = 1e-6


def capacity_row(model: Model, cell: int) -> Row:
    return Row("capacity", cell, np.array([cell]), np.ones(1), model.room[divmod(cell, model.steps)])


def overfilled_cells(model: Model, usage: Floats) -> list[int]:
    """The middle of each peak of usage above capacity."""
    table = np.round(usage.reshape(-1, model.steps) - model.room, 7)
    for quay in model.stacks.quays.values():
        table[quay] = _crests(table[quay])
    return _peaks(table.ravel())


def _crests(over: Floats) -> Floats:
    """Vessels that overlap on a quay do so on a row of segments. At each step, keep the middle of each peak."""
    if over.max() <= _VIOLATION:
        return over
    kept = np.zeros_like(over)
    for step in np.flatnonzero(over.max(axis=0) > _VIOLATION).tolist():
        if step and np.array_equal(over[:, step], over[:, step - 1]):
            kept[:, step] = kept[:, step - 1]
        else:
            middles = _peaks(np.append(over[:, step], 0))
            kept[middles, step] = over[middles, step]
    return kept


def _peaks(over: Floats) -> list[int]:
    """The last value must not be above capacity."""
    cells = np.flatnonzero(over > _VIOLATION)
    if not len(cells):
        return []
    firsts = cells[(cells == 0) | (over[cells] != over[cells - 1])]
    lasts = cells[over[cells] != over[cells + 1]]
    peaks = (over[firsts] > over[firsts - 1]) & (over[lasts] > over[lasts + 1])
    middles: list[int] = ((firsts + lasts) // 2)[peaks].tolist()
    return middles


class Meetings:
    """Cliques of entries to a channel: a run of inbound times, and the outbound times that meet every one of them.

    On each side the entries exclude each other, being one vessel's or lying within one headway.
    """

    def __init__(self, model: Model) -> None:
        self._model = model
        self._keys = {track: key for key, track in model.tracks.of_kind(WideEntry).items()}
        self._tracks = np.array(list(self._keys), dtype=int)
        chart, keys = model.window.chart, self._keys.values()
        self._lanes = np.array([2 * list(chart.channels).index(key.channel) + key.inbound for key in keys], dtype=int)
        longest = (2 * chart.transit[key.channel] - 1 if key.call else chart.headway[key.channel] for key in keys)
        self._longest = np.fromiter(longest, dtype=int)

    def violated(self, usage: Floats) -> Iterator[Row]:
        """For each inbound track, its most violated clique."""
        number, times = np.nonzero(usage.reshape(-1, self._model.steps)[self._tracks] > 1e-7)
        tracks = self._tracks[number]
        cells = tracks * self._model.steps + times
        # Every run of entries that is short enough, by its first and last entry.
        counts = np.searchsorted(cells, cells + np.minimum(self._longest[number], self._model.steps - times))
        counts -= np.arange(len(cells))
        firsts, lasts = np.repeat(np.arange(len(cells)), counts), ranges(np.arange(len(cells)), counts)
        totals = np.append(0, np.cumsum(usage[cells]))
        shares, lanes = totals[lasts + 1] - totals[firsts], self._lanes[number[firsts]]
        runs = np.column_stack([tracks[firsts], times[firsts], times[lasts]])
        for index, channel in enumerate(self._model.window.chart.channels):
            transit = self._model.window.chart.transit[channel]
            inbound, outbound = np.flatnonzero(lanes == 2 * index + 1), np.flatnonzero(lanes == 2 * index)
            outbound = outbound[np.argsort(runs[outbound, 1], kind="stable")]
            soonest = np.searchsorted(runs[outbound, 1], runs[inbound, 2] - transit + 1)
            near = np.maximum(0, np.searchsorted(runs[outbound, 1], runs[inbound, 1] + transit) - soonest)
            ones, others = np.repeat(inbound, near), outbound[ranges(soonest, near)]
            together = np.where(runs[others, 2] < runs[ones, 1] + transit, shares[ones] + shares[others], 0)
            broken = np.flatnonzero(together > 1 + _VIOLATION)
            broken = broken[np.argsort(-together[broken], kind="stable")]
            for pair in broken[np.unique(runs[ones[broken], 0], return_index=True)[1]]:
                yield self._widened(channel, *runs[ones[pair]].tolist(), *runs[others[pair]].tolist())

    def _widened(self, channel: str, track: int, first: int, last: int, other: int, o_first: int, o_last: int) -> Row:
        """The row for two runs, with a single vessel's run stretched as far as it still meets the other."""
        reach = self._model.window.chart.transit[channel] - 1
        if self._keys[other].call is None and self._keys[track].call is not None:
            return self._widened(channel, other, o_first, o_last, track, first, last)
        if self._keys[track].call is not None:
            first, last = (first + o_last - reach + 1) // 2, (last + o_first + reach) // 2
        if self._keys[other].call is not None:
            o_first, o_last = last - reach, first + reach
        runs, steps = ((track, first, last), (other, o_first, o_last)), self._model.steps
        cells = np.concatenate([track * steps + np.arange(max(0, a), min(steps - 1, b + 1)) for track, a, b in runs])
        return Row("meeting", runs, cells, np.ones(len(cells)), 1)
