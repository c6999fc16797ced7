"""Named pilots, call-outs and transfers: labelling against enumeration, and days worked out on paper."""

from itertools import combinations
from random import Random

import numpy as np
import pytest

from planner.memory import Memory
from planner.people.labelling import Labelling, Tasks
from planner.people.rota import Chances, Rota
from planner.pilots.crews import Job
from planner.planning import differs, fallback_plan
from planner.stop import Budget, Stop
from planner.validator import faults
from tests.solver.scenes import ANCHORAGE, REST, Day, hours_of

TRANSFERS = [{"id": "boat", "minutes": 50, "cost": 3}, {"id": "air", "minutes": 10, "cost": 12}]
CALL_OUT = {"id": "out", "max_minutes": 300, "cost": 50}
SHIFT = {"id": "early", "start": "00:00", "minutes": 480, "cost": 40} | REST
PILOTS = [{"id": "P1"}, {"id": "P2"}, {"id": "P3", "max_length_m": 150}]


def people(**keys):
    return {"same_side_minutes": 10, "call_outs": [CALL_OUT], "transfers": TRANSFERS} | keys


def pilots_of(day):
    names = {duty.id: duty.pilot for duty in day.plan.duties}
    return {visit.call: [names[movement.duty] for movement in visit.movements] for visit in day.plan.calls}


def rides(day):
    return [(ride.by, ride.to, round(hours_of(ride.start), 2)) for duty in day.plan.duties for ride in duty.transfers]


@pytest.fixture(scope="module", params=["call-out", "shift"])
def model(request):
    """With a duty under way, an absence and a suspended boat."""
    kinds = {"shifts": [SHIFT | {"cost": 40 if request.param == "shift" else 400}]}
    day = Day(anchorages=[ANCHORAGE], pilotage=people(pilots=PILOTS, min_rest_hours=2, **kinds))
    day.call("A", 1, 90, length_m=200).call("B", 3, 60, length_m=100).call("C", 4, 60, length_m=100).replan()
    model = day.wait_until(1.5).close("boat", 4, 6).close("P2", 7, 9).model()
    assert any(crew.duty for crew in model.crews)
    return model


def some_jobs(model, random, count):
    kinds = list(model.tasks.values())
    return sorted(random.choice(kinds)._replace(start=random.randrange(50)) for _ in range(count))


@pytest.mark.parametrize("seed", range(6))
def test_labelling_finds_each_crews_best_duty_and_can_list_them_all(model, seed):
    random, station, classes = Random(seed), model.station, list(model.classes)
    jobs = list(dict.fromkeys(some_jobs(model, random, 11)))
    prices = {job: random.uniform(-10, 40) for job in jobs}
    team_prices = np.random.default_rng(seed).exponential(0.2, (len(station.teams), model.steps))
    every = {}
    for chosen in (some for size in range(1, 6) for some in combinations(jobs, size)):
        if len({(job.call, job.part) for job in chosen}) < len(chosen):
            continue
        for number, crew in enumerate(model.crews):
            for duty in station.duties(number, chosen) if station.crew_at(number, chosen[0].start) == number else ():
                first, until = station.taken(crew, duty.start, duty.end, model.steps)
                time_price = team_prices[crew.post.team, :until].sum() - team_prices[crew.post.team, :first].sum()
                gain = sum(map(prices.get, chosen)) - duty.extra - time_price
                every[number, chosen, duty.start, duty.end] = gain
    columns = ((job.start, classes.index(job.job_class), 4 * job.call + job.part, prices[job]) for job in jobs)
    tasks = Tasks(*map(np.array, zip(*columns, strict=True)))
    labelling, budget = Labelling(station, model.crews, classes, model.steps), Budget(Stop(), float)
    wanted = np.zeros(len(model.crews))
    best = [max([0, *(gain for key, gain in every.items() if key[0] == crew)]) for crew in range(len(wanted))]
    assert labelling.run(tasks, team_prices, wanted, 10**6, budget).most_gain == pytest.approx(best)
    cut_short = labelling.run(tasks, team_prices, wanted, 3, budget)
    assert not cut_short.complete
    assert (cut_short.most_gain >= np.array(best) - 1e-9).all()
    found = labelling.run(tasks, team_prices, wanted, 10**6, budget, every=True).found
    paths = [tuple(jobs[task] for task in path if task >= 0) for path in found.path]
    listed = dict(zip(zip(found.crew, paths, found.start, found.end, strict=True), found.gain, strict=True))
    assert listed == pytest.approx({key: gain for key, gain in every.items() if gain > 0})


@pytest.mark.parametrize("seed", range(4))
def test_a_rotas_prices_are_what_adding_the_job_costs(model, seed):
    chances = Chances(model.station, len(model.crews), model.steps, Budget(Stop(), float))
    rota = Rota(chances)
    for job in some_jobs(model, Random(seed), 5):
        rota.add(job)
    job_class = Random(seed).choice(list(model.classes))
    added = []
    for start in range(60):
        more = Rota(chances, rota.duties)
        added.append(more.cost - rota.cost if more.add(Job(start, job_class, 9, 0)) else np.inf)
    assert rota.prices([job_class], 1, 0)[0, :60] == pytest.approx(added)


def test_a_call_out_goes_out_by_boat_and_by_air_when_the_boat_is_suspended():
    day = Day(pilotage=people()).call("A", 3, 600)
    assert day.replan().cost.pilots == 106
    assert rides(day) == [("boat", "sea", 2.17), ("boat", "harbour", 15)]
    day.close("boat", 0, 6).replan()
    assert rides(day) == [("air", "sea", 2.83), ("boat", "harbour", 15)]
    day.close("air", 0, 4).replan()
    assert day.route("A")[0][1] == 4.17


def test_one_call_out_takes_a_vessel_out_and_the_next_one_in():
    day = Day(pilotage=people()).call("A", 1, 600).call("B", 13.5, 600)
    assert day.replan().solve.status == "optimal"
    assert len(day.plan.duties) == 3
    assert day.plan.cost.pilots == 3 * 50 + 2 * 3


def test_a_pilot_who_has_set_out_comes_back_when_the_call_is_cancelled():
    day = Day(pilotage=people(pilots=PILOTS, min_rest_hours=8)).call("A", 3, 600)
    day.replan()
    day.wait_until(2.5).send("call.cancelled", call="A").replan()
    assert rides(day) == [("boat", "sea", 2.17), ("boat", "harbour", 3)]
    assert day.wait_until(11).replan().duties
    assert not day.wait_until(12).replan().duties


def test_a_long_vessel_waits_until_its_only_pilot_has_rested():
    day = Day(pilotage=people(pilots=PILOTS[1:], min_rest_hours=10)).call("A", 1, 360, length_m=200)
    assert day.replan().solve.status == "optimal"
    assert pilots_of(day) == {"A": ["P2", "P2"]}
    assert day.route("A") == [("East", 1), ("sea", 12)]


def test_a_pilot_does_not_join_a_shift_that_began_during_the_rest():
    shifts = [SHIFT | {"start": "04:00", "cost": 1}]
    day = Day(pilotage=people(pilots=PILOTS[:1], shifts=shifts, min_rest_hours=2)).call("A", 1, 10)
    day.replan()
    assert not day.wait_until(6.5).replan().calls
    day.wait_until(7).call("B", 8, 3000).replan()
    assert [duty.shift for duty in day.plan.duties if hours_of(duty.start) < 12] == ["out", "out"]


def test_a_call_says_when_no_pilot_is_licensed_for_it():
    day = Day(pilotage=people(pilots=PILOTS[2:])).call("A", 1, length_m=200)
    assert "no pilot is licensed for length 200 m" in day.replan().unserved[0].reason


def test_a_call_says_when_no_call_out_is_long_enough_for_it():
    day = Day(pilotage=people(call_outs=[CALL_OUT | {"max_minutes": 60}])).call("A", 1)
    assert day.replan().unserved[0].reason.startswith("no duty can take it")


def test_pilots_whose_licences_cover_the_same_vessels_are_one_team():
    pilots = [{"id": f"P{n}", "max_length_m": 100 + 10 * n} for n in range(9)]
    teams = Day(pilotage=people(pilots=pilots)).call("A", 1, length_m=135).model().station.teams
    assert [len(team.rested_at) for team in teams] == [4, 5]


def test_names_stay_put_and_an_absence_changes_only_its_own():
    day = Day(pilotage=people(pilots=[{"id": f"P{n}"} for n in range(5)], min_rest_hours=6))
    day.call("A", 2, 900).call("B", 9, 900).replan()
    before, first = pilots_of(day), day.plan
    assert not differs(first, day.wait_until(0.5).replan(memory=None))
    day.close(before["B"][0], 7, 11).replan()
    after = pilots_of(day)
    assert after["B"][0] != before["B"][0]
    assert (after["A"], after["B"][1]) == (before["A"], before["B"][1])


def test_duty_columns_survive_being_stored_and_the_fallback_keeps_the_duties():
    day = Day(pilotage=people(pilots=PILOTS, shifts=[SHIFT], min_rest_hours=4))
    day.call("A", 1, 90, length_m=200).call("B", 3, 200).call("C", 4, 300).replan()
    day.memory, before = Memory.from_bytes(day.memory.to_bytes()), day.plan
    assert day.memory.duties
    fallback = fallback_plan(day.port, day.wait_until(1.5).snapshot, before)
    assert faults(day.port, day.snapshot, fallback, before) == []
    assert fallback.duties == before.duties
    assert day.replan().solve.reused.columns > len(day.plan.calls)
