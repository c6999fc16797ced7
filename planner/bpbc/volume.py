"""Prices on capacity for windows too large to start on an LP: the volume algorithm of Barahona and Anbil.

Pilots and meeting bans are left out, which only lowers the bound.
"""

from dataclasses import dataclass

import numpy as np

from planner.arrays import Floats
from planner.network.arcs import Arcs, Values
from planner.network.model import Model
from planner.stop import Budget

_ROUND = 40  # steps between pricings of every arc
_CORE_ARCS_PER_CALL = 400


@dataclass(frozen=True)
class Estimate:
    bound: float
    prices: Floats
    entry_steps: Floats  # when each call comes in, averaged over the iterations


class Volume:
    def __init__(self, model: Model, arcs: Arcs, prices: Floats, budget: Budget) -> None:
        self._model, self._arcs, self._budget = model, arcs, budget
        limited = np.isfinite(model.capacity)
        self._cells = np.flatnonzero(np.repeat(limited, model.steps))
        self._capacity = np.repeat(model.capacity[limited], model.steps)
        self._ceiling = np.repeat(np.where(model.soft, model.penalties.overfilled_step, np.inf)[limited], model.steps)
        self._centre = np.minimum(prices[self._cells], self._ceiling)
        self._pace, self._memory = 0.1, 0.1
        self._height, values = self._evaluate(arcs, self._centre)
        self._overuse, self._entry_steps = self._solution(arcs, values)
        self._values = values
        self.best = Estimate(self._height, self._spread(self._centre), self._entry_steps)
        self.stalled = False

    def advance(self, upper_bound: float) -> None:
        """A round of steps on the arcs that look cheapest, then a true bound from all of them."""
        excess = self._arcs.excess(self._values)
        size = _CORE_ARCS_PER_CALL * len(self._arcs.calls)
        core = self._arcs
        if len(core) > 2 * size:
            core = core.keep(np.flatnonzero(excess <= min(1e300, np.partition(excess, size)[size]) + 1e-6))
        self._budget.work += 3e-8 * len(self._arcs)
        misses, before = 0, self._height
        for _ in range(_ROUND):
            direction = np.where((self._centre > 0) | (self._overuse > 0), self._overuse, 0)
            if self._budget.spent or not direction.any():
                break
            target = min(upper_bound, self._height + max(1, 0.05 * abs(self._height)))
            step = self._pace * max(0, target - self._height) / (direction @ direction)
            trial = np.clip(self._centre + step * direction, 0, self._ceiling)
            height, values = self._evaluate(core, trial)
            overuse, entry_steps = self._solution(core, values)
            self._blend(overuse, entry_steps, direction)
            if height > self._height:
                self._pace = min(2, self._pace * (1.3 if overuse @ direction >= 0 else 1.05))
                self._centre, self._height, misses = trial, height, 0
            elif (misses := misses + 1) >= 8:
                self._pace, misses = self._pace * 0.66, 0
        self._height, self._values = self._evaluate(self._arcs, self._centre)
        if self._height - before < 2e-3 * abs(before):
            self._memory = max(0.01, self._memory * 0.7)
        self.stalled = self._memory <= 0.02 and self._height - self.best.bound <= 3e-5 * abs(self._height)
        if self._height > self.best.bound:
            self.best = Estimate(self._height, self._spread(self._centre), self._entry_steps)

    def _blend(self, overuse: Floats, entry_steps: Floats, direction: Floats) -> None:
        """Mix the new solution into the running one, so as to leave the least overuse."""
        change = np.where(direction != 0, overuse - self._overuse, np.maximum(0, overuse))
        share = float(np.clip(-(direction @ change) / max(1e-12, change @ change), self._memory / 10, self._memory))
        self._overuse = self._overuse + share * (overuse - self._overuse)
        self._entry_steps = self._entry_steps + share * (entry_steps - self._entry_steps)

    def _spread(self, prices: Floats) -> Floats:
        cells = np.zeros(self._model.cells)
        cells[self._cells] = prices
        return cells

    def _evaluate(self, arcs: Arcs, prices: Floats) -> tuple[float, Values]:
        self._budget.work += 3e-4 + 2e-8 * len(arcs) + 1.2e-8 * self._model.cells
        values = arcs.values(self._model.sums(self._spread(prices)))
        return float(values.cheapest.sum() - prices @ self._capacity), values

    def _solution(self, arcs: Arcs, values: Values) -> tuple[Floats, Floats]:
        paths = arcs.trace(values, arcs.best_first_arcs(values))
        usage = self._model.usage_from(arcs.sum_weights(paths[paths < len(arcs)]))
        return usage[self._cells] - self._capacity, arcs.start[paths[:, 0]].astype(float)
