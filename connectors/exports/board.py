"""All that the console and the standalone chart draw for one revision. Times are Unix milliseconds."""

import json
from collections.abc import Iterator
from dataclasses import fields
from datetime import datetime, time, timedelta
from typing import Any, NamedTuple

from pydantic import BaseModel

from planner.explain import Explanation, explain
from planner.explain.pilots import pilots_on, shifts_between
from planner.explain.water import around, tide_need
from planner.plan import Duty, Plan, Visit
from planner.port import Port
from planner.snapshot import Call, Snapshot

Board = dict[str, Any]

_MAX_UNLISTED_CALLS = 300
_MAX_TIDE_POINTS = 4000
_MAX_REACH = timedelta(days=62)
_EXTRAS = {"from_m", "to_m", "cranes", "advice"}
_DETAILS = [field.name for field in fields(Call) if field.name not in ("id", "progress", "cancelled", "berths")]


def board(port: Port, snapshot: Snapshot, plan: Plan, *, explained: bool = True) -> Board:
    """`explained` is for when the snapshot holds the facts that the plan was made from."""
    since, until = _span(port, plan)
    tide = around(snapshot.tide, since.timestamp(), until.timestamp())
    reasons = {why.call: why for why in explain(port, snapshot, plan)} if explained else {}
    needs = {(need.channel, need.height_m) for why in reasons.values() for need in why.tide if need.windows is not None}
    channels = {channel.id: channel for channel in port.channels}
    return {
        "port": port,
        "plan": plan.model_dump(exclude={"calls", "unserved", "sailed", "duties"}),
        "calls": list(_calls(snapshot, plan, reasons, explained)),
        "duties": [duty.model_dump() | duty_ends(port, duty)._asdict() for duty in plan.duties],
        "shifts": [
            {
                "shift": shift.id,
                "start": start,
                "end": start + timedelta(minutes=shift.minutes),
                "pilots": pilots_on(port, snapshot, shift, start),
            }
            for shift, start in shifts_between(port, since, until)
        ],
        "closures": [closure for closure in snapshot.closures if closure.until > since],
        # A call's own windows lie around its stay. The chart needs them for all the time that it can show.
        "windows": [
            tide_need(port, tide, channels[channel], need_m, since.timestamp(), until.timestamp())
            for channel, need_m in sorted(needs)
        ],
        "tide": [(round(at * 1000), round(metres, 3)) for at, metres in tide[:: len(tide) // _MAX_TIDE_POINTS + 1]],
    }


class DutyEnds(NamedTuple):
    end: datetime
    rest_end: datetime | None  # a call-out has no rest


def duty_ends(port: Port, duty: Duty) -> DutyEnds:
    """A shift that the port file no longer has takes no time."""
    shift = next((shift for shift in port.pilotage.shifts if shift.id == duty.shift), None) if port.pilotage else None
    return DutyEnds(
        duty.end or duty.start + on_grid(port, shift.minutes if shift else 0),
        duty.rest and duty.rest + on_grid(port, shift.rest_minutes if shift else 0),
    )


def on_grid(port: Port, minutes: float) -> timedelta:
    return timedelta(minutes=-(-minutes // port.step_minutes) * port.step_minutes)


def to_json(value: object) -> str:
    return json.dumps(value, default=_plain, separators=(",", ":"))


def _plain(value: object) -> object:
    if isinstance(value, datetime):
        return round(value.timestamp() * 1000)
    if isinstance(value, time):
        return value.isoformat("minutes")
    if isinstance(value, BaseModel):
        return value.model_dump()
    raise TypeError(f"{type(value).__name__} has no form in JSON")


def _span(port: Port, plan: Plan) -> tuple[datetime, datetime]:
    """Whole days, so that the revisions of one day share their tide and shifts."""
    times = [plan.at, plan.at + timedelta(hours=port.planning.horizon_hours)]
    times += [moment for visit in plan.calls for move in visit.movements for moment in (move.start, move.end)]
    since, until = max(min(times), plan.at - _MAX_REACH), min(max(times), plan.at + _MAX_REACH)
    since, until = (datetime.combine(moment.date(), time(), moment.tzinfo) for moment in (since, until))
    return since - timedelta(days=1), until + timedelta(days=2)


def _calls(snapshot: Snapshot, plan: Plan, reasons: dict[str, Explanation], unlisted: bool) -> Iterator[dict[str, Any]]:
    def row(name: str, state: str, vessel: str | None, visit: Visit | None = None) -> dict[str, Any]:
        call = snapshot.calls.get(name)
        details = {key: value for key in _DETAILS if (value := getattr(call, key, None)) is not None}
        return {
            "call": name,
            "vessel": details.get("vessel", vessel),
            "state": state,
            "berth": visit.berth if visit else None,
            "movements": visit.movements if visit else (),
            **(visit.model_dump(include=_EXTRAS, exclude_defaults=True) if visit else {}),
            "details": details,
            "why": why.model_dump(exclude={"tide": {"__all__": {"windows"}}}) if (why := reasons.get(name)) else None,
        }

    yield from (row(visit.call, "served", visit.vessel, visit) for visit in plan.calls)
    yield from (row(entry.call, "unserved", entry.vessel) | {"reason": entry.reason} for entry in plan.unserved)
    yield from (row(visit.call, "sailed", visit.vessel, visit) for visit in plan.sailed)
    if unlisted:
        listed = {visit.call for visit in (*plan.calls, *plan.sailed)} | {entry.call for entry in plan.unserved}
        others = [
            call
            for call in snapshot.calls.values()
            if call.id not in listed and (call.eta or plan.at) > plan.at - timedelta(days=1)
        ]
        for call in sorted(others, key=lambda call: call.eta or plan.at)[:_MAX_UNLISTED_CALLS]:
            yield row(call.id, "cancelled" if call.cancelled else "unplanned", None)
