"""Where on its quay a vessel lies, and what cranes have done for it: from the last plan, and from reports."""

from collections.abc import Sequence

from planner.plan import Visit
from planner.snapshot import Call
from planner.window.chart import Chart
from planner.window.grid import Mooring, Move, Part, Profile
from planner.window.quays import mark_at, marks, stretch_m
from planner.window.work import Work, joined, split, work_of


def with_mooring(moves: Sequence[Move], mooring: Mooring) -> tuple[Move, ...]:
    """The movement to the berth carries the whole mooring, and the one from it the mark."""
    if mooring == Mooring():
        return tuple(moves)
    carried = {(False, True): mooring, (True, False): Mooring(mooring.mark)}
    return tuple(
        move._replace(mooring=carried.get((move.part == Part.BERTH, move.to_part == Part.BERTH), Mooring()))
        for move in moves
    )


def published_moves(chart: Chart, call: Call, visit: Visit | None, moves: Sequence[Move]) -> tuple[Move, ...]:
    berthing = next((move for move in moves if move.to_part == Part.BERTH), None)
    if visit is None or berthing is None:
        return tuple(moves)
    runs, reached = [], berthing.end
    for span in visit.cranes:
        first, until = max(reached, chart.grid.ceil(span.start)), chart.grid.ceil(span.end)
        runs += [(first - reached, 0), (until - first, span.count)]
        reached = max(first, until)
    return with_mooring(moves, Mooring(mark_at(chart.berths.get(berthing.target), call, visit.from_m), joined(runs)))


def exact_mark(chart: Chart, call: Call, visit: Visit | None) -> int | None:
    if visit is None or visit.berth not in chart.berths or not (quay := chart.berths[visit.berth]).segment_m:
        return None if visit is None or visit.from_m is None else -1
    mark = mark_at(quay, call, visit.from_m)
    return mark if mark is not None and stretch_m(quay, call, mark)[0] == visit.from_m else -1


def past_moves(chart: Chart, call: Call, past: Sequence[Move], published: Sequence[Move], now: int) -> tuple[Move, ...]:
    """The mark stays None on a quay while the planner may still choose it."""
    berthing = next((move for move in past if move.to_part == Part.BERTH), None)
    if berthing is None:
        return tuple(past)
    berth = chart.berths.get(berthing.target)
    planned = next((move for move in published if move.to_part == Part.BERTH), None)
    leaves = next((move.start for move in past if move.part == Part.BERTH), None)
    reports = [r for r in call.progress if r.from_m is not None and r.place in (None, berthing.target)]
    reports = sorted((r for r in reports if chart.grid.ceil(r.at) <= now), key=lambda r: r.stage == "berthed")
    mark = mark_at(berth, call, reports[-1].from_m) if reports else None
    if mark is None and planned and planned.target == berthing.target:
        mark = planned.mooring.mark
    if mark is None and leaves is not None:
        mark = marks(berth, call)[0]
    done = work_done(chart, call, berthing, planned, now if leaves is None else min(now, leaves))
    return with_mooring(past, Mooring(mark, done))


def work_done(chart: Chart, call: Call, berthing: Move, planned: Move | None, until: int) -> Profile:
    work = work_of(chart.grid, call, chart.terminals.get(berthing.target))
    if work is None:
        return ()
    runs: Profile = ((max(0, until - berthing.end), work.least),)
    if planned and chart.terminals.get(planned.target) == chart.terminals[berthing.target]:
        sooner = planned.end - berthing.end
        runs = joined([(sooner, work.least)], split(planned.mooring.profile, -sooner)[1])
    return _no_more_than_needed(split(runs, until - berthing.end)[0], work)


def _no_more_than_needed(runs: Profile, work: Work) -> Profile:
    kept, left = [], work.crane_steps
    for steps, cranes in runs:
        if left > 0:
            kept.append((min(steps, -(-left // cranes)) if cranes else steps, cranes))
            left -= steps * cranes
    return joined(kept)
