"""Inbound and outbound traffic as two assignment problems of vessels to channel slots (Jia, section 3.2.1).

A half's first arcs are its channel transits. Inbound, they lead on to the berth; outbound, they lead back to it. So
pricing gives F(i, t) and G(i, t), the cost of each transit with the best anchorage and berth time to go with it.
"""

from dataclasses import replace

import numpy as np

from planner.arrays import Floats, Ints
from planner.network.arcs import Arcs
from planner.network.footprints import entry_offset
from planner.network.legs import Kind
from planner.network.model import Model
from planner.window.grid import Part

NO_SLOT = -1


class Half:
    def __init__(self, model: Model, arcs: Arcs, skips_berth: Ints) -> None:
        self.arcs, self._calls = arcs, len(model.window.voyages)
        self.skips_berth = skips_berth  # positions of the arcs that end a route short of any berth
        first = slice(arcs.part_edges[1])
        slots, self._column = np.unique(_slots(model, arcs.leg[first], arcs.start[first]), return_inverse=True)
        self._shared = len(slots)
        # Each call has a column of its own, for the transits that need no slot.
        self._row = arcs.call[first]
        self._column = np.where(slots[self._column] == NO_SLOT, self._shared + self._row, self._column)

    def assign(self, sums: Floats, extra: Floats, absence: Floats) -> tuple[Floats, Ints]:
        """Each call's cost and path. `extra` goes on arcs that skip the berth; `absence` is the cost of no path."""
        from scipy.optimize import linear_sum_assignment  # slow to import, and most ports never need it

        arcs = self.arcs
        cost = arcs.cost.copy()
        cost[self.skips_berth] += extra[arcs.call[self.skips_berth]]
        values = arcs.values(sums, costs=cost)
        onward = values.onward[: arcs.part_edges[1]]
        table = np.full((self._calls, self._shared + self._calls), np.inf)
        np.fill_diagonal(table[:, self._shared :], absence)
        np.minimum.at(table.ravel(), self._row * table.shape[1] + self._column, onward)
        _, columns = linear_sum_assignment(table)
        costs = table[np.arange(self._calls), columns]
        matches = np.flatnonzero((self._column == columns[self._row]) & (onward == costs[self._row]))
        calls, firsts = np.unique(self._row[matches], return_index=True)
        paths = np.full((self._calls, 4), len(arcs))
        paths[calls] = arcs.trace(values, matches[firsts])
        return costs, paths


def halves_of(model: Model, arcs: Arcs) -> tuple[Half, Half]:
    """Every arc must lie on some whole route."""
    part, to_part = (np.array([getattr(leg, end) for leg in model.legs])[arcs.leg] for end in ("part", "to_part"))
    return _inbound(model, arcs, part, to_part), _outbound(model, arcs, part, to_part)


def _inbound(model: Model, arcs: Arcs, part: Ints, to_part: Ints) -> Half:
    following = np.where(to_part == Part.INWARD_ANCHORAGE, arcs.following, len(arcs))
    positions = np.flatnonzero((part < Part.BERTH) & (to_part != Part.OUTWARD_ANCHORAGE))
    half = replace(arcs, following=following).keep(positions)
    return Half(model, half, np.flatnonzero(to_part[positions] == Part.GONE))


def _outbound(model: Model, arcs: Arcs, part: Ints, to_part: Ints) -> Half:
    exits = np.flatnonzero((part >= Part.BERTH) & (to_part == Part.GONE))
    exits = exits[np.lexsort((arcs.leg[exits], arcs.call[exits]))]
    shifts = np.flatnonzero(to_part == Part.OUTWARD_ANCHORAGE)
    shifts = shifts[np.argsort(-arcs.following[shifts], kind="stable")]
    order = np.concatenate([exits, shifts])
    stay = np.concatenate([np.zeros(len(exits), dtype=int), -arcs.stay[arcs.following[shifts]]])
    before = len(exits) + np.searchsorted(-arcs.following[shifts], -exits)
    following = np.full(len(order), len(order))
    staged = part[exits] == Part.OUTWARD_ANCHORAGE
    following[: len(exits)][staged] = before[staged]
    half = Arcs(
        arcs.ids[order],
        arcs.call[order],
        arcs.leg[order],
        arcs.start[order],
        arcs.cost[order],
        stay,
        following,
        tuple(entries[order] for entries in arcs.entries),
        arcs.terms,
        (0, len(exits), len(order)),
    )
    return Half(model, half, np.empty(0, dtype=int))


def _slots(model: Model, legs: Ints, starts: Ints) -> Ints:
    """Each channel's time is cut into runs of one headway. No two vessels can enter in the same run."""
    chart = model.window.chart
    lanes = {channel: number for number, channel in enumerate(chart.channels) if chart.headway[channel]}
    lane, offset, headway = np.array(
        [
            (lanes[leg.channel], entry_offset(chart, leg), chart.headway[leg.channel])
            if leg.kind == Kind.MOVE and leg.channel and leg.channel in lanes
            else (-1, 0, 1)
            for leg in model.legs
        ]
    )[legs].T
    return np.where(lane < 0, NO_SLOT, lane * model.steps + (starts + offset) // headway)
