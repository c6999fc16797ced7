"""What every stage of one solve shares."""

from planner.bpbc.branching import Branching
from planner.bpbc.duties import DutyPricing
from planner.bpbc.incumbent import Incumbent
from planner.draft import Solution
from planner.network.model import Model
from planner.pilots.subproblem import Subproblem
from planner.stop import Budget


class Workshop:
    def __init__(self, model: Model, start: Solution, budget: Budget) -> None:
        self.model, self.budget = model, budget
        self.incumbent = Incumbent(model, start, budget.stop.gap)
        self.subproblem = Subproblem(model, budget)
        self.rostering = self.subproblem.rostering
        self.duties = DutyPricing(model, budget) if model.station else None
        self.branching = Branching(model)
