"""The solver's process: kept for its memory, replaced when it dies or hangs."""

from contextlib import closing
from dataclasses import replace

import psutil

from daemon.attempt import Job
from daemon.solver_process import SolverProcess
from planner.facts import fold
from tests.service.scenes import PORT, START, call, hours

JOB = Job(PORT, fold(PORT, [call("A", hours(2)), call("B", hours(2))], START), None)


def test_a_process_that_died_idle_is_replaced_with_its_memory():
    with closing(SolverProcess()) as solver:
        solver.memory = b"damaged"
        first = solver.solve(JOB).plan
        assert (first.solve.status, first.solve.reused.columns) == ("optimal", 0)
        process, _ = solver.start()
        process.kill()
        process.join()
        outcome = solver.solve(replace(JOB, previous=first))
        assert (outcome.plan.solve.status, outcome.differs, outcome.problems) == ("optimal", False, ())
        assert outcome.plan.solve.reused.columns > 0


def test_a_hung_process_is_ended_and_a_fallback_goes_out():
    with closing(SolverProcess(timeout_seconds=0.5)) as solver:
        process, _ = solver.start()
        psutil.Process(process.pid).suspend()
        outcome = solver.solve(JOB)
        assert not process.is_alive()
    assert (outcome.plan.solve.status, len(outcome.plan.calls)) == ("fallback", 2)
    assert outcome.problems == ("the solver gave no answer in 0.5 s",)
