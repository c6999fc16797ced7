"""Relax anchorage capacity, solve both assignments, step along the subgradient, repair (Jia, section 3.2.2)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from planner.arrays import Floats, Ints
from planner.bpbc.workshop import Workshop
from planner.network.arcs import Arcs
from planner.network.model import Column, Model
from planner.network.tracks import Lane, Place
from planner.traffic.halves import Half, halves_of

_PATIENCE = 5
_REPAIR_EVERY = 10
_LEAST_GAIN = 0.2  # of the gap, between repairs; when it gains less, branching closes the gap sooner


@dataclass(frozen=True)
class Relaxed:
    """The bound holds for the arcs that were given, if no prices but the anchorages' were."""

    iterations: int
    bound: float
    prices: Floats


def relax(
    shop: Workshop,
    arcs: Arcs,
    prices: Floats,
    repair: Callable[[Sequence[Column], Floats], None],
    iterations: int,
    stop_at_cutoff: bool = True,
) -> Relaxed:
    """`prices` start the anchorages' multipliers. Those on berths and pilots stay as they are, and steer the routes."""
    model, incumbent, budget = shop.model, shop.incumbent, shop.budget
    arcs = arcs.keep(np.flatnonzero(np.isfinite(arcs.excess(arcs.values(None)))))
    inbound, outbound = halves_of(model, arcs)
    tracks = [model.tracks.of(Place(anchorage)) for anchorage in model.window.chart.anchorages]
    capacity = model.capacity[tracks, None]
    ceiling = np.where(model.soft, model.penalties.overfilled_step, np.inf)[tracks, None]
    table = prices.reshape(-1, model.steps).copy()
    table[list(model.tracks.of_kind(Lane).values())] = 0
    table[tracks] = np.minimum(table[tracks], ceiling)
    absence = _Absence(model, inbound, outbound)
    best, pace, idle = Relaxed(0, -np.inf, prices), 1.0, 0
    heights: list[float] = []
    for iteration in range(1, iterations + 1):
        budget.work += 1e-3 + 4e-8 * len(arcs) + 1e-8 * model.cells
        sums = model.sums(table.ravel())
        in_costs, in_paths = inbound.assign(sums, -absence.share, absence.inbound)
        out_costs, out_paths = outbound.assign(sums, absence.share, absence.outbound())
        bound = float(in_costs.sum() + out_costs.sum() - (table[tracks] * capacity).sum())
        if bound > best.bound + incumbent.tolerance:
            best, idle = Relaxed(iteration, bound, table.ravel().copy()), 0
        elif (idle := idle + 1) >= _PATIENCE:
            pace, idle = pace * 0.8, 0
        used = ((inbound.arcs, in_paths), (outbound.arcs, out_paths))
        weights = sum(half.sum_weights(paths[paths < len(half)]) for half, paths in used)
        overuse = model.usage_from(np.asarray(weights)).reshape(table.shape)[tracks] - capacity
        overuse[(overuse < 0) & (table[tracks] <= 0)] = 0
        settled = absence.agree(in_paths, out_paths, in_costs, out_costs) and not overuse.any()
        heights.append(best.bound)
        gap = incumbent.solution.objective - best.bound
        slow = len(heights) > _REPAIR_EVERY and best.bound - heights[-_REPAIR_EVERY - 1] < _LEAST_GAIN * gap
        last = settled or slow or iteration == iterations or budget.spent
        if last or iteration % _REPAIR_EVERY == 1:
            repair(_joined(model, inbound.arcs.routes(in_paths), outbound.arcs.routes(out_paths)), table.ravel())
        if last or (stop_at_cutoff and best.bound >= incumbent.cutoff):
            break
        if overuse.any():
            # An unserved call makes the best plan a poor guess at the dual optimum, so the target is capped.
            target = min(incumbent.solution.objective, 2 * abs(bound) + 1)
            step = pace * max(target - bound, 1e-3 * abs(bound)) / float((overuse**2).sum())
            table[tracks] = np.clip(table[tracks] + step * overuse, 0, ceiling)
    return Relaxed(iteration, best.bound, best.prices)


class _Absence:
    """A call that gets no berth has no outbound half either. A multiplier shares that cost between the two halves."""

    def __init__(self, model: Model, inbound: Half, outbound: Half) -> None:
        self._inbound, self._outbound = inbound, outbound
        calls = len(model.window.voyages)
        self._whole = np.full(calls, np.inf)
        np.minimum.at(self._whole, inbound.arcs.call[inbound.skips_berth], inbound.arcs.cost[inbound.skips_berth])
        self.share = np.where(np.isfinite(self._whole), self._whole / 2, 0)
        self.inbound = np.where(np.isin(np.arange(calls), inbound.arcs.calls), np.inf, 0)

    def outbound(self) -> Floats:
        return np.where(np.isfinite(self._whole), self.share, np.inf)

    def agree(self, in_paths: Ints, out_paths: Ints, in_costs: Floats, out_costs: Floats) -> bool:
        """Whether the halves serve the same calls. Where not, the half that gave up is asked to pay more."""
        stays_out = np.isin(in_paths, self._inbound.skips_berth).any(axis=1)
        never_leaves = out_paths[:, 0] == len(self._outbound.arcs)
        only_in, only_out = never_leaves & ~stays_out, stays_out & ~never_leaves
        self.share[only_out] = (self.share + out_costs)[only_out] / 2
        self.share[only_in] = (self.share + self._whole - in_costs)[only_in] / 2
        return not (only_in | only_out).any()


def _joined(model: Model, inward: Sequence[tuple[int, ...]], outward: Sequence[tuple[int, ...]]) -> list[Column]:
    """The whole routes, where a call's two halves share a berth and leave time for its handling."""
    routes = (way_in + way_out[::-1] for way_in, way_out in zip(inward, outward, strict=True))
    return [model.column(route) for route in routes if model.all_arcs.is_route(route)]
