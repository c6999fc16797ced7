"""The Benders subproblem (Wu et al., section 4.2): can the master's duties work the master's movements?

The master holds the number of duties n of each crew, and pays for them. A cut gives each job class and start a weight:

    sum of weight x movements  <=  sum over crews of (the most weight that one duty can collect) x n

It is an optimality cut while the master can answer with more duties, and a feasibility cut once a watch has no more
pilots. The LP only proposes weights. The right side is a longest path, so a cut is valid whatever the weights, and one
from an earlier window is repaired by working that side out again.
"""

from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np

from planner.arrays import Floats
from planner.lp import new_lp, solve_lp
from planner.network.model import Model
from planner.network.rows import Row
from planner.pilots.crews import SIDES, Job
from planner.pilots.flow import NO_JOB, OFF_DUTY, Flows, WatchFlow
from planner.pilots.rostering import Rostering
from planner.stop import Budget

# A trace of demand on every cell makes the duals Pareto-optimal (Magnanti and Wong): unused cells get weights too.
_CORE_DEMAND = 1e-5


class _Cover:
    """The LP of one cluster of watches: the fewest further duties that cover a demand."""

    def __init__(self, model: Model, flows: Flows, watches: Sequence[int], exact: bool) -> None:
        members = [flows[number] for number in watches]
        own_times = {time for flow in members for time in range(flow.first, flow.until)}
        own_times = {time for time in own_times if set(flows.at[time]) <= set(watches)}
        self.cells = sorted({track * model.steps + time for track in model.classes.values() for time in own_times})
        self.crews = [crew for flow in members for crew in flow.crews]
        self.alone = len(self.crews) == 1 and model.crews[self.crews[0]].duty is None
        self._row_of = {cell: row for row, cell in enumerate(self.cells)}
        self._exact = exact
        self._core_duties = 2 * _CORE_DEMAND * sum(c.steps + max(model.transfers) for c in model.classes)
        self._demand: dict[int, float] = {}
        self._lp = lp = new_lp(1e-9)
        columns: list[list[tuple[int, float]]] = [[(row, 1.0)] for row in range(len(self.cells))]
        columns += [[(len(self.cells) + number, -1.0)] for number in range(len(self.crews))]
        costs = [1.0] * len(columns)
        rows = len(columns)
        for flow in members:
            columns += self._flow_columns(flow, rows)
            rows += flow.nodes
        limits = rows - len(self.cells)
        demand_most = _CORE_DEMAND if exact else lp.infinity()
        lp.addRows(
            [[] for _ in range(rows)],
            [_CORE_DEMAND] * len(self.cells) + [-lp.infinity()] * limits,
            [demand_most] * len(self.cells) + [0.0] * limits,
        )
        lp.addCols(columns, costs + [0.0] * (len(columns) - len(costs)))
        self._size = rows

    def _flow_columns(self, flow: WatchFlow, first_row: int) -> list[list[tuple[int, float]]]:
        columns = [
            [(len(self.cells) + self.crews.index(crew), 1.0), (first_row + node, -1.0)]
            for crew, nodes in flow.sources.items()
            for node in nodes
        ]
        for tail, head, cell in flow.links:
            if cell == NO_JOB or cell in self._row_of:
                column = [(first_row + tail, 1.0)]
                if head != OFF_DUTY:
                    column.append((first_row + head, -1.0))
                if cell != NO_JOB:
                    column.append((self._row_of[cell], 1.0))
                columns.append(column)
        return columns

    def weights(self, demand: dict[int, float], duties: Floats, budget: Budget) -> dict[int, float]:
        lp = self._lp
        for cell in self._demand.keys() | demand.keys():
            if (amount := demand.get(cell, 0.0)) != self._demand.get(cell, 0.0):
                amount += _CORE_DEMAND
                lp.chgSide(self._row_of[cell], amount, amount if self._exact else lp.infinity())
        self._demand = demand
        for number, crew in () if self.alone else enumerate(self.crews):
            lp.chgSide(len(self.cells) + number, -lp.infinity(), float(duties[crew]) + self._core_duties)
        if not solve_lp(lp, budget, self._size * 8):
            return {}
        duals = np.round(lp.getDual()[: len(self.cells)], 7)
        return {self.cells[row]: float(duals[row]) for row in np.flatnonzero(np.abs(duals) > 1e-5).tolist()}


class Subproblem:
    def __init__(self, model: Model, budget: Budget) -> None:
        self._model, self._budget = model, budget
        self.flows = Flows(model)
        self.rostering = Rostering(model, self.flows, budget)
        self._tracks = np.array(list(model.classes.values()), dtype=int)
        self._covers: dict[tuple[int, ...], _Cover] = {}
        self._answers: dict[tuple[object, ...], list[Row]] = {}
        self._cuts: dict[tuple[tuple[int, float], ...], Row] = {}
        between = model.transfers.between
        # Where riding with a vessel beats a transfer, a spare job would help a pilot, so cover must be exact.
        self.exact = any(
            between(first, last) > between(first, job.from_side) + job.steps + between(job.to_side, last)
            for job, first, last in product(model.classes, SIDES, SIDES)
        )

    def violated_cuts(self, usage: Floats, duties: Floats, slight: float) -> list[Row]:
        """The cuts that this usage breaks by more than `slight` duties."""
        steps = self._model.steps
        track, times = np.nonzero(usage.reshape(-1, steps)[self._tracks] > 1e-7)
        cells = (self._tracks[track] * steps + times).tolist()
        amounts = np.round(usage[cells], 8).tolist()
        found = []
        for watches, places in self.flows.clusters(times.tolist()):
            demand = {cells[place]: amounts[place] for place in places}
            if watches not in self._covers:
                if self._plainly_covered(watches, demand, duties):
                    continue
                self._covers[watches] = _Cover(self._model, self.flows, watches, self.exact)
                self._budget.work += 2e-5 * sum(self.flows[number].nodes for number in watches)
            cover = self._covers[watches]
            question = (watches, *demand.items(), *(() if cover.alone else np.round(duties[cover.crews], 8).tolist()))
            if question not in self._answers:
                self._answers[question] = self._split(cover.weights(demand, duties, self._budget))
            found += [cut for cut in self._answers[question] if _excess(cut, usage, duties) > slight]
        return found

    def cut(self, weights: Mapping[int, float]) -> Row:
        key = tuple(sorted(weights.items()))
        if key not in self._cuts:
            steps = self._model.steps
            most: dict[int, float] = {}
            for number in sorted({number for cell in weights for number in self.flows.at[cell % steps]}):
                most |= self.flows[number].most_weight(weights)
                self._budget.work += 1e-7 * len(self.flows[number].links)
            crews = tuple((crew, -weight) for crew, weight in most.items() if weight > 0)
            cells, values = zip(*key, strict=True)
            self._cuts[key] = Row("cut", len(self._cuts), np.array(cells), np.array(values), 0, crews)
        return self._cuts[key]

    def _plainly_covered(self, watches: Sequence[int], demand: Mapping[int, float], duties: Floats) -> bool:
        """Whole jobs that a short search can roster need no LP. After a small event, most watches are like that."""
        if any(amount % 1 for amount in demand.values()):
            return False
        steps, classes = self._model.steps, {track: job_class for job_class, track in self._model.classes.items()}
        jobs = [Job(cell % steps, classes[cell // steps], 0, 0) for cell, n in demand.items() for _ in range(int(n))]
        counts = {crew: int(duties[crew] + 1e-6) for number in watches for crew in self.flows.crews[number]}
        return self.rostering.within(sorted(jobs), counts) is not None

    def _split(self, weights: Mapping[int, float]) -> list[Row]:
        cells = list(weights)
        clusters = self.flows.clusters([cell % self._model.steps for cell in cells])
        return [self.cut({cells[place]: weights[cells[place]] for place in places}) for _, places in clusters]


def _excess(cut: Row, usage: Floats, duties: Floats) -> float:
    return float(cut.weights @ usage[cut.cells] + sum(weight * duties[crew] for crew, weight in cut.crews))
