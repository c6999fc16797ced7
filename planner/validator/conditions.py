"""The conditions that movements meet: the tide, closures, and the shifts of each day."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from dataclasses import dataclass
from datetime import UTC, date, datetime

from planner.events import Closure
from planner.port import Channel, Port, Shift, Terminal
from planner.snapshot import Snapshot
from planner.validator.grid import Grid


@dataclass(frozen=True, kw_only=True)
class Watch:
    """One day's run of a shift, in steps. Movements start from `opens` up to, but not at, `closes`."""

    shift: Shift
    start: datetime
    opens: int
    closes: int
    first_rest: int
    last_rest: int
    rest_steps: int
    pilots: int | None


class Conditions:
    def __init__(self, port: Port, snapshot: Snapshot, grid: Grid) -> None:
        self._port, self._grid, self._pilots = port, grid, snapshot.pilots
        self._seconds = [seconds for seconds, _ in snapshot.tide]
        self._heights_m = [height_m for _, height_m in snapshot.tide]
        self._closures: dict[str, list[tuple[int, int, Closure]]] = defaultdict(list)
        for closure in snapshot.closures:
            self._closures[closure.resource].append((grid.down(closure.since), grid.up(closure.until), closure))

    def closure(self, resource: str, begin: int, end: float) -> Closure | None:
        """A closure that overlaps the steps from `begin` up to, but not including, `end`."""
        spans = self._closures.get(resource, ())
        return next((closure for since, until, closure in spans if since < end and begin < until), None)

    def onsets(self, resource: str) -> list[int]:
        """The steps at which the resource's closures begin."""
        return [since for since, _, _ in self._closures.get(resource, ())]

    def cranes(self, terminal: Terminal, step: int) -> int:
        """How many of a terminal's cranes can work in a step."""
        closures = (closure for since, until, closure in self._closures.get(terminal.id, ()) if since <= step < until)
        return max(terminal.cranes - sum(closure.cranes or terminal.cranes for closure in closures), 0)

    def water_missing_m(self, channel: Channel, draught_m: float, entry: int) -> float:
        """By how much the water falls short at the worst moment of a transit; 0 if it never does."""
        if channel.depth_m is None:
            return 0
        begin = entry * self._grid.seconds
        end = begin + self._grid.steps(channel.transit_minutes) * self._grid.seconds
        # The curve is straight between points, so it is lowest at a point or at an end of the transit.
        inside = self._heights_m[bisect_left(self._seconds, begin) : bisect_right(self._seconds, end)]
        lowest_m = min(self._height_m(begin), self._height_m(end), *inside)
        missing_m = draught_m + channel.under_keel_m - channel.depth_m - lowest_m
        return missing_m if missing_m > 1e-9 else 0

    def watch(self, shift: Shift, day: date) -> Watch:
        grid = self._grid
        start = datetime.combine(day, shift.start, self._port.zone).astimezone(UTC)
        opens = grid.up(start)
        return Watch(
            shift=shift,
            start=start,
            opens=opens,
            closes=opens + grid.whole_steps(shift.minutes),
            first_rest=opens + grid.steps(shift.rest_earliest_minutes),
            last_rest=opens + grid.whole_steps(shift.rest_latest_minutes),
            rest_steps=grid.steps(shift.rest_minutes),
            pilots=self._pilots.get((shift.id, start), shift.pilots),
        )

    def _height_m(self, seconds: float) -> float:
        times, heights_m = self._seconds, self._heights_m
        if not times or not times[0] <= seconds <= times[-1]:
            return self._port.assumed_tide_m
        after = bisect_left(times, seconds)
        if times[after] == seconds:
            return heights_m[after]
        share = (seconds - times[after - 1]) / (times[after] - times[after - 1])
        return heights_m[after - 1] + share * (heights_m[after] - heights_m[after - 1])
