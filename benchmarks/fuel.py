"""What speed advice saves in a congested week, at the speeds and rates of Martin-Iradi, Pacino and Ropke."""

from collections.abc import Sequence
from random import Random
from statistics import fmean

from benchmarks.cases import Case, Log, after
from benchmarks.methods import Run, task
from benchmarks.report import Report, amount, percent
from planner.port import Port
from planner.stop import Stop

_SLOWEST_KN, _FASTEST_KN = 14, 19
_FUEL_COST_PER_T = 500
_HANDLING_PER_HOUR, _LATE_PER_HOUR, _WAIT_PER_HOUR = 200, 300, 200
# The paper gives none of the rest.
_WEEK_HOURS = 7 * 24
_CALLS_A_BERTH = 10
_HANDLING_HOURS = 10, 20  # so the berths are asked for 89% of the week
_DISTANCE_NM = 300, 900
_FUEL_T_PER_DAY = 40, 100
_LEAD_HOURS = 48  # the plan is made before the first vessel sets out


def congested_week(berths: int = 5, priced: bool = True, seed: int = 1) -> Case:
    """Each vessel announces the ETA that it would make at full speed from its last port."""
    random, log = Random(seed), Log()
    for number in range(berths * _CALLS_A_BERTH):
        eta_hours, distance_nm = _LEAD_HOURS + random.randrange(_WEEK_HOURS), random.randint(*_DISTANCE_NM)
        passage_hours = round(distance_nm / _FASTEST_KN)  # whole hours, so that rounding to the grid saves no fuel
        log.add(
            "call.updated",
            0,
            call=f"V{number + 1:03}",
            eta=after(eta_hours * 60),
            handling_minutes=random.randint(*_HANDLING_HOURS) * 60,
            distance_nm=passage_hours * _FASTEST_KN,
            distance_at=after((eta_hours - passage_hours) * 60),
            min_speed_kn=_SLOWEST_KN,
            max_speed_kn=_FASTEST_KN,
            fuel_t_per_day=random.randint(*_FUEL_T_PER_DAY),
        )
    port = {
        "id": "XXJIT",
        "step_minutes": 60,
        "planning": {"horizon_hours": _LEAD_HOURS + _WEEK_HOURS},
        "call_defaults": {
            "wait_cost_per_hour": _WAIT_PER_HOUR,
            "late_cost_per_hour": _LATE_PER_HOUR,
            "fuel_cost_per_t": _FUEL_COST_PER_T if priced else 0,
            "unserved_cost": 1_000_000,
            "max_wait_hours": 72,
        },
        "berths": [{"id": f"B{number + 1}", "cost_per_hour": _HANDLING_PER_HOUR} for number in range(berths)],
    }
    return Case(f"fuel-B{berths}-{'priced' if priced else 'unpriced'}-{seed}", Port.model_validate(port), log)


def fuel(report: Report, stop: Stop, *, berths: int, seeds: int) -> None:
    groups = {
        name: [congested_week(berths, name == "priced", seed + 1) for seed in range(seeds)]
        for name in ("unpriced", "priced")
    }
    runs = {run.case: run for run in report.run(task(c, "bpbc", stop) for group in groups.values() for c in group)}
    calls = berths * _CALLS_A_BERTH
    header = "hurrying t", "saved t", "share", "CO2 saved t", "hours from ETA to berth", "unserved", "worst gap", "s"
    report.table("Each week", ["case", *header], ([name, *_figures([run], calls)] for name, run in runs.items()))
    rows = ([name, *_figures([runs[case.name] for case in group], calls)] for name, group in groups.items())
    report.table("Fuel saved in a mean week, against hurrying and waiting", ["fuel", *header], rows)


def _figures(runs: Sequence[Run], calls: int) -> list[str]:
    saved_t = fmean(run.fuel_saved_t for run in runs)
    hurrying_t = saved_t + fmean(run.fuel_t for run in runs)
    return [
        amount(hurrying_t),
        amount(saved_t),
        percent(saved_t / hurrying_t if hurrying_t else None),
        amount(fmean(run.co2_saved_t for run in runs)),
        amount(fmean(run.waiting_cost / _WAIT_PER_HOUR / max(calls - run.unserved, 1) for run in runs)),
        amount(fmean(run.unserved for run in runs)),
        percent(max((run.gap for run in runs if run.gap is not None), default=None)),
        amount(fmean(run.seconds for run in runs)),
    ]
