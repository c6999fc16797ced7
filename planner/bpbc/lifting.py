"""Lower-bound-lifting rows, in the spirit of Wu et al., section 4.5.1: one movement needs one whole pilot.

The subproblem sees a movement that the LP spreads thinly over a watch as a thin stream of work, which a fraction of a
pilot can do. These rows say that the watches covering a run of times have at least as many duties as the movement has
share in that run. They matter where watches have little work.
"""

from collections.abc import Iterator

import numpy as np

from planner.bpbc.master import Point
from planner.network.model import Model
from planner.network.rows import Row
from planner.network.tracks import Piloted

_VIOLATION = 0.02
_MOST_WATCHES = 4  # in one run


class Lifting:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._tracks = np.array(list(model.tracks.of_kind(Piloted).values()), dtype=int)
        first, until = (np.array([getattr(c.watch, end) for c in model.crews], dtype=int) for end in ("start", "end"))
        edges = np.unique(np.clip([*first, *until], 0, model.steps - 1)).tolist()
        runs = [(a, b) for i, a in enumerate(edges) for b in edges[i + 1 : i + 1 + _MOST_WATCHES]]
        self._runs = np.array(runs if len(self._tracks) else [], dtype=int).reshape(-1, 2)
        self._covering = (first < self._runs[:, 1:]) & (self._runs[:, :1] < until)

    def violated(self, point: Point) -> Iterator[Row]:
        """For each movement, its most violated run: of equal ones, the shortest."""
        if not len(self._runs):
            return
        steps, (first, until) = self._model.steps, self._runs.T
        shares = point.usage.reshape(-1, steps)[self._tracks]
        before = np.cumsum(shares, axis=1) - shares
        excess = before[:, until] - before[:, first] - self._covering @ point.duties
        excess = excess / np.sqrt(np.maximum(1, self._covering.sum(axis=1))) - 1e-7 * (until - first)
        for number, run in enumerate(excess.argmax(axis=1).tolist()):
            if excess[number, run] > _VIOLATION:
                cells = self._tracks[number] * steps + np.arange(first[run], until[run])
                crews = tuple((crew, -1.0) for crew in np.flatnonzero(self._covering[run]).tolist())
                yield Row("lifting", (number, run), cells, np.ones(len(cells)), 0, crews)
