"""How a pilot gets from one movement to the next. Times are steps from now, as numbers or as arrays of them."""

from typing import Any, NamedTuple

import numpy as np

from planner.window.window import Window

Steps = Any


class Vehicle(NamedTuple):
    """A transfer of the port's. With no id it is `cross_minutes`, whose rides no plan lists or dates."""

    id: str | None
    steps: int
    cost: float
    suspended: tuple[tuple[int, int], ...] = ()

    def soonest(self, free_at: Steps) -> Steps:
        """The first time at which a ride can start."""
        start = free_at if self.id is None else np.maximum(0, free_at)
        for first, until in self.suspended:
            start = np.where((start < until) & (first < start + self.steps), until, start)
        return start

    def latest(self, due: Steps) -> Steps:
        """The last time at which a ride can start. Below 0, it is too late."""
        start = due - self.steps
        for first, until in sorted(self.suspended, key=lambda span: -span[1]):
            start = np.where((start < until) & (first < start + self.steps), first - self.steps, start)
        return start


class Rides:
    def __init__(self, window: Window) -> None:
        pilotage, steps, now = window.port.pilotage, window.chart.grid.steps, window.now
        assert pilotage is not None
        self.same_side = steps(pilotage.same_side_minutes)
        listed = (
            Vehicle(
                each.id,
                steps(each.minutes),
                each.cost,
                tuple(sorted((first - now, until - now) for first, until in window.closures.get(each.id, ()))),
            )
            for each in pilotage.transfers
        )
        self.vehicles = sorted(listed, key=lambda each: (each.cost, each.steps))
        self.vehicles = self.vehicles or [Vehicle(None, steps(pilotage.cross_minutes), 0)]

    def cheapest(self, free_at: int, due: int) -> Vehicle | None:
        return next((each for each in self.vehicles if each.soonest(free_at) + each.steps <= due), None)

    def cost(self, free_at: Steps, due: Steps) -> Any:
        """Of crossing in time; infinite if nothing can."""
        cost: Any = np.inf
        for each in reversed(self.vehicles):
            cost = np.where(each.soonest(free_at) + each.steps <= due, each.cost, cost)
        return cost
