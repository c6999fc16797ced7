"""The order in which rules give way, as prices that no ordinary saving can pay. None of them shows in a plan's cost."""

import math
from dataclasses import dataclass
from fractions import Fraction

from planner.window.window import Window


@dataclass(frozen=True)
class Penalties:
    overdue_step: float
    overdue: float
    thawed: float
    unpinned: float
    held: float
    overfilled_step: float


def _pilotage_costs(window: Window) -> set[float]:
    if (pilotage := window.port.pilotage) is None:
        return set()
    kinds = pilotage.shifts, pilotage.call_outs, pilotage.transfers
    return {each.cost for kind in kinds for each in kind}


def cost_unit(window: Window) -> float:
    """The largest amount that divides every cost, so that no plan can beat another by less. 0 if there is none."""
    costs = _pilotage_costs(window)
    for voyage in window.voyages:
        terms = voyage.terms
        costs |= {terms.wait_rate, terms.late_rate, terms.unberth_rate, voyage.call.unserved_cost}
        costs.update(cost for stay in terms.stays.values() for cost in (stay.cost, stay.rate))
        if terms.fuel_rate and not voyage.past:
            return 0
        if voyage.published:
            costs |= {window.port.planning.berth_change_cost, window.port.planning.time_change_cost}
    scale = 360_000
    scaled = [cost * scale for cost in costs]
    if any(abs(value - round(value)) > 1e-5 for value in scaled):
        return 0
    return float(Fraction(math.gcd(*map(round, scaled)), scale))


def penalties_of(window: Window, unit: float) -> Penalties:
    shift_cost = max(_pilotage_costs(window), default=0)
    changes = window.port.planning.berth_change_cost + 4 * window.port.planning.time_change_cost
    days = window.chart.grid.steps(3 * 24 * 60)
    dearest = 1.0
    for voyage in window.voyages:
        terms = voyage.terms
        handling = max((stay.cost for stay in terms.stays.values()), default=0)
        delay = (terms.wait_rate + terms.late_rate + terms.unberth_rate) * days
        handling += terms.fuel_cost(terms.earliest_entry) + days * max(
            (s.rate for s in terms.stays.values()), default=0
        )
        dearest = max(dearest, voyage.call.unserved_cost, handling + delay + 4 * shift_cost + changes)
    small = math.ceil(dearest / 100 / unit) * unit if unit else dearest / 100
    return Penalties(*(small * times for times in (1, 200, 1_000, 5_000, 20_000, 40_000)))
