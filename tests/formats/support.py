"""A made-up port, and short ways to import text into it."""

import io
from datetime import UTC, datetime

import pytest
from openpyxl import Workbook

from connectors.errors import InputError
from connectors.feeds.convert import convert
from connectors.feeds.job import Context
from connectors.feeds.options import parse_mapping, with_flags
from connectors.files import parse_port
from connectors.wire import event_from
from planner.facts import fold

NOW = datetime(2026, 12, 1, tzinfo=UTC)
PORT_TEXT = """\
format = 1
id = "ZZALB"
name = "Albarra"
timezone = "Europe/Lisbon"

[[berths]]
id = "B1"
length_m = 300

[[berths]]
id = "Cais Três"
depth_m = 11.5

[[channels]]
id = "main"
transit_minutes = 40
headway_minutes = 10

[[anchorages]]
id = "Pool"
berth_minutes = { B1 = 20 }

[pilotage]
same_side_minutes = 10
cross_minutes = 30

[[pilotage.shifts]]
id = "early"
start = "06:00"
minutes = 720

[[pilotage.shifts]]
id = "night"
start = "18:00"
minutes = 720
"""
PORT = parse_port(PORT_TEXT, "port.toml")
RESAVED = {
    "Windows line ends": lambda text: text.replace("\n", "\r\n").encode(),
    "old Mac line ends": lambda text: text.replace("\n", "\r").encode(),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-le"),
    "big-endian UTF-16": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "empty lines": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "no last line end": lambda text: text.rstrip().encode(),
}


def utc(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC)


def event(kind, time="2026-11-01T00:00:00Z", id=None, **data):
    return event_from({"id": id or f"{kind}{data}"[:200], "type": kind, "time": time, "data": data})


def facts(events):
    return fold(PORT, events, utc("2100-01-01"))


def imported(data, port=None, known=(), now=NOW, mapping="", **flags):
    options = with_flags(parse_mapping(mapping, "mapping.toml"), flags)
    context = Context(now=now, port=port, known=lambda: facts(known))
    return convert(data.encode() if isinstance(data, str) else data, "file", options, context)


def calls(data, known=(), **settings):
    return facts([*known, *imported(data, known=known, **settings).events]).calls


def report(data, **settings):
    return "\n".join(imported(data, **settings).report())


def refusal(data, **settings):
    with pytest.raises(InputError) as caught:
        imported(data, **settings)
    return str(caught.value)


def workbook(**sheets):
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(saved := io.BytesIO())
    return saved.getvalue()
