"""Instances as section 6.1 describes them, and each as a port. Times are 15-minute steps."""

import math
from dataclasses import dataclass
from datetime import datetime
from random import Random
from typing import NamedTuple

from benchmarks.cases import Case, Log, after
from planner.port import Port

STEP_MINUTES = 15
SHIFT_STEPS = 32
LEAD_STEPS = 8  # the plan is made this early, so that a pilot can reach the first vessel
_DAY = 96
_TASKS_A_DAY = 20
_WINDOW = 20
_TIDE = 48
# Table 3's delay costs and shortest tidal window, then the steps of each tide with enough water: the paper gives none.
_CLASSES = (25, 34, 4, 24), (13, 22, 8, 32), (1, 10, _WINDOW, _TIDE)


class Task(NamedTuple):
    earliest: int
    latest: int
    rate: int
    inbound: bool = True


class Vehicle(NamedTuple):
    name: str
    steps: int
    cost: int


@dataclass(frozen=True, kw_only=True)
class Instance:
    name: str
    calls: tuple[tuple[Task, Task], ...]  # inbound, then outbound
    duration: int
    headway: int
    shift_cost: int
    task_cost: int
    vehicles: tuple[Vehicle, ...]


def time_of(step: int) -> datetime:
    return after(step * STEP_MINUTES)


def _task(random: Random, days: int, tidal: bool) -> Task:
    least_rate, most_rate, shortest, high_water = random.choice(_CLASSES)
    ready, rate = random.randrange(days * _DAY), random.randint(least_rate, most_rate)
    if not tidal or high_water == _TIDE:
        return Task(ready, ready + _WINDOW, rate)
    closes = ready // _TIDE * _TIDE + (_TIDE + high_water) // 2
    if closes - ready < shortest:
        closes += _TIDE
    earliest = max(ready, closes - high_water)
    return Task(earliest, min(earliest + _WINDOW, closes), rate)


def _calls(random: Random, count: int, tidal: bool, duration: int) -> tuple[tuple[Task, Task], ...]:
    """Deals out directions at random, but a task is outbound only if an inbound one is sure to be over by then."""
    days = math.ceil(2 * count / _TASKS_A_DAY)
    while True:
        inward, outward = list[Task](), list[Task]()
        for done, task in enumerate(sorted(_task(random, days, tidal) for _ in range(2 * count))):
            in_port = len(outward) < len(inward) and inward[len(outward)].latest + duration < task.earliest
            if in_port and random.randrange(2 * count - done) < count - len(outward):
                outward.append(task._replace(inbound=False))
            else:
                inward.append(task)
        if len(inward) == count:
            return tuple(zip(inward, outward, strict=True))


def generate(tasks: int = 100, tidal: bool = False, seed: int = 1) -> Instance:
    """Twenty tasks a day, the paper's densest traffic. An odd number rounds up."""
    random = Random(seed)
    duration = random.randint(4, 10)
    capacity = math.floor(random.uniform(0.75, 1.5) * duration)
    return Instance(
        name=f"pilotage-T{tasks}-{'tidal' if tidal else 'untidal'}-{seed}",
        duration=duration,
        headway=min(range(1, duration + 1), key=lambda steps: abs(math.ceil(duration / steps) - capacity)),
        shift_cost=random.randint(200, 300),
        task_cost=random.randint(40, 60),
        vehicles=(
            Vehicle("boat", duration // 2, random.randint(1, 6)),
            Vehicle("helicopter", math.ceil(duration / 10), random.randint(10, 15)),
        ),
        calls=_calls(random, math.ceil(tasks / 2), tidal, duration),
    )


def names(number: int) -> tuple[str, str]:
    """A call's id and its berth's."""
    return f"V{number + 1:03}", f"B{number + 1}"


def as_case(instance: Instance) -> Case:
    """The tide is in the windows, as in the paper. Each call has a berth of its own and one step of handling."""
    log, per_hour = Log(), 60 // STEP_MINUTES
    for number, (inward, outward) in enumerate(instance.calls):
        call, berth = names(number)
        log.add(
            "call.updated",
            -LEAD_STEPS * STEP_MINUTES,
            call=call,
            berth=berth,
            berths={berth: {"cost": 2 * instance.task_cost}},
            handling_minutes=STEP_MINUTES,
            eta=time_of(inward.earliest),
            latest_entry=time_of(inward.latest),
            wait_cost_per_hour=inward.rate * per_hour,
            planned_unberthing=time_of(outward.earliest),
            latest_unberth=time_of(outward.latest),
            unberth_delay_cost_per_hour=outward.rate * per_hour,
        )
    last_eta = max(inward.earliest for inward, _ in instance.calls)
    channel = {"transit_minutes": instance.duration * STEP_MINUTES, "headway_minutes": instance.headway * STEP_MINUTES}
    port = {
        "id": "XXPPP",
        "step_minutes": STEP_MINUTES,
        "planning": {"horizon_hours": math.ceil((LEAD_STEPS + last_eta) / per_hour)},
        "call_defaults": {"late_cost_per_hour": 0},
        "berths": [{"id": names(number)[1]} for number in range(len(instance.calls))],
        "channels": [{"id": "main", **channel}],
        "pilotage": {
            "call_outs": [{"id": "call-out", "max_minutes": SHIFT_STEPS * STEP_MINUTES, "cost": instance.shift_cost}],
            "transfers": [{"id": v.name, "minutes": v.steps * STEP_MINUTES, "cost": v.cost} for v in instance.vehicles],
        },
    }
    return Case(instance.name, Port.model_validate(port), log)
