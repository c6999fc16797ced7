"""Pilot duties as iCalendar (RFC 5545): one entry for each duty, with its movements, rides and rest."""

import uuid
from collections import defaultdict
from datetime import datetime

from icalendar import Calendar, Event

from connectors.exports.board import duty_ends
from planner.explain.words import place_of
from planner.plan import Plan
from planner.port import Port


def duties_ics(port: Port, plan: Plan) -> bytes:
    calendar = Calendar()
    calendar.add("prodid", "-//Roadstead//Pilot duties//EN")
    calendar.add("version", "2.0")
    calendar.add("x-wr-calname", f"Pilot duties, {port.name or port.id}")
    work: dict[str | None, list[tuple[datetime, datetime, str]]] = defaultdict(list)
    for visit in (*plan.sailed, *plan.calls):
        for move in visit.movements:
            origin, target = (place_of(visit, place) for place in (move.origin, move.target))
            work[move.duty].append((move.start, move.end, f"{visit.vessel or visit.call}: {origin} to {target}"))
    for duty in plan.duties:
        end, rest_end = duty_ends(port, duty)
        rest = [(duty.rest, rest_end, "Rest")] if duty.rest and rest_end and rest_end > duty.rest else []
        rides = [(ride.start, ride.end, f"To {ride.to} by {ride.by}") for ride in duty.transfers]
        items = sorted(work[duty.id] + rest + rides)
        lines = [f"{a.astimezone(port.zone):%a %H:%M}-{b.astimezone(port.zone):%H:%M} {what}" for a, b, what in items]
        entry = Event()
        # The same duty keeps its UID from revision to revision, so a calendar updates it in place.
        day = (duty.start if duty.rest else duty.start.date()).isoformat()  # a call-out's start moves
        entry.add("uid", str(uuid.uuid5(uuid.NAMESPACE_URL, f"roadstead:{port.id}/{day}/{duty.id}")))
        entry.add("sequence", plan.revision)
        entry.add("dtstamp", plan.at)
        entry.add("dtstart", duty.start)
        entry.add("dtend", max([end, *(until for _, until, _ in items)]))
        who = f"{duty.pilot}: duty" if duty.pilot else "Pilot duty"
        entry.add("summary", f"{who} {duty.id}, {'shift ' if duty.rest else ''}{duty.shift}")
        entry.add("location", port.name or port.id)
        entry.add("description", "\n".join([*lines, f"Times in {port.timezone}. Revision {plan.revision}."]))
        calendar.add_component(entry)
    return bytes(calendar.to_ical())
