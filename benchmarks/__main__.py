"""`python -m benchmarks`: methods side by side in one run, with every plan checked."""

import argparse
import importlib.util
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

from benchmarks.cases import write_case
from benchmarks.catalogue import CASES_HELP, named_cases
from benchmarks.cranes import GROUPS, cranes
from benchmarks.fuel import fuel
from benchmarks.methods import METHODS, PEERS
from benchmarks.pilotage.compare import pilotage
from benchmarks.report import Report
from benchmarks.rolling import STARTS, rolling
from benchmarks.scale import scale
from benchmarks.soak import soak
from benchmarks.static import static
from benchmarks.thesis.compare import MIPS, compare
from benchmarks.thesis.instances import SETS
from connectors.errors import InputError
from daemon.cli.options import number, seconds
from planner.stop import Stop


def _installed(methods: Sequence[str]) -> Sequence[str]:
    for method in methods:
        library = PEERS.get(method.removeprefix("milp-"), "planner").partition(".")[0]
        if importlib.util.find_spec(library) is None:
            raise InputError(f'{method} needs {library}. Run `pip install ".[bench]"`, or leave the method out.')
    return methods


def _up_to(most: int) -> Callable[[str], int]:
    return lambda text: round(number(1, most, "a count")(text))


_count = _up_to(10_000)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)

    def command(
        name: str, meaning: str, *cases: str, limit: float = 0, gap: float | None = None
    ) -> Callable[..., object]:
        formatter = argparse.ArgumentDefaultsHelpFormatter
        add = commands.add_parser(name, help=meaning, description=meaning, formatter_class=formatter).add_argument
        if cases:
            add("cases", nargs="*", default=cases, metavar="CASE", help=CASES_HELP)
        add("--out", type=Path, default=Path("bench-results"), help="the folder for what is written")
        add("--jobs", type=_count, default=1, help="how many runs at once, each on a core of its own")
        if limit:
            add("--time-limit", type=seconds(0.01), default=limit, help="seconds for each solve")
        if gap is not None:
            add("--gap", type=number(0, 1, "a fraction"), default=gap, help="where each solve stops")
        return add

    add = command("static", "time to proof, and savings", *(f"window-B6-V10-{seed}" for seed in (1, 2, 3)), limit=60)
    add("--methods", nargs="+", choices=METHODS, default=METHODS, help="the peers run the whole-model MIP")
    add("--peer-limit", type=seconds(0.01), default=60, help="seconds for each peer's solve")
    add("--peer-every", type=_count, default=1, metavar="N", help="run the peers on every n-th case")
    add("--short-limit", type=seconds(0), default=10, help="also report BPBC's plans under this limit; 0 for none")

    add = command("rolling", "warm replans against cold ones", "stream-D3-B6", limit=20, gap=0.005)
    add("--starts", nargs="+", choices=STARTS, default=STARTS, help="what a solve is given of the last one's memory")
    add("--every", type=_count, default=1, metavar="N", help="compare the starts on every n-th window")
    add("--windows", type=_count, metavar="N", help="stop each case after this many")

    sizes = "window-B10-V40", "window-B20-V100", "window-B50-V300", "window-B50-V300-A4"
    add = command("scale", "large windows: cost, memory, and how limits hold", *sizes)
    add("--time-limits", nargs="+", type=seconds(0.01), default=(2, 10, 30), help="seconds; each case runs under each")

    add = command("soak", "a long replay through the daemon's engine", gap=0.01)
    add("--days", type=_count, default=30, help="the log's length")
    add("--berths", type=_count, default=4, help="the port's size")
    add("--anchorages", type=int, choices=range(10), default=0, help="its staging places")
    add("--work", type=number(0.01, 1000, "an amount of work"), default=1, help="counted work for each solve")

    add = command("thesis", "the problem sets of Jia's thesis", limit=10, gap=0)
    add("--sets", nargs="+", choices=SETS, default=SETS, metavar="SET", help="traffic L, M or H, and days")
    add("--seeds", type=_count, default=5, help="instances of each set")
    add("--mips", nargs="*", choices=MIPS, default=("milp-highs", "highs"), help="milp-* is the thesis's formulation")
    add("--mip-limit", type=seconds(0.01), default=120, help="seconds for each MIP")
    add("--mip-seeds", type=_count, default=5, help="how many instances of the heaviest set the MIPs solve")

    add = command("pilotage", "call-outs and transfers, on the instances of Wu, Jia and Wang", limit=30, gap=0)
    add("--tasks", type=_up_to(500), default=100, help="movements in each instance, twenty a day")
    add("--seeds", type=_count, default=5, help="untidal instances, and as many tidal ones")

    add = command("cranes", "a week of crane profiles, after Wang, Zhen, Wang and Laporte", limit=60, gap=0)
    add("--group", choices=GROUPS, default="ISG7", help="the paper's size, from 15 vessels to 60")
    add("--seeds", type=_count, default=5, help="instances")

    add = command("fuel", "what speed advice saves in a congested week", limit=20, gap=0)
    add("--berths", type=_up_to(99), default=5, help="the port's size; each berth has ten calls")
    add("--seeds", type=_count, default=5, help="weeks, each planned with fuel priced and unpriced")

    command("generate", "write generated ports as case folders", "window-B50-V300")
    return parser


def _run(given: argparse.Namespace) -> list[str]:
    cases = named_cases(getattr(given, "cases", ()))
    if given.command == "generate":
        for case in cases:
            write_case(case, given.out / case.name)
            print(given.out / case.name)
        return []
    methods = _installed(list(dict.fromkeys(getattr(given, "methods", getattr(given, "mips", ())))))
    report = Report(given.out, given.command, given.jobs)
    stop = Stop(gap=getattr(given, "gap", 0), seconds=getattr(given, "time_limit", None))
    match given.command:
        case "static":
            limits = {name: getattr(given, name) for name in ("peer_limit", "peer_every", "short_limit")}
            static(report, cases, methods, limit=given.time_limit, **limits)
        case "rolling":
            starts = list(dict.fromkeys(["warm", *given.starts]))
            rolling(report, cases, stop, starts, every=given.every, most=given.windows)
        case "scale":
            scale(report, cases, given.time_limits)
        case "soak":
            stop = Stop(gap=given.gap, work=given.work)
            soak(report, stop, days=given.days, berths=given.berths, anchorages=given.anchorages)
        case "thesis":
            compare(
                report, given.sets, given.seeds, stop, methods, mip_limit=given.mip_limit, mip_seeds=given.mip_seeds
            )
        case "pilotage":
            pilotage(report, stop, tasks=given.tasks, seeds=given.seeds)
        case "cranes":
            cranes(report, stop, group=given.group, seeds=given.seeds)
        case "fuel":
            fuel(report, stop, berths=given.berths, seeds=given.seeds)
    report.say(
        "\n".join(["## Faults\n", *(f"- {f}" for f in report.faults)])
        if report.faults
        else "Every plan passed the validator."
    )
    return report.faults


def main(argv: Sequence[str] | None = None) -> int:
    try:
        return 1 if _run(_parser().parse_args(argv)) else 0
    except InputError as error:
        print(error, file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
