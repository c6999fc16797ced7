"""Tracks that one arc takes many of at once: a quay's segments, and a terminal's cranes.

An arc is priced on a few running sums, however long the vessel and however many the cranes. For that, a segment's sums
take in those of the segments before it, and a track for each number of cranes holds that multiple of the stock's.
"""

import numpy as np

from planner.arrays import Floats
from planner.network.tracks import Gang, Segment, Stock, Tracks
from planner.window.quays import segments
from planner.window.window import Window


class Stacks:
    def __init__(self, window: Window, tracks: Tracks) -> None:
        self._window, self._tracks = window, tracks
        self.quays: dict[str, slice] = {}
        for quay in window.port.berths:
            if own := [tracks.of(Segment(quay.id, number), 1) for number in range(segments(quay))]:
                self.quays[quay.id] = slice(own[0], own[-1] + 1)
        self.stocks = {each.id: tracks.of(Stock(each.id), each.cranes) for each in window.port.terminals}
        self.gangs: dict[int, tuple[int, int]] = {}  # by track: the stock's track, and how many cranes

    def gang(self, terminal: str, cranes: int) -> int:
        track = self._tracks.of(Gang(terminal, cranes))
        self.gangs[track] = self.stocks[terminal], cranes
        return track

    def room(self, capacity: Floats, steps: int) -> Floats:
        """The capacity of each cell, by track and step."""
        window, grid = self._window, self._window.chart.grid
        room = np.broadcast_to(capacity[:, None], (len(capacity), steps))
        if closures := [closure for closure in window.snapshot.closures if closure.resource in self.stocks]:
            room = room.copy()
        for closure in closures:
            first, until = (max(0, step - window.now) for step in (grid.floor(closure.since), grid.ceil(closure.until)))
            cells = room[self.stocks[closure.resource], first:until]
            cells[:] = np.maximum(0, cells - (closure.cranes or np.inf))
        return room

    def along_quays(self, sums: Floats) -> Floats:
        """In place, on a table by track and step."""
        for quay in self.quays.values():
            np.cumsum(sums[quay], axis=0, out=sums[quay])
        return sums

    def spread(self, sums: Floats) -> Floats:
        for track, (stock, cranes) in self.gangs.items():
            sums[track] = cranes * sums[stock]
        return self.along_quays(sums)

    def gather(self, weights: Floats) -> Floats:
        """The transpose of `spread`."""
        for quay in self.quays.values():
            weights[quay] = np.cumsum(weights[quay][::-1], axis=0)[::-1]
        for track, (stock, cranes) in self.gangs.items():
            weights[stock] += cranes * weights[track]
            weights[track] = 0
        return weights
