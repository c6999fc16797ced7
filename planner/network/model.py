"""The window as the solvers see it: arcs, the cells that they use, and the pilots who can work them."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from planner.arrays import Flags, Floats, Ints, ranges
from planner.network.arcs import Route
from planner.network.breadth import Breadth
from planner.network.gates import Gates
from planner.network.itinerary import Itinerary
from planner.network.legs import Kind, Leg
from planner.network.penalties import cost_unit, penalties_of
from planner.network.tracks import Lane, Piloted, Place, Tracks, Use, WideEntry
from planner.network.wiring import Pattern, wire
from planner.pilots.crews import Job, JobClass, crews_of, transfers_of
from planner.window.grid import Move, Part
from planner.window.window import Window

MOST_STEPS = 100_000
_LOOK_AHEAD_MINUTES = 18 * 24 * 60
_QUIET_JOBS_PER_WATCH = 6
_ANCHORED = (Part.INWARD_ANCHORAGE, Part.OUTWARD_ANCHORAGE)


class Column(NamedTuple):
    """One call's route, with what it costs and uses. Penalties are in the cost."""

    call: int
    route: Route
    cost: float
    spans: tuple[tuple[int, int], ...]  # of cells: the first, and how many
    jobs: tuple[Job, ...]
    resumed: tuple[int, int] | None = None  # the span of the stay that the vessel is already bound for


class Model:
    def __init__(self, window: Window, breadth: Breadth, piloted: bool = True) -> None:
        self.window, self.breadth = window, breadth
        self.unit = cost_unit(window)
        self.penalties = penalties_of(window, self.unit)
        self.transfers = transfers_of(window)
        reach = _reach(window, breadth)
        crews = crews_of(window, reach)
        self.gates = Gates(window, crews, reach)
        itineraries = (
            Itinerary(window, self.gates, self.penalties, index, breadth) for index in range(len(window.voyages))
        )
        self.legs = sorted(
            (leg for each in itineraries for leg in each.legs()), key=lambda x: (x.part, x.call, x.origin)
        )
        self.narrowed = {leg.call for leg in self.legs if leg.kind == Kind.BEYOND}
        self.steps = self._close_the_window()
        self.crews = [crew for crew in crews if crew.watch.start < self.steps and piloted]
        for leg in () if piloted else self.legs:
            leg.job_class = None

        self._quiet = self._watches_are_quiet()
        self.tracks = Tracks()
        for berth in window.chart.berths:
            self.tracks.of(Place(berth), 1)
        for anchorage in window.chart.anchorages.values():
            self.tracks.of(Place(anchorage.id), anchorage.capacity)
        self._uses: list[tuple[Use, ...]] = []
        patterns = self._patterns()
        self.classes = {key: track for key, track in self.tracks.index.items() if isinstance(key, JobClass)}
        self.capacity = np.array(self.tracks.capacity)
        self.bound_for: dict[int, list[int | None]] = {}  # the places' tracks, for each vessel in port
        for leg in self.legs:
            if leg.kind == Kind.RESUME:
                self.bound_for.setdefault(leg.call, []).append(self._place(leg.target))
        self.soft = self._tracks_that_may_overfill()
        self.cells = len(self.capacity) * self.steps
        self.all_arcs = wire(window, self.legs, patterns, len(self.capacity), self.steps)
        self.listed = self.legs_where(lambda leg: leg.kind != Kind.BEYOND)
        self.listed_arcs = self.all_arcs.keep(np.flatnonzero(self.listed)) if self.narrowed else self.all_arcs
        self.work = 2e-3 + 2e-5 * len(self.legs) + 1.5e-7 * len(self.all_arcs)
        self._columns: dict[Route, Column] = {}

    def legs_where(self, wanted: Callable[[Leg], bool]) -> Flags:
        """A flag for each of all the arcs."""
        return np.array([wanted(leg) for leg in self.legs], dtype=bool)[self.all_arcs.leg]

    def at_anchorages(self, prices: Floats) -> Floats:
        """These prices on the anchorages' cells, and none elsewhere."""
        kept = np.zeros(len(self.capacity))
        kept[[self.tracks.index[Place(anchorage)] for anchorage in self.window.chart.anchorages]] = 1
        return prices * np.repeat(kept, self.steps)

    def sums(self, prices: Floats) -> Floats:
        """For each cell, the prices of its track's earlier cells added up."""
        sums = np.empty((len(self.capacity), self.steps))
        sums[:, 0] = 0
        np.cumsum(prices.reshape(sums.shape)[:, :-1], axis=1, out=sums[:, 1:])
        return sums.ravel()

    def usage_from(self, sum_weights: Floats) -> Floats:
        """The transpose of `sums`. Each track's weights add up to nothing, as every stay that begins also ends."""
        usage: Floats = -np.cumsum(sum_weights.reshape(-1, self.steps), axis=1).ravel()
        return usage

    def usage(self, columns: Iterable[Column]) -> Floats:
        first, count = np.array([span for column in columns for span in column.spans], dtype=int).reshape(-1, 2).T
        return np.bincount(ranges(first, count), minlength=self.cells).astype(float)

    def column(self, route: Route) -> Column:
        if (known := self._columns.get(route)) is not None:
            return known
        arcs, steps = self.all_arcs, self.steps
        cost, arrival, spans, jobs, resumed, kind_before = 0.0, 0, [], [], None, Kind.MOVE
        for arc in route:
            number, start = arcs.leg.item(arc), arcs.start.item(arc)
            leg = self.legs[number]
            cost += arcs.cost.item(arc)
            spans += [(track * steps + start + first, last - first) for track, first, last in self._uses[number]]
            if leg.part != Part.APPROACH and (track := self._place(leg.origin)) is not None:
                spans.append((track * steps + arrival, start + (leg.part in _ANCHORED) - arrival))
                resumed = spans[-1] if kind_before == Kind.RESUME else resumed
            if leg.job_class:
                jobs.append(Job(start, leg.job_class, leg.call, leg.part))
            arrival, kind_before = start + leg.steps, leg.kind
        column = self._columns[route] = Column(leg.call, route, cost, tuple(spans), tuple(jobs), resumed)
        return column

    def arc_of(self, leg: int, start: int) -> int | None:
        starts = self.legs[leg].starts
        rank = int(starts.searchsorted(start))
        found = rank < len(starts) and starts[rank] == start
        return self._arc_by_leg.item(self._first_of_leg[leg] + rank) if found else None

    @cached_property
    def _arc_by_leg(self) -> Ints:
        return np.argsort(self.all_arcs.leg, kind="stable")

    @cached_property
    def _first_of_leg(self) -> list[int]:
        return list(accumulate((len(leg.starts) for leg in self.legs), initial=0))

    def legs_of(self, route: Route) -> list[tuple[Leg, int]]:
        return [(self.legs[self.all_arcs.leg.item(arc)], self.all_arcs.start.item(arc)) for arc in route]

    def moves(self, route: Route) -> list[Move]:
        """The movements still to come."""
        now = self.window.now
        return [
            Move(leg.part, leg.to_part, leg.origin, leg.target, leg.channel, now + start, now + start + leg.steps)
            for leg, start in self.legs_of(route)
            if leg.kind == Kind.MOVE
        ]

    def _place(self, place: str) -> int | None:
        return self.tracks.index.get(Place(place))

    def _close_the_window(self) -> int:
        held = [leg for leg in self.legs if leg.kind == Kind.HELD]
        ends = (int(leg.starts[-1]) + leg.steps + leg.handling for leg in self.legs if leg.kind != Kind.HELD)
        last = max(ends, default=0) + 1
        for leg in held:
            leg.starts[0] = last
        return last + max(self.window.chart.headway.values(), default=0) + 2

    def _patterns(self) -> tuple[list[Pattern], list[Pattern]]:
        """What each leg is priced on: the part that it shares with other calls' legs, and the part that is its own."""
        shared: dict[tuple[object, ...], tuple[tuple[Use, ...], Pattern]] = {}
        own: dict[tuple[object, ...], tuple[tuple[Use, ...], Pattern]] = {}
        patterns: tuple[list[Pattern], list[Pattern]] = [], []
        for leg in self.legs:
            key = leg.part, leg.to_part, leg.origin, leg.target, leg.channel, leg.steps, leg.job_class
            if key not in shared:
                uses = self._shared_uses(leg)
                shared[key] = uses, _pattern(uses) + self._stay_terms(leg)
            own_key = leg.call, leg.part, leg.kind, leg.channel, leg.steps
            if own_key not in own:
                uses = self._own_uses(leg)
                own[own_key] = uses, _pattern(uses)
            self._uses.append(shared[key][0] + own[own_key][0])
            patterns[0].append(shared[key][1])
            patterns[1].append(own[own_key][1])
        return patterns

    def entry_offset(self, leg: Leg) -> int:
        """From a movement's start to its entry to the channel."""
        return 0 if leg.part == Part.APPROACH else leg.steps - self.window.chart.transit[leg.channel]

    def _shared_uses(self, leg: Leg) -> tuple[Use, ...]:
        uses = [Use(self.tracks.of(leg.job_class), 0, 1)] if leg.job_class else []
        if leg.channel and (headway := self.window.chart.headway[leg.channel]):
            entry = self.entry_offset(leg)
            uses.append(Use(self.tracks.of(Lane(leg.channel, leg.part == Part.APPROACH), 1), entry, entry + headway))
        return tuple(uses)

    def _own_uses(self, leg: Leg) -> tuple[Use, ...]:
        call = self.window.voyages[leg.call].call
        uses = [Use(self.tracks.of(Piloted(call.id, leg.part)), 0, 1)] if leg.job_class and self._quiet else []
        if leg.channel is not None and self.window.chart.is_wide(call, leg.channel):
            entry = self.entry_offset(leg)
            keys = (WideEntry(leg.channel, leg.part == Part.APPROACH, name) for name in (None, call.id))
            uses += [Use(self.tracks.of(key), entry, entry + 1) for key in keys]
        return tuple(uses)

    def _watches_are_quiet(self) -> bool:
        """Whether it pays to follow each movement by itself, for the lifting rows."""
        voyages = self.window.voyages
        last_due = max((voyage.terms.sea_due for voyage in voyages), default=0) - self.window.now
        watches = len({crew.watch for crew in self.crews if crew.watch.start <= last_due})
        return 2 * len(voyages) <= _QUIET_JOBS_PER_WATCH * max(1, watches) and len(voyages) * self.steps <= 50_000

    def _stay_terms(self, leg: Leg) -> Pattern:
        terms = []
        if leg.part != Part.APPROACH and (track := self._place(leg.origin)) is not None:
            terms.append((track, int(leg.part in _ANCHORED), 1))
        if leg.to_part != Part.GONE and (track := self._place(leg.target)) is not None:
            terms.append((track, leg.steps, -1))
        return tuple(terms)

    def _tracks_that_may_overfill(self) -> Flags:
        bound_for = Counter(track for tracks in self.bound_for.values() for track in tracks)
        return np.array([bound_for[track] > capacity for track, capacity in enumerate(self.capacity)])


def _pattern(uses: Sequence[Use]) -> Pattern:
    return tuple(term for track, first, last in uses for term in ((track, first, -1), (track, last, 1)))


def _reach(window: Window, breadth: Breadth) -> int:
    """Steps for which tides, closures and watches are worked out."""
    ahead = 0
    for voyage in window.voyages:
        terms = voyage.terms
        longest = max((stay.handling for stay in terms.stays.values()), default=0)
        soonest = max(max(window.now, terms.eta, terms.earliest_berthing) + longest, terms.earliest_unberth)
        ahead = max(ahead, soonest - window.now + 2 * breadth.steps_for(window, voyage))
    return min(ahead, MOST_STEPS) + window.chart.grid.steps(_LOOK_AHEAD_MINUTES)
