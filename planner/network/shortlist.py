"""The places that a model lists for one call: all, unless the window is too large for the time allowed."""

from collections.abc import Iterable

from planner.network.breadth import Breadth
from planner.network.moorings import count_moorings, fresh_moorings
from planner.network.tariff import Tariff
from planner.window.chart import fits
from planner.window.grid import NEVER, Mooring, Part
from planner.window.window import Window


class Shortlist:
    def __init__(self, window: Window, index: int, breadth: Breadth, tariff: Tariff) -> None:
        self._window, self._index, self._breadth, self._tariff = window, index, breadth, tariff
        self._voyage = voyage = window.voyages[index]
        self._suitable = [a.id for a in window.chart.anchorages.values() if a.capacity and fits(voyage.call, a)]

    def anchorages(self) -> tuple[list[str], bool]:
        """The last plan's, and others in turn; and whether any are left out."""
        suitable, most, voyage = self._suitable, self._breadth.anchorages, self._voyage
        if len(suitable) <= most or not voyage.terms.stays or voyage.past:
            return suitable, False
        usual, turn = {move.target for move in voyage.published.values()}, self._index % len(suitable)
        return [a for n, a in enumerate(suitable) if a in usual or (n - turn) % len(suitable) < most], True

    def moorings(self) -> tuple[list[tuple[str, Mooring]], list[str]]:
        """Each with its berth; and the berths at which any are left out."""
        berths, listed = self._berths(), []
        thinned = [berth for berth in self._voyage.terms.stays if berth not in berths]
        most = NEVER if count_moorings(self._window, self._voyage) <= self._breadth.berths else self._breadth.berths
        for berth in berths:
            moorings, unlisted = fresh_moorings(self._window, self._voyage, berth, max(1, most // len(berths)))
            listed += [(berth, mooring) for mooring in moorings]
            thinned += [berth] * (unlisted is not None)
        return listed, thinned

    def _berths(self) -> list[str]:
        """The cheapest half, and a spread of others."""
        voyage, stays, most = self._voyage, self._voyage.terms.stays, self._breadth.berths
        names = list(stays)
        if len(stays) <= most or voyage.past:
            return names
        turn = self._index * most % len(names)
        in_turn = names[turn:] + names[:turn]
        usual = voyage.published_berth, voyage.call.pin.berth if voyage.call.pin else None
        cheapest = sorted(in_turn, key=lambda berth: stays[berth].cost)[: most // 2]
        listed = list(dict.fromkeys(berth for berth in (*usual, *cheapest, *in_turn) if berth in stays))[:most]
        return [name for name in names if name in listed]

    def least_cost(self, berths: Iterable[str], berthed_by: int = 0) -> float:
        """No route to one of these berths that gets there at this step from now, or later, costs less."""
        terms, chart, now, in_port = self._voyage.terms, self._window.chart, self._window.now, self._voyage.past
        staged = min((chart.passage(a, way) for a in self._suitable for way in chart.ways), default=NEVER)
        passages = {berth: min(staged, *(chart.passage(berth, way) for way in chart.ways)) for berth in berths}
        costs = []
        for passage, (handling, cost, *_) in {(passage, terms.stays[berth]) for berth, passage in passages.items()}:
            soonest = 0 if in_port else max(0, terms.earliest_entry - now) + passage
            berthed = max(soonest, berthed_by, terms.earliest_berthing - now)
            cost += terms.wait_rate * max(0, now + berthed - terms.berth_due)
            costs.append(cost + self._tariff.least_to_sea(Part.BERTH, berthed + handling, passage))
        return min(costs) + (0 if in_port else terms.fuel_cost(terms.latest_entry))
