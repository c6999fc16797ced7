"""How many chances to berth a model lists for each call.

Most calls never wait long, so a model starts narrow. The routes that it leaves out are bounded, not forgotten, and it is
widened when they could matter.
"""

from planner.stop import Budget
from planner.window.window import Window

_FIRST_MINUTES = 10 * 60
_FIRST_STEPS = 48
_LEAST_STEPS = 12
_MOST_STEPS = 20_000
_MOST_ARCS = 6_000_000
_ARCS_PER_SECOND = 600_000  # of the budget: building and the first plan then take less than half of it


def first_breadth(window: Window) -> int:
    return max(_FIRST_STEPS, window.chart.grid.steps(_FIRST_MINUTES))


def greatest_breadth(window: Window, budget: Budget) -> int:
    """What memory and the stopping rule allow. It depends on the rule, not on the clock, so that runs repeat."""
    allowed = min(limit for limit in (budget.stop.seconds, budget.stop.work, 1e9) if limit is not None)
    arcs = min(_MOST_ARCS, _ARCS_PER_SECOND * (allowed + 1))
    ways = len(window.chart.ways) + len(window.chart.anchorages)
    arcs_per_step = 2.5 * ways * sum(len(voyage.terms.stays) for voyage in window.voyages if not voyage.past)
    return int(min(_MOST_STEPS, max(_LEAST_STEPS, arcs / max(1, arcs_per_step))))
