"""A solution as a plan."""

from collections.abc import Mapping, Sequence

from planner.draft import Choices, Solution
from planner.network.model import Model
from planner.plan import Cost, Duty, Plan, Solve, Trigger, Unserved
from planner.publish import notices
from planner.publish.changes import changes_between
from planner.publish.duties import identified, listed_duties
from planner.publish.reasons import why_unserved
from planner.publish.visits import savings_of, visit_of
from planner.stop import Budget, Stop
from planner.window.grid import Move, Part
from planner.window.window import Window


def assemble(model: Model, solution: Solution, trigger: Trigger, bound: float | None, solve: Solve) -> Plan:
    """`bound` is on the solution's objective. It is restated as one on the plan's cost, which has the past in it."""
    window = model.window
    working = identified(model, solution.duties)
    duty_of = {(job.call, job.part): name for name, duty in working.items() for job in duty.jobs}
    routes: dict[str, Sequence[Move]] = {voyage.call.id: voyage.past for voyage in window.leaving}
    unserved, choices = [], Choices(model, model.listed_arcs, Budget(Stop(), float))
    for column, voyage in zip(solution.columns, window.voyages, strict=True):
        resumed = [leg.move for leg, _ in model.legs_of(column.route) if leg.move]
        ahead = [move._replace(duty=duty_of.get((column.call, move.part))) for move in model.moves(column.route)]
        if resumed or ahead:
            routes[voyage.call.id] = [*voyage.past[:-1], *resumed, *ahead]
        else:
            reason = why_unserved(choices, column.call)
            unserved.append(Unserved(call=voyage.call.id, vessel=voyage.call.vessel, reason=reason))
    served = [voyage for voyage in window.leaving + window.voyages if voyage.call.id in routes]
    served.sort(key=lambda voyage: (routes[voyage.call.id][0].start, voyage.call.id))
    duties = listed_duties(model, working)
    cost = _cost(window, routes, duties)
    broken = (*notices.held_vessels(model, routes), *notices.overfilled_places(window, routes))
    if bound is not None and not broken:
        shortfall = solution.objective - bound
        lower_bound = max(0.0, round(cost.total - shortfall, 6))
        gap = round((cost.total - lower_bound) / cost.total, 6) if cost.total else 0
        status = "optimal" if shortfall <= 0 else "feasible"
        solve = solve.model_copy(update={"status": status, "lower_bound": lower_bound, "gap": gap})
    if solve.relaxation and solve.relaxation.bound is not None:
        restated = (
            None if broken else max(0.0, round(cost.total - max(0, solution.objective - solve.relaxation.bound), 6))
        )
        solve = solve.model_copy(update={"relaxation": solve.relaxation.model_copy(update={"bound": restated})})
    visits = tuple(visit_of(window, voyage, routes[voyage.call.id]) for voyage in served)
    plan = Plan(
        port=window.port.id,
        revision=window.previous.revision + 1 if window.previous else 1,
        at=window.snapshot.at,
        trigger=trigger,
        calls=visits,
        unserved=tuple(unserved),
        duties=duties,
        cost=cost,
        savings=savings_of(visits),
        solve=solve,
        conflicts=(*broken, *notices.missed_pins(window, routes)),
        warnings=tuple(notices.warnings(window, routes)),
        sailed=tuple(visit_of(window, voyage, voyage.past) for voyage in window.sailed),
    )
    return plan.model_copy(update={"changes": tuple(changes_between(window.previous, plan, window.port.zone))})


def _cost(window: Window, routes: Mapping[str, Sequence[Move]], duties: Sequence[Duty]) -> Cost:
    planning, pilotage = window.port.planning, window.port.pilotage
    parts = dict.fromkeys(("waiting", "lateness", "handling", "unserved", "changes", "fuel"), 0.0)
    parts["pilots"] = 0
    if pilotage:
        shifts = {s.id: s.cost for s in pilotage.shifts} | {each.id: each.cost for each in pilotage.call_outs}
        rides = {transfer.id: transfer.cost for transfer in pilotage.transfers}
        parts["pilots"] = sum(shifts.get(d.shift, 0) + sum(rides.get(r.by, 0) for r in d.transfers) for d in duties)
    for voyage in window.voyages + window.leaving:
        route = routes.get(voyage.call.id)
        if route is None:
            parts["unserved"] += voyage.call.unserved_cost
            continue
        for name, amount in voyage.terms.charges(route)._asdict().items():
            parts[name] += amount
        for move in route[len(voyage.past) :] if voyage.published else ():
            before = voyage.published.get(move.part)
            parts["changes"] += planning.time_change_cost * (before is None or before.start != move.start)
            if move.to_part == Part.BERTH and voyage.changes_berth(move.target, move.mooring):
                parts["changes"] += planning.berth_change_cost
    return Cost(total=round(sum(parts.values()), 6), **{name: round(amount, 6) for name, amount in parts.items()})
