"""The `roadstead` command."""

import argparse
import importlib
import os
import sys
from collections.abc import Sequence

from connectors.errors import InputError, RunError

# Each module has `register(commands)`, and imports what is heavy only when its command runs.
_MODULES = ("demo", "run", "solve", "replay", "check", "client", "desk", "feeds")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="roadstead", description="Keep a seaport's berth, channel and pilot plan optimal while the day changes."
    )
    parser.add_argument("--version", action="store_true", help="print the version and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name in _MODULES:
        importlib.import_module(f"daemon.cli.{name}").register(commands)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Exit status: 0 done, 1 a rule is broken or the run failed, 2 bad usage or input."""
    # The solver's arrays are small: a pool of BLAS threads costs start-up time and gains nothing.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    parser = _parser()
    arguments = parser.parse_args(argv)
    if arguments.version:
        from importlib.metadata import version

        print(f"roadstead {version('roadstead')}")
        return 0
    if "handler" not in arguments:
        parser.print_help(sys.stderr)
        return 2
    try:
        status: int = arguments.handler(arguments)
    except (InputError, RunError) as error:
        print(error, file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except KeyboardInterrupt:
        return 130
    return status
