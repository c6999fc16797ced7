"""A month of replay: whether time and memory stay flat, and time outside the solver grows only as the events do.

python -m benchmarks.long_replay [--days 30] [--berths 3]
"""

import argparse
import statistics
import sys
import time
from typing import NamedTuple

import psutil

from benchmarks.cases import START
from benchmarks.harbour import stream
from daemon.attempt import Job, Outcome, Solver
from daemon.replay import Replay
from daemon.settings import Settings
from planner.stop import Stop

_PARTS = 5


class _Sample(NamedTuple):
    day: float
    solver_seconds: float
    other_seconds: float  # since the solve before
    memory_mb: float
    calls_listed: int
    calls_held: int


class _Sampled(Solver):
    def __init__(self) -> None:
        super().__init__()
        self.samples: list[_Sample] = []
        self._process, self._left_at = psutil.Process(), time.process_time()

    def solve(self, job: Job) -> Outcome:
        began = time.process_time()
        outcome = super().solve(job)
        day = (job.snapshot.at - START).total_seconds() / 86_400
        times = time.process_time() - began, began - self._left_at
        listed = len(outcome.plan.calls) if outcome.plan else 0
        self.samples.append(
            _Sample(day, *times, self._process.memory_info().rss / 1e6, listed, len(job.snapshot.calls))
        )
        self._left_at = time.process_time()
        return outcome


def _replay(days: int, berths: int, chatter: int, settings: Settings) -> tuple[int, list[_Sample]]:
    case = stream(days, berths, chatter=chatter)
    solver = _Sampled()
    for _ in Replay(case.port, case.events, settings, solver):
        pass
    return len(case.events), solver.samples


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.long_replay", description=__doc__.partition("\n")[0])
    parser.add_argument("--days", type=int, default=30)
    parser.add_argument("--berths", type=int, default=3)
    parser.add_argument("--work", type=float, default=Settings.stop.work, help="the counted work for each solve")
    arguments = parser.parse_args()
    _, samples = _replay(arguments.days, arguments.berths, 1, Settings(stop=Stop(work=arguments.work)))
    print("Medians over each solve; times are CPU times.")
    print("   days  solves  solver ms  outside ms  memory MB  calls listed  calls held")
    for part in range(_PARTS):
        first, last = arguments.days * part / _PARTS, arguments.days * (part + 1) / _PARTS
        if within := [sample for sample in samples if first <= sample.day < last]:
            _, solver, other, memory, listed, held = map(statistics.median, zip(*within, strict=True))
            figures = f"{1000 * solver:11.0f}{1000 * other:12.2f}{memory:11.0f}{listed:14.0f}{held:12.0f}"
            print(f"{first:3.0f}-{last:<3.0f}{len(within):8}{figures}", flush=True)

    # The solver's time is left out of this comparison, so it may as well stop at its first plan.
    print("\n events  seconds outside the solver")
    for chatter in 10, 100:
        events, samples = _replay(arguments.days, arguments.berths, chatter, Settings(stop=Stop(work=0)))
        print(f"{events:7,}  {sum(sample.other_seconds for sample in samples):.2f}", flush=True)
    return 0


if __name__ == "__main__":
    sys.exit(main())
