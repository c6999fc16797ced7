"""The plan as a planner reads it: plain columns, in the port's local time."""

import sys
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

from rich.cells import cell_len

from connectors.text import printable
from planner.explain.compare import pilots_of
from planner.explain.words import crane_counts, stretch
from planner.fields import SEA
from planner.plan import Plan, Visit
from planner.port import Port

_NONE = "-"
_CALL_HEADERS = (
    "Call", "Vessel", "Berth", "Marks", "Enters", "Berths", "Unberths", "At sea", "Cranes", "Anchored", "Channels",
    "Duties", "Pilots",
)  # fmt: skip
_ADVICE_HEADERS = ("Call", "To go", "Advised speed", "Arrives", "Fuel", "Fuel saved", "CO2 saved")
_DUTY_HEADERS = ("Duty", "Pilot", "Shift", "Starts", "Ends", "Rest", "Movements")


def _clock(moment: datetime, zone: ZoneInfo, pattern: str = "%a %d %H:%M") -> str:
    local = moment.astimezone(zone)
    repeated = local.replace(fold=0).utcoffset() != local.replace(fold=1).utcoffset()
    return local.strftime(pattern + (" %Z" if repeated and "%Z" not in pattern else ""))


def _amount(value: float) -> str:
    return f"{value:,.2f}".removesuffix(".00")


def _columns(headers: Sequence[str], rows: Sequence[Sequence[str]]) -> Iterator[str]:
    """Aligned columns, without those that say nothing for this port. Nothing is cut, so the rows can be searched."""
    kept = [index for index in range(len(headers)) if any(row[index] != _NONE for row in rows)]
    table = [[printable(row[index]) for index in kept] for row in (headers, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*table, strict=True)]
    for row in table:
        yield "  ".join(cell + " " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)).rstrip()


def _call_row(visit: Visit, port: Port, plan: Plan) -> list[str]:
    zone, moves = port.zone, visit.movements
    times = (
        next((move.start for move in moves if move.origin == SEA), None),
        next((move.end for move in moves if move.target == visit.berth), None),
        next((move.start for move in moves if move.origin == visit.berth), None),
        next((move.end for move in moves if move.target == SEA), None),
    )
    anchored = [
        f"{move.target} {_clock(move.end, zone, '%H:%M')}-{_clock(after.start, zone, '%H:%M') if after else ''}"
        for move, after in zip(moves, [*moves[1:], None], strict=False)
        if move.target not in (SEA, visit.berth)
    ]
    channels = [move.channel for move in moves if move.channel] if len(port.channels) > 1 else []
    return [
        visit.call,
        visit.vessel if visit.vessel and visit.vessel != visit.call else _NONE,
        visit.berth or _NONE,
        stretch(visit) or _NONE,
        *(_clock(moment, zone) if moment else _NONE for moment in times),
        crane_counts(visit) or _NONE,
        ", ".join(anchored) or _NONE,
        ", ".join(channels) or _NONE,
        ", ".join(move.duty or _NONE for move in moves) if any(move.duty for move in moves) else _NONE,
        ", ".join(pilots_of(plan, visit)) or _NONE,
    ]


def _advice_rows(visits: Sequence[Visit], zone: ZoneInfo) -> list[list[str]]:
    return [
        [
            visit.call,
            f"{advice.distance_nm:.0f} nm",
            f"{advice.speed_kn:.1f} kn",
            _clock(advice.arrival, zone),
            *(f"{tonnes:z,.1f} t" for tonnes in (advice.fuel_t, advice.fuel_saved_t, advice.co2_saved_t)),
        ]
        for visit in visits
        if (advice := visit.advice)
    ]


def _first_start(visit: Visit) -> tuple[datetime, str]:
    return visit.movements[0].start if visit.movements else datetime.max.replace(tzinfo=UTC), visit.call


def _duty_rows(port: Port, plan: Plan) -> list[list[str]]:
    resting = {shift.id for shift in port.pilotage.shifts if shift.rest_minutes} if port.pilotage else set()
    jobs: dict[str | None, list[tuple[datetime, str]]] = {}
    for visit in (*plan.calls, *plan.sailed):
        for move in visit.movements:
            way = "in" if move.origin == SEA else "out" if move.target == SEA else "shift"
            jobs.setdefault(move.duty, []).append((move.start, f"{visit.call} {way}"))
    for duty in plan.duties:
        jobs.setdefault(duty.id, []).extend((ride.start, f"{ride.by} to {ride.to}") for ride in duty.transfers)
    return [
        [
            duty.id,
            duty.pilot or _NONE,
            duty.shift,
            _clock(duty.start, port.zone),
            _clock(duty.end, port.zone, "%H:%M") if duty.end else _NONE,
            _clock(duty.rest, port.zone, "%H:%M") if duty.rest and duty.shift in resting else _NONE,
            ", ".join(f"{_clock(start, port.zone, '%H:%M')} {job}" for start, job in sorted(jobs.get(duty.id, []))),
        ]
        for duty in sorted(plan.duties, key=lambda duty: (duty.start, len(duty.id), duty.id))
    ]


def _verdict(plan: Plan) -> Iterator[str]:
    parts = [f"{name} {_amount(value)}" for name, value in plan.cost if value and name != "total"]
    yield f"Cost {_amount(plan.cost.total)}" + (f": {', '.join(parts)}" if parts else "")
    if saved := plan.savings:
        yield f"Speed advice saves {saved.fuel_t:z,.1f} t of fuel and {saved.co2_t:z,.1f} t of CO2"
    solve = plan.solve
    if solve.status == "optimal":
        yield f"Proved optimal in {solve.seconds:.1f} s"
    elif solve.status == "fallback":
        yield "Fallback: the solver failed, so calls are served first come, first served"
    elif solve.lower_bound is None:
        yield f"Feasible, with no lower bound, after {solve.seconds:.1f} s"
    else:
        gap = (plan.cost.total - solve.lower_bound) / max(plan.cost.total, 1e-9)
        yield f"Feasible, within {gap:.2%} of the bound {_amount(solve.lower_bound)}, after {solve.seconds:.1f} s"


def _section(title: str, lines: Sequence[str]) -> Iterator[str]:
    if lines:
        yield from ("", title, *(f"  {printable(line)}" for line in lines))


def plan_lines(port: Port, plan: Plan) -> Iterator[str]:
    yield f"{port.name or port.id}, revision {plan.revision}, at {_clock(plan.at, port.zone, '%a %d %b %Y %H:%M %Z')}"
    yield f"{len(plan.calls)} served, {len(plan.unserved)} unserved. Times are local ({port.timezone})."
    visits = sorted(plan.calls, key=_first_start)
    for headers, rows in (
        (_CALL_HEADERS, [_call_row(visit, port, plan) for visit in visits]),
        (_ADVICE_HEADERS, _advice_rows(visits, port.zone)),
        (_DUTY_HEADERS, _duty_rows(port, plan)),
    ):
        if rows:
            yield ""
            yield from _columns(headers, rows)
    yield from _section(
        "Unserved",
        [f"{call.call}{f' ({call.vessel})' if call.vessel else ''}: {call.reason}" for call in plan.unserved],
    )
    yield from _section("Conflicts", [f"{', '.join(conflict.calls)}: {conflict.reason}" for conflict in plan.conflicts])
    yield from _section("Warnings", [warning.message for warning in plan.warnings])
    if plan.revision > 1:
        yield from _section("Changes", [f"{change.call}: {change.summary}" for change in plan.changes])
    yield ""
    yield from _verdict(plan)


def print_plan(port: Port, plan: Plan) -> None:
    # A vessel's name may hold letters that the terminal's code page lacks.
    encoding = sys.stdout.encoding or "utf-8"
    print("\n".join(plan_lines(port, plan)).encode(encoding, "replace").decode(encoding))
