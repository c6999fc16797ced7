"""The daemon's own watch, engine, solver and SQLite bus, driven step by step through a world's day."""

import sqlite3
from collections import Counter
from concurrent.futures import Future
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path
from random import Random
from typing import Any

from benchmarks.simulation.world import World
from connectors.bus.sqlite import SqliteBus
from connectors.wire import decode_event
from daemon.attempt import Job, Outcome, Solver, fall_back
from daemon.metrics import Metrics
from daemon.settings import Settings
from daemon.watch import Watch
from planner.events import Event
from planner.facts import Facts
from planner.memory import Memory
from planner.plan import Plan
from planner.stop import Stop

_STEP = timedelta(minutes=10)
_SETTINGS = Settings(quiet_seconds=600, longest_delay_seconds=1800, checkpoint_seconds=900, stop=Stop(work=0.2))
_STATEMENTS = 10  # more than a checkpoint has


class Crash(BaseException):
    """The process dies here."""


@dataclass
class Result:
    sent: list[Event]  # each once
    recorded: list[Event]
    plans: list[Plan]
    facts: Facts
    crashes: Counter[str]  # by the statement that they came before
    solver_problems: list[str]


@dataclass
class _SlowSolver:
    """Answers when it is told to, so that events and crashes fall within a solve."""

    problems: list[str]
    memory: bytes | None = None
    running: list[tuple[Job, Future[Outcome]]] = field(default_factory=list)

    def begin(self, job: Job) -> Future[Outcome]:
        self.running.append((job, Future()))
        return self.running[-1][1]

    def finish(self, *, dies: bool) -> None:
        job, future = self.running.pop()
        solver = Solver(Memory.from_bytes(self.memory or b""))
        outcome = fall_back(job) if dies else solver.solve(job)
        self.problems += outcome.problems
        self.memory = None if solver.memory is None else solver.memory.to_bytes()
        future.set_result(outcome)


class Run:
    def __init__(self, world: World, seed: int, folder: Path) -> None:
        self._world, self._folder = world, folder
        self._random = Random(f"faults {seed}")
        self._now, self._clock_error = world.start, timedelta()
        self._fuse: int | None = None
        self._crashes: Counter[str] = Counter()
        self._problems: list[str] = []
        self._metrics = Metrics()
        self._mail: list[tuple[datetime, Event]] = []
        self._sent: list[Event] = []
        self._start()

    def disturbed(self) -> Result:
        """Events come early, late, twice and out of order; the daemon and its solver die; the clock steps back."""
        random = self._random
        for event in self._world.script:
            self._post(event, early=True)
        while self._now < self._world.end:
            for event in self._world.reports(self._watch.published, self._now):
                self._post(event, early=False)
            if random.random() < 0.03:
                self._clock_error = timedelta(minutes=random.choice([0, 5, 60]))
            if self._fuse is None and random.random() < 0.2:
                self._fuse = random.randrange(2 * _STATEMENTS)
            try:
                self._step(solves=random.random() < 0.6, solver_dies=random.random() < 0.1)
                if random.random() < 0.02:
                    self._crashes["between steps"] += 1
                    raise Crash
            except Crash:
                self._restart(damages_memory=random.random() < 0.3)
        self._fuse, self._clock_error = None, timedelta()
        return self._settle()

    def undisturbed(self, events: list[Event]) -> Result:
        """Every event once and in order, after the day has ended."""
        self._now = self._world.end
        self._sent = sorted(events, key=lambda event: event.time)
        self._mail = [(event.time, event) for event in self._sent]
        return self._settle()

    def _post(self, event: Event, *, early: bool) -> None:
        self._sent.append(event)
        for _ in range(self._random.choice([1, 1, 2, 3])):
            minutes = self._random.choice([0, 0, 0, 10, 40, 180, -60 * early])
            self._mail.append((event.time + timedelta(minutes=minutes), event))

    def _step(self, *, solves: bool = True, solver_dies: bool = False) -> None:
        self._now += _STEP
        if due := [event for at, event in self._mail if at <= self._now]:
            # A sender that gets no acknowledgement sends again.
            self._bus.submit(self._world.port.id, due, self._now)
            self._mail = [(at, event) for at, event in self._mail if at > self._now]
        if solves and self._solver.running:
            self._solver.finish(dies=solver_dies)
        self._watch.tick()
        self._watch.step(patient=False)

    def _settle(self) -> Result:
        for _ in range(100):
            self._step()
            state = self._watch.engine.state
            if not (self._mail or state.held or state.owed or state.answering is not None):
                break
        self._watch.checkpoint()
        self._restart(damages_memory=False)  # what counts is what was stored
        port_id = self._world.port.id
        recorded = [decode_event(line) for line in self._bus.recorded(port_id)]
        plans, facts = self._bus.plans(port_id, 1000), self._watch.engine.state.facts
        self._bus.close()
        return Result(self._sent, recorded, plans, facts, self._crashes, self._problems)

    def _restart(self, *, damages_memory: bool) -> None:
        self._fuse = None
        if damages_memory:
            with self._bus.transaction() as db:
                db.execute("UPDATE state SET value = substr(value, 1, 40) WHERE part = 'memory'")
        self._bus.close()
        self._start()

    def _start(self) -> None:
        burn = self._burn

        class Fused(sqlite3.Connection):
            def execute(self, statement: str, *values: Any) -> sqlite3.Cursor:
                burn(statement)
                cursor = super().execute(statement.replace("synchronous = FULL", "synchronous = OFF"), *values)
                if statement == "COMMIT":
                    burn("the acknowledgement")
                return cursor

            def executemany(self, statement: str, *values: Any) -> sqlite3.Cursor:
                burn(statement)
                return super().executemany(statement, *values)

        self._bus = SqliteBus(self._folder, factory=Fused)
        self._solver = _SlowSolver(self._problems)
        self._watch = Watch(
            self._world.port,
            self._bus.open(self._world.port.id),
            self._solver,
            settings=_SETTINGS,
            clock=lambda: self._now - self._clock_error,
            timer=lambda: self._now.timestamp(),
            metrics=self._metrics,
        )

    def _burn(self, statement: str) -> None:
        if self._fuse == 0:
            self._crashes[" ".join(statement.split()[:3])] += 1
            raise Crash
        if self._fuse is not None:
            self._fuse -= 1
