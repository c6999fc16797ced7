"""Column and Benders cut generation at one node of the tree (Wu et al., Algorithm 1)."""

import os
from dataclasses import dataclass

import numpy as np

from planner.arrays import Flags, Floats
from planner.bpbc.limits import Meetings, capacity_row, overfilled_cells
from planner.bpbc.master import OVERFLOW, Master, Point, Prices
from planner.bpbc.node import Node, Pricing, price
from planner.network.arcs import Arcs
from planner.network.model import Column, Model
from planner.network.rows import Row, on_cells, on_crews
from planner.pilots.subproblem import Subproblem
from planner.stop import Budget

def P(name, default):
    return float(os.environ.get(name, default))

_REDUCED_COST = 1e-6
_MOST_ROUNDS = 10_000


@dataclass(frozen=True)
class Outcome:
    """`point` is the node's LP optimum, or None if the node was cut off or the LP or the budget failed first."""

    point: Point | None
    best: Pricing | None


class Generation:
    def __init__(self, model: Model, subproblem: Subproblem, budget: Budget, artificial_cost: float) -> None:
        self._model, self._subproblem, self._budget = model, subproblem, budget
        self.master = Master(model, budget, artificial_cost)
        self.meetings = Meetings(model)
        self.cuts: dict[object, Row] = {}
        self._pool = [], on_cells([], model.cells), on_crews([], len(model.crews))
        self._alive_by_id = np.zeros(len(model.all_arcs) + 1, dtype=bool)
        self._alive_by_id[-1] = True
        self._enabled_ids = model.all_arcs.ids[:0]
        self.columns_made = 0
        self.rounds = 0
        self._aged_at = 0
        self.master.add_rows(self._pilot_limits())

    def add_rows(self, rows: list[Row]) -> int:
        self.cuts.update((row.key, row) for row in rows if row.crews)
        model = self._model
        soft = (row.cells.item(0) for row in rows if len(row.cells) == 1 and model.soft[row.cells[0] // model.steps])
        self.master.add_columns(Column(OVERFLOW, (), model.penalties.overfilled_step, ((c, 1),), ()) for c in soft)
        return self.master.add_rows(rows)

    def enter(self, arcs: Arcs, node: Node) -> None:
        self._alive_by_id[self._enabled_ids] = False
        self._enabled_ids = arcs.ids[node.alive]
        self._alive_by_id[self._enabled_ids] = True
        self.master.restrict(self._alive_by_id, node.least, node.most)

    def solve(self, arcs: Arcs, node: Node, cutoff: float, start: Prices | None = None) -> Outcome:
        """Raise the node's bound to its LP optimum, or to the cutoff."""
        best = price(self._model, arcs, node, start, self._budget) if start else None
        self.enter(arcs, node)
        if best and np.isfinite(best.bound):
            node.bound = max(node.bound, best.bound)
            self.add_cheapest(arcs, best, best.values.cheapest + 1)
        for _ in range(_MOST_ROUNDS):
            if self._budget.spent or node.bound >= cutoff:
                break
            self._age()
            if (point := self.master.solve()) is None:
                break
            self.rounds += 1
            rows = self._broken_limits(point) + self._pooled_cuts(point)
            if P("CUTALL", 0) or (P("CUTEARLY", 1) and not rows and point.objective < cutoff):
                rows += self._subproblem.violated_cuts(point.usage, point.duties) if self._model.classes else []
            if rows and P("ROWSFIRST", 0) and node.origin and point.objective < cutoff and self.add_rows(rows):
                continue
            pricing = price(self._model, arcs, node, point.prices, self._budget)
            if best is None or pricing.bound > best.bound:
                best = pricing
            node.bound = max(node.bound, best.bound)
            if node.bound >= cutoff:
                break
            columns = 0
            if (alpha := P("SMOOTH", 0)) and best is not pricing and not node.origin:
                smooth = price(self._model, arcs, node, point.prices.towards(best.prices, alpha), self._budget)
                best = smooth if smooth.bound > best.bound else best
                columns = self.add_cheapest(arcs, smooth, smooth.values.cheapest + 1e-3)
            columns += self.add_cheapest(arcs, pricing, point.call_prices)
            if not columns and not rows and self._model.classes:
                rows = self._subproblem.violated_cuts(point.usage, point.duties)
            if self.add_rows(rows) or columns:
                continue
            if point.artificial < 1e-7:
                return Outcome(point, best)
            self.master.raise_artificial_cost()
        return Outcome(None, best)

    def add_cheapest(self, arcs: Arcs, pricing: Pricing, call_prices: Floats) -> int:
        """Add each call's few cheapest routes that begin differently, where they cost less than the call's price."""
        first = arcs.best_first_arcs(pricing.values, by_leg=True)
        calls = arcs.call[first]
        reduced = pricing.values.onward[first] - call_prices[calls]
        order = np.lexsort((reduced, calls))
        rank = np.arange(len(order)) - np.searchsorted(calls[order], calls[order])
        tolerance = _REDUCED_COST + 1e-12 * np.abs(call_prices[calls[order]])
        chosen = first[order[(rank < P("PERCALL", 3)) & (reduced[order] < -tolerance)]]
        if not len(chosen):
            return 0
        added = self.master.add_columns(map(self._model.column, arcs.routes(arcs.trace(pricing.values, chosen))))
        self.columns_made += added
        return added

    def _age(self) -> None:
        if self.master.entries > max(P("AGEMIN", 20_000), P("AGEGROW", 2) * self._aged_at):
            self.master.age(P("COLAGE", 20), P("ROWAGE", 20))
            self._aged_at = self.master.entries

    def _broken_limits(self, point: Point) -> list[Row]:
        rows = [capacity_row(self._model, cell) for cell in overfilled_cells(self._model, point.usage)]
        return rows + list(self.meetings.violated(point.usage))

    def _pooled_cuts(self, point: Point) -> list[Row]:
        """For each crew, the most violated of the cuts that were found before and have left the LP."""
        if len(self._pool[0]) < len(self.cuts):
            rows = list(self.cuts.values())
            self._pool = rows, on_cells(rows, self._model.cells), on_crews(rows, len(self._model.crews))
        rows, cells, crews = self._pool
        excess = cells @ point.usage + crews @ point.duties
        violated = np.flatnonzero(excess > 1e-4)
        worst = {rows[i].crews[0][0]: rows[i] for i in violated[np.argsort(excess[violated])].tolist()}
        return [row for row in worst.values() if not row.limit]

    def _pilot_limits(self) -> list[Row]:
        """A watch can have fewer pilots left than duties under way."""
        by_watch: dict[object, list[int]] = {}
        for index, crew in enumerate(self._model.crews):
            by_watch.setdefault(crew.watch, []).append(index)
        rows = []
        for members in by_watch.values():
            pilots = self._model.crews[members[0]].watch.pilots
            if sum(self._model.crews[index].most for index in members) > pilots:
                crews = tuple((index, 1.0) for index in members)
                rows.append(Row(("watch", members[0]), np.empty(0, dtype=int), np.empty(0), pilots, crews))
        return rows
