"""Every rule of a plan in one MIP."""

import math
import time
from datetime import timedelta

from benchmarks.mip import engines
from benchmarks.mip.linear import Outcome, Program
from benchmarks.mip.pilots import Pilots
from benchmarks.mip.routes import Move, Route
from benchmarks.mip.sharing import limit_channel, limit_places
from planner.plan import Cost, Movement, Plan, Solve, Unserved, Visit
from planner.port import Port
from planner.snapshot import Snapshot
from planner.validator.trial import Trial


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
        self._pilots = Pilots(program, trial, port.pilotage, self._moves) if port.pilotage else None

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
                berth = next(movement.target for movement in movements if movement.target in trial.berths)
                visits.append(Visit(call=route.call.id, berth=berth, movements=tuple(movements)))
            else:
                unserved.append(Unserved(call=route.call.id, reason="the model leaves it out"))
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
            solve=Solve(status="optimal" if proved else "feasible", lower_bound=bound, seconds=seconds),
            sailed=trial.plan.sailed,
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
