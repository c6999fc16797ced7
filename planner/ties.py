"""Among plans of one cost: the last one first, then one that anchors less, then one with the same pilots."""

from planner.bpbc.heuristics import reinsert
from planner.bpbc.workshop import Workshop
from planner.carry import RouteFinder, published_routes, usual_duties
from planner.draft import Choices, Solution, solution_of
from planner.first_come import first_come
from planner.network.legs import Kind
from planner.network.model import Column, Model
from planner.pilots.roster import Roster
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
    for crews, jobs in shop.rostering.clusters([job for column in solution.columns for job in column.jobs]):
        found = Roster(model.crews, model.transfers, [duty for duty in solution.duties if duty.crew in crews])
        roster = Roster(model.crews, model.transfers)
        in_order = sorted(jobs, key=lambda job: (job.call, job.part) not in usual)
        kept = all(roster.add(job, usual.get((job.call, job.part))) for job in in_order)
        duties += roster.duties if kept and roster.cost <= found.cost else found.duties
    settled = solution_of(model, solution.columns, duties)
    shop.incumbent.offer(settled)
    return settled
