"""A long replay through the daemon's engine: whether memory and time stay flat, and how they grow with the events."""

import sys
import time
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from functools import partial
from statistics import median

from benchmarks import harbour
from benchmarks.cases import START, Case
from benchmarks.report import Report, percentile
from benchmarks.runner import Task, peak_mb, run_all
from connectors.wire import encode_plan
from daemon.attempt import Job, Outcome, Solver
from daemon.replay import Replay
from daemon.settings import Settings
from planner.stop import Stop

_PERIODS = 6


@dataclass(frozen=True, kw_only=True)
class _Sample:
    """One replan. `outside_seconds` is all else since the last: the fold, the triggers and encoding the plan."""

    case: str
    day: float
    events: int
    calls: int
    seconds: float
    outside_seconds: float
    peak_mb: float


@dataclass(frozen=True)
class _Findings:
    case: str
    samples: list[_Sample]
    faults: list[str]


class _Timed(Solver):
    def __init__(self) -> None:
        super().__init__()
        self.seconds, self.problems = 0.0, list[str]()

    def solve(self, job: Job) -> Outcome:
        began = time.perf_counter()
        outcome = super().solve(job)
        self.seconds = time.perf_counter() - began
        self.problems += [f"{job.snapshot.at:%d %b %H:%M}: {problem}" for problem in outcome.problems]
        return outcome


def _replay(report: Report, case: Case, stop: Stop) -> _Findings:
    solver, samples, mark = _Timed(), list[_Sample](), time.perf_counter()
    replay = Replay(case.port, case.events, Settings(stop=stop), solver)
    for plan, published in replay:
        if published:
            encode_plan(plan)
        sample = _Sample(
            case=case.name,
            day=(plan.at - START).total_seconds() / 86_400,
            events=replay.delivered,
            calls=len(plan.calls) + len(plan.unserved),
            seconds=solver.seconds,
            outside_seconds=time.perf_counter() - mark - solver.seconds,
            peak_mb=peak_mb(),
        )
        if samples and int(sample.day) > int(samples[-1].day):
            print(f"{case.name}: day {int(sample.day)}, {len(samples)} replans", file=sys.stderr, flush=True)
        samples.append(sample)
        report.record(asdict(sample))
        mark = time.perf_counter()
    return _Findings(case.name, samples, [f"{case.name}, {problem}" for problem in solver.problems])


def _lost(case: str, reason: str) -> _Findings:
    return _Findings(case, [], [f"{case}: {reason}"])


def soak(report: Report, stop: Stop, *, days: int, berths: int, anchorages: int) -> None:
    short = max(days // 10, 1)
    cases = [harbour.stream(days, berths, anchorages), *(harbour.stream(short, berths, anchorages, c) for c in (1, 10))]
    tasks = [Task(partial(_replay, report, case, stop), partial(_lost, case.name)) for case in cases]
    found = {findings.case: findings for findings in run_all(tasks, report.jobs)}
    report.faults += [fault for findings in found.values() for fault in findings.faults]
    long, quiet, loud = (found[case.name].samples for case in cases)
    if not (long and quiet and loud):
        return
    header = "days", "replans", "median calls", "median s", "95% s", "median ms outside the solver", "peak MB"
    report.table(f"{days} days in one process", header, _periods(long, days))
    rows = []
    for name, samples in (
        (f"{short} days", quiet),
        (f"{short} days, each event ten times", loud),
        (f"{days} days", long),
    ):
        outside, base = (sum(sample.outside_seconds for sample in run) for run in (samples, quiet))
        events = samples[-1].events
        rows.append(
            [name, events, f"{events / quiet[-1].events:.1f}", len(samples), f"{outside:.3f}", f"{outside / base:.1f}"]
        )
    report.table(
        "Time outside the solver", ["log", "events", "times the first", "replans", "s", "times the first"], rows
    )
    report.plot("time", {"replan": [(sample.day, sample.seconds) for sample in long]}, "day", "seconds", dots=True)
    report.plot("memory", {"peak so far": [(sample.day, sample.peak_mb) for sample in long]}, "day", "MB")


def _periods(samples: Sequence[_Sample], days: int) -> Iterator[list[object]]:
    for period in range(_PERIODS):
        first, last = period * days / _PERIODS, (period + 1) * days / _PERIODS
        if within := [sample for sample in samples if first <= sample.day < last]:
            seconds = [sample.seconds for sample in within]
            yield [
                f"{first:.3g} to {last:.3g}",
                len(within),
                median(sample.calls for sample in within),
                f"{median(seconds):.3f}",
                f"{percentile(seconds, 0.95):.3f}",
                f"{1000 * median(sample.outside_seconds for sample in within):.2f}",
                f"{within[-1].peak_mb:.0f}",
            ]
