"""Prices on capacity for windows too large to start on an LP: the volume algorithm of Barahona and Anbil.

Pilots and meeting bans are left out, which only lowers the bound.
"""

import numpy as np

from planner.arrays import Floats, Ints
from planner.bpbc.workshop import Workshop
from planner.network.arcs import Arcs, Values

_CORE_ARCS_PER_CALL = 500


class CapacityDual:
    """The Lagrangian function of the capacity rows. Its prices are a vector on the cells that have a capacity."""

    def __init__(self, shop: Workshop) -> None:
        self._model, self._budget = shop.model, shop.budget
        model = shop.model
        limited = np.isfinite(model.capacity)
        self._cells = np.flatnonzero(np.repeat(limited, model.steps))
        self.capacity = model.room[limited].ravel()
        self.ceiling = np.repeat(np.where(model.soft, model.penalties.overfilled_step, np.inf)[limited], model.steps)

    def own(self, by_cell: Floats) -> Floats:
        return by_cell[self._cells]

    def spread(self, prices: Floats) -> Floats:
        by_cell = np.zeros(self._model.cells)
        by_cell[self._cells] = prices
        return by_cell

    def work(self, arcs: int) -> float:
        return 3e-4 + 1.5e-8 * arcs + 1.2e-8 * self._model.cells

    def values(self, arcs: Arcs, prices: Floats, fixed: Floats | float = 0) -> Values:
        self._budget.work += self.work(len(arcs))
        return arcs.values(self._model.sums(self.spread(prices)) + fixed)

    def usage(self, arcs: Arcs, values: Values, first_arcs: Ints) -> Floats:
        paths = arcs.trace(values, first_arcs)
        return self.own(self._model.usage_from(arcs.sum_weights(paths[paths < len(arcs)])))


class Volume:
    def __init__(self, shop: Workshop, arcs: Arcs, prices: Floats) -> None:
        self._shop, self._arcs, self._dual = shop, arcs, CapacityDual(shop)
        self._centre = np.minimum(self._dual.own(prices), self._dual.ceiling)
        self.bound, self._values = self._evaluate(arcs, self._centre)
        self._overuse = self._overuse_of(arcs, self._values)
        self._pace, self._blend_most, self._margin, self._misses, self._idle_rounds = 0.5, 0.3, np.inf, 0, 0

    @property
    def prices(self) -> Floats:
        return self._dual.spread(self._centre)

    @property
    def stalled(self) -> bool:
        return self._idle_rounds >= 4

    def advance(self) -> None:
        """Some steps on the arcs that look cheapest, then a true bound from all of them."""
        core, centre, height, before = self._core(), self._centre, self.bound, self._values
        for _ in range(int(np.clip(6 * len(self._arcs) / len(core), 12, 50))):
            if not self._shop.budget.spent:
                self._step(core)
        hoped, (self.bound, self._values) = self.bound, self._evaluate(self._arcs, self._centre)
        # The next core must hold whatever the prices can make cheapest, if they move as they just did.
        moved = 1.5 * float(np.quantile(np.abs(self._values.cheapest - before.cheapest), 0.9))
        if self.bound < height:
            self._centre, self.bound, self._values, self._margin = centre, height, before, 3 * self._margin
            return
        if hoped - self.bound > 0.5 * (hoped - height) > 0:
            self._margin *= 1.5
        elif moved:
            self._margin = moved if self._margin == np.inf else max(moved, 0.7 * self._margin)
        gain = (self.bound - height) / max(1, abs(self.bound))
        if gain < 3e-3:
            self._blend_most = max(0.02, self._blend_most * 0.8)
        self._idle_rounds = self._idle_rounds + 1 if gain < 1e-4 else 0

    def _core(self) -> Arcs:
        arcs, size = self._arcs, _CORE_ARCS_PER_CALL * len(self._arcs.calls)
        if len(arcs) < 2 * size or self._margin == np.inf:
            return arcs
        self._shop.budget.work += 4e-8 * len(arcs)
        excess = arcs.excess(self._values)
        self._margin = max(self._margin, min(1e300, float(np.partition(excess, size)[size])))
        kept = excess <= self._margin + 1e-6
        # With one whole plan among them, no price can run away.
        taken = [arc for column in self._shop.incumbent.solution.columns for arc in column.route]
        kept[np.searchsorted(arcs.ids, taken)] = True
        return arcs if kept.mean() > 0.5 else arcs.keep(np.flatnonzero(kept))

    def _step(self, core: Arcs) -> None:
        direction = np.where((self._centre > 0) | (self._overuse > 0), self._overuse, 0)
        if not direction.any():
            return
        room = min(self._shop.incumbent.solution.objective - self.bound, max(1, 0.3 * abs(self.bound)))
        step = self._pace * max(0, room) / (direction @ direction)
        trial = np.clip(self._centre + step * direction, 0, self._dual.ceiling)
        height, values = self._evaluate(core, trial)
        overuse = self._overuse_of(core, values)
        # Mix the new solution into the running one so as to leave the least overuse.
        change = np.where(direction != 0, overuse - self._overuse, np.maximum(0, overuse))
        share = -(direction @ change) / max(1e-12, change @ change)
        share = float(np.clip(share, self._blend_most / 10, self._blend_most))
        self._overuse = self._overuse + share * (overuse - self._overuse)
        if height > self.bound:
            self._pace = min(4, self._pace * (1.5 if overuse @ direction >= 0 else 1.1))
            self._centre, self.bound, self._misses = trial, height, 0
        elif self._misses < 2:
            self._misses += 1
        else:
            self._pace, self._misses = self._pace * 0.66, 0

    def _evaluate(self, arcs: Arcs, prices: Floats) -> tuple[float, Values]:
        values = self._dual.values(arcs, prices)
        return float(values.cheapest.sum() - prices @ self._dual.capacity), values

    def _overuse_of(self, arcs: Arcs, values: Values) -> Floats:
        overuse: Floats = self._dual.usage(arcs, values, arcs.best_first_arcs(values)) - self._dual.capacity
        return overuse
