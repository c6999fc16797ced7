"""A node whose LP gives each call one route: find whole duties for those routes."""

import math

import numpy as np

from planner.bpbc.master import Point
from planner.bpbc.node import Node, Pricing, Split
from planner.bpbc.whole import choose
from planner.bpbc.workshop import Workshop
from planner.draft import solution_of
from planner.network.arcs import Arcs
from planner.network.model import Column
from planner.pilots.crews import Job
from planner.pilots.roster import Duty, Roster


class Settlement:
    def __init__(self, shop: Workshop) -> None:
        self._shop, self._incumbent = shop, shop.incumbent

    def settle(self, arcs: Arcs, node: Node, point: Point, pricing: Pricing, splits: list[Split]) -> list[Split]:
        """How to split further, if whole duties cost more than the LP's. `splits` are those on numbers of duties."""
        if self._shop.duties:
            return self._by_columns(arcs, node, point, pricing, splits)
        return self._by_flows(arcs, node, point, splits)

    def _by_columns(self, arcs: Arcs, node: Node, point: Point, pricing: Pricing, splits: list[Split]) -> list[Split]:
        shop, cutoff = self._shop, self._incumbent.cutoff
        assert shop.duties is not None
        columns = [column for column, share in point.support if share > 0.5]
        if all(share > 1 - 1e-6 or share < 1e-6 for _, share in point.duty_support):
            duties = [column.duty for column, share in point.duty_support if column.duty and share > 0.5]
            self._incumbent.offer(solution_of(shop.model, columns, duties))
        if splits or node.bound >= self._incumbent.cutoff:
            return splits
        jobs = [job for column in columns for job in column.jobs]
        duties, complete = shop.duties.every_duty(jobs, pricing.prices, cutoff - pricing.bound)
        chosen, proved = choose(shop, [*columns, *map(shop.duties.column, duties)])
        if chosen:
            self._incumbent.offer(solution_of(shop.model, columns, [each.duty for each in chosen if each.duty]))
        if not (complete and proved):
            return []
        if split := next(filter(None, (shop.branching.around(arcs, node, column) for column in columns)), None):
            return [split]
        node.bound = max(node.bound, self._incumbent.cutoff)
        return []

    def _by_flows(self, arcs: Arcs, node: Node, point: Point, splits: list[Split]) -> list[Split]:
        model, rostering = self._shop.model, self._shop.rostering
        columns = [column for column, share in point.support if share > 0.5]
        counts = np.ceil(point.duties - 1e-6).astype(int).tolist()
        staffed: list[list[Duty] | None] = []
        short, proved = None, True
        for crews, jobs in rostering.clusters([job for column in columns for job in column.jobs]):
            allowed = {crew: counts[crew] for crew in crews}
            duties = rostering.within(jobs, allowed)
            if duties is None and not splits:
                duties, sure = rostering.cheapest(jobs, allowed)
                if duties is None:
                    short = allowed, jobs
                    duties, also_sure = rostering.cheapest(jobs)
                    proved &= sure and also_sure
            staffed.append(duties)
        roster = Roster(model.crews, model.transfers, [duty for duties in staffed for duty in duties or ()])
        if None not in staffed and roster.workable:
            self._incumbent.offer(solution_of(model, columns, roster.duties))
        if splits or short is None or not proved:
            return splits
        if split := self._away_from(arcs, node, columns, *short):
            return [split]
        node.bound = math.inf
        return []

    def _away_from(
        self, arcs: Arcs, node: Node, columns: list[Column], counts: dict[int, int], jobs: list[Job]
    ) -> Split | None:
        """A split that leads away from jobs which so many duties cannot do. None if the node holds nothing else."""
        involved = {job.call for job in jobs}
        for column in columns:
            suspect = column.call in involved or self._shop.subproblem.exact
            if suspect and (split := self._shop.branching.around(arcs, node, column)):
                return split
        return next((Split("duties", crew, 0, n, 1) for crew, n in counts.items() if node.most[crew] > n), None)
