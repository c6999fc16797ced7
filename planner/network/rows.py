"""A linear limit on the cells that routes use and the duties that crews work."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.sparse import csr_array

from planner.arrays import Flags, Floats, Ints
from planner.network.model import Column, Model


@dataclass(frozen=True, eq=False)
class Row:
    """weights . usage[cells] + sum of (weight x the crew's duties) <= limit"""

    kind: Literal["capacity", "meeting", "cut", "lifting", "watch", "cover", "count", "group", "team"]
    name: Hashable
    cells: Ints
    weights: Floats
    limit: float
    crews: tuple[tuple[int, float], ...] = ()

    @property
    def key(self) -> Hashable:
        return self.kind, self.name

    @property
    def is_equation(self) -> bool:
        return self.kind in ("cover", "group")


def watch_rows(model: Model) -> list[Row]:
    """A watch can have fewer pilots than its crews together."""
    by_watch = defaultdict(list)
    for index, crew in enumerate(model.crews):
        by_watch[crew.watch].append(index)
    return [
        Row("watch", watch, np.empty(0, dtype=int), np.empty(0), watch.pilots, tuple((crew, 1.0) for crew in members))
        for watch, members in by_watch.items()
        if sum(model.crews[crew].most for crew in members) > watch.pilots
    ]


def cover_rows(model: Model, columns: Iterable[Column], known: Flags | None = None) -> list[Row]:
    """One for each task that these columns hold, unless its cell is `known`."""
    firsts = dict.fromkeys(first for column in columns for first, _ in (*column.spans, *column.frees))
    cells = (cell for cell in firsts if cell // model.steps in model.tasks and (known is None or not known[cell]))
    return [Row("cover", cell, np.array([cell]), np.ones(1), 0) for cell in cells]


def on_cells(rows: Sequence[Row], cells: int) -> csr_array:
    if not rows:
        return csr_array((0, cells))
    edges = np.cumsum([0, *(len(row.cells) for row in rows)])
    entries = np.concatenate([row.weights for row in rows]), np.concatenate([row.cells for row in rows]), edges
    return csr_array(entries, shape=(len(rows), cells))


def on_crews(rows: Sequence[Row], crews: int) -> Floats:
    weights = np.zeros((len(rows), crews))
    for number, row in enumerate(rows):
        for crew, weight in row.crews:
            weights[number, crew] = weight
    return weights
