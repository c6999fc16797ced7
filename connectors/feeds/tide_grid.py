"""A tide table's rows of data, parted from the lines around them and lined up in columns."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from connectors.feeds.dates import WEEKDAY, month_number, shape
from connectors.feeds.headers import Column, candidates, column, plain
from connectors.feeds.numbers import is_blank, is_number, unit_in
from connectors.feeds.sheets import Row, Sheet

_NAMES = {
    "observed": "verified observed observation measured actual preliminary",
    "height": "predicted prediction predictions pred forecast astronomical predictedheight predictedtide tideheight "
    "heighttide tidalheight height heights tide tidelevel waterlevel sealevel level elevation value reading v hohe "
    "hoehe wasserstand waarde hoogte waterstand hauteur altura altezza",
    "year": "year yyyy yy jahr",
    "month": "month mm monat",
    "day": "day dd date tag",
    "hour": "hour hh",
    "minute": "minute min",
    "date": "date datetime timestamp t datum fecha data",
    "time": "time zeit uhrzeit tijd heure hora",
    "stated": "datum verticaldatum unit units timezone tz zone",
}
SYNONYMS = {role: names.split() for role, names in _NAMES.items()}
TURNS = {
    **dict.fromkeys(
        [
            "h",
            "hh",
            "hw",
            "hhw",
            "lhw",
            "high",
            "hightide",
            "highwater",
            "hochwasser",
            "hoogwater",
            "pleamar",
            "pleinemer",
        ],
        True,
    ),
    **dict.fromkeys(
        [
            "l",
            "ll",
            "lw",
            "llw",
            "hlw",
            "nw",
            "low",
            "lowtide",
            "lowwater",
            "niedrigwasser",
            "laagwater",
            "bajamar",
            "bassemer",
        ],
        False,
    ),
}
_NOT_TIDES = re.compile(r"sun|moon|coef|current|wind|temp|sigma|resid|surge|range", re.IGNORECASE)
_PAIR = re.compile(r"(\d\d?[:h]\d\d(?: ?[ap]m)?)[ /(-]*? \(?(-?\d+(?:[.,]\d+)? ?[a-z]*)\)?", re.IGNORECASE)
_TIMED = ("date", "time", "moment")
_SAMPLE_ROWS = 400


@dataclass(frozen=True)
class Slot:
    """One height of a row. Its time of day is in a column, or fixed, or in the date's own cell."""

    height: Column | None
    clock: tuple[Column, ...] | str = ()


@dataclass
class Layout:
    rows: list[Row]
    above: list[Row]
    columns: list[Column]
    classes: list[str]
    date: dict[str, Column] = field(default_factory=dict)  # one "date", or a "year", "month" and "day"
    slots: list[Slot] = field(default_factory=list)
    observed: list[Column] = field(default_factory=list)
    turn: Column | None = None
    stated: list[str] = field(default_factory=list)  # columns that say the same unit, zone or datum on each row

    def of_class(self, *names: str) -> list[Column]:
        return [c for c in self.columns if self.classes[c.index] in names and not _NOT_TIDES.search(c.title)]


def class_of(cell: str) -> str:
    if is_blank(cell):
        return ""
    if found := shape(cell) or (is_number(cell) and "number"):
        return found
    return "turn" if plain(cell) in TURNS else "weekday" if WEEKDAY.fullmatch(cell.rstrip(".")) else "text"


def month_heading(rows: Sequence[Row]) -> dict[str, str]:
    """The month, and the year if it is there, of the last row that says only "March" or "March 2027"."""
    for row in reversed(rows):
        found = re.fullmatch(r"([^\W\d]{3,10})\.?,? ?(\d{4})?", " ".join(row.filled))
        if found and month_number(found[1]):
            return {"month": found[1]} | ({"year": found[2]} if found[2] else {})
    return {}


def outline(row: Row) -> tuple[str, int] | None:
    """How a row of data begins, and where its first date or time stands. None for any other row."""
    classes = [class_of(cell) for cell in row.filled[:30]]
    timed = next((index for index, name in enumerate(classes) if name in _TIMED), -1)
    return (classes[0], timed) if classes.count("number") >= (1 if timed >= 0 else 2) else None


def _unpaired(sheet: Sheet) -> Sheet:
    """Cells such as "05:12 3.1 m" as two cells."""
    paired = {i for row in sheet.rows[:_SAMPLE_ROWS] for i, cell in enumerate(row.cells) if _PAIR.fullmatch(cell)}

    def parts(index: int, cell: str) -> tuple[str, ...]:
        if index not in paired:
            return (cell,)
        return pair.groups() if (pair := _PAIR.fullmatch(cell)) else (cell, "" if shape(cell) else cell)

    rows = [Row(row.number, [part for item in enumerate(row.cells) for part in parts(*item)]) for row in sheet.rows]
    return replace(sheet, rows=rows) if paired else sheet


def _divided(sheet: Sheet) -> Layout | None:
    """The rows of data, their header, and the lines above that."""
    outlines = [outline(row) for row in sheet.rows[:_SAMPLE_ROWS]]
    usual = Counter(filter(None, outlines)).most_common()
    if not usual:
        return None
    # Where a date is written once a day, the rows that have it are not the commonest.
    dated = [found for found, _ in usual if found[0] in ("date", "weekday") and usual[0][0][0] in ("time", "turn")]
    start = min(outlines.index(found) for found in (usual[0][0], *dated[:1]))
    hourly = len(sheet.rows[start].filled) > 24
    if hourly and start + 1 < len(sheet.rows) and class_of(sheet.rows[start].filled[0]) == "text":
        start += 1
    header = next(
        (
            found
            for found in sorted(candidates(replace(sheet, rows=sheet.rows[:start])), key=lambda found: -found[2])
            if not any(shape(c.title) in ("date", "moment") or c.title.endswith(":") for c in found[0])
            and (found[2] == start or (_names_time(found[0]) and found[2] >= start - 5))
        ),
        None,
    )
    rows, columns = sheet.rows[start:], header[0] if header else []
    if header and sheet.separator == " ":
        # Words above columns of spaces are a header only if there is one for each column.
        header = header if len(columns) == max(len(row.cells) for row in rows[:20]) and _names_time(columns) else None
    elif header:
        named = len(columns) if _names_time(columns) else len(sheet.rows[header[1]].filled)
        header = header if named >= min(len(row.filled) for row in rows[:5]) else None
    if not header:
        return Layout(rows, sheet.rows[:start], [], [])
    return Layout(sheet.rows[header[2] :], sheet.rows[: header[1]], columns, [])


def _names_time(columns: list[Column]) -> bool:
    names = {name for role in ("date", "time", "day", "month") for name in SYNONYMS[role]}
    return any(column.part or column.name in names for column in columns)


def _line_up(layout: Layout, spaced: bool) -> None:
    sample = layout.rows[:_SAMPLE_ROWS]
    titled = [column for column in layout.columns if column.title]
    # Runs of tabs line the columns up for the eye, and differ between the header and the rows.
    slipped = sum(len(row.filled) == len(titled) and not all(row[c.index] for c in titled) for row in sample)
    if titled and slipped > len(sample) / 2:
        layout.columns = [column(index, old.title) for index, old in enumerate(titled)]
        layout.rows = [Row(row.number, row.filled) for row in layout.rows]
    elif spaced:
        lead = next((i for i, cell in enumerate(layout.rows[0].cells) if class_of(cell) in ("time", "turn")), 0)
        layout.rows = [
            Row(row.number, [""] * lead + row.cells) if class_of(row[0]) in ("time", "turn") else row
            for row in layout.rows
        ]
    sample = layout.rows[:: max(len(layout.rows) // _SAMPLE_ROWS, 1)]
    width = len(layout.columns) or max(len(row.cells) for row in sample if row is sample[0] or outline(row))
    layout.columns = layout.columns or [column(index, "") for index in range(width)]
    counts = [Counter(filter(None, (class_of(row[index]) for row in sample))) for index in range(width)]
    for old in layout.columns:  # a unit in the cells tells two columns of heights apart, as one in the header does
        layout.columns[old.index] = replace(old, unit=old.unit or unit_in(layout.rows[0][old.index]))
    layout.classes = [count.most_common(1)[0][0] if count else "" for count in counts]


def grid_of(sheet: Sheet) -> Layout | None:
    """The table's rows and classified columns, with no date or height chosen yet."""
    layout = _divided(sheet if sheet.separator == " " else _unpaired(sheet))
    if layout is not None:
        _line_up(layout, sheet.separator == " ")
    return layout
