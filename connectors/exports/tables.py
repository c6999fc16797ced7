"""The plan as rows, with times in the port's zone."""

from datetime import datetime
from typing import NamedTuple

from connectors.exports.board import duty_ends
from planner.explain import explain
from planner.explain.compare import milestones
from planner.fields import SEA
from planner.plan import Plan
from planner.port import Port
from planner.snapshot import Snapshot

Cell = str | float | datetime | None


class Table(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[Cell]]


def calls(port: Port, snapshot: Snapshot, plan: Plan) -> Table:
    visits = {visit.call: visit for visit in plan.calls}
    rows: list[list[Cell]] = []
    for why in explain(port, snapshot, plan):
        visit, call = visits.get(why.call), snapshot.calls.get(why.call)
        times = milestones(visit) if visit else {}
        moves = visit.movements if visit else ()
        inward = next((move.target for move in moves if move.origin == SEA), None)
        outward = next((move.origin for move in moves if move.target == SEA), None)
        berth = visit.berth if visit else None
        rows.append([
            why.call, why.vessel, call.imo if call else None, "served" if visit else "unserved", berth,
            call.eta if call else None, times.get("enters"), None if inward == berth else inward, times.get("berths"),
            times.get("unberths"), None if outward == berth else outward, times.get("leaves"), why.waiting_minutes,
            why.late_minutes, round(why.cost.total, 2), "yes" if call and call.pin else "no",
            " ".join((why.summary, *why.conflicts)), plan.revision,
        ])  # fmt: skip
    header = (
        "call vessel imo status berth eta enters anchorage_in berths unberths anchorage_out leaves waiting_minutes "
        "late_minutes cost pinned explanation revision"
    )
    return Table("Calls", header.split(), rows)


def movements(plan: Plan) -> Table:
    moves = sorted(((move, visit) for visit in plan.calls for move in visit.movements), key=lambda pair: pair[0].start)
    rows: list[list[Cell]] = [
        [move.start, move.end, visit.call, visit.vessel, move.origin, move.target, move.channel, move.duty]
        for move, visit in moves
    ]
    return Table("Movements", ["start", "end", "call", "vessel", "from", "to", "channel", "duty"], rows)


def duties(port: Port, plan: Plan) -> Table:
    rows: list[list[Cell]] = []
    for duty in plan.duties:
        ends = duty_ends(port, duty)
        rows.append([duty.id, duty.shift, duty.start, ends["end"], duty.rest, ends["rest_end"]])
    return Table("Duties", ["duty", "shift", "start", "end", "rest_start", "rest_end"], rows)


def summary(port: Port, plan: Plan) -> Table:
    rows: list[list[Cell]] = [
        ["port", port.name or port.id],
        ["time zone", port.timezone],
        ["revision", plan.revision],
        ["made at", plan.at],
        ["status", plan.solve.status],
        ["lower bound", plan.solve.lower_bound],
    ]
    rows += [[f"cost: {part}", round(value, 2)] for part, value in plan.cost]
    rows += [["conflict", conflict.reason] for conflict in plan.conflicts]
    rows += [["warning", notice.message] for notice in plan.warnings]
    return Table("Summary", ["item", "value"], rows)
