"""Pilots in a port with names, call-outs or transfers: a circuit for each duty that each pilot could work.

A call-out has a circuit for each step at which it could start, so this is for small ports only.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta

from benchmarks.mip.circuits import Arc, Circuit, Crossing, Job, crossings
from benchmarks.mip.linear import Program, Terms, each
from benchmarks.mip.routes import Move
from planner.fields import SEA
from planner.plan import Duty, Ride
from planner.port import CallOut, Pilot, Pilotage
from planner.validator.call_outs import is_over, way_home
from planner.validator.conditions import Watch
from planner.validator.names import unlicensed
from planner.validator.tours import Tour, published_tours, tours_of
from planner.validator.trial import Trial


@dataclass(frozen=True)
class _Opening:
    """A duty that could be worked: afresh, or further if it is the `tour` under way."""

    kind: Watch | CallOut
    start: int
    pilot: Pilot | None
    circuit: Circuit
    tour: Tour | None


@dataclass(frozen=True)
class _Idle:
    """A duty under way, as it is if it gets no more work."""

    duty: Duty
    start: int
    end: int
    variable: int


class People:
    def __init__(self, program: Program, trial: Trial, pilotage: Pilotage, moves: Sequence[Move]) -> None:
        self._program, self._trial, self._pilotage = program, trial, pilotage
        cover: dict[Job, Terms] = defaultdict(list)
        for move in moves:
            cover[self._job(move)].append((move.variable, 1))
        self._jobs = list(cover)
        self._openings: list[_Opening] = []
        self._under_way = [tour for tour in tours_of(trial) if tour.under_way]
        self._idle = [self._carry_on(tour) for tour in self._under_way]
        everyone: Sequence[Pilot | None] = pilotage.pilots or [None]
        for watch in self._watches():
            for pilot in everyone:
                if circuit := self._open(watch, watch.opens, pilot):
                    for at_sea in (True, False):
                        circuit.start(at_sea, 0, 0, watch.shift.cost, None)
            self._count_heads(watch)
        for call_out in pilotage.call_outs:
            for start, ways in sorted(self._call_out_starts().items()):
                for pilot in everyone:
                    if circuit := self._open(call_out, start, pilot):
                        for way in ways:
                            circuit.start(bool(way), way.end if way else start, None, call_out.cost, way)
        for opening in self._openings:
            opening.circuit.conserve()
            for arc in opening.circuit.arcs:
                if arc.job:
                    cover[arc.job].append((arc.variable, -1))
        for terms in cover.values():
            program.equal(terms, 0)
        for pilot in pilotage.pilots:
            self._rest_between(pilot)

    def _job(self, move: Move) -> Job:
        licensed = frozenset(pilot.id for pilot in self._pilotage.pilots if not unlicensed(pilot, move.call))
        return Job(move.origin == SEA, move.target == SEA, move.start, move.end, licensed)

    def _watches(self) -> list[Watch]:
        trial = self._trial
        days = {trial.grid.moment(job.start).astimezone(trial.port.zone).date() for job in self._jobs}
        days |= {day - timedelta(back) for day in days for back in (1, 2)}
        return [trial.conditions.watch(shift, day) for day in sorted(days) for shift in self._pilotage.shifts]

    def _call_out_starts(self) -> dict[int, list[Crossing | None]]:
        """With a movement in the harbour, or with the last crossing of each kind that is in time for one at sea."""
        trial, starts = self._trial, defaultdict[int, list[Crossing | None]](list)
        steps = range(trial.now, max((job.start for job in self._jobs), default=0) + 1)
        outward = [way for step in steps for way in crossings(trial, self._pilotage, True, step)]
        for at_sea, step in sorted({(job.from_sea, job.start) for job in self._jobs}):
            for way in {way.by: way for way in outward if way.end <= step}.values() if at_sea else (None,):
                starts[way.start if way else step].append(way)
        return {start: list(dict.fromkeys(ways)) for start, ways in starts.items()}

    def _open(self, kind: Watch | CallOut, start: int, pilot: Pilot | None, tour: Tour | None = None) -> Circuit | None:
        trial = self._trial
        if isinstance(kind, Watch):
            watch, name, closes, deadline = kind, kind.shift.id, kind.closes, math.inf
        else:
            deadline = start + trial.grid.whole_steps(kind.max_minutes)
            watch, name, closes = None, kind.id, deadline + 1
        earlier = [it for it in self._under_way if tour and pilot and it.duty.pilot == pilot.id and it.start < start]
        free = max([start, *(self._idle_end(it)[0] for it in earlier)])
        jobs = [job for job in self._jobs if free <= job.start < closes and (not pilot or pilot.id in job.licensed)]
        if not jobs or (pilot and pilot.shifts is not None and name not in pilot.shifts):
            return None

        def may_end(end: int) -> bool:
            return end <= deadline and not (pilot and trial.conditions.closure(pilot.id, max(start, trial.now), end))

        most = 1 if pilot or tour else 4 * len(trial.snapshot.calls)
        circuit = Circuit(self._program, trial, self._pilotage, jobs, watch=watch, may_end=may_end, most=most)
        self._openings.append(_Opening(kind, start, pilot, circuit, tour))
        return circuit

    def _carry_on(self, tour: Tour) -> _Idle:
        trial, program, pilotage = self._trial, self._program, self._pilotage
        fares = {transfer.id: transfer.cost for transfer in pilotage.transfers}
        rides = tuple(trip.what for trip in tour.past if isinstance(trip.what, Ride))
        program.constant += sum(fares[ride.by] for ride in rides)
        program.constant += tour.watch.shift.cost if tour.watch else tour.call_out.cost if tour.call_out else 0
        pilot = next((pilot for pilot in pilotage.pilots if pilot.id == tour.duty.pilot), None)
        kind, working = tour.watch or tour.call_out, []
        goes_on = (pilot or not pilotage.pilots) and not (tour.call_out and self._is_over(tour))
        if kind and goes_on and (circuit := self._open(kind, tour.start, pilot, tour)):
            self._resume(circuit, tour)
            working = [arc.variable for arc in circuit.sources]
        end, home = self._idle_end(tour)
        idle = program.variable(home.cost if home else 0)
        program.equal(each([idle, *working]), 1)
        changes = {"end": trial.grid.moment(end), "transfers": rides + self._rides([home])}
        return _Idle(tour.duty.model_copy(update=changes), tour.start, end, idle)

    def _is_over(self, tour: Tour) -> bool:
        """Not if a report shows that a movement has run on until now."""
        return is_over(self._trial, tour) and all(trip.end < self._trial.now for trip in tour.past)

    def _resume(self, circuit: Circuit, tour: Tour) -> None:
        trial, last = self._trial, tour.past[-1] if tour.past else None
        free, rest_from = trial.now, None
        if tour.watch and tour.duty.rest:
            if (rest := trial.grid.up(tour.duty.rest)) < trial.now:
                free = max(free, rest + tour.watch.rest_steps)
            else:
                rest_from = max([trial.now, *(leg.end for leg in tour.legs if leg.done)])
        if last is None and tour.watch:
            for at_sea in (True, False):
                circuit.start(at_sea, free, rest_from, 0, None)
            return
        at_sea, end = (last.to_sea, max(trip.end for trip in tour.past)) if last else (False, tour.start)
        pause = trial.grid.steps(self._pilotage.same_side_minutes) if last and not isinstance(last.what, Ride) else 0
        circuit.start(at_sea, max(free, end + pause), rest_from, 0, None)
        for way in crossings(trial, self._pilotage, not at_sea, end):
            circuit.start(way.to_sea, max(free, way.end), rest_from, 0, way)

    def _idle_end(self, tour: Tour) -> tuple[int, Crossing | None]:
        trial, past = self._trial, tour.past
        if tour.watch:
            return max([tour.watch.closes, *(leg.end for leg in tour.legs if leg.done)]), None
        if not tour.call_out or self._is_over(tour):
            return tour.end or trial.now, None
        free = max((trip.end for trip in past), default=tour.start)
        if not (past and past[-1].to_sea):
            return max(free, trial.now), None
        if not self._pilotage.transfers:
            return max(free + trial.grid.steps(self._pilotage.cross_minutes), trial.now), None
        deadline = tour.start + trial.grid.whole_steps(tour.call_out.max_minutes)
        transfer, start, end = way_home(trial, self._pilotage, free, deadline)
        return end, Crossing(transfer, False, start, end)

    def _count_heads(self, watch: Watch) -> None:
        if watch.pilots is not None:
            under_way = sum(tour.watch == watch for tour in self._under_way)
            for further, most in (False, max(watch.pilots - under_way, 0)), (True, watch.pilots):
                openings = [o for o in self._openings if o.kind == watch and bool(o.tour) == further]
                self._program.at_most(each(arc.variable for o in openings for arc in o.circuit.sources), most)

    def _rest_between(self, pilot: Pilot) -> None:
        """A duty takes up its pilot until the rest after it is over. A rest already cut short is past mending."""
        rest = self._trial.grid.steps(self._pilotage.min_rest_hours * 60)
        ends = [(o, arc) for o in self._openings if o.pilot is pilot for arc in o.circuit.arcs if not arc.head]
        spans = [(o.start, arc.end + rest, arc.variable, o.tour is not None) for o, arc in ends]
        idle = [(it.start, it.end + rest, it.variable) for it in self._idle if it.duty.pilot == pilot.id]
        # A duty that this revision no longer lists still bars a shift that began before the rest after it was over.
        for old in published_tours(self._trial):
            if old.duty.pilot == pilot.id and old.past and old.end is not None and old.end + rest <= self._trial.now:
                fresh = [variable for start, _, variable, begun in spans if not begun and start < old.end + rest]
                self._program.at_most(each(fresh), 0)
        for step in sorted({span[0] for span in (*spans, *idle)}):
            busy = [(start, variable, begun) for start, end, variable, begun in spans if start <= step < end]
            self._program.at_most(each(variable for _, variable, _ in busy), 1)
            for since, until, idling in idle:
                if since <= step < until:
                    barred = [variable for start, variable, begun in busy if not (begun and start > since)]
                    self._program.at_most(each([idling, *barred]), 1)

    def _rides(self, ways: Sequence[Crossing | None]) -> tuple[Ride, ...]:
        moment = self._trial.grid.moment
        return tuple(
            Ride(by=way.by.id, to="sea" if way.to_sea else "harbour", start=moment(way.start), end=moment(way.end))
            for way in ways
            if way and way.by
        )

    def roster(self, values: Sequence[int], chosen: Sequence[Move]) -> tuple[list[Duty], dict[int, str]]:
        """The duties, and the duty of each chosen move by its variable."""
        waiting: dict[Job, list[Move]] = defaultdict(list)
        for move in chosen:
            waiting[self._job(move)].append(move)
        duties = [idle.duty for idle in self._idle if values[idle.variable]]
        staffed: dict[int, str] = {}
        for opening, path in self._paths(list(values)):
            duties.append(duty := self._duty(opening, path, f"M{self._trial.plan.revision}-{len(duties) + 1}"))
            staffed |= {waiting[arc.job].pop().variable: duty.id for arc in path if arc.job}
        return duties, staffed

    def _paths(self, values: list[int]) -> Iterator[tuple[_Opening, list[Arc]]]:
        return ((opening, path) for opening in self._openings for path in opening.circuit.paths(values))

    def _duty(self, opening: _Opening, path: list[Arc], name: str) -> Duty:
        grid, kind, pilot = self._trial.grid, opening.kind, opening.pilot.id if opening.pilot else None
        rest = next((grid.moment(arc.rest) for arc in path if arc.rest is not None), None)
        end, rides = grid.moment(path[-1].end), self._rides([arc.crossing for arc in path])
        if tour := opening.tour:
            rides = tuple(trip.what for trip in tour.past if isinstance(trip.what, Ride)) + rides
            return tour.duty.model_copy(update={"rest": rest or tour.duty.rest, "end": end, "transfers": rides})
        if isinstance(kind, Watch):
            shift, start = kind.shift.id, kind.start
        else:
            # The flow may wait before its first movement, but a call-out starts only when it is needed.
            first, way = next(arc.job for arc in path if arc.job), path[0].crossing
            step = first.start if not way else way.start if way.by else first.start - (way.end - way.start)
            shift, start = kind.id, grid.moment(step)
        return Duty(id=name, shift=shift, start=start, rest=rest, end=end, pilot=pilot, transfers=rides)
