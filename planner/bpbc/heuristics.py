"""Primal heuristics (Wu et al., section 4.5.4): whole plans from fractional ones, or from prices."""

from collections.abc import Iterable

from planner.arrays import Floats
from planner.bpbc.master import Point
from planner.bpbc.workshop import Workshop
from planner.draft import Choices, Draft, Solution, solution_of
from planner.network.model import Column


def complete(
    shop: Workshop,
    choices: Choices,
    wanted: Iterable[Column],
    guide: Floats | None = None,
) -> Solution | None:
    """Take the wanted routes that fit, put the other calls in where they can go, and save what duties can be saved.

    Vessels in port come first, as they cannot be turned away.
    """
    voyages, draft = shop.model.window.voyages, Draft(choices)
    wanted = list(wanted)
    for in_port in True, False:
        for column in wanted:
            if bool(voyages[column.call].past) == in_port and column.call not in draft.columns:
                draft.add(column)
        for call in range(len(voyages)):
            wanting = bool(voyages[call].past) == in_port and call not in draft.columns
            if wanting and (shop.budget.spent or not draft.insert(call, guide)):
                return None
    solution = draft.solution()
    if shop.duties:
        return solution
    return solution and solution_of(shop.model, solution.columns, shop.rostering.trimmed(solution.duties))


def round_point(shop: Workshop, choices: Choices, point: Point) -> Solution | None:
    likely = [column for column, share in sorted(point.support, key=lambda item: -item[1]) if share > 0.3]
    solution = complete(shop, choices, likely)
    return solution and reinsert(shop, choices, solution, range(len(solution.columns)))


def reinsert(shop: Workshop, choices: Choices, solution: Solution, calls: Iterable[int]) -> Solution:
    """Move each of these calls in turn to its cheapest route, given the others."""
    draft = Draft(choices, solution)
    for call in calls:
        if shop.budget.spent:
            break
        draft.improve(call)
    return draft.solution() or solution
