"""When a movement is possible at all, whatever the other calls do."""

import numpy as np

from planner.arrays import Flags, Floats
from planner.pilots.crews import Crew, JobClass
from planner.snapshot import Call
from planner.window.water import TOLERANCE_M, tide_needed_m
from planner.window.window import Window


class Gates:
    """Flags for each of the next `steps`."""

    def __init__(self, window: Window, crews: list[Crew], steps: int) -> None:
        self._window, self.crews, self.steps = window, crews, steps
        chart = window.chart
        self.lowest_m: dict[str, Floats] = {c: window.water.lowest_m(chart.transit[c], steps) for c in chart.channels}
        self._clear = {
            (channel, inbound, wide): self.open(channel)
            for channel in chart.channels
            for inbound in (True, False)
            for wide in (True, False)
        }
        self._piloted: dict[JobClass, Flags] = {}
        self._keep_clear_of_traffic_under_way()

    def open(self, channel: str) -> Flags:
        """Entries whose transit overlaps no closure."""
        flags = np.ones(self.steps, dtype=bool)
        for first, until in self._window.closures.get(channel, ()):
            self._shut(flags, first - self._window.chart.transit[channel] + 1, until)
        return flags

    def afloat(self, call: Call, channel: str) -> Flags:
        needed_m = tide_needed_m(self._window.chart.channels[channel], call.draught_m)
        return self.lowest_m[channel] >= needed_m - TOLERANCE_M

    def entries(self, call: Call, channel: str | None, inbound: bool) -> Flags:
        if channel is None:
            return np.ones(self.steps, dtype=bool)
        return self._clear[channel, inbound, self._window.chart.is_wide(call, channel)] & self.afloat(call, channel)

    def piloted(self, job_class: JobClass) -> Flags:
        """Starts in a watch that has pilots, and that leave room for the rest."""
        if job_class not in self._piloted:
            flags = np.full(self.steps, self._window.port.pilotage is None)
            for watch in {crew.watch for crew in self.crews if not job_class.barred & crew.post.licence}:
                before_rest = watch.start, min(watch.end, watch.rest_latest - job_class.steps + 1)
                for first, until in before_rest, (watch.rest_earliest + watch.rest, watch.end):
                    flags[max(0, first) : max(0, until)] = True
            self._piloted[job_class] = flags
        return self._piloted[job_class]

    def _shut(self, flags: Flags, first: int, until: int) -> None:
        now = self._window.now
        flags[max(0, first - now) : max(0, until - now)] = False

    def _keep_clear_of_traffic_under_way(self) -> None:
        chart = self._window.chart
        for voyage in self._window.everyone:
            for move in voyage.past:
                if move.channel is None or move.channel not in chart.channels:
                    continue
                entry, headway, transit = chart.entry(move), chart.headway[move.channel], chart.transit[move.channel]
                for wide in (True, False) if headway else ():
                    self._shut(self._clear[move.channel, move.inbound, wide], entry - headway + 1, entry + headway)
                if chart.is_wide(voyage.call, move.channel):
                    self._shut(self._clear[move.channel, not move.inbound, True], entry - transit + 1, entry + transit)
