"""Routes and duties from another solve, in this model's terms."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from planner.draft import Solution
from planner.memory import MoveRecord
from planner.network.legs import Kind
from planner.network.model import Column, Model
from planner.pilots.roster import Duty
from planner.window.grid import Mooring, Move, Part
from planner.window.window import Window


class RouteFinder:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._legs: dict[tuple[object, ...], int] = {
            (leg.call, leg.part, leg.to_part, leg.origin, leg.target, leg.channel, leg.mooring): number
            for number, leg in enumerate(model.legs)
            if leg.kind == Kind.MOVE
        }
        self._resume = {(x.call, x.target, x.mooring): n for n, x in enumerate(model.legs) if x.kind == Kind.RESUME}

    def column(self, call: int, moves: Sequence[Move | MoveRecord]) -> Column | None:
        """The route that makes those of these movements which are still to come, if it is still possible."""
        model = self._model
        past = model.window.voyages[call].past
        alongside = bool(past) and past[-1].to_part == Part.BERTH
        mooring = next((move[-1] for move in moves if alongside and move[1] == Part.BERTH), Mooring())
        steps = [(self._resume.get((call, past[-1].target, mooring)), 0)] if past else []
        ahead = (move for move in moves if not past or move[0] >= past[-1].to_part)
        steps += [(self._legs.get((call, *move[:5], move[-1])), move[5] - model.window.now) for move in ahead]
        route = tuple(arc for leg, start in steps if leg is not None and (arc := model.arc_of(leg, start)) is not None)
        return model.column(route) if len(route) == len(steps) and model.all_arcs.is_route(route) else None

    def columns(self, routes: Mapping[int, Sequence[Move]]) -> list[Column]:
        return [column for call, moves in routes.items() if (column := self.column(call, moves))]


def usual_duties(model: Model, found: Sequence[Duty] = ()) -> dict[tuple[int, int], Duty]:
    """The published duty of each movement still to come, by call and part, where that duty can still be worked.

    Duties `found` for this window take their place.
    """
    if found:
        labels = (model.gates.crews[duty.crew].duty or duty.label or f"#{n}" for n, duty in enumerate(found))
        alike = (replace(duty, jobs=(), label=label) for duty, label in zip(found, labels, strict=True))
        return {(job.call, job.part): same for duty, same in zip(found, alike, strict=True) for job in duty.jobs}
    window = model.window
    crews = {crew.duty or (crew.watch.shift, crew.watch.start): index for index, crew in enumerate(model.crews)}
    duties = {}
    for duty in window.previous.duties if window.previous else ():
        fresh = crews.get((duty.shift, window.chart.grid.ceil(duty.start) - window.now))
        crew = model.station.crew_of(duty) if model.station else crews.get(duty.id, fresh)
        if crew is not None and crew < len(model.crews):
            start, end = (window.chart.grid.ceil(time) - window.now for time in (duty.start, duty.end or duty.start))
            duties[duty.id] = Duty(crew, (), duty.id, 0, start, end)
    return {
        (call, int(part)): duties[move.duty]
        for call, voyage in enumerate(window.voyages)
        for part, move in voyage.published.items()
        if move.duty in duties
    }


def published_routes(window: Window) -> dict[int, list[Move]]:
    return {call: list(voyage.published.values()) for call, voyage in enumerate(window.voyages) if voyage.published}


def routes_of(model: Model, solution: Solution) -> dict[int, list[Move]]:
    return {column.call: model.moves(column.route, resumed=True) for column in solution.columns}
