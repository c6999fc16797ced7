"""How much tide a transit can count on."""

from bisect import bisect_left
from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from planner.arrays import Floats
from planner.port import Channel
from planner.window.grid import Grid

TOLERANCE_M = 1e-9


def tide_needed_m(channel: Channel, draught_m: float) -> float:
    return -np.inf if channel.depth_m is None else draught_m + channel.under_keel_m - channel.depth_m


class Water:
    def __init__(self, grid: Grid, now: int, points: Sequence[tuple[float, float]], assumed_m: float) -> None:
        self._grid, self._now, self._assumed_m = grid, now, assumed_m
        ahead = points[max(0, bisect_left(points, (now * grid.seconds, -np.inf)) - 1) :]
        self._seconds, self._heights_m = np.array(ahead, dtype=float).reshape(-1, 2).T

    def lowest_m(self, transit: int, steps: int) -> Floats:
        """The lowest tide during a transit, for each of the next `steps` times of entry."""
        edges = (self._now + np.arange(steps + transit + 1)) * float(self._grid.seconds)
        if not len(self._seconds):
            return np.full(steps, float(self._assumed_m))
        at_edges = np.interp(edges, self._seconds, self._heights_m, self._assumed_m, self._assumed_m)
        in_step = np.minimum(at_edges[:-1], at_edges[1:])
        inside = (self._seconds >= edges[0]) & (self._seconds < edges[-1])
        step_of_point = (self._seconds[inside] // self._grid.seconds).astype(np.intp) - self._now
        np.minimum.at(in_step, step_of_point, self._heights_m[inside])
        lowest: Floats = sliding_window_view(in_step, transit)[:steps].min(axis=1)
        return lowest

    def highest_from_m(self, step: int) -> float:
        """No tide from `step` on is higher than this."""
        first = max(0, int(np.searchsorted(self._seconds, step * self._grid.seconds)) - 1)
        forecast_reaches = len(self._seconds) and self._seconds[-1] >= step * self._grid.seconds
        return max(self._assumed_m, float(self._heights_m[first:].max()) if forecast_reaches else -np.inf)
