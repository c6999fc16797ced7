"""What a vessel has already done: the last plan's movements that have started, corrected by progress reports."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from itertools import pairwise
from typing import NamedTuple

from planner.events import Progress
from planner.fields import SEA
from planner.snapshot import Call
from planner.window.chart import Chart
from planner.window.grid import Move, Part
from planner.window.terms import Stay

_EARLY_WITH_SAME_PILOT_MINUTES = 60


class Past(NamedTuple):
    moves: tuple[Move, ...] = ()
    # The vessel is reported in, but no plan sent it: its one movement's target is a guess that the solver may change.
    undirected: bool = False


@dataclass
class _Reports:
    """The reports, on the grid. A start rounds down and an arrival up."""

    left_at: dict[Part, int] = field(default_factory=dict)
    reached_at: dict[Part, int] = field(default_factory=dict)
    places: dict[Part, str] = field(default_factory=dict)
    channels: dict[Part, str] = field(default_factory=dict)

    @property
    def parts(self) -> set[Part]:
        return self.left_at.keys() | self.reached_at.keys()


def why_ignored(chart: Chart, report: Progress, published: Iterable[Move], at: datetime) -> str | None:
    if chart.grid.ceil(report.at) > chart.grid.ceil(at):
        return "is for a time still to come, and waits until then"
    if report.stage == "anchored":
        anchorages = _anchorages(chart, published)
        if not anchorages or (report.place is not None and report.place not in anchorages):
            return "names none of the port's anchorages, and is taken to mean a wait outside"
    return None


def past_of(chart: Chart, call: Call, stays: Mapping[str, Stay], published: Sequence[Move], at: datetime) -> Past:
    now = chart.grid.ceil(at)
    done = [move for move in published if move.start < now]
    progress = [report for report in call.progress if not why_ignored(chart, report, published, at)]
    if not progress:
        never_came = call.cancelled or (call.eta is not None and call.eta > at)
        return Past(() if never_came else tuple(done))
    reports = _read(chart, progress, stays, published)
    fallback_berth = next(iter(stays), None) or next(iter(chart.berths))
    stops = {Part.APPROACH: SEA, Part.BERTH: fallback_berth, Part.GONE: SEA}
    stops |= {move.to_part: move.target for move in published} | reports.places
    moves = _reported_moves(chart, stops, reports, published, now)
    # A report that the last plan already held leaves the rest of its past alone.
    agreed = moves == list(published[: len(moves)])
    for move in done:
        last = moves[-1]
        handling = stays[last.target].handling if last.target in stays and not agreed else 0
        if (move.part, move.origin) == (last.to_part, last.target) and move.start >= last.end + handling:
            moves.append(move)
    unplanned = not agreed and not done and not reports.places
    return Past(tuple(moves), undirected=unplanned and reports.parts == {Part.APPROACH})


def _read(chart: Chart, progress: Sequence[Progress], stays: Mapping[str, Stay], published: Sequence[Move]) -> _Reports:
    reports, grid = _Reports(), chart.grid
    for report in sorted(progress, key=lambda report: report.stage == "anchored"):
        place = report.place
        if place in chart.berths and report.stage != "anchored":
            reports.places.setdefault(Part.BERTH, place)
        match report.stage:
            case "entered":
                reports.left_at[Part.APPROACH] = grid.floor(report.at)
                if place in chart.channels:
                    reports.channels[Part.APPROACH] = place
                elif place in chart.anchorages:
                    reports.places[Part.INWARD_ANCHORAGE] = place
            case "berthed":
                reports.reached_at[Part.BERTH] = grid.ceil(report.at)
                if place in chart.berths:
                    reports.places[Part.BERTH] = place
            case "unberthed":
                reports.left_at[Part.BERTH] = grid.floor(report.at)
            case "left":
                reports.reached_at[Part.GONE] = grid.ceil(report.at)
                if place in chart.channels:
                    reports.channels[Part.GONE] = place
            case "anchored":
                step = grid.ceil(report.at)
                part = _anchorage_part(step, reports, stays, published)
                planned = next((move.target for move in published if move.to_part == part), None)
                reports.reached_at[part] = step
                reports.places[part] = place or planned or _anchorages(chart, published)[0]
    return reports


def _anchorages(chart: Chart, published: Iterable[Move]) -> list[str]:
    """The port's, and any that the last plan used before it left the port file."""
    return [*chart.anchorages, *(move.target for move in published if move.to_part not in (Part.BERTH, Part.GONE))]


def _anchorage_part(step: int, reports: _Reports, stays: Mapping[str, Stay], published: Sequence[Move]) -> Part:
    """Whether a vessel that anchored at `step` was on its way in or out."""
    alongside = reports.reached_at.get(Part.BERTH, reports.left_at.get(Part.BERTH))
    if alongside is None:
        berthing = next((move for move in published if move.to_part == Part.BERTH), None)
        if berthing is None:
            return Part.INWARD_ANCHORAGE
        alongside = berthing.end + (stays[berthing.target].handling if berthing.target in stays else 0)
    return Part.OUTWARD_ANCHORAGE if step >= alongside else Part.INWARD_ANCHORAGE


def _reported_moves(
    chart: Chart, stops: Mapping[Part, str], reports: _Reports, published: Sequence[Move], now: int
) -> list[Move]:
    """The movements up to the last reported one. Those between reports keep their published times where they fit."""
    planned = {move.to_part: move for move in published}

    def timed(parts: Sequence[Part]) -> list[Move]:
        pairs = list(pairwise(parts))
        while pairs[-1][0] not in reports.left_at and pairs[-1][1] not in reports.reached_at:
            pairs.pop()
        moves: list[Move] = []
        for part, to_part in reversed(pairs):
            moves.insert(0, _move(chart, stops, part, to_part, reports, published, moves[0].start if moves else now))
        return moves

    # An anchorage that nobody reported was passed by, unless the published stay there still fits the reports.
    parts = sorted(stops)
    for anchorage in Part.INWARD_ANCHORAGE, Part.OUTWARD_ANCHORAGE:
        if anchorage in parts and anchorage not in reports.places:
            leaving = next((move for move in timed(parts) if move.part == anchorage), None)
            if leaving and not (planned[anchorage].start < now and planned[anchorage].end <= leaving.start):
                parts.remove(anchorage)
    return timed(parts)


def _move(
    chart: Chart,
    stops: Mapping[Part, str],
    part: Part,
    to_part: Part,
    reports: _Reports,
    published: Sequence[Move],
    next_start: int,
) -> Move:
    origin, target = stops[part], stops[to_part]
    by_sea = Part.APPROACH if part == Part.APPROACH else Part.GONE if to_part == Part.GONE else None
    same = (m for m in published if (m.to_part == to_part if to_part == Part.GONE else m.part == part))
    planned = next(same, None)
    channel = None
    if by_sea is not None:
        channel = reports.channels.get(by_sea) or (planned.channel if planned else None) or chart.ways[0]
    steps = chart.duration(part, origin, target, channel)
    start, end = reports.left_at.get(part), reports.reached_at.get(to_part)
    if start is None and end is None:
        end = min(next_start, planned.start + steps) if planned else next_start
    if end is None:
        assert start is not None
        reported_later = any(later >= to_part for later in reports.parts)
        end = min(start + steps, next_start) if reported_later else start + steps
    start = end - steps if start is None else min(start, end)
    near_plan = planned is not None and planned.start - start <= chart.grid.steps(_EARLY_WITH_SAME_PILOT_MINUTES)
    return Move(part, to_part, origin, target, channel, start, end, planned.duty if planned and near_plan else None)
