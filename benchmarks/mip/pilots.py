"""The pilots of each day's shift as a flow through side, step and whether the rest has been taken.

A pilot who can rest does so as early as the window allows after a movement, or before the first: no later rest
leaves more room for the next movement.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Literal

from benchmarks.mip.linear import Program, Terms, each
from benchmarks.mip.routes import Move
from planner.fields import SEA
from planner.plan import Duty
from planner.port import Pilotage
from planner.validator.conditions import Watch
from planner.validator.tours import watch_of
from planner.validator.trial import Trial

Job = tuple[bool, bool, int, int]  # starts at sea, ends at sea, start, end
Node = tuple[Literal["ready", "finished"], bool, int, bool]  # state, at sea, step, rested


@dataclass(frozen=True, slots=True)
class _Arc:
    variable: int
    head: Node | None  # None: off duty
    job: Job | None = None
    rest: int | None = None


def _job(move: Move) -> Job:
    return move.origin == SEA, move.target == SEA, move.start, move.end


class _Crew:
    def __init__(self, program: Program, trial: Trial, pilotage: Pilotage, watch: Watch, jobs: list[Job]) -> None:
        self.watch, self._program, self._now = watch, program, trial.now
        self._same_side, self._cross = map(trial.grid.steps, (pilotage.same_side_minutes, pilotage.cross_minutes))
        self._most = len(trial.snapshot.calls) * 4 if watch.pilots is None else watch.pilots
        self.leaving: dict[Node, list[_Arc]] = defaultdict(list)
        self.sources: list[tuple[Duty | None, _Arc]] = []
        self._steps = {at_sea: sorted({job[2] for job in jobs if job[0] == at_sea}) for at_sea in (True, False)}
        for job in jobs:
            for rested in (False, True):
                if job[2] >= watch.first_rest + watch.rest_steps if rested else job[3] <= watch.last_rest:
                    finished: Node = "finished", job[1], job[3], rested
                    self.leaving["ready", job[0], job[2], rested].append(self._arc(finished, job=job))
                    if finished not in self.leaving:
                        self.leaving[finished] = list(self._onward(job[1], job[3], rested, 0))
        for at_sea, steps in self._steps.items():
            for step in steps:
                for rested in (False, True):
                    if head := self._ready(at_sea, step + 1, rested):
                        self.leaving["ready", at_sea, step, rested].append(self._arc(head))
        self._start(trial)
        self._conserve()

    def _arc(self, head: Node | None, cost: float = 0, *, job: Job | None = None, rest: int | None = None) -> _Arc:
        return _Arc(self._program.variable(cost, most=self._most), head, job, rest)

    def _ready(self, at_sea: bool, step: int, rested: bool) -> Node | None:
        first = next((s for s in self._steps[at_sea] if s >= step), None)
        return None if first is None else ("ready", at_sea, first, rested)

    def _onward(self, at_sea: bool | None, end: int, rested: bool, free: int, cost: float = 0) -> Iterator[_Arc]:
        """The ways on from a movement's end, or from no movement at all, for a pilot who is busy until `free`."""
        rest = None if rested else max(end, free, self.watch.first_rest)
        for side in (True, False):
            ready = max(free, end + (0 if at_sea is None else self._same_side if side == at_sea else self._cross))
            if head := self._ready(side, ready, rested):
                yield self._arc(head, cost)
            if rest is None or rest > self.watch.last_rest:
                continue
            if head := self._ready(side, max(ready, rest + self.watch.rest_steps), True):
                yield self._arc(head, cost, rest=rest)
        if at_sea is not None:
            yield self._arc(None, rest=rest)

    def _start(self, trial: Trial) -> None:
        program, watch = self._program, self.watch
        fresh = list(self._onward(None, 0, False, 0, watch.shift.cost))
        self.sources += [(None, arc) for arc in fresh]
        under_way = [duty for duty in duties_under_way(trial) if watch_of(trial, duty) == watch]
        working: list[int] = []
        for duty in under_way:
            last = max((leg for leg in trial.legs() if leg.done and leg.movement.duty == duty.id), key=lambda x: x.end)
            rest = trial.grid.up(duty.rest or duty.start)
            rested = rest < self._now
            free = max(self._now, rest + watch.rest_steps if rested else 0)
            arcs = list(self._onward(last.movement.target == SEA, last.end, rested, free))
            program.at_most(each(arc.variable for arc in arcs), 1)
            self.sources += [(duty, arc) for arc in arcs if arc.head]
            working += [arc.variable for arc in arcs if arc.head]
        # The head count as a variable of its own: branching on it closes much of the gap.
        count = program.variable(most=self._most if watch.pilots is None else max(watch.pilots - len(under_way), 0))
        program.equal([*each(arc.variable for arc in fresh), (count, -1)], 0)
        program.at_most(each(working), self._most)
        program.branch_first.append(count)
        self.on_duty = [count, *working]

    def _conserve(self) -> None:
        balance: dict[Node, Terms] = defaultdict(list)
        for tail, arcs in self.leaving.items():
            balance[tail] += each((arc.variable for arc in arcs), -1)
        for arc in [arc for arcs in self.leaving.values() for arc in arcs] + [arc for _, arc in self.sources]:
            if arc.head:
                balance[arc.head].append((arc.variable, 1))
        for terms in balance.values():
            self._program.equal(terms, 0)

    def duties(self, values: list[int]) -> Iterator[tuple[Duty | None, int | None, list[Job]]]:
        """Take the flow apart into pilots: the duty that each carries on, its rest if still to come, and its jobs."""
        for duty, first in self.sources:
            while values[first.variable] > 0:
                path = [first]
                values[first.variable] -= 1
                while head := path[-1].head:
                    path.append(next(arc for arc in self.leaving[head] if values[arc.variable] > 0))
                    values[path[-1].variable] -= 1
                rest = next((arc.rest for arc in path if arc.rest is not None), None)
                yield duty, rest, [arc.job for arc in path if arc.job]


def duties_under_way(trial: Trial) -> list[Duty]:
    begun = {leg.movement.duty for leg in trial.legs() if leg.done}
    return [duty for duty in trial.plan.duties if duty.id in begun]


class Pilots:
    def __init__(self, program: Program, trial: Trial, pilotage: Pilotage, moves: Sequence[Move]) -> None:
        self._trial = trial
        prices = {shift.id: shift.cost for shift in pilotage.shifts}
        program.constant += sum(prices[duty.shift] for duty in duties_under_way(trial))
        cover: dict[Job, Terms] = defaultdict(list)
        for move in moves:
            cover[_job(move)].append((move.variable, 1))
        days = {trial.grid.moment(step).astimezone(trial.port.zone).date() for step in {job[2] for job in cover}}
        days |= {day - timedelta(back) for day in days for back in (1, 2)}
        self._crews = []
        for watch in (trial.conditions.watch(shift, day) for day in sorted(days) for shift in pilotage.shifts):
            if jobs := [job for job in cover if watch.opens <= job[2] < watch.closes]:
                self._crews.append(_Crew(program, trial, pilotage, watch, jobs))
        for arc in (arc for crew in self._crews for arcs in crew.leaving.values() for arc in arcs):
            if arc.job:
                cover[arc.job].append((arc.variable, -1))
        for terms in cover.values():
            program.equal(terms, 0)
        self._whole_pilots(program, moves)

    def _whole_pilots(self, program: Program, moves: Sequence[Move]) -> None:
        """A movement takes a whole pilot, however thinly the relaxation spreads it over a shift's steps."""
        on_duty = {
            step: frozenset(crew for crew in self._crews if crew.watch.opens <= step < crew.watch.closes)
            for step in sorted({move.start for move in moves})
        }
        choices: dict[tuple[str, str], list[Move]] = defaultdict(list)
        for move in moves:
            choices[move.call.id, move.leaves].append(move)
        for crews in dict.fromkeys(on_duty.values()):
            steps = {step for step, available in on_duty.items() if available <= crews}
            pilots = each((variable for crew in self._crews if crew in crews for variable in crew.on_duty), -1)
            for choice in choices.values():
                if within := [move.variable for move in choice if move.start in steps]:
                    program.at_most([*each(within), *pilots], 0)

    def roster(self, values: Sequence[int], chosen: Sequence[Move]) -> tuple[list[Duty], dict[int, str]]:
        """The duties, and the duty of each chosen move by its variable."""
        grid, left = self._trial.grid, list(values)
        waiting: dict[Job, list[Move]] = defaultdict(list)
        for move in chosen:
            waiting[_job(move)].append(move)
        duties = {duty.id: duty for duty in duties_under_way(self._trial)}
        staffed: dict[int, str] = {}
        for crew in self._crews:
            for duty, rest, jobs in crew.duties(left):
                name = duty.id if duty else f"M{self._trial.plan.revision}-{len(duties) + 1}"
                if rest is not None:
                    start = duty.start if duty else crew.watch.start
                    duties[name] = Duty(id=name, shift=crew.watch.shift.id, start=start, rest=grid.moment(rest))
                staffed |= {waiting[job].pop().variable: name for job in jobs}
        return list(duties.values()), staffed
