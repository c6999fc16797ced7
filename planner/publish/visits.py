"""A route as the plan shows it: movements, metre marks, cranes and speed advice."""

from collections.abc import Iterator, Sequence

from planner.plan import CraneSpan, Movement, Savings, Visit
from planner.window.grid import Grid, Move, Part
from planner.window.quays import stretch_m
from planner.window.window import Voyage, Window


def visit_of(window: Window, voyage: Voyage, route: Sequence[Move]) -> Visit:
    grid, approach = window.chart.grid, voyage.terms.approach
    berthing = next((move for move in route if move.to_part == Part.BERTH), None)
    from_m = to_m = None
    if berthing and berthing.mooring.mark is not None:
        from_m, to_m = stretch_m(window.chart.berths[berthing.target], voyage.call, berthing.mooring.mark)
    return Visit(
        call=voyage.call.id,
        vessel=voyage.call.vessel,
        berth=berthing.target if berthing else None,
        movements=tuple(
            Movement(
                origin=move.origin,
                target=move.target,
                channel=move.channel,
                start=grid.moment(move.start),
                end=grid.moment(move.end),
                duty=move.duty,
            )
            for move in route
        ),
        from_m=from_m,
        to_m=to_m,
        cranes=tuple(_crane_spans(grid, berthing)) if berthing else (),
        advice=approach and approach.advice(route[0].start * grid.seconds),
    )


def savings_of(visits: Sequence[Visit]) -> Savings | None:
    advice = [visit.advice for visit in visits if visit.advice]
    fuel_t, co2_t = sum(each.fuel_saved_t for each in advice), sum(each.co2_saved_t for each in advice)
    return Savings(fuel_t=round(fuel_t, 6) + 0, co2_t=round(co2_t, 6) + 0) if advice else None


def _crane_spans(grid: Grid, berthing: Move) -> Iterator[CraneSpan]:
    reached = berthing.end
    for steps, cranes in berthing.mooring.profile:
        if cranes:
            yield CraneSpan(start=grid.moment(reached), end=grid.moment(reached + steps), count=cranes)
        reached += steps
