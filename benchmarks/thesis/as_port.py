"""Problem P as an ordinary port and events.

P plans half a call for each vessel, and takes the berths as given. So each vessel gets a berth of its own, and does its
other half at no cost, in a fixed slot of its own: before step 0 if it is outgoing, after the horizon if it is incoming.
"""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from benchmarks.cases import Case, Log, after
from benchmarks.thesis.instances import CLEARANCE_M, Instance, Passage, Vessel
from planner.fields import SEA
from planner.plan import Cost, Movement, Plan, Solve, Unserved, Visit
from planner.port import Port

STEP_MINUTES = 10
_DEPTH_M = 16


def _time(step: int) -> datetime:
    return after(step * STEP_MINUTES)


def _spare_entry(instance: Instance, number: int) -> int:
    """When a vessel enters the channel on the half of its call that P does not plan."""
    margin = 2 + max(vessel.basin for vessel in instance.vessels) + number
    return instance.horizon + margin if instance.vessels[number].incoming else -margin - instance.transit


def _first_step(instance: Instance) -> int:
    return min(0, *(_spare_entry(instance, number) for number in range(len(instance.vessels))))


def _details(instance: Instance, vessel: Vessel, spare: int) -> dict[str, Any]:
    passage, rate = instance.transit + vessel.basin, vessel.rate * 60 / STEP_MINUTES
    if vessel.incoming:
        steps = {
            "eta": vessel.ready,
            "latest_entry": instance.horizon - instance.transit,
            "planned_berthing": vessel.due,
            "latest_berthing": vessel.latest,
            "planned_unberthing": spare - vessel.basin,
            "latest_unberth": spare - vessel.basin,
            "latest_departure": spare + instance.transit,
        }
    else:
        steps = {
            "eta": spare,
            "latest_entry": spare,
            "planned_berthing": spare + passage,
            "latest_berthing": spare + passage,
            "planned_unberthing": vessel.ready,
            "latest_unberth": vessel.ready,
            "etd": vessel.due - passage,
            "latest_departure": instance.horizon,
        }
    rates = {"wait_cost_per_hour": rate * vessel.incoming, "late_cost_per_hour": rate * (not vessel.incoming)}
    return {name: _time(step) for name, step in steps.items()} | rates


def as_case(instance: Instance) -> Case:
    vessels, first = list(enumerate(instance.vessels)), _first_step(instance)
    channel = {"transit_minutes": instance.transit * STEP_MINUTES, "headway_minutes": STEP_MINUTES}
    port = {
        "id": "XXJIA",
        "step_minutes": STEP_MINUTES,
        "assumed_tide_m": 2,
        "planning": {"horizon_hours": (instance.horizon - first) * STEP_MINUTES / 60, "stale_forecast_hours": 24 * 14},
        "call_defaults": {"unserved_cost": instance.refusal_cost},
        "berths": [{"id": f"B{n + 1}", "basin_minutes": vessel.basin * STEP_MINUTES} for n, vessel in vessels],
        "channels": [{"id": "main", "depth_m": _DEPTH_M, "under_keel_m": CLEARANCE_M, **channel}],
        "anchorages": [
            {
                "id": f"A{k + 1}",
                "basin_minutes": steps * STEP_MINUTES,
                "berth_minutes": {f"B{n + 1}": vessel.to_anchorages[k] * STEP_MINUTES for n, vessel in vessels},
            }
            for k, steps in enumerate(instance.anchorages)
        ],
    }
    log, minute = Log(), first * STEP_MINUTES
    log.forecast(minute, {step * STEP_MINUTES: level - _DEPTH_M for step, level in enumerate(instance.water_m)})
    for number, vessel in vessels:
        fixed = {"call": f"V{number + 1:03}", "berth": f"B{number + 1}", "handling_minutes": STEP_MINUTES}
        details = _details(instance, vessel, _spare_entry(instance, number))
        log.add("call.updated", minute, draught_m=vessel.draught_m, **fixed, **details)
    return Case(instance.name, Port.model_validate(port), log)


def _movements(instance: Instance, number: int, passage: Passage, inbound: bool) -> list[Movement]:
    vessel, berth, k = instance.vessels[number], f"B{number + 1}", passage.anchorage
    inner, basin = (berth, vessel.basin) if k is None else (f"A{k + 1}", instance.anchorages[k])
    entry, at_berth = passage.entry, passage.at_berth
    if inbound:
        legs = [(SEA, inner, entry, entry + instance.transit + basin)]
        legs += [] if k is None else [(inner, berth, at_berth - vessel.to_anchorages[k], at_berth)]
    else:
        legs = [] if k is None else [(berth, inner, at_berth, at_berth + vessel.to_anchorages[k])]
        legs += [(inner, SEA, entry - basin, entry + instance.transit)]
    return [
        Movement(origin=a, target=b, channel="main" if SEA in (a, b) else None, start=_time(start), end=_time(end))
        for a, b, start, end in legs
    ]


def as_plan(instance: Instance, passages: Sequence[Passage | None], bound: float | None = None) -> Plan:
    """A solution of P as a plan for the validator, priced by objective (3.1)."""
    visits, unserved, total = [], [], 0.0
    for number, (vessel, passage) in enumerate(zip(instance.vessels, passages, strict=True)):
        if passage is None:
            unserved.append(Unserved(call=f"V{number + 1:03}", reason="the method found no way to serve it"))
            total += instance.refusal_cost
            continue
        spare = Passage(_spare_entry(instance, number), None, 0)
        inward, outward = (passage, spare) if vessel.incoming else (spare, passage)
        movements = _movements(instance, number, inward, True) + _movements(instance, number, outward, False)
        visits.append(Visit(call=f"V{number + 1:03}", berth=f"B{number + 1}", movements=tuple(movements)))
        finish = passage.at_berth if vessel.incoming else passage.entry + instance.transit
        total += vessel.rate * max(finish - vessel.due, 0)
    proved = bound is not None and total - bound < 1e-3
    return Plan(
        port="XXJIA",
        revision=1,
        at=_time(_first_step(instance)),
        calls=tuple(visits),
        unserved=tuple(unserved),
        cost=Cost(total=total),
        solve=Solve(status="optimal" if proved else "feasible", lower_bound=bound and min(max(bound, 0), total)),
    )
