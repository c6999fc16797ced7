"""First plans: the time to a proof beside the peers, and what joint planning saves over the simple methods."""

from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean, geometric_mean

from benchmarks.cases import Case
from benchmarks.methods import PEERS, SIMPLE, Run, above, task
from benchmarks.report import Report, amount, mean, percent, ranked
from planner.stop import Stop

Results = Mapping[str, Mapping[str, Run]]  # by method and case


def static(
    report: Report,
    cases: Sequence[Case],
    methods: Sequence[str],
    *,
    limit: float,
    peer_limit: float,
    peer_every: int,
    short_limit: float,
) -> None:
    runs = report.run(
        task(case, method, Stop(seconds=peer_limit if method in PEERS else limit))
        for method in methods
        for case in cases[:: peer_every if method in PEERS else 1]
    )
    results = {method: {run.case: run for run in runs if run.method == method} for method in methods}
    best = {case.name: _best(case, runs) for case in cases}
    for run in runs:
        if run.bound is not None and run.bound > best[run.case] + 0.01:
            report.faults.append(f"{run.case}, {run.method}: the bound is above the cost of another plan")
    report.table("Each case: cost and seconds (* proved)", ["case", "best known", *methods], _cases(results, best))
    header = ["method", "limit s", "proved", "no plan", "mean s", "geometric mean s", "mean above best", "worst"]
    report.table("Each method (a time-out counts at its limit)", header, _methods(results, best))
    exact = [method for method in methods if method not in SIMPLE]
    proofs = {method: ranked(run.seconds for run in results[method].values() if run.proved) for method in exact}
    report.plot("proofs", proofs, "seconds", "cases proved", log_x=True)
    if "bpbc" not in methods:
        return
    header = ["peer", "cases", "its time-outs", "its geometric mean s", "BPBC's on the same cases", "ratio"]
    report.table("Time to proof beside each peer (a time-out counts at its limit)", header, _peers(results))
    header = ["over", "cases", "total cost", "pilot cost", "least", "most", "cases where it serves fewer calls"]
    report.table("Mean saving of BPBC, on the cases where both serve as many calls", header, _savings(results))
    if 0 < short_limit < limit:
        slow = [case for case in cases if results["bpbc"][case.name].seconds > short_limit]
        hurried = results["bpbc"] | {
            r.case: r for r in report.run(task(c, "bpbc", Stop(seconds=short_limit)) for c in slow)
        }
        excess = _excess(hurried, best)
        report.say(
            f"With a {short_limit:g} s limit (the {len(slow)} cases that took longer were run again), BPBC is "
            f"{percent(mean(excess))} above the best known cost on average, "
            f"and {percent(max(excess, default=None))} at worst."
        )


def _best(case: Case, runs: Sequence[Run]) -> float:
    costs = [run.cost for run in runs if run.case == case.name and not run.faults]
    return min((cost for cost in (case.best_cost, *costs) if cost is not None), default=float("inf"))


def _to_proof(run: Run) -> float:
    return run.seconds if run.proved or run.method in SIMPLE else run.limit_seconds


def _excess(runs: Mapping[str, Run], best: Mapping[str, float]) -> list[float]:
    return [above(run.cost, best[name]) for name, run in runs.items() if run.cost is not None]


def _cases(results: Results, best: Mapping[str, float]) -> Iterator[list[str]]:
    for name, cost in best.items():
        runs = [by_case.get(name) for by_case in results.values()]
        yield [name, amount(cost), *(f"{amount(r.cost)}, {r.seconds:.2f}{'*' * r.proved}" if r else "" for r in runs)]


def _methods(results: Results, best: Mapping[str, float]) -> Iterator[list[object]]:
    for method, by_case in results.items():
        runs, excess = list(by_case.values()), _excess(by_case, best)
        yield [
            method,
            f"{runs[0].limit_seconds:g}",
            f"{sum(run.proved for run in runs)} of {len(runs)}",
            sum(run.cost is None for run in runs),
            f"{fmean(map(_to_proof, runs)):.2f}",
            f"{geometric_mean(map(_to_proof, runs)):.2f}",
            percent(mean(excess)),
            percent(max(excess, default=None)),
        ]


def _peers(results: Results) -> Iterator[list[object]]:
    for peer in (method for method in results if method in PEERS):
        runs = results[peer].values()
        theirs = geometric_mean(map(_to_proof, runs))
        ours = geometric_mean(_to_proof(results["bpbc"][run.case]) for run in runs)
        timeouts = sum(not run.proved for run in runs)
        yield [peer, len(runs), timeouts, f"{theirs:.2f}", f"{ours:.2f}", f"{theirs / ours:.1f}"]


def _savings(results: Results) -> Iterator[list[object]]:
    """One more unserved call costs more than a whole plan, and would drown the figures."""
    for method in (method for method in results if method in SIMPLE):
        pairs = [(results["bpbc"][name], run) for name, run in results[method].items()]
        alike = [(ours, theirs) for ours, theirs in pairs if ours.unserved == theirs.unserved]
        total = [1 - ours.cost / theirs.cost for ours, theirs in alike if ours.cost is not None and theirs.cost]
        pilots = [1 - ours.pilot_cost / theirs.pilot_cost for ours, theirs in alike if theirs.pilot_cost]
        shares = mean(total), mean(pilots), min(total, default=None), max(total, default=None)
        yield [
            method,
            len(total),
            *map(percent, shares),
            sum(theirs.unserved > ours.unserved for ours, theirs in pairs),
        ]
