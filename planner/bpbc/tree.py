"""Best-bound search with dives (Wu et al., section 4.4), fixing arcs by reduced cost at every node (section 4.5.2)."""

import heapq
import math
from itertools import count

import numpy as np

from planner.arrays import Floats
from planner.bpbc.generation import Generation
from planner.bpbc.heuristics import round_point
from planner.bpbc.master import Point
from planner.bpbc.node import Node, Pricing, Split
from planner.bpbc.pseudocosts import Pseudocosts
from planner.bpbc.settlement import Settlement
from planner.bpbc.workshop import Workshop
from planner.draft import Choices
from planner.network.arcs import Arcs

_STRONG_TRIALS = 4
_ROUND_EVERY = 25  # nodes
_DIVE_WITHIN = 0.5  # of the gap


class Tree:
    def __init__(self, shop: Workshop, generation: Generation, arcs: Arcs, root: Node, pricing: Pricing) -> None:
        self._shop, self._generation, self._incumbent = shop, generation, shop.incumbent
        self._arcs, self._through = arcs, pricing.through(arcs)
        self._fixed_for = math.inf
        self._open: list[tuple[float, int, Node]] = []
        self._order = count()
        self._pseudocosts, self._settlement = Pseudocosts(), Settlement(shop)
        self._least_discarded = math.inf
        self.nodes = 0
        self.last_point: Point | None = None
        self._push(root)

    @property
    def bound(self) -> float:
        return min(self._least_discarded, self._open[0][0] if self._open else math.inf)

    @property
    def finished(self) -> bool:
        return not self._open or self._open[0][0] >= self._incumbent.cutoff

    def search(self) -> None:
        while not self.finished and not self._shop.budget.spent:
            self._shrink()
            node: Node | None = heapq.heappop(self._open)[2]
            while node is not None:
                node = self._visit(node)

    def _push(self, node: Node) -> None:
        if node.bound >= self._incumbent.cutoff:
            self._discard(node.bound)
        else:
            heapq.heappush(self._open, (node.bound, -next(self._order), node))

    def _discard(self, bounds: float | Floats) -> None:
        self._least_discarded = min(self._least_discarded, float(np.min(bounds, initial=math.inf)))

    def _shrink(self) -> None:
        """Drop the arcs that the root's prices rule out, given the best plan so far."""
        if self._incumbent.cutoff < self._fixed_for:
            self._fixed_for = self._incumbent.cutoff
            useful = self._through < self._fixed_for
            self._discard(self._through[~useful])
            kept = np.flatnonzero(useful)
            self._arcs, self._through = self._arcs.keep(kept), self._through[kept]
            self._choices = Choices(self._shop.model, self._arcs, self._shop.budget)
            for _, _, node in self._open:
                node.alive = node.alive[kept]

    def _visit(self, node: Node) -> Node | None:
        """Solve a node and split it. Returns the child to go on with at once, if any."""
        self.nodes += 1
        branching = self._shop.branching
        outcome = self._generation.solve(self._arcs, node, self._incumbent.cutoff)
        point = outcome.point
        if point is None and self._shop.budget.spent:
            self._push(node)
            return None
        if node.origin:
            self._pseudocosts.learn(node.origin, min(node.bound, self._incumbent.cutoff + 1))
        if point is None or outcome.best is None:
            self._discard(node.bound)
            return None
        self.last_point = point
        splits, route_splits = branching.on_duties(point), branching.on_routes(point)
        if not route_splits:
            splits = self._settlement.settle(self._arcs, node, point, outcome.best, splits)
        elif self.nodes % _ROUND_EVERY == 0:
            self._incumbent.offer(round_point(self._shop, self._choices, point))
        # Numbers of duties come first, unless duties are columns: there a team's count often passes to the next team.
        splits = splits + route_splits if self._shop.duties else splits or route_splits
        if node.bound >= self._incumbent.cutoff or not splits:
            self._discard(node.bound)
            return None
        through = outcome.best.through(self._arcs)
        self._discard(through[node.alive & (through >= self._incumbent.cutoff)])
        node.alive = node.alive & (through < self._incumbent.cutoff)
        split = self._choose(node, point, splits)
        children = branching.children(self._arcs, node, split, point.objective)
        side = int(self._pseudocosts.gain(split, 1) < self._pseudocosts.gain(split, 0))
        self._push(children[1 - side])
        lowest = self._open[0][0] if self._open else node.bound
        if node.bound <= lowest + _DIVE_WITHIN * (self._incumbent.cutoff - lowest):
            return children[side]
        self._push(children[side])
        return None

    def _choose(self, node: Node, point: Point, splits: list[Split]) -> Split:
        """The split that promises most. Untried ones get a trial on the LP as it stands, which decides nothing else."""
        scores = {split: self._pseudocosts.score(split) for split in splits}
        untried = [s for s in sorted(splits, key=lambda s: -scores[s]) if not self._pseudocosts.is_known(s)]
        trials = untried[:_STRONG_TRIALS]
        if self._shop.duties or self._shop.model.stacks.gangs:
            # Nodes are dear here, and many splits only part routes that cost the same.
            weighty = sorted((split for split in splits if split.stake > 1e-6), key=lambda split: -split.stake)
            trials = list(dict.fromkeys(untried[: _STRONG_TRIALS // 2] + weighty[:_STRONG_TRIALS]))
        for split in trials if len(splits) > 1 else ():
            scores[split] = 1
            for child in self._shop.branching.children(self._arcs, node, split, point.objective):
                self._generation.enter(self._arcs, child)
                objective = min(self._generation.master.trial() or point.objective, self._incumbent.cutoff + 1)
                assert child.origin is not None
                self._pseudocosts.learn(child.origin, objective)
                scores[split] *= max(1e-3, objective - point.objective)
        return max(splits, key=scores.__getitem__)
