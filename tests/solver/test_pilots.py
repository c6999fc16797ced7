"""The three views of a duty (its rule, its openings and its flow) agree, and the cuts hold for every duty."""

from random import Random

import numpy as np
import pytest

from planner.draft import Choices, Draft
from planner.pilots.crews import Job
from planner.pilots.flow import Flows
from planner.pilots.roster import finish, openings
from planner.pilots.rostering import Rostering
from planner.pilots.subproblem import Subproblem
from planner.stop import Budget, Stop
from tests.solver.scenes import ANCHORAGE, PILOTAGE, Day


@pytest.fixture(scope="module", params=[30, 120], ids=["quick transfer", "transfer slower than a vessel"])
def model(request):
    """At two in the morning, with one duty under way."""
    day = Day(anchorages=[ANCHORAGE], pilotage=PILOTAGE | {"cross_minutes": request.param})
    day.call("A", 0.5).call("B", 4).call("C", 9).replan(method="first-come")
    return day.wait_until(2).model()


def random_jobs(model, random, count, watch):
    classes = list(model.classes)
    starts = range(max(0, watch.start), watch.end)
    return sorted(Job(random.choice(starts), random.choice(classes), number, 0) for number in range(count))


def cell(model, job):
    return model.classes[job.job_class] * model.steps + job.start


def duties_among(model, crew, jobs):
    for chosen in range(1 << len(jobs)):
        subset = [job for number, job in enumerate(jobs) if chosen >> number & 1]
        if finish(model.transfers, crew, subset):
            yield subset


def test_one_crew_is_a_duty_under_way(model):
    assert [(crew.duty, crew.cost) for crew in model.crews[:3]] == [("D1", 0), (None, 40), (None, 40)]


@pytest.mark.parametrize("seed", range(30))
def test_openings_are_just_the_starts_that_keep_a_duty_workable(model, seed):
    random = Random(seed)
    crew = model.crews[seed % 3]
    jobs = max(duties_among(model, crew, random_jobs(model, random, seed % 4, crew.watch)), key=len)
    for job_class in model.classes:
        offered = {t for a, b in openings(model.transfers, crew, jobs, job_class) for t in range(max(0, a), b + 1)}
        with_one_more = {t: sorted([*jobs, Job(t, job_class, 99, 0)]) for t in range(crew.watch.end + 5)}
        assert offered == {t for t, longer in with_one_more.items() if finish(model.transfers, crew, longer)}


@pytest.mark.parametrize("seed", range(20))
def test_a_cuts_right_side_is_the_heaviest_duty(model, seed):
    random = Random(seed)
    index, crew = seed % 3, model.crews[seed % 3]
    jobs = random_jobs(model, random, 8, crew.watch)
    # Every job that is not among these is made too dear to take as a ride.
    weights = dict.fromkeys(range(model.cells), -99.0) | {cell(model, job): random.uniform(-0.3, 1) for job in jobs}
    heaviest = max(sum(weights[cell(model, job)] for job in duty) for duty in duties_among(model, crew, jobs))
    flows = Flows(model)
    assert flows[flows.watches.index(crew.watch)].most_weight(weights)[index] == pytest.approx(heaviest)


@pytest.mark.parametrize("seed", range(10))
def test_cuts_refuse_too_few_pilots_and_never_enough(model, seed):
    budget = Budget(Stop(), float)
    subproblem = Subproblem(model, budget)
    rostering = Rostering(model, subproblem.flows, budget)
    jobs = [
        job for job in random_jobs(model, Random(seed), 7, model.crews[2].watch) if model.gates.piloted(job[1])[job[0]]
    ]
    needed = len(rostering.cheapest(jobs).duties)
    usage = np.bincount([cell(model, job) for job in jobs], minlength=model.cells).astype(float)

    def cuts(pilots):
        return subproblem.violated_cuts(usage, np.eye(len(model.crews))[2] * pilots, 1e-4)

    assert cuts(needed - 1)
    assert not cuts(needed)
    assert rostering.within(jobs, {2: needed - 1}) is None
    duties = rostering.within(jobs, {2: needed})
    assert sorted(job for duty in duties for job in duty.jobs) == jobs
    assert all(finish(model.transfers, model.crews[2], duty.jobs) for duty in duties)


def test_a_draft_prices_pilots_by_its_duties_whatever_went_in_and_out_before(model):
    choices, random, seen = Choices(model, model.listed_arcs, Budget(Stop(), float)), Random(1), set()
    draft = Draft(choices)
    for call in range(3):
        assert draft.insert(call)
    for _ in range(12):
        call = random.choice([1, 2])
        draft.remove(call)
        assert draft.insert(call, np.array([random.uniform(0, 500) for _ in range(model.cells)]))
        sums = draft.steering_sums(1e6)
        assert np.array_equal(sums, Draft(choices, draft.solution()).steering_sums(1e6))
        seen.add(sums.tobytes())
    assert len(seen) > 2
