"""Among plans of one cost: the last one first, then one that anchors less, then one with the same pilots."""

from collections.abc import Mapping

from planner.bpbc.heuristics import reinsert
from planner.bpbc.workshop import Workshop
from planner.carry import RouteFinder, published_routes, usual_duties
from planner.draft import Choices, Solution, solution_of
from planner.first_come import first_come
from planner.network.legs import Kind
from planner.network.model import Column, Model
from planner.people.rota import Rota
from planner.pilots.crews import Job
from planner.pilots.roster import Duty, Roster
from planner.window.grid import Part


def settle_ties(shop: Workshop, started_from_last_plan: bool) -> Solution:
    model, budget, solution = shop.model, shop.budget, shop.incumbent.solution
    if model.window.previous and not started_from_last_plan and budget.seconds_left > model.work:
        standing = RouteFinder(model).columns(published_routes(model.window))
        last = first_come(Choices(model, model.listed_arcs, budget), standing)
        solution = last if last.objective <= solution.objective + shop.incumbent.tolerance else solution
    if staged := [column.call for column in solution.columns if _newly_staged(model, column)]:
        direct = model.legs_where(lambda leg: leg.kind == Kind.RESUME or leg.to_part in (Part.BERTH, Part.GONE))
        solution = reinsert(shop, Choices(model, model.all_arcs, budget, direct & model.listed), solution, staged)
    shop.incumbent.offer(solution)
    return _with_usual_pilots(shop, solution) if model.window.previous else solution


def _newly_staged(model: Model, column: Column) -> bool:
    published = {move[:6] for move in model.window.voyages[column.call].published.values()}
    anchorings = (move for move in model.moves(column.route) if move.to_part not in (Part.BERTH, Part.GONE))
    return any(move[:6] not in published for move in anchorings)


def _with_usual_pilots(shop: Workshop, solution: Solution) -> Solution:
    """Leave movements with the pilots that they had, in each cluster of watches where that costs no more."""
    model, usual, duties = shop.model, usual_duties(shop.model), []
    if model.station:
        return _with_usual_duties(shop, solution, usual)
    for crews, jobs in shop.rostering.clusters([job for column in solution.columns for job in column.jobs]):
        found = Roster(model.crews, model.transfers, [duty for duty in solution.duties if duty.crew in crews])
        roster = Roster(model.crews, model.transfers)
        in_order = sorted(jobs, key=lambda job: (job.call, job.part) not in usual)
        kept = all(roster.add(job, usual.get((job.call, job.part))) for job in in_order)
        duties += roster.duties if kept and roster.cost <= found.cost else found.duties
    settled = solution_of(model, solution.columns, duties)
    shop.incumbent.offer(settled)
    return settled


def _with_usual_duties(shop: Workshop, solution: Solution, usual: Mapping[tuple[int, int], Duty]) -> Solution:
    """The same where pilots are people, for each group of duties that have swapped movements among themselves."""
    choices, duties = Choices(shop.model, shop.model.listed_arcs, shop.budget), list(solution.duties)
    groups: list[tuple[set[str | None], set[Job]]] = []
    for duty in solution.duties:
        labels = {usual[job.call, job.part].label for job in duty.jobs if (job.call, job.part) in usual}
        linked = [group for group in groups if group[0] & labels]
        groups = [group for group in groups if not group[0] & labels]
        groups.append((labels.union(*(g[0] for g in linked)), set(duty.jobs).union(*(g[1] for g in linked))))
    for labels, jobs in groups:
        # An earlier group may have passed a job to one of this group's duties.
        members = [duty for duty in duties if not jobs.isdisjoint(duty.jobs)]
        roster = choices.roster([duty for duty in duties if jobs.isdisjoint(duty.jobs)])
        assert isinstance(roster, Rota)
        kept = labels and not roster.add_all([job for duty in members for job in duty.jobs], usual) and roster.workable
        if kept and roster.cost <= choices.roster(duties).cost + 1e-9:
            duties = roster.duties
    settled = solution_of(shop.model, solution.columns, duties)
    shop.incumbent.offer(settled)
    return settled
