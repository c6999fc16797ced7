"""`roadstead solve`: one plan from files."""

import argparse
import sys
from pathlib import Path


def register(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = commands.add_parser("solve", help="make one plan from files")
    parser.add_argument("port", type=Path, metavar="PORT.toml")
    parser.add_argument("events", type=Path, metavar="FILE")
    parser.add_argument("--at", metavar="TIME")
    parser.add_argument("--json", action="store_true")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--gap", type=float, default=0)
    parser.set_defaults(handler=_solve)


def _solve(arguments: argparse.Namespace) -> int:
    from datetime import datetime

    from connectors.files import read_events, read_port
    from connectors.wire import encode_plan
    from daemon.cli.table import print_plan
    from daemon.engine import solve_once
    from planner.stop import Stop

    port = read_port(arguments.port)
    events = read_events(arguments.events, port)
    at = datetime.fromisoformat(arguments.at) if arguments.at else max(event.time for event in events)
    plan = solve_once(port, events, at, Stop(gap=arguments.gap, seconds=arguments.time_limit))
    if arguments.json:
        sys.stdout.buffer.write(encode_plan(plan) + b"\n")
    else:
        print_plan(port, plan)
    return 0
