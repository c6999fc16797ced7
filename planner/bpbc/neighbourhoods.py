"""For windows whose tree is too slow: free a few neighbouring calls, hold the rest, and solve that part by BPBC."""

from random import Random

import numpy as np

from planner.arrays import Floats
from planner.bpbc.exact import Exact
from planner.bpbc.node import capacity_prices
from planner.bpbc.workshop import Workshop
from planner.draft import Choices, Draft
from planner.network.arcs import Arcs
from planner.window.grid import Part

_WORK_EACH = 0.4
_ARCS_PER_CALL = 1500


class Neighbourhoods:
    def __init__(self, shop: Workshop, arcs: Arcs, prices: Floats) -> None:
        self._shop = shop
        self._prices = capacity_prices(shop.model, prices)
        self._arcs = arcs
        self._excess = arcs.excess(arcs.values(shop.model.sums(self._prices.cells)))
        self._choices = Choices(shop.model, arcs, shop.budget)
        self._random = Random(0)
        self._size = 12.0

    def search(self) -> None:
        shop = self._shop
        while not shop.budget.spent:
            exact = Exact(shop, self._open_to(self._pick()))
            with shop.budget.block(_WORK_EACH):
                exact.solve_root()
                exact.branch()
                quick = shop.budget.work_left > _WORK_EACH * 0.6
            self._size *= 1.1 if quick else 1 if exact.finished else 0.8
            self._size = max(4, min(self._size, len(shop.model.window.voyages)))

    def _pick(self) -> list[int]:
        """Calls that are near each other in time, at some of the berths."""
        model, random = self._shop.model, self._random
        places: list[tuple[str | None, int]] = []
        for column in self._shop.incumbent.solution.columns:
            berthings = ((leg.target, start) for leg, start in model.legs_of(column.route) if leg.to_part == Part.BERTH)
            places.append(next(berthings, (None, model.window.voyages[column.call].terms.eta - model.window.now)))
        size = min(1 + len(places) // 2, round(self._size))
        centre_berth, centre = random.choice(places)
        berths = sorted({berth for berth, _ in places if berth})
        fewest = min(len(berths), 1 + size * len(berths) // len(places))
        chosen = {
            None,
            centre_berth,
            *random.sample(berths, random.randint(fewest, max(fewest, min(size, len(berths))))),
        }
        distances = [(berth not in chosen, abs(start - centre), random.random()) for berth, start in places]
        return sorted(range(len(places)), key=distances.__getitem__)[:size]

    def _open_to(self, calls: list[int]) -> Arcs:
        """The best plan's arcs, and the most promising of those that the other calls leave open to these."""
        shop, model = self._shop, self._shop.model
        solution = shop.incumbent.solution
        draft = Draft(self._choices, solution)
        for call in calls:
            draft.remove(call)
        positions = np.sort(np.concatenate([self._arcs.positions_of(call) for call in calls]))
        own = self._arcs.keep(positions)
        values = own.values(draft.barred_sums(), costs=np.zeros(len(own)))
        positions = positions[own.excess(values) < 0.5]
        if len(positions) > (most := _ARCS_PER_CALL * len(calls)):
            positions = positions[np.argpartition(self._excess[positions], most)[:most]]
        shop.budget.work += 2e-3 + 1e-7 * len(own) + 2e-8 * model.cells
        taken = [arc for column in solution.columns for arc in column.route]
        return model.all_arcs.keep(np.union1d(self._arcs.ids[positions], taken))
