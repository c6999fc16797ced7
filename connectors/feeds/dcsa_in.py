"""DCSA Port Call 2.0 events: estimates update a call, and actual times report its progress."""

from datetime import datetime
from typing import Annotated, Any

from pydantic import Field, ValidationError

from connectors.feeds.dcsa_out import is_locode, port_call_id
from connectors.feeds.headers import plain
from connectors.feeds.job import Job, Unusable
from connectors.feeds.numbers import METRES
from connectors.feeds.vessels import SAME_VISIT, calls_of, imo_number, mmsi_number, nearest
from connectors.problems import field_name, problems
from connectors.text import shown
from planner.fields import Moment, Name, Record

DEEPEST_SHIP_M = 30
_UNITS = {"MTR": "m", "FOT": "ft"}
_SECTIONS = {"portcall", "portcallservice", "eventid", "feedbackelements"}
# By service, event and, where it matters, phase. The standard's own example starts a BERTH service with STRT.
_STAGES = {
    ("PILOTAGE", "STRT", "INBD"): "entered",
    ("ANCHORAGE", "STRT"): "anchored",
    ("BERTH", "ARRI"): "berthed",
    ("BERTH", "STRT"): "berthed",
    ("ALL_FAST", "ARRI"): "berthed",
    ("BERTH", "DEPA"): "unberthed",
    ("BERTH", "CMPL"): "unberthed",
    ("PILOTAGE", "CMPL", "OUTB"): "left",
    ("SEA_PASSAGE", "STRT"): "left",
    ("PILOT_BOARDING_PLACE", "ARRI"): "arrived",
}
Size = Annotated[float, Field(ge=0)] | None


class _PortCall(Record):
    portCallID: Name | None = None
    portVisitReference: Name | None = None
    UNLocationCode: str = ""
    isOmitted: bool = False


class _Facility(Record):
    facilityCode: str = ""


class _Location(Record):
    locationName: str = ""
    facility: _Facility = _Facility()


class _Service(Record):
    portCallServiceTypeCode: str = ""
    portCallServiceEventTypeCode: str = ""
    portCallPhaseTypeCode: str = ""
    serviceLocation: _Location = _Location()
    isCanceled: bool = False
    isDeclined: bool = False


class _Vessel(Record):
    vesselIMONumber: Name | None = None
    vesselMMSINumber: Name | None = None
    vesselName: Name | None = None
    vesselSizeUnit: str = ""
    lengthOverall: Size = None
    width: Size = None
    draftUnit: str = ""
    draft: Size = None
    aftDraft: Size = None
    forwardDraft: Size = None


class _Timestamp(Record):
    classifierCode: str = ""
    serviceDateTime: Moment | None = None


class _Event(Record):
    eventID: Annotated[str, Field(max_length=100)] = ""
    eventUpdatedDateTime: Moment | None = None
    portCall: _PortCall = _PortCall()
    terminalCall: _PortCall = _PortCall()
    portCallService: _Service = _Service()
    vessel: _Vessel = _Vessel()
    timestamp: _Timestamp = _Timestamp()


def items_of(document: Any) -> list[Any]:
    """The events of a request or reply, a bare list of them, or one alone."""
    items = document.get("events", document) if isinstance(document, dict) else document
    return items if isinstance(items, list) else [items]


def is_dcsa(document: Any) -> bool:
    if isinstance(document, dict) and document.get("events") == []:
        return True
    return any(isinstance(item, dict) and _SECTIONS & set(map(str.lower, item)) for item in items_of(document)[:20])


def _tidied(value: Any, model: Any) -> Any:
    """With keys in the standard's letter case, and without those that are null or empty."""
    if isinstance(value, str):
        return value.strip()
    if not isinstance(value, dict) or not hasattr(model, "model_fields"):
        return value
    names = {name.lower(): name for name in model.model_fields}
    return {
        name: _tidied(inner, model.model_fields[name].annotation)
        for key, inner in value.items()
        if (name := names.get(key.lower())) and inner not in (None, "")
    }


class _Reader:
    def __init__(self, job: Job) -> None:
        self._job = job
        self._calls = {port_call_id(job.port.id, call): call for call in job.known_calls} if job.port else {}
        # Calls with an ETA at the pilot boarding place, which an estimate for the berth must not overwrite.
        self._boarding = {call.id for call in job.known_calls.values() if call.eta not in (None, call.planned_berthing)}
        self._seen: set[str] = set()

    def _call(self, event: _Event, moment: datetime) -> str:
        reference, uuid, vessel = event.portCall.portVisitReference, event.portCall.portCallID, event.vessel
        known = self._job.known_calls
        name = next((name for name in (reference, uuid) if name in known), None) or self._calls.get(uuid or "")
        if name is None:
            theirs = calls_of(known.values(), imo_number(vessel.vesselIMONumber), mmsi_number(vessel.vesselMMSINumber))
            name = near.id if (near := nearest(theirs, moment, SAME_VISIT)) else reference or uuid
        if name is None:
            raise Unusable("it has no portVisitReference or portCallID, and its vessel matches no call.")
        if uuid:
            self._calls[uuid] = name
        return name

    def _metres(self, sizes: dict[str, float | None], unit: str) -> dict[str, float]:
        known = _UNITS.get(unit.upper()) or self._job.options.unit
        if not known and any(sizes.values()):
            raise Unusable(
                f"{next(name for name in sizes if sizes[name])} has no unit, MTR or FOT. Add it, or pass --unit."
            )
        return {name: round(size * METRES[known], 4) for name, size in sizes.items() if size and known}

    def _particulars(self, vessel: _Vessel, number: int) -> dict[str, Any]:
        hull = self._metres({"lengthOverall": vessel.lengthOverall, "width": vessel.width}, vessel.vesselSizeUnit)
        draughts = self._metres(
            {name: getattr(vessel, name) for name in ("draft", "aftDraft", "forwardDraft")}, vessel.draftUnit
        )
        for name, metres in draughts.items():
            if metres > DEEPEST_SHIP_M:
                self._job.note(f"{name} {metres:g} m is deeper than any ship, and is left out.", number)
        data = {
            "vessel": vessel.vesselName,
            "imo": imo_number(vessel.vesselIMONumber),
            "mmsi": mmsi_number(vessel.vesselMMSINumber),
            "length_m": hull.get("lengthOverall"),
            "beam_m": hull.get("width"),
            "draught_m": max((metres for metres in draughts.values() if metres <= DEEPEST_SHIP_M), default=None),
        }
        return {field: value for field, value in data.items() if value}

    def _place(self, location: _Location, stage: str, number: int) -> dict[str, str]:
        port = self._job.port
        places = [] if not port else [p.id for p in (port.anchorages if stage == "anchored" else port.berths)]
        ids = {plain(place): place for place in places} | {
            plain(k): v for k, v in self._job.options.berths.items() if v
        }
        names = location.locationName, location.facility.facilityCode
        if place := next((ids[plain(name)] for name in names if plain(name) in ids), None):
            return {"place": place}
        if stage == "anchored":
            raise Unusable(f"{shown(names[0])} is not an anchorage of the port file, so the vessel counts as outside.")
        if any(names):
            self._job.note(
                f"{shown(names[0] or names[1])} is no berth of the port file, so the planned one is assumed.", number
            )
        return {}

    def use(self, event: _Event, number: int) -> None:
        job, service, moment = self._job, event.portCallService, event.timestamp.serviceDateTime
        locode = event.portCall.UNLocationCode.upper()
        ours = [
            name.upper()
            for name in (*job.options.destination, job.port.id if job.port else "")
            if is_locode(name.upper())
        ]
        if locode and ours and locode not in ours:
            raise Unusable(
                f"it is for port {shown(locode)}, not {ours[0]}. If that is this port too, pass it with --destination."
            )
        time = event.eventUpdatedDateTime or job.options.time or job.context.now
        key = event.eventID and f"{event.eventID}/{time:%Y%m%dT%H%M%S.%f}"
        if key in self._seen:
            raise Unusable("it repeats an earlier event.")
        self._seen.update(filter(None, [key]))
        call = self._call(event, moment or time)

        def emit(kind: str, **data: Any) -> None:
            job.emit(kind, {"call": call, **data}, time, "dcsa", key and f"{key}/{kind}")

        if event.portCall.isOmitted:
            emit("call.cancelled")
            return
        if event.terminalCall.isOmitted or service.isCanceled or service.isDeclined:
            raise Unusable("it withdraws one service or terminal call; only an omitted port call cancels the call.")
        classifier = event.timestamp.classifierCode.upper()
        if classifier in ("PLN", "REQ"):
            raise Unusable("it is a planned or requested time; only estimated and actual ones are read.")
        what = tuple(code.upper() for code in (service.portCallServiceTypeCode, service.portCallServiceEventTypeCode))
        stage = _STAGES.get(what) or _STAGES.get((*what, service.portCallPhaseTypeCode.upper()))
        data, progress = self._particulars(event.vessel, number), {}
        if moment and stage == "arrived" and classifier in ("EST", "ACT"):
            data["eta"] = moment
            self._boarding.add(call)
        elif moment and stage and classifier == "ACT":
            place = {} if stage in ("entered", "left") else self._place(service.serviceLocation, stage, number)
            progress = {"stage": stage, "at": moment, **place}
        elif moment and stage == "berthed" and classifier == "EST":
            data |= {"planned_berthing": moment} | ({} if call in self._boarding else {"eta": moment})
        elif moment and stage == "unberthed" and classifier == "EST":
            data["etd"] = moment
        elif data and moment:
            job.note(
                f"{classifier} {' '.join(what)} is no time that is planned here; only the vessel's data is used.",
                number,
            )
        elif not data:
            raise Unusable("it has neither a time that is planned here nor data of the vessel.")
        if data:
            emit("call.updated", **data)
        if progress:
            emit("call.progress", **progress)


def read_dcsa(documents: list[Any], job: Job) -> None:
    job.unit_of_place = "event"
    events = []
    for document in documents:
        feedback = document.get("feedbackElements") if isinstance(document, dict) else None
        for element in feedback if isinstance(feedback, list) else ():
            if isinstance(element, dict):
                parts = (shown(element[key]) for key in ("severity", "propertyPath", "message") if key in element)
                job.note(f"the sender adds: {', '.join(parts)}.")
    for number, item in enumerate((item for document in documents for item in items_of(document)), 1):
        try:
            events.append((number, _Event.model_validate(item := _tidied(item, _Event))))
        except ValidationError as error:
            job.skip(number, " ".join(f"{field_name(path) or 'it'} {words}" for path, words in problems(error, item)))
    reader = _Reader(job)
    for number, event in sorted(events, key=lambda item: item[1].eventUpdatedDateTime or job.context.now):
        try:
            reader.use(event, number)
        except Unusable as problem:
            job.skip(number, problem)
