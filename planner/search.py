"""One search of a model: the Lagrangian relaxation and BPBC, each handing the other its prices and plans."""

from collections.abc import Sequence

import numpy as np

from planner.arrays import Floats
from planner.bounds import Bounds
from planner.bpbc.diving import Dive
from planner.bpbc.exact import Exact
from planner.bpbc.heuristics import complete, reinsert, round_point
from planner.bpbc.master import Point
from planner.bpbc.neighbourhoods import Neighbourhoods
from planner.bpbc.node import Pricing, capacity_prices
from planner.bpbc.shaking import Shaking
from planner.bpbc.support import around
from planner.bpbc.volume import Volume
from planner.bpbc.workshop import Workshop
from planner.draft import Choices
from planner.memory import Memory
from planner.network.model import Column
from planner.network.rows import Row
from planner.plan import Relaxation, Reused, Solve
from planner.recall import Recall, remember
from planner.traffic.appointments import by_appointment
from planner.traffic.relaxation import relax

_MANY_CALLS = 60
_MANY_ARCS = 1_000_000
_TRIAL_WORK = 0.7  # for BPBC on a window of many calls, before prices are sought another way
_TURN_WORK = 1.2
_AROUND_WORK = 1.5
_FIRST_SHAKE_WORK = 0.3
_DUTY_ROOT_WORK = 4.0  # where duties are columns, the root takes longer, and no other way prices pilots
_RELAXATION_ITERATIONS = 100
_ROUND_ABOVE_GAP = 0.01


class Search:
    def __init__(self, shop: Workshop, choices: Choices, memory: Memory) -> None:
        self._shop, self._model, self._choices = shop, shop.model, choices
        self._arcs, self._recall = shop.model.listed_arcs, Recall(shop.model, memory)
        multipliers = self._recall.multipliers()
        self.bounds = Bounds(shop, capacity_prices(shop.model, multipliers))
        self._reused = Reused(multipliers=int(np.count_nonzero(multipliers)))
        self._relaxation: Relaxation | None = None
        self._exact: Exact | None = None
        self._root_columns: list[Column] = []
        self._root_rows: list[Row] = []
        self._root_solves = 0

    def run(self) -> None:
        self._run()
        if self.bounds.whole < self._shop.incumbent.cutoff:
            self.bounds.raise_to_calls_alone()

    def _run(self) -> None:
        voyages, budget = self._model.window.voyages, self._shop.budget
        many = len(voyages) > _MANY_CALLS
        if any(voyage.call.berth and not voyage.past for voyage in voyages):
            self._relax_whole_window()
        elif self._model.window.chart.anchorages and self._model.breadth.anchorages:
            self.bounds.adopt_multipliers(self.bounds.prices.cells)
            self._relax_berth_plan([(column, 1) for column in self._shop.incumbent.solution.columns], 3)
        if self._model.station and not self._done:
            with budget.block(_FIRST_SHAKE_WORK, share=0.1):
                Shaking(self._shop, self._choices).search()
        if not self._done and not (many and self._too_much_for_an_lp()):
            self._branch_and_price(_DUTY_ROOT_WORK if self._model.station else _TRIAL_WORK if many else _TURN_WORK, 0.6)
        if not self._done and not self._rooted and (many or self._model.station):
            self._estimate_prices_and_dive()
        if self._done:
            return
        shaking = Shaking(self._shop, self._choices)
        neighbourhoods, turn = Neighbourhoods(self._shop, self._arcs, self.bounds.prices.cells), _TURN_WORK
        while not self._done:
            best, bound = self._shop.incumbent.solution, self.bounds.listed
            work = 3 * _TURN_WORK if many or not self._rooted else turn / 4
            with budget.block(work if self._model.crews else 0, share=0.4):
                shaking.search()
            with budget.block(work if many else work / 2):
                neighbourhoods.search()
            if self._exact and self._exact.tree and self._exact.tree.last_point and not self._done:
                self._search_around(self._exact.tree.last_point)
            if not self._done:
                self._branch_and_price(turn)
            # Give BPBC longer turns while they raise the bound, or once the neighbourhoods have nothing more to give.
            gains = self.bounds.listed > bound or self._shop.incumbent.solution is best
            turn = max(turn, _TURN_WORK / 2) * 1.5 if gains else turn / 3

    def figures(self) -> Solve:
        exact = self._exact
        return Solve(
            status="feasible",
            nodes=exact.tree.nodes if exact and exact.tree else 0,
            columns=exact.generation.columns_made if exact else 0,
            cuts=len(exact.generation.pool.cuts) if exact else 0,
            reused=self._reused,
            relaxation=self._relaxation,
        )

    def memory(self) -> Memory:
        """What mattered from the end of the root on. More than that slows the next solve down."""
        columns, rows = self._exact.generation.master.mattered(self._root_solves - 5) if self._exact else ([], [])
        columns = [*self._shop.incumbent.solution.columns, *self._root_columns, *columns]
        return remember(self._model, columns, self._root_rows + rows, self.bounds.prices.cells)

    @property
    def _rooted(self) -> bool:
        return self._exact is not None and self._exact.tree is not None

    @property
    def _done(self) -> bool:
        closed = self.bounds.listed >= self._shop.incumbent.cutoff or (self._exact is not None and self._exact.finished)
        return closed or self._shop.budget.spent or self.bounds.wider() is not None

    def _too_much_for_an_lp(self) -> bool:
        """Whether the window is huge, or so crowded that an LP with no prices to start from would crawl."""
        if len(self._arcs) > _MANY_ARCS:
            return True
        if any(voyage.call.berth for voyage in self._model.window.voyages) or self.bounds.prices.cells.any():
            return False
        alone = float(self._arcs.values(None).cheapest.sum())
        return self._shop.incumbent.solution.objective > 3 * alone

    def _branch_and_price(self, work: float, share: float = 1) -> None:
        exact = self._exact = self._exact or self._start_exact()
        with self._shop.budget.block(work, share):
            exact.solve_root(self._after_root)
            if exact.root_pricing:
                self.bounds.adopt(exact.root_pricing.prices, exact.root_pricing.bound)
                if self._relaxation:
                    self._note_relaxation(0, exact.root_pricing.bound)
            if self.bounds.wider() is None:
                exact.branch()
        self.bounds.raise_listed(exact.bound)

    def _start_exact(self) -> Exact:
        prices = self.bounds.prices
        exact = Exact(self._shop, self._arcs, prices if prices.cells.any() else None)
        columns, cuts = self._recall.columns(), self._recall.cuts(self._shop.subproblem)
        if self._shop.duties:
            columns += map(self._shop.duties.column, self._recall.duties())
        exact.generation.add_rows(self._recall.limits() + cuts)
        exact.generation.master.add_columns(columns)
        self._reused = self._reused.model_copy(update={"columns": len(columns), "cuts": len(cuts)})
        return exact

    def _after_root(self, point: Point, pricing: Pricing) -> None:
        shop, model = self._shop, self._model
        assert self._exact is not None
        master = self._exact.generation.master
        self._root_columns, self._root_rows = master.cheapest_columns(4), master.mattered(master.solves - 5)[1]
        self._root_solves = master.solves
        self.bounds.adopt(pricing.prices, pricing.bound)
        if self.bounds.wider():
            return
        self._search_around(point)
        if model.window.chart.anchorages:
            self._relax_berth_plan(point.support, 10)
        objective = shop.incumbent.solution.objective
        if objective - pricing.bound > _ROUND_ABOVE_GAP * abs(pricing.bound):
            promising = pricing.through(self._arcs) < objective + shop.incumbent.tolerance
            shop.incumbent.offer(round_point(shop, Choices(model, self._arcs, shop.budget, promising), point))

    def _search_around(self, point: Point) -> None:
        shop = self._shop
        if (shop.duties or self._model.stacks.gangs) and point.objective < shop.incumbent.cutoff:
            routes = [column for column, _ in point.support]
            exact = Exact(shop, around(self._model, self._arcs, [*routes, *shop.incumbent.solution.columns]))
            exact.generation.master.add_columns([*routes, *(column for column, _ in point.duty_support)])
            with shop.budget.aside(_AROUND_WORK):
                exact.solve_root()
                exact.branch()

    def _relax_berth_plan(self, routes: Sequence[tuple[Column, float]], iterations: int) -> None:
        """Give a berth plan its slots and anchorages. The bound comes from pricing, where berths are free."""
        if not self._shop.budget.spent:
            arcs = by_appointment(self._model, self._arcs, routes)
            with self._shop.budget.block(share=0.1):
                relaxed = relax(
                    self._shop, arcs, self.bounds.prices.cells, self._repair, iterations, stop_at_cutoff=False
                )
            self._note_relaxation(relaxed.iterations, self.bounds.listed)

    def _relax_whole_window(self) -> None:
        """Where terminals give the berths, the relaxation bounds the whole window, and may leave BPBC nothing to do."""
        if self._shop.budget.spent:
            return
        with self._shop.budget.block(share=0.3):
            start = self._model.at_anchorages(self.bounds.prices.cells)
            relaxed = relax(self._shop, self._arcs, start, self._repair, _RELAXATION_ITERATIONS)
        self.bounds.adopt_multipliers(relaxed.prices)
        self.bounds.raise_listed(relaxed.bound)
        self._note_relaxation(relaxed.iterations, relaxed.bound)

    def _repair(self, columns: Sequence[Column], prices: Floats) -> None:
        guide = self._model.sums(capacity_prices(self._model, prices).cells)
        self._shop.incumbent.offer(complete(self._shop, self._choices, columns, guide))

    def _note_relaxation(self, iterations: int, bound: float) -> None:
        before = self._relaxation or Relaxation(iterations=0, bound=0)
        bound = max(before.bound or 0, self.bounds.with_unlisted(bound))
        self._relaxation = Relaxation(iterations=before.iterations + iterations, bound=bound)

    def _estimate_prices_and_dive(self) -> None:
        shop, bound = self._shop, self.bounds.listed
        with shop.budget.block(share=0.3):
            volume = Volume(shop, self._arcs, self.bounds.prices.cells)
            while not volume.stalled and not shop.budget.spent and volume.bound < shop.incumbent.cutoff:
                volume.advance()
        self.bounds.adopt_multipliers(volume.prices)
        if self.bounds.listed > bound and self._exact and not self._exact.finished and not shop.duties:
            self._exact = None  # it was slow to get there, and starts better from these prices
        if not self._done:
            # The prices know nothing of pilots: where those make up much of the gap, a careful dive gains little.
            best = shop.incumbent.solution
            careful = (
                sum(self._model.crews[duty.crew].cost for duty in best.duties) < (best.objective - volume.bound) / 2
            )
            with shop.budget.block(share=0.75 if careful else 0.4):
                columns = Dive(shop, self._choices, self._arcs, volume.prices).run(120 if careful else 25)
            if solution := complete(shop, self._choices, columns):
                shop.incumbent.offer(reinsert(shop, self._choices, solution, range(len(solution.columns))))
