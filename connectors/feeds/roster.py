"""A pilot roster becomes `pilots.available` events, and closures for the days off of the port's named pilots.

Four layouts are read. A row may give a shift's count on one day, or one pilot's shift on one day, or a whole day with
a column for each shift, or a whole pilot with a column for each day.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from functools import cached_property

from connectors.feeds.absences import DaysOff, Span, pilot_ids
from connectors.feeds.dates import Calendar, in_utc, shape, table_zone
from connectors.feeds.headers import Column, body, candidates, plain, refuse_missing, roles_in, statements
from connectors.feeds.job import Job, Unusable
from connectors.feeds.numbers import METRES, Numbers, is_blank, is_number
from connectors.feeds.sheets import Row, Sheet
from connectors.feeds.zones import stated_above
from connectors.spelling import suggestion
from connectors.text import shown

_NAMES = {
    "shift": "shift shiftid shiftname watch duty turn schicht dienst turno",
    "pilots": "pilots pilotsavailable availablepilots pilotsonduty numberpilots nopilots pilotcount headcount count "
    "lotsen loodsen pilotes practicos available onduty",
    "pilot": "pilot pilotname lotse loods pilote practico name",
    "date": "date shiftdate dutydate datum fecha data datetime start shiftstart from day",
    "time": "starttime time start shiftstart starts from begin",
    "status": "status availability available",
}
SYNONYMS = {role: names.split() for role, names in _NAMES.items()}
_OFF = {"off", "dayoff", "rest", "leave", "onleave", "annualleave", "holiday", "vacation", "sick", "ill", "absent"}
_OFF |= {"training", "unavailable", "no", "false"}
_ON = {"", "on", "onduty", "duty", "available", "working", "confirmed", "ok", "yes", "true"}
_ON_CALL = {"oncall", "standby"}


@dataclass(frozen=True)
class _Mark:
    """So many pilots, or one by name, on one shift of one day."""

    number: int
    day: str
    clock: str
    shift: str
    count: str = ""
    pilot: str = ""
    status: str = ""


def _shift_ids(job: Job) -> dict[str, str]:
    own = {plain(shift.id): shift.id for shift in job.port.pilotage.shifts} if job.port and job.port.pilotage else {}
    own |= {f"{name}shift": shift for name, shift in own.items()}
    return own | {plain(name): shift for name, shift in job.options.shifts.items()}


def _shift_columns(columns: list[Column], rows: list[Row], job: Job) -> list[Column]:
    """Columns of counts that are headed by a shift. A column called Day may as well hold weekdays."""
    columns = [
        column for column in columns if any(re.fullmatch(r"\d\d?([.,]0+)?", row[column.index]) for row in rows[:20])
    ]
    shifts = _shift_ids(job)
    common = ("early", "late", "night", "morning", "afternoon", "evening")
    return [column for column in columns if column.name in shifts or column.name.removesuffix("shift") in common]


def header_of(sheet: Sheet, job: Job) -> tuple[list[Column], int, int] | None:
    for header in candidates(sheet):
        roles = roles_in(header[0], SYNONYMS, job).keys()
        listed = "date" in roles and roles & {"pilots", "pilot"} and roles & {"shift", "time", "pilots"}
        presence = roles >= {"date", "pilot", "status"} and pilot_ids(job)
        by_day = "date" in roles and _shift_columns(header[0], sheet.rows[header[2] : header[2] + 20], job)
        by_name = roles & {"pilot", "shift"} and any(shape(column.title) in ("date", "moment") for column in header[0])
        heights = any(re.match("height|pred|tide|waterlevel", c.name) or c.unit in METRES for c in header[0])
        if (listed or presence or by_day or by_name) and (job.options.kind or not heights):
            return header
    return None


def _marks(columns: list[Column], rows: list[Row], job: Job) -> Iterator[_Mark]:
    shifts = _shift_columns(columns, rows, job)
    roles = roles_in(
        [c for c in columns if c not in shifts] if not job.options.columns.date else columns, SYNONYMS, job
    )
    days = [column for column in columns if shape(column.title) in ("date", "moment")]
    day = ""
    for row in rows:
        cells = {role: "" if is_blank(cell := row[found[0].index]) else cell for role, found in roles.items()}
        # A date is often written once, or merged, over the rows of its day.
        day = cells.get("date") or day
        shift, count, pilot = (cells.get(role, "") for role in ("shift", "pilots", "pilot"))
        if "date" not in roles:
            for column in days:
                cell = row[column.index]
                if "pilot" in roles:
                    yield _Mark(
                        row.number, column.title, "", "" if is_blank(cell) else cell, pilot=pilot or str(row.number)
                    )
                elif not is_blank(cell):
                    yield _Mark(row.number, column.title, "", shift, cell)
        elif shifts and "shift" not in roles:
            yield from (_Mark(row.number, day, "", c.name, row[c.index]) for c in shifts if not is_blank(row[c.index]))
        elif count or pilot:
            begins = re.sub(r"^(\d\d?:?\d\d) ?[-\u2013] ?\d\d?:?\d\d$", r"\1", cells.get("time", ""))  # 06:00-14:00
            yield _Mark(row.number, day, begins, shift, count, pilot, cells.get("status", ""))
        else:
            job.skip(row.number, "it names no pilot and gives no count.")


class _Roster:
    def __init__(self, job: Job, marks: list[_Mark], columns: list[Column], above: list[str]) -> None:
        self._job = job
        order = next((column.order for column in columns if column.order), None)
        self._calendar = Calendar(job, [(mark.number, mark.day) for mark in marks], [m.clock for m in marks], order)
        self._stated = next((column.zone for column in columns if column.zone), None) or stated_above(above)
        self._numbers = Numbers(job, ())
        self.counts: dict[tuple[str, datetime], tuple[int, int]] = {}  # the count, and the row that gave it
        self.names: dict[tuple[str, datetime], set[str]] = {}
        self.days: set[date] = set()
        self.days_off = DaysOff(job)

    @cached_property
    def _starts(self) -> dict[str, timedelta]:
        port = self._job.port
        shifts = port.pilotage.shifts if port and port.pilotage else ()
        return {shift.id: timedelta(hours=shift.start.hour, minutes=shift.start.minute) for shift in shifts}

    def start_on(self, shift: str, day: date) -> datetime:
        zone = self._job.port.zone if self._job.port else UTC
        return (datetime.combine(day, datetime.min.time(), zone) + self._starts[shift]).astimezone(UTC)

    def _is_on_call(self, shift: str) -> bool:
        """In a port with named pilots, a roster may put one on a call-out, or just on duty: neither has a count."""
        pilotage, shifts = self._job.port.pilotage if self._job.port else None, _shift_ids(self._job)
        if pilotage is None or shifts.get(plain(shift)) in self._starts:
            return False
        words = {plain(call_out.id) for call_out in pilotage.call_outs} | (_ON | _ON_CALL if pilotage.pilots else set())
        return bool(shift) and plain(shifts.get(plain(shift), shift)) in words

    def _span(self, shift: str, start: datetime) -> Span | None:
        shifts = self._job.port.pilotage.shifts if self._job.port and self._job.port.pilotage else ()
        return next(((start, start + timedelta(minutes=each.minutes)) for each in shifts if each.id == shift), None)

    def _slot(self, mark: _Mark, moment: datetime) -> tuple[str, datetime]:
        job, port = self._job, self._job.port
        shift = _shift_ids(job).get(plain(mark.shift), mark.shift)
        if port and shift and shift not in self._starts:
            raise Unusable(
                f"shift {shown(shift)} is not in port {port.id}. {suggestion(shift, self._starts)} "
                "Or name it under [shifts] in a --mapping file."
            )
        timed = bool(mark.clock) or moment.time() != datetime.min.time() or moment.tzinfo is not None
        if port and shift and not timed:
            return shift, self.start_on(shift, moment.date())
        if not port and not (shift and (timed or shape(mark.day) == "moment")):
            job.ask("it does not give each shift's name and start. Pass --port PORT.toml, which does.")
            return shift, moment
        zone = moment.tzinfo or table_zone(job, self._stated, moment.year, port_keeps_it=True)
        start = in_utc(job, moment, zone, mark.number)
        if port:
            day = start.astimezone(port.zone).date()
            fits = [name for name in self._starts if shift in ("", name) and self.start_on(name, day) == start]
            if len(fits) != 1:
                starts = ", ".join(f"{name} {datetime.min + at:%H:%M}" for name, at in self._starts.items())
                local = f"{start.astimezone(port.zone):%H:%M}"
                raise Unusable(
                    f"{local} is not the start of {shift or 'one shift'} in the port file ({starts}). Correct it."
                )
            shift = fits[0]
        return shift, start

    def add(self, mark: _Mark) -> None:
        moment = self._calendar.read(mark.day, mark.clock, midnight=True)
        status = plain(mark.status)
        if status not in _ON | _OFF:
            raise Unusable(f'status {shown(mark.status)} says neither on nor off duty. Write "on duty" or "off".')
        off = plain(mark.shift) in _OFF and plain(mark.shift) not in _shift_ids(self._job)
        unassigned = not (mark.shift or mark.clock or shape(mark.day) == "moment")
        if mark.pilot and (off or unassigned or self._is_on_call(mark.shift)):
            self.days.add(moment.date())
            self.days_off.note(mark.number, mark.pilot, moment.date(), None, off=off or status in _OFF)
            return
        slot = self._slot(mark, moment)
        if is_number(mark.count):
            count = self._numbers.number(mark.count, small=True)
            if not count.is_integer():
                raise Unusable(f"{shown(mark.count)} is not a whole number of pilots. Correct it.")
            earlier = self.counts.setdefault(slot, (int(count), mark.number))
            if earlier[1] != mark.number:
                raise Unusable(
                    f"shift {slot[0]} has {earlier[0]} that day at {self._job.unit_of_place} {earlier[1]}. Keep one."
                )
        elif mark.pilot:
            self.days.add(moment.date())
            self.names.setdefault(slot, set()).update(() if status in _OFF else (plain(mark.pilot),))
            self.days_off.note(mark.number, mark.pilot, moment.date(), self._span(*slot), off=status in _OFF)
        else:
            raise Unusable(f"{shown(mark.count)} is not a number of pilots. Write one, or give each pilot a row.")


def read_roster(sheet: Sheet, header: tuple[list[Column], int, int], job: Job) -> None:
    columns, position, start = header
    refuse_missing(columns, SYNONYMS, job)
    number = sheet.rows[position].number
    marks = list(_marks(columns, list(body(sheet, columns, start, job)), job))
    roster = _Roster(job, marks, columns, statements(sheet, sheet.rows[:position]))
    for mark in marks:
        try:
            roster.add(mark)
        except Unusable as problem:
            job.skip(mark.number, problem)
    job.stop_if_asked()
    counts = {slot: (len(names), number) for slot, names in roster.names.items()} | roster.counts
    if job.port:
        # Taking the last name off a shift must count too.
        empty = {
            (shift, roster.start_on(shift, day)) for shift, _ in roster.names for day in roster.days
        } - counts.keys()
        counts |= dict.fromkeys(empty, (0, number))
        if empty:
            job.note(f"nobody is named for {len(empty)} of the shifts on its days, so those have no pilots.")
    starts = [start for _, start in counts] or roster.days_off.midnights or [job.context.now]
    time = job.date_for(min(starts), max(starts))
    for (shift, begins), (count, row) in sorted(counts.items(), key=lambda item: item[0][::-1]):
        try:
            job.emit("pilots.available", {"shift": shift, "start": begins, "pilots": count}, time)
        except Unusable as problem:
            job.skip(row, problem)
    roster.days_off.emit(time)
