"""What the rules make of one call: the berths that it may use, its limits and its due times, in steps."""

from dataclasses import dataclass
from datetime import datetime

from planner.port import Anchorage, Berth, Port
from planner.snapshot import Call
from planner.validator.grid import Grid
from planner.validator.workloads import workload_of


@dataclass(frozen=True, kw_only=True)
class Terms:
    """None stands for no limit, or for a time that the call gives too little to work out."""

    handling: dict[str, int]  # the shortest, for each berth that the call may use
    eta: int | None
    latest_entry: int | None
    planned_berthing: int | None
    latest_berthing: int | None
    planned_unberthing: int | None
    latest_unberth: int | None
    latest_departure: int | None
    due_at_berth: int | None
    due_at_sea: int | None


def misfit(call: Call, place: Berth | Anchorage) -> str | None:
    if place.length_m is not None and call.length_m > place.length_m:
        return f"is {call.length_m:g} m long, and {place.id} takes {place.length_m:g} m"
    if place.depth_m is not None and call.draught_m > place.depth_m:
        return f"draws {call.draught_m:g} m, and {place.id} is {place.depth_m:g} m deep"
    return None


def permits(call: Call, berth: str) -> bool:
    return call.berth in (None, berth) and (call.berths is None or berth in call.berths)


def handling_minutes(call: Call, berth: str) -> float | None:
    own = call.berths.get(berth) if call.berths else None
    if own and own.handling_minutes:
        return own.handling_minutes
    if call.handling_minutes:
        return call.handling_minutes
    for begin, end in (call.planned_berthing, call.planned_unberthing), (call.planned_berthing or call.eta, call.etd):
        if begin and end and end > begin:
            return (end - begin).total_seconds() / 60
    return None


def handling_cost(call: Call, berth: Berth, steps: int, grid: Grid) -> float:
    own = call.berths.get(berth.id) if call.berths else None
    return own.cost if own and own.cost is not None else berth.cost_per_hour * steps * grid.hours


def terms_of(call: Call, port: Port, grid: Grid) -> Terms:
    def earliest(moment: datetime | None) -> int | None:
        return None if moment is None else grid.up(moment)

    def latest(moment: datetime | None, base: int | None = None, hours: float = 0) -> int | None:
        if moment is not None:
            return grid.down(moment)
        return None if base is None else base + grid.whole_steps(hours * 60)

    handling, basins = {}, []
    for berth in port.berths:
        if not permits(call, berth.id) or misfit(call, berth):
            continue
        workload, minutes = workload_of(call, berth.id, port, grid), handling_minutes(call, berth.id)
        if workload or minutes:
            handling[berth.id] = workload.shortest if workload else grid.steps(minutes or 0)
            basins.append(berth.basin_minutes)
    transit = min((grid.steps(channel.transit_minutes) for channel in port.channels), default=0)
    passage = transit + grid.steps(min(basins)) if basins else None

    eta, due = earliest(call.eta), earliest(call.planned_berthing)
    if due is None and eta is not None and passage is not None:
        due = eta + passage
    etd = earliest(call.etd or call.planned_unberthing)
    if etd is None and due is not None and handling:
        etd = due + min(handling.values())
    return Terms(
        handling=handling,
        eta=eta,
        latest_entry=latest(call.latest_entry, eta, call.max_wait_hours),
        planned_berthing=earliest(call.planned_berthing),
        latest_berthing=latest(call.latest_berthing),
        planned_unberthing=earliest(call.planned_unberthing),
        latest_unberth=latest(call.latest_unberth, etd, call.max_overstay_hours),
        latest_departure=latest(call.latest_departure),
        due_at_berth=due,
        due_at_sea=None if etd is None or passage is None else etd + passage,
    )
