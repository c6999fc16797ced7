"""Judges a plan by docs/rules.md. It shares no rule code with the solvers, so that one slip cannot fool both."""

from planner.plan import Plan
from planner.port import Port
from planner.snapshot import Snapshot
from planner.validator import advice, channels, costs, cranes, freeze, listing, past, pilots, places, quays, routes
from planner.validator.trial import Trial


def faults(port: Port, snapshot: Snapshot, plan: Plan, previous: Plan | None = None) -> list[str]:
    """Every rule that the plan breaks, in words.

    A later revision that comes without `previous` is taken at its word for its past and its cost of changes.
    """
    trial = Trial(port, snapshot, plan, previous)
    rules = listing, past, routes, places, quays, cranes, advice, channels, pilots, freeze, costs
    return [fault for rule in rules for fault in rule.faults(trial)]
