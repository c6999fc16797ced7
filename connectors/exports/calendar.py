"""Pilot duties as iCalendar (RFC 5545): one entry for each duty, with its movements and its rest."""

import uuid
from collections import defaultdict
from datetime import datetime

from icalendar import Calendar, Event

from connectors.exports.board import duty_ends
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
            work[move.duty].append(
                (move.start, move.end, f"{visit.vessel or visit.call}: {move.origin} to {move.target}")
            )
    for duty in plan.duties:
        ends = duty_ends(port, duty)
        rest = [(duty.rest, ends["rest_end"], "Rest")] if ends["rest_end"] > duty.rest else []
        items = sorted(work[duty.id] + rest)
        lines = [f"{a.astimezone(port.zone):%a %H:%M}-{b.astimezone(port.zone):%H:%M} {what}" for a, b, what in items]
        entry = Event()
        # The same duty keeps its UID from revision to revision, so a calendar updates it in place.
        entry.add("uid", str(uuid.uuid5(uuid.NAMESPACE_URL, f"roadstead:{port.id}/{duty.start.isoformat()}/{duty.id}")))
        entry.add("sequence", plan.revision)
        entry.add("dtstamp", plan.at)
        entry.add("dtstart", duty.start)
        entry.add("dtend", max([ends["end"], *(end for _, end, _ in items)]))
        entry.add("summary", f"Pilot duty {duty.id}, shift {duty.shift}")
        entry.add("location", port.name or port.id)
        entry.add("description", "\n".join([*lines, f"Times in {port.timezone}. Revision {plan.revision}."]))
        calendar.add_component(entry)
    return bytes(calendar.to_ical())
