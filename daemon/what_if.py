"""Trial events solved beside the live plan, in a process that gives way to the live solver."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import replace

from connectors.errors import RunError
from daemon.attempt import Job, Outcome
from daemon.desk import Desk
from daemon.solver_process import SolverProcess
from planner.events import Event
from planner.explain.compare import Comparison, compare
from planner.plan import Plan, Trigger
from planner.port import Port
from planner.snapshot import Snapshot
from planner.stop import ROLLING, Stop

_QUEUE_SECONDS = 30
_MAX_WAITING = 4
# Below the live solvers, but not so low that other work on the machine starves it.
_NICENESS, _NICENESS_WITH_MANY_PORTS = 5, 15


def weigh(solve: Callable[[Job], Outcome], baseline: Job, trial: Snapshot) -> Comparison:
    """The live plan is older than the trial, so the fair comparison is with a fresh plan for the same moment."""

    def plan_for(job: Job) -> Plan:
        outcome = solve(job)
        if outcome.plan is None:
            raise RunError(f"The what-if found no plan: {'; '.join(outcome.problems)}. Try again")
        return outcome.plan

    trigger = Trigger(reason="what-if")
    baseline = replace(baseline, snapshot=replace(baseline.snapshot, at=trial.at), trigger=trigger)
    without = plan_for(baseline)
    same = trial == baseline.snapshot
    return compare(baseline.port, without, without if same else plan_for(replace(baseline, snapshot=trial)))


class WhatIf:
    """One trial at a time. The process starts with the first."""

    def __init__(self, desk: Desk, stop: Stop = ROLLING) -> None:
        self._desk = desk
        self._stop = stop
        self._solver = SolverProcess(niceness=_NICENESS_WITH_MANY_PORTS if len(desk.ports) > 2 else _NICENESS)
        self._turn = threading.Lock()
        # Each waiting request holds one of the threads that also take events in.
        self._places = threading.Semaphore(_MAX_WAITING)

    def run(self, port: Port, events: Sequence[Event]) -> tuple[Comparison, Snapshot]:
        """The comparison, and the facts with the trial events on top."""
        busy = RunError("Other what-ifs are being solved. Try again in a moment")
        if not self._places.acquire(blocking=False):
            raise busy
        try:
            if not self._turn.acquire(timeout=_QUEUE_SECONDS):
                raise busy
            try:
                previous = self._desk.plan(port.id)
                baseline, trial = self._snapshots(port, events)
                return weigh(self._solver.solve, Job(port, baseline, previous, stop=self._stop), trial), trial
            finally:
                self._turn.release()
        finally:
            self._places.release()

    def close(self) -> None:
        self._solver.close()

    def _snapshots(self, port: Port, events: Sequence[Event]) -> tuple[Snapshot, Snapshot]:
        """A live event that fell between the two readings would be priced as part of the trial, so look again."""
        looks_left = 5
        while True:
            before, trial, after = (self._desk.snapshot(port.id, extra) for extra in ((), events, ()))
            if before is None or trial is None or after is None:
                raise not_here(port)
            looks_left -= 1
            if replace(before, at=after.at) == after or not looks_left:
                return before, trial


def not_here(port: Port) -> RunError:
    return RunError(f"This daemon is not planning port {port.id} now. Ask the one that is, or try again")
