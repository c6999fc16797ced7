"""All the ways to work one duty, as a flow from its start, through movements and rides, to its end.

A pilot rests, and rides each transfer, as early as possible: nothing later leaves more room for the next movement.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from benchmarks.mip.linear import Program, Terms
from planner.port import Pilotage, Transfer
from planner.validator.conditions import Watch
from planner.validator.trial import Trial


class Job(NamedTuple):
    from_sea: bool
    to_sea: bool
    start: int
    end: int
    licensed: frozenset[str]


class Crossing(NamedTuple):
    by: Transfer | None  # None in a port without transfers
    to_sea: bool
    start: int
    end: int

    @property
    def cost(self) -> float:
        return self.by.cost if self.by else 0


Node = tuple[Literal["ready", "finished"], bool, int, bool]  # state, at sea, step, rested


@dataclass(frozen=True, slots=True)
class Arc:
    variable: int
    head: Node | None  # None: the duty ends, at `end`
    job: Job | None = None
    crossing: Crossing | None = None
    rest: int | None = None
    end: int = 0


def crossings(trial: Trial, pilotage: Pilotage, to_sea: bool, free: int) -> Iterator[Crossing]:
    """The first crossing of each kind for a pilot who is free from that step."""
    if not pilotage.transfers:
        yield Crossing(None, to_sea, free, free + trial.grid.steps(pilotage.cross_minutes))
    for transfer in pilotage.transfers:
        start, steps = max(free, trial.now), trial.grid.steps(transfer.minutes)
        while trial.conditions.closure(transfer.id, start, start + steps):
            start += 1
        yield Crossing(transfer, to_sea, start, start + steps)


class Circuit:
    """A shift's duty if there is a `watch`, else a call-out. `most` pilots may work it, each in their own way."""

    def __init__(
        self,
        program: Program,
        trial: Trial,
        pilotage: Pilotage,
        jobs: Sequence[Job],
        *,
        watch: Watch | None,
        may_end: Callable[[int], bool],
        most: int,
    ) -> None:
        self._program, self._trial, self._pilotage = program, trial, pilotage
        self._watch, self._may_end, self._most = watch, may_end, most
        self._jobs: dict[tuple[bool, int], list[Job]] = defaultdict(list)
        for job in jobs:
            self._jobs[job.from_sea, job.start].append(job)
        self._steps = {side: sorted(step for at_sea, step in self._jobs if at_sea == side) for side in (True, False)}
        self.sources: list[Arc] = []
        self.leaving: dict[Node, list[Arc]] = {}

    @property
    def arcs(self) -> list[Arc]:
        return [arc for arcs in self.leaving.values() for arc in arcs]

    def start(self, at_sea: bool, ready: int, rest_from: int | None, cost: float, crossing: Crossing | None) -> None:
        """One way in: ready for a movement on that side. `rest_from` is None if no rest is owed."""
        self.sources += self._to_ready(at_sea, ready, rest_from, cost, crossing)

    def conserve(self) -> None:
        balance: dict[Node, Terms] = {tail: [(arc.variable, -1) for arc in arcs] for tail, arcs in self.leaving.items()}
        for arc in self.arcs + self.sources:
            if arc.head:
                balance[arc.head].append((arc.variable, 1))
        for terms in filter(None, balance.values()):
            self._program.equal(terms, 0)

    def paths(self, values: list[int]) -> Iterator[list[Arc]]:
        """Take the flow apart into pilots, using it up."""
        for first in self.sources:
            while values[first.variable] > 0:
                path = [first]
                values[first.variable] -= 1
                while head := path[-1].head:
                    path.append(next(arc for arc in self.leaving[head] if values[arc.variable] > 0))
                    values[path[-1].variable] -= 1
                yield path

    def _variable(self, cost: float = 0) -> int:
        return self._program.variable(cost, most=self._most)

    def _to_ready(
        self, at_sea: bool, ready: int, rest_from: int | None, cost: float, crossing: Crossing | None
    ) -> Iterator[Arc]:
        cost += crossing.cost if crossing else 0
        if head := self._ready(at_sea, ready, rest_from is None):
            yield Arc(self._variable(cost), head, crossing=crossing)
        if (watch := self._watch) and rest_from is not None and rest_from <= watch.last_rest:
            rest = max(rest_from, watch.first_rest)
            if head := self._ready(at_sea, max(ready, rest + watch.rest_steps), True):
                yield Arc(self._variable(cost), head, crossing=crossing, rest=rest)

    def _ready(self, at_sea: bool, step: int, rested: bool) -> Node | None:
        """The first node from that step on, if the duty can be finished from there."""
        steps = self._steps[at_sea][bisect_left(self._steps[at_sea], step) :]
        if not steps:
            return None
        node: Node = "ready", at_sea, steps[0], rested
        if node not in self.leaving:
            later = self._ready(at_sea, steps[0] + 1, rested)
            arcs = [Arc(self._variable(), later)] if later else []
            for job in self._jobs[at_sea, steps[0]]:
                if head := self._finished(job, rested):
                    arcs.append(Arc(self._variable(), head, job=job))
            self.leaving[node] = arcs
        return node if self.leaving[node] else None

    def _finished(self, job: Job, rested: bool) -> Node | None:
        if self._watch and not rested and job.end > self._watch.last_rest:
            return None
        node: Node = "finished", job.to_sea, job.end, rested
        if node not in self.leaving:
            same_side = self._trial.grid.steps(self._pilotage.same_side_minutes)
            rest_from = None if rested else job.end
            arcs = list(self._to_ready(job.to_sea, job.end + same_side, rest_from, 0, None))
            for crossing in crossings(self._trial, self._pilotage, not job.to_sea, job.end):
                arcs += self._to_ready(crossing.to_sea, crossing.end, rest_from, 0, crossing)
            self.leaving[node] = arcs + list(self._ends(job, rested))
        return node if self.leaving[node] else None

    def _ends(self, job: Job, rested: bool) -> Iterator[Arc]:
        if watch := self._watch:
            if self._may_end(end := max(job.end, watch.closes)):
                yield Arc(self._variable(), None, rest=None if rested else max(job.end, watch.first_rest), end=end)
        elif job.to_sea:
            for home in crossings(self._trial, self._pilotage, False, job.end):
                if self._may_end(home.end):
                    yield Arc(self._variable(home.cost), None, crossing=home, end=home.end)
        elif self._may_end(job.end):
            yield Arc(self._variable(), None, end=job.end)
