"""Each call as one unit of flow through places and steps: sea, anchorage, berth, anchorage, sea.

A binary stands for each movement that the call could start at each step. The linear relaxation is as tight as one with
a column for each whole route. Each stretch of a quay is a place of its own, and a stay that cranes work takes one of
its profiles between arriving and being ready to leave.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta

from benchmarks.mip.cranes import Work, profiles
from benchmarks.mip.linear import Program, Terms
from planner.fields import SEA
from planner.port import Anchorage, Berth, Channel
from planner.snapshot import Call
from planner.validator.advice import approach_for
from planner.validator.cranes import worked
from planner.validator.quays import given_marks_m, quay_of, same_mark
from planner.validator.terms import handling_cost, misfit
from planner.validator.trial import Trial
from planner.validator.voyages import Leg, Part, parts_left
from planner.validator.workloads import Run, Workload, crane_steps, workload_of

Spot = tuple[Part, str, int]  # and the first segment, on a quay
_SEA: Spot = ("sea", SEA, 0)
_FAR = 10**12
_ROUNDING = timedelta(seconds=1)

# The rules set no end to a wait at anchor on the way out. The model allows this long after the latest unberthing.
LINGER_HOURS = 26


@dataclass(frozen=True, slots=True)
class Move:
    call: Call
    leaves: Part
    origin: str
    target: str
    channel: Channel | None
    start: int
    end: int
    variable: int
    segment: int = 0  # the first that the vessel takes, if either end is a quay


def _limit(step: int | None, otherwise: int = _FAR) -> int:
    return otherwise if step is None else step


class Route:
    """Pins, frozen movements and latest times are all hard here: if they cannot all hold, there is no solution."""

    def __init__(self, program: Program, trial: Trial, call: Call, done: tuple[Leg, ...]) -> None:
        self.call, self.done, self.moves = call, done, list[Move]()
        self._program, self._trial, self._terms = program, trial, trial.terms(call)
        self._before = next((v for v in trial.previous.calls if v.call == call.id), None) if trial.previous else None
        self._left_at: dict[Part, int] = {}
        if self._before:
            starts = (trial.grid.up(movement.start) for movement in self._before.movements)
            self._left_at = dict(zip(parts_left(self._before), starts, strict=True))
        self._balance: dict[Spot, dict[int, Terms]] = defaultdict(lambda: defaultdict(list))
        self._first: dict[Spot, int] = {}
        self._lies_at: Spot | None = None
        self._open: dict[tuple[str, int], bool] = {}
        self._arrivals: dict[tuple[Spot, int], Terms] = {}
        self.quays = {name: quay for name in trial.berths if (quay := quay_of(trial, call, name))}
        self._workloads = {name: workload_of(call, name, trial.port, trial.grid) for name in self._terms.handling}
        self.approach = None if done else approach_for(trial, call)
        self.works: list[Work] = []
        self.worked: list[Run] = []
        self.segment = 0  # where a vessel at or bound for a quay lies
        for leg in done:
            program.constant += self._price(leg.leaves, leg.movement.target, leg.start, leg.end)
        if done and done[-1].movement.target == SEA:
            return
        self._begin()
        parts: tuple[Part, ...] = "sea", "inward anchorage", "berth", "outward anchorage"
        for part in parts:
            for spot in [spot for spot in self._first if spot[0] == part]:
                self._leave(spot)
        self._conserve()

    def _begin(self) -> None:
        program, now = self._program, self._trial.now
        if not self.done:
            soonest = self._trial.grid.up(self.approach.soonest - _ROUNDING) if self.approach else now
            self._first[_SEA] = max(now, _limit(self._terms.eta, now), soonest)
            if not self.call.pin:
                self._balance[_SEA][0].append((program.variable(self.call.unserved_cost), 1))
            return
        last = self.done[-1]
        part, place, _ = self._spots_after(last.leaves, last.movement.target)[0]
        if quay := self.quays.get(place):
            marks_m = given_marks_m(self._trial, self.call, place)
            drafted_m = next(voyage.visit.from_m for voyage in self._trial.voyages if voyage.name == self.call.id)
            self.segment = quay.first_segment(marks_m[0] if marks_m else drafted_m or 0)
        self._lies_at = spot = part, place, self.segment
        if workload := self._workloads.get(place):
            self.worked = worked(self._trial, self.call, workload, last.end)
            program.equal(self._work(spot, workload, last.end), -1)
            return
        self._first[spot] = ready = max(now, self._ready(spot, last.end))
        self._balance[spot][ready].append((program.variable(least=1), 1))

    def _spots_after(self, leaves: Part, target: str) -> list[Spot]:
        if target in self._trial.berths:
            quay = self.quays.get(target)
            return [("berth", target, first) for first in range(quay.segments - quay.needed + 1 if quay else 1)]
        return [_SEA if target == SEA else ("inward anchorage" if leaves == "sea" else "outward anchorage", target, 0)]

    def _work(self, spot: Spot, workload: Workload, berthing: int) -> Terms:
        """The profiles of a stay, each of which takes one arrival and makes it ready to leave."""
        trial, terms, there = self._trial, Terms(), spot == self._lies_at
        left, last_end = workload.crane_steps - crane_steps(self.worked), self._last_start("berth", _SEA, 0)
        for profile in profiles(trial, workload, berthing, left, last_end, bound_for_berth=there):
            end = profile[-1].end if profile else self._finish(workload)
            ready = max(end, trial.now, _limit(self._terms.planned_unberthing, 0))
            if there or not trial.conditions.closure(spot[1], berthing, ready):
                price = handling_cost(self.call, trial.berths[spot[1]], end - berthing, trial.grid)
                self.works.append(work := Work(workload.terminal, profile, self._program.variable(price)))
                terms.append((work.variable, -1))
                self._balance[spot][ready].append((work.variable, 1))
                self._first[spot] = min(ready, self._first.get(spot, ready))
        return terms

    def _finish(self, workload: Workload) -> int:
        """Cut the work that is done at its last move, and say when that was."""
        while (excess := crane_steps(self.worked) - workload.crane_steps) >= (last := self.worked[-1]).cranes:
            end = last.end - excess // last.cranes
            self.worked[-1:] = [last._replace(end=end)] if end > last.begin else []
        return self.worked[-1].end

    def _ready(self, spot: Spot, arrival: int) -> int:
        if spot[0] != "berth":
            return arrival
        return max(arrival + self._terms.handling[spot[1]], _limit(self._terms.planned_unberthing, 0))

    def _ways(self, spot: Spot) -> Iterator[tuple[str, Channel | None, int]]:
        """Where the vessel could go next, by which channel, and in how many steps."""
        trial, (part, place, _) = self._trial, spot
        steps = trial.grid.steps
        anchorages = [a for a in trial.port.anchorages if a.capacity and not misfit(self.call, a)]
        berths = [trial.berths[name] for name in self._terms.handling]
        inner: list[Anchorage | Berth] = [*anchorages, *berths]
        for channel in trial.port.channels or (None,):
            transit = steps(channel.transit_minutes) if channel else 0
            if part == "sea":
                yield from ((place.id, channel, transit + steps(place.basin_minutes)) for place in inner)
            elif part != "inward anchorage":
                yield SEA, channel, transit + steps(trial.places[place].basin_minutes)
        if part == "inward anchorage":
            minutes = {berth.id: trial.anchorages[place].minutes_to(berth.id) for berth in berths}
        else:
            minutes = {anchorage.id: anchorage.minutes_to(place) for anchorage in anchorages if part == "berth"}
        yield from ((target, None, steps(time)) for target, time in minutes.items() if time is not None)

    def _last_start(self, part: Part, after: Spot, steps: int) -> int:
        terms = self._terms
        departure = _limit(terms.latest_departure)
        unberthing = min(_limit(terms.latest_unberth), departure)
        if part == "berth":
            return min(unberthing, departure - steps)
        if part == "outward anchorage":
            linger = max(_limit(terms.latest_unberth), self._trial.now) + self._trial.grid.steps(LINGER_HOURS * 60)
            return _limit(terms.latest_departure, linger) - steps
        handling = terms.handling.get(after[1]) or min(terms.handling.values(), default=_FAR)
        berthing = min(_limit(terms.latest_berthing), unberthing - handling)
        return min(berthing - steps, _limit(terms.latest_entry) if part == "sea" else _FAR)

    def _leave(self, spot: Spot) -> None:
        part, origin, _ = spot
        ways = ((*way, after) for way in self._ways(spot) for after in self._spots_after(part, way[0]))
        for target, channel, steps, after in ways:
            for start in range(self._first[spot], self._last_start(part, after, steps) + 1):
                end = start + steps
                if not (self._may_arrive(after, end) and self._may_pass(channel, part, start, end)):
                    continue
                price = self._price(part, target, start, end) + self._change_price(part, after, start)
                variable = self._program.variable(price)
                segment = spot[2] + after[2]
                self.moves.append(Move(self.call, part, origin, target, channel, start, end, variable, segment))
                if part == "sea":
                    self._balance[_SEA][0].append((variable, 1))
                else:
                    self._balance[spot][start].append((variable, -1))
                if workload := self._workloads.get(target):
                    if (after, end) not in self._arrivals:
                        self._arrivals[after, end] = self._work(after, workload, end)
                    self._arrivals[after, end].append((variable, 1))
                elif target != SEA:
                    ready = self._ready(after, end)
                    self._balance[after][ready].append((variable, 1))
                    self._first[after] = min(ready, self._first.get(after, ready))

    def _may_arrive(self, spot: Spot, step: int) -> bool:
        trial, pin, (part, place, segment) = self._trial, self.call.pin, spot
        if part != "berth":
            return not trial.conditions.closure(place, step, step + 1)
        if pin and (pin.berth not in (None, place) or (pin.berthing and trial.grid.up(pin.berthing) != step)):
            return False
        quay = self.quays.get(place)
        if pin and quay and pin.from_m is not None and quay.first_segment(pin.from_m) != segment:
            return False
        on_time = step >= _limit(self._terms.planned_berthing, 0)
        return on_time and not trial.conditions.closure(place, step, self._ready(spot, step))

    def _may_pass(self, channel: Channel | None, part: Part, start: int, end: int) -> bool:
        if channel is None:
            return True
        conditions, transit = self._trial.conditions, self._trial.grid.steps(channel.transit_minutes)
        entry = start if part == "sea" else end - transit
        if (channel.id, entry) not in self._open:
            shallow = conditions.water_missing_m(channel, self.call.draught_m, entry)
            self._open[channel.id, entry] = not (shallow or conditions.closure(channel.id, entry, entry + transit))
        return self._open[channel.id, entry]

    def _price(self, leaves: Part, target: str, start: int, end: int) -> float:
        trial, call, terms = self._trial, self.call, self._terms

        def late(rate_per_hour: float, step: int, due: int | None) -> float:
            return rate_per_hour * trial.grid.hours * max(step - _limit(due), 0)

        price = late(call.unberth_delay_cost_per_hour, start, terms.planned_unberthing) if leaves == "berth" else 0
        if leaves == "sea" and self.approach:
            price += call.fuel_cost_per_t * self.approach.advice(trial.grid.moment(start)).fuel_t
        if target == SEA:
            price += late(call.late_cost_per_hour, end, terms.due_at_sea)
        elif target in trial.berths:
            price += late(call.wait_cost_per_hour, end, terms.due_at_berth)
            if not self._workloads[target]:
                price += handling_cost(call, trial.berths[target], terms.handling[target], trial.grid)
        return price

    def stretch_m(self, place: str, segment: int) -> tuple[float, float] | tuple[None, None]:
        return self.quays[place].stretch_m(segment) if place in self.quays else (None, None)

    def _as_published(self, place: str, segment: int) -> bool:
        before = self._before
        return bool(before and before.berth == place and same_mark(before.from_m, self.stretch_m(place, segment)[0]))

    def _change_price(self, leaves: Part, after: Spot, start: int) -> float:
        if self._before is None:
            return 0
        planning = self._trial.port.planning
        other_berth = after[0] == "berth" and not self._as_published(after[1], after[2])
        other_time = self._left_at.get(leaves) != start
        return planning.berth_change_cost * other_berth + planning.time_change_cost * other_time

    def _conserve(self) -> None:
        program, closure = self._program, self._trial.conditions.closure
        if not self.done:
            program.equal(self._balance.pop(_SEA, {}).get(0, []), 1)
        for terms in self._arrivals.values():
            program.equal(terms, 0)
        for spot, balance in self._balance.items():
            # Waiting needs one variable for each gap between steps at which the vessel could arrive or leave.
            steps = sorted(balance)
            for step, following in zip(steps, [*steps[1:], None], strict=True):
                if following is not None:
                    until = following + (spot[0] != "berth")
                    if spot == self._lies_at or not closure(spot[1], step, until):
                        wait = program.variable(integer=False)
                        balance[step].append((wait, -1))
                        balance[following].append((wait, 1))
                program.equal(balance[step], 0)

    def frozen(self) -> Iterator[Move]:
        """The published movements in the freeze window that could still be made if no other vessel were there."""
        trial = self._trial
        freeze = timedelta(minutes=trial.port.planning.freeze_minutes)
        for old in self._before.movements if self._before and freeze else ():
            if trial.plan.at <= old.start <= trial.plan.at + freeze:
                wanted = old.origin, old.target, old.channel, trial.grid.up(old.start)
                quay = next((place for place in (old.origin, old.target) if place in self.quays), None)
                free = quay is None or (self._lies_at and self._lies_at[1] == quay)
                for move in self.moves:
                    same = (move.origin, move.target, move.channel and move.channel.id, move.start) == wanted
                    if same and (free or self._as_published(quay or "", move.segment)):
                        yield move
