"""`roadstead demo`: a made-up port with live events, needing no other file or service."""

import argparse
from typing import Any

from daemon.cli.options import DEFAULT_LISTEN, from_environment, number


def register(commands: "argparse._SubParsersAction[Any]") -> None:
    parser = commands.add_parser(
        "demo",
        help="run a made-up port on a fast clock, with its console",
        description="Run a made-up tidal port with live events on a fast clock. It keeps nothing when it stops.",
    )
    parser.add_argument(
        "--listen",
        default=from_environment("LISTEN"),
        metavar="HOST:PORT",
        help=f"the console's address (default: {DEFAULT_LISTEN}, or a free port if that is busy)",
    )
    parser.add_argument(
        "--speed",
        type=number(1, 3600, "a speed"),
        default=60,
        metavar="TIMES",
        help="how fast the clock runs (default: 60, a minute each second)",
    )
    parser.add_argument("--seed", type=int, default=1, metavar="NUMBER", help="another number gives other traffic")
    parser.set_defaults(handler=_demo)


def _demo(arguments: argparse.Namespace) -> int:
    from daemon.shutdown import stop_signals

    with stop_signals() as signals:
        from daemon import logs
        from daemon.demo.run import run_demo

        logs.configure()
        run_demo(arguments.listen, arguments.speed, arguments.seed, signals)
    return 0
