"""How much of each call's choice a model lists.

Most calls never wait long, so a model starts narrow. The routes that it leaves out are bounded, not forgotten, and it
is widened when they could matter.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

from planner.network.moorings import count_moorings
from planner.stop import Stop
from planner.window.grid import NEVER, Part
from planner.window.window import Voyage, Window

_FIRST_MINUTES = 10 * 60
_FIRST_STEPS = 48
_LEAST_STEPS = 12
_MOST_STEPS = 20_000
_SPARE_MINUTES = 2 * 24 * 60
_FEW_CALLS = 4
_LEAST_BERTHS = 4
_FEW_ARCS = 30_000  # so few cost less than a second search would
_MOST_ARCS = 4_000_000
# For each second that a solve may take. Building the model and a first plan then takes less than half of the time.
_ARCS_PER_SECOND = 150_000
_LEGS_PER_SECOND = 6_000


@dataclass(frozen=True)
class Breadth:
    """`usual` is how many chances to berth are listed, from the first; the calls in `wide` get all of theirs."""

    usual: int
    most: int
    berths: int  # at most so many for each call, counting each mark and crane profile
    anchorages: int = NEVER
    wide: frozenset[str] = frozenset()

    @classmethod
    def first(cls, window: Window, stop: Stop, usual: int = 0, wide: Iterable[str] = ()) -> Self:
        """It depends on the stopping rule, not on the clock, so that runs repeat."""
        allowed = 1 + min(limit for limit in (stop.seconds, stop.work, 1e9) if limit is not None)
        chart = window.chart
        stays = [count_moorings(window, voyage) for voyage in window.voyages if _has_berth_to_find(voyage)]

        def legs() -> int:
            return max(1, 2 * (len(chart.ways) + anchorages) * sum(min(count, berths) for count in stays))

        def steps_within(arcs: float) -> int:
            return int(arcs / (1.25 * legs()))

        first, arcs = max(_FIRST_STEPS, chart.grid.steps(_FIRST_MINUTES)), min(_MOST_ARCS, _ARCS_PER_SECOND * allowed)
        needed = max((all_chances(window, voyage) for voyage in window.voyages), default=0)
        berths, anchorages = max(_LEAST_BERTHS, *stays, 0), len(chart.anchorages)
        while legs() > _LEGS_PER_SECOND * allowed or steps_within(arcs) < min(first, needed):
            if anchorages and berths > _LEAST_BERTHS:
                anchorages -= 1
            elif berths > _LEAST_BERTHS:
                berths -= 1 + berths // 10
            else:
                break
        most = min(max(_LEAST_STEPS, steps_within(arcs)), needed)
        if window.port.pilotage and window.port.pilotage.as_people:
            first *= 2  # a second search costs more here than the arcs do
        listed = {voyage.call.id for voyage in window.voyages}
        usual = min(max(usual, first, steps_within(_FEW_ARCS)), most)
        if most < min(needed, 1.5 * usual):
            usual = most  # so little more is not worth a second model
        return cls(usual, most, berths, anchorages, frozenset(listed.intersection(wide)))

    def steps_for(self, window: Window, voyage: Voyage) -> int:
        wide = voyage.call.id in self.wide
        return max(self.usual, min(all_chances(window, voyage), 8 * self.most)) if wide else self.usual

    def widened(self, window: Window, calls: Iterable[int]) -> Self | None:
        """A breadth that lists more for these calls, if there is one."""
        wide = self.wide.union(window.voyages[call].call.id for call in calls)
        if wide == self.wide:
            return None
        if len(wide) <= max(_FEW_CALLS, len(window.voyages) // 20):
            return replace(self, wide=wide)
        return replace(self, usual=min(2 * self.usual, self.most)) if self.usual < self.most else None

    def traded(self) -> Self | None:
        """As large, but with more times at fewer berths: a last resort for calls that find no place at all."""
        if self.berths < 2 * _LEAST_BERTHS:
            return None
        return replace(self, usual=2 * self.usual, most=2 * self.most, berths=self.berths // 2)


def _has_berth_to_find(voyage: Voyage) -> bool:
    return not voyage.past or voyage.past[-1].to_part == Part.INWARD_ANCHORAGE


def all_chances(window: Window, voyage: Voyage) -> int:
    """Enough steps to reach the call's latest times, and some more for a stay at anchor or in port beyond them."""
    terms = voyage.terms
    latest = terms.latest_departure if terms.latest_departure < NEVER else terms.latest_unberth
    ahead = latest - max(window.now, terms.eta)
    return min(_MOST_STEPS, max(ahead, window.chart.grid.steps(_SPARE_MINUTES)))
