"""A plan for a large, crowded window: fix the earliest calls where the prices put them, mend the prices, and repeat."""

import numpy as np

from planner.arrays import Floats, Ints
from planner.bpbc.volume import CapacityDual
from planner.bpbc.workshop import Workshop
from planner.draft import Choices, Draft
from planner.network.arcs import Arcs, Values
from planner.network.model import Column

_STAGES = 50
_STAGES_PER_CORE = 4
_CORE_ARCS_PER_CALL = 1000
_LEAST_STEPS = 5  # for each stage
_PACE = 0.005  # of a typical price


class Dive:
    def __init__(self, shop: Workshop, choices: Choices, arcs: Arcs, prices: Floats) -> None:
        self._shop, self._arcs = shop, arcs
        self._dual = CapacityDual(shop)
        self._draft = Draft(choices)
        self._prices = self._dual.own(prices)
        self._calls = len(arcs.calls)
        self._barrier = 16 * float(arcs.cost.max())

    def run(self, most_steps: int) -> list[Column]:
        """The routes that were fixed: all, unless the budget ran out."""
        shop, draft = self._shop, self._draft
        charged = self._prices[self._prices > 1e-3]
        pace = _PACE * float(np.median(charged)) if len(charged) else 0
        batch = max(2, self._calls // _STAGES)
        core_size = min(len(self._arcs), _CORE_ARCS_PER_CALL * self._calls)
        affordable = shop.budget.left / (1.5 * self._calls / batch * self._dual.work(core_size // 2))
        steps = int(np.clip(affordable, _LEAST_STEPS, most_steps))
        core, limit, stage = self._arcs, np.empty(0), 0
        while len(draft.columns) < self._calls and not shop.budget.spent:
            fixed = draft.steering_sums(self._barrier)
            room = self._dual.capacity - self._dual.own(shop.model.usage(draft.columns.values()))
            self._prices[room <= 0] = 0
            if stage % _STAGES_PER_CORE == 0:
                core, limit = self._new_core(fixed)
            else:
                core = self._unplaced(core)
            shares, values = self._mend_prices(core, fixed, room, limit, pace, steps)
            stage += 1
            if not self._place(core, values, shares, batch):
                voyages = shop.model.window.voyages
                unplaced = (call for call in range(self._calls) if call not in draft.columns)
                if not draft.insert(min(unplaced, key=lambda call: not voyages[call].past)):
                    break
                stage = 0
        return list(draft.columns.values())

    def _unplaced(self, arcs: Arcs) -> Arcs:
        self._shop.budget.work += 5e-8 * len(arcs)
        unplaced = np.ones(self._calls, dtype=bool)
        unplaced[list(self._draft.columns)] = False
        return arcs.keep(np.flatnonzero(unplaced[arcs.call]))

    def _new_core(self, fixed: Floats) -> tuple[Arcs, Floats]:
        """The cheapest arcs, and for each call a cost above which it would find a route outside them."""
        arcs = self._arcs = self._unplaced(self._arcs)
        values = self._dual.values(arcs, self._prices, fixed)
        excess = arcs.excess(values)
        excess = np.where(excess < self._barrier / 8, excess, np.inf)
        size = min(_CORE_ARCS_PER_CALL * len(arcs.calls), int(np.isfinite(excess).sum()) - 1)
        margin = float(np.partition(excess, size)[size]) + 1e-3
        limit = np.full(self._calls, np.inf)
        limit[arcs.calls] = values.cheapest + 5 * margin
        return arcs.keep(np.flatnonzero(excess <= margin)), limit

    def _mend_prices(
        self, core: Arcs, fixed: Floats, room: Floats, limit: Floats, pace: float, steps: int
    ) -> tuple[Floats, Values]:
        """Subgradient steps with momentum. Returns how often each first arc was chosen."""
        prices, mean, momentum = self._prices, self._prices.copy(), np.zeros(len(room))
        shares = np.zeros(core.part_edges[1])
        for step in range(steps):
            values = self._dual.values(core, prices, fixed)
            chosen = core.best_first_arcs(values)[values.cheapest < limit[core.calls]]
            momentum += 0.3 * (self._dual.usage(core, values, chosen) - room - momentum)
            prices = np.clip(prices + pace * 0.3 ** (step / steps) * momentum, 0, self._dual.ceiling)
            mean += 0.1 * (prices - mean)
            shares[chosen] += 1 / steps
        self._prices = mean
        return shares, values

    def _place(self, core: Arcs, values: Values, shares: Floats, batch: int) -> bool:
        """Fix the surest of the earliest routes. False if none fitted."""
        model, draft = self._shop.model, self._draft
        likely: Ints = np.flatnonzero((shares > 0.02) & (values.onward[: len(shares)] < self._barrier / 2))
        in_port = np.array([bool(voyage.past) for voyage in model.window.voyages])
        if in_port[core.calls].any():
            likely, batch = likely[in_port[core.call[likely]]], self._calls
        likely = likely[np.argsort(core.start[likely], kind="stable")]
        likely = likely[: np.searchsorted(np.cumsum(shares[likely]), 3 * batch) + 1]
        likely = likely[np.argsort(-shares[likely], kind="stable")]
        placed = 0
        for route, share in zip(core.routes(core.trace(values, likely)), shares[likely].tolist(), strict=True):
            column = model.column(route)
            placed += column.call not in draft.columns and (placed < batch or share > 0.9) and draft.add(column)
        return bool(placed)
