"""What each task is worth to the routes, at one optimum of the master.

Only tasks that some column holds have a row, and a price from the LP. Every other gets the lowest price at which no
route wants it, so labelling sees all tasks at their worth, and rows come in together with the duties that need them.
"""

import numpy as np

from planner.arrays import Flags, Floats, Ints, ranks_within
from planner.bpbc.master import Point
from planner.network.arcs import Arcs, Values
from planner.network.model import Column, Model
from planner.stop import Budget


class Worth:
    """`cells`, `prices` and `usable` have a place for each task that a live arc holds."""

    def __init__(self, model: Model, arcs: Arcs, alive: Flags, tracks: Ints, point: Point, budget: Budget) -> None:
        """`tracks` gives each arc's task track, or -1."""
        self._model, self._arcs, self._point, self._budget = model, arcs, point, budget
        self._piloted = np.flatnonzero((tracks >= 0) & alive)
        cells = tracks[self._piloted] * model.steps + arcs.start[self._piloted]
        self.cells, self._task = np.unique(cells, return_inverse=True)
        others = point.prices.cells.copy()
        others[self.cells] = 0
        self._own = arcs.values(model.sums(others), alive).own
        self._used = model.usage(column for column, _ in point.support)[self.cells] > 0
        self.prices = point.prices.cells[self.cells]
        self.usable = np.ones(len(self.cells), dtype=bool)  # whether any whole route holds it

    def complete(self, jobs: Ints, has_row: Flags, box: tuple[float, float]) -> None:
        """Share each route's slack among its tasks. `jobs` numbers their movements, four for each call, by part."""
        arcs, piloted = self._arcs, self._piloted
        totals, counts = (np.bincount(jobs, part, 1) for part in (self.prices * self._used, self._used))
        prices = np.where(has_row, self.prices, totals[jobs] / np.maximum(1, counts[jobs]))
        least = np.where(has_row, np.minimum(prices, box[0]), box[0])
        most = np.where(has_row, prices, box[1])
        parts = np.unique(jobs % 4).tolist()
        for part, share in [(part, 0.5) for part in parts[:-1]] + [(part, 1.0) for part in parts[-1:] + parts]:
            values = self._values(prices)
            above = np.zeros(len(self._point.call_prices))
            above[arcs.calls] = values.cheapest - self._point.call_prices[arcs.calls]
            slack = np.full(len(prices), np.inf)
            np.minimum.at(slack, self._task, arcs.excess(values)[piloted] + above[arcs.call[piloted]])
            self.usable = slack < np.inf
            moved = np.flatnonzero((jobs % 4 == part) & self.usable)
            slack = np.where(has_row, np.maximum(0, slack), slack)
            prices[moved] = np.clip(prices[moved] - share * slack[moved], least[moved], most[moved])
        self.prices = prices

    def routes_holding(self, tasks: Ints) -> list[Column]:
        """The cheapest route for each. Ties go to those whose other tasks have duties too."""
        arcs, liked = self._arcs, 2.0 * self._used
        liked[tasks] += 1
        values = self._values(self.prices - 1e-5 * liked)
        holding = np.flatnonzero(np.isin(self._task, tasks))
        cheapest = holding[ranks_within(self._task[holding], arcs.excess(values)[self._piloted[holding]]) == 0]
        self._budget.work += 2e-4 + 4e-8 * len(arcs)
        return [self._model.column(route) for route in arcs.routes_through(values, self._piloted[cheapest])]

    def _values(self, prices: Floats) -> Values:
        costs = self._own.copy()
        costs[self._piloted] += prices[self._task]
        self._budget.work += 3e-4 + 4e-8 * len(costs)
        return self._arcs.values(None, None, costs)
