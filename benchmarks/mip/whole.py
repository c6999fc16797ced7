"""Every rule of a plan in one MIP."""

import math
import time
from datetime import timedelta

from benchmarks.mip import engines
from benchmarks.mip.cranes import limit_cranes
from benchmarks.mip.linear import Outcome, Program
from benchmarks.mip.people import People
from benchmarks.mip.pilots import Pilots
from benchmarks.mip.routes import Move, Route
from benchmarks.mip.sharing import limit_channel, limit_places
from planner.plan import Cost, CraneSpan, Movement, Plan, Savings, Solve, Unserved, Visit
from planner.port import Port
from planner.snapshot import Snapshot
from planner.validator.pilots import gives_ends
from planner.validator.terms import handling_cost
from planner.validator.trial import Trial
from planner.validator.workloads import within, workload_of


def _blank(port: Port, snapshot: Snapshot) -> Plan:
    """A first plan that lists the calls within the horizon, and serves none."""
    horizon = snapshot.at + timedelta(hours=port.planning.horizon_hours)
    calls = [call for call in snapshot.calls.values() if call.eta and call.eta <= horizon and not call.cancelled]
    unserved = tuple(Unserved(call=call.id, reason="not planned") for call in calls)
    return Plan(port=port.id, revision=1, at=snapshot.at, unserved=unserved, solve=Solve(status="feasible"))


class WholeModel:
    """For a later revision, `draft` is any valid plan of it: the model takes the listed calls and the past from it."""

    def __init__(self, port: Port, snapshot: Snapshot, previous: Plan | None = None, draft: Plan | None = None) -> None:
        self._trial = trial = Trial(port, snapshot, draft or _blank(port, snapshot), previous)
        self.program = program = Program()
        done = {voyage.name: tuple(leg for leg in voyage.legs if leg.done) for voyage in trial.voyages}
        done |= {entry.call: () for entry in trial.plan.unserved}
        self._routes = [Route(program, trial, trial.snapshot.calls[name], legs) for name, legs in sorted(done.items())]
        self.frozen = [move for route in self._routes for move in route.frozen()]
        for move in self.frozen:
            program.equal([(move.variable, 1)], 1)
        limit_places(program, trial, self._routes)
        for channel in port.channels:
            limit_channel(program, trial, channel, self._routes)
        self._moves = [move for route in self._routes for move in route.moves]
        limit_cranes(program, trial, (work for route in self._routes for work in route.works))
        self._pilots: People | Pilots | None = None
        if pilotage := port.pilotage:
            self._pilots = (People if gives_ends(pilotage) else Pilots)(program, trial, pilotage, self._moves)
        self._drafted = {voyage.name: voyage.visit for voyage in trial.voyages if voyage.in_port}
        self._charge_the_past()

    def _charge_the_past(self) -> None:
        """The fuel of vessels in port, and the cranes of those that have left their berths."""
        trial = self._trial
        for voyage, call in trial.known():
            visit, berthing, unberthing = voyage.visit, voyage.berthing, voyage.unberthing
            if voyage.in_port and visit.advice:
                self.program.constant += call.fuel_cost_per_t * visit.advice.fuel_t
            if berthing and unberthing and unberthing.done and workload_of(call, visit.berth, trial.port, trial.grid):
                steps = trial.grid.up(visit.cranes[-1].end) - berthing.end if visit.cranes else 0
                self.program.constant += handling_cost(call, trial.berths[visit.berth or ""], steps, trial.grid)

    def plan(self, outcome: Outcome, seconds: float = 0) -> Plan | None:
        if (values := outcome.values) is None:
            return None
        trial = self._trial
        chosen = [move for move in self._moves if values[move.variable]]
        duties, staffed = self._pilots.roster(values, chosen) if self._pilots else ([], {})
        visits, unserved = [], []
        for route in self._routes:
            movements = [leg.movement for leg in route.done]
            movements += [self._movement(m, staffed.get(m.variable)) for m in route.moves if values[m.variable]]
            if movements:
                visits.append(self._visit(route, tuple(movements), values))
            else:
                unserved.append(Unserved(call=route.call.id, reason="the model leaves it out"))
        advised = [visit.advice for visit in visits if visit.advice]
        savings = Savings(fuel_t=sum(a.fuel_saved_t for a in advised), co2_t=sum(a.co2_saved_t for a in advised))
        total = self.program.cost(values)
        bound = min(max(outcome.bound, 0), total)
        proved = total - bound <= 1e-3 + 1e-7 * total
        return Plan(
            port=trial.port.id,
            revision=trial.plan.revision,
            at=trial.plan.at,
            calls=tuple(visits),
            unserved=tuple(unserved),
            duties=tuple(duties),
            cost=Cost(total=total),
            savings=savings if advised else None,
            solve=Solve(status="optimal" if proved else "feasible", lower_bound=bound, seconds=seconds),
            sailed=trial.plan.sailed,
        )

    def _visit(self, route: Route, movements: tuple[Movement, ...], values: list[int]) -> Visit:
        trial, drafted = self._trial, self._drafted.get(route.call.id)
        if drafted and any(leg.leaves == "berth" for leg in route.done):
            return drafted.model_copy(update={"movements": movements})
        berth = next(movement.target for movement in movements if movement.target in trial.berths)
        segment = next(move.segment for move in route.moves if values[move.variable] and move.origin == berth)
        from_m, to_m = route.stretch_m(berth, segment)
        runs = within([*route.worked, *(run for w in route.works if values[w.variable] for run in w.profile)], 0)
        moment = trial.grid.moment
        return Visit(
            call=route.call.id,
            berth=berth,
            movements=movements,
            from_m=from_m,
            to_m=to_m,
            cranes=tuple(CraneSpan(start=moment(run.begin), end=moment(run.end), count=run.cranes) for run in runs),
            advice=route.approach.advice(movements[0].start) if route.approach else drafted.advice if drafted else None,
        )

    def _movement(self, move: Move, duty: str | None) -> Movement:
        start, end = map(self._trial.grid.moment, (move.start, move.end))
        channel = move.channel.id if move.channel else None
        return Movement(origin=move.origin, target=move.target, channel=channel, start=start, end=end, duty=duty)


def solve_whole(
    port: Port, snapshot: Snapshot, engine: str = "scip", *, seconds: float = math.inf, gap: float = 0
) -> Plan | None:
    """A first plan, or None if the engine found none in the time."""
    began = time.perf_counter()
    model = WholeModel(port, snapshot)
    outcome = engines.run(model.program, engine, deadline=began + seconds, gap=gap)
    return model.plan(outcome, time.perf_counter() - began)
