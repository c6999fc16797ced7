"""The port's places and the times between them, in steps."""

from collections.abc import Iterable

from planner.fields import SEA
from planner.plan import Visit
from planner.port import Anchorage, Berth, Port
from planner.snapshot import Call
from planner.window.grid import Grid, Move, Part


class Chart:
    def __init__(self, port: Port) -> None:
        self.grid = grid = Grid(port.step_minutes * 60)
        self.berths = {berth.id: berth for berth in port.berths}
        self.terminals = {berth: terminal for terminal in port.terminals for berth in terminal.berths}
        self.channels = {channel.id: channel for channel in port.channels}
        self.anchorages = {anchorage.id: anchorage for anchorage in port.anchorages}
        self.transit: dict[str | None, int] = {c.id: grid.steps(c.transit_minutes) for c in port.channels}
        self.headway = {c.id: grid.steps(c.headway_minutes) for c in port.channels}
        places: Iterable[Berth | Anchorage] = (*port.berths, *port.anchorages)
        self._basin = {place.id: grid.steps(place.basin_minutes) for place in places}
        self.ways: list[str | None] = list(self.channels) or [None]

    def passage(self, place: str, channel: str | None) -> int:
        """Steps between the sea and a place. One that has left the port file counts as next to the channel."""
        return self.transit.get(channel, 0) + self._basin.get(place, 0)

    def shifting(self, anchorage: str, berth: str) -> int | None:
        minutes = self.anchorages[anchorage].minutes_to(berth) if anchorage in self.anchorages else 0
        return None if minutes is None else self.grid.steps(minutes)

    def duration(self, part: Part, origin: str, target: str, channel: str | None) -> int:
        if SEA in (origin, target):
            return self.passage(target if origin == SEA else origin, channel)
        return (self.shifting(target, origin) if part == Part.BERTH else self.shifting(origin, target)) or 0

    def entry(self, move: Move) -> int:
        """When a movement enters its channel."""
        return move.start if move.inbound else move.end - self.transit.get(move.channel, 0)

    def is_wide(self, call: Call, channel_id: str | None) -> bool:
        """Whether the vessel is among those that may not meet each other in the channel."""
        channel = self.channels.get(channel_id or "")
        if channel is None:
            return False
        return channel.one_way or (channel.wide_beam_m is not None and call.beam_m >= channel.wide_beam_m)

    def moves(self, visit: Visit) -> list[Move]:
        moves: list[Move] = []
        part = Part.APPROACH
        for movement in visit.movements:
            if movement.target == SEA:
                to_part = Part.GONE
            elif movement.target == visit.berth:
                to_part = Part.BERTH
            else:
                to_part = Part.OUTWARD_ANCHORAGE if part == Part.BERTH else Part.INWARD_ANCHORAGE
            start, end = self.grid.ceil(movement.start), self.grid.ceil(movement.end)
            moves.append(
                Move(part, to_part, movement.origin, movement.target, movement.channel, start, end, movement.duty)
            )
            part = to_part
        return moves


def fits(call: Call, place: Berth | Anchorage) -> bool:
    too_long = place.length_m is not None and call.length_m > place.length_m
    too_deep = place.depth_m is not None and call.draught_m > place.depth_m
    return not too_long and not too_deep
