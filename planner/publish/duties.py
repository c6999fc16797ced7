"""The plan's duties: ids that last from one revision to the next, and a time for each rest."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import count

from planner import plan
from planner.network.model import Model
from planner.pilots.crews import Crew, Job
from planner.pilots.roster import Duty, finish, rest_start
from planner.window.grid import Part
from planner.window.window import Window


def named_duties(model: Model, duties: Sequence[Duty]) -> tuple[dict[str, plan.Duty], dict[tuple[int, int], str]]:
    """The duties with work to come, by id, and the id for each of their movements, by call and part."""
    window, grid = model.window, model.window.chart.grid
    before = {duty.id: duty for duty in window.previous.duties} if window.previous else {}
    taken = {move.duty for voyage in window.everyone for move in voyage.past}
    numbers = [int(name[1:]) for name in (*before, *taken) if name and name[1:].isdecimal()]
    new_ids = (f"D{number}" for number in count(max(numbers, default=0) + 1))
    named = {}
    of_job: dict[tuple[int, int], str] = {}
    for duty in sorted(duties, key=lambda duty: (duty.label is None, duty.crew, duty.jobs)):
        crew = model.crews[duty.crew]
        start = grid.moment(window.now + crew.watch.start)
        had = (window.voyages[job.call].published.get(Part(job.part)) for job in duty.jobs)
        wishes = [duty.label, *(name for name, _ in Counter(move.duty for move in had if move).most_common())]
        free = (
            name
            for name in wishes
            if name in before
            and name not in taken
            and (before[name].shift, before[name].start) == (crew.watch.shift, start)
        )
        name = crew.duty or next(free, None) or next(new_ids)
        taken.add(name)
        rest = grid.ceil(before[name].rest) - window.now if name in before else None
        if rest is None or not _can_rest(crew, duty.jobs, rest):
            standing = finish(model.transfers, crew, duty.jobs)
            assert standing is not None
            rest = rest_start(crew, standing)
        named[name] = plan.Duty(id=name, shift=crew.watch.shift, start=start, rest=grid.moment(window.now + rest))
        of_job |= {(job.call, job.part): name for job in duty.jobs}
    return named, of_job


def listed_duties(model: Model, working: Mapping[str, plan.Duty]) -> tuple[plan.Duty, ...]:
    """With the duties whose work is all done, for as long as they matter."""
    window, grid = model.window, model.window.chart.grid
    listed = dict(working)
    shown = {move.duty for voyage in window.voyages + window.leaving for move in voyage.past}
    began = {move.duty for voyage in window.everyone for move in voyage.past}
    idle = {crew.duty: crew for crew in model.gates.crews if crew.duty}
    for duty in window.previous.duties if window.previous else ():
        if duty.id not in listed and (duty.id in shown or (duty.id in began and _on_shift(window, duty))):
            crew = idle.get(duty.id)
            if crew and not _can_rest(crew, (), grid.ceil(duty.rest) - window.now):
                listed[duty.id] = duty.model_copy(
                    update={"rest": grid.moment(window.now + rest_start(crew, crew.standing))}
                )
            else:
                listed[duty.id] = duty
    return tuple(sorted(listed.values(), key=lambda duty: (duty.start, duty.shift, len(duty.id), duty.id)))


def _on_shift(window: Window, duty: plan.Duty) -> bool:
    grid, shifts = window.chart.grid, window.port.pilotage.shifts if window.port.pilotage else ()
    return any(s.id == duty.shift and window.now < grid.ceil(duty.start) + grid.steps_within(s.minutes) for s in shifts)


def _can_rest(crew: Crew, jobs: Iterable[Job], rest: int) -> bool:
    if crew.standing.rest_at is not None:
        return rest == crew.standing.rest_at
    in_window = max(crew.rest_earliest, crew.standing.free_at) <= rest <= crew.watch.rest_latest
    return in_window and not any(
        job.start < rest + crew.watch.rest and rest < job.start + job.job_class.steps for job in jobs
    )
