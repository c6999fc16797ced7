"""A roster that jobs can be put into and taken out of, one at a time."""

from collections import Counter
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass

from planner.pilots.crews import Crew, Job, JobClass, Standing, Transfers


@dataclass(frozen=True)
class Duty:
    crew: int
    jobs: tuple[Job, ...]  # in time order
    label: str | None = None  # its id in the last revision
    # Where pilots are people: what its rides cost, and its times.
    extra: float = 0
    start: int = 0
    end: int = 0


def cost_of(crews: Sequence[Crew], duties: Iterable[Duty]) -> float:
    return sum(crews[duty.crew].cost + duty.extra for duty in duties)


def finish(transfers: Transfers, crew: Crew, jobs: Sequence[Job]) -> Standing | None:
    """Where a pilot stands after these jobs, or None if they cannot all be done."""
    standing: Standing | None = crew.standing
    for job in jobs:
        if standing is not None:
            standing = transfers.after(crew, standing, job.job_class, job.start)
    return standing


def rest_start(crew: Crew, standing: Standing) -> int:
    return max(standing.free_at, crew.rest_earliest) if standing.rest_at is None else standing.rest_at


def openings(transfers: Transfers, crew: Crew, jobs: Sequence[Job], job_class: JobClass) -> Iterator[tuple[int, int]]:
    """The first and last start of each run of times at which one more job fits."""
    watch = crew.watch
    sides = [crew.standing.side, *(job.job_class.to_side for job in jobs)]
    free_at = [crew.standing.free_at, *(job.start + job.job_class.steps for job in jobs)]
    busy_at = [*(job.start for job in jobs), None]
    rested = [max(free, crew.rest_earliest) + watch.rest for free in free_at]
    rests = [
        free <= watch.rest_latest and (busy is None or ready <= busy)
        for free, ready, busy in zip(free_at, rested, busy_at, strict=True)
    ]
    for gap, busy in enumerate(busy_at):
        first = max(watch.start, free_at[gap] + transfers.between(sides[gap], job_class.from_side))
        last = watch.end - 1
        if busy is not None:
            last = busy - transfers.between(job_class.to_side, jobs[gap].job_class.from_side) - job_class.steps
        if crew.standing.rest_at is not None:
            yield max(first, crew.standing.rest_at + watch.rest), last
        elif sum(rests) > rests[gap]:
            yield first, last
        elif rests[gap]:
            yield max(first, rested[gap]), last
            latest_rest = watch.rest_latest if busy is None else min(watch.rest_latest, busy - watch.rest)
            yield first, min(last, latest_rest - job_class.steps)


class Roster:
    def __init__(self, crews: Sequence[Crew], transfers: Transfers, duties: Sequence[Duty] = ()) -> None:
        self.crews, self.transfers = crews, transfers
        self.duties = list(duties)

    @property
    def cost(self) -> float:
        return cost_of(self.crews, self.duties)

    @property
    def workable(self) -> bool:
        """Taking a job out can strand a pilot, where riding with a vessel is quicker than a transfer."""
        possible = (finish(self.transfers, self.crews[duty.crew], duty.jobs) for duty in self.duties)
        return self._within_counts and all(possible)

    @property
    def _within_counts(self) -> bool:
        by_watch = Counter(self.crews[duty.crew].watch for duty in self.duties)
        return all(count <= watch.pilots for watch, count in by_watch.items())

    def spare_crews(self) -> list[int]:
        by_crew = Counter(duty.crew for duty in self.duties)
        by_watch = Counter(id(self.crews[duty.crew].watch) for duty in self.duties)
        return [
            index
            for index, crew in enumerate(self.crews)
            if by_crew.get(index, 0) < crew.most and by_watch.get(id(crew.watch), 0) < crew.watch.pilots
        ]

    def add(self, job: Job, usual: Duty | None = None) -> bool:
        """Give the job to its `usual` duty, else to a pilot on duty, else to the cheapest spare one who can do it."""
        if usual is not None:
            on_duty = [index for index, duty in enumerate(self.duties) if duty.label == usual.label]
            if self._join(on_duty, job) if on_duty else self._open([usual.crew], job, usual.label):
                return True
        return self._join(range(len(self.duties)), job) or self._open(range(len(self.crews)), job, None)

    def _join(self, duties: Iterable[int], job: Job) -> bool:
        for index in duties:
            duty = self.duties[index]
            crew = self.crews[duty.crew]
            if crew.watch.start <= job.start < crew.watch.end:
                jobs = tuple(sorted((*duty.jobs, job)))
                if finish(self.transfers, crew, jobs):
                    self.duties[index] = Duty(duty.crew, jobs, duty.label)
                    return True
        return False

    def _open(self, crews: Container[int], job: Job, label: str | None) -> bool:
        able = [i for i in self.spare_crews() if i in crews and finish(self.transfers, self.crews[i], [job])]
        if able:
            crew = min(able, key=lambda index: (self.crews[index].cost, -self.crews[index].watch.end))
            self.duties.append(Duty(crew, (job,), self.crews[crew].duty or label))
        return bool(able)

    def remove(self, call: int) -> None:
        kept = (
            Duty(duty.crew, tuple(job for job in duty.jobs if job.call != call), duty.label)
            if any(job.call == call for job in duty.jobs)
            else duty
            for duty in self.duties
        )
        self.duties = [duty for duty in kept if duty.jobs]
