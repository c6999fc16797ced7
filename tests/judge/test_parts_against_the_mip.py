"""Each optional part alone, and all four together, on tiny random ports: against the MIP, and warm against cold."""

from functools import cache
from random import Random

import pytest

from planner.planning import fallback_plan
from planner.stop import Stop
from planner.validator import faults
from tests.judge.day import minute_of, solve
from tests.judge.oracle import TOLERANCE, judge
from tests.judge.part_day import PART_KINDS, PartDay, kinds_of
from tests.judge.random_parts import PARTS, part_case

MIXES = [*((part,) for part in PARTS), PARTS]
ENOUGH = Stop(work=2)
each_mix = pytest.mark.parametrize("parts", MIXES, ids="+".join)


def uses(plan, part):
    """Whether the part makes a difference to the plan."""
    match part:
        case "quays":
            return any(visit.from_m for visit in plan.calls)
        case "cranes":
            return len({span.count for visit in plan.calls for span in visit.cranes}) > 1
        case "advice":
            return bool(plan.savings and plan.savings.fuel_t > 0)
    return any(duty.transfers or duty.pilot or not duty.rest for duty in plan.duties)


@each_mix
def test_first_plans_agree_with_the_mip(parts):
    plans = []
    for seed in range(10):
        case = part_case(seed, parts)
        plans.append(plan := solve(case.port, case.snapshot(), stop=ENOUGH).plan)
        verdict = judge(case.port, case.snapshot(), plan)
        assert verdict.complaints == [], case.name
        assert verdict.best.solve.status == "optimal", case.name
        if plan.solve.status == "optimal":
            assert plan.cost.total == pytest.approx(verdict.best.cost.total, abs=TOLERANCE), case.name
        for stop in Stop(seconds=0), Stop(work=0.01):
            hurried = solve(case.port, case.snapshot(), stop=stop).plan
            assert faults(case.port, case.snapshot(), hurried) == [], case.name
            assert (hurried.solve.lower_bound or 0) <= verdict.best.cost.total + TOLERANCE, case.name
    assert sum(plan.solve.status == "optimal" for plan in plans) >= 7
    assert all(sum(uses(plan, part) for plan in plans) >= (1 if parts == PARTS else 3) for part in parts)


@cache
def busy_seeds(parts):
    """Seeds of days on which there is something for each kind of event to disturb."""
    seeds = []
    for seed in range(100, 1000):
        case = part_case(seed, parts)
        pilotage = case.port.pilotage
        if "pilots" in parts and not (pilotage.pilots and pilotage.transfers and pilotage.call_outs):
            continue
        plan = fallback_plan(case.port, case.snapshot(), None)
        if len(plan.calls) == 3 and not case.port.anchorages and all(uses(plan, part) for part in parts):
            seeds.append(seed)
        if len(seeds) == 3:
            return seeds
    raise AssertionError("too few busy days among the seeds")


EVENTS = [
    *(((part,), kind) for part in PARTS for kind in ("eta", *PART_KINDS[part])),
    *((PARTS, kind) for kind in kinds_of(PARTS)),
]


@pytest.mark.parametrize(("parts", "kind"), EVENTS, ids=["+".join(parts) + "-" + kind for parts, kind in EVENTS])
def test_after_each_kind_of_event_warm_cold_and_the_mip_agree(parts, kind):
    day = PartDay(busy_seeds(parts)[EVENTS.index((parts, kind)) % 3], parts, ENOUGH)
    # The event comes just after the first berthing, when cranes, duties and rides are under way.
    berthings = (move.end for visit in day.plan.calls for move in visit.movements if move.target == visit.berth)
    if kind == "reopen":
        day.advance("breakdown", 1)
    day.advance(kind, minute_of(min(berthings)) + 5 - day.minute)
    cold = solve(day.port, day.snapshot, day.previous, stop=ENOUGH).plan
    assert faults(day.port, day.snapshot, cold, day.previous) == []
    assert judge(day.port, day.snapshot, day.plan, day.previous).complaints == []
    assert day.plan.cost.total == pytest.approx(cold.cost.total, abs=TOLERANCE)


@each_mix
def test_a_day_of_replans_agrees_with_the_mip(parts):
    verdicts = []
    for seed in busy_seeds(parts)[:2]:
        day, random = PartDay(seed, parts, ENOUGH), Random(seed)
        for kind in random.choices(kinds_of(parts), k=5):
            day.advance(kind, random.choice([50, 95, 140]))
            verdicts.append(judge(day.port, day.snapshot, day.plan, day.previous))
            assert verdicts[-1].complaints == [], (seed, kind)
    assert sum(verdict.best is not None for verdict in verdicts) >= 7


@each_mix
def test_every_revision_and_its_fallback_are_valid_whatever_is_reported(parts):
    for seed in range(3):
        day, random = PartDay(seed, parts, Stop(work=0.1), tiny=False), Random(seed)
        for kind in random.choices(kinds_of(parts) + ("stray progress", "other berth") * 3, k=8):
            day.advance(kind)
            for plan in day.plan, fallback_plan(day.port, day.snapshot, day.previous):
                assert faults(day.port, day.snapshot, plan, day.previous) == [], (seed, kind)


def test_names_stay_put_while_time_passes():
    def names(plan):
        pilots = {duty.id: duty.pilot for duty in plan.duties}
        return {(visit.call, move.start): pilots.get(move.duty) for visit in plan.calls for move in visit.movements}

    for seed in busy_seeds(("pilots",)):
        day = PartDay(seed, ("pilots",), ENOUGH)
        first = names(day.plan)
        for minutes in 1, 60, 120:
            day.advance("tick", minutes)
            assert names(day.plan).items() <= first.items(), seed


LATE = "late progress"
HARD_DAYS = {
    "a frozen call whose pilot is riding out": (21, PARTS, 0.7, ["reopen", "moves"]),
    "free duties that could each take one job": (296, ("pilots",), 0.05, ["new call", LATE, "close channel", LATE]),
    "a free call-out that could run on": (409, ("pilots",), 0.7, ["absence", "cancel", LATE]),
}


@pytest.mark.parametrize(("seed", "parts", "work", "kinds"), HARD_DAYS.values(), ids=HARD_DAYS)
def test_days_that_are_easy_to_get_wrong(seed, parts, work, kinds):
    day = PartDay(seed, parts, Stop(work=work))
    for kind in kinds:
        day.advance(kind)
    for plan in day.plan, fallback_plan(day.port, day.snapshot, day.previous):
        assert faults(day.port, day.snapshot, plan, day.previous) == []
