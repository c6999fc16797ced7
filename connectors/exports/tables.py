"""The plan as rows, with times in the port's zone."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from connectors.exports.board import duty_ends
from planner.explain import explain
from planner.explain.compare import milestones, pilots_of
from planner.explain.words import crane_counts
from planner.fields import SEA
from planner.plan import Plan, Visit
from planner.port import Port
from planner.snapshot import Snapshot

Cell = str | float | datetime | None
_ADVICE = "advised_speed_kn advised_arrival fuel_t fuel_saved_t co2_saved_t"


class Table(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[Cell]]

    def with_columns(self, header: str, rows: Sequence[Sequence[Cell]], *, wanted: bool) -> "Table":
        """Columns for a part that not every port has go last, so that the others keep their places."""
        if not wanted:
            return self
        joined = [[*row, *more] for row, more in zip(self.rows, rows, strict=True)]
        return Table(self.title, self.header + header.split(), joined)


def _has_names(port: Port) -> bool:
    return bool(port.pilotage and port.pilotage.pilots)


def calls(port: Port, snapshot: Snapshot, plan: Plan) -> Table:
    visits = {visit.call: visit for visit in plan.calls}
    rows: list[list[Cell]] = []
    reasons = explain(port, snapshot, plan)
    for why in reasons:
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
    listed = [visits.get(why.call) or Visit(call=why.call, berth=None, movements=()) for why in reasons]
    marks = [[visit.from_m, visit.to_m] for visit in listed]
    work: list[list[Cell]] = [
        [crane_counts(visit), visit.cranes[-1].end] if visit.cranes else [None, None] for visit in listed
    ]
    names = [[", ".join(pilots_of(plan, visit)) or None] for visit in listed]
    return (
        Table("Calls", header.split(), rows)
        .with_columns("from_m to_m", marks, wanted=any(berth.segment_m for berth in port.berths))
        .with_columns("cranes work_ends", work, wanted=bool(port.terminals))
        .with_columns(_ADVICE, [_advice(visit) for visit in listed], wanted=any(visit.advice for visit in listed))
        .with_columns("pilots", names, wanted=_has_names(port))
    )


def _advice(visit: Visit) -> Sequence[Cell]:
    if (advice := visit.advice) is None:
        return [None] * len(_ADVICE.split())
    tonnes = advice.fuel_t, advice.fuel_saved_t, advice.co2_saved_t
    return [round(advice.speed_kn, 1), advice.arrival, *(round(amount, 2) for amount in tonnes)]


def cranes(port: Port, plan: Plan) -> Table:
    terminals = {berth: terminal.id for terminal in port.terminals for berth in terminal.berths}
    spans = sorted(((span, visit) for visit in plan.calls for span in visit.cranes), key=lambda pair: pair[0].start)
    rows: list[list[Cell]] = [
        [span.start, span.end, visit.call, visit.vessel, terminals.get(visit.berth or ""), visit.berth, span.count]
        for span, visit in spans
    ]
    return Table("Cranes", ["start", "end", "call", "vessel", "terminal", "berth", "cranes"], rows)


def rides(plan: Plan) -> Table:
    found = sorted(((ride, duty) for duty in plan.duties for ride in duty.transfers), key=lambda pair: pair[0].start)
    rows: list[list[Cell]] = [[ride.start, ride.end, ride.by, ride.to, duty.id] for ride, duty in found]
    return Table("Transfers", ["start", "end", "by", "to", "duty"], rows).with_columns(
        "pilot", [[duty.pilot] for _, duty in found], wanted=any(duty.pilot for _, duty in found)
    )


def movements(port: Port, plan: Plan) -> Table:
    moves = sorted(((move, visit) for visit in plan.calls for move in visit.movements), key=lambda pair: pair[0].start)
    rows: list[list[Cell]] = [
        [move.start, move.end, visit.call, visit.vessel, move.origin, move.target, move.channel, move.duty]
        for move, visit in moves
    ]
    names = {duty.id: duty.pilot for duty in plan.duties}
    table = Table("Movements", ["start", "end", "call", "vessel", "from", "to", "channel", "duty"], rows)
    return table.with_columns("pilot", [[names.get(move.duty or "")] for move, _ in moves], wanted=_has_names(port))


def duties(port: Port, plan: Plan) -> Table:
    rows: list[list[Cell]] = []
    for duty in plan.duties:
        ends = duty_ends(port, duty)
        rows.append([duty.id, duty.shift, duty.start, ends.end, duty.rest, ends.rest_end])
    table = Table("Duties", ["duty", "shift", "start", "end", "rest_start", "rest_end"], rows)
    return table.with_columns("pilot", [[duty.pilot] for duty in plan.duties], wanted=_has_names(port))


def summary(port: Port, plan: Plan) -> Table:
    rows: list[list[Cell]] = [
        ["port", port.name or port.id],
        ["time zone", port.timezone],
        ["revision", plan.revision],
        ["made at", plan.at],
        ["status", plan.solve.status],
        ["lower bound", plan.solve.lower_bound],
    ]
    rows += [[f"cost: {part}", round(value, 2)] for part, value in plan.cost if value or part != "fuel"]
    if plan.savings:
        rows += [["fuel saved, t", round(plan.savings.fuel_t, 2)], ["CO2 saved, t", round(plan.savings.co2_t, 2)]]
    rows += [["conflict", conflict.reason] for conflict in plan.conflicts]
    rows += [["warning", notice.message] for notice in plan.warnings]
    return Table("Summary", ["item", "value"], rows)
