"""A few seeds of the simulation. `python -m benchmarks.simulation` runs 1,000."""

from dataclasses import replace

import pytest

from benchmarks.simulation.checks import faults, simulate
from benchmarks.simulation.world import World


@pytest.mark.parametrize("seed", range(6))
def test_a_day_of_faults_ends_as_a_calm_one_does(seed):
    run, found = simulate(seed)
    assert found == []
    assert run.solver_problems == []
    assert run.crashes.total() > 5
    assert len(run.plans) > 3


def test_a_seed_repeats_and_the_checks_notice_what_is_lost():
    (run, _), (again, _) = simulate(6), simulate(6)
    assert [(plan.at, plan.calls) for plan in run.plans] == [(plan.at, plan.calls) for plan in again.plans]

    forgetful = run.facts.copy()
    forgetful.closures.clear()
    damaged = replace(run, plans=run.plans[1:], recorded=run.recorded[:-1], facts=forgetful)
    found = " ".join(faults(World(6), damaged, run))
    assert all(words in found for words in ("the revisions are", "each event once", "facts differ"))
