"""Roadstead on the paper's instances, beside its own first-come method and the paper's."""

from functools import partial

from benchmarks.cases import Case
from benchmarks.gaps import gap_tables
from benchmarks.methods import task
from benchmarks.pilotage.fcfs import fcfs
from benchmarks.pilotage.instances import Instance, as_case, generate
from benchmarks.report import Report
from planner.plan import Plan
from planner.snapshot import Snapshot
from planner.stop import Stop


def _by_fcfs(instance: Instance, case: Case, snapshot: Snapshot, stop: Stop) -> Plan:
    return fcfs(instance, case.port.call_defaults.unserved_cost)


def pilotage(report: Report, stop: Stop, *, tasks: int, seeds: int) -> None:
    groups = {
        name: [generate(tasks, name == "tidal", seed + 1) for seed in range(seeds)] for name in ("untidal", "tidal")
    }
    cases = [(instance, as_case(instance)) for group in groups.values() for instance in group]
    runs = report.run(
        [task(case, method, stop) for method in ("bpbc", "first-come") for _, case in cases]
        + [task(case, "paper-fcfs", stop, partial(_by_fcfs, instance)) for instance, case in cases]
    )
    gap_tables(report, runs, {name: [instance.name for instance in group] for name, group in groups.items()})
