"""Every crane profile that a stay could have, and the stock that the stays share."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from benchmarks.mip.linear import Program, Terms
from planner.port import Terminal
from planner.validator.trial import Trial
from planner.validator.workloads import Run, Workload

Profile = tuple[Run, ...]


@dataclass(frozen=True, slots=True)
class Work:
    """One way to work a stay."""

    terminal: Terminal
    profile: Profile
    variable: int


def profiles(
    trial: Trial, workload: Workload, berthing: int, left: int, last_end: int, *, bound_for_berth: bool
) -> Iterator[Profile]:
    """The ways to do `left` crane-steps, period by period, by the step `last_end`."""
    period, origin = workload.period, max(berthing, trial.now)
    broken = trial.conditions.closure(workload.terminal.id, trial.now, float("inf")) is not None

    def onward(runs: Profile, step: int, left: int, changes: int, may_pause: bool) -> Iterator[Profile]:
        if left <= 0:
            yield runs
            return
        following = step + period - (step - berthing) % period
        pauses = may_pause and (not runs or broken)
        for begin in [step, *(range(following, last_end, period) if pauses else ())]:
            for cranes in range(workload.fewest, workload.most + 1):
                end = min(begin + period - (begin - berthing) % period, begin - (-left // cranes))
                spare = changes - bool(runs and runs[-1].cranes != cranes)
                if spare >= 0 and end <= last_end:
                    rest = left - cranes * (end - begin)
                    yield from onward((*runs, Run(begin, end, cranes)), end, rest, spare, may_pause and begin == step)

    return onward((), origin, left, workload.terminal.max_changes, bound_for_berth)


def limit_cranes(program: Program, trial: Trial, works: Iterable[Work]) -> None:
    busy: dict[tuple[str, int], Terms] = defaultdict(list)
    for work in works:
        for run in work.profile:
            for step in range(run.begin, run.end):
                busy[work.terminal.id, step].append((work.variable, run.cranes))
    terminals = {terminal.id: terminal for terminal in trial.port.terminals}
    for (name, step), terms in busy.items():
        program.at_most(terms, trial.conditions.cranes(terminals[name], step))
