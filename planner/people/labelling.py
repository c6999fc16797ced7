"""Pricing duties by labelling (Wu, Jia and Wang, section 5.3.2).

A label is a partial duty. All labels with the same number of jobs are extended at once, as arrays. No duty does a job
twice. A label is dropped if another with the same jobs dominates it, or if its outlook cannot reach the wanted gain.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import NamedTuple, Self

import numpy as np

from planner.arrays import Flags, Floats, Ints, ranges, ranks_within, run_starts, running_minimum
from planner.people.outlook import outlook
from planner.people.station import Station
from planner.pilots.crews import HARBOUR, Crew, JobClass
from planner.stop import Budget
from planner.window.grid import NEVER

_NOWHERE = -1


class Tasks(NamedTuple):
    """The jobs on offer, each at each of its starts, in order of start."""

    start: Ints
    job_class: Ints  # a place in the list of classes
    job: Ints  # the same for every start and class of one movement
    price: Floats


class Found(NamedTuple):
    gain: Floats  # the jobs' prices, less the rides and the price of the pilot's time
    crew: Ints
    extra: Floats
    start: Ints
    end: Ints
    path: Ints  # places in the tasks, padded with -1


class Outcome(NamedTuple):
    found: Found
    most_gain: Floats  # by crew: no duty gains more, found or not
    complete: bool


@dataclass
class _Labels:
    crew: Ints
    start: Ints
    deadline: Ints
    side: Ints
    free_at: Ints
    ready_at: Ints
    rested: Flags
    gain: Floats  # with the running sum of the team's prices at the start; closing takes off that at the end
    extra: Floats
    name: Ints  # of its crew and set of jobs
    path: Ints

    def __getitem__(self, which: Ints) -> Self:
        return type(self)(*(getattr(self, field.name)[which] for field in fields(self)))


def _all_of(found: Sequence[Found]) -> Found:
    width, none = max((each.path.shape[1] for each in found), default=1), np.empty(0, dtype=int)
    parts = [Found(np.empty(0), none, np.empty(0), none, none, none.reshape(0, width))]
    for each in found:
        parts.append(
            each._replace(path=np.pad(each.path, ((0, 0), (0, width - each.path.shape[1])), constant_values=-1))
        )
    return Found(*map(np.concatenate, zip(*parts, strict=True)))


class Labelling:
    def __init__(self, station: Station, crews: Sequence[Crew], classes: Sequence[JobClass], steps: int) -> None:
        self._station, self._crews, self._classes, self._steps = station, crews, classes, steps

        def by_crew(values: Sequence[int]) -> Ints:
            return np.array(values, dtype=int)

        self._from, self._to, self._takes = (np.array([each[n] for each in classes], dtype=int) for n in range(3))
        licences = sorted({crew.post.licence for crew in crews})
        self._licence = by_crew([licences.index(crew.post.licence) for crew in crews])
        covers = [[not each.barred & licence for each in classes] for licence in licences]
        self._covers = np.array(covers, dtype=bool).reshape(len(licences), len(classes))
        self._shapes = sorted({each._replace(barred=0) for each in classes})
        self._shape = np.array([self._shapes.index(each._replace(barred=0)) for each in classes], dtype=int)
        self._call_out = np.array([crew.post.longest is not None for crew in crews], dtype=bool)
        self._team = by_crew([crew.post.team or 0 for crew in crews])
        self._watch_end = by_crew([crew.watch.end for crew in crews])
        self._rest = by_crew([crew.watch.rest for crew in crews])
        self._rest_earliest = by_crew([crew.rest_earliest for crew in crews])
        self._rest_latest = by_crew([crew.watch.rest_latest for crew in crews])
        self._last_job_end = by_crew([crew.standing.free_at for crew in crews])
        rests = [(crew.standing.rest_at, crew.watch) for crew in crews]
        self._not_before = by_crew([w.start if at is None else max(w.start, at + w.rest) for at, w in rests])
        self._opens = self._call_out & np.array([crew.duty is None for crew in crews], dtype=bool)
        self._posts = list(
            dict.fromkeys(crew.post for crew in crews if crew.duty is None and crew.post.longest is not None)
        )
        self._post = by_crew([self._posts.index(crew.post) if crew.post in self._posts else -1 for crew in crews])

    def run(
        self, tasks: Tasks, team_prices: Floats, wanted: Floats, effort: int, budget: Budget, every: bool = False
    ) -> Outcome:
        """The duties that gain more than their crew's `wanted`: all with `every`, else the best and some others.

        At each length, no more than `effort` extensions are tried; the most promising labels go first.
        """
        found: list[Found] = []
        most_gain, complete = wanted.copy(), True
        if len(tasks.start) and self._crews:
            self._tasks, self._wanted = tasks, wanted
            self._sums = np.zeros((max(1, len(team_prices)), self._steps))
            self._sums[: len(team_prices), 1:] = np.cumsum(team_prices[:, :-1], axis=1)
            self._names = np.random.default_rng(0).integers(1 << 62, size=int(tasks.job.max()) + 1)
            self._look_ahead(budget)
            labels = self._first_labels()
            while len(labels.crew):
                first, counts = self._candidates(labels)
                if labels.path.shape[1] and (counts.sum() > effort or budget.spent):
                    hope, allowed = self._hope(labels), 0 if budget.spent else effort
                    order = np.lexsort((-hope, ranks_within(tasks.job[labels.path[:, 0]], wanted[labels.crew] - hope)))
                    kept = np.cumsum(counts[order]) <= allowed
                    np.maximum.at(most_gain, labels.crew[order[~kept]], hope[order[~kept]])
                    labels, complete = labels[order[kept]], False
                    first, counts = self._candidates(labels)
                budget.work += 8e-4 + 8e-8 * int(counts.sum())
                labels = self._extended(labels, first, counts)
                budget.work += 8e-7 * len(labels.crew)
                labels = labels if every else self._undominated(labels)
                found += self._closed(labels)
        duties = _all_of(found)
        np.maximum.at(most_gain, duties.crew, duties.gain)
        return Outcome(duties, most_gain, complete)

    def _look_ahead(self, budget: Budget) -> None:
        tasks = self._tasks
        self._origin = int(tasks.start[0])
        prices = np.full((len(self._shapes), len(self._covers), int(tasks.start[-1]) + 1 - self._origin), -np.inf)
        for licence, covers in enumerate(self._covers):
            own = covers[tasks.job_class]
            where = self._shape[tasks.job_class[own]], licence, tasks.start[own] - self._origin
            np.maximum.at(prices, where, tasks.price[own])
        used = np.unique(self._shape[tasks.job_class]).tolist()
        shapes, self._outlooks = [self._shapes[number] for number in used], {}
        for call_out in set(self._call_out.tolist()):
            crews = (crew for crew in self._crews if (crew.post.longest is not None) == call_out)
            most = max(crew.post.longest or crew.watch.end - crew.watch.start for crew in crews)
            self._outlooks[call_out] = outlook(self._station.rides, shapes, prices[used], most, call_out)
            budget.work += (most + 1) * (4 + len(shapes)) * (4e-6 + 2e-9 * prices[0].size)

    def _first_labels(self) -> _Labels:
        station, crews = self._station, self._crews
        where = np.array([crew.post.where or (_NOWHERE, 0, 0) for crew in crews], dtype=int)
        idle_cost = np.array([crew.post.idle_cost for crew in crews], dtype=float)
        since = np.array([station.taken(crew, crew.watch.start, 0, self._steps)[0] for crew in crews], dtype=int)
        labels = _Labels(
            crew=np.arange(len(crews)),
            start=np.array([crew.watch.start for crew in crews]),
            deadline=np.array([station.deadline(crew.post, crew.watch.start) for crew in crews], dtype=int),
            side=where[:, 0],
            free_at=where[:, 1],
            ready_at=where[:, 2],
            rested=self._call_out | np.array([crew.standing.rest_at is not None for crew in crews]),
            gain=idle_cost + np.where(self._opens, 0, self._sums[self._team, since]),
            extra=-idle_cost,
            name=np.arange(len(crews)) << 1,
            path=np.empty((len(crews), 0), dtype=int),
        )
        labels.deadline[self._opens] = NEVER
        return labels[np.flatnonzero(self._call_out | (self._watch_end <= labels.deadline))]

    def _candidates(self, labels: _Labels) -> tuple[Ints, Ints]:
        """The run of tasks that each label could go on to: the first, and how many."""
        by_watch = ~self._call_out[labels.crew] | (labels.side == _NOWHERE)
        until = np.where(by_watch, self._watch_end[labels.crew], labels.deadline + 1)
        first = np.searchsorted(self._tasks.start, np.maximum(labels.free_at, self._not_before[labels.crew]))
        return first, np.maximum(0, np.searchsorted(self._tasks.start, until) - first)

    def _extended(self, labels: _Labels, first: Ints, counts: Ints) -> _Labels:
        tasks, rides = self._tasks, self._station.rides
        parent, task = np.repeat(np.arange(len(counts)), counts), ranges(first, counts)
        crew, kind = labels.crew[parent], tasks.job_class[task]
        end, deadline = tasks.start[task] + self._takes[kind], labels.deadline[parent]
        gain = labels.gain[parent] + tasks.price[task]
        able = self._covers[self._licence[crew], kind] & (end <= deadline)
        if labels.path.shape[1]:
            able &= self._hope_of(crew, self._to[kind], end, deadline, gain) > self._wanted[crew]
        kept = np.flatnonzero(able)
        for jobs in tasks.job[labels.path].T:
            kept = kept[jobs[parent[kept]] != tasks.job[task[kept]]]
        new, task, kind, end = labels[parent[kept]], task[kept], kind[kept], end[kept]
        start, from_side = tasks.start[task], self._from[kind]
        waits = np.where(start >= new.ready_at, 0, np.inf)
        ride = np.where(new.side == _NOWHERE, 0, np.where(new.side == from_side, waits, rides.cost(new.free_at, start)))
        idle_since = new.free_at if labels.path.shape[1] else self._last_job_end[new.crew]
        new.rested |= np.maximum(idle_since, self._rest_earliest[new.crew]) + self._rest[new.crew] <= start
        ride = np.where(new.rested | (end <= self._rest_latest[new.crew]), ride, np.inf)
        new.gain, new.extra = gain[kept] - ride, new.extra + ride
        new.side, new.free_at, new.ready_at = self._to[kind], end, end + rides.same_side
        new.name, new.path = new.name ^ self._names[tasks.job[task]], np.column_stack([new.path, task])
        if not labels.path.shape[1]:
            new = self._set_out(new, start, from_side)
        return new[np.flatnonzero((new.free_at <= new.deadline) & (self._hope(new) > self._wanted[new.crew]))]

    def _set_out(self, labels: _Labels, job_start: Ints, from_side: Ints) -> _Labels:
        """A new call-out starts with its first job, or with each ride that can take its pilot there."""
        vehicles = self._station.rides.vehicles
        opens = self._opens[labels.crew]
        direct, by_ride = (
            np.flatnonzero(~opens | (from_side == HARBOUR)),
            np.flatnonzero(opens & (from_side != HARBOUR)),
        )
        new = labels[np.concatenate([direct, np.tile(by_ride, len(vehicles))])]
        starts = np.concatenate([job_start[direct], *(each.latest(job_start[by_ride]) for each in vehicles)])
        costs = np.repeat([0, *(each.cost for each in vehicles)], [len(direct)] + [len(by_ride)] * len(vehicles))
        new.extra, new.gain = new.extra + costs, new.gain - np.where(starts >= 0, costs, np.inf)
        for number, post in enumerate(self._posts):
            own = np.flatnonzero(self._post[new.crew] == number)
            new.start[own], new.deadline[own] = starts[own], self._station.deadline(post, starts[own])
            new.gain[own] += self._sums[post.team or 0, np.maximum(0, starts[own])]
        return new

    def _hope(self, labels: _Labels) -> Floats:
        return self._hope_of(labels.crew, labels.side, labels.free_at, labels.deadline, labels.gain)

    def _hope_of(self, crew: Ints, side: Ints, end: Ints, deadline: Ints, gain: Floats) -> Floats:
        """The most that a duty which begins like this can gain."""
        call_out, ahead = self._call_out[crew], np.zeros(len(crew))
        left = np.where(call_out, deadline, self._watch_end[crew]) - end
        for kind, table in self._outlooks.items():
            own = slice(None) if len(self._outlooks) == 1 else np.flatnonzero(call_out == kind)
            steps_left = np.clip(left[own], 0, len(table) - 1)
            ahead[own] = table[steps_left, side[own], self._licence[crew[own]], end[own] - self._origin]
        return gain + ahead - self._time_price(crew, end)

    def _time_price(self, crew: Ints, end: Ints) -> Floats | float:
        if not self._sums[:, -1].any():
            return 0.0
        end = np.where(self._call_out[crew], end, np.maximum(end, self._watch_end[crew]))
        return self._sums[self._team[crew], np.clip(end + self._station.min_rest, 0, self._steps - 1)]

    def _undominated(self, labels: _Labels) -> _Labels:
        """Of labels alike in jobs, rest and side, those that no other beats in gain, deadline and when it is free."""
        for alike, better in ("free_at", "deadline"), ("deadline", "free_at"):
            group = labels.name ^ ((getattr(labels, alike) * 4 + labels.side * 2 + labels.rested) << 20)
            order = np.lexsort((-labels.gain, getattr(labels, better) * (-1 if better == "deadline" else 1), group))
            loss = -labels.gain[order]
            begins = np.zeros(len(order), dtype=bool)
            begins[run_starts(group[order])] = True
            begins[1:] |= loss[1:] < running_minimum(loss, -np.cumsum(begins))[:-1] - 1e-9
            labels = labels[order[begins]]
        return labels

    def _closed(self, labels: _Labels) -> list[Found]:
        call_out = self._call_out[labels.crew]
        at_sea = call_out & (labels.side != HARBOUR)
        end = np.where(call_out, labels.free_at, np.maximum(labels.free_at, self._watch_end[labels.crew]))
        ways = [(~at_sea, 0.0, end)]
        ways += [(at_sea, each.cost, each.soonest(end) + each.steps) for each in self._station.rides.vehicles]
        found = []
        for able, cost, ends in ways:
            gain = labels.gain - cost - self._time_price(labels.crew, ends)
            own = np.flatnonzero(able & (ends <= labels.deadline) & (gain > self._wanted[labels.crew]))
            done = labels[own]
            found.append(Found(gain[own], done.crew, done.extra + cost, done.start, ends[own], done.path))
        return found
