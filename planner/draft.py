"""A plan under construction: calls go in one at a time, each on its cheapest route that still fits."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from planner.arrays import Flags, Floats
from planner.network.arcs import Arcs
from planner.network.legs import Kind
from planner.network.model import Column, Model
from planner.network.tracks import Stock, WideEntry
from planner.people.rota import Chances, Rota
from planner.pilots.roster import Duty, Roster, cost_of, openings
from planner.stop import Budget

_TRIES = 40


@dataclass(frozen=True)
class Solution:
    """A route for every call and a pilot for every job. The objective includes penalties."""

    columns: tuple[Column, ...]
    duties: tuple[Duty, ...]
    objective: float


def solution_of(model: Model, columns: Iterable[Column], duties: Sequence[Duty]) -> Solution:
    ordered = tuple(sorted(columns))
    objective = sum(column.cost for column in ordered) + cost_of(model.crews, duties) + model.standing_cost
    if model.soft.any():
        objective += _overfill_penalty(model, model.usage(ordered))
    return Solution(ordered, tuple(duties), objective)


def _overfill_penalty(model: Model, usage: Floats) -> float:
    overflow = usage.reshape(-1, model.steps)[model.soft] - model.capacity[model.soft, None]
    return model.penalties.overfilled_step * float(np.maximum(0, overflow).sum())


def overfills_only_by_force(model: Model, columns: Sequence[Column]) -> bool:
    """Whether every vessel in an overfilled place was already bound for it."""
    soft, steps = model.soft, model.steps
    spans = [(span, span in column.resumed) for column in columns for span in column.spans if soft[span[0] // steps]]
    for (first, count), forced in spans:
        if not forced:
            for cell in {first, *(other for (other, _), _ in spans if first < other < first + count)}:
                if sum(other <= cell < other + length for (other, length), _ in spans) > model.capacity[cell // steps]:
                    return False
    return True


class Choices:
    """Each call's own arcs, cut out once for the many drafts that use them."""

    def __init__(self, model: Model, arcs: Arcs, budget: Budget, alive: Flags | None = None) -> None:
        self.model, self.budget, self._arcs, self._alive = model, budget, arcs, alive
        self._by_call: dict[int, Arcs] = {}
        self._openings: dict[Duty, list[tuple[int, int, int]]] = {}
        self._chances = model.station and Chances(model.station, len(model.crews), model.steps, budget)

    def roster(self, duties: Sequence[Duty] = ()) -> Roster:
        return Rota(self._chances, duties) if self._chances else Roster(self.model.crews, self.model.transfers, duties)

    def of(self, call: int) -> Arcs:
        if call not in self._by_call:
            positions = self._arcs.positions_of(call)
            self.budget.work += 2e-4 + 5e-8 * len(positions)
            self._by_call[call] = self._arcs.keep(
                positions if self._alive is None else positions[self._alive[positions]]
            )
        return self._by_call[call]

    def openings(self, duty: Duty) -> list[tuple[int, int, int]]:
        """Number of the class, first start and end of each run of times at which the duty can take one more job."""
        if duty not in self._openings:
            model = self.model
            self._openings[duty] = [
                (number, max(0, first), last + 1)
                for number, job_class in enumerate(model.classes)
                for first, last in openings(model.transfers, model.crews[duty.crew], duty.jobs, job_class)
                if max(0, first) <= last
            ]
        return self._openings[duty]


class Draft:
    def __init__(self, choices: Choices, start: Solution | None = None) -> None:
        self._choices = choices
        self._model = model = choices.model
        self.columns = {column.call: column for column in start.columns} if start else {}
        self.roster = choices.roster(start.duties if start else ())
        self._usage = model.usage(self.columns.values()).reshape(-1, model.steps)
        # Counts of cells that a route may not use, and prices of those that it may, each added up along its track.
        self._barred = np.zeros_like(self._usage)
        self._sums = np.zeros_like(self._usage)
        self._stale = set(np.flatnonzero(self._usage.any(axis=1) | (model.capacity < 1)).tolist())
        self._job_tracks = set(model.classes.values())
        self._stale.update(model.stacks.stocks.values())
        self._counted: dict[int, Duty] = {}  # by identity, which is quicker to compare than their jobs
        self._open_duties = np.zeros((len(model.classes), model.steps), dtype=int)

    def solution(self) -> Solution | None:
        complete = len(self.columns) == len(self._model.window.voyages) and self.roster.workable
        return solution_of(self._model, self.columns.values(), self.roster.duties) if complete else None

    def add(self, column: Column, usual: Mapping[tuple[int, int], Duty] | None = None) -> bool:
        """Take this very route, if it fits. `usual` gives the duty to try first, by call and part."""
        self._refresh()
        barred = self._barred.ravel()
        jobs, steps = self._job_tracks, self._model.steps  # their bars are those of the last call to be priced
        if any(barred[first + n] > barred[first] for first, n in column.spans if first // steps not in jobs):
            return False
        if self._model.stacks.gangs and not self._has_cranes_for(column):
            return False
        if self._model.soft.any() and not overfills_only_by_force(self._model, [*self.columns.values(), column]):
            return False
        duties = list(self.roster.duties)
        if not all(self.roster.add(job, (usual or {}).get((job.call, job.part))) for job in column.jobs):
            self.roster.duties = duties
            return False
        self.columns[column.call] = column
        self._use(column, 1)
        return True

    def _has_cranes_for(self, column: Column) -> bool:
        stocks, steps = self._model.stacks.stocks.values(), self._model.steps
        usage, room = self._usage.ravel(), self._model.room
        return all(
            (usage[first : first + count] + cranes <= room[first // steps, first % steps :][:count]).all()
            for (first, count), cranes in Counter(column.spans).items()
            if first // steps in stocks
        )

    def remove(self, call: int) -> None:
        if column := self.columns.pop(call, None):
            self.roster.remove(call)
            self._use(column, -1)

    def hold(self, call: int) -> bool:
        """Keep a vessel in port where it is, or leave another unserved."""
        arcs = self._choices.of(call)
        staying = np.array([self._model.legs[leg].kind != Kind.MOVE for leg in arcs.leg.tolist()])
        column = self._cheapest(arcs, self.steering_sums(self._barrier(call), 1, call), staying)
        return column is not None and self.add(column)

    def improve(self, call: int) -> None:
        """Move a call to its cheapest route given the others, unless that costs more."""
        column, duties = self.columns[call], list(self.roster.duties)
        before = column.cost + self.roster.cost + self.overfill_penalty()
        self.remove(call)
        if self.insert(call):
            after = self.columns[call].cost + self.roster.cost + self.overfill_penalty()
            if after <= before + 1e-9 and self.roster.workable:
                return
            self.remove(call)
        self.columns[call], self.roster.duties = column, duties
        self._use(column, 1)

    def overfill_penalty(self) -> float:
        return _overfill_penalty(self._model, self._usage)

    def insert(self, call: int, guide: Floats | None = None, pilot_weight: float = 1) -> bool:
        """Put a call on its cheapest route that fits. `guide` adds running sums of the prices of capacity."""
        arcs = self._choices.of(call)
        if not len(arcs.calls):
            return False
        alive = np.ones(len(arcs), dtype=bool)
        sums = self.steering_sums(self._barrier(call), pilot_weight, call) + (0 if guide is None else guide)
        for _ in range(_TRIES):
            if (column := self._cheapest(arcs, sums, alive)) is None:
                break
            if self.add(column):
                return True
            if len(column.route) == 1:
                break
            # Two of its jobs wanted the same pilot, or it would stay into an overfilled place: try another time.
            last = int(np.searchsorted(arcs.ids, column.route[-1]))
            alive &= (arcs.start != arcs.start[last]) | (np.arange(len(arcs)) < arcs.part_edges[1])
        return self.hold(call)

    def _barrier(self, call: int) -> float:
        """More than any route that fits can cost."""
        model = self._model
        barrier = 4 * (float(self._choices.of(call).cost.max(initial=0)) + model.penalties.overdue)
        soft = sum(bool(model.soft[track]) for track in model.bound_for.get(call, ()))
        return barrier + soft * model.penalties.overfilled_step * model.steps

    def _cheapest(self, arcs: Arcs, sums: Floats, alive: Flags) -> Column | None:
        self._choices.budget.work += 3e-4 + 2e-8 * len(arcs) + 4e-9 * len(sums)
        values = arcs.values(sums, alive)
        if not np.isfinite(values.cheapest).any():
            return None
        return self._model.column(arcs.routes(arcs.trace(values, arcs.best_first_arcs(values)))[0])

    def steering_sums(self, barrier: float, pilot_weight: float = 1, call: int | None = None) -> Floats:
        """Running sums that price a further route: `barrier` for each cell with no room, and a new duty's cost."""
        self._refresh()
        self._price_pilots(pilot_weight, call)
        return self._model.stacks.along_quays(self._sums + barrier * self._barred).ravel()

    def barred_sums(self) -> Floats:
        """Running counts of the cells that the routes in the draft leave no room in, pilots aside."""
        self._refresh()
        sums = self._barred.copy()
        sums[list(self._model.classes.values())] = 0
        return self._model.stacks.along_quays(sums).ravel()

    def _use(self, column: Column, times: int) -> None:
        usage, steps = self._usage.ravel(), self._model.steps
        for first, count in column.spans:
            usage[first : first + count] += times
            self._stale.add(first // steps)

    def _refresh(self) -> None:
        model = self._model
        for track in self._stale:
            key, usage = model.tracks.keys[track], self._usage[track]
            if isinstance(key, WideEntry):
                opposite = model.tracks.find(WideEntry(key.channel, not key.inbound, None))
                if key.call is None and opposite is not None:
                    reach = model.window.chart.transit[key.channel] - 1
                    met = np.convolve(usage, np.ones(2 * reach + 1))[reach : reach + model.steps] > 0
                    np.cumsum(met[:-1], out=self._barred[opposite, 1:])
            elif isinstance(key, Stock):
                for gang, (stock, cranes) in model.stacks.gangs.items():
                    if stock == track:
                        np.cumsum((usage + cranes > model.room[track])[:-1], out=self._barred[gang, 1:])
            elif model.soft[track]:
                full = usage[:-1] >= model.capacity[track]
                np.cumsum(full * model.penalties.overfilled_step, out=self._sums[track, 1:])
            elif model.capacity[track] < np.inf:
                np.cumsum(usage[:-1] >= model.capacity[track], out=self._barred[track, 1:])
        self._stale.clear()

    def _price_pilots(self, weight: float, call: int | None) -> None:
        model = self._model
        if not model.classes:
            return
        tracks = list(model.classes.values())
        if isinstance(self.roster, Rota):
            classes = list(dict.fromkeys(job.job_class for job in model.tasks.values() if call in (None, job.call)))
            tracks = [model.classes[job_class] for job_class in classes]
            voyage = None if call is None else model.window.voyages[call]
            since = 0 if voyage is None or voyage.past else voyage.terms.earliest_entry - model.window.now
            prices = self.roster.prices(classes, weight, since)
        else:
            prices = self._prices_of_shifts(weight)
        unpiloted = np.isinf(prices[:, :-1])
        self._barred[tracks, 1:] = np.cumsum(unpiloted, axis=1)
        self._sums[tracks, 1:] = np.cumsum(np.where(unpiloted, 0, prices[:, :-1]), axis=1)

    def _prices_of_shifts(self, weight: float) -> Floats:
        crews, prices = self._model.crews, np.full(self._open_duties.shape, np.inf)
        for crew in sorted(self.roster.spare_crews(), key=lambda crew: -crews[crew].cost):
            for number, first, until in self._choices.openings(Duty(crew, ())):
                prices[number, first:until] = crews[crew].cost * weight
        before, now = self._counted, {id(duty): duty for duty in self.roster.duties}
        for key in before.keys() ^ now.keys():
            for number, first, until in self._choices.openings(now.get(key) or before[key]):
                self._open_duties[number, first:until] += 1 if key in now else -1
        self._counted = now
        prices[self._open_duties > 0] = 0
        return prices
