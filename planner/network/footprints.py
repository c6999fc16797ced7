"""The cells that each leg uses, and the pattern of running sums that prices them."""

from collections.abc import Sequence

from planner.network.legs import Kind, Leg
from planner.network.stacks import Stacks
from planner.network.tracks import Lane, Piloted, Place, Task, Tracks, Use, WideEntry
from planner.network.wiring import Pattern
from planner.pilots.crews import Job
from planner.window.chart import Chart
from planner.window.grid import Part
from planner.window.quays import taken
from planner.window.window import Window

ANCHORED = (Part.INWARD_ANCHORAGE, Part.OUTWARD_ANCHORAGE)
_Footprint = tuple[tuple[Use, ...], Pattern]


class Footprints:
    def __init__(self, window: Window, tracks: Tracks, stacks: Stacks, own: type[Piloted | Task] | None) -> None:
        """`own` is the kind of track that each piloted movement has to itself, if any."""
        self._window, self._tracks, self._stacks, self._own = window, tracks, stacks, own
        self.tasks: dict[int, Job] = {}  # by track, as if starting at step 0
        self._whole = {key.place: range(track, track + 1) for key, track in tracks.of_kind(Place).items()}

    def of(self, legs: Sequence[Leg]) -> tuple[list[tuple[Use, ...]], list[list[Pattern]]]:
        """Each leg's uses besides its stays, and three patterns: for its places, for its call, and for its cranes.

        Legs that are alike in one of these share its terms, which keeps pricing small.
        """
        known: dict[tuple[object, ...], _Footprint] = {}
        uses: list[tuple[Use, ...]] = []
        patterns: list[list[Pattern]] = [[], [], []]
        for leg in legs:
            mark, profile, _ = leg.mooring
            spot = None if mark is None else (mark, leg.call)
            place_key = leg.part, leg.to_part, leg.origin, leg.target, leg.channel, leg.steps, leg.job_class, spot
            call_key = leg.call, leg.part, leg.to_part == Part.GONE, leg.kind, leg.channel, leg.steps
            if place_key not in known:
                known[place_key] = self._of_places(leg)
            if call_key not in known:
                known[call_key] = self._of_call(leg)
            places, call, cranes = known[place_key], known[call_key], _NOTHING
            if profile:
                if (crane_key := (leg.target, leg.steps, profile, leg.move and leg.move.end)) not in known:
                    known[crane_key] = self._of_cranes(leg)
                cranes = known[crane_key]
            uses.append(places[0] + call[0] + cranes[0])
            patterns[0].append(places[1])
            patterns[1].append(call[1])
            patterns[2].append(cranes[1])
        return uses, patterns

    def lying_on(self, leg: Leg, place: str) -> range:
        """The tracks that the vessel takes at one end of the leg: none at a place that has left the port file."""
        if place in self._stacks.quays and leg.mooring.mark is not None:
            first = self._stacks.quays[place].start + leg.mooring.mark
            return range(first, first + taken(self._window.chart.berths[place], self._window.voyages[leg.call].call))
        return self._whole.get(place, range(0))

    def _of_places(self, leg: Leg) -> _Footprint:
        chart = self._window.chart
        uses = [Use(self._tracks.of(leg.job_class), 0, 1)] if leg.job_class else []
        if leg.channel and (headway := chart.headway[leg.channel]):
            entry = entry_offset(chart, leg)
            uses.append(Use(self._tracks.of(Lane(leg.channel, leg.part == Part.APPROACH), 1), entry, entry + headway))
        pattern = _pattern(uses)
        if leg.part != Part.APPROACH:
            pattern += self._stay_terms(leg, leg.origin, int(leg.part in ANCHORED), 1)
        if leg.to_part != Part.GONE:
            pattern += self._stay_terms(leg, leg.target, leg.steps, -1)
        return tuple(uses), pattern

    def _stay_terms(self, leg: Leg, place: str, offset: int, sign: int) -> Pattern:
        tracks = self.lying_on(leg, place)
        terms = [(tracks[-1], offset, sign)] if tracks else []
        if place in self._stacks.quays and leg.mooring.mark:
            terms.append((tracks[0] - 1, offset, -sign))
        return tuple(terms)

    def _of_call(self, leg: Leg) -> _Footprint:
        chart, call = self._window.chart, self._window.voyages[leg.call].call
        uses = []
        if leg.job_class and self._own is Piloted:
            uses.append(Use(self._tracks.of(Piloted(call.id, leg.part)), 0, 1))
        elif leg.job_class and self._own is Task:
            track = self._tracks.of(Task(call.id, int(leg.part), leg.job_class.to_side, leg.steps))
            self.tasks[track] = Job(0, leg.job_class, leg.call, leg.part)
            uses.append(Use(track, 0, 1))
        if leg.channel is not None and chart.is_wide(call, leg.channel):
            entry = entry_offset(chart, leg)
            keys = (WideEntry(leg.channel, leg.part == Part.APPROACH, name) for name in (None, call.id))
            uses += [Use(self._tracks.of(key), entry, entry + 1) for key in keys]
        return tuple(uses), _pattern(uses)

    def _of_cranes(self, leg: Leg) -> _Footprint:
        terminal, uses, gangs = self._window.chart.terminals[leg.target].id, [], []
        reached = leg.move.end - self._window.now if leg.kind == Kind.RESUME and leg.move else leg.steps
        for steps, cranes in leg.mooring.profile:
            first, reached = max(0, reached), reached + steps
            if cranes and first < reached:
                uses += [Use(self._stacks.stocks[terminal], first, reached)] * cranes
                gangs.append(Use(self._stacks.gang(terminal, cranes), first, reached))
        return tuple(uses), _pattern(gangs)


_NOTHING: _Footprint = ((), ())


def entry_offset(chart: Chart, leg: Leg) -> int:
    """From a movement's start to its entry to the channel."""
    return 0 if leg.part == Part.APPROACH else leg.steps - chart.transit[leg.channel]


def _pattern(uses: Sequence[Use]) -> Pattern:
    return tuple(term for track, first, last in uses for term in ((track, first, -1), (track, last, 1)))
