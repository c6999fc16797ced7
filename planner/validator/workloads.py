"""What the rules make of a call's moves at a terminal, and of the cranes that have worked them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from planner.plan import Visit
from planner.port import Port, Terminal
from planner.snapshot import Call
from planner.validator.grid import Grid


class Run(NamedTuple):
    """Cranes at work from one step up to, but not including, another."""

    begin: int
    end: int
    cranes: int


@dataclass(frozen=True, kw_only=True)
class Workload:
    terminal: Terminal
    crane_steps: int
    fewest: int
    most: int
    period: int

    @property
    def shortest(self) -> int:
        return -(-self.crane_steps // self.most)


def terminal_of(port: Port, berth: str | None) -> Terminal | None:
    return next((terminal for terminal in port.terminals if berth in terminal.berths), None)


def workload_of(call: Call, berth: str | None, port: Port, grid: Grid) -> Workload | None:
    if call.moves is None or (terminal := terminal_of(port, berth)) is None:
        return None
    return Workload(
        terminal=terminal,
        crane_steps=max(math.ceil(call.moves / (terminal.moves_per_crane_hour * grid.hours) - 1e-9), 1),
        fewest=min(call.min_cranes, terminal.cranes),
        most=min(max(call.max_cranes, call.min_cranes), terminal.cranes),
        period=max(grid.steps(terminal.period_minutes), 1),
    )


def runs_of(visit: Visit, grid: Grid) -> list[Run]:
    return [Run(grid.up(span.start), grid.up(span.end), span.count) for span in visit.cranes]


def within(runs: Iterable[Run], begin: int, end: int | None = None) -> list[Run]:
    """The work between two steps, with neighbours of one number joined and pauses left out."""
    joined: list[Run] = []
    for run in runs:
        first, last = max(run.begin, begin), run.end if end is None else min(run.end, end)
        if first < last and run.cranes:
            if joined and (joined[-1].end, joined[-1].cranes) == (first, run.cranes):
                first = joined.pop().begin
            joined.append(Run(first, last, run.cranes))
    return joined


def crane_steps(runs: Iterable[Run]) -> int:
    return sum((run.end - run.begin) * run.cranes for run in runs)
