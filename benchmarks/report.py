"""Where results go: a line for each run as it ends, then Markdown tables and plots."""

import json
import math
import os
import platform
import statistics
import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from benchmarks.methods import Run
from benchmarks.runner import Task, run_all

Series = Mapping[str, Sequence[tuple[float, float]]]


class Report:
    def __init__(self, folder: Path, name: str, jobs: int) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.jobs, self.faults = jobs, list[str]()
        self._stem = folder / name
        self._stem.with_suffix(".jsonl").write_text("")
        command = " ".join(["python -m benchmarks", *sys.argv[1:]])
        machine = f"{_processor()}, {os.cpu_count()} cores, Python {platform.python_version()}"
        self._stem.with_suffix(".md").write_text(f"# {name}\n\n`{command}`\n\n{machine}\n")

    def record(self, row: Mapping[str, Any]) -> None:
        """Safe from several processes, as each line is one append."""
        with self._stem.with_suffix(".jsonl").open("a") as lines:
            lines.write(json.dumps(row) + "\n")

    def run(self, tasks: Iterable[Task[Run]]) -> list[Run]:
        runs = []
        for run in run_all(tasks, self.jobs):
            runs.append(run)
            self.record(asdict(run))
            self.faults += [f"{run.case}, {run.method}: {fault}" for fault in run.faults]
            figures = f"{run.seconds:7.2f} s  {run.status:8} cost {amount(run.cost)}, bound {amount(run.bound)}"
            print(f"{run.case:26} {run.method:12} {figures}", *run.faults[:1], file=sys.stderr, flush=True)
        return sorted(runs, key=lambda run: run.case)

    def say(self, text: str) -> None:
        print(f"\n{text}", flush=True)
        with self._stem.with_suffix(".md").open("a") as page:
            page.write(f"\n{text}\n")

    def table(self, title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        if body := [[str(cell) for cell in row] for row in rows]:
            widths = [max(3, *map(len, column)) for column in zip(header, *body, strict=True)]
            lines = [header, ["-" * width for width in widths], *body]
            cells = (" | ".join(map(str.ljust, line, widths)) for line in lines)
            self.say(f"## {title}\n\n" + "\n".join(f"| {line} |" for line in cells))

    def plot(
        self, name: str, series: Series, x_label: str, y_label: str, *, log_x: bool = False, dots: bool = False
    ) -> None:
        try:
            from matplotlib.figure import Figure
        except ImportError:
            print('No plots: they need matplotlib. Install it with `pip install ".[bench]"`.', file=sys.stderr)
            return
        figure = Figure(figsize=(7, 4), layout="constrained")
        axes = figure.add_subplot(xlabel=x_label, ylabel=y_label, xscale="log" if log_x else "linear")
        for label, points in series.items():
            axes.plot([x for x, _ in points], [y for _, y in points], "." if dots else ".-", label=label)
        axes.set_ylim(bottom=0)
        axes.grid(alpha=0.3)
        axes.legend()
        figure.savefig(f"{self._stem}-{name}.png", dpi=130)


def _processor() -> str:
    described = Path("/proc/cpuinfo")
    lines = described.read_text().splitlines() if described.exists() else []
    return next((line.partition(": ")[2] for line in lines if line.startswith("model name")), platform.machine())


def amount(value: float | None) -> str:
    return "none" if value is None else f"{value:,.1f}"


def percent(share: float | None) -> str:
    return "none" if share is None else "over 100%" if math.isinf(share) else f"{share:.2%}"


def mean(values: Iterable[float]) -> float | None:
    listed = list(values)
    return statistics.fmean(listed) if listed else None


def percentile(values: Iterable[float], share: float) -> float:
    ordered = sorted(values)
    return ordered[min(int(len(ordered) * share), len(ordered) - 1)]


def ranked(values: Iterable[float]) -> list[tuple[float, float]]:
    """How many of the values are at or below each."""
    return [(value, rank) for rank, value in enumerate(sorted(values), 1)]
