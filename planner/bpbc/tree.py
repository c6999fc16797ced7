"""Best-bound search with dives (Wu et al., section 4.4), fixing arcs by reduced cost at every node (section 4.5.2)."""

import heapq
import math
from collections import defaultdict
from dataclasses import replace
from itertools import count

import numpy as np

from planner.bpbc.branching import Branching, Split
from planner.bpbc.generation import Generation, Node, Pricing, price, P
from planner.bpbc.incumbent import Incumbent
from planner.bpbc.master import Point
from planner.draft import Choices, Draft, solution_of
from planner.network.arcs import Arcs
from planner.network.model import Column, Model
from planner.pilots.roster import Roster
from planner.pilots.rostering import Rostering
from planner.stop import Budget


class Tree:
    def __init__(self, model: Model, arcs: Arcs, generation: Generation, rostering: Rostering, incumbent: Incumbent, budget: Budget) -> None:
        self._model, self.arcs, self._generation = model, arcs, generation
        self._rostering, self._incumbent, self._budget = rostering, incumbent, budget
        self._branching = Branching(model)
        self._open: list[tuple[float, int, Node]] = []
        self._order = count()
        self._gains: dict[object, list[float]] = defaultdict(lambda: [0.0, 0.0])
        self._least_discarded = math.inf
        self._root: tuple[np.ndarray, float] | None = None
        self.nodes = 0
        self.log = lambda *a: None

    @property
    def bound(self) -> float:
        return min(self._least_discarded, self._incumbent.solution.objective, *(n.bound for _, _, n in self._open[:1]))

    @property
    def finished(self) -> bool:
        return not self._open or self._open[0][0] >= self._incumbent.cutoff

    def plant(self, root: Node, point: Point, pricing: Pricing) -> None:
        self._through = pricing.bound + self.arcs.excess(pricing.values)
        self._fixed_for = math.inf
        self._push(root)

    def search(self, most_nodes: float = math.inf) -> None:
        while not self.finished and not self._budget.spent and self.nodes < most_nodes:
            self._shrink()
            node: Node | None = heapq.heappop(self._open)[2]
            while node is not None:
                node = self._visit(node)

    def _push(self, node: Node) -> None:
        if node.bound >= self._incumbent.cutoff:
            self._discard(node.bound)
        else:
            heapq.heappush(self._open, (node.bound, -next(self._order), node))

    def _discard(self, bound: float) -> None:
        self._least_discarded = min(self._least_discarded, bound)

    def _shrink(self) -> None:
        """Drop the arcs that the root's prices rule out, given the best plan so far."""
        if self._incumbent.cutoff >= self._fixed_for:
            return
        self._fixed_for = self._incumbent.cutoff
        useful = self._through < self._fixed_for
        self._discard(float(self._through[~useful].min(initial=math.inf)))
        kept = np.flatnonzero(useful)
        self.arcs, self._through = self.arcs.keep(kept), self._through[kept]
        for _, _, node in self._open:
            node.alive = node.alive[kept]
        self._choices = Choices(self._model, self.arcs)
        self.log("shrink", len(kept))

    def _visit(self, node: Node) -> Node | None:
        """Solve a node and split it. Returns the child to go on with at once, if any."""
        self.nodes += 1
        outcome = self._generation.solve(self.arcs, node, self._incumbent.cutoff)
        point = outcome.point
        origin = getattr(node, "origin", None)
        if origin:
            self._learn(*origin, min(node.bound, self._incumbent.cutoff + 1))
        if point is None or outcome.best is None:
            if self._budget.spent:
                self._push(node)
            else:
                self._discard(node.bound)
            return None
        splits = self._branching.on_duties(point)
        route_splits = self._branching.on_routes(point)
        if not route_splits:
            splits = self._settle(node, point, splits)
        elif not splits or P("MIX", 0):
            splits += route_splits
        self.log("node", self.nodes, node.depth, round(node.bound, 2), self._incumbent.solution.objective, len(splits), splits[:1] and splits[0].feature, int(node.alive.sum()), len(self._open), self._generation.rounds)
        if node.bound >= self._incumbent.cutoff or not splits:
            self._discard(node.bound)
            return None
        self._fix(node, outcome.best)
        split = self._choose(node, point, splits)
        children = self._branching.children(self.arcs, node, split)
        for side, child in enumerate(children):
            child.origin = (split, side, point.objective)
        side = int(self._estimate(split, 1) < self._estimate(split, 0)) if P("BYEST", 1) else int(split.share < 0.5)
        self._push(children[1 - side])
        lowest = self._open[0][0] if self._open else node.bound
        if node.bound <= lowest + P("PLUNGE", 0.5) * (self._incumbent.cutoff - lowest):
            return children[side]
        self._push(children[side])
        return None

    def _learn(self, split: Split, side: int, before: float, after: float) -> None:
        moved = split.share if side else 1 - split.share
        if moved > 1e-3:
            for key in (split.key, side), (split.feature, side):
                self._gains[key][0] += max(0, after - before) / moved
                self._gains[key][1] += 1

    def _estimate(self, split: Split, side: int) -> float:
        total, times = self._gains[split.key, side]
        if not times:
            total, times = self._gains[split.feature, side]
        return (total / times if times else 1) * (split.share if side else 1 - split.share)

    def _choose(self, node: Node, point: Point, splits: list[Split]) -> Split:
        def score(split: Split) -> float:
            return max(1e-3, self._estimate(split, 0)) * max(1e-3, self._estimate(split, 1))

        splits = sorted(splits, key=score, reverse=True)
        if len(splits) == 1:
            return splits[0]
        scores = {split: score(split) for split in splits}
        unreliable = [s for s in splits if self._gains[s.key, 0][1] < P("REL", 1)][: int(P("STRONG", 4))]
        for split in unreliable:
            gains = []
            for side, child in enumerate(self._branching.children(self.arcs, node, split)):
                self._generation.enter(self.arcs, child)
                trial = self._generation.master.solve()
                after = min(trial.objective, self._incumbent.cutoff + 1) if trial else point.objective
                self._learn(split, side, point.objective, after)
                gains.append(max(1e-3, after - point.objective))
            scores[split] = gains[0] * gains[1]
        return max(splits, key=scores.__getitem__)

    def _fix(self, node: Node, pricing: Pricing) -> None:
        cutoff = self._incumbent.cutoff
        through = pricing.bound + self.arcs.excess(pricing.values)
        useless = node.alive & (through >= cutoff)
        self._discard(float(through[useless].min(initial=math.inf)))
        node.alive = node.alive & ~useless

    def _settle(self, node: Node, point: Point, splits: list[Split]) -> list[Split]:
        """Each call has one route. Give them whole pilots; if those cost more than the LP says, split further."""
        columns = [column for column, share in point.support if share > 0.5]
        counts = np.ceil(point.duties - 1e-6).astype(int).tolist()
        duties, short = [], None
        for crews, jobs in self._rostering.clusters([job for column in columns for job in column.jobs]):
            within = self._rostering.within(jobs, {crew: counts[crew] for crew in crews})
            if within is None and not splits:
                within, proved = self._rostering.cheapest(jobs, {crew: counts[crew] for crew in crews})
                if within is None:
                    short = crews, jobs, proved
                    within = self._rostering.cheapest(jobs).duties
            if within is None:
                duties = None
            elif duties is not None:
                duties += within
        if duties is not None and Roster(self._model.crews, self._model.transfers, duties).workable:
            self._incumbent.offer(solution_of(self._model, columns, duties))
        if splits or short is None:
            return splits
        crews, jobs, proved = short
        for call in sorted({job.call for job in jobs}) + list(range(len(columns))):
            if split := self._branching.around(self.arcs, node, next(c for c in columns if c.call == call)):
                return [split]
        return []
