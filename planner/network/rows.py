"""A linear limit on the cells that routes use and the duties that crews work."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.sparse import csr_array

from planner.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Row:
    """weights . usage[cells] + sum of (weight x the crew's duties) <= limit"""

    kind: Literal["capacity", "meeting", "cut", "lifting", "watch"]
    name: Hashable
    cells: Ints
    weights: Floats
    limit: float
    crews: tuple[tuple[int, float], ...] = ()

    @property
    def key(self) -> Hashable:
        return self.kind, self.name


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
