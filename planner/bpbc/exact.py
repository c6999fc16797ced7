"""Branch-price-and-Benders-cut on a set of arcs: the root, then the tree. It can be paused and taken up again."""

from collections.abc import Callable

from planner.bpbc.generation import Generation
from planner.bpbc.master import Point, Prices
from planner.bpbc.node import Node, Pricing
from planner.bpbc.tree import Tree
from planner.bpbc.workshop import Workshop
from planner.network.arcs import Arcs


class Exact:
    def __init__(self, shop: Workshop, arcs: Arcs, start: Prices | None = None) -> None:
        self._shop, self._arcs, self._start = shop, arcs, start
        self.generation = Generation(shop)
        self._root = Node.whole(shop.model, arcs)
        self._failed = False
        self.tree: Tree | None = None
        self.root_pricing: Pricing | None = None

    @property
    def bound(self) -> float:
        return self.tree.bound if self.tree else self._root.bound

    @property
    def finished(self) -> bool:
        if self.tree:
            return self.tree.finished
        return self._failed or self._root.bound >= self._shop.incumbent.cutoff

    def solve_root(self, after: Callable[[Point, Pricing], None] | None = None) -> None:
        """`after` may look for plans before the root's arcs are fixed."""
        if self.tree or self.finished:
            return
        start = self.root_pricing.prices if self.root_pricing else self._start
        outcome = self.generation.solve(self._arcs, self._root, self._shop.incumbent.cutoff, start)
        self.root_pricing = outcome.best
        if outcome.point and outcome.best:
            if after:
                after(outcome.point, outcome.best)
            self.tree = Tree(self._shop, self.generation, self._arcs, self._root, outcome.best)
        self._failed = not self.tree and not self._shop.budget.spent

    def branch(self) -> None:
        if self.tree:
            self.tree.search()
