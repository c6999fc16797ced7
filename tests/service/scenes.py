"""A small made-up port, its events, and ways to wait."""

import itertools
import time
import tomllib
from datetime import UTC, datetime, timedelta

from connectors.wire import event_from
from planner.plan import Plan, Solve
from planner.port import Port

START = datetime(2027, 3, 1, 6, tzinfo=UTC)
PORT_FILE = """\
format = 1
id = "{id}"
timezone = "Europe/London"

[planning]
horizon_hours = 24

[call_defaults]
max_wait_hours = 12
max_overstay_hours = 18

[[berths]]
id = "North"
length_m = 320
cost_per_hour = 10
basin_minutes = 10

[[berths]]
id = "South"
length_m = 250
cost_per_hour = 12
basin_minutes = 20

[[channels]]
id = "reach"
transit_minutes = 40
headway_minutes = 10
depth_m = 11
under_keel_m = 1

[pilotage]
same_side_minutes = 10
cross_minutes = 30
""" + "".join(
    f"""
[[pilotage.shifts]]
id = "{name}"
start = "{start}"
minutes = 720
cost = 20
pilots = 2
rest_minutes = 30
rest_earliest_minutes = 200
rest_latest_minutes = 500
"""
    for name, start in (("day", "06:00"), ("night", "18:00"))
)
_ids = itertools.count(1)


def port_named(port_id="GBXXA"):
    return Port.model_validate(tomllib.loads(PORT_FILE.format(id=port_id)))


PORT = port_named()


def hours(count, since=START):
    return since + timedelta(hours=count)


def _plain(value):
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_plain(item) for item in value]
    return value.isoformat() if isinstance(value, datetime) else value


def event(kind, at=START, /, *, id=None, **data):
    head = {"id": id or f"e{next(_ids):06}", "type": kind, "time": at}
    return event_from(_plain(head | {"data": data}))


def call(name, eta, at=START, **details):
    usual = {"handling_minutes": 180, "length_m": 200, "draught_m": 9}
    return event("call.updated", at, call=name, eta=eta, **(usual | details))


def forecast(at, heights, **more):
    return event("tide.forecast", at, points=[{"time": t, "height_m": h} for t, h in heights.items()], **more)


def empty_plan(revision, port_id=PORT.id, **fields):
    return Plan(port=port_id, revision=revision, at=START, solve=Solve(status="optimal"), **fields)


def entry(plan, name):
    """When the call's first movement starts."""
    return next(visit for visit in plan.calls if visit.call == name).movements[0].start


def until(condition, seconds=90):
    """The condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.03)
    return value


def now():
    return datetime.now(UTC)


def live_call(name, hours_ahead, **details):
    return call(name, hours(hours_ahead, now()), now(), **details)


def request(reason="a test"):
    return event("replan.requested", now(), operator="tester", reason=reason)


def assert_numbered(plans):
    assert [plan.revision for plan in plans] == list(range(1, len(plans) + 1))
