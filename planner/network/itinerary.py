"""The legs that one call's route can be made of, from where the vessel is to the sea."""

import numpy as np

from planner.arrays import Flags, Floats, Ints
from planner.fields import SEA
from planner.network.breadth import Breadth, all_chances
from planner.network.gates import Gates
from planner.network.legs import Kind, Leg
from planner.network.moorings import cranes_back, resumed_moorings
from planner.network.penalties import Penalties
from planner.network.shortlist import Shortlist
from planner.network.tariff import Tariff
from planner.pilots.crews import JobClass, barred_licences
from planner.window.grid import NEVER, Mooring, Move, Part
from planner.window.water import TOLERANCE_M, tide_needed_m
from planner.window.window import Window
from planner.window.work import length

# A vessel at anchor is offered berths for at least two tides after the first that could take it.
_PATIENCE_MINUTES = 26 * 60
_WHOLE_BERTH = Mooring()
_Spot = tuple[str, Mooring]  # a place, and the mooring there without its profile


class Itinerary:
    def __init__(self, window: Window, gates: Gates, penalties: Penalties, index: int, breadth: Breadth) -> None:
        self._window, self._chart, self._gates, self._penalties = window, window.chart, gates, penalties
        self._index, self._now, self._voyage = index, window.now, window.voyages[index]
        self._breadth = breadth.steps_for(window, self._voyage)
        self._call, self._terms = self._voyage.call, self._voyage.terms
        self._tariff = Tariff(window, self._voyage, penalties)
        self._barred = barred_licences(window.port, self._call)
        self._in_port = bool(self._voyage.past)
        # A vessel that could wait outside seldom waits as long again to leave.
        whole = self._in_port or self._breadth >= all_chances(window, self._voyage)
        self._breadth_out = self._breadth * (3 if whole else 1) // 2
        self._patience = self._chart.grid.steps(_PATIENCE_MINUTES)
        self._entries = {
            (way, inbound): gates.entries(self._call, way, inbound)
            for way in self._chart.ways
            for inbound in (True, False)
        }
        self._open = {
            inbound: np.flatnonzero(np.logical_or.reduce([self._entries[way, inbound] for way in self._chart.ways]))
            for inbound in (True, False)
        }
        self._shortlist = Shortlist(window, index, breadth, self._tariff)
        self._anchorages, self._lacks_anchorages = self._shortlist.anchorages()
        self._timetables: dict[tuple[Part, Part, str | None, int, int, int], tuple[Ints, Floats]] = {}
        self._arrivals: dict[Part, dict[_Spot, tuple[int, int]]] = {part: {} for part in Part}
        self._legs: list[Leg] = []

    def legs(self) -> list[Leg]:
        if self._lacks_anchorages:
            self._end(Kind.BEYOND, Part.APPROACH, SEA, 0, self._shortlist.least_cost(self._terms.stays))
        if self._in_port:
            self._resume()
        else:
            self._end(Kind.UNSERVED, Part.APPROACH, SEA, 0, self._call.unserved_cost)
        if self._terms.stays:
            self._come_in()
        for anchorage, _ in self._arrivals[Part.INWARD_ANCHORAGE]:
            self._hold(Part.INWARD_ANCHORAGE, anchorage, 1.25)
        self._unberth()
        self._weigh_anchor()
        self._tariff.charge_for_thawing(self._legs)
        self._tariff.charge_for_unpinning(self._legs)
        return self._legs

    def _resume(self) -> None:
        last = self._voyage.past[-1]
        moves = [last]
        if self._voyage.undirected and self._terms.stays:
            places = [(Part.BERTH, berth) for berth in self._terms.stays]
            places += [(Part.INWARD_ANCHORAGE, anchorage) for anchorage in self._anchorages]
            moves = [
                last._replace(to_part=part, target=place, end=last.start + self._chart.passage(place, last.channel))
                for part, place in places
            ]
            moves = [move if move.target == last.target else move._replace(mooring=_WHOLE_BERTH) for move in moves]
        for move in moves:
            moorings, unlisted = [move.mooring], None
            if move.to_part == Part.BERTH:
                moorings, unlisted = resumed_moorings(self._window, self._voyage, move, self._breadth)
            for mooring in moorings:
                self._resume_with(move._replace(mooring=mooring), may_avoid_closures=len(moves) > 1)
            if unlisted is not None:
                stay, charges = self._terms.stays[move.target], self._terms.charges([move])
                cost = charges.waiting + stay.cost + stay.rate * (unlisted - stay.handling)
                ready = max(0, move.end - self._now + unlisted)
                self._end(Kind.BEYOND, Part.APPROACH, SEA, 0, cost + self._tariff.least_to_sea(Part.BERTH, ready))

    def _resume_with(self, move: Move, may_avoid_closures: bool) -> None:
        arrival, charges = move.end - self._now, self._terms.charges([move])
        once = _once(0, charges.waiting + charges.lateness + charges.handling)
        leg = Leg(Kind.RESUME, self._index, Part.APPROACH, move.to_part, SEA, move.target, *once, move=move)
        leg.steps = max(0, arrival)
        if move.to_part == Part.BERTH:
            leg.mooring = move.mooring
            leg.handling = max(0, arrival + self._terms.stays[move.target].steps_of(move.mooring) - leg.steps)
        closures = self._window.closures.get(move.target, ())
        if may_avoid_closures and any(first <= move.end + leg.handling and move.end < end for first, end in closures):
            leg.costs[0] += self._penalties.held
        self._add(leg)

    def _come_in(self) -> None:
        terms, chart, now = self._terms, self._chart, self._now
        if self._in_port and not self._arrivals[Part.INWARD_ANCHORAGE]:
            return
        shortest = min(stay.handling for stay in terms.stays.values())
        passages = [chart.passage(berth, way) for berth in terms.stays for way in chart.ways]
        latest_unberth = min(terms.latest_unberth, terms.latest_departure) - now
        latest = min(terms.latest_berthing - now, latest_unberth - shortest)
        first_entry, last_entry = max(0, terms.earliest_entry - now), terms.latest_entry - now
        earliest = terms.earliest_berthing - now
        if self._in_port:
            soonest = max(earliest, *(first for first, _ in self._arrivals[Part.INWARD_ANCHORAGE].values()))
            reopened = min(self._reopened(berth) for berth in terms.stays)
            horizon, latest = max(soonest, reopened) + self._patience + self._breadth, NEVER
        else:
            if not self._anchorages:
                latest = min(latest, last_entry + max(passages))
            wanted = max(first_entry, earliest - min(passages))
            horizon = self._chance(True, wanted, self._breadth + self._slow_steaming(wanted)) + max(passages)
        horizon = self._within_reach(max(horizon, self._published(Part.BERTH, "end"), self._tariff.pinned_berthing))
        if horizon < latest and (self._in_port or self._floats_from(first_entry)):
            cost = self._shortlist.least_cost(terms.stays, horizon + 1) + self._tariff.unpinned_if_later()
            self._end(Kind.BEYOND, Part.APPROACH, SEA, 0, cost)
        latest, (berths, thinned) = min(latest, horizon), self._shortlist.moorings()
        if thinned:
            self._end(Kind.BEYOND, Part.APPROACH, SEA, 0, self._shortlist.least_cost(thinned))
        for way in () if self._in_port else chart.ways:
            for berth, mooring in berths:
                steps = chart.passage(berth, way)
                first, last = max(first_entry, earliest - steps), min(last_entry, latest - steps)
                self._move(Part.APPROACH, Part.BERTH, SEA, berth, way, steps, first, last, mooring)
            for anchorage in self._anchorages:
                steps = chart.passage(anchorage, way)
                last = min(last_entry, latest - steps)
                self._move(Part.APPROACH, Part.INWARD_ANCHORAGE, SEA, anchorage, way, steps, first_entry, last)
        for (anchorage, _), (ready, _) in self._arrivals[Part.INWARD_ANCHORAGE].items():
            for berth, mooring in berths:
                if (shift := chart.shifting(anchorage, berth)) is not None:
                    first, last = max(ready, earliest - shift), latest - shift
                    self._move(Part.INWARD_ANCHORAGE, Part.BERTH, anchorage, berth, None, shift, first, last, mooring)

    def _slow_steaming(self, since: int) -> int:
        """Steps for which a later entry goes on saving more fuel than the wait costs."""
        terms = self._terms
        if not terms.approach or not terms.fuel_rate:
            return 0
        entries = np.arange(self._now + since, max(self._now + since, terms.latest_entry) + 1)
        return int(np.argmin(terms.fuel_costs(entries) + terms.wait_rate * entries))

    def _unberth(self) -> None:
        terms, chart, now = self._terms, self._chart, self._now
        stops = self._arrivals[Part.BERTH]
        if not stops:
            return
        if not terms.handling_is_known:
            for berth, mooring in stops:
                self._hold(Part.BERTH, berth, 1, mooring)
            return
        latest = NEVER if self._in_port else min(terms.latest_unberth, terms.latest_departure) - now
        last_ready = max(terms.earliest_unberth - now, *(last for _, last in stops.values()))
        horizon = self._chance(False, last_ready, self._breadth_out)
        horizon = self._within_reach(max(horizon, self._published(Part.BERTH, "start")))
        goes_later = horizon < latest and self._floats_from(horizon)
        least = self._tariff.least_to_sea(Part.BERTH, horizon + 1) if goes_later else 0
        for (berth, mooring), (ready, _) in stops.items():
            self._hold(Part.BERTH, berth, 1.1 if mooring.stalled else 1, mooring)
            if mooring.stalled:
                continue
            first, last = max(ready, terms.earliest_unberth - now), min(latest, horizon)
            for way in chart.ways:
                steps = chart.passage(berth, way)
                last_exit = min(last, self._last_exit(steps))
                self._move(Part.BERTH, Part.GONE, berth, SEA, way, steps, first, last_exit, mooring)
            for anchorage in self._anchorages:
                if (shift := chart.shifting(anchorage, berth)) is not None:
                    self._move(Part.BERTH, Part.OUTWARD_ANCHORAGE, berth, anchorage, None, shift, first, last, mooring)
            if goes_later:
                self._end(Kind.BEYOND, Part.BERTH, berth, horizon + 1, least, mooring)

    def _weigh_anchor(self) -> None:
        for (anchorage, _), (ready, last_ready) in self._arrivals[Part.OUTWARD_ANCHORAGE].items():
            horizon = self._chance(False, last_ready, self._breadth_out)
            horizon = self._within_reach(max(horizon, self._published(Part.OUTWARD_ANCHORAGE, "start")))
            for way in self._chart.ways:
                steps = self._chart.passage(anchorage, way)
                last = min(horizon, self._last_exit(steps))
                self._move(Part.OUTWARD_ANCHORAGE, Part.GONE, anchorage, SEA, way, steps, ready, last)
            self._hold(Part.OUTWARD_ANCHORAGE, anchorage, 1)
            if horizon < self._last_exit(0) and self._floats_from(horizon):
                self._end(
                    Kind.BEYOND,
                    Part.OUTWARD_ANCHORAGE,
                    anchorage,
                    horizon + 1,
                    self._tariff.least_to_sea(Part.OUTWARD_ANCHORAGE, horizon + 1),
                )

    def _move(
        self,
        part: Part,
        to_part: Part,
        origin: str,
        target: str,
        way: str | None,
        steps: int,
        first: int,
        last: int,
        mooring: Mooring = _WHOLE_BERTH,
    ) -> None:
        job_class = JobClass(int(part == Part.APPROACH), int(to_part == Part.GONE), steps, self._barred)
        if to_part == Part.BERTH and mooring.profile and not self._in_port:
            last = min(last, self._terms.latest_unberth - self._now - steps - length(mooring.profile))
        key = part, to_part, way, steps, first, last
        if key not in self._timetables:
            starts = first + np.flatnonzero(self._possible(job_class, way, first, max(first, last + 1)))
            self._timetables[key] = starts, self._tariff.costs(part, to_part, starts, steps)
        starts, costs = self._timetables[key]
        if not len(starts):
            return
        handling = 0
        if to_part == Part.BERTH:
            stay = self._terms.stays[target]
            handling, cost = stay.steps_of(mooring), stay.cost_of(mooring)
            if self._voyage.changes_berth(target, mooring):
                cost += self._window.port.planning.berth_change_cost
            costs = costs + cost
        leg = Leg(Kind.MOVE, self._index, part, to_part, origin, target, starts, costs, way, steps, handling)
        leg.job_class, leg.mooring = job_class if self._window.port.pilotage else None, mooring
        self._add(leg)

    def _possible(self, job_class: JobClass, way: str | None, first: int, until: int) -> Flags:
        flags = self._gates.piloted(job_class)[first:until]
        if way is None:
            return flags
        lead = 0 if job_class.from_side else job_class.steps - self._chart.transit[way]
        return flags & self._entries[way, bool(job_class.from_side)][first + lead : first + lead + len(flags)]

    def _hold(self, part: Part, place: str, weight: float, mooring: Mooring = _WHOLE_BERTH) -> None:
        if self._in_port:
            self._end(Kind.HELD, part, place, NEVER, self._penalties.held * weight, mooring)

    def _end(
        self, kind: Kind, part: Part, origin: str, start: int, cost: float, mooring: Mooring = _WHOLE_BERTH
    ) -> None:
        self._legs.append(Leg(kind, self._index, part, Part.GONE, origin, SEA, *_once(start, cost), mooring=mooring))

    def _add(self, leg: Leg) -> None:
        self._legs.append(leg)
        mooring = leg.mooring if leg.to_part == Part.BERTH else _WHOLE_BERTH
        spot = leg.target, mooring._replace(profile=()) if mooring.profile else mooring
        first_ready, last_ready = (leg.starts.item(end) + leg.steps + leg.handling for end in (0, -1))
        first, last = self._arrivals[leg.to_part].get(spot, (first_ready, last_ready))
        self._arrivals[leg.to_part][spot] = min(first, first_ready), max(last, last_ready)

    def _chance(self, inbound: bool, since: int, count: int) -> int:
        """About the `count`th step from `since` at which a channel is passable: one to three times `count` ahead."""
        chances = self._open[inbound]
        chances = chances[np.searchsorted(chances, since) :][: count + 1]
        if not len(chances):
            return since + count
        return int(np.clip(chances[-1], chances[0] + count, chances[0] + 3 * count))

    def _within_reach(self, step: int) -> int:
        return min(step, self._gates.steps - self._chart.grid.steps(3 * 24 * 60))

    def _last_exit(self, steps: int) -> int:
        return NEVER if self._in_port else self._terms.latest_departure - self._now - steps

    def _floats_from(self, step: int) -> bool:
        highest_m = self._window.water.highest_from_m(self._now + step) + TOLERANCE_M
        needs = (tide_needed_m(channel, self._call.draught_m) for channel in self._chart.channels.values())
        return min(needs, default=-np.inf) <= highest_m

    def _reopened(self, berth: str) -> int:
        work, closures = self._terms.stays[berth].work, self._window.closures.get(berth, ())
        ends = [*(until for _, until in closures), *(cranes_back(self._window, work) if work else ())]
        return max(ends, default=self._now) - self._now

    def _published(self, part: Part, edge: str) -> int:
        """When the last plan reached `part` (its "end") or left it (its "start")."""
        for move in self._voyage.published.values():
            if (move.to_part if edge == "end" else move.part) == part:
                return (move.end if edge == "end" else move.start) - self._now
        return 0


def _once(start: int, cost: float) -> tuple[Ints, Floats]:
    return np.array([start]), np.array([float(cost)])
