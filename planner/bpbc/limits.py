"""The master's rows for capacity, headway and meeting bans. Few of them ever bind, so each waits until it is broken."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from planner.arrays import Floats
from planner.network.model import Model
from planner.network.rows import Row
from planner.network.tracks import WideEntry

_VIOLATION = 1e-6
Entries = list[tuple[int, float]]  # times of entry, each with its share


def capacity_row(model: Model, cell: int) -> Row:
    return Row(("capacity", cell), np.array([cell]), np.ones(1), model.capacity[cell // model.steps])


def overfilled_cells(model: Model, usage: Floats) -> list[int]:
    """The middle of each peak of usage above capacity."""
    over = np.round(usage.reshape(-1, model.steps) - model.capacity[:, None], 7).ravel()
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
        self._keys = {track: key for key, track in model.tracks.index.items() if isinstance(key, WideEntry)}
        self._tracks = np.array(list(self._keys), dtype=int)

    def violated(self, usage: Floats) -> Iterator[Row]:
        shares = usage.reshape(-1, self._model.steps)[self._tracks]
        sides: dict[tuple[str, bool], dict[int, Entries]] = defaultdict(lambda: defaultdict(list))
        for number, time in np.argwhere(shares > 1e-7).tolist():
            track = self._tracks.item(number)
            sides[self._keys[track][:2]][track].append((time, shares.item(number, time)))
        for channel in self._model.window.chart.channels:
            transit = self._model.window.chart.transit[channel]
            outbound = list(self._runs(channel, sides[channel, False]))
            best: dict[int, tuple[float, tuple[int, int, int, int, int, int]]] = {}
            for track, first, last, share in self._runs(channel, sides[channel, True]):
                for other, other_first, other_last, other_share in outbound:
                    meet = last - transit < other_first and other_last < first + transit
                    if meet and share + other_share > best.get(track, (1 + _VIOLATION,))[0]:
                        best[track] = share + other_share, (track, first, last, other, other_first, other_last)
            yield from (self._widened(channel, *clique) for _, clique in best.values())

    def _longest(self, channel: str, track: int) -> int:
        chart = self._model.window.chart
        return 2 * chart.transit[channel] - 1 if self._keys[track].call else chart.headway[channel]

    def _runs(self, channel: str, side: dict[int, Entries]) -> Iterator[tuple[int, int, int, float]]:
        for track, entries in side.items():
            longest = self._longest(channel, track)
            for index, (first, _) in enumerate(entries):
                share = 0.0
                for last, more in entries[index:]:
                    if last - first >= longest:
                        break
                    share += more
                    yield track, first, last, share

    def _widened(self, channel: str, track: int, first: int, last: int, other: int, o_first: int, o_last: int) -> Row:
        reach = self._model.window.chart.transit[channel] - 1
        if self._keys[other].call is None and self._keys[track].call is not None:
            return self._widened(channel, other, o_first, o_last, track, first, last)
        if self._keys[track].call is not None:
            first, last = (first + o_last - reach + 1) // 2, (last + o_first + reach) // 2
        if self._keys[other].call is not None:
            o_first, o_last = last - reach, first + reach
        return self.row(((track, first, last), (other, o_first, o_last)))

    def row(self, runs: tuple[tuple[int, int, int], ...]) -> Row:
        steps = self._model.steps
        cells = np.concatenate([track * steps + np.arange(max(0, a), min(steps - 1, b + 1)) for track, a, b in runs])
        return Row(("meeting", runs), cells, np.ones(len(cells)), 1)
