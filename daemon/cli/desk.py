"""`roadstead pin`, `unpin`, `what-if`, `explain` and `export`: the console's work, from a terminal."""

import argparse
import sys
import time
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from connectors.errors import InputError, RunError
from daemon.cli import options

if TYPE_CHECKING:
    from connectors.exports.formats import Format
    from daemon.client import Client
    from planner.explain.compare import Comparison

_FORMATS = ("csv", "xlsx", "ics", "html", "dcsa")


def register(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    pin = commands.add_parser("pin", help="fix a call's berth, its berthing time or both")
    unpin = commands.add_parser("unpin", help="release a call's pin")
    for parser in pin, unpin:
        parser.add_argument("call", metavar="CALL")
        parser.add_argument("--what-if", action="store_true", help="print its price, and change nothing")
        parser.add_argument(
            "--wait",
            type=options.seconds(0),
            default=30,
            metavar="SECONDS",
            help="how long to wait for the plan that answers it (default: 30)",
        )
    pin.add_argument("--berth", metavar="ID")
    pin.add_argument(
        "--from-m",
        type=options.number(0, 20_000, "a metre mark"),
        metavar="METRES",
        help="on a continuous quay, where its stretch begins",
    )
    pin.add_argument("--at", metavar="TIME", help="when it berths: ISO 8601, in port time if it has no offset")

    what_if = commands.add_parser("what-if", help="price trial events without publishing them")
    what_if.add_argument("trial", type=Path, metavar="FILE", help="events, which need no id or time; - is stdin")
    what_if.add_argument("--apply", action="store_true", help="then send them to the daemon")
    explain = commands.add_parser("explain", help="say why calls wait or go unserved")
    explain.add_argument("call", nargs="?", metavar="CALL", help="(default: every call)")
    export = commands.add_parser("export", help="save the plan as CSV or XLSX, the duties as iCalendar, or a chart")
    export.add_argument("out", type=Path, nargs="?", metavar="FILE", help="(default: standard output)")
    export.add_argument("--format", choices=_FORMATS, help="(default: from the file's ending, else csv)")

    for parser in pin, unpin, what_if:
        parser.add_argument("--operator", metavar="NAME", help="who acts (default: your user name)")
    for parser in what_if, explain:
        parser.add_argument("--json", action="store_true", help="print JSON, and nothing else")
    for parser in what_if, explain, export:
        files = parser.add_argument_group("to work from files, with no daemon")
        files.add_argument("--from", dest="files", type=Path, nargs=2, metavar=("PORT.toml", "EVENTS.jsonl"))
        files.add_argument("--plan", type=Path, metavar="PLAN.json", help="from `solve` or `replay` (default: solve)")
        files.add_argument("--as-of", metavar="TIME", help="(default: the plan's time, or the latest event's)")
        options.add_stop(parser)
    for parser, handler in (pin, _pin), (unpin, _unpin), (what_if, _what_if), (explain, _explain), (export, _export):
        options.add_target(parser)
        parser.set_defaults(handler=handler)


def _pin(arguments: argparse.Namespace) -> int:
    from daemon.cli.solve import local_moment
    from daemon.client import connect

    if arguments.from_m is not None and not arguments.berth:
        raise InputError(f"--from-m {arguments.from_m:g} is a mark on a quay. Name the quay with --berth.")
    if not (arguments.berth or arguments.at):
        raise InputError("That pins nothing. Give --berth, --at or both.")
    with connect(arguments) as client:
        data = {"call": arguments.call, "berth": arguments.berth}
        if arguments.from_m is not None:
            data["from_m"] = arguments.from_m
        if arguments.at:
            if (port := client.port()) is None:
                raise RunError("The port's time zone is not known. Start `roadstead run`, or give --port-id.")
            data["berthing"] = local_moment(arguments.at, port).isoformat()
        return _act(client, arguments, "call.pinned", data)


def _unpin(arguments: argparse.Namespace) -> int:
    from daemon.client import connect

    with connect(arguments) as client:
        return _act(client, arguments, "call.unpinned", {"call": arguments.call})


def _act(client: "Client", arguments: argparse.Namespace, kind: str, data: dict[str, Any]) -> int:
    """Exits with 1 if the plan that answers reports the call in a conflict."""
    from daemon.cli.sources import source_of
    from daemon.client import user_name
    from planner.explain.words import place_of

    if arguments.what_if:
        _print_comparison(source_of(client).what_if([{"type": kind, "data": data}]))
        return 0
    operator = arguments.operator or user_name()
    client.act(operator, kind, data)
    # An act that changes nothing publishes nothing, but a replan is always answered.
    request = client.act(operator, "replan.requested", {"reason": f"{kind.removeprefix('call.')} {arguments.call}"})
    deadline = time.monotonic() + arguments.wait
    while (plan := next((p for p in client.latest_plans() if request in p.trigger.events), None)) is None:
        if time.monotonic() >= deadline:
            print("Stored. No revision has answered yet: see it later with `explain`.")
            return 0
        time.sleep(0.25)
    conflicts = [conflict.reason for conflict in plan.conflicts if arguments.call in conflict.calls]
    states = {entry.call: f"is unserved: {entry.reason}" for entry in plan.unserved}
    states |= {visit.call: f"has berth {place_of(visit, visit.berth)}." for visit in plan.calls if visit.berth}
    _print([f"Revision {plan.revision}: {arguments.call} {states.get(arguments.call, 'has no berth in the plan.')}"])
    _print(f"Conflict: {reason}" for reason in conflicts)
    return 1 if conflicts else 0


def _what_if(arguments: argparse.Namespace) -> int:
    from daemon.cli.sources import open_source
    from daemon.client import user_name

    if arguments.apply and arguments.files:
        raise InputError("--apply needs a daemon. Leave out --apply, or --from.")
    acts = _read_trial(arguments.trial)
    with open_source(arguments) as source:
        result = source.what_if(acts)
        if arguments.json:
            print(result.model_dump_json())
        else:
            _print_comparison(result)
        if arguments.apply:
            source.apply(acts, arguments.operator or user_name())
            print("Applied.", file=sys.stderr)
    return 0


def _read_trial(path: Path) -> list[dict[str, Any]]:
    from connectors.files import json_documents
    from connectors.text import name_of, plain_text, read_bytes
    from connectors.wire import MAX_EVENT_BYTES

    name, acts = name_of(path), []
    for line, _, document in json_documents(plain_text(read_bytes(path, MAX_EVENT_BYTES), name)):
        if not isinstance(document, dict):
            problem = document if isinstance(document, InputError) else "is not an event. Give its type and data."
            raise InputError(f"{name} line {line}: {problem}")
        acts.append(document)
    if not acts:
        raise InputError(f'{name}: holds no events. Write one a line, like {{"type": "call.cancelled", "data": ...}}.')
    return acts


def _explain(arguments: argparse.Namespace) -> int:
    from daemon.cli.reasons import explanation_lines
    from daemon.cli.sources import open_source

    with open_source(arguments) as source:
        found = source.explanations(arguments.call)
    if arguments.json:
        print(found.model_dump_json())
        return 0
    _print([f"Revision {found.revision}. Times are local ({source.port.timezone})."])
    for why in found.calls:
        _print(explanation_lines(source.port, why, in_full=arguments.call is not None))
    return 0


def _export(arguments: argparse.Namespace) -> int:
    from daemon.cli.sources import open_source

    out = None if str(arguments.out) == "-" else arguments.out
    kind = arguments.format or (out.suffix.lower().removeprefix(".") if out else "csv")
    if kind not in _FORMATS:
        raise InputError(f"{out}: its ending names no format. Give --format, one of: {', '.join(_FORMATS)}.")
    if out is None and kind == "xlsx" and sys.stdout.isatty():
        raise InputError("A workbook cannot be shown on a terminal. Give a file, such as plan.xlsx.")
    with open_source(arguments) as source:
        content = source.export(cast("Format", kind))
    if out is None:
        sys.stdout.buffer.write(content)
        return 0
    try:
        out.write_bytes(content)
    except OSError as error:
        raise InputError(f"{out}: cannot be written: {error.strerror}. Choose another path.") from None
    return 0


def _print_comparison(result: "Comparison") -> None:
    from daemon.cli.reasons import comparison_lines

    _print(comparison_lines(result))


def _print(lines: Iterable[str]) -> None:
    from connectors.text import printable

    for line in lines:
        print(printable(line))
