"""Rows of text cells, from delimited text or a workbook."""

import csv
import io
import re
import statistics
import unicodedata
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from typing import Any

from connectors.errors import InputError
from connectors.spelling import suggestion
from connectors.text import MIB, shown

MAX_ROWS = 600_000
MAX_COLUMNS = 500
MAX_CELLS = 5_000_000
MAX_CELL_CHARACTERS = 2000
MAX_UNPACKED_BYTES = 256 * MIB

_SEPARATORS = "\t;|,"
_INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1b\x7f\u200b\u200e\u200f\ud800-\udfff]")
_FULL_WIDTH = {0xFEE0 + code: code for code in range(0x21, 0x7F)}
_UNSAVED_FORMULA = re.compile(rb"</f>(<v ?/>|<v></v>)?</c>")


class Exact(str):
    """A number that the file stored as a number, so that its point is certainly a decimal point."""

    __slots__ = ()


@dataclass(frozen=True)
class Row:
    number: int
    cells: list[str]
    joins: tuple[int, ...] = ()  # cells that began with a space and a word, as what follows a comma in prose does

    def __getitem__(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]


@dataclass
class Sheet:
    rows: list[Row]
    title: str = ""
    separator: str | None = None  # a space for columns lined up with spaces; None where cells cannot slip
    statements: list[str] = field(default_factory=list)  # what the file says about the table, outside its rows
    datum_offset_m: float | None = None


def _clean(cell: str) -> str:
    """Without odd spaces, invisible marks, or the wrapping that keeps a spreadsheet from taking text for a number."""
    cell = cell[:MAX_CELL_CHARACTERS]
    if not (cell.isascii() and cell.isprintable()):
        cell = unicodedata.normalize("NFC", _INVISIBLE.sub("", cell).translate(_FULL_WIDTH))
    cell = " ".join(cell.split())
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    return cell[1:] if re.match(r"'[\d=+@-]", cell) and not cell.endswith("'") else cell


def _separator(lines: list[str]) -> str:
    filled = [line[:5000] for line in lines[:400] if line.strip()]
    sample = [line for line in filled if len(re.findall(r"\d", line)) >= 6] or filled

    def width(separator: str) -> float:
        return statistics.median(len(next(csv.reader([line], delimiter=separator))) for line in sample)

    best = max(_SEPARATORS, key=width)
    # In "04:10  1,5" the comma is a decimal mark.
    spaced = (
        best == "," and sum(bool(re.match(r"[^,]*\d[:h]\d\d +-?\d+,\d", line)) for line in sample) > len(sample) / 2
    )
    return " " if width(best) < 2 or spaced else best


def _spaced_cells(line: str) -> list[str]:
    """Words, but with a written-out date, a time and its AM, or a value and its unit kept together."""
    return re.findall(
        r"""(?ix) \d{1,2}\.\ ?\d{1,2}\.\ ?\d{4}
        | \d{1,2}\ [a-z]{3,9}\.?\ \d{4}\b | \b[a-z]{3,9}\.?\ \d{1,2},?\ \d{4}\b
        | \d{1,2}\ (?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\b
        | \b(?:high|low)\ (?:water|tide)\b
        | \S+ (?:\ [ap]\.?m\.?(?!\S))?
          (?:\ (?-i:[A-Z]{1,3}[SDEM]T|UTC)\b|\ (?:m|cm|ft|feet|met(?:er|re)s)\b|\ \([a-z][^)]*\))?""",
        _clean(line),
    )


def text_sheet(text: str, name: str) -> Sheet:
    lines = text.split("\n")
    if len(lines) > MAX_ROWS:
        raise InputError(f"{name}: has more than the limit of {MAX_ROWS:,} lines. Split it.")
    if declared := re.fullmatch(r'"?sep=(.)"?', lines[0].strip(" "), re.IGNORECASE):
        lines[0] = ""
    if not any(line.strip() for line in lines):
        return Sheet([])
    separator = declared[1] if declared and declared[1] != '"' else _separator(lines)
    if text.count(separator) > MAX_CELLS * (4 if separator == " " else 1):
        raise InputError(f"{name}: has more than the limit of {MAX_CELLS:,} cells. Split it, or remove some columns.")
    if separator == " ":
        rows = [Row(number, _spaced_cells(line)) for number, line in enumerate(lines, 1)]
        return Sheet([row for row in rows if row.cells], separator=separator)
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=f'{separator} "' in text)
    rows, number = [], 1
    try:
        for cells in reader:
            swallowed = next((cell for cell in cells if cell.count("\n") and cell.count(separator) >= 3), None)
            if swallowed and "".join(lines[number - 1 : reader.line_num]).count('"') % 2:
                raise csv.Error
            joins = tuple(index for index, cell in enumerate(cells) if index and re.match(r" [^\W\d]", cell))
            rows.append(Row(number, [_clean(cell) for cell in cells[:MAX_COLUMNS]], joins))
            number = reader.line_num + 1
    except csv.Error:
        raise InputError(f"{name} line {number}: a quote opens a cell and never closes. Close or remove it.") from None
    return Sheet([row for row in rows if any(row.cells)], separator=separator)


def cell_text(value: object, number_format: str = "h") -> str:
    if isinstance(value, datetime):
        moment = (value + timedelta(milliseconds=500)).replace(microsecond=0)
        dated_only = moment.time() == time() and "h" not in number_format.lower()
        return moment.date().isoformat() if dated_only else moment.isoformat(" ")
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.min
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, int | float) and not isinstance(value, bool):
        # A format such as 0.0 "ft" shows the unit that the cell does not hold.
        unit = re.search(r'"\s*(m|cm|ft)"', number_format)
        return Exact(repr(value).removesuffix(".0") + (f" {unit[1]}" if unit else ""))
    return "" if value is None else _clean(str(value))


def _worksheet_rows(values: Any, formulas: Any, name: str) -> Iterator[Row]:
    values.reset_dimensions()  # some programs save a wrong size, and rows past it would be lost
    unsaved = set()
    if formulas is not None:
        formulas.reset_dimensions()
        unsaved = {(c.row, c.column) for row in formulas.iter_rows(max_row=MAX_ROWS) for c in row if c.data_type == "f"}
    count = 0
    for number, row in enumerate(values.iter_rows(), 1):
        cells = [
            "#FORMULA never calculated"
            if cell.value is None and cell.data_type == "n" and (number, column) in unsaved
            else cell_text(cell.value, cell.number_format or "")
            for column, cell in enumerate(row[:MAX_COLUMNS], 1)
        ]
        count += len(cells)
        if count > MAX_CELLS or (number > MAX_ROWS and any(cells)) or number > 1 << 20:
            raise InputError(f"{name}: has more than the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells. Split it.")
        if any(cells):
            yield Row(number, cells)


def workbook_sheets(data: bytes, name: str, wanted: str | None) -> list[Sheet]:
    """The sheet that is asked for, or all that are not hidden."""
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise InputError(
                    f"{name}: unpacks to more than the limit of {MAX_UNPACKED_BYTES // MIB} MiB. Split it."
                )
            parts = [part for part in archive.namelist() if "worksheets/" in part]
            unsaved = any(_UNSAVED_FORMULA.search(archive.read(part)) for part in parts)
        with warnings.catch_warnings(action="ignore"):
            book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            formulas = load_workbook(io.BytesIO(data), read_only=True) if unsaved else None
            chosen = [
                sheet
                for sheet in book.worksheets
                if (sheet.title.casefold() == wanted.casefold() if wanted else sheet.sheet_state == "visible")
            ]
            if wanted and not chosen:
                raise InputError(f"{name}: has no sheet {shown(wanted)}. {suggestion(wanted, book.sheetnames)}")
            return [
                Sheet(list(_worksheet_rows(sheet, formulas[sheet.title] if formulas else None, name)), sheet.title)
                for sheet in chosen
            ]
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails in the zip, XML or cell reader, each with errors of its own
        raise InputError(
            f"{name}: is not a workbook that can be read ({type(error).__name__}). Save it again as XLSX or CSV."
        ) from None
