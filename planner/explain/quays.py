"""When a continuous quay has no stretch for a vessel, and which vessels leave it none."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from planner.explain.scene import NEVER, Scene, Stay
from planner.explain.spans import Block, Why
from planner.explain.words import listed, stretch
from planner.port import Berth
from planner.snapshot import Call

_SLACK = 1e-9


class _Neighbour(NamedTuple):
    stay: Stay
    first: int  # segments
    stop: int


class Quay:
    """One quay as one call finds it, with every other call as planned."""

    def __init__(self, scene: Scene, call: Call, berth: Berth) -> None:
        assert berth.segment_m and berth.length_m
        self._scene, self._id, self._segment_m, self._length_m = scene, berth.id, berth.segment_m, berth.length_m
        self._count = math.floor(berth.length_m / berth.segment_m + _SLACK)
        need_m = call.length_m + berth.clearance_m if call.length_m else berth.length_m
        self._width = min(math.ceil(need_m / berth.segment_m - _SLACK), self._count)
        self._marks = 0, self._count - self._width  # the first and the last segment at which it may begin
        self._wanted = f"free stretch of {self._width * berth.segment_m:g} m"
        if call.pin and call.pin.berth == berth.id and call.pin.from_m is not None:
            mark = min(self._segment(call.pin.from_m), self._marks[1])
            visit = scene.visits.get(call.id)
            # A pin that the plan could not keep is not what the vessel waits for.
            if visit is None or visit.berth != berth.id or self._segment(visit.from_m or 0) == mark:
                self._marks, self._wanted = (mark, mark), f"room at its pinned mark, {mark * berth.segment_m:g} m"
        self._others = [self._neighbour(stay) for stay in scene.stays[berth.id] if stay.call != call.id]

    def _segment(self, mark_m: float) -> int:
        return math.floor(mark_m / self._segment_m + _SLACK)

    def _neighbour(self, stay: Stay) -> _Neighbour:
        visit = self._scene.visits[stay.call]
        to_m = self._length_m if visit.to_m is None else visit.to_m
        return _Neighbour(stay, self._segment(visit.from_m or 0), min(self._segment(to_m), self._count))

    def _has_room(self, neighbours: Sequence[_Neighbour]) -> bool:
        mark, last = self._marks
        for other in sorted(neighbours, key=lambda other: other.first):
            if mark + self._width <= other.first:
                break
            mark = max(mark, other.stop)
        return mark <= last

    def in_the_way(self, since: int, until: int) -> list[Stay]:
        """Vessels that between them leave no stretch free for all that time, with none named that need not be."""
        there = [other for other in self._others if other.stay.arrives < until and since < other.stay.leaves]
        if self._has_room(there):
            return []
        # Those that leave first are let off first, so that the reason lasts.
        for other in sorted(there, key=lambda other: other.stay.leaves):
            rest = [each for each in there if each is not other]
            if not self._has_room(rest):
                there = rest
        return [other.stay for other in sorted(there, key=lambda other: other.first)]

    def blocks(self, lead: int, steps: int) -> Iterator[Block]:
        """For a movement that would reach the quay `lead` steps after it starts, and stay for `steps`."""
        stays = [other.stay for other in self._others]
        edges = sorted({edge for stay in stays for edge in (stay.arrives - steps + 1, stay.leaves)})
        for first, stop in pairwise(edges):
            if found := self.in_the_way(first, first + steps):
                calls = tuple(stay.call for stay in found)
                yield Block(first - lead, stop - lead, Why("quay", self._words(found, steps > 1), calls))

    def _words(self, stays: Sequence[Stay], for_the_work: bool) -> str:
        scene = self._scene

        def lies(stay: Stay) -> str:
            where = stretch(scene.visits[stay.call]) or "all of it"
            since = f"from {scene.clock(stay.arrives)} " * for_the_work
            until = "with no time to leave" if stay.leaves == NEVER else f"until {scene.clock(stay.leaves)}"
            return f"{scene.vessel(stay.call)} ({where}, {since}{until})"

        lasting = " for as long as the work takes" * for_the_work
        return f"{self._id} has no {self._wanted}{lasting}, because of {listed([lies(stay) for stay in stays])}"
