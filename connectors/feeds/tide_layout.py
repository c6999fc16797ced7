"""Where a tide table keeps its dates, times and heights.

The cells show what a column holds, and a header, if there is one, chooses among columns of numbers. A row has one
height, or a day's times and heights in pairs, or a day's 24 hourly heights.
"""

import re
from dataclasses import replace

from connectors.feeds.dates import month_number, shape
from connectors.feeds.headers import Column, Roles, plain, refuse_missing, roles_in, sources
from connectors.feeds.job import Job
from connectors.feeds.numbers import UNIT_WORDS, is_blank
from connectors.feeds.sheets import Sheet
from connectors.feeds.tide_grid import SYNONYMS, Layout, Slot, grid_of, month_heading, outline
from connectors.text import shown

_MIDNIGHT = re.compile(r"[ T](0?0:00(:00)?\S*|12:00(:00)? ?AM)$", re.IGNORECASE)


def _find_date(layout: Layout, roles: Roles, job: Job) -> None:
    numbers = layout.of_class("number")
    shaped = layout.of_class("date", "moment")
    named = {
        part: found
        for part in ("year", "month", "day")
        for found in numbers + (layout.of_class("text") if part == "month" else [])
        if plain(found.title) in SYNONYMS[part]
    }
    first = [row[0] for row in layout.rows[:50] if outline(row)]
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
    layout = grid_of(sheet)
    if layout is None:
        return None
    synonyms = {role: SYNONYMS[role] for role in ("observed", "height", "date", "time")}
    roles = roles_in(layout.columns, synonyms, job)
    varied = [c for c in layout.of_class("text") if len({row[c.index] for row in layout.rows[:50] if outline(row)}) > 1]
    if varied and not (roles.keys() & {"height", "observed"} or layout.of_class("turn") or job.options.kind):
        return None
    _find_date(layout, roles, job)
    if layout.date or job.options.kind:
        refuse_missing(layout.columns, synonyms, job)
    if layout.date:
        _find_slots(layout, roles, job)
    for found in layout.of_class("text"):
        values = {row[found.index] for row in layout.rows[:: max(len(layout.rows) // 50, 1)] if outline(row)}
        if plain(found.title) in SYNONYMS["stated"] and len(values) == 1:
            layout.stated.append(f"{found.title.replace('_', ' ')}: {values.pop()}")
    return layout if layout.slots else None
