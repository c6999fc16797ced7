"""The real service on SQLite behind the real HTTP server, on a clock that only creeps."""

import time
from contextlib import ExitStack
from datetime import timedelta

import httpx

from connectors.bus.sqlite import SqliteBus
from daemon.service import Service
from daemon.settings import Settings
from daemon.web import serve
from daemon.web.access import Access
from planner.stop import ROLLING
from tests.web.scenes import at, call, pilotage, port, tide

READ, CHANGE = "r" * 24, "c" * 24
TOKENS = Access(read_tokens=(READ,), change_tokens=(CHANGE,))
PATIENCE_SECONDS = 90
_BEGAN = time.monotonic()


def harbour(**more):
    channel = {"id": "main", "transit_minutes": 60, "headway_minutes": 30, "depth_m": 10, "under_keel_m": 1}
    settings = {
        "timezone": "Asia/Kolkata",
        "channels": [channel],
        "pilotage": pilotage(pilots=3, cost=5, rest_minutes=30, rest_latest_minutes=1200),
    }
    return port(**settings | more)


def morning():
    """Two vessels want B1 at once, and the dearer goes first. The third is free to choose."""
    limits = {"max_wait_hours": 12, "max_overstay_hours": 12}
    return [
        tide((0, 0), (6, 4), (12, 0), (18, 4), (24, 0), (30, 4), (36, 0)),
        call("A", 4, vessel="Avocet", berths={"B1": {}}, wait_cost_per_hour=100, **limits),
        call("B", 5, vessel="Bittern", berths={"B1": {}}, wait_cost_per_hour=10, **limits),
        call(
            "C", 14, vessel="Curlew", berths={"B1": {"cost": 50}, "B2": {"cost": 10}}, draught_m=11, hours=3, **limits
        ),
    ]


def until(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited too long"
        time.sleep(0.05)
    return result


class Daemon:
    stop = ROLLING

    def __init__(self, folder, the_port=None, access=None):
        self.folder, self.port, self.access = folder, the_port or harbour(), access or Access()
        self.listen = "127.0.0.1:0"

    def __enter__(self):
        self._stack = ExitStack()
        settings = Settings(quiet_seconds=0.05, tick_seconds=3600, stop=self.stop)
        self.desk = self._stack.enter_context(Service([self.port], SqliteBus(self.folder), settings, self.clock))
        self.url = self._stack.enter_context(serve(self.desk, self.listen, access=self.access))
        self.listen = self.url.removeprefix("http://")
        client = httpx.Client(base_url=f"{self.url}/v1/ports/{self.port.id}", trust_env=False, timeout=PATIENCE_SECONDS)
        self.http = self._stack.enter_context(client)
        until(lambda: self.desk.not_ready() is None and self.desk.owns(self.port.id))
        return self

    def __exit__(self, *_):
        self._stack.close()

    @staticmethod
    def clock():
        return at(0) + timedelta(seconds=1 + (time.monotonic() - _BEGAN) / 100)

    @property
    def plan(self):
        return self.desk.plan(self.port.id)

    @property
    def facts(self):
        return self.desk.snapshot(self.port.id)

    @property
    def log(self):
        return list(self.desk.recorded(self.port.id))

    def visit(self, name):
        return next((visit for visit in self.plan.calls if visit.call == name), None)

    def send(self, *events):
        """Returns once a revision has answered."""
        revision = self.plan.revision if self.plan else 0
        self.desk.submit(self.port.id, events)
        return until(lambda: self.plan and self.plan.revision > revision and self.plan)
