"""A call list becomes `call.updated` events, with cancellations and reported berthings."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from connectors.feeds.approach_units import MEASURES
from connectors.feeds.call_columns import AMOUNTS, COUNTS, SIZES, SYNONYMS, CallColumns
from connectors.feeds.headers import Column, body, candidates, plain, refuse_missing, roles_in, sources, statements
from connectors.feeds.job import Job, Unusable, spans
from connectors.feeds.sheets import Row, Sheet
from connectors.feeds.vessels import SAME_VISIT, calls_of, imo_number, mmsi_number, nearest
from connectors.text import shown
from planner.port import Port

_IDENTITIES = {"call", "vessel", "imo", "mmsi"}
_CANCELLED = re.compile(r"cancel|cxl|cnx|omit|void|withdrawn|deleted|annul|storn|abgesagt")
_TOTAL = re.compile(r"(grand|sub)?totals?|sum|average")  # such a row has numbers, but is no vessel
# What the list alone decides, so that emptying the cell takes it back. Sizes may have come from another feed.
_CLEARED = {"etd": "etd", "berth": "berths", "latest_entry": "latest_entry", "latest_unberth": "latest_unberth"}


@dataclass
class _Entry:
    row: Row
    name: str  # the list's own id for the call, or one made from the vessel and voyage
    named: bool  # false where only the vessel is known, which may call many times
    data: dict[str, Any]
    cancelled: bool
    actuals: dict[str, datetime]

    @property
    def start(self) -> datetime | None:
        start: datetime | None = self.data.get("eta")
        return start


def header_of(sheet: Sheet, job: Job) -> tuple[list[Column], int, int] | None:
    """The row that names most of a call list's columns, if any names a vessel and something about its call."""
    best, most = None, 0
    for header in candidates(sheet):
        roles = roles_in(header[0], SYNONYMS, job).keys()
        enough = "eta" in roles or roles & {"etd", "draught", "berth", "distance"} or job.options.kind == "calls"
        if roles & _IDENTITIES and enough and len(roles) > most:
            best, most = header, len(roles)
    return best


def _entry(row: Row, columns: CallColumns, job: Job) -> _Entry:
    data: dict[str, Any] = {"vessel": columns.text(row, "vessel") or None}
    for role, number in ("imo", imo_number), ("mmsi", mmsi_number):
        data[role] = number(cell := columns.text(row, role))
        if cell.strip("0") and not data[role]:
            job.note(f"{shown(cell)} is not an {role.upper()} number, and is left out.", row.number)
    vessel = data["imo"] or data["vessel"] or data["mmsi"]
    own, voyage = columns.text(row, "call"), columns.text(row, "voyage")
    if not own and not vessel:
        raise Unusable("it names no call and no vessel.")
    status = plain(columns.text(row, "status"))
    if status in ("yes", "y", "true", "x", "1"):
        status = columns.roles["status"][0].name
    entry = _Entry(
        row, own or f"{vessel} {voyage}".strip(), bool(own or voyage), data, bool(_CANCELLED.match(status)), {}
    )
    try:
        data |= {role: columns.time(row, role) for role in ("eta", "etd", "latest_entry", "latest_unberth")}
        data |= {f"{role}_m": columns.size(row, role) for role in SIZES}
        data |= {role: columns.amount(row, role) for role in AMOUNTS}
        data |= {role: columns.count(row, role) for role in COUNTS}
        data |= {measure.field: columns.measure(row, role) for role, measure in MEASURES.items()}
        data["distance_at"] = None if data["distance_nm"] is None else columns.time(row, "distance_at")
        data["berths"] = {berth: {} for berth in columns.berths(row)} or None
        data["handling_minutes"] = columns.amount(row, "handling") or None
        if data["eta"] and data["etd"]:
            if data["etd"] <= data["eta"]:
                etd, eta = (shown(columns.text(row, role)) for role in ("etd", "eta"))
                raise Unusable(f"its ETD {etd} is not after its ETA {eta}. Correct one.")
            data["handling_minutes"] = data["handling_minutes"] or (data["etd"] - data["eta"]) / timedelta(minutes=1)
        data["handling_minutes"] = data["handling_minutes"] or job.options.defaults.handling_minutes
    except Unusable as problem:
        if not entry.cancelled:
            raise Unusable(f"call {entry.name}: {problem}") from None
    sails = data.get("distance_nm") is not None and data.get("max_speed_kn") and not _TOTAL.fullmatch(plain(entry.name))
    arrives = data.get("eta") or sails
    if columns.roles.keys() & {"eta", "distance"} and not (arrives or entry.cancelled or entry.name in job.known_calls):
        raise Unusable(f"{shown(entry.name)} has no ETA. Give it one.")
    for stage in "berthed", "unberthed":
        try:
            if moment := columns.time(row, stage):
                entry.actuals[stage] = moment
        except Unusable as problem:
            job.note(f"{problem} It is left out.", row.number)
    entry.data = {field: value for field, value in data.items() if value is not None}
    return entry


def _identified(entries: list[_Entry], job: Job) -> dict[str, _Entry]:
    """Give each row a call id that an edit of its times leaves alone."""
    calls: dict[str, _Entry] = {}
    stays: dict[str, list[_Entry]] = {}
    for entry in sorted(entries, key=lambda entry: entry.start.timestamp() if entry.start else 0):
        earlier = stays.setdefault(entry.name, [])
        if earlier and not (entry.cancelled or earlier[-1].cancelled):
            last = earlier[-1]
            if last.data == entry.data:
                job.skip(entry.row.number, f"it repeats {job.unit_of_place} {last.row.number}.")
                continue
            if (
                not (entry.start and last.start)
                or entry.start == last.start
                or entry.start < last.data.get("etd", last.start)
            ):
                other = f"{job.unit_of_place} {last.row.number}"
                job.skip(entry.row.number, f"call {entry.name} is at {other} too, at the same time. Keep one of them.")
                continue
        earlier.append(entry)
        name, known = entry.name, None
        if not entry.named:
            free = (call for call in job.known_calls.values() if call.id not in calls)
            same = calls_of(free, *(entry.data.get(field) for field in ("imo", "mmsi", "vessel")))
            known = nearest(same, entry.start, SAME_VISIT) if entry.start else next(iter(same), None)
        count = 1
        while not known and (name in calls or (not entry.named and name in job.known_calls)):
            count += 1
            name = f"{entry.name} #{count}"
        if entry.named and count > 1:
            job.note(f"call {entry.name} has an earlier stay too, so this one is call {shown(name)}.", entry.row.number)
        calls[known.id if known else name] = entry
    return dict(sorted(calls.items(), key=lambda item: item[1].row.number))


def _emit(name: str, entry: _Entry, columns: CallColumns, time: datetime, job: Job) -> None:
    known = job.known_calls.get(name)
    if entry.cancelled:
        job.emit("call.cancelled", {"call": name}, time)
        return
    cleared = {
        field: None
        for role, field in _CLEARED.items()
        if role in columns.roles and field not in entry.data and getattr(known, field, None) is not None
    }
    data = {"call": name, **entry.data, **cleared}
    if known and "distance_at" not in data and data.get("distance_nm") == known.distance_nm:
        data.pop("distance_nm", None)  # sent again, it would say that the vessel has not moved since
    job.emit("call.updated", data, time)
    if known and known.cancelled and "status" in columns.roles:
        job.emit("call.reinstated", {"call": name}, time)
    berths = list(entry.data.get("berths", ()))
    # Without a berth, "arrived" may mean at the pilot station or the anchorage.
    for stage, moment in entry.actuals.items():
        if moment <= time and (len(berths) == 1 or "unberthed" in entry.actuals):
            place = {"place": berths[0]} if len(berths) == 1 else {}
            job.emit("call.progress", {"call": name, "stage": stage, "at": moment, **place}, time)


def _depths(port: Port) -> list[float | None]:
    return [berth.depth_m for berth in port.berths] + [channel.depth_m for channel in port.channels]


def _explain(header: list[Column], columns: CallColumns, calls: dict[str, _Entry], job: Job) -> None:
    used = {column.index for found in columns.roles.values() for column in found}
    if others := list(dict.fromkeys(column.title for column in header if column.title and column.index not in used)):
        more = f" and {len(others) - 12} more" if len(others) > 12 else ""
        job.note(f"columns not read: {', '.join(others[:12])}{more}.")
    if "eta" in columns.roles and sources(job, "eta") is None and re.search("berth|etb", columns.roles["eta"][0].key):
        job.note(f"{shown(columns.roles['eta'][0].title)} is taken as the ETA at the pilot boarding place.")
    if any("distance_nm" in entry.data and "distance_at" not in entry.data for entry in calls.values()):
        job.note('a distance to go counts from its event\'s time. Date an older one in a column "Distance at".')
    shallow_port = job.port is None or any(depth is not None for depth in _depths(job.port))
    lacks = {"handling_minutes": "no ETD or handling time, so it cannot be served until it has one"}
    lacks |= {"draught_m": "no draught, so it is planned as though any depth would do"} if shallow_port else {}
    has_cranes = job.port is None or bool(job.port.terminals)
    for field, words in lacks.items():
        fields = [field, "moves"] if field == "handling_minutes" and has_cranes else [field]
        if numbers := {
            entry.row.number
            for name, entry in calls.items()
            if not entry.cancelled
            and not any(each in entry.data or getattr(job.known_calls.get(name), each, None) for each in fields)
        }:
            job.note(f"the call has {words}: {job.unit_of_place}{'s' * (len(numbers) > 1)} {spans(numbers)}.")


def read_calls(sheet: Sheet, header: tuple[list[Column], int, int], job: Job) -> None:
    titles, position, start = header
    refuse_missing(titles, SYNONYMS, job)
    rows = list(body(sheet, titles, start, job))
    columns = CallColumns(job, titles, roles_in(titles, SYNONYMS, job), rows, statements(sheet, sheet.rows[:position]))
    if not columns.roles.keys() & {"eta", "distance"} and job.options.kind is None:
        job.ask(
            f"none of its columns is known as the ETA: {', '.join(shown(c.title) for c in titles[:12] if c.title)}. "
            "Name it as `eta` under [columns] in a --mapping file, or pass --kind calls if it gives no ETAs."
        )
    entries = []
    for row in rows:
        try:
            entries.append(_entry(row, columns, job))
        except Unusable as problem:
            job.skip(row.number, problem)
    job.stop_if_asked()
    calls = _identified(entries, job)
    times = [entry.data[field] for entry in entries for field in ("eta", "etd", "distance_at") if field in entry.data]
    time = job.date_for(min(times, default=job.context.now), max(times, default=job.context.now))
    for name, entry in list(calls.items()):
        try:
            _emit(name, entry, columns, time, job)
        except Unusable as problem:
            job.skip(entry.row.number, problem)
            del calls[name]
    if any(moment > time for entry in calls.values() for moment in entry.actuals.values()):
        job.note(f"actual times after {time:%Y-%m-%d %H:%M} UTC, the date of its events, are left out. --time sets it.")
    _explain(titles, columns, calls, job)
