"""Dates and times as people write them."""

import calendar
import re
from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta, tzinfo
from functools import lru_cache

from connectors.feeds.headers import plain
from connectors.feeds.job import Job, Unusable
from connectors.feeds.options import DateOrder
from connectors.feeds.sheets import Exact
from connectors.feeds.zones import ABBREVIATIONS, Stated, named_zone, readings_of, resolve, stated_in
from connectors.text import shown
from planner.fields import YEARS

# English, German, Dutch, French, Spanish, Italian and Portuguese, as far as each needs to tell its months apart.
_MONTHS = (
    "jan|ene|gen", "feb|fev", "mar|maa|mrt|mrz", "apr|avr|abr", "may|mai|mei|mag", "jun|juin|giu",
    "jul|juil|lug", "aug|aou|ago", "sep|set", "oct|okt|ott|out", "nov", "dec|dez|dic",
)  # fmt: skip
WEEKDAY = re.compile(
    r"(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|mo|tu|we|th|fr|sa|su|di|mi|do|so", re.IGNORECASE
)
_ZONE = rf"(?:(?:UTC|GMT)?[ ]?[+-]\d\d?(?::?\d\d)?|{ABBREVIATIONS})"
_CLOCK = re.compile(
    rf"""(?:(?P<hour>\d\d?)(?:[:h.](?P<minute>\d\d)(?:[:.](?P<second>\d\d)(?:[.,]\d+)?)?|(?=\ ?[ap]\.?m))
    |(?P<digits>\d{{3,4}}|\d{{6}}))
    \ ?(?:(?P<half>[ap])\.?m\.?)?\ ?(?:hrs?|h|uhr)?\ ?\(?(?:LT|(?P<zone>{_ZONE}))?\)?""",
    re.IGNORECASE | re.VERBOSE | re.ASCII,
)
_DATE = re.compile(
    r"""(?P<y1>\d{4})[-/.年]\ ?(?P<m1>\d\d?|[^\W\d]{3,10})[-/.月]\ ?(?P<d1>\d\d?)日?
    |(?P<y2>(?:19|20|21)\d\d)(?P<m2>\d\d)(?P<d2>\d\d)
    |(?P<a>\d\d?)[-/.]\ ?(?P<b>\d\d?)(?:[-/.]\ ?(?P<y3>\d{4}|\d\d(?![:\d]))|\.)?
    |(?P<d4>\d\d?)(?:st|nd|rd|th|\.)?[-/\ ]?(?P<m4>[^\W\d]{3,10})\.?(?:,?[-/\ ]?(?P<y4>\d{4}|\d\d(?![:\d])))?
    |(?P<m5>[^\W\d]{3,10})\.?[-/\ ](?P<d5>\d\d?)(?:st|nd|rd|th)?(?:,?[-/\ ](?P<y5>\d{4}|\d\d(?![:\d])))?""",
    re.VERBOSE,
)
_SERIAL = re.compile(r"[2-7]\d{4}([.,]\d+)?")
_UNIX = re.compile(r"1\d{9}(\d{3})?|2[1-9]\d{8}")
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)
_EXAMPLE = "Write it like 2027-03-02 09:40."


def month_number(name: str) -> int | None:
    if name.isdecimal():
        return int(name)
    return next((number for number, stems in enumerate(_MONTHS, 1) if re.match(stems, plain(name))), None)


@lru_cache(maxsize=4096)
def _split(text: str) -> tuple[dict[str, str], str] | None:
    """The parts of the date that a text begins with, and the rest."""
    first, _, rest = text.partition(" ")
    found = _DATE.match(rest if WEEKDAY.fullmatch(first.rstrip(".,")) else text)
    if not found:
        return None
    parts = {name[0]: value for name, value in found.groupdict().items() if value}
    if "m" in parts and month_number(parts["m"]) is None:
        return None
    return parts, re.sub(r"^(?:T|,? ?(?:at |- |/ ?|@ ?)?)", "", found.string[found.end() :], flags=re.IGNORECASE)


def shape(cell: str) -> str | None:
    """Whether a cell is unmistakably a "date", a "time", or both: a "moment". A bare number is none of them."""
    if (clock := _CLOCK.fullmatch(cell)) and (clock["half"] or re.match(r"\d\d?[:h]\d\d", cell)):
        return "time"
    if re.fullmatch(r"[\d,]*\.?\d*", cell) and not re.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d(\d{4})?", cell):
        return None
    split = _split(cell)
    return None if not split else "date" if not split[1] else "moment" if _CLOCK.fullmatch(split[1]) else None


class Calendar:
    """Reads the dates of one table, which settle among themselves whether the day or the month comes first."""

    def __init__(
        self, job: Job, dates: Sequence[tuple[int, str]], times: Sequence[str] = (), stated: DateOrder | None = None
    ) -> None:
        self._job = job
        self._dotted = any(re.fullmatch(r"(\d\d|[1-9])\.\d\d", cell) for cell in times)
        self._order = stated or job.options.date_order
        self._year = job.options.year
        yearless = []
        proofs: dict[DateOrder, tuple[int, str]] = {}
        open_date = None
        for number, cell in dates:
            parts = split[0] if not _is_serial(cell) and (split := _split(cell)) and shape(cell) else {}
            yearless += [parts] * bool(parts and "y" not in parts)
            if yearless and self._year is None:
                job.ask(f"the date {shown(cell)} has no year. Pass --year.", number)
                self._year = job.context.now.year
            if "a" in parts:
                first, second = int(parts["a"]), int(parts["b"])
                if min(first, second) <= 12 < max(first, second) <= 31:
                    proofs.setdefault("day-first" if first > 12 else "month-first", (number, cell))
                elif first != second and 0 < min(first, second) <= max(first, second) <= 12 and not open_date:
                    names = calendar.month_name
                    open_date = number, f"{shown(cell)} could be {first} {names[second]} or {second} {names[first]}"
        if len(proofs) == 1:
            ((order, (number, cell)),) = proofs.items()
            if self._order not in (None, order):
                job.ask(f"{shown(cell)} cannot be read {self._order}. Correct it, or pass --{order}.", number)
            self._order = order
        elif self._order is None and proofs:
            (day_line, day), (month_line, month) = proofs["day-first"], proofs["month-first"]
            mixed = f"{shown(day)} has the day first, but {shown(month)} at {month_line} has the month first"
            job.ask(f"{mixed}. Correct one, or pass --day-first or --month-first.", day_line)
        elif self._order is None and open_date:
            job.ask(f"{open_date[1]}. Write dates like 2027-04-03, or pass --day-first or --month-first.", open_date[0])
        months = {self._day_and_month(parts)[1] for parts in yearless}
        self._turns_the_year = {12, 1} <= months and 6 not in months

    def _day_and_month(self, parts: dict[str, str]) -> tuple[int, int]:
        if "a" in parts:
            first, second = int(parts["a"]), int(parts["b"])
            return (second, first) if self._order == "month-first" else (first, second)
        return int(parts["d"]), month_number(parts["m"]) or 0

    def _day(self, parts: dict[str, str], cell: str) -> date:
        day, month = self._day_and_month(parts)
        year = int(parts.get("y") or (self._year or 0) + (self._turns_the_year and month < 6))
        year += 0 if year > 99 else 2000 if year < 71 else 1900
        try:
            if year in YEARS:
                return date(year, month, day)
        except ValueError:
            pass
        raise Unusable(f"{shown(cell)} is not a day of the calendar from {YEARS[0]} to {YEARS[-1]}. Correct it.")

    def clock(self, cell: str) -> tuple[timedelta, str | None]:
        """The time of day, and the zone if the cell names one."""
        if re.fullmatch(r"0([.,]\d+)?", cell) and (isinstance(cell, Exact) or not self._dotted):
            return timedelta(seconds=round(float(cell.replace(",", ".")) * 1440) * 60), None
        if shape(cell) == "moment" and (split := _split(cell)):
            cell = split[1]  # a spreadsheet may put its own first day before a time
        elif isinstance(cell, Exact) and cell.isdecimal():
            cell = cell.zfill(4)  # the spreadsheet has dropped the zeros of 0030
        if found := _CLOCK.fullmatch(cell):
            digits = (found["digits"] or "").zfill(4)
            hour, minute = int(found["hour"] or digits[:2]), int(found["minute"] or digits[2:4])
            second = int(found["second"] or digits[4:] or 0)
            half = found["half"] if hour <= 12 else None
            hour = hour % 12 + 12 * (half.lower() == "p") if half else hour
            if max(minute, second) < 60 and (hour < 24 or (hour, minute, second) == (24, 0, 0)):
                return timedelta(hours=hour, minutes=minute, seconds=second), found["zone"]
        raise Unusable(f"{shown(cell)} is not a time of day. Write it like 09:40.")

    def read(self, cell: str, time_cell: str = "", midnight: bool = False) -> datetime:
        """A date with its time, in one cell or two. It has a zone only if the cell names one."""
        if _UNIX.fullmatch(cell):
            return datetime.fromtimestamp(int(cell[:10]), UTC)
        if _SERIAL.fullmatch(cell):
            moment = _SPREADSHEET_EPOCH + timedelta(minutes=round(float(cell.replace(",", ".")) * 1440))
            cell = f"{moment:%Y-%m-%d %H:%M}"
        split = _split(cell)
        if not split or (split[1] and not _CLOCK.fullmatch(split[1])):
            raise Unusable(f"{shown(cell)} is not a date and time. {_EXAMPLE}")
        day = datetime.combine(self._day(split[0], cell), datetime.min.time())
        if not (written := time_cell or split[1]):
            if midnight:
                return day
            raise Unusable(f"{shown(cell)} has no time of day. {_EXAMPLE}")
        offset, zone_name = self.clock(written)
        if not zone_name:
            return day + offset
        if re.fullmatch(r"\d\d?:?\d\d ?- ?[\d:]+", written) and (time_cell or not re.match(r"\d{4}-", cell)):
            raise Unusable(f"{shown(written)} could be a span of time or a time with its offset. Write one time.")
        zone = named_zone(zone_name) or resolve(stated_in(zone_name), given_zone(self._job), day.year)
        if zone is None or not (named_zone(zone_name) or zone_name.isalpha()):
            raise Unusable(f"the zone {shown(zone_name)} means different offsets in different places. Pass --timezone.")
        return (day + offset).replace(tzinfo=zone)


def _is_serial(cell: str) -> bool:
    return bool(_SERIAL.fullmatch(cell) or _UNIX.fullmatch(cell))


def given_zone(job: Job) -> tzinfo | None:
    return named_zone(job.options.timezone) if job.options.timezone else job.port.zone if job.port else None


def table_zone(job: Job, stated: Stated | None, year: int, port_keeps_it: bool) -> tzinfo:
    """The zone of the times that name none. `port_keeps_it` is for a port's own lists, which are in its own time."""
    says_nothing = stated is None or stated.kind == "unclear"
    given = None if says_nothing and not port_keeps_it and not job.options.timezone else given_zone(job)
    zone = resolve(stated, given, year)
    if zone is None:
        cause = (
            f"its times are in {shown(stated.words)}, which names no one zone" if stated else "it names no time zone"
        )
        job.ask(f"{cause}. Pass --timezone with a name such as Europe/Lisbon, or UTC, or an offset such as UTC+01:00.")
        return UTC
    if not job.options.timezone and zone is given:
        job.note(f"its times are read in the port's zone, {zone}. If they are not, pass --timezone.")
    elif job.options.timezone and stated and zone != given:
        job.note(f"it says that its times are in {shown(stated.words)}, so they are read in {zone}, not in {given}.")
    return zone


def clock_change(local: datetime, zone: tzinfo) -> str:
    """Why a local time is not one moment, and the remedy."""
    first, second = (local.replace(tzinfo=zone, fold=fold).isoformat(timespec="minutes") for fold in (0, 1))
    cause = (
        "is ambiguous: it happens twice as the clocks go back"
        if readings_of(local, zone)
        else ("does not exist: it is skipped as the clocks go forward")
    )
    standard = min(
        (local.replace(tzinfo=zone, fold=fold) for fold in (0, 1)), key=lambda t: t.utcoffset() or timedelta()
    )
    return (
        f"{local:%Y-%m-%d %H:%M} {cause} in {zone}. Write {first} or {second}; "
        f"or, if the table keeps standard time all year, pass --timezone UTC{standard.isoformat()[-6:]}."
    )


def in_utc(job: Job, moment: datetime, zone: tzinfo, number: int) -> datetime:
    """For a time that stands alone, with no series to settle it at a clock change."""
    if moment.tzinfo:
        return moment.astimezone(UTC)
    if len(readings_of(moment, zone)) != 1:
        job.ask(clock_change(moment, zone), number)
    return moment.replace(tzinfo=zone).astimezone(UTC)
