"""One solve: the Lagrangian relaxation and BPBC, each handing the other its prices and plans."""

import os, sys
from collections.abc import Sequence

import numpy as np

from planner.arrays import Floats
from planner.bpbc.exact import Exact
from planner.bpbc.generation import P
from planner.bpbc.heuristics import complete, reinsert, round_point
from planner.bpbc.master import Point, Prices
from planner.bpbc.neighbourhoods import Neighbourhoods
from planner.bpbc.node import Node, Pricing, capacity_prices, price
from planner.bpbc.volume import Volume
from planner.bpbc.workshop import Workshop
from planner.carry import RouteFinder
from planner.draft import Choices
from planner.memory import Memory
from planner.network.breadth import Breadth
from planner.network.model import Column
from planner.plan import Relaxation, Reused
from planner.recall import Recall, remember
from planner.traffic.appointments import by_appointment
from planner.traffic.relaxation import relax

_MANY_CALLS = 60
_MANY_ARCS = 1_500_000
_FIRST_TURN_WORK = 2.0


class Search:
    def __init__(self, shop: Workshop, choices: Choices, finder: RouteFinder, memory: Memory) -> None:
        self._shop, self._model, self._choices = shop, shop.model, choices
        self._finder, self._recall = finder, Recall(shop.model, memory)
        self._arcs = self._model.listed_arcs
        self._exact: Exact | None = None
        multipliers = self._recall.multipliers()
        self.reused = Reused(multipliers=int(np.count_nonzero(multipliers)))
        self.relaxation: Relaxation | None = None
        self._prices = capacity_prices(self._model, multipliers)
        self._listed_bound = 0.0
        self._priced_bound = -np.inf
        self._beyond_bounds = np.zeros(int(np.count_nonzero(~self._model.listed)))
        self._root_columns: list[Column] = []
        self._root_rows = []

    def log(self, *a):
        if os.environ.get("LOG"):
            print(f"{self._shop.budget.elapsed:.3f} w={self._shop.budget.work:.3f}", *a, "lb", round(self._listed_bound, 2), "beyond", round(self._beyond_bound, 1), "ub", self._shop.incumbent.solution.objective, file=sys.stderr)

    @property
    def bound(self) -> float:
        return self._shop.incumbent.rounded(min(self._listed_bound, self._beyond_bound))

    @property
    def _beyond_bound(self) -> float:
        return float(self._beyond_bounds.min(initial=np.inf))

    @property
    def wider(self) -> Breadth | None:
        """A greater breadth, if routes that are not listed are what holds the bound down and there is time for it."""
        model, incumbent = self._model, self._shop.incumbent
        if self._beyond_bound >= min(self._listed_bound, incumbent.cutoff) - incumbent.tolerance:
            return None
        calls = model.all_arcs.call[~model.listed][self._beyond_bounds < incumbent.cutoff]
        return model.breadth.widened(model.window, calls.tolist()) if self._shop.budget.left_in_all > 8 * model.work else None

    @property
    def counts(self) -> dict[str, int]:
        if self._exact is None:
            return {}
        generation, tree = self._exact.generation, self._exact.tree
        return {"nodes": tree.nodes if tree else 0, "columns": generation.columns_made, "cuts": len(generation.cuts)}

    @property
    def _done(self) -> bool:
        closed = self._listed_bound >= self._shop.incumbent.cutoff or (self._exact is not None and self._exact.finished)
        return closed or self._shop.budget.spent or self.wider is not None

    def run(self) -> None:
        voyages, budget = self._model.window.voyages, self._shop.budget
        self.log("start", len(self._arcs), self._model.cells, self._model.breadth)
        if not budget.spent and any(voyage.call.berth and not voyage.past for voyage in voyages):
            self._plan_traffic_first()
            self.log("relaxed", self.relaxation)
        if not self._done and len(self._arcs) < _MANY_ARCS:
            self._branch_and_price(_FIRST_TURN_WORK if len(voyages) <= _MANY_CALLS else P("TRIAL", 0.5))
        if not self._done and not (self._exact and self._exact.tree):
            self._exact = None if len(voyages) > _MANY_CALLS else self._exact
            self._estimate_prices()
        neighbourhoods, turn = None, _FIRST_TURN_WORK
        while not self._done:
            neighbourhoods = neighbourhoods or Neighbourhoods(self._shop, self._arcs, self._prices.cells)
            before, rooted = self._shop.incumbent.solution, self._exact and self._exact.tree
            with budget.at_most(turn * (0.3 if rooted and len(voyages) <= _MANY_CALLS else 2)):
                neighbourhoods.search()
            self.log("lns", neighbourhoods._size)
            turn *= 2 if self._shop.incumbent.solution is before else 1.2
            if not self._done:
                self._branch_and_price(turn)

    def _branch_and_price(self, work: float) -> None:
        exact = self._exact = self._exact or self._start_exact()
        self.log("seeded")
        with self._shop.budget.at_most(work):
            exact.solve_root(self._after_root)
            if exact.root_pricing:
                self._adopt(exact.root_pricing.prices, exact.root_pricing.bound)
            if not self._shop.budget.spent and self.wider is None:
                exact.branch()
        self._listed_bound = max(self._listed_bound, exact.bound)
        self.log("exact", self.counts, exact.generation.rounds, len(exact.generation.master.rows), len(exact.generation.master.columns))

    def memory(self) -> Memory:
        columns, rows = [*self._shop.incumbent.solution.columns, *self._root_columns], self._root_rows
        if self._exact:
            more_columns, more_rows = self._exact.generation.master.recent(int(P("KEEPC", 30)), int(P("KEEPR", 30)))
            columns, rows = columns + more_columns, rows + more_rows
        return remember(self._model, columns, rows, self._prices.cells)

    def _adopt(self, prices: Prices, bound: float) -> None:
        """Take prices that give a better bound than any so far, and bound the routes that are not listed by them too."""
        if bound <= self._priced_bound:
            return
        self._prices, self._priced_bound = prices, bound
        self._listed_bound = max(self._listed_bound, bound)
        model = self._model
        if model.narrowed:
            pricing = price(model, model.all_arcs, Node.whole(model, model.all_arcs), prices, self._shop.budget)
            self._beyond_bounds = np.maximum(self._beyond_bounds, pricing.through(model.all_arcs)[~model.listed])

    def _adopt_multipliers(self, cells: Floats) -> None:
        prices = capacity_prices(self._model, cells)
        self._adopt(prices, price(self._model, self._arcs, Node.whole(self._model, self._arcs), prices, self._shop.budget).bound)

    def _repair(self, columns: Sequence[Column], prices: Floats) -> None:
        guide = self._model.sums(capacity_prices(self._model, prices).cells)
        self._shop.incumbent.offer(complete(self._shop, self._choices, columns, guide))

    def _plan_traffic_first(self) -> None:
        """Where terminals give the berths, the relaxation bounds the whole window, and may need no more."""
        model, shop = self._model, self._shop
        with shop.budget.at_most(shop.budget.left / 3):
            start = model.at_anchorages(self._prices.cells)
            relaxed = relax(model, self._arcs, start, self._repair, shop.incumbent, shop.budget, int(P("LRIT", 100)))
        self._adopt_multipliers(relaxed.prices)
        self._listed_bound = max(self._listed_bound, relaxed.bound)
        self._note_relaxation(relaxed.iterations, relaxed.bound)

    def _note_relaxation(self, iterations: int, bound: float) -> None:
        before = self.relaxation or Relaxation(iterations=0, bound=0)
        bound = max(before.bound or 0, self._shop.incumbent.rounded(min(bound, self._beyond_bound)))
        self.relaxation = Relaxation(iterations=before.iterations + iterations, bound=bound)

    def _estimate_prices(self) -> None:
        shop, model = self._shop, self._model
        with shop.budget.at_most(shop.budget.left * 0.4):
            volume = Volume(shop, self._arcs, self._prices.cells)
            while not volume.stalled and not shop.budget.spent and volume.best.bound < shop.incumbent.cutoff:
                volume.advance()
                self.log("volume", volume.best.bound, volume._height, volume._pace, volume._blend_most, volume._margin)
        self._adopt_multipliers(volume.best.prices)
        if not self._done:
            guide, order = model.sums(volume.best.prices), np.argsort(volume.best.entry_steps, kind="stable").tolist()
            if solution := complete(shop, self._choices, (), guide, order):
                self.log("guided", solution.objective)
                shop.incumbent.offer(reinsert(shop, self._choices, solution, order))
            self.log("guided")

    def _start_exact(self) -> Exact:
        exact = Exact(self._shop, self._arcs, self._prices if self._prices.cells.any() else None)
        columns, cuts = self._recall.columns(self._finder), self._recall.cuts(self._shop.subproblem)
        exact.generation.add_rows(self._recall.limits() + cuts)
        exact.generation.master.add_columns(columns)
        self.reused = self.reused.model_copy(update={"columns": len(columns), "cuts": len(cuts)})
        return exact

    def _after_root(self, point: Point, pricing: Pricing) -> None:
        shop, model = self._shop, self._model
        assert self._exact is not None
        self._root_columns, self._root_rows = self._exact.generation.master.recent(int(P("ROOTC", 5)), int(P("ROOTR", 5)))
        self._adopt(pricing.prices, pricing.bound)
        self.log("root", self._exact.generation.rounds)
        if self.wider:
            return
        promising = pricing.through(self._arcs) < shop.incumbent.solution.objective + shop.incumbent.tolerance
        if model.window.chart.anchorages:
            arcs = by_appointment(model, self._arcs, point.support)
            relaxed = relax(model, arcs, pricing.prices.cells, self._repair, shop.incumbent, shop.budget, 10, False)
            self._note_relaxation(relaxed.iterations, pricing.bound)
        if shop.incumbent.solution.objective - pricing.bound > P("GUIDE", 0.002) * abs(pricing.bound):
            shop.incumbent.offer(round_point(shop, Choices(model, self._arcs, shop.budget, promising), point))
        self.log("rounded")
