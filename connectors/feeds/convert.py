"""Recognise what a file holds, and turn it into events. Pure: the bytes and the time are handed in."""

import re
from typing import Any

from connectors.errors import InputError
from connectors.feeds import absences, calls, roster
from connectors.feeds.agencies import agency_sheet
from connectors.feeds.dcsa_in import is_dcsa, read_dcsa
from connectors.feeds.headers import HEADER_SEARCH_ROWS
from connectors.feeds.job import Context, Imported, Job
from connectors.feeds.options import Options
from connectors.feeds.records import json_sheet, refuse_error_text, xml_sheet
from connectors.feeds.sheets import Sheet, text_sheet, workbook_sheets
from connectors.feeds.tide_layout import layout_of
from connectors.feeds.tides import read_tides
from connectors.files import json_documents, looks_like_events, parse_events
from connectors.text import MIB, decode_text, shown
from connectors.wire import refuse_large

MAX_FILE_BYTES = 64 * MIB

_OTHER_FILES = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file. Save it as XLSX or CSV, without a password",
    b"%PDF": "a PDF. Copy its table into a spreadsheet, and save that as XLSX or CSV",
    b"\x1f\x8b": "compressed. Unpack it first",
}
_NEEDS = {
    "calls": "A call list needs a column for the call or vessel, and one for the ETA",
    "pilots": "A roster needs dates, shifts, and a count or names; a list of absences a pilot, from, until and reason",
    "tides": "A tide table needs dates, times and heights",
}


def _read_sheet(sheet: Sheet, job: Job) -> str | None:
    """The kind of table that it was read as, if any."""
    kind = job.options.kind
    if kind in (None, "calls") and (header := calls.header_of(sheet, job)):
        calls.read_calls(sheet, header, job)
        return "calls"
    if kind in (None, "pilots") and (header := absences.header_of(sheet, job)):
        absences.read_absences(sheet, header, job)
        return "pilots"
    if kind in (None, "pilots") and (header := roster.header_of(sheet, job)):
        roster.read_roster(sheet, header, job)
        return "pilots"
    if kind in (None, "tides") and (layout := layout_of(sheet, job)):
        read_tides(sheet, layout, job)
        return "tides"
    return None


def _read_sheets(sheets: list[Sheet], job: Job) -> None:
    sheets, name, kinds = [sheet for sheet in sheets if sheet.rows], job.name, []
    for sheet in sheets:
        job.name = f"{name} sheet {shown(sheet.title)}" if len(sheets) > 1 else name
        if kind := _read_sheet(sheet, job):
            kinds.append(kind)
        else:
            job.note("not used: it is not a table of a kind that was looked for.")
    job.name, job.result.kind = name, ", ".join(dict.fromkeys(kinds))
    if not kinds:
        rows = [row for sheet in sheets[:1] for row in sheet.rows[:HEADER_SEARCH_ROWS]]
        widest = max((row.filled for row in rows), key=len, default=[])
        if not widest:
            raise InputError(f"{name}: holds no rows. Check that it is the right file, and that it was saved.")
        needs = [words for kind, words in _NEEDS.items() if job.options.kind in (None, kind)]
        raise InputError(
            f"{name}: is no table that is recognised; its columns begin {', '.join(map(shown, widest[:8]))}. "
            f"{'. '.join(needs)}. If the headers are unusual, name them under [columns] in a --mapping file."
        )


def _documents(text: str, name: str) -> list[Any]:
    documents = []
    for line, _, document in json_documents(text):
        if isinstance(document, InputError):
            raise InputError(f"{name} line {line}: {document}")
        documents.append(document)
    return documents


def _read_text(text: str, job: Job) -> None:
    kind, start = job.options.kind, text.lstrip()[:10_000]
    if kind == "events" or (kind is None and looks_like_events(text)):
        job.result.kind, job.result.events = "events", parse_events(text, job.name, job.port)
    elif kind == "ais" or (kind is None and re.search(r"![A-Z-]{2}VD[MO],\d|^\$PGHP,", start)):
        from connectors.feeds.ais import read_ais  # the decoder takes a while to load

        job.result.kind = "ais"
        read_ais(text, job)
    elif kind == "dcsa" or re.match(r"\{|\[\s*[{\]]", start):
        documents = _documents(text, job.name)
        if kind == "dcsa" or (kind is None and any(map(is_dcsa, documents[:20]))):
            job.result.kind = "dcsa"
            read_dcsa(documents, job)
        else:
            job.unit_of_place = "record"
            _read_sheets([json_sheet(documents[0] if len(documents) == 1 else documents, job.name)], job)
    elif start.startswith("<"):
        job.unit_of_place = "record"
        _read_sheets([xml_sheet(text, job.name)], job)
    else:
        refuse_error_text(text, job.name)
        _read_sheets([agency_sheet(text) or text_sheet(text, job.name)], job)


def convert(data: bytes, name: str, options: Options, context: Context) -> Imported:
    """The events that the data gives, and what was not used. Raises InputError where it would have to guess."""
    refuse_large(len(data), MAX_FILE_BYTES, f"file {name}")
    job = Job(name, options, context)
    if other := next((words for magic, words in _OTHER_FILES.items() if data.startswith(magic)), None):
        raise InputError(f"{name}: is {other}.")
    if data.startswith(b"PK\x03\x04"):
        job.unit_of_place = "row"
        _read_sheets(workbook_sheets(data, name, options.sheet), job)
    else:
        text, note = decode_text(data, name, options.encoding, "Pass --encoding, such as cp1251 or shift_jis")
        job.result.notes += filter(None, [note])
        _read_text(text, job)
    job.stop_if_asked()
    # Most of a stream of messages is about other things. A table with no usable row is a mistake.
    if not job.result.events and job.result.kind not in ("events", "ais", "dcsa"):
        raise InputError("\n".join([f"{name}: none of its rows can be used.", *job.result.report()[:20]]))
    return job.result
