"""Each call as one unit of flow through places and steps: sea, anchorage, berth, anchorage, sea.

A binary stands for each movement that the call could start at each step. The linear relaxation is as tight as one with
a column for each whole route.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta

from benchmarks.mip.linear import Program, Terms
from planner.fields import SEA
from planner.port import Anchorage, Berth, Channel
from planner.snapshot import Call
from planner.validator.terms import handling_cost, misfit
from planner.validator.trial import Trial
from planner.validator.voyages import Leg, Part, parts_left

Spot = tuple[Part, str]
_SEA: Spot = ("sea", SEA)
_FAR = 10**12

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
            self._first[_SEA] = max(now, _limit(self._terms.eta, now))
            if not self.call.pin:
                self._balance[_SEA][0].append((program.variable(self.call.unserved_cost), 1))
            return
        last = self.done[-1]
        self._lies_at = spot = self._spot_after(last.leaves, last.movement.target)
        self._first[spot] = ready = max(now, self._ready(spot, last.end))
        self._balance[spot][ready].append((program.variable(least=1), 1))

    def _spot_after(self, leaves: Part, target: str) -> Spot:
        if target in self._trial.berths:
            return "berth", target
        return _SEA if target == SEA else ("inward anchorage" if leaves == "sea" else "outward anchorage", target)

    def _ready(self, spot: Spot, arrival: int) -> int:
        if spot[0] != "berth":
            return arrival
        return max(arrival + self._terms.handling[spot[1]], _limit(self._terms.planned_unberthing, 0))

    def _ways(self, spot: Spot) -> Iterator[tuple[str, Channel | None, int]]:
        """Where the vessel could go next, by which channel, and in how many steps."""
        trial, (part, place) = self._trial, spot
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
        part, origin = spot
        for target, channel, steps in self._ways(spot):
            after = self._spot_after(part, target)
            for start in range(self._first[spot], self._last_start(part, after, steps) + 1):
                end = start + steps
                if not (self._may_arrive(after, end) and self._may_pass(channel, part, start, end)):
                    continue
                price = self._price(part, target, start, end) + self._change_price(part, target, start)
                variable = self._program.variable(price)
                self.moves.append(Move(self.call, part, origin, target, channel, start, end, variable))
                if part == "sea":
                    self._balance[_SEA][0].append((variable, 1))
                else:
                    self._balance[spot][start].append((variable, -1))
                if target != SEA:
                    ready = self._ready(after, end)
                    self._balance[after][ready].append((variable, 1))
                    self._first[after] = min(ready, self._first.get(after, ready))

    def _may_arrive(self, spot: Spot, step: int) -> bool:
        trial, pin, (part, place) = self._trial, self.call.pin, spot
        if part != "berth":
            return not trial.conditions.closure(place, step, step + 1)
        if pin and (pin.berth not in (None, place) or (pin.berthing and trial.grid.up(pin.berthing) != step)):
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
        if target == SEA:
            price += late(call.late_cost_per_hour, end, terms.due_at_sea)
        elif target in trial.berths:
            price += late(call.wait_cost_per_hour, end, terms.due_at_berth)
            price += handling_cost(call, trial.berths[target], terms.handling[target], trial.grid)
        return price

    def _change_price(self, leaves: Part, target: str, start: int) -> float:
        if self._before is None:
            return 0
        planning = self._trial.port.planning
        other_berth = target in self._trial.berths and target != self._before.berth
        other_time = self._left_at.get(leaves) != start
        return planning.berth_change_cost * other_berth + planning.time_change_cost * other_time

    def _conserve(self) -> None:
        program, closure = self._program, self._trial.conditions.closure
        if not self.done:
            program.equal(self._balance.pop(_SEA, {}).get(0, []), 1)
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
                yield from (
                    m for m in self.moves if (m.origin, m.target, m.channel and m.channel.id, m.start) == wanted
                )
