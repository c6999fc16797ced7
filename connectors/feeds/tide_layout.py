"""Where a tide table keeps its dates, times and heights.

The cells show what a column holds, and a header, if there is one, chooses among columns of numbers. A row has one
height, or a day's times and heights in pairs, or a day's 24 hourly heights.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from connectors.feeds.dates import WEEKDAY, month_number, shape
from connectors.feeds.headers import Column, Roles, candidates, column, plain, refuse_missing, roles_in, sources
from connectors.feeds.job import Job
from connectors.feeds.numbers import UNIT_WORDS, is_blank, is_number, unit_in
from connectors.feeds.sheets import Row, Sheet
from connectors.text import shown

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
_MIDNIGHT = re.compile(r"[ T](0?0:00(:00)?\S*|12:00(:00)? ?AM)$", re.IGNORECASE)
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


def _outline(row: Row) -> tuple[str, int] | None:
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
    outlines = [_outline(row) for row in sheet.rows[:_SAMPLE_ROWS]]
    usual = Counter(filter(None, outlines)).most_common()
    if not usual:
        return None
    # Where a date is written once a day, the rows that have it are not the commonest.
    dated = [
        outline for outline, count in usual if outline[0] in ("date", "weekday") and usual[0][0][0] in ("time", "turn")
    ]
    start = min(outlines.index(outline) for outline in (usual[0][0], *dated[:1]))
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
    width = len(layout.columns) or max(len(row.cells) for row in sample if row is sample[0] or _outline(row))
    layout.columns = layout.columns or [column(index, "") for index in range(width)]
    counts = [Counter(filter(None, (class_of(row[index]) for row in sample))) for index in range(width)]
    for old in layout.columns:  # a unit in the cells tells two columns of heights apart, as one in the header does
        layout.columns[old.index] = replace(old, unit=old.unit or unit_in(layout.rows[0][old.index]))
    layout.classes = [count.most_common(1)[0][0] if count else "" for count in counts]


def _find_date(layout: Layout, roles: Roles, job: Job) -> None:
    numbers = layout.of_class("number")
    shaped = layout.of_class("date", "moment")
    named = {
        part: found
        for part in ("year", "month", "day")
        for found in numbers + (layout.of_class("text") if part == "month" else [])
        if plain(found.title) in SYNONYMS[part]
    }
    first = [row[0] for row in layout.rows[:50] if _outline(row)]
    if sources(job, "date") and "date" in roles:
        layout.date = {"date": roles["date"][0]}
    elif shaped:
        layout.date = {"date": min(shaped, key=lambda c: c.zone is None or c.zone.kind != "fixed")}
    elif {"month", "day"} <= named.keys() and month_number(layout.rows[0][named["month"].index]):
        layout.date = named
    elif serials := [c for c in numbers if re.fullmatch(r"\d{5}([.,]\d+)?|\d{10}|\d{13}", layout.rows[0][c.index])]:
        layout.date = {"date": serials[0]}
    elif layout.classes[:3] == ["number"] * 3 and all(re.fullmatch(r"(19|2[01])\d\d", cell) for cell in first):
        layout.date = dict(zip(("year", "month", "day"), layout.columns, strict=False))
    elif layout.classes[:4] == ["number", "weekday", "number", "number"]:
        layout.date = {"day": layout.columns[0], "month": layout.columns[2], "year": layout.columns[3]}
    elif "day" in named and month_heading(layout.above):
        layout.date = {"day": named["day"]}


def _hourly(layout: Layout) -> list[Slot]:
    hours = [(c, re.fullmatch(r"(?:h|hr|hour)? ?(\d\d?)(?::?00(?::00)?|h)?", c.title.lower())) for c in layout.columns]
    slots = [Slot(replace(c, unit=None), f"{int(found[1]):02}:00") for c, found in hours if found]
    return slots if len(slots) >= 12 else []


def _one_height(layout: Layout, roles: Roles, numbers: list[Column], job: Job) -> Column | None:
    layout.observed = roles.get("observed", [])
    if sources(job, "observed") is None:
        levels = [c for c in layout.of_class("number", "") if c.part is None]
        layout.observed = [c for word in SYNONYMS["observed"] for c in levels if word in c.name]
    if sources(job, "height") is not None:
        return next(iter(roles.get("height", [])), None)
    free = [c for c in numbers if c not in layout.observed]
    # NOAA's observed levels are named as other tables name predictions, but only they come with a scatter.
    if (
        {"sigma", "s"} & {c.name for c in layout.columns}
        and "height" in roles
        and "pred" not in roles["height"][0].name
    ):
        layout.observed = roles["height"]
        return None
    named = [c for c in free if c in roles.get("height", ())] or [
        c for c in free if re.search("pred|height|level", c.name)
    ]
    found = named or [c for c in free if c.unit or plain(c.title) in UNIT_WORDS] or free
    if len({(c.name if named else "", c.unit) for c in found}) == len(found) and len({c.name for c in named}) <= 1:
        return min(found, key=lambda c: {"m": 0, "mm": 1, "cm": 2}.get(c.unit or "", 3), default=None)
    choices = " or ".join(shown(c.title) if c.title else f"column {c.index + 1}" for c in found[:6])
    job.ask(f"the predicted height could be {choices}. Name it as `height` under [columns] in a --mapping file.")
    return found[0]


def _is_bare_clock(column: Column, layout: Layout) -> bool:
    """A column of hours, or of times such as 0930."""
    if column.part == "time" or re.fullmatch(r"hour|hh|time\d", plain(column.title)):
        return True
    cells = [cell for row in layout.rows[:50] if not is_blank(cell := row[column.index])]
    valid = all(re.fullmatch(r"([01]\d|2[0-3])[0-5]\d", cell) for cell in cells)
    return valid and column.unit is None and bool(re.search(r"\d[.,]\d", layout.rows[0][column.index + 1]))


def _find_slots(layout: Layout, roles: Roles, job: Job) -> None:
    dated = set(layout.date.values())
    numbers = [c for c in layout.of_class("number") if c not in dated]
    bare_clocks = [c for c in numbers if _is_bare_clock(c, layout)]
    clocks = sorted(layout.of_class("time") + bare_clocks, key=lambda c: c.index)
    clocks = clocks or [c for c in layout.of_class("moment") if c not in dated and c.part == "time" and not c.key]
    clocks = roles["time"] if sources(job, "time") and "time" in roles else clocks
    minutes = [c for c in numbers if plain(c.title) in SYNONYMS["minute"]]
    if not clocks and (hourly := _hourly(layout)):
        layout.slots = hourly
        return
    if not clocks and "year" in layout.date and len(numbers) in (2, 3) and not layout.columns[0].title:
        clocks, minutes = numbers[:1], numbers[1:-1]
    numbers = [c for c in numbers if c not in clocks and c not in minutes]
    if len(clocks) > 2:  # a column of few cells may be taken for text because of one bad one
        spoilt = [c for c in layout.of_class("text", "") if c.name in SYNONYMS["height"]]
        numbers = sorted(numbers + spoilt, key=lambda c: c.index)
    if len(clocks) > 1 and len(numbers) >= len(clocks) and not sources(job, "height"):
        for place, clock in enumerate(clocks):
            end = clocks[place + 1].index if place + 1 < len(clocks) else len(layout.columns)
            between = [c for c in numbers if clock.index < c.index < end]
            grouped = len(numbers) == len(clocks)
            if grouped or between:
                layout.slots.append(Slot(numbers[place] if grouped else between[0], (clock,)))
        return
    if (day := layout.date.get("date")) and not sources(job, "time"):
        # Where times are given in two zones, only the one beside the date is on that date's day.
        clocks.sort(key=lambda c: (c.index < day.index, c.index))
        if any(shape(cell := row[day.index]) == "moment" and not _MIDNIGHT.search(cell) for row in layout.rows[:5]):
            clocks = []
    height = _one_height(layout, roles, numbers, job)
    layout.turn = next(iter(layout.of_class("turn")), None)
    if height or layout.observed:
        layout.slots = [Slot(height, (*clocks[:1], *minutes[:1]) if clocks else ())]


def layout_of(sheet: Sheet, job: Job) -> Layout | None:
    """None for a sheet that is no tide table."""
    layout = _divided(sheet if sheet.separator == " " else _unpaired(sheet))
    if layout is None:
        return None
    _line_up(layout, sheet.separator == " ")
    synonyms = {role: SYNONYMS[role] for role in ("observed", "height", "date", "time")}
    roles = roles_in(layout.columns, synonyms, job)
    varied = [
        c for c in layout.of_class("text") if len({row[c.index] for row in layout.rows[:50] if _outline(row)}) > 1
    ]
    if varied and not (roles.keys() & {"height", "observed"} or layout.of_class("turn") or job.options.kind):
        return None
    _find_date(layout, roles, job)
    if layout.date or job.options.kind:
        refuse_missing(layout.columns, synonyms, job)
    if layout.date:
        _find_slots(layout, roles, job)
    for found in layout.of_class("text"):
        values = {row[found.index] for row in layout.rows[:: max(len(layout.rows) // 50, 1)] if _outline(row)}
        if plain(found.title) in SYNONYMS["stated"] and len(values) == 1:
            layout.stated.append(f"{found.title.replace('_', ' ')}: {values.pop()}")
    return layout if layout.slots else None
