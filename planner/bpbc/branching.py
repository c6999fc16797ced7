"""Ways to split a node (Wu et al., section 4.4). Each acts on arcs or on duty counts, so pricing keeps its form.

Times are split into intervals, not single steps, as in Martin-Iradi, Pacino and Ropke.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from planner.arrays import Flags, Ints
from planner.bpbc.master import Point
from planner.bpbc.node import ORDERED, Feature, Node, Origin, Split
from planner.network.arcs import Arcs
from planner.network.legs import Kind
from planner.network.model import Column, Model
from planner.window.grid import NEVER, Part

WHOLE = 1e-6


class Branching:
    def __init__(self, model: Model) -> None:
        self._model = model
        legs = model.legs
        places = {place: number for number, place in enumerate(dict.fromkeys(leg.target for leg in legs))}
        self._part = np.array([leg.part for leg in legs])
        self._to_part = np.array([leg.to_part for leg in legs])
        self._by_leg: dict[Feature, Ints] = {
            "place": np.array([places[leg.target] for leg in legs]),
            "leg": np.arange(len(legs)),
        }
        if model.stacks.quays:
            self._by_leg["mark"] = np.array([leg.mooring.mark or 0 for leg in legs])
        if model.stacks.gangs:
            self._by_leg["handling"] = np.array([leg.handling for leg in legs])
        self._steps = np.array([NEVER if leg.kind == Kind.UNSERVED else leg.steps for leg in legs])
        self._features: dict[Column, dict[tuple[Feature, int], int]] = {}

    def on_duties(self, point: Point) -> list[Split]:
        return [
            Split("duties", crew, 0, int(duties), 1 - duties % 1)
            for crew, duties in enumerate(point.duties.tolist())
            if WHOLE < duties % 1 < 1 - WHOLE
        ]

    def on_routes(self, point: Point) -> list[Split]:
        """Empty only if each call has one route."""
        by_call = defaultdict(list)
        for column, share in point.support:
            by_call[column.call].append((column, share))
        mixed = [(call, routes) for call, routes in by_call.items() if max(share for _, share in routes) < 1 - WHOLE]
        usual: list[tuple[Feature, int]] = [("place", 1), ("time", 1), ("time", Part.BERTH)]
        usual += [(feature, 1) for feature in self._by_leg if feature in ORDERED]
        others: list[tuple[Feature, int]] = [(feature, part) for feature in ("time", "leg") for part in range(4)]
        splits: list[Split] = []
        for call, routes in mixed:
            splits += list(self._splits(call, routes, usual)) or self._splits(call, routes, others)
        return splits

    def around(self, arcs: Arcs, node: Node, column: Column) -> Split | None:
        """A split that parts the call's route from another that is still allowed, if there is one."""
        positions = arcs.positions_of(column.call)
        positions = positions[node.alive[positions]]
        for part in range(4):
            crossing = positions[self._crosses(arcs.leg[positions], part)]
            for feature in "time", "leg":
                values, own = self._values(arcs, crossing, feature), self._of(column)[feature, part]
                if np.any(values != own):
                    below_only = feature == "time" and values.max() == own
                    return Split(feature, column.call, part, own - below_only, float(not below_only))
        return None

    def children(self, arcs: Arcs, node: Node, split: Split, objective: float) -> tuple[Node, Node]:
        first, second = (replace(node, origin=Origin(split, side, objective)) for side in range(2))
        if split.feature == "duties":
            first.most, second.least = node.most.copy(), node.least.copy()
            first.most[split.subject], second.least[split.subject] = split.value, split.value + 1
            return first, second
        positions = arcs.positions_of(split.subject)
        positions = positions[self._crosses(arcs.leg[positions], split.part)]
        values = self._values(arcs, positions, split.feature)
        on_first = values <= split.value if split.feature in ORDERED else values == split.value
        first.alive, second.alive = node.alive.copy(), node.alive.copy()
        first.alive[positions[~on_first]] = False
        second.alive[positions[on_first]] = False
        return first, second

    def _crosses(self, legs: Ints, part: int) -> Flags:
        return (self._part[legs] <= part) & (part < self._to_part[legs])

    def _values(self, arcs: Arcs, positions: Ints, feature: Feature) -> Ints:
        legs = arcs.leg[positions]
        if feature == "time":
            ends: Ints = arcs.start[positions] + self._steps[legs]
            return ends
        return self._by_leg[feature][legs]

    def _of(self, column: Column) -> dict[tuple[Feature, int], int]:
        if column not in self._features:
            arcs, features = self._model.all_arcs, self._features.setdefault(column, {})
            for arc in column.route:
                leg = arcs.leg.item(arc)
                for part in range(self._part[leg], self._to_part[leg]):
                    features |= {(feature, part): values.item(leg) for feature, values in self._by_leg.items()}
                    features["time", part] = arcs.start.item(arc) + self._steps.item(leg)
        return self._features[column]

    def _splits(
        self, call: int, routes: Sequence[tuple[Column, float]], kinds: Sequence[tuple[Feature, int]]
    ) -> Iterator[Split]:
        """The most even split on each kind of feature in which the routes differ."""
        for feature, part in kinds:
            shares: dict[int, float] = defaultdict(float)
            for column, share in routes:
                shares[self._of(column)[feature, part]] += share
            if len(shares) < 2:
                continue
            sides = list(shares.items())
            if feature in ORDERED:
                times = sorted(shares)
                totals = np.cumsum([shares[time] for time in times]).tolist()
                middles = (before if after >= NEVER else (before + after - 1) // 2 for before, after in pairwise(times))
                sides = list(zip(middles, totals, strict=False))
            value, share = min(sides, key=lambda side: abs(side[1] - 0.5))
            if WHOLE / 10 < share < 1 - WHOLE / 10:
                mean = sum(column.cost * weight for column, weight in routes)
                values = ((self._of(column)[feature, part], (column.cost - mean) * weight) for column, weight in routes)
                stake = sum(above for own, above in values if own == value or (feature in ORDERED and own < value))
                yield Split(feature, call, part, value, share, abs(stake))
