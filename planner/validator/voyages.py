"""A plan's visits in steps, with each movement placed on the route and marked as history or as still to come."""

import math
from dataclasses import dataclass
from typing import Literal

from planner.fields import SEA
from planner.plan import Movement, Visit
from planner.snapshot import Call
from planner.validator.grid import Grid

Part = Literal["sea", "inward anchorage", "berth", "outward anchorage"]


@dataclass(frozen=True, kw_only=True)
class Leg:
    call: str
    movement: Movement
    leaves: Part
    start: int
    end: int
    reported: bool  # call.progress names it, or a later stage
    done: bool  # it has begun, so no plan can change it

    def __str__(self) -> str:
        return f"{self.call}'s movement from {self.movement.origin} to {self.movement.target}"


@dataclass(frozen=True, kw_only=True)
class Stay:
    """The steps for which a vessel takes up room: from `begin` up to, but not including, `end`."""

    arrival: Leg
    begin: int
    end: float


@dataclass(frozen=True, kw_only=True)
class Voyage:
    visit: Visit
    call: Call | None
    legs: tuple[Leg, ...]

    @property
    def name(self) -> str:
        return self.visit.call

    @property
    def in_port(self) -> bool:
        return bool(self.legs) and self.legs[0].done

    @property
    def berthing(self) -> Leg | None:
        return next((leg for leg in self.legs if leg.movement.target == self.visit.berth), None)

    @property
    def unberthing(self) -> Leg | None:
        return next((leg for leg in self.legs if leg.leaves == "berth"), None)

    @property
    def sailing(self) -> Leg | None:
        return self.legs[-1] if self.legs and self.legs[-1].movement.target == SEA else None

    def stays(self) -> list[Stay]:
        stays = []
        for leg, following in zip(self.legs, [*self.legs[1:], None], strict=False):
            if leg.movement.target != SEA:
                at_anchor = leg.movement.target != self.visit.berth
                stays.append(
                    Stay(arrival=leg, begin=leg.end, end=following.start + at_anchor if following else math.inf)
                )
        return stays


def parts_left(visit: Visit) -> list[Part]:
    """The part of the route that each movement leaves."""
    parts: list[Part] = []
    for movement in visit.movements:
        if movement.origin == SEA:
            parts.append("sea")
        elif movement.origin == visit.berth:
            parts.append("berth")
        else:
            parts.append("outward anchorage" if "berth" in parts else "inward anchorage")
    return parts


def _reported_count(visit: Visit, parts: list[Part], call: Call, grid: Grid) -> int:
    """How many movements, from the first, the call's progress reports account for."""
    unberthing = parts.index("berth") if "berth" in parts else len(parts)
    reach = {"entered": 1, "anchored": 1, "berthed": unberthing, "unberthed": unberthing + 1, "left": len(parts)}
    count = max((reach[report.stage] for report in call.progress), default=0)
    if "outward anchorage" in parts and "berth" in parts:
        unberthed = grid.down(visit.movements[unberthing].start)
        if any(report.stage == "anchored" and grid.up(report.at) >= unberthed for report in call.progress):
            count = max(count, unberthing + 1)
    return count


def voyage_of(visit: Visit, call: Call | None, grid: Grid, now: int) -> Voyage:
    parts = parts_left(visit)
    reported = _reported_count(visit, parts, call, grid) if call else 0
    legs = []
    for index, (movement, part) in enumerate(zip(visit.movements, parts, strict=True)):
        start = grid.up(movement.start)
        told = index < reported and start <= now
        legs.append(
            Leg(
                call=visit.call,
                movement=movement,
                leaves=part,
                start=start,
                end=grid.up(movement.end),
                reported=told,
                done=told or start < now,
            )
        )
    return Voyage(visit=visit, call=call, legs=tuple(legs))
