"""Crane profiles, and each terminal's stock."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from planner.port import Terminal
from planner.snapshot import Call
from planner.validator.trial import Trial
from planner.validator.voyages import Leg, Voyage
from planner.validator.workloads import Run, Workload, crane_steps, runs_of, terminal_of, within, workload_of


def faults(trial: Trial) -> Iterator[str]:
    at_work: dict[Terminal, list[tuple[Run, str]]] = defaultdict(list)
    for voyage, call in trial.known():
        workload = workload_of(call, voyage.visit.berth, trial.port, trial.grid)
        ahead = within(runs_of(voyage.visit, trial.grid), trial.now)
        if workload and voyage.berthing:
            yield from _profile(trial, voyage, call, workload, voyage.berthing)
            at_work[workload.terminal] += [(run, call.id) for run in ahead]
        elif ahead:
            yield f"{call.id} has cranes, but no moves to make at a terminal's berth"
    for terminal, runs in at_work.items():
        yield from _stock(trial, terminal, runs)


def worked(trial: Trial, call: Call, workload: Workload, berthing: int) -> list[Run]:
    """The work that counts as done: the published cranes, and the minimum for time alongside before that berthing."""
    before, expected, published = trial.published.get(call.id), trial.now, []
    if before and terminal_of(trial.port, before.berth) == workload.terminal:
        arrivals = (trial.grid.up(movement.end) for movement in before.movements if movement.target == before.berth)
        expected, published = next(arrivals, trial.now), runs_of(before, trial.grid)
    return within([Run(berthing, expected, workload.fewest), *published], berthing, trial.now)


def _profile(trial: Trial, voyage: Voyage, call: Call, workload: Workload, berthing: Leg) -> Iterator[str]:
    grid, runs, unberthing = trial.grid, runs_of(voyage.visit, trial.grid), voyage.unberthing
    ahead = within(runs, trial.now)
    edges = [edge for run in runs if run.end > trial.now for edge in (run.begin, run.end)]
    if edges != sorted(edges):
        yield f"{call.id}'s cranes overlap or are out of order"
        return
    moments = [moment for span in voyage.visit.cranes for moment in (span.start, span.end) if moment >= trial.plan.at]
    if off := next((moment for moment in moments if not grid.holds(moment)), None):
        yield f"{call.id}'s cranes change at {grid.say(off)}, off the {grid.minutes}-minute grid"
    if ahead and ahead[0].begin < berthing.end:
        yield f"{call.id}'s cranes start at {grid.say(ahead[0].begin)}, before it berths at {grid.say(berthing.end)}"
        return
    if ahead and unberthing and unberthing.start < ahead[-1].end:
        yield f"{call.id} unberths at {grid.say(unberthing.start)}, but its cranes work until {grid.say(ahead[-1].end)}"
    if (unberthing and unberthing.done) or not (unberthing or ahead):
        return  # The vessel has left its berth, or is held there with nothing planned.
    yield from _numbers(trial, call, workload, berthing.end, ahead)
    yield from _pauses(trial, call, workload, berthing, ahead)
    yield from _amount(trial, voyage, call, workload, berthing.end)


def _numbers(trial: Trial, call: Call, workload: Workload, berthing: int, ahead: list[Run]) -> Iterator[str]:
    say, terminal = trial.grid.say, workload.terminal
    for run in ahead:
        if not workload.fewest <= run.cranes <= workload.most:
            limits = f"{workload.fewest} to {workload.most}"
            yield f"{call.id} has {run.cranes} cranes at {say(run.begin)}, but must have {limits}"
    edges = sorted({edge for run in ahead for edge in (run.begin, run.end)})[:-1]
    for edge in edges:
        if edge != trial.now and (edge - berthing) % workload.period:
            minutes = workload.period * trial.grid.minutes
            yield f"{call.id}'s cranes change at {say(edge)}, within a {minutes}-minute period from its berthing"
    if (changes := sum(first.cranes != second.cranes for first, second in pairwise(ahead))) > terminal.max_changes:
        yield f"{call.id}'s cranes change {changes} times, but {terminal.id} allows {terminal.max_changes}"


def _pauses(trial: Trial, call: Call, workload: Workload, berthing: Leg, ahead: list[Run]) -> Iterator[str]:
    say, origin = trial.grid.say, max(trial.now, berthing.end)
    ends = [origin, *(run.end for run in ahead)]
    pauses = [end for end, run in zip(ends, ahead, strict=False) if end < run.begin]
    if not pauses:
        return
    if not berthing.done:
        yield f"{call.id}'s cranes pause at {say(pauses[0])}, but only a vessel at or bound for its berth may pause"
    elif len(pauses) > 1:
        yield f"{call.id}'s cranes pause {len(pauses)} times, but may pause once"
    elif pauses[0] != origin and not trial.conditions.closure(workload.terminal.id, trial.now, float("inf")):
        yield f"{call.id}'s cranes pause at {say(pauses[0])}, but {workload.terminal.id} has no closure"


def _amount(trial: Trial, voyage: Voyage, call: Call, workload: Workload, berthing: int) -> Iterator[str]:
    now, grid, runs = trial.now, trial.grid, runs_of(voyage.visit, trial.grid)
    ahead, shown = within(runs, now), within(runs, berthing, now)
    before = trial.published.get(call.id)
    # After an edit of step_minutes, the past on the new grid is a matter of rounding.
    regridded = before and not all(grid.holds(span.start) and grid.holds(span.end) for span in before.cranes)
    past = shown if regridded or not trial.knows_history else worked(trial, call, workload, berthing)
    left, given = workload.crane_steps - crane_steps(past), crane_steps(ahead)
    if ahead and shown != past:
        yield f"{call.id}'s cranes before {grid.say(now)} are not as published, but the past cannot change"
    # A vessel that is held at its berth may have work left.
    elif (given < left and voyage.unberthing) or (ahead and given - ahead[-1].cranes >= left):
        per_crane_step = workload.terminal.moves_per_crane_hour * grid.hours
        left_moves = max((call.moves or 0) - crane_steps(past) * per_crane_step, 0)
        wrong = "stop too soon" if given < left else "work on after the last move"
        yield f"{call.id}'s cranes {wrong}: they make {given * per_crane_step:g} moves, and it has {left_moves:g} left"


def _stock(trial: Trial, terminal: Terminal, runs: list[tuple[Run, str]]) -> Iterator[str]:
    """Demand rises only where a run begins, and stock falls only where a closure does."""
    steps = {run.begin for run, _ in runs} | {max(since, trial.now) for since in trial.conditions.onsets(terminal.id)}
    for step in sorted(steps):
        busy = [(run.cranes, name) for run, name in runs if run.begin <= step < run.end]
        if (count := sum(cranes for cranes, _ in busy)) > (stock := trial.conditions.cranes(terminal, step)):
            names = " and ".join(sorted(name for _, name in busy))
            yield f"{terminal.id} has {count} cranes at work on {names} at {trial.grid.say(step)}, but {stock} to use"
