"""`roadstead solve`: one plan from files."""

import argparse
import sys
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING

from connectors.errors import InputError
from daemon.cli import inputs, options
from planner.stop import Stop

if TYPE_CHECKING:
    from planner.events import Event
    from planner.port import Port

DEFAULT_STOP = Stop(gap=0, seconds=60)


def register(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = commands.add_parser(
        "solve",
        help="make one plan from files",
        description="Make one plan. The search ends at a proved optimum or after 60 seconds, unless told otherwise.",
    )
    parser.add_argument("port", type=Path, metavar="PORT.toml")
    parser.add_argument(
        "files", type=Path, nargs="+", metavar="FILE", help="an event log, or any file that `import` reads; - is stdin"
    )
    parser.add_argument(
        "--at",
        metavar="TIME",
        help="plan as of this time: `now`, or ISO 8601, in port time if it has no offset (default: the latest event's)",
    )
    parser.add_argument("--json", action="store_true", help="print the plan as JSON, and nothing else")
    parser.add_argument("--chart", type=Path, metavar="FILE", help="also write a chart, as one HTML file")
    options.add_stop(parser)
    inputs.add_flags(parser)
    parser.set_defaults(handler=_solve)


def local_moment(text: str, port: "Port") -> datetime:
    from connectors.text import shown
    from planner.fields import YEARS

    try:
        moment = datetime.now(UTC) if text.lower() == "now" else datetime.fromisoformat(text.strip().upper())
    except ValueError:
        moment = datetime.min
    if moment.year not in YEARS:
        raise InputError(f"--at {shown(text)} is not a time. Write it like 2027-03-02T09:40 or 2027-03-02T01:40Z.")
    if moment.tzinfo is None:
        moment, other = (moment.replace(tzinfo=port.zone, fold=fold) for fold in (0, 1))
        if moment.utcoffset() != other.utcoffset():
            raise InputError(
                f"--at {shown(text)} is skipped or repeated as the clocks change in {port.timezone}. "
                f"Write {moment.isoformat()} or {other.isoformat()}."
            )
    return moment.astimezone(UTC)


def _etas(events: "list[Event]") -> list[datetime]:
    """A call with only a distance to go is placed by the time of that report."""
    details = (event.data for event in events if event.type == "call.updated")
    return [moment for call in details if (moment := call.eta or call.distance_at)]


def _start_for(events: "list[Event]", port: "Port", now: datetime) -> datetime:
    """Sheets have no clock of their own: plan from now if their calls are about now, else from their first day."""
    etas = _etas(events)
    if not etas or min(etas) - timedelta(hours=port.planning.horizon_hours) <= now <= max(etas):
        return now
    midnight = min(etas).astimezone(port.zone).replace(hour=0, minute=0, second=0, microsecond=0)
    return max(midnight.astimezone(UTC), min(etas) - timedelta(hours=port.planning.horizon_hours / 2))


def events_at(
    paths: Sequence[Path], arguments: argparse.Namespace, port: "Port", given: datetime | None
) -> tuple["list[Event]", datetime]:
    """The files' events, and the time to plan at if none is given."""
    files = inputs.Inputs(paths, arguments, port)
    at = given or max((event.time for event in files.logged), default=None)
    if at is None and not files.foreign:
        raise InputError(f"{paths[0]}: holds no events, so there is no time to plan at. Add one, or pass --at.")
    now = at or datetime.now(UTC).replace(microsecond=0)
    imported = list(files.converted(now, current=at is not None))
    messages = [event.time for file in imported if file.kind in ("ais", "dcsa") for event in file.events]
    if not given and messages:
        at = max([*messages, at] if at else messages)
    at = at or _start_for([event for file in imported for event in file.events], port, now)
    # What the files say is taken as known at the plan's time, and a later file overrules an earlier one.
    ordered = [
        event
        for file in imported
        for event in sorted(file.events, key=lambda event: event.time)
        if (event.time <= at or file.kind not in ("ais", "dcsa"))
        and (event.type != "call.progress" or event.data.at <= at)
    ]
    dated = [event.model_copy(update={"time": at, "id": f"~{place:08}"}) for place, event in enumerate(ordered)]
    return files.logged + dated, at


def _solve(arguments: argparse.Namespace) -> int:
    from connectors.files import read_port
    from connectors.wire import encode_plan
    from daemon.engine import solve_once

    if arguments.chart:
        from connectors.exports import check_chart_path, write_chart

        check_chart_path(arguments.chart)
    port = read_port(arguments.port)
    events, at = events_at(arguments.files, arguments, port, local_moment(arguments.at, port) if arguments.at else None)
    plan = solve_once(port, events, at, options.stop_from(arguments, DEFAULT_STOP))
    if arguments.json:
        sys.stdout.buffer.write(encode_plan(plan) + b"\n")
    else:
        from daemon.cli.table import print_plan

        print_plan(port, plan)
    if not (plan.calls or plan.unserved) and (etas := _etas(events)):
        first, last = (f"{eta.astimezone(port.zone):%Y-%m-%dT%H:%M}" for eta in (min(etas), max(etas)))
        print(f"No call is in the window at this time. ETAs run from {first} to {last}: pass --at.", file=sys.stderr)
    if arguments.chart:
        write_chart(arguments.chart, port, events, [plan])
    return 0
