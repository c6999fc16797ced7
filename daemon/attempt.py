"""From facts to a checked plan: the solver, then the fallback rule. Nothing leaves here that the validator faults."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from planner.plan import Plan, Trigger
from planner.port import Port
from planner.snapshot import Snapshot
from planner.stop import ROLLING, Stop

if TYPE_CHECKING:
    from planner.memory import Memory

_MAX_FAULTS_SHOWN = 3


@dataclass(frozen=True)
class Job:
    port: Port
    snapshot: Snapshot
    previous: Plan | None
    trigger: Trigger = field(default_factory=Trigger)
    stop: Stop = ROLLING
    cold: bool = False


@dataclass(frozen=True)
class Outcome:
    plan: Plan | None  # None if not even the fallback passed the validator
    differs: bool = True  # from the previous revision, enough to publish
    problems: tuple[str, ...] = ()  # what went wrong on the way


class Solver:
    """Solves in the calling process, each time from the memory of the last solve."""

    def __init__(self, memory: "Memory | None" = None) -> None:
        self.memory = memory

    def solve(self, job: Job) -> Outcome:
        began = time.monotonic()
        warm = self.memory is not None and not job.cold
        outcome = _checked(job, "the solver", self._replan)
        if outcome.plan is None and warm:
            # The memory is only a cache, and may be what is wrong.
            self.memory = None
            if job.stop.seconds is not None:
                job = replace(job, stop=replace(job.stop, seconds=max(0, job.stop.seconds - time.monotonic() + began)))
            again = _checked(job, "the solver, started cold,", self._replan)
            outcome = replace(again, problems=outcome.problems + again.problems)
        if outcome.plan is None:
            self.memory = None
            return fall_back(job, *outcome.problems)
        return outcome

    def _replan(self, job: Job) -> Plan:
        began = time.monotonic()
        from planner.memory import Memory
        from planner.planning import replan

        stop = job.stop
        if stop.seconds is not None:  # loading the solver counts against the limit
            stop = replace(stop, seconds=max(stop.seconds / 2, stop.seconds - time.monotonic() + began))
        memory = None if job.cold else self.memory or Memory()  # an empty one still starts from the last plan
        result = replan(
            job.port, job.snapshot, job.previous, stop=stop, clock=time.monotonic, memory=memory, trigger=job.trigger
        )
        self.memory = None if job.cold else result.memory
        return result.plan


def fall_back(job: Job, *problems: str) -> Outcome:
    outcome = _checked(job, "the fallback rule", _fallback)
    return replace(outcome, problems=problems + outcome.problems)


def _fallback(job: Job) -> Plan:
    from planner.planning import fallback_plan

    return fallback_plan(job.port, job.snapshot, job.previous, job.trigger)


def _checked(job: Job, maker: str, make: Callable[[Job], Plan]) -> Outcome:
    try:
        plan = make(job)

        from planner.planning import differs
        from planner.validator import faults

        if found := faults(job.port, job.snapshot, plan, job.previous):
            return Outcome(None, problems=(f"{maker} broke a rule: {' '.join(found[:_MAX_FAULTS_SHOWN])}",))
        return Outcome(plan, job.previous is None or differs(job.previous, plan))
    except Exception as error:
        return Outcome(None, problems=(f"{maker} failed: {_described(error)}",))


def _described(error: Exception) -> str:
    trace = error.__traceback__
    while trace is not None and trace.tb_next is not None:
        trace = trace.tb_next
    where = f" in {trace.tb_frame.f_globals.get('__name__')}, line {trace.tb_lineno}" if trace else ""
    return f"{error!r}{where}"
