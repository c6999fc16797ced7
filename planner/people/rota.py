"""A station's duties, with jobs put in and taken out one at a time."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from planner.arrays import Floats, Ints
from planner.people.station import NO_TRANSFERS, Station
from planner.pilots.crews import Job, JobClass
from planner.pilots.roster import Duty, Roster, openings
from planner.stop import Budget


class _Offers(NamedTuple):
    """Starts at which one more job fits: the cost of its rides, and two runs of team cells that must have room."""

    start: Ints
    cost: Floats
    crew: Ints
    runs: Ints  # four rows: first and until, twice


class Chances:
    """Where duties have room, worked out once for the many drafts that ask."""

    def __init__(self, station: Station, crews: int, steps: int, budget: Budget) -> None:
        self.station, self.crews, self.steps, self.budget = station, crews, steps, budget
        self.room = station.room(steps)
        self._offers: dict[Duty | None, dict[JobClass, _Offers]] = {}
        self._duties: dict[tuple[int, tuple[Job, ...], str | None], list[Duty]] = {}

    def duties(self, crew: int, jobs: tuple[Job, ...], label: str | None) -> list[Duty]:
        if (key := (crew, jobs, label)) not in self._duties:
            self.budget.work += 6e-5
            self._duties[key] = self.station.duties(*key)
        return self._duties[key]

    def of(self, duty: Duty | None, classes: Sequence[JobClass]) -> list[_Offers]:
        """For each class. With no duty, those of every new one."""
        known = self._offers.setdefault(duty, {})
        for job_class in classes:
            if job_class not in known:
                duties = [duty] if duty else [Duty(crew, ()) for crew in range(self.crews)]
                offers = [offer for each in duties for offer in self._each(each, job_class)]
                self.budget.work += 1e-4 * len(offers)
                known[job_class] = _joined(offers)
        return [known[job_class] for job_class in classes]

    def _each(self, duty: Duty, job_class: JobClass) -> Iterator[_Offers]:
        station, crew = self.station, self.station.crews[duty.crew]
        if job_class.barred & crew.post.licence:
            return
        jobs, watch, longest = [(job.start, job.job_class) for job in duty.jobs], crew.watch, crew.post.longest
        if longest is None:
            spans = list(openings(NO_TRANSFERS, crew, duty.jobs, job_class))
        elif jobs:
            frees = [jobs[-1][0] - longest, *(start + each.steps for start, each in jobs)]
            busy = [*(start - job_class.steps for start, _ in jobs), jobs[0][0] + longest]
            spans = list(zip(frees, busy, strict=True))
        else:
            spans = [(watch.start, watch.end - 1)]
        offset = (crew.post.team or 0) * self.steps
        for first, last in spans:
            if min(last + 1, self.steps) <= max(0, first):
                continue
            starts = np.arange(max(0, first), min(last + 1, self.steps))
            gap = sum(start + each.steps <= starts[0] for start, each in jobs)
            for extra, start, end in station.timings(crew, [*jobs[:gap], (starts, job_class), *jobs[gap:]]):
                since, until = station.taken(crew, start, end, self.steps)
                had = station.taken(crew, duty.start, duty.end, self.steps) if jobs else (since, since)
                runs = np.empty((4, len(starts)), dtype=int)
                runs[0], runs[1], runs[2], runs[3] = since, had[0], had[1], until
                fits = np.flatnonzero(extra < np.inf)
                cost = extra[fits] - (duty.extra if duty.extra < np.inf else 0)
                yield _Offers(starts[fits], cost, np.full(len(fits), duty.crew), offset + runs[:, fits])


_NONE = _Offers(np.empty(0, dtype=int), np.empty(0), np.empty(0, dtype=int), np.empty((4, 0), dtype=int))


def _joined(offers: Sequence[_Offers]) -> _Offers:
    if len(offers := [each for each in offers if len(each.start)]) < 2:
        return offers[0] if offers else _NONE
    return _Offers(*(np.concatenate(part, axis=-1) for part in zip(*offers, strict=True)))


class Rota(Roster):
    def __init__(self, chances: Chances, duties: Sequence[Duty] = ()) -> None:
        super().__init__(chances.station.crews[: chances.crews], NO_TRANSFERS, duties)
        self._chances, self._station = chances, chances.station

    @property
    def workable(self) -> bool:
        return self.cost < np.inf and self._within_counts and bool((self._free(self.duties) >= 0).all())

    def add(self, job: Job, usual: Duty | None = None) -> bool:
        """Give the job to its `usual` duty, else to whichever duty, or new one, it adds least to."""
        if usual is not None:
            on_duty = [index for index, duty in enumerate(self.duties) if duty.label == usual.label]
            crew = self._station.crew_at(usual.crew, job.start)
            if self._take(on_duty, [] if on_duty or crew is None else [crew], job, usual.label):
                return True
        return self._take(range(len(self.duties)), range(len(self.crews)), job, None)

    def add_all(self, jobs: Sequence[Job], usual: Mapping[tuple[int, int], Duty]) -> list[Job]:
        """Give jobs to their usual duties, a whole duty at a time: a part of one may not be workable by itself.

        Others go where they add least. Returns those that no one can do.
        """
        by_duty: dict[Duty | None, list[Job]] = defaultdict(list)
        for job in sorted(jobs):
            by_duty[usual.get((job.call, job.part))].append(job)
        left = by_duty.pop(None, [])
        for duty, own in by_duty.items():
            assert duty is not None
            # A cheaper ride may keep the pilot from a duty that comes later in this list.
            times, spare = (duty.start, duty.end), self.spare_crews()
            timed = sorted(
                self._chances.duties(duty.crew, tuple(own), duty.label), key=lambda w: (w.start, w.end) != times
            )
            ways = (way for way in timed if way.crew in spare and self._fits([*self.duties, way]))
            if way := next(ways, None):
                self.duties = [*self.duties, way]
            else:
                left += own
        return [job for job in sorted(left) if not self.add(job, usual.get((job.call, job.part)))]

    def remove(self, call: int) -> None:
        for duty in [duty for duty in self.duties if any(job.call == call for job in duty.jobs)]:
            self.duties = [each for each in self.duties if each is not duty]
            if jobs := tuple(job for job in duty.jobs if job.call != call):
                ways = self._chances.duties(duty.crew, jobs, duty.label)
                stranded = replace(duty, jobs=jobs, extra=np.inf)
                self.duties.append(next((way for way in ways if self._fits([*self.duties, way])), stranded))

    def prices(self, classes: Sequence[JobClass], weight: float, since: int) -> Floats:
        """What one more job adds, by class and start, with a new duty's own cost at this weight. Right from `since`."""
        chances, spare = self._chances, np.full(len(self.crews), np.inf)
        for crew in self.spare_crews():
            spare[crew] = self.crews[crew].cost * weight
        full = np.append(0, np.cumsum(self._free(self.duties).ravel() < 1))
        near = (duty for duty in self.duties if since <= duty.end + (self.crews[duty.crew].post.longest or 0))
        by_class = zip(chances.of(None, classes), *(chances.of(duty, classes) for duty in near), strict=True)
        prices = np.full((len(classes), chances.steps), np.inf)
        for own, (new, *joining) in zip(prices, by_class, strict=True):
            offers = _joined([new, *joining])
            cost = offers.cost * weight
            cost[: len(new.cost)] += spare[new.crew]
            if self._station.teams:
                runs = full[offers.runs]
                cost[(runs[1] > runs[0]) | (runs[3] > runs[2])] = np.inf
            np.minimum.at(own, offers.start, cost)
            chances.budget.work += 1e-4 + 3e-8 * len(cost) + 2e-6 * len(joining)
        return prices

    def _take(self, duties: Iterable[int], crews: Iterable[int], job: Job, label: str | None) -> bool:
        ways: list[tuple[float, int, Duty]] = []
        for index in duties:
            duty = self.duties[index]
            crew = self.crews[duty.crew]
            reach = crew.post.longest or 0
            if crew.watch.start - reach <= job.start < crew.watch.end + reach:
                longer = self._chances.duties(duty.crew, tuple(sorted((*duty.jobs, job))), duty.label)
                ways += [(way.extra - duty.extra, index, way) for way in longer]
        spare = set(self.spare_crews())
        for number in crews:
            if number in spare and (crew := self.crews[number]).watch.start <= job.start < crew.watch.end:
                opened = self._chances.duties(number, (job,), crew.duty or label)
                ways += [(crew.cost + way.extra, len(self.duties), way) for way in opened]
        for _, index, way in sorted(ways, key=lambda way: way[:2]):
            if self._fits(changed := [*self.duties[:index], way, *self.duties[index + 1 :]]):
                self.duties = changed
                return True
        return False

    def _fits(self, duties: Sequence[Duty]) -> bool:
        return not self._station.teams or bool((self._free(duties) >= 0).all())

    def _free(self, duties: Sequence[Duty]) -> Floats:
        """How many of each team are rested and without a duty, at each step."""
        change, rest, last = np.zeros(self._chances.room.shape), self._station.min_rest, self._chances.steps - 1
        for duty in duties:
            crew = self.crews[duty.crew]
            if crew.post.team is not None:
                first = duty.start if crew.duty is None else crew.post.idle_end + rest
                change[crew.post.team, min(max(0, first), last)] += 1
                change[crew.post.team, min(max(0, duty.end + rest), last)] -= 1
        free: Floats = self._chances.room - change.cumsum(axis=1)
        return free
