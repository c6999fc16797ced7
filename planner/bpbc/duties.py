"""Duty columns, for a port whose pilots are people. A cover row equates the routes and the duties that hold a task."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from planner.arrays import Floats, Ints, ranks_within
from planner.bpbc.master import DUTY, Master, Point, Prices
from planner.bpbc.node import Node
from planner.bpbc.worth import Worth
from planner.network.arcs import Arcs
from planner.network.model import Column, Model
from planner.network.rows import Row
from planner.people.labelling import Found, Labelling, Tasks
from planner.pilots.crews import Job, JobClass
from planner.pilots.roster import Duty
from planner.stop import Budget

_EFFORTS = (40_000, 400_000, 3_000_000)
_REDUCED_COST = 1e-6
_MOST_COLUMNS = 60  # in one round
_MOST_LISTED = 20_000


class Priced(NamedTuple):
    prices: Prices  # complete, so that they give a true bound
    columns: list[Column]


class DutyPricing:
    def __init__(self, model: Model, budget: Budget) -> None:
        assert model.station is not None
        self._model, self._station, self._budget = model, model.station, budget
        classes = list(model.classes)
        self._labelling = Labelling(model.station, model.crews, classes, model.steps)
        self._room = model.station.room(model.steps)
        self._crew_cells = model.crew_cell + np.arange(len(model.crews))
        self._team_cells = slice(model.team_cell, model.team_cell + self._room.size)
        later = (model.station.crew_at(n, min(crew.watch.end, model.steps - 1)) for n, crew in enumerate(model.crews))
        self._next_block = np.array([n if block is None else block for n, block in enumerate(later)], dtype=int)
        self._track_of: dict[tuple[int, int, JobClass | None], int] = {
            (key.call, key.part, key.job_class): track for track, key in model.tasks.items()
        }
        self._class_of, self._job_of = np.zeros((2, len(model.capacity)), dtype=int)
        for track, job in model.tasks.items():
            self._class_of[track], self._job_of[track] = classes.index(job.job_class), 4 * job.call + job.part
        self._leg_track = np.array([self._track_of.get((x.call, x.part, x.job_class), -1) for x in model.legs])

    def first_box(self) -> tuple[float, float]:
        """Few tasks' prices leave it: from the ride that a job can spare, up to a duty for the job alone."""
        model, fare = self._model, max(each.cost for each in self._station.rides.vehicles)
        dearest, spared = max((crew.cost for crew in model.crews), default=0), self.free_ride(np.zeros(model.cells))
        rates = (voyage.terms.wait_rate + voyage.terms.late_rate for voyage in model.window.voyages)
        margin = 0.02 * max(1, dearest, *rates)
        return -(spared if spared < np.inf else fare) - margin, dearest + fare + margin

    def column(self, duty: Duty) -> Column:
        model, crew = self._model, self._model.crews[duty.crew]
        spans, frees = [(model.crew_cell + duty.crew, 1)], [(self.cell_of(job), 1) for job in duty.jobs]
        if crew.post.team is not None:
            first, until = map(int, self._station.taken(crew, duty.start, duty.end, model.steps))
            cell = model.team_cell + crew.post.team * model.steps + min(first, until)
            (spans if first <= until else frees).append((cell, abs(until - first)))
        return Column(DUTY, (), duty.extra, tuple(spans), (), frees=tuple(frees), duty=replace(duty, label=None))

    def cell_of(self, job: Job) -> int:
        return self._track_of[job.call, job.part, job.job_class] * self._model.steps + job.start

    def count_rows(self) -> list[Row]:
        """The master pays for a number of duties in each crew, and can use no more."""
        cells = enumerate(self._crew_cells.tolist())
        rows = [Row("count", crew, np.array([cell]), np.ones(1), 0, ((crew, -1.0),)) for crew, cell in cells]
        for number, group in enumerate(self._model.groups, len(rows)):
            counts = (number, -1.0), *((crew, 1.0) for crew in group)
            rows.append(Row("group", number, np.empty(0, dtype=int), np.empty(0), 0, counts))
        return rows

    def team_rows(self, usage: Floats) -> list[Row]:
        """Where a team has more duties than rested pilots: the first step of each worst run."""
        over = np.round(usage[self._team_cells] - self._room.ravel(), 7)
        edges = np.flatnonzero(np.diff(over, prepend=0))
        peaks = edges[(over[edges] > np.append(0, over[edges[:-1]])) & (over[edges] > np.append(over[edges[1:]], 0))]
        return [self.team_row(cell + self._model.team_cell) for cell in peaks[over[peaks] > 1e-6].tolist()]

    def team_row(self, cell: int) -> Row:
        return Row("team", cell, np.array([cell]), np.ones(1), self._room.item(cell - self._model.team_cell))

    def price(self, arcs: Arcs, node: Node, point: Point, master: Master) -> Priced:
        model = self._model
        worth = Worth(model, arcs, node.alive, self._leg_track[arcs.leg], point, self._budget)
        worth.complete(self._job_of[worth.cells // model.steps], master.has_cover_row[worth.cells], master.box)
        prices = point.prices.cells.copy()
        prices[worth.cells] = worth.prices
        # A crew's count row may as well carry all that a duty costs: the bound is the same, and fewer columns are made.
        spare = np.where(node.least == 0, np.maximum(0, point.prices.crews), 0)[: len(model.crews)]
        wanted = prices[self._crew_cells] + spare
        offered = np.flatnonzero(worth.usable & (worth.prices >= self._useless_below(prices, wanted)))
        offered = offered[np.argsort(worth.cells[offered] % model.steps, kind="stable")]
        tasks = self._tasks(worth.cells[offered], worth.prices[offered])
        tolerance = _REDUCED_COST + 1e-12 * float(np.abs(point.call_prices).max())
        for effort in _EFFORTS:
            found, most_gain, complete = self._labelling.run(
                tasks, self._team_prices(prices), wanted + 1e-9, effort, self._budget
            )
            excess = found.gain - wanted[found.crew]
            if complete or self._budget.spent or (excess > tolerance).any():
                break
        chosen = np.flatnonzero((ranks_within(tasks.job[found.path[:, 0]], -excess) < 1) & (excess > tolerance))
        chosen = chosen[np.argsort(-excess[chosen], kind="stable")[:_MOST_COLUMNS]]
        columns = [self.column(duty) for duty in self._duties(found, chosen, worth.cells[offered])]
        if len(paths := found.path[chosen]):
            columns += worth.routes_holding(offered[paths[paths >= 0]])
        over = most_gain - wanted
        if len(offered) < worth.usable.sum():
            # A duty with a task that was left out gains no more than it would without, perhaps in the next block.
            over = np.maximum(over, over[self._next_block])
        crews = point.prices.crews.copy()
        crews[: len(spare)] -= spare + over
        return Priced(Prices(prices, crews, point.prices.constant), columns)

    def _useless_below(self, prices: Floats, wanted: Floats) -> float:
        """A duty is better without a task that is worth less than this."""
        blocks = wanted[[crew.duty is None and crew.post.longest is not None for crew in self._model.crews]]
        return -self.free_ride(prices) - (float(np.ptp(blocks)) if len(blocks) else 0) - 1e-9

    def every_duty(self, jobs: Iterable[Job], prices: Prices, gap: float) -> tuple[list[Duty], bool]:
        """The duties of these jobs that a plan within `gap` of these prices' bound can hold, and if that is all."""
        cells = np.array([self.cell_of(job) for job in sorted(jobs)], dtype=int)
        tasks, team_prices = self._tasks(cells, prices.cells[cells]), self._team_prices(prices.cells)
        best = self._labelling.run(tasks, team_prices, np.zeros(len(self._crew_cells)), _EFFORTS[1], self._budget)
        wanted = best.most_gain - gap - _REDUCED_COST
        listed = self._labelling.run(tasks, team_prices, wanted, _EFFORTS[1], self._budget, every=True)
        found = listed.found
        chosen = np.argsort(wanted[found.crew] - found.gain, kind="stable")[:_MOST_LISTED]
        return self._duties(found, chosen, cells), best.complete and listed.complete and len(found.gain) <= _MOST_LISTED

    def free_ride(self, prices: Floats) -> float:
        """The most that a job can add to a duty's gain besides its own price, by sparing its pilot a ride.

        It is infinite unless some transfer is never suspended and is as quick as any vessel.
        """
        model, rides = self._model, self._station.rides
        chart = model.window.chart
        quickest = min(chart.passage(place, way) for place in (*chart.berths, *chart.anchorages) for way in chart.ways)
        sure = [each.cost for each in rides.vehicles if not each.suspended and each.steps <= quickest]
        if not sure or (chart.anchorages and rides.same_side > 2 * min(each.steps for each in rides.vehicles)):
            return np.inf
        team_prices, rest = self._team_prices(prices), self._station.min_rest
        sooner = (
            crew.post.idle_cost + (0 if team is None else team_prices[team, rest : rest + crew.post.idle_end].sum())
            for crew in model.crews
            if crew.duty and crew.post.longest is not None
            for team in [crew.post.team]
        )
        return min(sure) + float(max(sooner, default=0))

    def _team_prices(self, prices: Floats) -> Floats:
        return prices[self._team_cells].reshape(self._room.shape)

    def _tasks(self, cells: Ints, prices: Floats) -> Tasks:
        tracks, starts = np.divmod(cells, self._model.steps)
        return Tasks(starts, self._class_of[tracks], self._job_of[tracks], prices)

    def _duties(self, found: Found, chosen: Sequence[int] | Ints, cells: Ints) -> list[Duty]:
        tasks, steps = self._model.tasks, self._model.steps
        duties = []
        for _, crew, extra, start, end, path in zip(*(part[chosen].tolist() for part in found), strict=True):
            held = (divmod(cells.item(task), steps) for task in path if task >= 0)
            jobs = tuple(tasks[track]._replace(start=time) for track, time in held)
            duties.append(Duty(crew, jobs, None, extra, start, end))
        return duties
