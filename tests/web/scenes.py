"""Small made-up ports and plans, written in hours after one midnight."""

from datetime import UTC, datetime, timedelta
from itertools import count

from connectors.wire import event_from
from planner.facts import fold
from planner.plan import Plan
from planner.port import Port

MIDNIGHT = datetime(2021, 3, 1, tzinfo=UTC)
MARKUP = '</script><img src=x onerror="window.injected=1"><b>Ann & Co</b>'
FORMULA = '=HYPERLINK("#A1","Open")'
_ids = count(1)


def at(hours):
    return MIDNIGHT + timedelta(hours=hours)


def port(**more):
    berths = [{"id": "B1", "length_m": 400}, {"id": "B2", "length_m": 400}, {"id": "B3", "length_m": 100}]
    channels = [{"id": "main", "transit_minutes": 60}]
    return Port.model_validate({"id": "XXTST", "step_minutes": 30, "berths": berths, "channels": channels} | more)


def pilotage(**more):
    shift = {"id": "day", "start": "00:00", "minutes": 1440, "pilots": 1}
    return {"same_side_minutes": 30, "cross_minutes": 60, "shifts": [shift | more]}


def raw(kind, **data):
    def plain(value):
        if isinstance(value, list):
            return [plain(item) for item in value]
        if isinstance(value, dict):
            return {key: plain(item) for key, item in value.items()}
        return value.isoformat() if isinstance(value, datetime) else value

    return {"id": f"e{next(_ids):06d}", "type": kind, "time": MIDNIGHT.isoformat(), "data": plain(data)}


def event(kind, **data):
    return event_from(raw(kind, **data))


def call(name, eta, hours=4, **more):
    return event(
        "call.updated", **{"call": name, "eta": at(eta), "handling_minutes": hours * 60, "length_m": 200} | more
    )


def closure(resource, since, until):
    return event(
        "resource.closed", closure=f"works at {resource}", resource=resource, until=at(until), **{"from": at(since)}
    )


def tide(*points):
    return event("tide.forecast", points=[{"time": at(hours), "height_m": metres} for hours, metres in points])


def visit(name, *route, duty=None, channel="main", vessel=None):
    """`route` alternates starts and places: 2, "B1", 7 enters at 02:00 and leaves B1 at 07:00. Legs take an hour."""
    places, moves = ["sea", *route[1::2], "sea"], []
    for origin, target, start in zip(places, places[1:], route[::2], strict=False):
        way = channel if "sea" in (origin, target) else None
        moves.append(
            {"from": origin, "to": target, "channel": way, "start": at(start), "end": at(start + 1), "duty": duty}
        )
    berth = next((place for place in places if place.startswith("B")), None)
    return {"call": name, "vessel": vessel, "berth": berth, "movements": moves}


def plan(*visits, **more):
    head = {"port": "XXTST", "revision": 1, "at": MIDNIGHT, "solve": {"status": "optimal"}, "calls": visits}
    return Plan.model_validate(head | more)


def facts(the_port, *events):
    return fold(the_port, events, MIDNIGHT)
