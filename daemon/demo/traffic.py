"""The demo's events: calls are announced, ETAs slip, the forecast shifts, pilots fall ill and berths close."""

import itertools
import math
from collections.abc import Iterator
from datetime import datetime, timedelta
from importlib.resources import files
from random import Random
from typing import Any

from connectors.files import parse_port
from connectors.wire import event_from
from daemon.demo.fleet import NAMES, TRADES, Trade
from planner.events import Event
from planner.explain.pilots import shifts_between
from planner.port import Port
from planner.snapshot import Call, Snapshot

HOUR = timedelta(hours=1)
_NOTICE = 32 * HOUR
_FORECAST_EVERY = 6 * HOUR
_NEWS_EVERY_MINUTES = (6, 20)
_WORKS = ("Crane repair", "Fender works", "Bed survey")


def demo_port() -> Port:
    return parse_port((files("daemon.demo") / "port.toml").read_text(encoding="utf-8"), "the demo's port")


def tide_m(moment: datetime) -> float:
    """The moon's and the sun's half-daily tides, which beat to give springs and neaps."""
    hours = moment.timestamp() / 3600
    return 2.5 + 1.75 * math.cos(math.tau * hours / 12.4206) + 0.3 * math.cos(math.tau * hours / 12)


class Traffic:
    def __init__(self, port: Port, start: datetime, seed: int) -> None:
        self._port = port
        self._chance = Random(seed)
        self._numbers = itertools.count(1)
        self._calls = itertools.count(101)
        self._names = itertools.cycle(self._chance.sample(NAMES, len(NAMES)))
        self._next_eta = {trade: start + self._chance.uniform(0.05, 0.5) * trade.hours_apart * HOUR for trade in TRADES}
        self._next_forecast = start
        self._next_news = start + timedelta(minutes=_NEWS_EVERY_MINUTES[0])
        self._surge_m = 0.0

    def opening(self, now: datetime) -> list[Event]:
        """A day already under way: ships alongside, more expected, and one berth due to close."""
        events = [event for trade in TRADES for event in self._alongside(trade, now)]
        return [*events, self._closure(now, "Bulk 2"), *self.due(Snapshot(at=now))]

    def due(self, facts: Snapshot) -> list[Event]:
        """What has happened since the last time of asking."""
        now, events = facts.at, []
        for trade in TRADES:
            while (eta := self._next_eta[trade]) < now + _NOTICE:
                self._next_eta[trade] += self._chance.uniform(0.45, 1.55) * trade.hours_apart * HOUR
                if eta > now:
                    events.append(self._announce(now, trade.call(self._chance, next(self._names), _rounded(eta))))
        if now >= self._next_forecast:
            self._next_forecast = now + _FORECAST_EVERY
            events.append(self._forecast(now))
        if now >= self._next_news:
            self._next_news = now + timedelta(minutes=self._chance.uniform(*_NEWS_EVERY_MINUTES))
            events += self._news(facts)
        return events

    def _alongside(self, trade: Trade, now: datetime) -> Iterator[Event]:
        for berth in self._port.berths:
            if berth.id in trade.berths:
                berthed = _rounded(now - self._chance.uniform(0.1, 1) * trade.handling_hours[0] * HOUR, 20)
                details = trade.call(
                    self._chance, next(self._names), berthed - timedelta(minutes=60 + berth.basin_minutes)
                )
                length_m = min(details["length_m"], (berth.length_m or math.inf) - 8)
                # Shallow enough to have come in on any tide.
                draught_m = min(details["draught_m"], 11.8, (berth.depth_m or math.inf) - 0.6)
                announced = self._announce(now, details | {"length_m": length_m, "draught_m": draught_m})
                report = {"stage": "berthed", "at": berthed, "place": berth.id}
                yield announced
                yield self._event(now, "berthed", "call.progress", announced.data.model_dump(include={"call"}) | report)

    def _news(self, facts: Snapshot) -> Iterator[Event]:
        now, luck = facts.at, self._chance.random()
        coming = [
            call
            for call in facts.calls.values()
            if call.eta and now + 3 * HOUR < call.eta < now + 22 * HOUR and not (call.cancelled or call.pin)
        ]
        if luck < 0.015:
            if all(closure.until < now for closure in facts.closures):
                yield self._closure(now, self._chance.choice(["Ocean 3", "Feeder 2", "Bulk 2"]))
        elif luck < 0.035:
            shift, start = list(shifts_between(self._port, now, now + 16 * HOUR))[-1]
            count = {"shift": shift.id, "start": start, "pilots": (shift.pilots or 2) - 2}
            yield self._event(now, "pilots-ill", "pilots.available", count)
        elif coming:
            yield self._about(self._chance.choice(coming), now, luck)

    def _about(self, call: Call, now: datetime, luck: float) -> Event:
        assert call.eta is not None
        if luck < 0.04:
            return self._event(now, f"cancel-{call.id}", "call.cancelled", {"call": call.id})
        if luck < 0.2 and call.handling_minutes:
            minutes = max(call.handling_minutes + self._chance.choice([-60, -40, 40, 60]), 120)
            return self._event(now, f"cargo-{call.id}", "call.updated", {"call": call.id, "handling_minutes": minutes})
        slip = timedelta(minutes=self._chance.choice([-75, -45, -30, 20, 30, 45, 90]))
        return self._event(now, f"eta-{call.id}", "call.updated", {"call": call.id, "eta": call.eta + slip})

    def _announce(self, now: datetime, details: dict[str, Any]) -> Event:
        call = f"C{next(self._calls)}"
        return self._event(now, f"new-{call}", "call.updated", {"call": call, **details})

    def _closure(self, now: datetime, berth: str) -> Event:
        since = _rounded(now + self._chance.uniform(16, 20) * HOUR, 60)
        name = f"{self._chance.choice(_WORKS)} {since.astimezone(self._port.zone):%d %b}"
        data = {"closure": name, "resource": berth, "from": since, "until": since + 5 * HOUR}
        return self._event(now, "closure", "resource.closed", data)

    def _forecast(self, now: datetime) -> Event:
        """The weather's share grows with distance, so a new forecast leaves the next few hours nearly alone."""
        self._surge_m = 0.6 * self._surge_m + self._chance.uniform(-0.15, 0.15)
        first, points = _rounded(now - 18 * HOUR, 15), []
        for quarter in range(4 * 120):
            moment = first + quarter * HOUR / 4
            surge_m = self._surge_m * min(max((moment - now) / HOUR - 3, 0) / 12, 1)
            points.append({"time": moment, "height_m": round(tide_m(moment) + surge_m, 2)})
        return self._event(now, "tide", "tide.forecast", {"points": points})

    def _event(self, now: datetime, name: str, kind: str, data: dict[str, Any]) -> Event:
        envelope = {"id": f"{next(self._numbers):04d}-{name}", "source": "demo", "time": now}
        return event_from(envelope | {"type": kind, "data": data}, self._port)


def _rounded(moment: datetime, minutes: int = 5) -> datetime:
    return moment.replace(minute=moment.minute // minutes * minutes, second=0, microsecond=0)
