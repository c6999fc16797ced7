"""The thesis's own MILP, (3.1) to (3.25), with its big M as small as the horizon allows."""

import math
import time
from collections import defaultdict

from benchmarks.mip import engines
from benchmarks.mip.linear import Program, Terms, each
from benchmarks.thesis.as_port import as_plan
from benchmarks.thesis.instances import Instance, Passage, Vessel
from planner.plan import Plan


class _Unknowns:
    """One vessel's variables, under the thesis's letters, and the constraints that concern it alone."""

    def __init__(self, program: Program, instance: Instance, vessel: Vessel) -> None:
        self._vessel = vessel
        horizon, transit, big = instance.horizon, instance.transit, instance.horizon + 1
        self.x = {step: program.variable() for step in instance.entries(vessel)}  # (3.5), (3.6)
        self.direct, self.y = program.variable(), [program.variable() for _ in instance.anchorages]
        self.z = [[program.variable() for _ in range(horizon + 1)] for _ in instance.anchorages]
        e, f, self.g = (program.variable(most=horizon, integer=False) for _ in range(3))
        late = program.variable(vessel.rate, most=horizon, integer=False)
        refused = program.variable(instance.refusal_cost)

        program.equal(each([*self.x.values(), refused]), 1)  # (3.4)
        program.equal(each([self.direct, *self.y, refused]), 1)  # (3.7)
        to_channel: Terms = list(zip(self.y, instance.anchorages, strict=True))
        to_berth: Terms = [(self.direct, vessel.basin), *zip(self.y, vessel.to_anchorages, strict=True)]
        through: Terms = [(x, step + transit) for step, x in self.x.items()]
        if vessel.incoming:
            program.equal([*through, *to_channel, (e, -1)], 0)  # (3.8)
            program.equal([(f, 1), *to_berth, (self.g, -1)], 0)  # (3.9)
            program.at_least([(self.g, 1), (refused, vessel.due)], vessel.due)  # (3.16)
            program.at_most([(self.g, 1), (refused, vessel.latest)], vessel.latest)
            program.at_most([(self.g, 1), (late, -1)], vessel.due)  # (3.17)
        else:
            program.equal([*((y, vessel.ready + steps) for y, steps in to_berth), (e, -1)], 0)  # (3.10)
            program.equal([(f, 1), *to_channel, *((x, -step) for step, x in self.x.items())], 0)  # (3.11)
            program.at_most([*through, (refused, vessel.due), (late, -1)], vessel.due)  # (3.18)
        program.at_most([(f, 1), (e, -1), (self.direct, big)], big)  # (3.12)
        program.at_most([(e, 1), (f, -1)], 0)
        for y, dwells in zip(self.y, self.z, strict=True):
            for step, z in enumerate(dwells):
                program.at_most([(e, 1), (z, horizon - step)], horizon)  # (3.14)
                program.at_least([(f, 1), (z, -step)], 0)
            program.at_most([(f, 1), (e, -1), (y, big), *each(dwells, -1)], big - 1)  # (3.15)
            program.at_most([*each(dwells), (y, -big)], 0)

    def passage(self, values: list[int]) -> Passage | None:
        anchorage = next((k for k, y in enumerate(self.y) if values[y]), None)
        at_berth = values[self.g] if self._vessel.incoming else self._vessel.ready
        return next((Passage(step, anchorage, at_berth) for step, x in self.x.items() if values[x]), None)


def solve_milp(instance: Instance, engine: str = "scip", *, seconds: float = math.inf, gap: float = 0) -> Plan | None:
    deadline, program = time.perf_counter() + seconds, Program()
    unknowns = [_Unknowns(program, instance, vessel) for vessel in instance.vessels]
    lanes: dict[tuple[bool, int], list[int]] = defaultdict(list)
    for vessel, own in zip(instance.vessels, unknowns, strict=True):
        for step, x in own.x.items():
            lanes[vessel.incoming, step].append(x)
    for entering in lanes.values():
        program.at_most(each(entering), 1)  # (3.2), (3.3)
    for k in range(len(instance.anchorages)):
        for step in range(instance.horizon + 1):
            program.at_most(each(own.z[k][step] for own in unknowns), 1)  # (3.13)
    outcome = engines.run(program, engine, deadline=deadline, gap=gap)
    if outcome.values is None:
        return None
    return as_plan(instance, [own.passage(outcome.values) for own in unknowns], outcome.bound)
