"""The best plan so far, and how good a bound must be to make looking further pointless."""

import math

from planner.draft import Solution, overfills_only_by_force
from planner.network.model import Model
from planner.pilots.roster import cost_of


class Incumbent:
    def __init__(self, model: Model, solution: Solution, gap: float) -> None:
        self._model, self._gap = model, gap
        window = model.window
        self._sunk = sum(sum(voyage.terms.charges(voyage.past)) for voyage in window.leaving)
        self._accept(solution)

    def offer(self, solution: Solution | None) -> bool:
        if solution is None or solution.objective >= self.solution.objective - self.tolerance:
            return False
        if self._model.soft.any() and not overfills_only_by_force(self._model, solution.columns):
            return False
        self._accept(solution)
        return True

    def rounded(self, bound: float) -> float:
        """A bound, raised to the next cost that a plan can have."""
        if bound >= self.solution.objective - self.tolerance:
            return self.solution.objective
        unit = self._model.unit
        if unit <= 4 * self.tolerance or not math.isfinite(bound):
            return bound
        return max(bound, math.ceil((bound - self.tolerance) / unit) * unit)

    def _accept(self, solution: Solution) -> None:
        self.solution = solution
        self.tolerance = 1e-4 + 1e-10 * abs(solution.objective)
        allowance = self._gap * self._cost(solution) if self._gap else 0
        unit = self._model.unit
        if unit > 4 * self.tolerance:
            self.cutoff = solution.objective - (math.floor(allowance / unit) + 1) * unit + 2 * self.tolerance
        else:
            self.cutoff = solution.objective - max(allowance, self.tolerance)

    def _cost(self, solution: Solution) -> float:
        """About what the plan will say it costs, and no more: the gap is a share of that, not of any penalty."""
        model, cost = self._model, self._sunk
        for column in solution.columns:
            voyage = model.window.voyages[column.call]
            moves = [*voyage.past[:-1], *model.moves(column.route, resumed=True)]
            cost += sum(voyage.terms.charges(moves)) if moves or voyage.past else voyage.call.unserved_cost
        return cost + cost_of(model.crews, solution.duties)
