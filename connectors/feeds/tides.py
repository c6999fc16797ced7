"""A tide table becomes `tide.forecast` events: metres above chart datum, at UTC times."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo
from itertools import pairwise

from connectors.errors import InputError
from connectors.feeds import curve
from connectors.feeds.curve import Point, Reading
from connectors.feeds.dates import Calendar, month_number, table_zone
from connectors.feeds.datums import CHART_DATUM, stated_datum, stated_unit
from connectors.feeds.headers import Column, body, plain, statements
from connectors.feeds.job import Job, Unusable
from connectors.feeds.numbers import METRES, Numbers, is_blank, is_number, unit_in
from connectors.feeds.series import moments_of
from connectors.feeds.sheets import Row, Sheet
from connectors.feeds.tide_grid import TURNS, Layout, Slot, month_heading
from connectors.feeds.zones import stated_above
from connectors.text import shown

POINTS_PER_EVENT = 5000  # about 250 kB, well inside a Kafka record
MAX_YEARS = 12
_HALF_DAY = re.compile(r"(?<![a-z/])([ap])\.?m\b(?!\.?/)", re.IGNORECASE)
_HEIGHTS_M = (-20, 30)


@dataclass(frozen=True)
class _Cells:
    number: int
    day: str
    clock: str
    height: tuple[str, Column] | None
    observed: tuple[str, Column] | None
    high: bool | None


def _clock(row: Row, slot: Slot) -> str:
    if isinstance(slot.clock, str):
        return slot.clock
    cells = ["" if is_blank(cell := row[column.index]) else cell for column in slot.clock]
    if cells and re.fullmatch(r"\d\d?", cells[0]) and (len(cells) > 1 or slot.clock[0].part != "time"):
        return f"{cells[0]}:{cells[-1].zfill(2) if len(cells) > 1 else '00'}"
    if cells and re.fullmatch(r"\d\d?:\d\d", cells[0]) and (half := _HALF_DAY.search(slot.clock[0].title)):
        return f"{cells[0]} {half[1]}m"
    return cells[0] if cells else ""


def _cells(layout: Layout, rows: list[Row], year: int | None, job: Job) -> Iterator[_Cells]:
    last = dict.fromkeys(layout.date, "")
    heading = month_heading(layout.above) if layout.date.keys() == {"day"} else {}
    for row in rows:
        if heading and (found_heading := month_heading([row])):
            heading |= found_heading
            continue
        if row.filled == [column.title for column in layout.columns if column.title]:
            job.skip(row.number, "it repeats the header.")
            continue
        # A date is often written once, on the first row of its day.
        carries = bool(layout.slots[0].clock)
        last = heading | {part: row[column.index] or last[part] * carries for part, column in layout.date.items()}
        day = last.get("date") or f"{last.get('year', year)}-{month_number(last.get('month', ''))}-{last.get('day')}"
        found = False
        for slot in layout.slots:
            height, observed = (
                next(((row[c.index], c) for c in columns if c and not is_blank(row[c.index])), None)
                for columns in ([slot.height], layout.observed)
            )
            if height or observed:
                found = True
                high = TURNS.get(plain(row[layout.turn.index])) if layout.turn else None
                yield _Cells(row.number, day, _clock(row, slot), height, observed, high)
            elif len(layout.slots) > 1 and not isinstance(slot.clock, str) and _clock(row, slot):
                job.note(f"the time {shown(_clock(row, slot))} has no height, and is left out.", row.number)
        if not found:
            job.skip(row.number, "it has no height.")


def _units(layout: Layout, cells: list[_Cells], lines: list[str], job: Job) -> dict[int, str | None]:
    """The unit of each column of heights, for the cells that name none."""
    columns = [slot.height for slot in layout.slots if slot.height] + layout.observed
    headed = {column.unit for column in columns if column.unit in METRES}
    general = (headed.pop() if len(headed) == 1 else None) or stated_unit(lines)
    units: dict[int, str | None] = {}
    for column in columns:
        stated = column.unit if column.unit in METRES else general
        units[column.index] = job.options.units.height or stated or job.options.unit
        if job.options.unit and units[column.index] != job.options.unit:
            job.note(f"it says that its heights are in {units[column.index]}, so --unit is not applied to it.")
    values = (value for item in cells for value in (item.height, item.observed) if value)
    if any(units[column.index] is None and is_number(cell) and not unit_in(cell) for cell, column in values):
        job.ask("it gives no unit for its heights. Pass --unit m, --unit cm or --unit ft.")
    return units


def _datum_offset(sheet: Sheet, title: str, lines: list[str], job: Job) -> float:
    datum, given = stated_datum(title, lines), job.options.datum_offset
    if sheet.datum_offset_m is not None:
        ignored = "" if given in (None, sheet.datum_offset_m) else ", so --datum-offset is not applied to it"
        job.note(f"its heights are above {datum}, and its header gives {sheet.datum_offset_m:+g} m to add{ignored}.")
        return sheet.datum_offset_m
    if given is None and datum != CHART_DATUM:
        cause = (
            f"its heights are above {shown(datum)}, not chart datum" if datum else "it names no datum for its heights"
        )
        job.ask(
            f"{cause}. Pass --datum-offset METRES, the height of the table's zero above chart datum"
            f"{'' if datum else ' (0 if they are the same)'}."
        )
    elif given and datum == CHART_DATUM:
        job.note(f"its heights are above chart datum already, and --datum-offset adds {given:g} m to them.")
    return given or 0


def _series(readings: list[Reading], job: Job) -> list[Reading]:
    kept: list[Reading] = []
    for reading in sorted(readings, key=lambda reading: reading.seconds):
        if not kept or kept[-1].seconds != reading.seconds:
            kept.append(reading)
        elif abs(kept[-1].height_m - reading.height_m) > 0.011:
            job.ask(
                f"it gives another height for the time at {job.unit_of_place} {kept[-1].number}. Remove one; "
                "if the table covers several stations, choose one under [only] in a --mapping file.",
                reading.number,
            )
        else:
            job.skip(reading.number, "it repeats an earlier time and height.")
    return kept


def forecast_of(readings: Sequence[Reading], job: Job, lost: Sequence[int] = ()) -> list[list[Point]]:
    """The stretches of the curve. `lost` are rows that held a height which could not be used."""
    if len(readings) == 1:
        return [[(readings[0].seconds, readings[0].height_m)]]
    if readings[-1].seconds - readings[0].seconds > MAX_YEARS * 366 * 24 * curve.HOUR:
        raise InputError(
            f"{job.at(readings[-1].number)}: the table spans over {MAX_YEARS} years. Check the year, or split it."
        )
    turns = curve.are_turns(readings)
    if not turns and curve.usual_step(readings) > 1.5 * curve.LONGEST_STRAIGHT:
        raise InputError(
            f"{job.name}: its heights are {curve.usual_step(readings) / curve.HOUR:.0f} hours apart and are not "
            "high and low waters in turn, so no curve can be drawn. Give hourly heights, or every high and low water."
        )
    if turns and curve.lacks_low_waters(readings):
        raise InputError(f"{job.name}: it gives high waters only, so no curve can be drawn. Add the low waters.")
    breaks = curve.holes(readings, turns)
    if turns and lost:
        long, gone = 1.5 * curve.usual_step(readings), set(lost)
        for index, (before, after) in enumerate(pairwise(readings)):
            first, last = sorted((before.number, after.number))
            if after.seconds - before.seconds > long and not gone.isdisjoint(range(first, min(last, first + 50) + 1)):
                breaks.add(index)
    for index in sorted(breaks):
        start, end = (f"{datetime.fromtimestamp(r.seconds, UTC):%Y-%m-%d %H:%M}" for r in readings[index : index + 2])
        job.note(
            f"heights are missing from {start} to {end} UTC, so the tide counts as the table's lowest.",
            readings[index].number,
        )
    return curve.stretches(readings, turns, breaks)


def emit_forecast(stretches: list[list[Point]], observed: Sequence[Point], time: datetime, job: Job) -> None:
    """The prediction as it stands, and then what the observations make of the hours after them."""
    if observed:
        forecast = [point for stretch in stretches for point in stretch] or (job.known.tide if job.known else ())
        if corrected := curve.correction(forecast, observed):
            surge_m, points = corrected
            since = f"{datetime.fromtimestamp(points[0][0], UTC):%Y-%m-%d %H:%M} UTC"
            job.note(f"the water stood {surge_m:+.2f} m from the forecast at {since}, which corrects the hours after.")
            stretches = [*stretches, points]
        elif stretches:
            job.note("its observed levels lie outside its predictions, and are left out.")
        else:
            raise InputError(
                f"{job.name}: holds observed levels only, and no forecast is known for their times. "
                "Give the predictions first: before this file, or with --known."
            )
    for points in stretches:
        for start in range(0, max(len(points) - 1, 1), POINTS_PER_EVENT - 1):
            part = [
                {"time": datetime.fromtimestamp(seconds, UTC), "height_m": round(height_m, 3) + 0.0}
                for seconds, height_m in points[start : start + POINTS_PER_EVENT]
            ]
            try:
                job.emit("tide.forecast", {"points": part}, time)
            except Unusable as problem:
                raise InputError(f"{job.name}: {problem}") from None


def _year(layout: Layout, lines: list[str], job: Job) -> int | None:
    if layout.date.keys() & {"date", "year"} or "year" in month_heading(layout.above) or job.options.year:
        return job.options.year
    years = set(re.findall(r"\b(?:19|20)\d\d\b", " ".join(lines)))
    if len(years) == 1:
        job.note(f"its dates have no year, so {min(years)} is taken from above the table. --year overrules that.")
        return int(years.pop())
    job.ask("its dates have no year. Pass --year.")
    return job.context.now.year


def read_tides(sheet: Sheet, layout: Layout, job: Job) -> None:
    footer = [row for row in layout.rows[-10:] if not any(map(is_number, row.filled))]
    lines = statements(sheet, layout.above + footer) + layout.stated
    headed = any(column.title for column in layout.columns)
    rows = list(body(Sheet(layout.rows, separator=sheet.separator), layout.columns, 0, job))
    cells = list(_cells(layout, rows, _year(layout, lines, job), job))
    timing = [
        *layout.date.values(),
        *(c for slot in layout.slots if not isinstance(slot.clock, str) for c in slot.clock),
    ]
    order = next((column.order for column in timing if column.order), None)
    calendar = Calendar(job, [(item.number, item.day) for item in cells], [item.clock for item in cells], order)
    numbers = Numbers(job, (item.height[0] for item in cells[:2000] if item.height))
    units = _units(layout, cells, lines, job)
    title = (layout.slots[0].height or layout.observed[0]).title if headed else ""
    offset_m = _datum_offset(sheet, title, lines, job)

    timed = []
    for item in cells:
        try:
            timed.append((calendar.read(item.day, item.clock), item))
        except Unusable as problem:
            job.skip(item.number, problem)
    if timed and timed[0][0].date() > timed[-1][0].date():
        timed.reverse()
    if 1 < len({time.date() for time, _ in timed}) <= len(timed) / 3 and all(0 < time.hour < 13 for time, _ in timed):
        job.ask("none of its times is after 12:59, so some must be afternoon times. Add AM and PM, or use 24 hours.")
    zone: tzinfo = UTC
    if local := next((time for time, _ in timed if time.tzinfo is None), None):
        stated = next((column.zone for column in reversed(timing) if column.zone), None) or stated_above(lines)
        zone = table_zone(job, stated, local.year, port_keeps_it=False)
    job.stop_if_asked()

    moments = moments_of(job, [time for time, _ in timed], [item.number for _, item in timed], zone)
    predicted: list[Reading] = []
    observed: list[Reading] = []
    absurd = []
    for moment, (_, item) in zip(moments, timed, strict=True):
        for value, series in (item.height, predicted), (item.observed, observed):
            try:
                if moment and value:
                    height_m = numbers.metres(value[0], units[value[1].index]) + offset_m
                    if not _HEIGHTS_M[0] <= height_m <= _HEIGHTS_M[1]:
                        absurd += [(item.number, value[0], height_m)] * (series is predicted or not predicted)
                        raise Unusable(f"{shown(value[0])} is no height of any tide. Correct it.")
                    series.append(Reading(moment.timestamp(), height_m, item.high, item.number))
            except Unusable as problem:
                job.skip(item.number, problem if series is predicted else f"its observed level: {problem}")
    if len(absurd) > len(timed) / 5:
        number, cell, height_m = absurd[0]
        job.ask(
            f"{shown(cell)} comes to {height_m:g} m, which no tide reaches. Check --unit and --datum-offset.", number
        )
    predicted, observed = _series(predicted, job), _series(observed, job)
    job.stop_if_asked()
    if both := predicted or observed:
        lost = [row.number for row in job.result.unused]
        time = job.date_for(*(datetime.fromtimestamp(reading.seconds, UTC) for reading in (both[0], both[-1])))
        stretches = forecast_of(predicted, job, lost) if predicted else []
        emit_forecast(stretches, [(reading.seconds, reading.height_m) for reading in observed], time, job)
