"""The window as the solvers see it: arcs, the cells that they use, and the pilots who can work them."""

from collections import Counter
from collections.abc import Callable, Iterable
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from planner.arrays import Flags, Floats, Ints, ranges
from planner.network.arcs import Route
from planner.network.breadth import Breadth
from planner.network.footprints import ANCHORED, Footprints
from planner.network.gates import Gates
from planner.network.itinerary import Itinerary
from planner.network.legs import Kind, Leg
from planner.network.moorings import cranes_back, longest_handling
from planner.network.penalties import cost_unit, penalties_of
from planner.network.stacks import Stacks
from planner.network.tracks import Hands, Piloted, Place, Task, Tracks
from planner.network.wiring import wire
from planner.people.station import Station, groups_of
from planner.pilots.crews import Job, JobClass, crews_of, transfers_of
from planner.pilots.roster import Duty
from planner.window.grid import Move, Part
from planner.window.terms import Stay
from planner.window.window import Window

MOST_STEPS = 100_000
_LOOK_AHEAD_MINUTES = 18 * 24 * 60
_QUIET_JOBS_PER_WATCH = 6


class Column(NamedTuple):
    """One call's route, or a duty, with what it costs and uses. Penalties are in the cost."""

    call: int
    route: Route
    cost: float
    spans: tuple[tuple[int, int], ...]  # of cells: the first, and how many
    jobs: tuple[Job, ...]
    resumed: tuple[tuple[int, int], ...] = ()  # the spans of the stay that the vessel is already bound for
    frees: tuple[tuple[int, int], ...] = ()  # spans that it gives and does not take
    duty: Duty | None = None


class Model:
    def __init__(self, window: Window, breadth: Breadth, piloted: bool = True) -> None:
        self.window, self.breadth = window, breadth
        self.unit = cost_unit(window)
        self.penalties = penalties_of(window, self.unit)
        self.transfers = transfers_of(window)
        reach = _reach(window, breadth)
        pilotage = window.port.pilotage
        station = Station(window, reach) if pilotage and pilotage.as_people else None
        self.station = station if piloted else None
        self.standing_cost = self.station.standing_cost if self.station else 0.0
        crews = station.crews if station else crews_of(window, reach)
        self.gates = Gates(window, crews, reach)
        itineraries = (
            Itinerary(window, self.gates, self.penalties, index, breadth) for index in range(len(window.voyages))
        )
        self.legs = sorted((leg for each in itineraries for leg in each.legs()), key=lambda x: (x.part, x.from_stop))
        self.narrowed = {leg.call for leg in self.legs if leg.kind == Kind.BEYOND}
        self.steps = self._close_the_window()
        self.crews = [crew for crew in crews if crew.watch.start < self.steps and piloted]
        # The master counts the duties of each crew, and then of each group of crews.
        self.groups = groups_of(self.crews) if self.station else []
        mosts = [crew.most for crew in self.crews] + [sum(self.crews[n].most for n in group) for group in self.groups]
        self.most_duties = np.array(mosts, dtype=float)
        self.duty_costs = np.array([crew.cost for crew in self.crews] + [0] * len(self.groups), dtype=float)
        for leg in () if piloted else self.legs:
            leg.job_class = None

        self.tracks = Tracks()
        for berth in window.chart.berths:
            self.tracks.of(Place(berth), 1)
        for anchorage in window.chart.anchorages.values():
            self.tracks.of(Place(anchorage.id), anchorage.capacity)
        self.stacks = Stacks(window, self.tracks)
        own = Task if self.station else Piloted if self._watches_are_quiet() else None
        self._footprints = Footprints(window, self.tracks, self.stacks, own)
        self._uses, patterns = self._footprints.of(self.legs)
        self.tasks = self._footprints.tasks
        self.team_cell = self._hands("team", len(self.station.teams) if self.station else 0)
        self.crew_cell = self._hands("crews", -(-len(self.crews) // self.steps) if self.station else 0)
        self.classes = self.tracks.of_kind(JobClass)
        self.capacity = np.array(self.tracks.capacity)
        self.room = self.stacks.room(self.capacity, self.steps)
        self.bound_for: dict[int, set[int]] = {}  # the places' tracks, for each vessel in port
        for leg in self.legs:
            if leg.kind == Kind.RESUME:
                self.bound_for.setdefault(leg.call, set()).update(self._footprints.lying_on(leg, leg.target))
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
        kept[[self.tracks.of(Place(anchorage)) for anchorage in self.window.chart.anchorages]] = 1
        return prices * np.repeat(kept, self.steps)

    def sums(self, prices: Floats) -> Floats:
        """For each cell, the prices of its track's earlier cells added up."""
        sums = np.empty((len(self.capacity), self.steps))
        sums[:, 0] = 0
        np.cumsum(prices.reshape(sums.shape)[:, :-1], axis=1, out=sums[:, 1:])
        return self.stacks.spread(sums).ravel()

    def usage_from(self, sum_weights: Floats) -> Floats:
        """The transpose of `sums`. Each track's weights add up to nothing, as every stay that begins also ends."""
        usage: Floats = self.stacks.gather(-np.cumsum(sum_weights.reshape(-1, self.steps), axis=1))
        return usage.ravel()

    def usage(self, columns: Iterable[Column]) -> Floats:
        first, count = np.array([span for column in columns for span in column.spans], dtype=int).reshape(-1, 2).T
        return np.bincount(ranges(first, count), minlength=self.cells).astype(float)

    def column(self, route: Route) -> Column:
        if (known := self._columns.get(route)) is not None:
            return known
        arcs, steps = self.all_arcs, self.steps
        cost, arrival, spans, jobs, kind_before = 0.0, 0, [], [], Kind.MOVE
        resumed: list[tuple[int, int]] = []
        for arc in route:
            number, start = arcs.leg.item(arc), arcs.start.item(arc)
            leg = self.legs[number]
            cost += arcs.cost.item(arc)
            spans += [(track * steps + start + first, last - first) for track, first, last in self._uses[number]]
            if leg.part != Part.APPROACH:
                count = start + (leg.part in ANCHORED) - arrival
                stay = [(track * steps + arrival, count) for track in self._footprints.lying_on(leg, leg.origin)]
                spans += stay
                resumed = stay if kind_before == Kind.RESUME else resumed
            if leg.job_class:
                jobs.append(Job(start, leg.job_class, leg.call, leg.part))
            arrival, kind_before = start + leg.steps, leg.kind
        column = self._columns[route] = Column(leg.call, route, cost, tuple(spans), tuple(jobs), tuple(resumed))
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

    def moves(self, route: Route, resumed: bool = False) -> list[Move]:
        """The movements still to come, and with `resumed` the last past one as this route has it."""
        now, moves = self.window.now, []
        for leg, start in self.legs_of(route):
            if leg.kind == Kind.MOVE:
                times = now + start, now + start + leg.steps
                moves.append(
                    Move(leg.part, leg.to_part, leg.origin, leg.target, leg.channel, *times, None, leg.mooring)
                )
            elif leg.move and resumed:
                moves.append(leg.move)
        return moves

    def _hands(self, kind: str, tracks: int) -> int:
        """The first cell of so many new tracks."""
        first = len(self.tracks.keys) * self.steps
        for number in range(tracks):
            self.tracks.of(Hands(kind, number))
        return first

    def _close_the_window(self) -> int:
        held = [leg for leg in self.legs if leg.kind == Kind.HELD]
        ends = (int(leg.starts[-1]) + leg.steps + leg.handling for leg in self.legs if leg.kind != Kind.HELD)
        last = max(ends, default=0) + 1
        for leg in held:
            leg.starts[0] = last
        return last + max(self.window.chart.headway.values(), default=0) + 2

    def _watches_are_quiet(self) -> bool:
        """Whether it pays to follow each movement by itself, for the lifting rows."""
        voyages = self.window.voyages
        last_due = max((voyage.terms.sea_due for voyage in voyages), default=0) - self.window.now
        watches = len({crew.watch for crew in self.crews if crew.watch.start <= last_due})
        return 2 * len(voyages) <= _QUIET_JOBS_PER_WATCH * max(1, watches) and len(voyages) * self.steps <= 50_000

    def _tracks_that_may_overfill(self) -> Flags:
        bound_for = Counter(track for tracks in self.bound_for.values() for track in tracks)
        return np.array([bound_for[track] > capacity for track, capacity in enumerate(self.capacity)])


def _longest(window: Window, stay: Stay) -> int:
    """The longest handling time, with a wait for cranes that are out."""
    if stay.work is None:
        return stay.handling
    pause = max(cranes_back(window, stay.work), default=window.now) - window.now
    return pause + min(stay.work.crane_steps // stay.work.least + 1, longest_handling(window))


def _reach(window: Window, breadth: Breadth) -> int:
    """Steps for which tides, closures and watches are worked out."""
    ahead = 0
    for voyage in window.voyages:
        terms = voyage.terms
        longest = max((_longest(window, stay) for stay in terms.stays.values()), default=0)
        soonest = max(max(window.now, terms.earliest_entry, terms.earliest_berthing) + longest, terms.earliest_unberth)
        ahead = max(ahead, soonest - window.now + 2 * breadth.steps_for(window, voyage))
    return min(ahead, MOST_STEPS) + window.chart.grid.steps(_LOOK_AHEAD_MINUTES)
