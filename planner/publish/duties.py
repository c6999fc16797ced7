"""The plan's duties: ids that last from one revision to the next, and a time for each rest."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from itertools import count

from planner import plan
from planner.network.model import Model
from planner.people.station import NO_TRANSFERS
from planner.pilots.crews import Crew, Job
from planner.pilots.roster import Duty, finish, rest_start
from planner.publish.people import as_people
from planner.window.grid import Part
from planner.window.window import Window


def identified(model: Model, duties: Sequence[Duty]) -> dict[str, Duty]:
    """The duties with work to come, by id."""
    window = model.window
    before = {duty.id: duty for duty in window.previous.duties} if window.previous else {}
    taken = {move.duty for voyage in window.everyone for move in voyage.past}
    taken.update(each.duty.id for each in (model.station.begun if model.station else ()))
    numbers = [int(name[1:]) for name in (*before, *taken) if name and name[1:].isdecimal()]
    new_ids = (f"D{number}" for number in count(max(numbers, default=0) + 1))
    by_id = {}
    for duty in sorted(duties, key=lambda duty: (duty.label is None, duty.crew, duty.jobs)):
        crew = model.crews[duty.crew]
        had = (window.voyages[job.call].published.get(Part(job.part)) for job in duty.jobs)
        wishes = [duty.label, *(name for name, _ in Counter(move.duty for move in had if move).most_common())]
        free = (name for name in wishes if name in before and name not in taken and _is_of(window, before[name], crew))
        name = crew.duty or next(free, None) or next(new_ids)
        taken.add(name)
        by_id[name] = duty
    return by_id


def _is_of(window: Window, duty: plan.Duty, crew: Crew) -> bool:
    on_time = crew.post.longest is not None or window.chart.grid.ceil(duty.start) == window.now + crew.watch.start
    return duty.shift == crew.watch.shift and on_time


def listed_duties(model: Model, working: Mapping[str, Duty]) -> tuple[plan.Duty, ...]:
    """With the duties whose work is all done, for as long as they matter."""
    window, grid = model.window, model.window.chart.grid
    before = {duty.id: duty for duty in window.previous.duties} if window.previous else {}
    idle = {crew.duty: crew for crew in model.gates.crews if crew.duty}
    listed = {}
    for name in _still_listed(model):
        rest = _rest(model, idle[name], (), before[name]) if name in idle else before[name].rest
        listed[name] = before[name].model_copy(update={"rest": rest})
    for name, duty in working.items():
        crew = model.crews[duty.crew]
        start = grid.moment(window.now + (crew.watch.start if crew.post.longest is None else duty.start))
        rest = _rest(model, crew, duty.jobs, before.get(name))
        listed[name] = plan.Duty(id=name, shift=crew.watch.shift, start=start, rest=rest)
    if model.station:
        listed = as_people(model, model.station, listed, working)
    return tuple(sorted(listed.values(), key=lambda duty: (duty.start, duty.shift, len(duty.id), duty.id)))


def _still_listed(model: Model) -> Iterator[str]:
    window = model.window
    shown = {move.duty for voyage in window.voyages + window.leaving for move in voyage.past}
    if station := model.station:
        for each in station.begun:
            binds = each.duty.pilot and each.end + station.min_rest > station.earliest_start
            if each.duty.id in shown or each.end > 0 or binds or each.way_back:
                yield each.duty.id
        return
    began = {move.duty for voyage in window.everyone for move in voyage.past}
    for duty in window.previous.duties if window.previous else ():
        if duty.id in shown or (duty.id in began and _on_shift(window, duty)):
            yield duty.id


def _on_shift(window: Window, duty: plan.Duty) -> bool:
    grid, shifts = window.chart.grid, window.port.pilotage.shifts if window.port.pilotage else ()
    return any(s.id == duty.shift and window.now < grid.ceil(duty.start) + grid.steps_within(s.minutes) for s in shifts)


def _rest(model: Model, crew: Crew, jobs: Sequence[Job], before: plan.Duty | None) -> datetime | None:
    """The published time if it still fits, else the first that does."""
    grid, now = model.window.chart.grid, model.window.now
    if crew.post.longest is not None:
        return None
    if before and before.rest and _can_rest(crew, jobs, grid.ceil(before.rest) - now):
        return grid.moment(grid.ceil(before.rest))
    standing = finish(NO_TRANSFERS, crew, jobs)
    assert standing is not None
    return grid.moment(now + rest_start(crew, standing))


def _can_rest(crew: Crew, jobs: Iterable[Job], rest: int) -> bool:
    if crew.standing.rest_at is not None:
        return rest == crew.standing.rest_at
    in_window = max(crew.rest_earliest, crew.standing.free_at) <= rest <= crew.watch.rest_latest
    return in_window and not any(
        job.start < rest + crew.watch.rest and rest < job.start + job.job_class.steps for job in jobs
    )
