"""`roadstead init` and `roadstead import`: from the files that a port already has to events."""

import argparse
import sys
from pathlib import Path

from connectors.errors import InputError, RunError
from daemon.cli import inputs


def register(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = commands.add_parser("init", help="write a commented port file and sample sheets to start from")
    parser.add_argument("folder", type=Path, nargs="?", default=Path(), metavar="DIR", help="where (default: here)")
    parser.add_argument("--timezone", default="UTC", metavar="ZONE", help="the port's zone, such as Europe/Lisbon")
    parser.set_defaults(handler=_init)

    parser = commands.add_parser(
        "import",
        help="print a call list, roster, tide table, DCSA or AIS file as events",
        description="Recognise each file and print its events, one a line. Unused rows are listed on standard error.",
    )
    parser.add_argument(
        "files", type=Path, nargs="+", metavar="FILE", help="CSV, XLSX, text, JSON, XML or NMEA; - is stdin"
    )
    parser.add_argument(
        "--known",
        type=Path,
        action="append",
        default=[],
        metavar="EVENTS.jsonl",
        help="events so far, to match AIS, DCSA, observed levels or an edited sheet against; they are not printed",
    )
    inputs.add_flags(parser, port_flag=True)
    parser.set_defaults(handler=_import)


def _import(arguments: argparse.Namespace) -> int:
    from connectors.files import read_events
    from connectors.wire import encode_event

    known = [event for path in arguments.known for event in read_events(path)]
    events = inputs.read_inputs(arguments.files, arguments, None, lambda: known)
    if not events:
        raise InputError(f"{', '.join(map(str, arguments.files))}: nothing in it gives an event. Check the file.")
    sys.stdout.buffer.writelines(encode_event(event) + b"\n" for event in events)
    sys.stdout.flush()
    return 0


def _init(arguments: argparse.Namespace) -> int:
    import shlex
    from datetime import datetime, timedelta
    from zoneinfo import ZoneInfo

    from connectors.feeds.starter import starter_files
    from connectors.files import zone_name
    from connectors.text import shown

    try:
        zone = ZoneInfo(zone_name(arguments.timezone))
    except (KeyError, ValueError, OSError):
        raise InputError(
            f"--timezone {shown(arguments.timezone)} is not a time zone. Use a name such as Europe/Lisbon."
        ) from None
    day = datetime.now(zone).date() + timedelta(days=1)
    files = {arguments.folder / name: text for name, text in starter_files(zone, day).items()}
    if there := [str(path) for path in files if path.exists()]:
        raise InputError(
            f"{', '.join(there)}: there already, so nothing was written. Name a new folder: roadstead init DIR"
        )
    try:
        arguments.folder.mkdir(parents=True, exist_ok=True)
        for path, text in files.items():
            path.write_text(text, encoding="utf-8")
    except OSError as error:
        raise RunError(f"{error.filename}: cannot be written: {error.strerror}. Name another folder.") from None
    print(f"Wrote {', '.join(map(str, files))}: a made-up harbour, with calls from {day}. Plan it with\n")
    print(f"  roadstead solve {shlex.join(map(str, files))} --at {day} --chart plan.html")
    return 0
