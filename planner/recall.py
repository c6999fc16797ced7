"""Between a model and the memory: columns, cuts and multipliers, by name and absolute time."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from planner.arrays import Floats
from planner.bpbc.limits import capacity_row
from planner.carry import RouteFinder
from planner.memory import CellWeights, DutyRecord, Memory, MoveRecord
from planner.network.model import Column, Model
from planner.network.rows import Row
from planner.pilots.roster import Duty
from planner.pilots.subproblem import Subproblem


class Recall:
    """What is no longer possible is dropped. Cuts are repaired, by working out their right sides again."""

    def __init__(self, model: Model, memory: Memory) -> None:
        self._model = model
        self._memory = memory if memory.step_seconds == model.window.chart.grid.seconds else Memory()
        self._tracks = {_name(key): track for track, key in enumerate(model.tracks.keys)}

    def columns(self) -> list[Column]:
        finder = RouteFinder(self._model)
        calls = {voyage.call.id: index for index, voyage in enumerate(self._model.window.voyages)}
        found = (finder.column(calls[name], moves) for name, moves in self._memory.columns if name in calls)
        return list(dict.fromkeys(column for column in found if column))

    def duties(self) -> list[Duty]:
        """What is left of each, for its pilot's team and for any duty under way that it could now be."""
        model, station, now = self._model, self._model.station, self._model.window.now
        found: list[Duty] = []
        for shift, start, pilot, tasks in self._memory.duties if station else ():
            assert station is not None
            held = ((model.tasks.get(self._tracks.get(name, -1)), time - now) for name, time in tasks)
            jobs = tuple(job._replace(start=time) for job, time in held if job and 0 <= time < model.steps - 1)
            if jobs:
                crews = [
                    n
                    for n, c in enumerate(model.crews)
                    if c.duty and (c.watch.shift, c.watch.start) == (shift, start - now)
                ]
                fresh = station.fresh_crew(shift, station.team_of.get(pilot or ""), jobs[0].start)
                found += [way for crew in (*crews, fresh) if crew is not None for way in station.duties(crew, jobs)[:1]]
        return found

    def limits(self) -> list[Row]:
        return [capacity_row(self._model, cell) for cell in self._limited(self._memory.limits)]

    def cuts(self, subproblem: Subproblem) -> list[Row]:
        if self._model.station:
            return []
        job_tracks, steps = set(self._model.classes.values()), self._model.steps
        weights = ({c: w for c, w in self._cells(cut).items() if c // steps in job_tracks} for cut in self._memory.cuts)
        cuts = (subproblem.cut(own) for own in weights if own)
        return list({cut.key: cut for cut in cuts if cut.crews}.values())

    def multipliers(self) -> Floats:
        prices = np.zeros(self._model.cells)
        for cell, price in self._limited(self._memory.multipliers).items():
            prices[cell] = max(0, price)
        return prices

    def _limited(self, weights: CellWeights) -> dict[int, float]:
        capacity, steps = self._model.capacity, self._model.steps
        return {cell: weight for cell, weight in self._cells(weights).items() if capacity[cell // steps] < np.inf}

    def _cells(self, weights: CellWeights) -> dict[int, float]:
        now, steps = self._model.window.now, self._model.steps
        return {
            self._tracks[name] * steps + time - now: weight
            for name, times, amounts in weights
            if name in self._tracks
            for time, weight in zip(times, amounts, strict=False)
            if 0 <= time - now < steps - 1
        }


def remember(model: Model, columns: Iterable[Column], rows: Iterable[Row], prices: Floats) -> Memory:
    names = [_name(key) for key in model.tracks.keys]

    def named(cells: Mapping[int, float]) -> CellWeights:
        by_track = defaultdict(list)
        for cell in cells:
            by_track[cell // model.steps].append(cell)
        return tuple(
            (names[track], tuple(model.window.now + c % model.steps for c in own), tuple(cells[c] for c in own))
            for track, own in by_track.items()
        )

    columns = list(dict.fromkeys(columns))
    task_names = {(job.job_class, job.call, job.part): names[track] for track, job in model.tasks.items()}

    def duties() -> Iterator[DutyRecord]:
        for duty in (column.duty for column in columns if column.duty):
            crew, now = model.crews[duty.crew], model.window.now
            team = model.station.teams[crew.post.team] if model.station and crew.post.team is not None else None
            tasks = tuple((task_names[job[1:]], now + job.start) for job in duty.jobs)
            yield crew.watch.shift, now + duty.start, min(team.rested_at) if team else None, tasks

    def routes() -> Iterator[tuple[str, tuple[MoveRecord, ...]]]:
        for column in columns:
            if column.route and (moves := model.moves(column.route, resumed=True)):
                records = (
                    (int(m.part), int(m.to_part), m.origin, m.target, m.channel, m.start, m.mooring) for m in moves
                )
                yield model.window.voyages[column.call].call.id, tuple(records)

    rows = list(dict.fromkeys(rows))
    cuts = (row for row in rows if row.kind == "cut")
    priced = np.flatnonzero(prices * np.repeat(np.isfinite(model.capacity), model.steps) > 1e-6)
    return Memory.model_construct(
        step_seconds=model.window.chart.grid.seconds,
        breadth=model.breadth.usual,
        wide_calls=tuple(sorted(model.breadth.wide)),
        columns=tuple(routes()),
        duties=tuple(duties()),
        cuts=tuple(named(dict(zip(row.cells.tolist(), row.weights.tolist(), strict=True))) for row in cuts),
        limits=named({row.cells.item(0): 1.0 for row in rows if row.kind == "capacity"}),
        multipliers=named(dict(zip(priced.tolist(), prices[priced].tolist(), strict=True))),
    )


def _name(key: object) -> tuple[str | int | bool | None, ...]:
    assert isinstance(key, tuple)
    return type(key).__name__, *key
