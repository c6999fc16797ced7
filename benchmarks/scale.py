"""Large windows: what a limit buys, how well it holds, and the memory that it takes."""

from collections.abc import Sequence

from benchmarks.cases import Case
from benchmarks.methods import task
from benchmarks.report import Report, amount, percent
from daemon.engine import solve_once
from planner.plan import Plan
from planner.snapshot import Snapshot
from planner.stop import Stop


def _as_solve_does(case: Case, snapshot: Snapshot, stop: Stop) -> Plan:
    """The fold, loading the solver, building the model and checking the plan all count against the limit."""
    return solve_once(case.port, case.events, snapshot.at, stop)


def scale(report: Report, cases: Sequence[Case], limits: Sequence[float]) -> None:
    tasks = [task(c, "bpbc", Stop(seconds=limit), _as_solve_does) for limit in sorted(limits)[::-1] for c in cases]
    runs = report.run(tasks + [task(case, "first-come", Stop(seconds=max(limits))) for case in cases])
    baseline = {run.case: run for run in runs if run.method == "first-come"}
    ours = sorted((run for run in runs if run.method == "bpbc"), key=lambda run: (run.case, run.limit_seconds))
    rows = []
    for run in ours:
        simple = baseline[run.case]
        holds = run.seconds <= run.limit_seconds + max(1, 0.1 * run.limit_seconds)
        rows.append(
            [
                run.case,
                f"{run.limit_seconds:g}",
                f"{run.seconds:.2f}" + ("" if holds else " (over)"),
                run.status,
                amount(run.cost),
                percent(run.gap),
                amount(simple.cost),
                percent(1 - run.cost / simple.cost if run.cost is not None and simple.cost else None),
                f"{run.unserved}, {simple.unserved}",
                f"{run.peak_mb:.0f}",
            ]
        )
    header = "case", "limit s", "took s", "status", "cost", "above bound", "first-come", "saving", "unserved", "peak MB"
    report.table("Each size and limit (over: past the limit by both 10% and 1 s)", header, rows)
    series = {
        name: [(run.limit_seconds, run.cost / simple.cost) for run in ours if run.case == name and run.cost]
        for name, simple in baseline.items()
        if simple.cost
    }
    report.plot("cost", series, "time limit, seconds", "cost as a share of first-come's", log_x=True)
