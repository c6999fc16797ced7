"""Named pilots' time off becomes closures: from a list of absences, or from the days off in a roster."""

from collections import defaultdict
from datetime import UTC, date, datetime, time, timedelta

from connectors.feeds.dates import Calendar, in_utc, shape, table_zone
from connectors.feeds.headers import Column, body, candidates, plain, roles_in, statements, with_time_beside
from connectors.feeds.job import Job, Unusable
from connectors.feeds.numbers import is_blank
from connectors.feeds.sheets import Row, Sheet
from connectors.feeds.zones import stated_above
from connectors.spelling import suggestion
from connectors.text import shown

_AWAY = ("absent", "away", "leave", "off", "unavailable")
_ENDS = ("until", "to", "till", "end", "lastday")
SYNONYMS = {
    "pilot": ["pilot", "pilotname", "pilotid", "lotse", "loods", "pilote", "practico", "name"],
    "since": [f"{word}from" for word in _AWAY] + ["from", "start", "firstday"],
    "until": [word + end for word in _AWAY for end in _ENDS] + list(_ENDS),
    "reason": ["reason", "absence", "absencetype", "leavetype"],
}
_DAY = timedelta(days=1)
Span = tuple[datetime, datetime]


def pilot_ids(job: Job) -> dict[str, str]:
    """Empty for a port that names no pilots."""
    pilots = job.port.pilotage.pilots if job.port and job.port.pilotage else ()
    renamed = {plain(name): pilot for name, pilot in job.options.pilots.items()}
    return {plain(pilot.id): pilot.id for pilot in pilots} | renamed


def _pilot(name: str, job: Job) -> str:
    known = pilot_ids(job)
    if job.port and plain(name) not in known:
        remedy = "Or name it under [pilots] in a --mapping file." if known else "Add [[pilotage.pilots]] to its file."
        raise Unusable(f"pilot {shown(name)} is not in port {job.port.id}. {suggestion(name, known.values())} {remedy}")
    return known.get(plain(name), name)


def _close(job: Job, name: str, pilot: str, span: Span, dated: datetime) -> None:
    job.emit("resource.closed", {"closure": name, "resource": pilot, "from": span[0], "until": span[1]}, dated)


class DaysOff:
    """What a roster says of each named pilot's days."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._off: dict[tuple[str, date], tuple[int, Span | None]] = {}  # the row, and the shift that it names
        self._on: dict[tuple[str, date], list[Span]] = defaultdict(list)

    @property
    def midnights(self) -> list[datetime]:
        return [self._midnight(day) for _, day in (*self._off, *self._on)]

    def _midnight(self, day: date) -> datetime:
        return datetime.combine(day, time(), self._job.port.zone if self._job.port else UTC).astimezone(UTC)

    def note(self, number: int, name: str, day: date, shift: Span | None, *, off: bool) -> None:
        if not pilot_ids(self._job):
            return
        try:
            key = _pilot(name, self._job), day
        except Unusable as problem:
            self._job.note(f"{problem} That pilot's days off are not used.")
            return
        if off:
            self._off[key] = number, shift
        else:
            self._on[key] += filter(None, [shift])

    def _span(self, pilot: str, day: date, shift: Span | None) -> Span:
        if shift and self._on.get((pilot, day)):
            return shift  # the pilot works another shift that day
        # A day off begins when the night before it has been worked.
        since = max([self._midnight(day), *(end for _, end in self._on.get((pilot, day - _DAY), ()))])
        return since, max(self._midnight(day + _DAY), shift[1] if shift else since)

    def emit(self, dated: datetime) -> None:
        job = self._job
        standing = {closure.closure for closure in job.known.closures} if self._on and job.known else set()
        for pilot, day in sorted({*self._off, *self._on}):
            name = f"{pilot[:180]} off {day}"
            if (pilot, day) in self._off:
                number, shift = self._off[pilot, day]
                try:
                    _close(job, name, pilot, self._span(pilot, day, shift), dated)
                except Unusable as problem:
                    job.skip(number, problem)
            elif name in standing:
                job.emit("resource.reopened", {"closure": name}, dated)


def header_of(sheet: Sheet, job: Job) -> tuple[list[Column], int, int] | None:
    """A pilot, a start and an end could as well be a duty, so a header must also speak of absence."""
    for header in candidates(sheet):
        roles = roles_in(header[0], SYNONYMS, job)
        if not roles.keys() >= {"pilot", "since", "until"}:
            continue
        of_duties = any(column.name in ("shift", "watch", "duty", "date") for column in header[0])
        outright = roles["since"][0].name.startswith(_AWAY) or job.options.columns.since
        if outright or ("reason" in roles and not of_duties):
            return header
    return None


def read_absences(sheet: Sheet, header: tuple[list[Column], int, int], job: Job) -> None:
    columns, position, start = header
    rows, roles = list(body(sheet, columns, start, job)), roles_in(columns, SYNONYMS, job)
    ends = [sorted(with_time_beside(roles[r], columns), key=lambda c: c.part == "time") for r in ("since", "until")]
    calendar = Calendar(
        job,
        [(row.number, row[found[0].index]) for row in rows for found in ends],
        [row[found[1].index] for row in rows for found in ends if len(found) > 1],
        next((found[0].order for found in ends if found[0].order), None),
    )
    above = stated_above(statements(sheet, sheet.rows[:position]))
    stated = next((column.zone for found in ends for column in found if column.zone), above)

    def moment(row: Row, found: list[Column], whole_day: timedelta) -> datetime:
        day, clock, *_ = ("" if is_blank(cell) else cell for cell in (*(row[c.index] for c in found), ""))
        try:
            local = calendar.read(day, clock, midnight=True)
        except Unusable as problem:
            raise Unusable(f"{found[0].title} {problem}") from None
        # A workbook holds a bare date as its midnight.
        timed = clock or local.time() != time() or (shape(day) == "moment" and job.unit_of_place != "row")
        zone = local.tzinfo or table_zone(job, stated, local.year, port_keeps_it=True)
        return in_utc(job, local if timed else local + whole_day, zone, row.number)

    found: list[tuple[int, str, Span]] = []
    for row in rows:
        try:
            span = moment(row, ends[0], timedelta()), moment(row, ends[1], _DAY)
            found.append((row.number, _pilot(row[roles["pilot"][0].index], job), span))
        except Unusable as problem:
            job.skip(row.number, problem)
    job.stop_if_asked()
    times = [edge for _, _, span in found for edge in span] or [job.context.now]
    dated = job.date_for(min(times), max(times))
    for number, pilot, span in found:
        try:
            since = span[0].astimezone(job.port.zone if job.port else UTC)
            _close(job, f"{pilot[:170]} away {since:%Y-%m-%d %H:%M}", pilot, span, dated)
        except Unusable as problem:
            job.skip(number, problem)
