"""The pilot station: who can work which duty, and how a run of jobs makes one."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from planner import plan
from planner.arrays import Floats
from planner.people.begun import Begun, begun_duties
from planner.people.rides import Rides, Steps
from planner.people.teams import teams_of
from planner.pilots.crews import HARBOUR, Crew, Job, JobClass, Post, Standing, Transfers, Watch, watches_of
from planner.pilots.roster import Duty, finish
from planner.window.grid import NEVER
from planner.window.window import Window

NO_TRANSFERS = Transfers(0, 0)  # for the rest alone, which a ride may run through
_LEAST_BLOCK_MINUTES = 4 * 60


class Station:
    """A crew is one team on one watch, or the pilot of a duty under way.

    Call-outs can start at any time, so theirs is a block of time that holds the first job. The tree branches on how
    many duties each block has.
    """

    def __init__(self, window: Window, steps: int) -> None:
        pilotage, grid = window.port.pilotage, window.chart.grid
        assert pilotage is not None
        self._window, self.rides = window, Rides(window)
        self.min_rest = grid.steps(pilotage.min_rest_hours * 60)
        self.begun = begun_duties(window, self.rides)
        self._longest = {each.id: grid.steps_within(each.max_minutes) for each in pilotage.call_outs}
        in_order = sorted(self.begun, key=lambda each: (each.end, each.start))
        self._last_duty = {each.duty.pilot: each for each in in_order if each.duty.pilot}
        watches = list(watches_of(window, steps))
        self.earliest_start = min([0, *(watch.start for watch in watches)])  # of any duty that can still open
        rested_at = {pilot: each.end + self.min_rest for pilot, each in self._last_duty.items()}
        self.teams = teams_of(window, rested_at, watches)
        self.team_of = {pilot: number for number, team in enumerate(self.teams) for pilot in team.rested_at}
        crews = [*self._under_way(watches), *self._fresh([*watches, *self._blocks(steps)])]
        self.crews = sorted(crews, key=lambda crew: (crew.watch.start, crew.watch.end))
        # What the duties under way cost from now if they get no more work. A column's cost is counted from that.
        self.standing_cost = sum(crew.post.idle_cost for crew in self.crews)
        self._fresh_crews: dict[tuple[str, int | None], list[int]] = {}
        for number, crew in enumerate(self.crews):
            if crew.duty is None:
                self._fresh_crews.setdefault((crew.watch.shift, crew.post.team), []).append(number)

    def _blocks(self, steps: int) -> Iterator[Watch]:
        pilotage, now = self._window.port.pilotage, self._window.now
        for call_out in pilotage.call_outs if pilotage else ():
            size = max(self._longest[call_out.id], self._window.chart.grid.steps(_LEAST_BLOCK_MINUTES))
            for start in range(-(now % size), steps, size):
                yield Watch(call_out.id, start, start + size, call_out.cost, NEVER, 0, start, NEVER)

    def _fresh(self, watches: Sequence[Watch]) -> Iterator[Crew]:
        started = Counter((each.duty.shift, each.start) for each in self.begun)
        for watch in watches:
            longest = self._longest.get(watch.shift)
            left = replace(watch, pilots=max(0, watch.pilots - started[watch.shift, watch.start]))
            able = (n for n, team in enumerate(self.teams) if watch.shift in team.shifts and watch not in team.too_soon)
            for team in able if self.teams else [None]:
                size = NEVER if team is None else len(self.teams[team].rested_at)
                if longest is not None:
                    size *= 1 + (watch.end - watch.start) // max(1, self.min_rest)
                if most := min(left.pilots, size, 4 * len(self._window.voyages)):
                    standing = Standing(None, watch.start, None)
                    yield Crew(left, watch.cost, most, standing, watch.rest_earliest, None, self._post(team, longest))

    def _under_way(self, watches: Sequence[Watch]) -> Iterator[Crew]:
        running, grid = {(watch.shift, watch.start): watch for watch in watches}, self._window.chart.grid
        for each in self.begun:
            duty, longest = each.duty, self._longest.get(each.duty.shift)
            watch, team = running.get((duty.shift, each.start)), self.team_of.get(duty.pilot or "")
            if longest is not None:
                watch = Watch(duty.shift, each.start, each.start + longest + 1, 0, NEVER, 0, each.start, NEVER)
            if each.where is None or watch is None or not watch.pilots or not self._may_go_on(each):
                continue
            rest_at = grid.ceil(duty.rest) - self._window.now if duty.rest else None
            rest_is_fixed = rest_at is not None and (rest_at < 0 or max(each.free_at, 0) > watch.rest_latest)
            standing = Standing(each.where.side, each.free_at, rest_at if rest_is_fixed else None)
            idle_cost = each.way_back.cost if each.way_back else 0
            post = self._post(team, longest)._replace(where=each.where, idle_end=each.end, idle_cost=idle_cost)
            yield Crew(watch, 0, 1, standing, max(0, watch.rest_earliest), duty.id, post)

    def _may_go_on(self, begun: Begun) -> bool:
        pilot = begun.duty.pilot or ""
        listed = pilot in self.team_of and begun.duty.shift in self.teams[self.team_of[pilot]].shifts
        return not self.teams or (listed and self._last_duty[pilot] is begun)

    def _post(self, team: int | None, longest: int | None) -> Post:
        return Post(team, 0 if team is None else self.teams[team].licence, longest)

    def room(self, steps: int) -> Floats:
        """How many of each team are rested at each step, if the duties under way get no more work."""
        rested = [np.sort(list(team.rested_at.values())) for team in self.teams]
        room = [np.searchsorted(times, np.arange(steps), side="right") for times in rested]
        return np.array(room, dtype=float).reshape(-1, steps)

    def taken(self, crew: Crew, start: Steps, end: Steps, steps: int) -> tuple[Steps, Steps]:
        """From and until when a duty keeps one of its team from other work. For one under way, it can run backwards."""
        first = start if crew.duty is None else crew.post.idle_end + self.min_rest
        return _within(first, steps), _within(end + self.min_rest, steps)

    def crew_at(self, crew: int, first_job: int) -> int | None:
        """The crew of the same pilots for a duty whose first job starts then."""
        own = self.crews[crew]
        if own.duty is not None or own.post.longest is None:
            return crew
        return self.fresh_crew(own.watch.shift, own.post.team, first_job)

    def fresh_crew(self, shift: str, team: int | None, step: int) -> int | None:
        crews = self._fresh_crews.get((shift, team), ())
        return next((n for n in crews if self.crews[n].watch.start <= step < self.crews[n].watch.end), None)

    def crew_of(self, duty: plan.Duty) -> int | None:
        """Who would work a published duty now."""
        under_way = next((number for number, crew in enumerate(self.crews) if crew.duty == duty.id), None)
        start = self._window.chart.grid.ceil(duty.start) - self._window.now
        step = max(0, start) if duty.shift in self._longest else start
        return self.fresh_crew(duty.shift, self.team_of.get(duty.pilot or ""), step) if under_way is None else under_way

    def duties(self, crew: int, jobs: tuple[Job, ...], label: str | None = None) -> list[Duty]:
        """Each way for a crew to work these jobs, cheapest first. A call-out has a choice of rides out and back."""
        number = self.crew_at(crew, jobs[0].start)
        if number is None or (
            self.crews[number].post.longest is None and not finish(NO_TRANSFERS, self.crews[number], jobs)
        ):
            return []
        timings = self.timings(self.crews[number], [(job.start, job.job_class) for job in jobs])
        found = sorted((float(extra), int(end - start), int(start)) for extra, start, end in timings if extra < np.inf)
        return [Duty(number, jobs, label, extra, start, start + steps) for extra, steps, start in found]

    def timings(self, crew: Crew, jobs: Sequence[tuple[Steps, JobClass]]) -> Iterator[tuple[Any, Steps, Steps]]:
        """The cost of rides, start and end of each way; the cost is infinite where it fails. Rests are not checked."""
        post, rides = crew.post, self.rides
        if any(job_class.barred & post.licence for _, job_class in jobs):
            return
        extra: Any = -post.idle_cost
        side, free_at, ready_at = post.where or (None, 0, 0)
        for start, job_class in jobs:
            if side == job_class.from_side:
                extra = np.where(start >= ready_at, extra, np.inf)
            elif side is not None:
                extra = extra + rides.cost(free_at, start)
            side, free_at = job_class.to_side, start + job_class.steps
            ready_at = free_at + rides.same_side
        starts: list[tuple[Any, Steps]] = [(0.0, crew.watch.start)]
        ends = [(0.0, np.maximum(crew.watch.end, free_at))]
        if post.longest is not None:
            back = [(each.cost, each.soonest(free_at) + each.steps) for each in rides.vehicles]
            ends = [(0.0, free_at)] if side == HARBOUR else back
            if post.where is None:
                first, first_class = jobs[0]
                out = ((each.cost, each.latest(first)) for each in rides.vehicles)
                starts = [(0.0, first)] if first_class.from_side == HARBOUR else list(out)
                starts = [(np.where(start >= 0, cost, np.inf), start) for cost, start in starts]
        for cost_out, start in starts:
            deadline = self.deadline(post, start)
            for cost_back, end in ends:
                yield np.where(end <= deadline, extra + cost_out + cost_back, np.inf), start, end

    def deadline(self, post: Post, start: Steps) -> Steps:
        """When a duty that starts then must be over: at its longest length, or its pilots' next absence."""
        deadline = start + (NEVER if post.longest is None else post.longest)
        for first, until in () if post.team is None else self.teams[post.team].absences:
            deadline = np.where(start < until, np.minimum(deadline, first), deadline)
        return deadline


def groups_of(crews: Sequence[Crew]) -> list[tuple[int, ...]]:
    """Crews whose duties are worth counting together: all new ones, a shift's up to each watch, and each watch's.

    Two groups either nest or are apart, so any whole limit that the tree puts between two counts can be met.
    """
    fresh = [(number, crew.watch) for number, crew in enumerate(crews) if crew.duty is None]
    groups = [tuple(number for number, _ in fresh)]
    for last in dict.fromkeys(watch for _, watch in fresh):
        groups.append(tuple(n for n, watch in fresh if watch.shift == last.shift and watch.start <= last.start))
        groups.append(tuple(n for n, watch in fresh if watch == last))
    return [group for group in dict.fromkeys(groups) if len(group) > 1]


def _within(step: Steps, steps: int) -> Steps:
    return np.minimum(np.maximum(0, step), steps - 1)
