"""The files that a command takes: event logs, and every format that `import` recognises."""

import argparse
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from connectors.feeds.job import Imported
    from connectors.feeds.options import Options
    from planner.events import Event
    from planner.port import Port
    from planner.snapshot import Snapshot

Known = Callable[[], Iterable["Event"]]

_FLAGS: dict[str, dict[str, Any]] = {
    "timezone": {"metavar": "ZONE", "help": "the zone of times that name none: Europe/Lisbon, UTC or UTC+01:00"},
    "unit": {"choices": ("m", "cm", "mm", "ft"), "help": "the unit of heights and sizes that name none"},
    "datum_offset": {"metavar": "METRES", "help": "the height of a tide table's zero above chart datum"},
    "decimal": {"choices": ("point", "comma"), "help": "the decimal mark, where 1.250 could be either"},
    "year": {"help": "the year of dates that have none"},
    "encoding": {"help": "the code page of a file that is not Unicode, such as cp1251"},
    "sheet": {"metavar": "NAME", "help": "the one sheet of a workbook to read (default: all that are visible)"},
    "kind": {"choices": ("events", "calls", "pilots", "tides", "dcsa", "ais"), "help": "what the file holds"},
    "time": {"help": "when the data became known, or AIS was received (default: now)"},
    "destination": {"action": "append", "metavar": "NAME", "help": "a name for this port in AIS or DCSA; repeats"},
    "all_vessels": {"action": "store_const", "const": True, "help": "make a call of each AIS vessel that has none"},
}


def add_flags(parser: argparse.ArgumentParser, port_flag: bool = False) -> None:
    group = parser.add_argument_group("to settle what a sheet, tide table or feed leaves open")
    if port_flag:
        group.add_argument(
            "--port", dest="port_file", type=Path, metavar="PORT.toml", help="the port's berths, shifts and time zone"
        )
    order = group.add_mutually_exclusive_group()
    for name, meaning in ("day-first", "3 April"), ("month-first", "4 March"):
        order.add_argument(f"--{name}", dest="date_order", action="store_const", const=name, help=f"03/04 is {meaning}")
    for name, settings in _FLAGS.items():
        group.add_argument(f"--{name.replace('_', '-')}", **settings)
    group.add_argument("--mapping", type=Path, metavar="FILE", help="a TOML file of headers, units and berth names")
    group.add_argument("--strict", action="store_true", help="fail if any row cannot be used")


def _options(arguments: argparse.Namespace) -> "Options":
    from connectors.feeds.options import Options, parse_mapping, with_flags
    from connectors.text import MIB, plain_text, read_bytes

    name = str(arguments.mapping)
    options = parse_mapping(plain_text(read_bytes(name, MIB), name), name) if arguments.mapping else Options()
    return with_flags(options, {flag: getattr(arguments, flag) for flag in (*_FLAGS, "date_order")})


def _snapshot(events: Iterable["Event"], port: "Port | None") -> "Snapshot":
    from planner.facts import fold
    from planner.port import Berth, Port

    # Only the calls and the tide are wanted, and any port will fold those.
    return fold(port or Port(id="any", berths=(Berth(id="any"),)), events, datetime(9000, 1, 1, tzinfo=UTC))


class Inputs:
    """Logs are read at once. The other files are converted on request, each in the light of all before it."""

    def __init__(self, paths: Sequence[Path], arguments: argparse.Namespace, port: "Port | None") -> None:
        from connectors.files import MAX_LOG_BYTES, is_event_log, parse_events, read_port
        from connectors.text import name_of, plain_text, read_bytes

        self._arguments = arguments
        self.port = read_port(file) if (file := getattr(arguments, "port_file", None)) else port
        self.logged: list[Event] = []
        self.foreign: list[tuple[str, bytes]] = []
        for path in paths:
            name, data = name_of(path), read_bytes(path, MAX_LOG_BYTES)
            if arguments.kind == "events" or is_event_log(data, Path(path).suffix):
                self.logged += parse_events(plain_text(data, name), name, self.port)
            else:
                self.foreign.append((name, data))

    def converted(self, now: datetime, known: Known | None = None, current: bool = False) -> Iterator["Imported"]:
        """Each file's events. Its report goes to standard error."""
        if not self.foreign:
            return
        from connectors.errors import InputError
        from connectors.feeds.convert import convert
        from connectors.feeds.job import Context

        options, earlier = _options(self._arguments), list(self.logged)

        def so_far() -> "Snapshot":
            return _snapshot([*(known() if known else ()), *earlier], self.port)

        for place, (name, data) in enumerate(self.foreign):
            context = Context(
                now=now - timedelta(microseconds=len(self.foreign) - 1 - place),  # so that a later file wins
                port=self.port,
                known=so_far,
                current=current,
            )
            imported = convert(data, name, options, context)
            for line in (*imported.report(), imported.summary()):
                print(line, file=sys.stderr)
            if imported.unused and self._arguments.strict:
                raise InputError(f"{name}: not every row can be used. Correct those above, or leave out --strict.")
            earlier.extend(imported.events)
            yield imported


def read_inputs(
    paths: Sequence[Path], arguments: argparse.Namespace, port: "Port | None", known: Known | None = None
) -> list["Event"]:
    """`known` gives the events so far. It is asked only if a file has to be matched against them."""
    inputs = Inputs(paths, arguments, port)
    return inputs.logged + [event for file in inputs.converted(datetime.now(UTC), known) for event in file.events]
