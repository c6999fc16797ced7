"""A week of crane profiles, as in section 7.1 of Wang, Zhen, Wang and Laporte, without their yard."""

import math
from random import Random
from typing import NamedTuple

from benchmarks.cases import Case, Log, after
from benchmarks.gaps import gap_tables
from benchmarks.methods import task
from benchmarks.report import Report
from planner.port import Port
from planner.stop import Stop

_STEP_HOURS = 4
_WEEK_STEPS = 42
_MOVES_PER_CRANE_HOUR = 30
_GRACE_HOURS = 48  # from the expected end of a stay to the last feasible one; the paper gives no figure
# Table 1: vessels, berths and cranes
GROUPS = {
    "ISG1": (15, 2, 5),
    "ISG2": (20, 3, 7),
    "ISG3": (30, 4, 11),
    "ISG4": (35, 5, 12),
    "ISG5": (45, 6, 16),
    "ISG6": (50, 7, 18),
    "ISG7": (60, 8, 21),
}


class _Class(NamedTuple):
    cranes: tuple[int, int]
    crane_steps: tuple[int, int]
    penalty_per_step: tuple[int, int]


_CLASSES = (
    _Class((1, 3), (2, 5), (2, 6)),
    _Class((2, 4), (6, 14), (6, 10)),
    _Class((3, 5), (15, 20), (10, 14)),
)


def crane_week(group: str = "ISG7", seed: int = 1) -> Case:
    """A vessel expects to be worked at once by its most cranes, and pays for each step that it stays longer.

    The paper gives no expected windows. With its mean handling times for them, most weeks would cost nothing.
    """
    random, log = Random(seed), Log()
    vessels, berths, cranes = GROUPS[group]
    for number in range(vessels):
        kind, arrival = _CLASSES[number % len(_CLASSES)], random.randrange(_WEEK_STEPS)
        crane_steps = random.randint(*kind.crane_steps)
        log.add(
            "call.updated",
            0,
            call=f"V{number + 1:02}",
            eta=after(arrival * _STEP_HOURS * 60),
            etd=after((arrival + math.ceil(crane_steps / kind.cranes[1])) * _STEP_HOURS * 60),
            moves=crane_steps * _STEP_HOURS * _MOVES_PER_CRANE_HOUR,
            min_cranes=kind.cranes[0],
            max_cranes=kind.cranes[1],
            late_cost_per_hour=random.randint(*kind.penalty_per_step) / _STEP_HOURS,
        )
    ids = [f"B{number + 1}" for number in range(berths)]
    terminal = {
        "id": "T1",
        "berths": ids,
        "cranes": cranes,
        "moves_per_crane_hour": _MOVES_PER_CRANE_HOUR,
        "period_minutes": _STEP_HOURS * 60,
        "max_changes": max(math.ceil(kind.crane_steps[1] / kind.cranes[0]) for kind in _CLASSES) - 1,  # at every step
    }
    port = {
        "id": "XXQCP",
        "step_minutes": _STEP_HOURS * 60,
        "planning": {"horizon_hours": _WEEK_STEPS * _STEP_HOURS},
        "call_defaults": {
            "wait_cost_per_hour": 0,
            "max_wait_hours": 2 * _GRACE_HOURS,
            "max_overstay_hours": _GRACE_HOURS,
        },
        "berths": [{"id": berth} for berth in ids],
        "terminals": [terminal],
    }
    return Case(f"cranes-{group}-{seed}", Port.model_validate(port), log)


def cranes(report: Report, stop: Stop, *, group: str, seeds: int) -> None:
    cases = [crane_week(group, seed + 1) for seed in range(seeds)]
    runs = report.run(task(case, method, stop) for method in ("bpbc", "first-come") for case in cases)
    gap_tables(report, runs, {group: [case.name for case in cases]})
