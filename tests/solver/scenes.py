"""A made-up port on a ten-minute grid, and a day in it that is replanned and validated step by step."""

from datetime import UTC, datetime, timedelta

from connectors.wire import event_from
from planner.facts import fold
from planner.network.breadth import Breadth
from planner.network.model import Model
from planner.planning import replan
from planner.port import Port
from planner.stop import Stop
from planner.validator import faults
from planner.window.window import window_of

START = datetime(2027, 5, 3, tzinfo=UTC)
CHANNEL = {"id": "fairway", "transit_minutes": 40, "headway_minutes": 10, "depth_m": 12, "under_keel_m": 1}
REST = {"rest_minutes": 60, "rest_earliest_minutes": 140, "rest_latest_minutes": 340}
PILOTAGE = {
    "same_side_minutes": 10,
    "cross_minutes": 30,
    "shifts": [{"id": f"W{h}", "start": f"{h:02}:00", "minutes": 480, "cost": 40} | REST for h in (0, 8, 16)],
}
ANCHORAGE = {"id": "Pool", "basin_minutes": 10, "berth_minutes": 10}


def at(hours):
    return START + timedelta(hours=hours)


def hours_of(moment):
    return (moment - START).total_seconds() / 3600


class Day:
    def __init__(self, berths=("East", "West"), **tables):
        costs = {"wait_cost_per_hour": 30, "late_cost_per_hour": 60, "max_wait_hours": 24, "max_overstay_hours": 24}
        places = [{"id": name, "basin_minutes": 20, "cost_per_hour": 6 + 6 * n} for n, name in enumerate(berths)]
        base = {"id": "XXDAY", "berths": places, "channels": [CHANNEL], "call_defaults": costs}
        self.port = Port.model_validate(base | tables)
        self.events, self.hour, self.plan, self.memory = [], 0, None, None

    def send(self, kind, **data):
        data = {key: value.isoformat() if isinstance(value, datetime) else value for key, value in data.items()}
        head = {"id": f"e{len(self.events):05}", "type": kind, "time": at(self.hour).isoformat()}
        self.events.append(event_from(head | {"data": data}))
        return self

    def call(self, name, eta, handling=240, **details):
        return self.send("call.updated", call=name, eta=at(eta), handling_minutes=handling, **details)

    def tide(self, *points):
        return self.send("tide.forecast", points=[{"time": at(h).isoformat(), "height_m": m} for h, m in points])

    def close(self, resource, since, until):
        return self.send("resource.closed", closure=resource, resource=resource, until=at(until), **{"from": at(since)})

    def report(self, name, stage, hour, **more):
        return self.send("call.progress", call=name, stage=stage, at=at(hour), **more)

    def wait_until(self, hour):
        self.hour = hour
        return self

    @property
    def snapshot(self):
        return fold(self.port, self.events, at(self.hour))

    def replan(self, stop=None, **options):
        options = {"memory": self.memory} | options
        result = replan(self.port, self.snapshot, self.plan, stop=stop or Stop(work=20), clock=float, **options)
        assert faults(self.port, self.snapshot, result.plan, self.plan) == []
        self.plan, self.memory = result.plan, result.memory
        return self.plan

    def model(self):
        window = window_of(self.port, self.snapshot, self.plan)
        return Model(window, Breadth(usual=20, most=20, berths=9))

    def route(self, name):
        """Each movement as where it goes and the hour at which it starts."""
        visit = next(visit for visit in (*self.plan.calls, *self.plan.sailed) if visit.call == name)
        return [(movement.target, round(hours_of(movement.start), 2)) for movement in visit.movements]

    @property
    def warnings(self):
        return {notice.kind for notice in self.plan.warnings}
