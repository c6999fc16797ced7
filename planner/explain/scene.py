"""A plan laid out on the port's grid: who is where, and when."""

import math
from collections import defaultdict
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache
from typing import NamedTuple

from planner.fields import SEA
from planner.plan import Plan, Visit
from planner.port import Anchorage, Berth, Port
from planner.snapshot import Call, Snapshot

NEVER = 2**40


class Leg(NamedTuple):
    call: str
    origin: str
    target: str
    channel: str | None
    start: int
    end: int
    duty: str | None = None


class Stay(NamedTuple):
    call: str
    arrives: int
    leaves: int


class Transit(NamedTuple):
    call: str
    enters: int
    inbound: bool


class Gang(NamedTuple):
    """So many cranes at work on a call."""

    call: str
    start: int
    end: int
    cranes: int


class Shut(NamedTuple):
    """A closure, rounded outwards."""

    since: int
    until: int
    resource: str
    name: str
    cranes: int | None


@dataclass(frozen=True)
class Terms:
    """What a call asks of the port, in steps."""

    handling: dict[str, int]  # the shortest, at each berth that it may use and fits
    eta: int
    latest_entry: int
    due_at_berth: int
    due_at_sea: int


class Scene:
    def __init__(self, port: Port, snapshot: Snapshot, plan: Plan) -> None:
        self.port, self.snapshot, self.plan = port, snapshot, plan
        self.step_s = port.step_minutes * 60
        self.now = self.up(plan.at)
        self.berths = {berth.id: berth for berth in port.berths}
        self.anchorages = {anchorage.id: anchorage for anchorage in port.anchorages}
        self.channels = {channel.id: channel for channel in port.channels}
        self.legs: dict[str, list[Leg]] = {}
        self.stays: dict[str, list[Stay]] = defaultdict(list)
        self.transits: dict[str, list[Transit]] = defaultdict(list)
        self.terminals = {berth: terminal for terminal in port.terminals for berth in terminal.berths}
        self.crane_spans: dict[str, list[Gang]] = defaultdict(list)  # by terminal
        self.visits: dict[str, Visit] = {}
        self.closures: dict[str, list[Shut]] = defaultdict(list)
        for each in sorted(snapshot.closures, key=lambda closure: closure.since):
            shut = Shut(self.down(each.since), self.up(each.until), each.resource, each.closure, each.cranes)
            self.closures[each.resource].append(shut)
        # Each is asked the same question thousands of times in a large plan.
        self.clock, self.passage = cache(self._clock), cache(self._passage)
        for visit in (*plan.sailed, *plan.calls):
            self._place(visit)

    def _place(self, visit: Visit) -> None:
        self.visits[visit.call] = visit
        if terminal := self.terminals.get(visit.berth or ""):
            self.crane_spans[terminal.id] += [
                Gang(visit.call, self.up(span.start), self.up(span.end), span.count) for span in visit.cranes
            ]
        legs = self.legs[visit.call] = [
            Leg(visit.call, move.origin, move.target, move.channel, self.up(move.start), self.up(move.end), move.duty)
            for move in visit.movements
        ]
        for number, leg in enumerate(legs, 1):
            if leg.target != SEA:
                leaves = legs[number].start if number < len(legs) else NEVER
                self.stays[leg.target].append(Stay(visit.call, leg.end, leaves))
            if leg.channel in self.channels:
                transit = self.steps(self.channels[leg.channel].transit_minutes)
                enters = leg.start if leg.origin == SEA else leg.end - transit
                self.transits[leg.channel].append(Transit(visit.call, enters, leg.origin == SEA))

    def steps(self, minutes: float) -> int:
        return math.ceil(minutes / self.port.step_minutes - 1e-9)

    def up(self, moment: datetime) -> int:
        return math.ceil(moment.timestamp() / self.step_s)

    def down(self, moment: datetime) -> int:
        return math.floor(moment.timestamp() / self.step_s)

    def moment(self, step: float) -> datetime:
        return datetime.fromtimestamp(round(step * self.step_s), UTC)

    def _clock(self, step: int) -> str:
        return f"{self.moment(step).astimezone(self.port.zone):%a %H:%M}"

    def vessel(self, call: str) -> str:
        return (self.visits[call].vessel or call) if call in self.visits else call

    def closed(self, closure: Shut) -> str:
        return f"from {self.clock(closure.since)} to {self.clock(closure.until)} ({closure.name})"

    def basin(self, place: str) -> int:
        known: Berth | Anchorage | None = self.berths.get(place) or self.anchorages.get(place)
        return self.steps(known.basin_minutes) if known else 0

    def _passage(self, place: str, channel: str | None = None) -> int:
        """From the sea to a place: by that channel, else by the quickest."""
        channels = [self.channels[channel]] if channel in self.channels else self.port.channels
        return min((self.steps(each.transit_minutes) for each in channels), default=0) + self.basin(place)

    def uses_cranes(self, call: Call, berth: str) -> bool:
        return call.moves is not None and berth in self.terminals

    def crane_limits(self, call: Call, berth: str) -> tuple[int, int]:
        stock = self.terminals[berth].cranes
        return min(call.min_cranes, stock), min(max(call.min_cranes, call.max_cranes), stock)

    def crane_steps(self, call: Call, berth: str) -> int:
        """The time that the work would take one crane."""
        return max(self.steps((call.moves or 0) / self.terminals[berth].moves_per_crane_hour * 60), 1)

    def planned_handling(self, call: Call, berth: str, arrives: int) -> int:
        visit = self.visits[call.id]
        return self.up(visit.cranes[-1].end) - arrives if visit.cranes else self.handling(call, berth) or 0

    def handling(self, call: Call, berth: str) -> int | None:
        """The shortest."""
        if self.uses_cranes(call, berth):
            return -(-self.crane_steps(call, berth) // self.crane_limits(call, berth)[1])
        own = call.berths.get(berth) if call.berths else None
        if minutes := (own.handling_minutes if own else None) or call.handling_minutes:
            return self.steps(minutes)
        spans = (call.planned_berthing, call.planned_unberthing), (call.planned_berthing or call.eta, call.etd)
        for since, until in spans:
            if since and until and since < until:
                return self.steps((until - since).total_seconds() / 60)
        return None

    def terms(self, call: Call) -> Terms | None:
        """None while nothing says when the call arrives."""
        legs = self.legs.get(call.id)
        arrival = call.eta or (self.moment(legs[0].start) if legs else None)
        if arrival is None:
            return None
        handling = {
            berth.id: steps
            for berth in self.port.berths
            if _suits(call, berth) and (steps := self.handling(call, berth.id)) is not None
        }
        eta = self.up(arrival)
        passage = min(map(self.passage, handling), default=0)
        due = self.up(call.planned_berthing) if call.planned_berthing else eta + passage
        etd = call.etd or call.planned_unberthing
        leaves = self.up(etd) if etd else due + min(handling.values(), default=0)
        patience = int(call.max_wait_hours * 3600 // self.step_s)
        latest = self.down(call.latest_entry) if call.latest_entry else eta + patience
        return Terms(handling, eta, latest, due, leaves + passage)


def _suits(call: Call, berth: Berth) -> bool:
    return (
        call.berth in (None, berth.id)
        and (not call.berths or berth.id in call.berths)
        and (berth.length_m is None or call.length_m <= berth.length_m)
        and (berth.depth_m is None or call.draught_m <= berth.depth_m)
    )
