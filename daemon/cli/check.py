"""`roadstead check`: every rule that a plan, or a run of revisions, breaks."""

import argparse
from pathlib import Path

from daemon.cli import inputs
from daemon.cli.solve import events_at


def register(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = commands.add_parser(
        "check",
        help="name every rule that a plan breaks",
        description="Name every rule that a plan breaks, and work out its cost afresh. In a file of several revisions, "
        "each is also checked against the one before. Exit status 1 if a rule is broken.",
    )
    parser.add_argument("port", metavar="PORT.toml", help="the port file")
    parser.add_argument(
        "files",
        type=Path,
        nargs="+",
        metavar="FILE",
        help="the event log, or the other files, that the plan was made from",
    )
    parser.add_argument("plans", metavar="PLAN.json", help="a plan, or a replay's revisions; - for standard input")
    inputs.add_flags(parser)
    parser.set_defaults(handler=_check)


def _counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def _check(arguments: argparse.Namespace) -> int:
    from connectors.files import read_plans, read_port
    from planner.validator.series import judge_series

    port = read_port(arguments.port)
    plans = read_plans(arguments.plans)
    events, _ = events_at(arguments.files, arguments, port, plans[0].at)
    broken = conflicts = 0
    for plan, faults in judge_series(port, events, plans):
        for fault in faults:
            print(f"revision {plan.revision}: {fault}")
        broken += len(faults)
        conflicts += len(plan.conflicts)
    verdict = _counted(broken, "fault") if broken else "no faults"
    declared = f", {_counted(conflicts, 'declared conflict')}" if conflicts else ""
    print(f"{_counted(len(plans), 'plan')} checked: {verdict}{declared}.")
    if plans[0].revision > 1:
        print(
            f"Revision {plans[0].revision} has no predecessor here, so its past and its cost of changes are as stated."
        )
    return 1 if broken else 0
