"""Prices on capacity for windows too large to start on an LP: the volume algorithm of Barahona and Anbil.

Pilots and meeting bans are left out, which only lowers the bound.
"""

from dataclasses import dataclass

import numpy as np

from planner.arrays import Floats
from planner.bpbc.workshop import Workshop
from planner.network.arcs import Arcs, Values

_CORE_ARCS_PER_CALL = 200


@dataclass(frozen=True)
class Estimate:
    bound: float
    prices: Floats
    entry_steps: Floats  # when each call comes in, averaged over the iterations


class Volume:
    def __init__(self, shop: Workshop, arcs: Arcs, prices: Floats) -> None:
        self._shop, self._arcs = shop, arcs
        self._model = model = shop.model
        limited = np.isfinite(model.capacity)
        self._cells = np.flatnonzero(np.repeat(limited, model.steps))
        self._capacity = np.repeat(model.capacity[limited], model.steps)
        self._ceiling = np.repeat(np.where(model.soft, model.penalties.overfilled_step, np.inf)[limited], model.steps)
        self._centre = np.minimum(prices[self._cells], self._ceiling)
        self._height, self._values = self._evaluate(arcs, self._centre)
        self._overuse, self._entry_steps = self._solution(arcs, self._values)
        self.best = Estimate(self._height, self._spread(self._centre), self._entry_steps)
        self._pace, self._blend_most, self._margin, self._misses, self._idle_rounds = 0.5, 0.3, np.inf, 0, 0

    @property
    def stalled(self) -> bool:
        return self._idle_rounds >= 4

    def advance(self) -> None:
        """Some steps on the arcs that look cheapest, then a true bound from all of them."""
        core, centre, height, before = self._core(), self._centre, self._height, self._values
        for _ in range(int(np.clip(6 * len(self._arcs) / len(core), 12, 50))):
            if not self._shop.budget.spent:
                self._step(core)
        hoped, (self._height, self._values) = self._height, self._evaluate(self._arcs, self._centre)
        # The next core must hold whatever the prices can make cheapest, if they move as they just did.
        moved = 1.5 * float(np.quantile(np.abs(self._values.cheapest - before.cheapest), 0.9))
        if self._height < height:
            self._centre, self._height, self._values, self._margin = centre, height, before, 3 * self._margin
            return
        if hoped - self._height > 0.5 * (hoped - height) > 0:
            self._margin *= 1.5
        elif moved:
            self._margin = moved if self._margin == np.inf else max(moved, 0.7 * self._margin)
        gain = (self._height - height) / max(1, abs(self._height))
        if gain < 3e-3:
            self._blend_most = max(0.02, self._blend_most * 0.8)
        self._idle_rounds = self._idle_rounds + 1 if gain < 1e-4 else 0
        self.best = Estimate(self._height, self._spread(self._centre), self._entry_steps)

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
        room = min(self._shop.incumbent.solution.objective - self._height, max(1, 0.3 * abs(self._height)))
        step = self._pace * max(0, room) / (direction @ direction)
        trial = np.clip(self._centre + step * direction, 0, self._ceiling)
        height, values = self._evaluate(core, trial)
        overuse, entry_steps = self._solution(core, values)
        # Mix the new solution into the running one so as to leave the least overuse.
        change = np.where(direction != 0, overuse - self._overuse, np.maximum(0, overuse))
        share = -(direction @ change) / max(1e-12, change @ change)
        share = float(np.clip(share, self._blend_most / 10, self._blend_most))
        self._overuse = self._overuse + share * (overuse - self._overuse)
        self._entry_steps = self._entry_steps + share * (entry_steps - self._entry_steps)
        if height > self._height:
            self._pace = min(4, self._pace * (1.5 if overuse @ direction >= 0 else 1.1))
            self._centre, self._height, self._misses = trial, height, 0
        elif self._misses < 2:
            self._misses += 1
        else:
            self._pace, self._misses = self._pace * 0.66, 0

    def _spread(self, prices: Floats) -> Floats:
        cells = np.zeros(self._model.cells)
        cells[self._cells] = prices
        return cells

    def _evaluate(self, arcs: Arcs, prices: Floats) -> tuple[float, Values]:
        self._shop.budget.work += 3e-4 + 2e-8 * len(arcs) + 1.2e-8 * self._model.cells
        values = arcs.values(self._model.sums(self._spread(prices)))
        return float(values.cheapest.sum() - prices @ self._capacity), values

    def _solution(self, arcs: Arcs, values: Values) -> tuple[Floats, Floats]:
        paths = arcs.trace(values, arcs.best_first_arcs(values))
        usage = self._model.usage_from(arcs.sum_weights(paths[paths < len(arcs)]))
        return usage[self._cells] - self._capacity, arcs.start[paths[:, 0]].astype(float)
