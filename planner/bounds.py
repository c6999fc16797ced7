"""The bounds of one search: on plans made of the model's listed routes, and on those that need any other."""

from dataclasses import replace

import numpy as np

from planner.arrays import Floats
from planner.bpbc.master import Prices
from planner.bpbc.node import Node, Pricing, capacity_prices, price
from planner.bpbc.workshop import Workshop
from planner.network.arcs import Arcs
from planner.network.breadth import Breadth


class Bounds:
    def __init__(self, shop: Workshop, prices: Prices) -> None:
        self._shop, self._model = shop, shop.model
        self.prices = prices  # the best so far
        self.listed = 0.0
        self._priced, self._alone = -np.inf, 0.0
        self._unlisted = np.zeros(int(np.count_nonzero(~shop.model.listed)))  # for each arc that stands for the rest

    @property
    def whole(self) -> float:
        return self.with_unlisted(self.listed)

    def with_unlisted(self, bound: float) -> float:
        """A bound on the listed routes, made true for the whole window."""
        return self._shop.incumbent.rounded(max(self._alone, float(self._unlisted.min(initial=bound))))

    def raise_listed(self, bound: float) -> None:
        self.listed = max(self.listed, bound)

    def adopt(self, prices: Prices, bound: float) -> None:
        """Take prices that give a better bound than any so far."""
        if bound > self._priced:
            self.prices, self._priced = prices, bound
            self.raise_listed(bound)
            if self._model.narrowed:
                self._unlisted = np.maximum(self._unlisted, self._through_unlisted(prices))

    def _through_unlisted(self, prices: Prices) -> Floats:
        model, arcs = self._model, self._model.all_arcs
        # Labelling has not seen the jobs of unlisted routes. Each of a route's two passages could spare a ride.
        spared = 2 * self._shop.duties.free_ride(prices.cells) if self._shop.duties else 0
        if spared == np.inf:
            prices, spared = capacity_prices(model, prices.cells), 0
        if spared:
            arcs = replace(arcs, cost=arcs.cost - spared * ~model.listed)
        return self._price(arcs, prices).through(arcs)[~model.listed]

    def adopt_multipliers(self, cells: Floats) -> None:
        prices = capacity_prices(self._model, cells)
        self.adopt(prices, self._price(self._model.listed_arcs, prices).bound)

    def raise_to_calls_alone(self) -> None:
        """What each call costs with the port to itself holds too, for listed routes and the rest alike."""
        model = self._model
        self._alone = float(model.all_arcs.values(None).cheapest.sum())

    def wider(self) -> Breadth | None:
        """A greater breadth, if routes that are not listed hold the bound down and there is time to list them."""
        model, incumbent = self._model, self._shop.incumbent
        if self._unlisted.min(initial=np.inf) >= min(self.listed, incumbent.cutoff) - incumbent.tolerance:
            return None
        calls = model.all_arcs.call[~model.listed][self._unlisted < incumbent.cutoff].tolist()
        return model.breadth.widened(model.window, calls) if self._shop.budget.left_in_all > 8 * model.work else None

    def _price(self, arcs: Arcs, prices: Prices) -> Pricing:
        return price(self._model, arcs, Node.whole(self._model, arcs), prices, self._shop.budget)
