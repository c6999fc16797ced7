"""A node of the search tree, the splits that make one, and its Lagrangian bound."""

from dataclasses import dataclass
from typing import Literal, NamedTuple, Self

import numpy as np

from planner.arrays import Flags, Floats
from planner.bpbc.master import Prices
from planner.network.arcs import Arcs, Values
from planner.network.model import Model
from planner.stop import Budget

Feature = Literal["duties", "place", "time", "leg", "mark", "handling"]
ORDERED = ("time", "mark", "handling")


@dataclass(frozen=True)
class Split:
    """On duties: at most `value` for a crew, or more. On a call: whether the arc that leaves or passes `part` has this
    target place or leg, or has at most this end time, mark or handling time.
    `share` is the weight of the LP solution on the first side.
    """

    feature: Feature
    subject: int
    part: int
    value: int
    share: float
    stake: float = 0  # how unlike in cost the call's routes on the two sides are

    @property
    def key(self) -> tuple[Feature, int, int]:
        return self.feature, self.subject, self.part


class Origin(NamedTuple):
    split: Split
    side: int
    objective: float  # of the parent's LP


@dataclass
class Node:
    """The arcs still allowed, the least and most duties of each crew, and the best bound on plans within them."""

    bound: float
    alive: Flags
    least: Floats
    most: Floats
    origin: Origin | None = None

    @classmethod
    def whole(cls, model: Model, arcs: Arcs) -> Self:
        most = model.most_duties
        return cls(0.0, np.ones(len(arcs), dtype=bool), np.zeros(len(most)), most)


@dataclass(frozen=True)
class Pricing:
    """Every call's cheapest route at some prices, and the bound that this gives (Wu et al., Lemma 1)."""

    prices: Prices
    values: Values
    bound: float

    def through(self, arcs: Arcs) -> Floats:
        """For each arc, a bound on the plans that use it."""
        return self.bound + arcs.excess(self.values)


def price(model: Model, arcs: Arcs, node: Node, prices: Prices, budget: Budget) -> Pricing:
    budget.work += 1e-4 + 1.5e-8 * len(arcs) + 4e-9 * model.cells
    values = arcs.values(model.sums(prices.cells), node.alive)
    duties = np.where(prices.crews >= 0, node.least, node.most)
    bound = prices.constant + float(values.cheapest.sum() + prices.crews @ duties)
    if model.soft.any():
        beyond_penalty = prices.cells.reshape(-1, model.steps)[model.soft] - model.penalties.overfilled_step
        bound -= len(arcs.calls) * float(np.maximum(0, beyond_penalty).sum())
    return Pricing(prices, values, bound if len(arcs.calls) == len(model.window.voyages) else np.inf)


def capacity_prices(model: Model, cells: Floats) -> Prices:
    """Prices on the capacity rows alone."""
    limited = np.isfinite(model.capacity)
    table = cells.reshape(-1, model.steps) * limited[:, None]
    constant = -float((model.room[limited] * table[limited]).sum())
    return Prices(table.ravel(), model.duty_costs, constant)
