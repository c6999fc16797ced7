"""Replans: the same windows solved warm, cold, and with each part of the memory alone."""

import sys
import time
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from functools import partial
from itertools import islice
from statistics import median
from typing import get_args

from benchmarks.cases import Case
from benchmarks.report import Report, percentile, ranked
from benchmarks.runner import Task, run_all
from daemon.attempt import Job, Outcome, Solver
from daemon.replay import Replay
from daemon.settings import Settings
from planner.memory import Kept, Memory
from planner.stop import Stop
from planner.validator import faults

_KINDS: tuple[Kept, ...] = get_args(Kept)
STARTS = "warm", "cold", *_KINDS


@dataclass(frozen=True, kw_only=True)
class Timing:
    case: str
    window: int
    start: str
    calls: int
    seconds: float
    reached_gap: bool


@dataclass(frozen=True)
class _Findings:
    timings: list[Timing]
    faults: list[str]


def _memory_for(start: str, memory: Memory) -> Memory | None:
    """`routes` is the last plan as the first incumbent. `cold` has not even that."""
    if start in ("warm", "cold"):
        return memory if start == "warm" else None
    return memory.without(*(kind for kind in _KINDS if kind != start))


class _Comparing(Solver):
    """The warm solves make the sequence of windows. Every so often, the other starts solve the same window too."""

    def __init__(self, report: Report, case: str, starts: Sequence[str], every: int) -> None:
        super().__init__()
        self.findings = _Findings([], [])
        self._report, self._case, self._starts, self._every, self._window = report, case, starts, every, 0

    def solve(self, job: Job) -> Outcome:
        from planner.planning import differs, replan

        memory, self._window = self.memory, self._window + 1
        others = [start for start in self._starts if start != "warm"] if self._window % self._every == 0 else []
        for start in [*others, "warm"] if memory else ["warm"]:
            given, began = memory and _memory_for(start, memory), time.perf_counter()
            result = replan(job.port, job.snapshot, job.previous, stop=job.stop, clock=time.perf_counter, memory=given)
            seconds, plan = time.perf_counter() - began, result.plan
            found = faults(job.port, job.snapshot, plan, job.previous)
            self.findings.faults.extend(f"{self._case}, window {self._window}, {start}: {fault}" for fault in found)
            if memory and (calls := len(plan.calls) + len(plan.unserved)):
                bound, cost = plan.solve.lower_bound, plan.cost.total
                reached = bound is not None and cost - bound <= job.stop.gap * cost + 0.01
                timing = Timing(
                    case=self._case, window=self._window, start=start, calls=calls, seconds=seconds, reached_gap=reached
                )
                self.findings.timings.append(timing)
                self._report.record(asdict(timing))
        self.memory = result.memory
        if self._window % 20 == 0:
            print(f"{self._case}: window {self._window}, {plan.at:%d %b %H:%M}", file=sys.stderr, flush=True)
        return Outcome(plan, job.previous is None or differs(job.previous, plan))


def _replay(report: Report, case: Case, stop: Stop, starts: Sequence[str], every: int, most: int | None) -> _Findings:
    solver = _Comparing(report, case.name, starts, every)
    for _ in islice(Replay(case.port, case.events, Settings(stop=stop), solver), most):
        pass
    return solver.findings


def _lost(case: str, reason: str) -> _Findings:
    return _Findings([], [f"{case}: {reason}"])


def rolling(
    report: Report, cases: Sequence[Case], stop: Stop, starts: Sequence[str], *, every: int, most: int | None
) -> None:
    longest_first = sorted(cases, key=lambda case: -len(case.events))
    tasks = [
        Task(partial(_replay, report, c, stop, starts, every, most), partial(_lost, c.name)) for c in longest_first
    ]
    timings = []
    for findings in run_all(tasks, report.jobs):
        timings += findings.timings
        report.faults += findings.faults
    groups = {case.name: [timing for timing in timings if timing.case == case.name] for case in cases}
    groups |= {"all": timings} if len(cases) > 1 else {}
    report.say(f"Each solve stops at a gap of {stop.gap:.2%}, or after {stop.seconds:g} s and then counts as it ran.")
    figures = "windows", "short of the gap", "median s", "95% s", "longest s"
    warm = {name: [timing for timing in group if timing.start == "warm"] for name, group in groups.items()}
    rows = ([name, median(t.calls for t in group), *_figures(group)] for name, group in warm.items() if group)
    report.table("Every warm replan", ["case", "median calls", *figures], rows)
    header = "case", "start", *figures, "median over warm's", "median of the ratios"
    report.table("The sampled windows, by what each solve starts from", header, _ablation(groups, starts, every))
    sampled = {s: ranked(t.seconds for t in timings if t.start == s and t.window % every == 0) for s in starts}
    report.plot("starts", sampled, "seconds", "windows solved", log_x=True)


def _figures(timings: Sequence[Timing]) -> list[object]:
    seconds = [timing.seconds for timing in timings]
    spread = median(seconds), percentile(seconds, 0.95), max(seconds)
    return [len(timings), sum(not timing.reached_gap for timing in timings), *(f"{value:.3f}" for value in spread)]


def _ablation(groups: dict[str, list[Timing]], starts: Sequence[str], every: int) -> Iterator[list[object]]:
    for name, group in groups.items():
        warm = {(t.case, t.window): t.seconds for t in group if t.start == "warm" and t.window % every == 0}
        for start in starts if warm else ():
            timings = [timing for timing in group if timing.start == start and timing.window % every == 0]
            of_medians = median(timing.seconds for timing in timings) / median(warm.values())
            of_windows = median(timing.seconds / warm[timing.case, timing.window] for timing in timings)
            yield [name, start, *_figures(timings), f"{of_medians:.1f}", f"{of_windows:.1f}"]
