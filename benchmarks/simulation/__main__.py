"""python -m benchmarks.simulation [--seeds 1000] [--first 0] [--jobs 2]"""

import argparse
import os
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

import structlog

from benchmarks.simulation.checks import simulate


def _one(seed: int) -> tuple[Counter[str], list[str], list[str]]:
    structlog.configure(logger_factory=structlog.ReturnLoggerFactory())
    run, faults = simulate(seed)
    fallbacks = sum(plan.solve.status == "fallback" for plan in run.plans)
    counts = Counter(events=len(run.sent), revisions=len(run.plans), fallbacks=fallbacks, crashes=run.crashes.total())
    return counts, faults, run.solver_problems


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.simulation", description="Run seeded days with faults.")
    parser.add_argument("--seeds", type=int, default=1000, help="how many (default: 1000)")
    parser.add_argument("--first", type=int, default=0, help="the first seed (default: 0)")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="processes (default: one for each core)")
    arguments = parser.parse_args()
    seeds, began = range(arguments.first, arguments.first + arguments.seeds), time.monotonic()
    totals: Counter[str] = Counter()
    failed = 0
    with ProcessPoolExecutor(arguments.jobs) as pool:
        for seed, (counts, faults, problems) in zip(seeds, pool.map(_one, seeds), strict=True):
            totals += counts
            failed += bool(faults)
            for line in *(f"FAULT: {fault}" for fault in faults[:3]), *(f"survived: {p}" for p in problems[:1]):
                print(f"seed {seed}: {line}", flush=True)
    counted = ", ".join(f"{number:,} {name}" for name, number in totals.items())
    print(f"{len(seeds):,} seeds, {failed} failed, in {time.monotonic() - began:.0f} s: {counted}")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
