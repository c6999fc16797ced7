"""The tables of a benchmark that asks how near BPBC comes to its bound, and what it saves over simple methods."""

from collections.abc import Iterator, Mapping, Sequence

from benchmarks.methods import Run, above
from benchmarks.report import Report, amount, mean, percent


def gap_tables(report: Report, runs: Sequence[Run], groups: Mapping[str, Sequence[str]]) -> None:
    """`groups` names the cases that are averaged together."""
    found = {(run.case, run.method): run for run in runs}
    simple = sorted({run.method for run in runs} - {"bpbc"})
    rows = []
    for run in (run for run in runs if run.method == "bpbc"):
        others = [found[run.case, method] for method in simple]
        figures = f"{run.seconds:.1f}", run.status, amount(run.cost), amount(run.bound), percent(run.gap)
        unserved = ", ".join(str(each.unserved) for each in (run, *others))
        rows.append([run.case, *figures, *(amount(other.cost) for other in others), unserved])
    report.table("Each case", ["case", "s", "status", "cost", "bound", "above bound", *simple, "unserved"], rows)
    ours = {name: [found[case, "bpbc"] for case in cases] for name, cases in groups.items()}
    header = "group", "proved", "no bound", "mean gap", "worst", "mean s", "longest"
    report.table("Gap to Roadstead's own bound, as a share of the bound", header, _gaps(ours))
    header = "group", "over", "cases", "mean saving", "least", "most", "its mean cost above BPBC's"
    savings = (
        [name, method, *_savings([(run, found[run.case, method]) for run in own])]
        for name, own in ours.items()
        for method in simple
    )
    report.table("Saving of BPBC, on the cases where both serve as many calls", header, savings)


def _gaps(ours: Mapping[str, Sequence[Run]]) -> Iterator[list[object]]:
    for name, runs in ours.items():
        gaps, seconds = [run.gap for run in runs if run.gap is not None], [run.seconds for run in runs]
        proved = f"{sum(run.status == 'optimal' for run in runs)} of {len(runs)}"
        shares = map(percent, (mean(gaps), max(gaps, default=None)))
        yield [name, proved, len(runs) - len(gaps), *shares, amount(mean(seconds)), amount(max(seconds))]


def _savings(pairs: Sequence[tuple[Run, Run]]) -> list[object]:
    costs = [(a.cost, b.cost) for a, b in pairs if a.unserved == b.unserved and a.cost is not None and b.cost]
    saved = [1 - own / theirs for own, theirs in costs]
    excess = mean(above(theirs, own) for own, theirs in costs)
    return [len(costs), *map(percent, (mean(saved), min(saved, default=None), max(saved, default=None), excess))]
