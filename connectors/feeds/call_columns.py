"""The columns of a call list, and the value that each gives for a row."""

import re
from collections.abc import Callable
from datetime import UTC, datetime, timedelta, tzinfo
from typing import Any

from connectors.feeds import approach_units
from connectors.feeds.approach_units import MEASURES
from connectors.feeds.dates import Calendar, in_utc, shape, table_zone
from connectors.feeds.headers import Column, Roles, plain, sources, with_time_beside
from connectors.feeds.job import Job, Unusable
from connectors.feeds.numbers import METRES, Numbers, is_blank, is_number, unit_in
from connectors.feeds.sheets import Row
from connectors.feeds.zones import stated_above
from connectors.spelling import suggestion
from connectors.text import shown

# Headers without case, spaces, units, "date" or "time". The earlier in its list wins.
_NAMES = {
    "call": "call callid callno callnumber callref callreference portcall portcallid localportcallid portcallno "
    "portcallnumber visit visitid visitno visitnumber visitref visitreference vesselvisit vcn rotation rotationno "
    "rotationnumber escala escale id ref reference",
    "vessel": "vessel vesselname ship shipname shipsname namevessel nameship vsl vslname schiff schiffsname schip "
    "navire buque navio nave name",
    "imo": "imo imono imonr imonumber imoid shipimo vesselimo vesselimonumber lloydsid lloydsno lloydsnumber lloyds",
    "mmsi": "mmsi mmsino mmsinumber shipmmsi vesselmmsi",
    "voyage": "invoyage ibvoyage inboundvoyage voyagein importvoyage voyage voyageno voyagenumber voy voyno",
    "eta": "etapilot etapilotstation etapbp pilotstationeta eta estimatedarrival expectedarrival estarrival "
    "scheduledarrival plannedarrival arrival arrive arrives arriving arr expected due ankunft aankomst arrivee "
    "llegada chegada arrivo etaberth bertheta etb estimatedberthing berthing",
    "etd": "etd etdberth berthetd ets estimateddeparture expecteddeparture estdeparture scheduleddeparture "
    "planneddeparture departure departs departing dep sailing sails abfahrt vertrek depart salida partida partenza",
    "latest_entry": "latestentry",
    "latest_unberth": "latestunberth latestunberthing",
    "berthed": "atb ataberth berthata actualberthing berthed allfast ata actualarrival",
    "unberthed": "atdberth berthatd unberthed atd actualdeparture",
    "handling": "handling handlingtime handlingduration servicetime stay portstay berthstay duration "
    "alongside liegezeit",
    "length": "loa length lengthoverall overalllength vessellength shiplength vesselloa lange laenge lengte longueur "
    "eslora comprimento lunghezza",
    "beam": "beam breadth width vesselbeam shipbeam breite breedte largeur manga boca",
    "draught": "draught draft tiefgang diepgang tiranteau calado pescaggio",
    "berth": "berth berths berthid berthno berthnumber berthname berthcode allowedberths assignedberth plannedberth "
    "berthingquay quay pier jetty wharf liegeplatz ligplaats poste quai atraque muelle cais",
    "terminal": "terminal",
    "status": "status callstatus state cancelled canceled",
    "wait_cost_per_hour": "waitcostperhour waitingcostperhour waitcost waitingcost",
    "late_cost_per_hour": "latecostperhour latenesscostperhour latecost",
    "unserved_cost": "unservedcost",
    "max_wait_hours": "maxwait",
    "max_overstay_hours": "maxoverstay",
    "fuel_cost_per_t": "fuelcostpert fuelcostpertonne fuelprice bunkerprice",
    "moves": "totalmoves movestotal moves containermoves cranemoves boxmoves movecount numbermoves nomoves lifts",
    "min_cranes": "mincranes minimumcranes cranesmin minqc minqcs mingangs",
    "max_cranes": "maxcranes maximumcranes cranesmax maxqc maxqcs maxgangs",
    "distance_at": "distanceat distancetogoat distancetime distancedate dtgat positiontime positiondate reportedat "
    "reporttime reportdate",
    "date": "date day",
}
SYNONYMS = {role: names.split() for role, names in _NAMES.items()} | approach_units.SYNONYMS
TIMES = ("eta", "etd", "latest_entry", "latest_unberth", "berthed", "unberthed", "distance_at")
COUNTS = ("moves", "min_cranes", "max_cranes")
SIZES = ("length", "beam", "draught")
AMOUNTS = (
    "wait_cost_per_hour",
    "late_cost_per_hour",
    "unserved_cost",
    "fuel_cost_per_t",
    "max_wait_hours",
    "max_overstay_hours",
)
_SOME_MOVES = re.compile(r"(discharge|disch|load|loading|restow|import|export)moves|moves(discharge|load|restow)")
_DRAUGHT = re.compile(r"(?!.*(air|design|summer|scantling|survey)).*(draught|draft)")


class CallColumns:
    def __init__(self, job: Job, columns: list[Column], roles: Roles, rows: list[Row], above: list[str]) -> None:
        self._job = job
        self.roles = roles = dict(roles)
        # Forward and aft, arrival and departure: the deepest is the one that grounds.
        if sources(job, "draught") is None and (draughts := [c for c in columns if _DRAUGHT.match(c.name)]):
            roles["draught"] = list(dict.fromkeys([*roles.get("draught", []), *draughts]))
        self._factors = self._measure_units(rows)
        if "distance" not in roles:
            roles.pop("distance_at", None)
        for role in roles.keys() & TIMES:
            found = with_time_beside(roles[role], columns)
            roles[role] = found if sources(job, role) else sorted(found, key=lambda column: column.part == "time")
        for role in roles.keys() - {"draught"}:
            if sources(job, role) is None:
                self._choose(role, rows)
        parts = [column for column in columns if _SOME_MOVES.fullmatch(column.name)]
        if parts and "moves" not in roles and sources(job, "moves") is None:
            roles["moves"] = parts

        timed = [roles[role] for role in (*TIMES, "date") if role in roles]
        self._calendar = Calendar(
            job,
            [(row.number, row[found[0].index]) for row in rows for found in timed],
            [row[found[1].index] for row in rows for found in timed if len(found) > 1],
            next((found[0].order for found in timed if found[0].order), None),
        )
        self._above = stated_above(above)
        self._zones: dict[str, tzinfo] = {}
        numeric = [c for role in (*SIZES, *AMOUNTS, *COUNTS, *MEASURES, "handling") for c in roles.get(role, [])]
        self._numbers = Numbers(job, (row[column.index] for row in rows for column in numeric))
        bare = [
            shown(column.title)
            for role in SIZES
            for column in roles.get(role, [])
            if self._unit(role, column) not in METRES
            and any(is_number(cell := row[column.index].split("/")[0].strip()) and not unit_in(cell) for row in rows)
        ]
        if bare:
            job.ask(f"no unit is given for {', '.join(bare)}. Pass --unit m or --unit ft, or end the header with (m).")
        self._terminals = {plain(self.text(row, "terminal")) for row in rows} - {""}

    def _measure_units(self, rows: list[Row]) -> dict[Column, float | None]:
        """A column called just Distance or Fuel may be about something else, so without a unit it is left alone."""
        factors = {}
        for role in [role for role in MEASURES if role in self.roles]:
            for column in self.roles.pop(role):
                factor = approach_units.factor_of(role, column, getattr(self._job.options.units, role, None))
                if factor or any(approach_units.has_unit(role, row[column.index]) for row in rows):
                    factors[column] = factor
                    self.roles.setdefault(role, []).append(column)
                else:
                    remedy = f"End the header with ({MEASURES[role].example})"
                    self._job.note(f"{shown(column.title)} has no unit that is known, and is not read. {remedy}.")
        return factors

    def _choose(self, role: str, rows: list[Row]) -> None:
        """Where two columns have one name, they must be a date and its time, or say the same."""
        found = self.roles[role]
        if len(found) == 1 or (role in TIMES and len(found) == 2 and found[0].part != "time" == found[1].part):
            return
        found = [column for column in found if any(row[column.index] for row in rows)] or found
        alike = all(len({row[column.index] for column in found}) == 1 for row in rows)
        if not alike and len({(column.unit, column.zone) for column in found}) < len(found):
            titles = " and ".join(f"{shown(column.title)} (column {column.index + 1})" for column in found)
            self._job.ask(f"{titles} could each be the {role}. Name one under [columns] in a --mapping file.")
        self.roles[role] = [min(found, key=lambda c: (c.unit != "m", c.zone is None or c.zone.kind != "fixed"))]

    def _unit(self, role: str, column: Column) -> str | None:
        options = self._job.options
        return getattr(options.units, role) or column.unit or (options.unit if role in SIZES else None)

    def text(self, row: Row, role: str) -> str:
        return " ".join(cell for column in self.roles.get(role, []) if not is_blank(cell := row[column.index]))

    def _named(self, column: Column, read: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return read(*arguments)
        except Unusable as problem:
            raise Unusable(f"{column.title} {problem}") from None

    def time(self, row: Row, role: str) -> datetime | None:
        if not self.text(row, role):
            return None
        found = self.roles[role]
        day, clock, *_ = ("" if is_blank(cell) else cell for cell in (*(row[c.index] for c in found), ""))
        if not clock and (shape(day) == "time" or re.fullmatch(r"\d{4}", day)) and self.text(row, "date"):
            day, clock = self.text(row, "date"), day
        moment: datetime = self._named(found[0], self._calendar.read, day, clock)
        if moment.tzinfo is None and role not in self._zones:
            # "ETA (UTC)" beside a bare "ETD" speaks for both.
            zones = [column.zone for name in (role, *TIMES) for column in self.roles.get(name, [])]
            stated = next(filter(None, zones), self._above)
            self._zones[role] = table_zone(self._job, stated, moment.year, port_keeps_it=True)
        return in_utc(self._job, moment, self._zones.get(role, UTC), row.number)

    def size(self, row: Row, role: str) -> float | None:
        """Zero is how many systems write a size that they do not know."""
        sizes: list[float] = [
            self._named(column, self._numbers.metres, part, self._unit(role, column), role != "length")
            for column in self.roles.get(role, [])
            if not is_blank(cell := row[column.index])
            for part in (re.split(" ?/ ?", cell) if role == "draught" and "/" in cell else [cell])
        ]
        return max(sizes, default=0) or None

    def amount(self, row: Row, role: str) -> float | None:
        if not self.text(row, role):
            return None
        column = self.roles[role][0]
        value: float
        if role == "handling":
            value = self._named(column, self._numbers.minutes, row[column.index], self._unit(role, column))
        elif role.endswith("_hours"):
            minutes = self._named(column, self._numbers.minutes, row[column.index], column.unit or "hours")
            value = timedelta(minutes=min(minutes, 1e9)) / timedelta(hours=1) if minutes > 0 else minutes
        else:
            value = self._named(column, self._numbers.number, row[column.index])
        return value

    def count(self, row: Row, role: str) -> float | None:
        """Several columns are added up. Zero is none given."""
        cells = [(column, cell) for column in self.roles.get(role, []) if not is_blank(cell := row[column.index])]
        counts: list[float] = [
            self._named(column, self._numbers.number, cell, role != "moves") for column, cell in cells
        ]
        return sum(counts) or None

    def measure(self, row: Row, role: str) -> float | None:
        """Zero is none given, but for a distance: the vessel has arrived."""
        if role not in self.roles or is_blank(cell := row[(column := self.roles[role][0]).index]):
            return None
        value: float = self._named(column, approach_units.measured, role, cell, self._factors[column], self._numbers)
        return value if value or role == "distance" else None

    def berths(self, row: Row) -> list[str]:
        """The port's own ids. Where a list covers several terminals, berth 2 of VIG is "VIG 2"."""
        cell, terminal, port = self.text(row, "berth"), self.text(row, "terminal"), self._job.port
        renamed = {plain(name): berth for name, berth in self._job.options.berths.items()}
        ids = [berth.id for berth in port.berths] if port else []
        known = {plain(berth): berth for berth in ids}

        def find(name: str) -> str | None:
            names = [f"{terminal} {name}"] + [name] * (len(self._terminals) < 2 or not name.isdecimal())
            for text in names:
                if plain(text) in renamed:
                    return renamed[plain(text)]
                if text in ids or plain(text) in known:
                    return text if text in ids else known[plain(text)]
            return None

        if not cell or plain(cell) in ("any", "all"):
            return []
        if (whole := find(cell)) is not None:
            return [whole] if whole else []
        # Without a port to ask, a slash divides only short codes: "B1/B2", but not "Container/Ro-Ro Quay".
        slash = "/" if port or re.fullmatch(r"(\w*\d\w*( ?[/,;|] ?|$))+", cell) else ""
        berths = []
        for name in filter(None, map(str.strip, re.split(f"[,;|{slash}]| or ", cell))):
            full = f"{terminal} {name}".strip() if len(self._terminals) > 1 else name
            if (berth := find(name)) is None and port:
                raise Unusable(
                    f"berth {shown(full)} is not in port {port.id}. {suggestion(full, ids)} "
                    "Or name it under [berths] in a --mapping file."
                )
            berths.append(full if berth is None else berth)
        return list(filter(None, berths))
