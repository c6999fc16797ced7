"""The master with whole shares, on given routes and duties: a small MIP."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from pyscipopt import Model as Mip
from pyscipopt import quicksum

from planner.bpbc.master import DUTY, cells_of
from planner.bpbc.workshop import Workshop
from planner.network.model import Column
from planner.network.rows import cover_rows, on_cells, watch_rows

_NODES = 2000


class Choice(NamedTuple):
    """With `proved`, no choice from the given columns is cheaper, and no columns means that there is none."""

    columns: list[Column] | None
    proved: bool


def choose(shop: Workshop, columns: Sequence[Column]) -> Choice:
    """A route for each call and duties for their jobs, under the pilots' rows alone."""
    model, budget, pricing = shop.model, shop.budget, shop.duties
    assert pricing is not None and model.station is not None
    edges = (
        edge
        for column in columns
        for first, count in (*column.spans, *column.frees)
        if column.call == DUTY and 0 <= first - model.team_cell < len(model.station.teams) * model.steps
        for edge in (first, first + count)
    )
    rows = [*cover_rows(model, columns), *pricing.count_rows(), *watch_rows(model), *map(pricing.team_row, set(edges))]
    mip = Mip()
    mip.hideOutput()
    mip.setParam("limits/nodes", _NODES)
    mip.setParam("limits/time", min(1e9, max(0.05, budget.seconds_left)))
    shares = [mip.addVar(vtype="B", obj=column.cost) for column in columns]
    counts = [
        mip.addVar(vtype="I", obj=cost, ub=most) for cost, most in zip(model.duty_costs, model.most_duties, strict=True)
    ]
    by_call = defaultdict(list)
    for column, share in zip(columns, shares, strict=True):
        by_call[column.call].append(share)
    for call in range(len(model.window.voyages)):
        mip.addCons(quicksum(by_call[call]) == 1)
    table = (on_cells(rows, model.cells) @ cells_of(model, columns).T).tocsr()
    for row, first, until in zip(rows, table.indptr[:-1].tolist(), table.indptr[1:].tolist(), strict=True):
        entries = zip(table.indices[first:until].tolist(), table.data[first:until].tolist(), strict=True)
        total = quicksum(weight * shares[n] for n, weight in entries) + quicksum(w * counts[c] for c, w in row.crews)
        mip.addCons(total == row.limit if row.is_equation else total <= row.limit)
    mip.optimize()
    budget.work += 0.005 + 1e-5 * table.nnz + mip.getNLPIterations() * (2e-5 + 2e-9 * table.nnz)
    proved = mip.getStatus() in ("optimal", "infeasible")
    if not mip.getNSols():
        return Choice(None, proved)
    return Choice([columns[n] for n in np.flatnonzero([mip.getVal(share) > 0.5 for share in shares]).tolist()], proved)
