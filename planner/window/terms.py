"""A call's limits and prices, in steps."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

import numpy as np

from planner.arrays import Floats, Ints
from planner.events import BerthTerms
from planner.snapshot import Call
from planner.window.approach import Approach
from planner.window.chart import Chart, fits
from planner.window.grid import NEVER, Mooring, Move, Part
from planner.window.work import Work, length, work_of


class Stay(NamedTuple):
    """With `work`, the handling time and cost are those of the quickest profile, and each further step costs `rate`."""

    handling: int
    cost: float
    work: Work | None = None
    rate: float = 0

    def steps_of(self, mooring: Mooring) -> int:
        return length(mooring.profile) if self.work else self.handling

    def cost_of(self, mooring: Mooring) -> float:
        return self.cost + self.rate * (self.steps_of(mooring) - self.handling)


class Charges(NamedTuple):
    waiting: float
    lateness: float
    handling: float
    fuel: float


@dataclass(frozen=True, kw_only=True)
class Terms:
    stays: Mapping[str, Stay]  # at the berths that the call may use, and at the one that it is bound for
    handling_is_known: bool
    eta: int
    earliest_entry: int
    latest_entry: int
    earliest_berthing: int
    latest_berthing: int
    earliest_unberth: int
    latest_unberth: int
    latest_departure: int
    berth_due: int
    unberth_due: int
    sea_due: int
    wait_rate: float
    unberth_rate: float
    late_rate: float
    approach: Approach | None
    fuel_rate: float  # for each ton
    step_seconds: int

    def fuel_costs(self, entries: Ints) -> Floats | float:
        seconds = (entries * self.step_seconds).astype(np.float64)
        return self.fuel_rate * self.approach.fuel_t(seconds) if self.approach else 0.0

    def fuel_cost(self, entry: int) -> float:
        return float(np.sum(self.fuel_costs(np.array([entry])))) if self.fuel_rate else 0.0

    def charges(self, moves: Sequence[Move]) -> Charges:
        waiting = lateness = handling = fuel = 0.0
        for move in moves:
            if move.inbound:
                fuel = self.fuel_cost(move.start)
            if move.to_part == Part.BERTH:
                waiting = self.wait_rate * max(0, move.end - self.berth_due)
                handling = self.stays[move.target].cost_of(move.mooring)
            if move.part == Part.BERTH:
                lateness += self.unberth_rate * max(0, move.start - self.unberth_due)
            if move.outbound:
                lateness += self.late_rate * max(0, move.end - self.sea_due)
        return Charges(waiting, lateness, handling, fuel)


def named_berths(chart: Chart, call: Call) -> list[str]:
    """The berths that the call's own fields leave it, whatever its size."""
    return [b for b in chart.berths if (call.berths is None or b in call.berths) and call.berth in (None, b)]


def handling_minutes(call: Call, own: BerthTerms | None = None) -> float | None:
    if stated := (own.handling_minutes if own else None) or call.handling_minutes:
        return stated
    for since, until in (call.planned_berthing, call.planned_unberthing), (call.planned_berthing or call.eta, call.etd):
        if since and until and since < until:
            return (until - since).total_seconds() / 60
    return None


def _stay(chart: Chart, call: Call, berth: str) -> Stay | None:
    own = call.berths.get(berth) if call.berths else None
    if work := work_of(chart.grid, call, chart.terminals.get(berth)):
        steps = work.shortest
    elif minutes := handling_minutes(call, own):
        steps = max(1, chart.grid.steps(minutes))
    else:
        return None
    if own and own.cost is not None:
        return Stay(steps, own.cost, work)
    rate = chart.grid.per_step(chart.berths[berth].cost_per_hour) if berth in chart.berths else 0
    return Stay(steps, rate * steps, work, rate if work else 0)


def usable_stays(chart: Chart, call: Call) -> dict[str, Stay]:
    suitable = (berth for berth in named_berths(chart, call) if fits(call, chart.berths[berth]))
    return {berth: stay for berth in suitable if (stay := _stay(chart, call, berth))}


def terms_of(
    chart: Chart, call: Call, usable: Mapping[str, Stay], past: Sequence[Move], approach: Approach | None
) -> Terms:
    grid = chart.grid

    def earliest(moment: datetime | None, default: int) -> int:
        return grid.ceil(moment) if moment else default

    def latest(moment: datetime | None, default: int) -> int:
        return grid.floor(moment) if moment else default

    stays = dict(usable)
    for move in past:
        if move.to_part == Part.BERTH and move.target not in stays:
            stays[move.target] = _stay(chart, call, move.target) or Stay(
                *min((s[:2] for s in usable.values()), default=(1, 0))
            )
    basis = usable or stays
    passage = min((chart.passage(berth, way) for berth in basis for way in chart.ways), default=0)
    eta = earliest(call.eta, past[0].start if past else 0)
    berth_due = earliest(call.planned_berthing, eta + passage)
    shortest = min((stay.handling for stay in basis.values()), default=0)
    etd = earliest(call.etd or call.planned_unberthing, berth_due + shortest)
    return Terms(
        stays=stays,
        handling_is_known=bool(usable) or any(_stay(chart, call, berth) for berth in stays),
        eta=eta,
        earliest_entry=max(eta, math.ceil(approach.soonest / grid.seconds)) if approach else eta,
        latest_entry=latest(call.latest_entry, eta + grid.steps_within(call.max_wait_hours * 60)),
        earliest_berthing=earliest(call.planned_berthing, 0),
        latest_berthing=latest(call.latest_berthing, NEVER),
        earliest_unberth=earliest(call.planned_unberthing, 0),
        latest_unberth=latest(call.latest_unberth, etd + grid.steps_within(call.max_overstay_hours * 60)),
        latest_departure=latest(call.latest_departure, NEVER),
        berth_due=berth_due,
        unberth_due=earliest(call.planned_unberthing, NEVER),
        sea_due=etd + passage,
        wait_rate=grid.per_step(call.wait_cost_per_hour),
        unberth_rate=grid.per_step(call.unberth_delay_cost_per_hour),
        late_rate=grid.per_step(call.late_cost_per_hour),
        approach=approach,
        fuel_rate=call.fuel_cost_per_t if approach else 0,
        step_seconds=grid.seconds,
    )
