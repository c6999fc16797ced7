"""Explanations of the solver's own plans, on random days in ports that use every optional part."""

import pytest

from planner.explain import explain, waits
from planner.explain.crew import roster_for
from planner.explain.scene import Scene
from planner.explain.spans import claim
from planner.stop import Stop
from tests.judge.part_day import PartDay, kinds_of
from tests.judge.random_parts import PARTS


def false_obstacles(port, snapshot, plan):
    """Whatever is said to bar a step at which the vessel does move."""
    scene = Scene(port, snapshot, plan)
    roster = roster_for(scene)
    for visit in plan.calls:
        legs = scene.legs[visit.call]
        for leg in (leg for leg in legs if leg.start >= scene.now):
            run, berth = (leg.start, leg.start + 1), leg.target if leg.target in scene.berths else None
            blocks, _ = claim([run], waits._obstacles(scene, snapshot.calls[visit.call], leg, berth, run))
            yield from (block.why for block in blocks if block.why.cause in ("quay", "cranes", "distance"))
            yield from filter(None, [roster.obstacle(leg, leg.start)])


@pytest.mark.parametrize("seed", range(4))
def test_nothing_is_said_to_bar_what_the_plan_does_and_the_costs_add_up(seed):
    day = PartDay(seed, PARTS, Stop(work=0.2, gap=0.2))
    for _ in range(4):
        plan, reasons = day.plan, explain(day.port, day.snapshot, day.plan)
        if not plan.conflicts:
            assert list(false_obstacles(day.port, day.snapshot, plan)) == []
            for part in "waiting", "lateness", "handling", "fuel":
                own = sum(getattr(why.cost, part) for why in reasons)
                assert own == pytest.approx(getattr(plan.cost, part), abs=0.1), part
        day.advance(day.random.choice(kinds_of(PARTS)))
