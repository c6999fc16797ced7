"""A plan as planned timestamps of DCSA Port Call 2.0."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any
from uuid import UUID, uuid5

from connectors.feeds.vessels import imo_number, mmsi_number
from planner.explain.words import place_of
from planner.fields import SEA
from planner.plan import Plan, Visit
from planner.port import Port
from planner.snapshot import Call, Snapshot

# Receivers hold ids made from this, so it never changes.
_NAMESPACE = UUID("7d1c0f5e-52b8-4b0e-9a43-6f0b8c2e91d7")


@dataclass(frozen=True)
class _Timestamp:
    service: str
    event: str
    phase: str
    facility: str
    place: str | None
    time: datetime
    leg: str = ""  # tells apart two services of one type in one phase

    @property
    def key(self) -> str:
        return f"{self.service}/{self.phase}/{self.leg}"


def is_locode(port_id: str) -> bool:
    return bool(re.fullmatch(r"[A-Z]{2}[A-Z2-9]{3}", port_id))


def port_call_id(port_id: str, call: str) -> str:
    """The same for every revision. A call that is named by its DCSA id keeps that."""
    if re.fullmatch(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}", call):
        return call
    return str(uuid5(_NAMESPACE, f"{port_id}/{call}"))


def _timestamps(visit: Visit) -> Iterator[_Timestamp]:
    def facility(place: str) -> tuple[str, str | None]:
        return ("PBPL", None) if place == SEA else ("BRTH" if place == visit.berth else "ANCH", place_of(visit, place))

    leg = "in"
    for move in visit.movements:
        if move.origin == SEA:
            yield _Timestamp("PILOT_BOARDING_PLACE", "ARRI", "INBD", "PBPL", None, move.start)
        elif move.origin == visit.berth:
            leg = "out"
            yield _Timestamp("BERTH", "DEPA", "OUTB", *facility(move.origin), move.start)
        else:
            yield _Timestamp("ANCHORAGE", "CMPL", "", "ANCH", move.origin, move.start, leg)
        if move.duty:
            phase = "INBD" if move.origin == SEA else "OUTB" if move.target == SEA else "SHIF"
            yield _Timestamp("PILOTAGE", "STRT", phase, *facility(move.origin), move.start, leg)
            yield _Timestamp("PILOTAGE", "CMPL", phase, *facility(move.target), move.end, leg)
        if move.target == visit.berth:
            yield _Timestamp("BERTH", "ARRI", "INBD", *facility(move.target), move.end)
            if visit.cranes:
                yield _Timestamp("CARGO_OPERATIONS", "STRT", "ALGS", *facility(move.target), visit.cranes[0].start)
                yield _Timestamp("CARGO_OPERATIONS", "CMPL", "ALGS", *facility(move.target), visit.cranes[-1].end)
        elif move.target != SEA:
            yield _Timestamp("ANCHORAGE", "STRT", "", "ANCH", move.target, move.end, leg)


def _given(**fields: Any) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value}


def _written(moment: datetime) -> str:
    return f"{moment.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"


def _event(
    port: Port, plan: Plan, visit: Visit, call: Call | None, stamp: _Timestamp, cancelled: bool
) -> dict[str, Any]:
    call_id = port_call_id(port.id, visit.call)
    locode = port.id if is_locode(port.id) else None
    vessel = _given(
        vesselName=(visit.vessel or "")[:50],
        vesselIMONumber=call and imo_number(call.imo),
        vesselMMSINumber=call and mmsi_number(call.mmsi),
    )
    return _given(
        eventID=str(uuid5(UUID(call_id), f"{plan.revision}/{_written(plan.at)}/{stamp.key}/{stamp.event}")),
        eventUpdatedDateTime=_written(plan.at),
        portCall=_given(
            portCallID=call_id, portVisitReference=len(visit.call) <= 50 and visit.call, UNLocationCode=locode
        ),
        portCallService=_given(
            portCallServiceID=str(uuid5(UUID(call_id), stamp.key)),
            portCallServiceTypeCode=stamp.service,
            portCallServiceEventTypeCode=stamp.event,
            portCallPhaseTypeCode=stamp.phase,
            facilityTypeCode=stamp.facility,
            serviceLocation=_given(locationName=(stamp.place or "")[:100], UNLocationCode=locode),
            isCanceled=cancelled,
        ),
        vessel=vessel,
        timestamp=not cancelled and {"classifierCode": "PLN", "serviceDateTime": _written(stamp.time)},
    )


def planned_events(port: Port, plan: Plan, snapshot: Snapshot | None = None) -> dict[str, Any]:
    """The body of DCSA's `GET /events` and `POST /events`. A service that this revision drops is marked cancelled."""
    calls = snapshot.calls if snapshot else {}
    stamps = [(visit, stamp, False) for visit in plan.calls for stamp in _timestamps(visit)]
    standing = {(visit.call, stamp.key) for visit, stamp, _ in stamps}
    stamps += [
        (change.before, stamp, True)
        for change in plan.changes
        if change.before and change.kind != "sailed"
        for stamp in _timestamps(change.before)
        if (change.call, stamp.key) not in standing
    ]
    return {"events": [_event(port, plan, visit, calls.get(visit.call), stamp, gone) for visit, stamp, gone in stamps]}
