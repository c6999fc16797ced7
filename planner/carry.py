"""What the last plan says, in this window's terms: its routes and who piloted them."""

from collections.abc import Sequence

from planner.draft import Solution, solution_of
from planner.network.legs import Kind
from planner.network.model import Column, Model
from planner.pilots.roster import Duty, Roster
from planner.pilots.rostering import Rostering
from planner.window.grid import Move


class RouteFinder:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._legs = {
            (leg.call, leg.part, leg.to_part, leg.origin, leg.target, leg.channel): number
            for number, leg in enumerate(model.legs)
            if leg.kind == Kind.MOVE
        }
        self._resume = {(x.call, x.target): number for number, x in enumerate(model.legs) if x.kind == Kind.RESUME}

    def column(self, call: int, moves: Sequence[Move]) -> Column | None:
        """The route that makes those of these movements which are still to come, if it is still possible."""
        model = self._model
        arcs, past = model.all_arcs, model.window.voyages[call].past
        steps = [(self._resume.get((call, past[-1].target)), 0)] if past else []
        ahead = (move for move in moves if not past or move.part >= past[-1].to_part)
        steps += [(self._legs.get((call, *move[:5])), move.start - model.window.now) for move in ahead]
        route: list[int] = []
        for leg, start in steps:
            arc = None if leg is None else model.arc_of(leg, start)
            if arc is None:
                return None
            following = arcs.following.item(route[-1]) if route else arc
            if following > arc or arcs.stay[following] != arcs.stay[arc]:
                return None
            route.append(arc)
        whole = route and route[0] < arcs.part_edges[1] and arcs.following[route[-1]] == len(arcs)
        return model.column(tuple(route)) if whole else None

    def published(self) -> list[Column]:
        voyages = enumerate(self._model.window.voyages)
        return [column for call, voyage in voyages if (column := self.column(call, list(voyage.published.values())))]


def usual_duties(model: Model) -> dict[tuple[int, int], Duty]:
    """The published duty of each movement still to come, by call and part, where that duty can still be worked."""
    window = model.window
    crews = {crew.duty or (crew.watch.shift, crew.watch.start): index for index, crew in enumerate(model.crews)}
    duties = {}
    for duty in window.previous.duties if window.previous else ():
        fresh = crews.get((duty.shift, window.chart.grid.ceil(duty.start) - window.now))
        if (crew := crews.get(duty.id, fresh)) is not None:
            duties[duty.id] = Duty(crew, (), duty.id)
    return {
        (call, int(part)): duties[move.duty]
        for call, voyage in enumerate(window.voyages)
        for part, move in voyage.published.items()
        if move.duty in duties
    }


def with_usual_pilots(model: Model, rostering: Rostering, solution: Solution) -> Solution:
    """Leave movements with the pilots that they had, in each cluster of watches where that costs no more."""
    usual, duties = usual_duties(model), []
    for crews, jobs in rostering.clusters([job for column in solution.columns for job in column.jobs]):
        found = [duty for duty in solution.duties if duty.crew in crews]
        roster = Roster(model.crews, model.transfers)
        in_order = sorted(jobs, key=lambda job: (job.call, job.part) not in usual)
        kept = all(roster.add(job, usual.get((job.call, job.part))) for job in in_order)
        duties += roster.duties if kept and roster.cost <= Roster(model.crews, model.transfers, found).cost else found
    return solution_of(model, solution.columns, duties)
