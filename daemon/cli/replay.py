"""`roadstead replay`: the engine on a log's own clock."""

import argparse
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from connectors.errors import InputError
from daemon.cli import options

if TYPE_CHECKING:
    from planner.plan import Plan


def register(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = commands.add_parser(
        "replay",
        help="run the engine over a log, on the log's own clock",
        description="Write each revision that the daemon would have published. Without --time-limit the search stops "
        "on counted work, so every replay of a log gives the same plans.",
    )
    parser.add_argument("port", type=Path, metavar="PORT.toml")
    parser.add_argument("events", type=Path, metavar="EVENTS.jsonl")
    parser.add_argument(
        "--out", type=Path, required=True, metavar="PLANS.jsonl", help="one revision a line; - is standard output"
    )
    options.add_stop(parser)
    parser.add_argument("--cold", action="store_true", help="keep no columns, cuts or multipliers between solves")
    parser.add_argument("--chart", type=Path, metavar="FILE", help="also write the revisions as one HTML page")
    options.add_pace(parser)
    parser.set_defaults(handler=_replay)


def _replay(arguments: argparse.Namespace) -> int:
    from connectors.files import read_events, read_port
    from connectors.wire import encode_plan
    from daemon import logs
    from daemon.cli.output import line_writer
    from daemon.replay import Replay

    logs.configure("warning")
    port = read_port(arguments.port)
    events = read_events(arguments.events, port)
    if not events:
        raise InputError(f"{arguments.events} holds no events. Give a log with one JSON event a line.")
    if arguments.chart:
        from connectors.exports import check_chart_path

        check_chart_path(arguments.chart)
    replay = Replay(port, events, replace(options.settings_from(arguments), cold=arguments.cold))
    summary, charted = _Summary(len(replay.events), len(events) - len(replay.events)), []
    inputs = arguments.port, arguments.events
    with line_writer(arguments.out, inputs) as write, _progress(len(replay.events)) as show:
        for plan, published in replay:
            summary.add(plan, published=published)
            if published:
                write(encode_plan(plan))
                charted += [plan] if arguments.chart else []
            show(replay.delivered, f"{plan.at.astimezone(port.zone):%a %d %b %H:%M}, revision {summary.revisions}")
    if arguments.chart and charted:
        from connectors.exports import write_chart

        write_chart(arguments.chart, port, events, charted)
    print(*summary.lines(), sep="\n", file=sys.stderr if str(arguments.out) == "-" else sys.stdout)
    return 0


@dataclass
class _Summary:
    events: int
    repeats: int
    began: float = field(default_factory=time.monotonic)
    seconds: list[float] = field(default_factory=list)
    statuses: dict[str, int] = field(default_factory=dict)
    reused_columns: int = 0
    reused_cuts: int = 0
    last: "Plan | None" = None

    @property
    def revisions(self) -> int:
        return sum(self.statuses.values())

    def add(self, plan: "Plan", *, published: bool) -> None:
        self.seconds.append(plan.solve.seconds)
        self.reused_columns += plan.solve.reused.columns
        self.reused_cuts += plan.solve.reused.cuts
        if published:
            self.statuses[plan.solve.status] = self.statuses.get(plan.solve.status, 0) + 1
            self.last = plan

    def lines(self) -> Iterator[str]:
        yield f"Events     {self.events:,}" + (f" (repeats dropped: {self.repeats:,})" if self.repeats else "")
        kinds = ", ".join(f"{count:,} {status}" for status, count in sorted(self.statuses.items(), reverse=True))
        yield f"Revisions  {self.revisions:,}" + (f" ({kinds})" if kinds else "")
        if (last := self.last) is not None:
            times = sorted(self.seconds)
            median, tail = times[len(times) // 2], times[len(times) * 95 // 100]
            yield f"Solves     {len(times):,}: median {median:.2f} s, 95% in {tail:.2f} s, longest {times[-1]:.2f} s"
            columns, cuts = self.reused_columns / len(times), self.reused_cuts / len(times)
            yield f"Reused     {columns:,.0f} columns and {cuts:,.0f} cuts in the mean solve"
            yield (
                f"Last plan  cost {last.cost.total:,.2f}; served {len(last.calls)}, unserved {len(last.unserved)}, "
                f"conflicts {len(last.conflicts)}"
            )
        yield f"Took       {time.monotonic() - self.began:.1f} s"


@contextmanager
def _progress(total: int) -> Iterator[Callable[[int, str], None]]:
    if not sys.stderr.isatty():
        yield lambda *_: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

    columns = BarColumn(), MofNCompleteColumn(), "events", TimeRemainingColumn(), TextColumn("{task.description}")
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("", total=total)
        yield lambda done, words: bar.update(task, completed=done, description=words)
