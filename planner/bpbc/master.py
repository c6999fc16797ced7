"""The restricted Benders master (Wu et al., section 4.2): one route for each call, and duties for each crew.

Its columns are each crew's duties, an artificial for each call, then the routes. Its rows are one for each call, then
whichever limits and cuts have been found violated.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeVar

import numpy as np
from scipy.sparse import csr_array

from planner.arrays import Flags, Floats, Ints, ranges, ranks_within
from planner.lp import new_lp, solve_lp
from planner.network.model import Column, Model
from planner.network.rows import Row, cover_rows, on_cells, on_crews
from planner.stop import Budget

_Item = TypeVar("_Item")
_BASIC = 1
_WIDER = 4
OVERFLOW = -1  # in place of a call, on a column that pays to overfill a cell
DUTY = -2
ELASTIC = -3  # on a column that pays for a task to go without its duty or its route, and so keeps its price in a box


@dataclass(frozen=True)
class Prices:
    """Multipliers on the rows, in the form that pricing needs. Any such prices give a true bound."""

    cells: Floats
    crews: Floats  # reduced cost of one duty
    constant: float

    def towards(self, other: "Prices", share: float) -> "Prices":
        return Prices(
            self.cells + share * (other.cells - self.cells),
            self.crews + share * (other.crews - self.crews),
            self.constant + share * (other.constant - self.constant),
        )


@dataclass(frozen=True)
class Point:
    """An optimum of the restricted master."""

    objective: float
    duties: Floats
    artificial: float
    support: list[tuple[Column, float]]
    usage: Floats
    call_prices: Floats
    prices: Prices
    duty_support: list[tuple[Column, float]]


class Master:
    def __init__(self, model: Model, budget: Budget, artificial_cost: float, box: tuple[float, float] = (0, 0)) -> None:
        """`box` is the least and the most that a task's price may be at first."""
        self._first_box, self._stretch = box, 1.0
        self._root_stretch: float | None = None
        self._model, self._budget = model, budget
        self._calls, self._crews = len(model.window.voyages), len(model.duty_costs)
        self._first_route = self._crews + self._calls
        self._crew_costs = model.duty_costs
        self.artificial_cost = artificial_cost
        self._least, self._most = np.zeros(self._crews), model.most_duties
        self.solves = 0
        self._reset()

    def _reset(self) -> None:
        self.columns: list[Column] = []
        self.rows: list[Row] = []
        self._known: set[object] = set()
        self._column_cells = csr_array((0, self._model.cells))
        self._arc_ids: Ints = np.empty((0, 4), dtype=int)
        self._enabled: Flags = np.empty(0, dtype=bool)
        # The last solve in which each mattered, or minus the solve after which it was added.
        self._column_used: Ints = np.empty(0, dtype=int)
        self._row_used: Ints = np.empty(0, dtype=int)
        self._row_crews = np.empty((0, self._crews))
        self._row_cells = on_cells([], self._model.cells)
        self._cell_rows = self._row_cells.T.tocsr()
        self._limits = np.empty(0)
        self._equal: Flags = np.empty(0, dtype=bool)
        self.has_cover_row = np.zeros(self._model.cells if self._model.tasks else 0, dtype=bool)
        self._entries = 0
        self._box_binds = self._lacks_routes = False
        self._primal_feasible = False
        self._lp = lp = new_lp()
        lp.addRows([[] for _ in range(self._calls)], [1.0] * self._calls, [1.0] * self._calls)
        for cost, least, most in zip(self._crew_costs, self._least, self._most, strict=True):
            lp.addCol([], cost, least, most)
        lp.addCols([[(call, 1.0)] for call in range(self._calls)], [self.artificial_cost] * self._calls)

    def add_columns(self, columns: Iterable[Column]) -> int:
        new = []
        for column in columns:
            if (key := column.route or column.duty or (column.call, column.spans, column.frees)) not in self._known:
                self._known.add(key)
                new.append(column)
        if not new:
            return 0
        if self._model.tasks:
            feasible = self._primal_feasible
            self.add_rows(rows := cover_rows(self._model, new, self.has_cover_row))
            self._primal_feasible = feasible
            for cell in (((row.cells.item(0), 1),) for row in rows):
                new += Column(ELASTIC, (), -self.box[0], cell, ()), Column(ELASTIC, (), self.box[1], (), (), (), cell)
        cells = cells_of(self._model, new)
        entries = _entry_lists(cells @ self._cell_rows, self._calls)
        for column, own in zip(new, entries, strict=True):
            if column.call >= 0:
                own.append((column.call, 1.0))
        self._lp.addCols(entries, [column.cost for column in new])
        added = sum(map(len, entries))
        self._entries += added
        self._budget.work += 4e-4 + 2e-5 * len(new) + 3e-7 * added
        self.columns += new
        self._column_cells = _stacked(self._column_cells, cells)
        ids = [(column.route * 4)[:4] or (-1,) * 4 for column in new]
        self._arc_ids = np.concatenate([self._arc_ids, ids])
        self._enabled = np.append(self._enabled, np.ones(len(new), dtype=bool))
        self._column_used = np.append(self._column_used, np.full(len(new), -self.solves))
        return len(new)

    def add_rows(self, rows: Iterable[Row]) -> int:
        new = list({row.key: row for row in rows if row.key not in self._known}.values())
        if not new:
            return 0
        self._known.update(row.key for row in new)
        cells = on_cells(new, self._model.cells)
        entries = _entry_lists((self._column_cells @ cells.T).T.tocsr(), self._first_route)
        for row, own in zip(new, entries, strict=True):
            own += row.crews
        equal = [row.is_equation for row in new]
        least = [0.0 if each else -self._lp.infinity() for each in equal]
        self._lp.addRows(entries, least, [float(row.limit) for row in new])
        self._equal = np.append(self._equal, equal)
        self.has_cover_row[[row.cells.item(0) for row in new if row.kind == "cover"]] = True
        added = sum(map(len, entries))
        self._entries += added
        self._budget.work += 6e-4 + 4e-9 * self._column_cells.nnz + 3e-7 * added
        self.rows += new
        self._row_cells = _stacked(self._row_cells, cells)
        self._cell_rows = self._row_cells.T.tocsr()
        self._row_crews = np.concatenate([self._row_crews, on_crews(new, self._crews)])
        self._limits = np.append(self._limits, [row.limit for row in new])
        self._row_used = np.append(self._row_used, np.full(len(new), -self.solves))
        self._primal_feasible = False
        return len(new)

    def restrict(self, alive_by_id: Flags, least: Floats, most: Floats) -> None:
        """Allow only routes whose arcs are all alive, and duties within these counts. The last flag must be set."""
        enabled: Flags = np.logical_and.reduce(alive_by_id[self._arc_ids], axis=1)
        lp = self._lp
        for number in np.flatnonzero(enabled != self._enabled).tolist():
            lp.chgBound(self._first_route + number, 0.0, lp.infinity() if enabled[number] else 0.0)
        for crew in np.flatnonzero((least != self._least) | (most != self._most)).tolist():
            lp.chgBound(crew, least[crew], most[crew])
        self._enabled, self._least, self._most = enabled, least, most
        # A box that one node had to stretch far would unsteady the prices of all the others.
        if self._root_stretch is not None and self._stretch > _WIDER * self._root_stretch:
            self._stretch_to(_WIDER * self._root_stretch)
        self._primal_feasible = False

    def raise_artificial_costs(self) -> None:
        """Of those that the last solve used."""
        if self._box_binds:
            self._stretch_to(_WIDER * self._stretch)
        if self._lacks_routes:
            self.artificial_cost *= 16
            for call in range(self._calls):
                self._lp.chgObj(self._crews + call, self.artificial_cost)

    @property
    def box(self) -> tuple[float, float]:
        return self._stretch * self._first_box[0], self._stretch * self._first_box[1]

    def note_root(self) -> None:
        self._root_stretch = self._root_stretch or self._stretch

    def _stretch_to(self, stretch: float) -> None:
        self._stretch = stretch
        for number, column in enumerate(self.columns):
            if column.call == ELASTIC:
                self.columns[number] = column._replace(cost=-self.box[0] if column.spans else self.box[1])
                self._lp.chgObj(self._first_route + number, self.columns[number].cost)

    def solve(self) -> Point | None:
        """None if the LP did not reach its optimum."""
        lp = self._lp
        if not solve_lp(lp, self._budget, self._entries, dual=not self._primal_feasible):
            return None
        self._primal_feasible = True
        self.solves += 1
        primal, dual = np.array(lp.getPrimal()), np.array(lp.getDual())
        shares = primal[self._first_route :]
        used = np.flatnonzero(shares > 1e-8)
        multipliers = np.where(self._equal, -dual[self._calls :], np.maximum(0, -dual[self._calls :]))
        self._column_used[used] = self.solves
        self._row_used[multipliers > 1e-9] = self.solves
        edges = self._column_cells.indptr
        sizes = edges[used + 1] - edges[used]
        entries = ranges(edges[used], sizes)
        amounts = self._column_cells.data[entries] * np.repeat(shares[used], sizes)
        self._budget.work += 1.5e-4 + 1e-7 * len(primal)
        support = [(self.columns[i], shares.item(i)) for i in used.tolist()]
        elastic = sum(share for column, share in support if column.call == ELASTIC)
        self._box_binds = elastic > 0
        self._lacks_routes = bool(primal[self._crews : self._first_route].sum() > 1e-9)
        return Point(
            objective=lp.getObjVal() + self._model.standing_cost,
            duties=primal[: self._crews],
            artificial=float(primal[self._crews : self._first_route].sum()) + elastic,
            support=[each for each in support if each[0].call >= 0],
            usage=np.bincount(self._column_cells.indices[entries], amounts, self._model.cells).astype(
                float, copy=False
            ),
            call_prices=dual[: self._calls],
            prices=Prices(
                self._cell_rows @ multipliers,
                self._crew_costs + multipliers @ self._row_crews,
                self._model.standing_cost - float(multipliers @ self._limits),
            ),
            duty_support=[each for each in support if each[0].call == DUTY],
        )

    def trial(self) -> float | None:
        """The LP's objective alone."""
        solved = solve_lp(self._lp, self._budget, self._entries)
        return self._lp.getObjVal() + self._model.standing_cost if solved else None

    def cheapest_columns(self, per_call: int) -> list[Column]:
        """Each call's routes of least reduced cost, straight after a solve."""
        reduced = np.array(self._lp.getRedcost())[self._first_route :]
        ranks = ranks_within(np.array([column.call for column in self.columns]), reduced)
        duties = np.array([column.call == DUTY for column in self.columns])
        return [
            c for c in _where(self.columns, ranks < per_call * np.where(duties, self._calls, 1)) if c.call != ELASTIC
        ]

    def mattered(self, since: int) -> tuple[list[Column], list[Row]]:
        """The columns that had a share, and the rows that had a price, after so many solves."""
        return _where(self.columns, self._column_used > max(0, since)), _where(
            self.rows, self._row_used > max(0, since)
        )

    def age(self, solves: int) -> None:
        """Drop what lies outside the basis and has not mattered for so many solves."""
        column_status, row_status = map(np.array, self._lp.getBase())
        keep_column = (self.solves - np.abs(self._column_used) < solves) & self._enabled
        keep_column |= (column_status[self._first_route :] == _BASIC) | [c.call == OVERFLOW for c in self.columns]
        keep_row = (self.solves - np.abs(self._row_used) < solves) | (row_status[self._calls :] != _BASIC)
        keep_row |= [row.kind in ("watch", "count", "group") for row in self.rows]
        if self._model.tasks:
            # A cover row and its elastic columns stay for as long as any column holds its task.
            held = {row.key for row in cover_rows(self._model, _where(self.columns, keep_column))}
            keep_row |= [row.key in held for row in self.rows]
            cells = {row.name for row in _where(self.rows, keep_row) if row.kind == "cover"}
            keep_column |= [c.call == ELASTIC and (c.spans or c.frees)[0][0] in cells for c in self.columns]
        columns, rows = _where(self.columns, keep_column), _where(self.rows, keep_row)
        enabled, column_used, row_used = self._enabled, self._column_used, self._row_used
        self._reset()
        self.add_rows(rows)
        self.add_columns(columns)
        self._enabled, self._column_used, self._row_used = (
            enabled[keep_column],
            column_used[keep_column],
            row_used[keep_row],
        )
        for number in np.flatnonzero(~self._enabled).tolist():
            self._lp.chgBound(self._first_route + number, 0.0, 0.0)
        self._lp.setBase(
            column_status[np.append(np.ones(self._first_route, dtype=bool), keep_column)].tolist(),
            row_status[np.append(np.ones(self._calls, dtype=bool), keep_row)].tolist(),
        )

    @property
    def entries(self) -> int:
        return self._entries


def cells_of(model: Model, columns: Sequence[Column]) -> csr_array:
    """How much of each cell each column takes."""
    spans = [span for column in columns for span in (*column.spans, *column.frees)]
    first, count = np.array(spans, dtype=int).reshape(-1, 2).T
    ends = np.cumsum([0, *(len(part) for column in columns for part in (column.spans, column.frees))])
    edges = np.append(0, np.cumsum(count))[ends]
    amounts = np.repeat(np.tile([1.0, -1.0], len(columns)), np.diff(edges))
    return csr_array((amounts, ranges(first, count), edges[::2]), shape=(len(columns), model.cells))


def _where(items: Sequence[_Item], flags: Flags) -> list[_Item]:
    return [item for item, kept in zip(items, flags.tolist(), strict=True) if kept]


def _stacked(top: csr_array, bottom: csr_array) -> csr_array:
    edges = np.concatenate([top.indptr, bottom.indptr[1:] + top.indptr[-1]])
    entries = np.concatenate([top.data, bottom.data]), np.concatenate([top.indices, bottom.indices]), edges
    return csr_array(entries, shape=(len(edges) - 1, top.shape[1]))


def _entry_lists(matrix: csr_array, offset: int) -> list[list[tuple[int, float]]]:
    pairs = list(zip((matrix.indices + offset).tolist(), matrix.data.tolist(), strict=True))
    return [pairs[first:until] for first, until in pairwise(matrix.indptr.tolist())]
