"""What the times of one call's legs cost: delays, changes, and the penalties for rules that give way."""

from collections.abc import Sequence

import numpy as np

from planner.arrays import Floats, Ints
from planner.network.legs import Kind, Leg
from planner.network.penalties import Penalties
from planner.window.grid import Move, Part
from planner.window.quays import mark_at
from planner.window.window import Voyage, Window


class Tariff:
    """Steps count from the window's now."""

    def __init__(self, window: Window, voyage: Voyage, penalties: Penalties) -> None:
        self._now, self._voyage, self._penalties = window.now, voyage, penalties
        self._time_change_cost = window.port.planning.time_change_cost
        pin = voyage.call.pin
        self.pinned_berthing = window.chart.grid.ceil(pin.berthing) - window.now if pin and pin.berthing else 0
        self._pinned_mark = mark_at(window.chart.berths.get(pin.berth or ""), voyage.call, pin.from_m) if pin else None

    def costs(self, part: Part, to_part: Part, starts: Ints, steps: int) -> Floats:
        terms, starts = self._voyage.terms, starts + self._now
        ends, costs, overdue = starts + steps, np.zeros(len(starts)), []
        if part == Part.APPROACH and terms.fuel_rate:
            costs += terms.fuel_costs(starts)
        if to_part == Part.BERTH:
            costs += terms.wait_rate * np.maximum(0, ends - terms.berth_due)
            overdue.append(ends - terms.latest_berthing)
        if part == Part.BERTH:
            costs += terms.unberth_rate * np.maximum(0, starts - terms.unberth_due)
            overdue.append(starts - terms.latest_unberth)
        if to_part == Part.GONE:
            costs += terms.late_rate * np.maximum(0, ends - terms.sea_due)
            overdue.append(ends - terms.latest_departure)
        for late in overdue if self._voyage.past else ():
            costs += (late > 0) * (self._penalties.overdue + self._penalties.overdue_step * late)
        if self._voyage.published:
            before = self._voyage.published.get(part)
            costs += self._time_change_cost * (starts != (before.start if before else -1))
        return costs

    def least_to_sea(self, part: Part, since: int, passage: int = 0) -> float:
        """The least that leaving a part at this step or later, and reaching the sea, can cost."""
        before = self._voyage.published.get(part)
        starts = np.array([since, max(since, before.start - self._now) if before else since])
        return float(self.costs(part, Part.GONE, starts, passage).min())

    def charge_for_thawing(self, legs: Sequence[Leg]) -> None:
        """Price the loss of each frozen movement that is still possible, on every leg that would cause it."""
        for part in self._voyage.frozen:
            move = self._voyage.published[part]
            start, crossing = move.start - self._now, _crossing(legs, part)
            later = (leg for leg in legs if leg.kind == Kind.BEYOND and leg.starts[0] > start)
            crossing += [leg for leg in later if leg.part <= part]
            same = [_is_leg_of(leg, move) for leg in crossing]
            if any(alike and start in leg.starts for leg, alike in zip(crossing, same, strict=True)):
                for leg, alike in zip(crossing, same, strict=True):
                    leg.costs = leg.costs + self._penalties.thawed * ((leg.starts != start) | (not alike))

    def unpinned_if_later(self) -> float:
        """What berthing later than any pinned time is sure to cost in pins."""
        pin = self._voyage.call.pin
        lost = (pin.berthing is not None) + (pin.berth not in (None, *self._voyage.terms.stays)) if pin else 0
        return self._penalties.unpinned * lost

    def charge_for_unpinning(self, legs: Sequence[Leg]) -> None:
        pin = self._voyage.call.pin
        if pin is None:
            return
        for leg in _crossing(legs, Part.INWARD_ANCHORAGE):
            no_berth = leg.to_part != Part.BERTH
            if pin.berth:
                elsewhere = leg.target != pin.berth or self._pinned_mark not in (None, leg.mooring.mark)
                leg.costs = leg.costs + self._penalties.unpinned * (no_berth or elsewhere)
            if pin.berthing:
                missed = (leg.starts + leg.steps != self.pinned_berthing) | no_berth
                leg.costs = leg.costs + self._penalties.unpinned * missed


def _is_leg_of(leg: Leg, move: Move) -> bool:
    same_places = (leg.part, leg.to_part, leg.origin, leg.target, leg.channel) == move[:5]
    return leg.kind == Kind.MOVE and same_places and move.mooring.mark in (None, leg.mooring.mark)


def _crossing(legs: Sequence[Leg], part: Part) -> list[Leg]:
    """Each route has just one leg that leaves `part` or passes it by."""
    return [leg for leg in legs if leg.kind != Kind.BEYOND and leg.part <= part < leg.to_part]
