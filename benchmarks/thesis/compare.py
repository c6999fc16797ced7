"""Roadstead on the thesis's problem sets, beside its rule-based method and the whole MIPs."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from statistics import fmean, geometric_mean

from benchmarks.cases import Case
from benchmarks.methods import PEERS, Run, above, task
from benchmarks.report import Report, mean, percent
from benchmarks.runner import Task
from benchmarks.thesis.as_port import as_case, as_plan
from benchmarks.thesis.instances import Instance, generate
from benchmarks.thesis.milp import solve_milp
from benchmarks.thesis.rule_based import rule_based
from planner.plan import Plan
from planner.snapshot import Snapshot
from planner.stop import Stop

MIPS = *(f"milp-{engine}" for engine in PEERS), *PEERS  # the thesis's MILP, then the time-indexed whole model


def _by_rules(instance: Instance, case: Case, snapshot: Snapshot, stop: Stop) -> Plan:
    return as_plan(instance, rule_based(instance))


def _by_milp(instance: Instance, engine: str, case: Case, snapshot: Snapshot, stop: Stop) -> Plan | None:
    return solve_milp(instance, engine, seconds=stop.seconds or 0, gap=stop.gap)


def _mip_task(instance: Instance, mip: str, stop: Stop) -> Task[Run]:
    if mip in PEERS:
        return task(as_case(instance), mip, stop)
    engine = mip.removeprefix("milp-")
    return task(as_case(instance), mip, stop, partial(_by_milp, instance, engine), PEERS[engine])


def compare(
    report: Report,
    sets: Sequence[str],
    seeds: int,
    stop: Stop,
    mips: Sequence[str],
    *,
    mip_limit: float,
    mip_seeds: int,
) -> None:
    by_set = {name: [generate(name, seed + 1) for seed in range(seeds)] for name in sets}
    instances = [instance for group in by_set.values() for instance in group]
    ours = {run.case: run for run in report.run(task(as_case(i), "bpbc", stop) for i in instances)}
    rules = {
        r.case: r for r in report.run(task(as_case(i), "rule-based", stop, partial(_by_rules, i)) for i in instances)
    }
    groups = {name: [instance.name for instance in group] for name, group in by_set.items()} | {"all": list(ours)}
    header = "set", "proved", "mean gap", "worst", "mean gap on tardiness", "mean s", "iterations", "unserved"
    rows = ([name, *_figures([ours[case] for case in cases])] for name, cases in groups.items())
    report.table("Gap to Roadstead's own bound, as a share of the bound", header, rows)
    report.say("The gap on tardiness is the same difference as a share of the bound less the price of unserved calls.")
    header_rules = "mean for each instance", "Roadstead", "rule-based", "saving"
    report.table("Beside the rule-based method", header_rules, _savings(ours, rules))
    series = {
        traffic: [(int(name[2:]), fmean(ours[c].seconds for c in groups[name])) for name in sets if name[0] == traffic]
        for traffic in dict.fromkeys(name[0] for name in sets)
    }
    report.plot("time", series, "days in the horizon", "mean seconds")

    heaviest = max(by_set.values(), key=lambda group: sum(len(instance.vessels) for instance in group))[:mip_seeds]
    runs = report.run(
        _mip_task(instance, mip, Stop(seconds=mip_limit, gap=ours[instance.name].gap or 0))
        for mip in mips
        for instance in heaviest
    )
    header_mips = "MIP", "instances", "reached the gap", "its geometric mean s", "Roadstead's", "ratio"
    title = f"Time to Roadstead's gap on the heaviest set (a time-out counts at its limit, {mip_limit:g} s)"
    report.table(title, header_mips, _races(ours, runs, mips))


def _tardiness(run: Run) -> float:
    return (run.cost or 0) - run.unserved_cost


def _figures(runs: Sequence[Run]) -> list[object]:
    gaps = [above(run.cost or 0, run.bound or 0) for run in runs]
    strict = [above(_tardiness(run), (run.bound or 0) - run.unserved_cost) for run in runs]
    return [
        f"{sum(run.status == 'optimal' for run in runs)} of {len(runs)}",
        *("over 100%" if share > 1 else percent(share) for share in (fmean(gaps), max(gaps), fmean(strict))),
        f"{fmean(run.seconds for run in runs):.2f}",
        f"{fmean(run.iterations for run in runs):.0f}",
        f"{fmean(run.unserved for run in runs):.1f}",
    ]


def _savings(ours: Mapping[str, Run], rules: Mapping[str, Run]) -> Iterator[list[str]]:
    alike = [case for case in ours if ours[case].unserved == rules[case].unserved]
    measures = {
        "unserved calls": [[float(run.unserved) for run in runs.values()] for runs in (ours, rules)],
        "tardiness cost": [[_tardiness(run) for run in runs.values()] for runs in (ours, rules)],
        f"the same, on the {len(alike)} where both serve as many": [
            [_tardiness(runs[case]) for case in alike] for runs in (ours, rules)
        ],
        "total cost": [[run.cost or 0 for run in runs.values()] for runs in (ours, rules)],
    }
    for name, values in measures.items():
        own, theirs = (mean(side) or 0 for side in values)
        yield [name, f"{own:,.2f}", f"{theirs:,.2f}", percent(1 - own / theirs if theirs else None)]


def _races(ours: Mapping[str, Run], runs: Sequence[Run], mips: Sequence[str]) -> Iterator[list[object]]:
    for mip in mips:
        if own := [run for run in runs if run.method == mip]:
            reached = [run for run in own if run.gap is not None and run.gap <= (ours[run.case].gap or 0) + 1e-4]
            theirs = geometric_mean(min(r.seconds, r.limit_seconds) if r in reached else r.limit_seconds for r in own)
            mine = geometric_mean(ours[run.case].seconds for run in own)
            yield [mip, len(own), len(reached), f"{theirs:.1f}", f"{mine:.2f}", f"{theirs / mine:.1f}"]
