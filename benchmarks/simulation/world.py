"""The port, what is said about its day, and what its vessels really do."""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from itertools import count
from random import Random
from typing import Any

from pydantic import TypeAdapter

from planner.events import Event
from planner.fields import SEA
from planner.plan import Movement, Plan
from planner.port import Port

HOURS = 16
# An ordinary night in London, the one that loses an hour and the one that gains it.
_EVENINGS = [datetime(2027, month, day, 18, tzinfo=UTC) for month, day in ((3, 1), (3, 27), (10, 30))]
_EVENT: TypeAdapter[Event] = TypeAdapter(Event)


class World:
    def __init__(self, seed: int) -> None:
        self._random = Random(f"world {seed}")
        self._ids = count(1)
        self._reported: set[tuple[str, str]] = set()
        self._delays: dict[str, timedelta | None] = {}
        self.start = self._random.choice(_EVENINGS)
        self.end = self._at(HOURS)
        self.port = self._port()
        self.script = sorted(self._script(), key=lambda event: event.time)

    def event(self, kind: str, time: datetime, **data: Any) -> Event:
        return _EVENT.validate_python({"id": f"e{next(self._ids):04}", "type": kind, "time": time, "data": data})

    def reports(self, plan: Plan | None, now: datetime) -> Iterator[Event]:
        """Each vessel runs early or late by its own margin, or never reports; now and then it takes the wrong berth."""
        random = self._random
        for visit in (*plan.calls, *plan.sailed) if plan else ():
            if visit.call not in self._delays:
                self._delays[visit.call] = random.choice([None, *(timedelta(minutes=m) for m in (-20, 0, 35, 150))])
            if (delay := self._delays[visit.call]) is None:
                continue
            for stage, planned, place in (found for move in visit.movements for found in self._stages(move)):
                if planned + delay <= now and (visit.call, stage) not in self._reported:
                    self._reported.add((visit.call, stage))
                    if stage == "berthed" and random.random() < 0.2:
                        place = random.choice(self.port.berths).id
                    yield self.event(
                        "call.progress", now, call=visit.call, stage=stage, at=planned + delay, place=place
                    )

    def _stages(self, move: Movement) -> Iterator[tuple[str, datetime, str | None]]:
        berths = [berth.id for berth in self.port.berths]
        if move.origin == SEA or move.origin in berths:
            yield "entered" if move.origin == SEA else "unberthed", move.start, None
        if move.target == SEA:
            yield "left", move.end, None
        else:
            yield "berthed" if move.target in berths else "anchored", move.end, move.target

    def _at(self, hours: float) -> datetime:
        return self.start + timedelta(minutes=round(60 * hours))

    def _port(self) -> Port:
        random = self._random
        rest = {"rest_minutes": 30, "rest_earliest_minutes": 180, "rest_latest_minutes": 480}
        shifts = [{"id": at, "start": at, "minutes": 720, "cost": 20, "pilots": 2, **rest} for at in ("01:30", "13:00")]
        channel = {"id": "reach", "transit_minutes": 30, "headway_minutes": 30, "depth_m": 11, "under_keel_m": 1}
        return Port.model_validate(
            {
                "id": "XXSIM",
                "timezone": "Europe/London",
                "step_minutes": 30,
                "assumed_tide_m": 1,
                "planning": {"horizon_hours": 8},
                "call_defaults": {"max_wait_hours": 5, "max_overstay_hours": 8, "unserved_cost": 500},
                "berths": [{"id": f"B{n}", "cost_per_hour": 4 + n, "basin_minutes": 30} for n in (1, 2)],
                "channels": [channel | {"one_way": random.random() < 0.5}],
                "anchorages": [{"id": "A1", "basin_minutes": 30, "berth_minutes": 30}] * (random.random() < 0.3),
                "pilotage": {"same_side_minutes": 0, "cross_minutes": 30, "shifts": shifts},
            }
        )

    def _script(self) -> Iterator[Event]:
        random, at = self._random, self._at
        for issued in 0, random.uniform(1, HOURS), random.uniform(1, HOURS):
            points = [{"time": at(issued + h), "height_m": round(random.uniform(0.5, 3), 1)} for h in range(0, 25, 3)]
            yield self.event("tide.forecast", at(issued), points=points)
        for name in (f"C{number}" for number in range(random.randint(3, 5))):
            eta = random.uniform(1, HOURS - 3)
            announced = max(0, eta - random.uniform(3, 12))
            details = {"handling_minutes": random.randint(60, 240), "draught_m": random.choice([9, 9, 11, 11.8])}
            yield self.event("call.updated", at(announced), call=name, eta=at(eta), **details)
            for _ in range(random.randint(0, 2)):
                news: list[dict[str, Any]] = [{"eta": at(eta + random.uniform(-1, 2))}, {"handling_minutes": 330}]
                revised = random.choice(news)
                yield self.event("call.updated", at(random.uniform(announced, eta + 2)), call=name, **revised)
            if random.random() < 0.15:
                yield self.event("call.cancelled", at(random.uniform(announced, eta + 2)), call=name)
        closed = random.uniform(0, HOURS - 4)
        span = {"from": at(closed + 1), "until": at(closed + 3)}
        yield self.event(
            "resource.closed", at(closed), closure="works", resource=random.choice(["B1", "reach"]), **span
        )
        if random.random() < 0.5:
            yield self.event("resource.reopened", at(closed + random.uniform(0, 2)), closure="works")
        afternoon = self.start.astimezone(self.port.zone).replace(hour=13)
        yield self.event("pilots.available", at(random.uniform(0, 4)), shift="13:00", start=afternoon, pilots=1)
        for _ in range(random.randint(1, 3)):
            yield self.event("replan.requested", at(random.uniform(0, HOURS)), operator="duty officer")
        if random.random() < 0.3:
            seen = at(random.uniform(0, HOURS))
            yield self.event("call.progress", seen, call="stranger", stage="berthed", at=seen, place="B2")
