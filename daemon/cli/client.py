"""`roadstead send`, `replan`, `show` and `record`: talking to a running daemon."""

import argparse
import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING

from connectors.errors import RunError
from daemon.cli import inputs, options

if TYPE_CHECKING:
    from daemon.client import Client
    from planner.plan import Plan


def register(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    send = commands.add_parser("send", help="publish the events in files to a daemon")
    send.add_argument("files", type=Path, nargs="+", metavar="FILE", help="an event log, or what `import` reads")
    inputs.add_flags(send, port_flag=True)

    replan = commands.add_parser("replan", help="ask a daemon for a new revision")
    replan.add_argument("--operator", metavar="NAME", help="who asks (default: your user name)")
    replan.add_argument("--reason", metavar="TEXT", help="why")
    replan.add_argument(
        "--wait",
        type=options.seconds(1),
        nargs="?",
        const=120,
        metavar="SECONDS",
        help="wait for the revision, for this long at most (120), and print it",
    )

    show = commands.add_parser("show", help="print a daemon's current plan")
    for parser in replan, show:
        parser.add_argument("--json", action="store_true", help="print the plan as JSON, and nothing else")

    record = commands.add_parser("record", help="save a daemon's input log, for `replay`")
    record.add_argument("file", type=Path, nargs="?", metavar="EVENTS.jsonl", help="(default: standard output)")
    record.add_argument("--out", type=Path, metavar="EVENTS.jsonl", help="the same, as a flag")

    for parser, handler in (send, _send), (replan, _replan), (show, _show), (record, _record):
        options.add_target(parser)
        parser.set_defaults(handler=handler)


def _send(arguments: argparse.Namespace) -> int:
    from connectors.wire import decode_event
    from daemon.client import connect

    with connect(arguments) as client:
        events = inputs.read_inputs(
            arguments.files, arguments, client.port(), lambda: [decode_event(line) for line in client.recorded()]
        )
        client.send(events)
        print(f"Sent {len(events):,} event{'s' * (len(events) != 1)}.")
        _mention_absence(client, arguments)
    return 0


def _replan(arguments: argparse.Namespace) -> int:
    from daemon.client import connect, user_name

    operator = arguments.operator or user_name()
    with connect(arguments) as client:
        request = client.act(operator, "replan.requested", {"operator": operator, "reason": arguments.reason})
        if arguments.wait is None and not arguments.json:
            print("Asked for a new revision.")
            _mention_absence(client, arguments)
            return 0
        deadline = time.monotonic() + (arguments.wait or 120)
        while (plan := next((p for p in client.latest_plans() if request in p.trigger.events), None)) is None:
            if time.monotonic() > deadline:
                raise RunError("No revision has answered yet. The request is stored: see it later with `show`.")
            time.sleep(0.25)
        _print(client, plan, arguments)
    return 0


def _show(arguments: argparse.Namespace) -> int:
    from daemon.client import connect

    with connect(arguments) as client:
        if (plan := client.plan()) is None:
            raise RunError("There is no plan yet. A running daemon makes the first once events arrive: see `send`.")
        _print(client, plan, arguments)
    return 0


def _record(arguments: argparse.Namespace) -> int:
    from daemon.cli.output import line_writer
    from daemon.client import connect

    path, count = arguments.out or arguments.file or Path("-"), 0
    with connect(arguments) as client, line_writer(path) as write:
        for line in client.recorded():
            write(line)
            count += 1
    print(f"Recorded {count:,} event{'s' * (count != 1)}.", file=sys.stderr)
    return 0


def _print(client: "Client", plan: "Plan", arguments: argparse.Namespace) -> None:
    from connectors.wire import encode_plan
    from daemon.cli.table import print_plan

    if arguments.json:
        sys.stdout.buffer.write(encode_plan(plan) + b"\n")
    elif (port := client.port()) is not None:
        print_plan(port, plan)
    else:
        raise RunError(f"No daemon has announced the port file of {plan.port} on this broker. Use --json.")


def _mention_absence(client: "Client", arguments: argparse.Namespace) -> None:
    if not client.has_daemon():
        port = f" for port {arguments.port_id}" if arguments.port_id else ""
        print(f"No daemon has run{port} under the prefix {arguments.prefix} yet. It will read this.", file=sys.stderr)
