"""Column and Benders cut generation at one node of the tree (Wu et al., Algorithm 1)."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from planner.arrays import Floats, ranks_within
from planner.bpbc.duties import Priced
from planner.bpbc.lifting import Lifting
from planner.bpbc.limits import Meetings, capacity_row, overfilled_cells
from planner.bpbc.master import OVERFLOW, Master, Point, Prices
from planner.bpbc.node import Node, Pricing, price
from planner.bpbc.workshop import Workshop
from planner.network.arcs import Arcs
from planner.network.model import Column, Model
from planner.network.rows import Row, on_cells, on_crews, watch_rows

_REDUCED_COST = 1e-6
_VIOLATION = 1e-4
_COLUMNS_PER_CALL = 3
_SMEARED_ROUTES_PER_CALL = 6
_LEAST_ROUNDS = 6
_MOST_ROUNDS = 10_000
_AGE_FROM_ENTRIES = 20_000
_AGE_SOLVES = 20


@dataclass(frozen=True)
class Outcome:
    """`point` is what to branch on: None if the node was cut off, or the LP or the budget failed first."""

    point: Point | None
    best: Pricing | None


class CutPool:
    """Every cut found so far. Those that have aged out of the LP are tried again before the subproblem is."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self.cuts: dict[object, Row] = {}
        self._listed: list[Row] = []
        self._cells, self._crews = on_cells([], model.cells), on_crews([], len(model.duty_costs))

    def violated(self, point: Point) -> list[Row]:
        """The most violated cut of each watch."""
        if len(self._listed) < len(self.cuts):
            self._listed = list(self.cuts.values())
            self._cells = on_cells(self._listed, self._model.cells)
            self._crews = on_crews(self._listed, len(self._model.duty_costs))
        excess = self._cells @ point.usage + self._crews @ point.duties
        violated = np.flatnonzero(excess > _VIOLATION)
        in_rising_order = (self._listed[index] for index in violated[np.argsort(excess[violated])].tolist())
        return list({cut.crews[:1] and cut.crews[0][0]: cut for cut in in_rising_order}.values())


class Generation:
    def __init__(self, shop: Workshop) -> None:
        self._model, self._subproblem, self._budget = shop.model, shop.subproblem, shop.budget
        model, columns = shop.model, shop.incumbent.solution.columns
        artificial_cost = 2 * max(column.cost for column in columns) + model.penalties.overdue
        self.master = Master(model, shop.budget, artificial_cost, shop.duties.first_box() if shop.duties else (0, 0))
        self._duties = shop.duties
        self.pool = CutPool(model)
        self.columns_made = 0
        self._meetings, self._lifting = Meetings(model), Lifting(model)
        self._alive_by_id = np.zeros(len(model.all_arcs) + 1, dtype=bool)
        self._alive_by_id[-1] = True
        self._alive_ids = model.all_arcs.ids[:0]
        self._entries_after_ageing = 0
        self.master.add_rows(watch_rows(model))
        self.master.add_columns(columns)
        if duties := shop.duties:
            self.master.add_rows(duties.count_rows())
            self.master.add_columns(map(duties.column, shop.incumbent.solution.duties))

    def solve(self, arcs: Arcs, node: Node, cutoff: float, start: Prices | None = None) -> Outcome:
        """Raise the node's bound to its LP optimum, or to the cutoff. `start` is a guess at its prices."""
        best = price(self._model, arcs, node, start, self._budget) if start else None
        self.enter(arcs, node)
        if best and np.isfinite(best.bound):
            node.bound = max(node.bound, best.bound)
            self._add_cheapest(arcs, best, best.values.cheapest + 1)
        for rounds in range(_MOST_ROUNDS):
            if self._budget.spent or node.bound >= cutoff:
                break
            self._age()
            if (point := self.master.solve()) is None:
                break
            prices, duties = Priced(point.prices, [])
            if self._duties:
                prices, duties = self._duties.price(arcs, node, point, self.master)
            pricing = price(self._model, arcs, node, prices, self._budget)
            best = pricing if best is None or pricing.bound > best.bound else best
            node.bound = max(node.bound, best.bound)
            if node.bound >= cutoff:
                break
            if rounds >= _LEAST_ROUNDS and point.objective < cutoff and not self._duties and _is_smeared(point):
                return Outcome(point, best)
            columns = self._add_cheapest(arcs, pricing, point.call_prices)
            columns += self._add(duties)
            rows = self._broken_limits(point) + self.pool.violated(point)
            if self._duties:
                rows += self._duties.team_rows(point.usage)
            elif not rows and self._model.classes and (point.objective < cutoff or not columns):
                rows = self._subproblem.violated_cuts(point.usage, point.duties, _VIOLATION)
            if self.add_rows(rows) or columns:
                continue
            if point.artificial < 1e-7:
                self.master.note_root()
                return Outcome(point, best)
            self.master.raise_artificial_costs()
        return Outcome(None, best)

    def enter(self, arcs: Arcs, node: Node) -> None:
        self._alive_by_id[self._alive_ids] = False
        self._alive_ids = arcs.ids[node.alive]
        self._alive_by_id[self._alive_ids] = True
        self.master.restrict(self._alive_by_id, node.least, node.most)

    def add_rows(self, rows: Sequence[Row]) -> int:
        model = self._model
        self.pool.cuts.update((row.key, row) for row in rows if row.kind == "cut")
        cells = (row.cells.item(0) for row in rows if row.kind == "capacity")
        self.master.add_columns(
            Column(OVERFLOW, (), model.penalties.overfilled_step, (), (), frees=((cell, 1),))
            for cell in cells
            if model.soft[cell // model.steps]
        )
        return self.master.add_rows(rows)

    def _add_cheapest(self, arcs: Arcs, pricing: Pricing, call_prices: Floats) -> int:
        """Add each call's few cheapest routes that begin differently, where they cost less than the call's price."""
        first = arcs.best_first_arcs(pricing.values, by_leg=True)
        calls = arcs.call[first]
        reduced = pricing.values.onward[first] - call_prices[calls]
        tolerance = _REDUCED_COST + 1e-12 * np.abs(call_prices[calls])
        chosen = first[(ranks_within(calls, reduced) < _COLUMNS_PER_CALL) & (reduced < -tolerance)]
        if not len(chosen):
            return 0
        return self._add(map(self._model.column, arcs.routes(arcs.trace(pricing.values, chosen))))

    def _add(self, columns: Iterable[Column]) -> int:
        added = self.master.add_columns(columns)
        self.columns_made += added
        return added

    def _age(self) -> None:
        if self.master.entries > max(_AGE_FROM_ENTRIES, 2 * self._entries_after_ageing):
            self.master.age(_AGE_SOLVES)
            self._entries_after_ageing = self.master.entries

    def _broken_limits(self, point: Point) -> list[Row]:
        rows = [capacity_row(self._model, cell) for cell in overfilled_cells(self._model, point.usage)]
        return [*rows, *self._meetings.violated(point.usage), *self._lifting.violated(point)]


def _is_smeared(point: Point) -> bool:
    """Where waiting is cheap, the LP spreads calls thinly to save fractions of pilots. Branching ends that sooner."""
    many_routes = len(point.support) > _SMEARED_ROUTES_PER_CALL * len(point.call_prices)
    return many_routes and point.artificial < 1e-7 and bool(np.any(np.abs(point.duties - point.duties.round()) > 0.01))
