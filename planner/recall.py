"""Between a model and the memory: columns, cuts and multipliers, by name and absolute time."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from planner.arrays import Floats
from planner.bpbc.limits import capacity_row
from planner.carry import RouteFinder
from planner.memory import CellWeights, Memory, MoveRecord
from planner.network.model import Column, Model
from planner.network.rows import Row
from planner.pilots.subproblem import Subproblem


class Recall:
    """What is no longer possible is dropped. Cuts are repaired, by working out their right sides again."""

    def __init__(self, model: Model, memory: Memory) -> None:
        self._model = model
        self._memory = memory if memory.step_seconds == model.window.chart.grid.seconds else Memory()
        self._tracks = {_name(key): track for key, track in model.tracks.index.items()}

    def columns(self) -> list[Column]:
        finder = RouteFinder(self._model)
        calls = {voyage.call.id: index for index, voyage in enumerate(self._model.window.voyages)}
        found = (finder.column(calls[name], moves) for name, moves in self._memory.columns if name in calls)
        return list(dict.fromkeys(column for column in found if column))

    def limits(self) -> list[Row]:
        return [capacity_row(self._model, cell) for cell in self._limited(self._memory.limits)]

    def cuts(self, subproblem: Subproblem) -> list[Row]:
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
    names = [_name(key) for key in model.tracks.index]

    def named(cells: Mapping[int, float]) -> CellWeights:
        by_track = defaultdict(list)
        for cell in cells:
            by_track[cell // model.steps].append(cell)
        return tuple(
            (names[track], tuple(model.window.now + c % model.steps for c in own), tuple(cells[c] for c in own))
            for track, own in by_track.items()
        )

    def routes() -> Iterator[tuple[str, tuple[MoveRecord, ...]]]:
        for column in dict.fromkeys(columns):
            if column.route and (moves := model.moves(column.route)):
                records = ((int(m.part), int(m.to_part), m.origin, m.target, m.channel, m.start) for m in moves)
                yield model.window.voyages[column.call].call.id, tuple(records)

    rows = list(dict.fromkeys(rows))
    cuts = (row for row in rows if row.kind == "cut")
    priced = np.flatnonzero(prices * np.repeat(np.isfinite(model.capacity), model.steps) > 1e-6)
    return Memory.model_construct(
        step_seconds=model.window.chart.grid.seconds,
        breadth=model.breadth.usual,
        wide_calls=tuple(sorted(model.breadth.wide)),
        columns=tuple(routes()),
        cuts=tuple(named(dict(zip(row.cells.tolist(), row.weights.tolist(), strict=True))) for row in cuts),
        limits=named({row.cells.item(0): 1.0 for row in rows if row.kind == "capacity"}),
        multipliers=named(dict(zip(priced.tolist(), prices[priced].tolist(), strict=True))),
    )


def _name(key: object) -> tuple[str | int | bool | None, ...]:
    assert isinstance(key, tuple)
    return type(key).__name__, *key
