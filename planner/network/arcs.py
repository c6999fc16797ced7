"""Pricing (Wu et al., section 4.3.1): each call's cheapest route under prices on cells.

An arc is a leg at one start time. The arcs that leave one place of one call stand together in time order, so the
cheapest way on from any moment is a suffix minimum. A stay's price is a difference of running sums of cell prices: the
arriving arc subtracts one and the leaving arc adds the other.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array

from planner.arrays import Flags, Floats, Ints, run_starts, running_minimum

Route = tuple[int, ...]  # arc ids


@dataclass(frozen=True)
class Values:
    own: Floats  # an arc's cost at these prices
    onward: Floats  # ... with the cheapest way from it to the sea
    best_from: Floats  # the least `onward` among this and the later arcs from the same stay
    cheapest: Floats  # for each call in `Arcs.calls`


@dataclass(frozen=True)
class Arcs:
    """In order of part, call, place and time; the first arcs of a route in order of call, leg and time."""

    ids: Ints
    call: Ints
    leg: Ints
    start: Ints
    cost: Floats
    stay: Ints  # rises along the arrays; equal for arcs that end the same stay
    following: Ints  # the first arc that may come next: len(ids) at the sea, one more at a dead end
    entries: tuple[Ints, ...]  # rows of `terms` that make up the arc's price
    terms: csr_array  # on the running sums of the cell prices
    part_edges: tuple[int, ...]

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def _call_starts(self) -> Ints:
        return run_starts(self.call[: self.part_edges[1]])

    @cached_property
    def calls(self) -> Ints:
        return self.call[self._call_starts]

    @cached_property
    def _later_parts(self) -> list[slice]:
        return [slice(first, until) for first, until in pairwise(self.part_edges[1:]) if first < until]

    def values(self, sums: Floats | None, alive: Flags | None = None, costs: Floats | None = None) -> Values:
        """`costs` stands in for the arcs' own, and is overwritten."""
        own = self.cost.copy() if costs is None else costs
        if sums is not None:
            prices = self.terms @ sums
            for entries in self.entries:
                own += prices[entries]
        if alive is not None:
            own[~alive] = np.inf
        onward = np.empty(len(self))
        best_from = np.empty(len(self) + 2)
        best_from[-2:] = 0, np.inf
        for part in reversed(self._later_parts):
            onward[part] = own[part] + best_from[self.following[part]]
            best_from[part] = running_minimum(onward[part][::-1], self.stay[part][::-1])[::-1]
        first = slice(self.part_edges[1])
        onward[first] = own[first] + best_from[self.following[first]]
        return Values(own, onward, best_from, np.minimum.reduceat(onward[first], self._call_starts))

    def excess(self, values: Values) -> Floats:
        """How much more the cheapest route through each arc costs than its call's cheapest of all."""
        excess: Floats = self._before(values)[:-2] + values.onward
        return excess

    def _before(self, values: Values) -> Floats:
        """The least that it costs to get to each arc, less its call's cheapest whole route."""
        first = slice(self.part_edges[1])
        cheapest = np.where(np.isfinite(values.cheapest), values.cheapest, 0)
        before = np.full(len(self) + 2, np.inf)
        before[first] = -np.repeat(cheapest, np.diff(self._call_starts, append=first.stop))
        for part in (first, *self._later_parts):
            if part is not first:
                before[part] = running_minimum(before[part], -self.stay[part])
            np.minimum.at(before, self.following[part], before[part] + values.own[part])
        return before

    def routes_through(self, values: Values, positions: Ints) -> list[Route]:
        """The cheapest route through each of these arcs, which must lie on some route."""
        before = self._before(values)
        leads = np.flatnonzero(before[:-2] + values.own == before[self.following])
        leads = leads[np.argsort(self.following[leads], kind="stable")]
        reached, routes = self.following[leads], self.routes(self.trace(values, positions))
        for number, arc in enumerate(positions.tolist()):
            while arc >= self.part_edges[1]:
                arc = leads.item(int(reached.searchsorted(arc, side="right")) - 1)
                routes[number] = self.ids.item(arc), *routes[number]
        return routes

    def best_first_arcs(self, values: Values, by_leg: bool = False) -> Ints:
        """The earliest cheapest first arc of each call, or of each leg."""
        first = values.onward[: self.part_edges[1]]
        starts = self._leg_starts if by_leg else self._call_starts
        least = np.minimum.reduceat(first, starts) if by_leg else values.cheapest
        found = np.flatnonzero(first == np.repeat(least, np.diff(starts, append=len(first))))
        return found[np.searchsorted(found, starts)]

    @cached_property
    def _leg_starts(self) -> Ints:
        return run_starts(self.leg[: self.part_edges[1]])

    def trace(self, values: Values, first_arcs: Ints) -> Ints:
        """The cheapest routes from these arcs, which must reach the sea: positions, padded with len(self)."""
        later = self.part_edges[1]
        chosen = later + np.flatnonzero(values.onward[later:] == values.best_from[later:-2])
        chosen = np.append(chosen, len(self))
        paths = np.full((len(first_arcs), 4), len(self))
        paths[:, 0] = arcs = first_arcs
        going = np.arange(len(first_arcs))
        for depth in range(1, 1 + len(self._later_parts)):
            arcs = chosen[np.searchsorted(chosen, self.following[arcs])]
            going, arcs = going[arcs < len(self)], arcs[arcs < len(self)]
            paths[going, depth] = arcs
        return paths

    def routes(self, paths: Ints) -> list[Route]:
        ids = self.ids.take(paths, mode="clip").tolist() if len(self) else paths.tolist()
        return [tuple(row[:count]) for row, count in zip(ids, (paths < len(self)).sum(axis=1).tolist(), strict=True)]

    def is_route(self, path: Sequence[int]) -> bool:
        """Whether the arcs at these positions lead from the start to the sea."""
        if not path or path[0] >= self.part_edges[1] or self.following.item(path[-1]) != len(self):
            return False
        steps = ((self.following.item(arc), after) for arc, after in pairwise(path))
        return all(first <= after and self.stay.item(first) == self.stay.item(after) for first, after in steps)

    def sum_weights(self, positions: Ints) -> Floats:
        """What these arcs together put on each running sum: the transpose of pricing."""
        counts = sum(np.bincount(entries[positions], minlength=self.terms.shape[0]) for entries in self.entries)
        weights: Floats = self._terms_by_sum @ np.asarray(counts, dtype=float)
        return weights

    @cached_property
    def _terms_by_sum(self) -> csr_array:
        return self.terms.T

    def keep(self, positions: Ints) -> "Arcs":
        """Only the arcs at these rising positions."""
        count, old = len(positions), self.following[positions]
        stay = self.stay[positions]
        following = np.searchsorted(positions, old)
        same_stay = np.append(stay, -1)[following] == self.stay[np.minimum(old, len(self) - 1)]
        following[~same_stay | (old > len(self))] = count + 1
        following[old == len(self)] = count
        entries = [column[positions] for column in self.entries]
        needed = np.zeros(self.terms.shape[0], dtype=bool)
        for column in entries:
            needed[column] = True
        renumbered = np.cumsum(needed) - 1
        return Arcs(
            self.ids[positions],
            self.call[positions],
            self.leg[positions],
            self.start[positions],
            self.cost[positions],
            stay,
            following,
            tuple(renumbered[column] for column in entries),
            self.terms[np.flatnonzero(needed)],
            tuple(np.searchsorted(positions, self.part_edges).tolist()),
        )

    def positions_of(self, call: int) -> Ints:
        spans = []
        for first, until in pairwise(self.part_edges):
            low, high = first + np.searchsorted(self.call[first:until], np.array([call, call + 1], self.call.dtype))
            spans.append(np.arange(low, high))
        return np.concatenate(spans)
