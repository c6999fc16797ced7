"""What must hold at the end of a disturbed day."""

import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from benchmarks.simulation.run import Result, Run
from benchmarks.simulation.world import World
from planner.facts import fold
from planner.validator.series import judge_series


def simulate(seed: int) -> tuple[Result, list[str]]:
    """The disturbed run, and what is wrong with it."""
    world = World(seed)
    with tempfile.TemporaryDirectory() as folder:
        disturbed = Run(world, seed, Path(folder, "disturbed")).disturbed()
        calm = Run(world, seed, Path(folder, "calm")).undisturbed(disturbed.sent)
    return disturbed, list(faults(world, disturbed, calm))


def faults(world: World, run: Result, calm: Result) -> Iterator[str]:
    revisions = [plan.revision for plan in run.plans]
    if not revisions or revisions != list(range(1, len(revisions) + 1)):
        yield f"the revisions are {revisions}"
    if Counter(event.id for event in run.recorded) != Counter(event.id for event in run.sent):
        yield "the log does not hold each event once"
    answers = Counter(name for plan in run.plans for name in plan.trigger.events)
    for event in run.sent:
        if event.type == "replan.requested" and answers[event.id] != 1:
            yield f"request {event.id} was answered {answers[event.id]} times"
    for plan, found in judge_series(world.port, run.recorded, run.plans):
        yield from (f"revision {plan.revision}: {fault}" for fault in found)
    if run.facts != calm.facts:
        yield "the stored facts differ from the undisturbed run's"
    if run.facts.snapshot(world.port, world.end) != fold(world.port, run.sent, world.end):
        yield "the stored facts differ from a fold of the events"
