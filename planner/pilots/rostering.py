"""Whole duties for a given set of jobs: a short search first, and an exact integer flow where that is not enough."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from pyscipopt import Model as Mip
from pyscipopt import quicksum

from planner.network.model import Model
from planner.pilots.crews import Job, Standing
from planner.pilots.flow import NO_JOB, OFF_DUTY, Flows, Link
from planner.pilots.roster import Duty
from planner.stop import Budget

_SEARCH_STEPS = 1000
_MOST_JOBS_TO_TRIM = 30


class Staffing(NamedTuple):
    """The duties of one cluster of watches. With `proved`, none are cheaper, and no duties means that none exist."""

    duties: list[Duty] | None
    proved: bool


class Rostering:
    def __init__(self, model: Model, flows: Flows, budget: Budget) -> None:
        self._model, self._flows, self._budget = model, flows, budget

    def clusters(self, jobs: Sequence[Job]) -> list[tuple[list[int], list[Job]]]:
        """Jobs that could share pilots, with the crews of those pilots."""
        return [
            ([crew for number in watches for crew in self._flows.crews[number]], sorted(jobs[i] for i in places))
            for watches, places in self._flows.clusters([job.start for job in jobs])
        ]

    def within(self, jobs: Sequence[Job], counts: Mapping[int, int]) -> list[Duty] | None:
        """Duties for the jobs from so many of each crew, if a short depth-first search finds them."""
        crews, after = self._model.crews, self._model.transfers.after
        pilots = [crew for crew, count in counts.items() for _ in range(min(count, len(jobs)))]
        standings = [crews[crew].standing for crew in pilots]
        failed: set[tuple[object, ...]] = set()
        chosen: list[tuple[int, Standing]] = []
        options: list[list[tuple[int, Standing]]] = []

        def state() -> tuple[object, ...]:
            start = jobs[len(chosen)].start
            on_watch = ((c, s) for c, s in zip(pilots, standings, strict=True) if crews[c].watch.end > start)
            return len(chosen), *sorted((c, s.side or 0, s.free_at, s.rest_at is None) for c, s in on_watch)

        for _ in range(_SEARCH_STEPS + 2 * len(jobs)):
            self._budget.work += 1e-6 * (5 + len(pilots))
            if len(chosen) == len(jobs):
                by_pilot = defaultdict(list)
                for job, (pilot, _) in zip(jobs, chosen, strict=True):
                    by_pilot[pilot].append(job)
                return [Duty(pilots[pilot], tuple(work)) for pilot, work in sorted(by_pilot.items())]
            if len(options) == len(chosen):
                job = jobs[len(chosen)]
                alike = {} if state() in failed else {(crew, standings[p]): p for p, crew in enumerate(pilots)}
                able = ((p, after(crews[crew], at, job.job_class, job.start)) for (crew, at), p in alike.items())
                options.append([(pilot, standing) for pilot, standing in able if standing])
                options[-1].sort(key=lambda o: (-crews[pilots[o[0]]].watch.end, standings[o[0]].free_at))
            if options[-1]:
                pilot, standing = options[-1].pop()
                chosen.append((pilot, standings[pilot]))
                standings[pilot] = standing
                continue
            failed.add(state())
            options.pop()
            if not chosen:
                break
            pilot, standings[pilot] = chosen[-1]
            chosen.pop()
        return None

    def cheapest(self, jobs: Sequence[Job], most: Mapping[int, int] | None = None) -> Staffing:
        """The cheapest duties for one cluster's jobs, from at most so many of each crew."""
        model = self._model
        waiting = defaultdict(list)
        for job in jobs:
            waiting[model.classes[job.job_class] * model.steps + job.start].append(job)
        mip = Mip()
        mip.hideOutput()
        mip.setParam("limits/nodes", 2000)
        mip.setParam("limits/time", min(1e9, max(0.1, self._budget.seconds_left)))
        watches = sorted({number for job in jobs for number in self._flows.at[job.start]})
        starts, links, cover = [], [], defaultdict(list)
        for number in watches:
            flow, balance, on_duty = self._flows[number], defaultdict(list), []
            for crew, nodes in flow.sources.items():
                own = [mip.addVar(vtype="I", obj=model.crews[crew].cost) for _ in nodes]
                if own:
                    mip.addCons(quicksum(own) <= (model.crews[crew].most if most is None else most[crew]))
                for node, variable in zip(nodes, own, strict=True):
                    balance[node].append(variable)
                    starts.append((number, crew, node, variable))
                on_duty += own
            if on_duty:
                mip.addCons(quicksum(on_duty) <= min(flow.watch.pilots, len(jobs)))
            for link in flow.links:
                tail, head, cell = link
                if cell == NO_JOB or cell in waiting:
                    variable = mip.addVar(vtype="I", ub=len(jobs))
                    balance[tail].append(-variable)
                    balance[head].append(variable)
                    cover[cell].append(variable)
                    links.append((number, link, variable))
            for node, terms in balance.items():
                if node != OFF_DUTY:
                    mip.addCons(quicksum(terms) >= 0)
        if any(cell not in cover for cell in waiting):
            return Staffing(None, True)
        for cell, alike in waiting.items():
            mip.addCons(quicksum(cover[cell]) == len(alike))
        mip.optimize()
        self._budget.work += 0.01 + 5e-5 * len(links) + 1e-3 * mip.getNNodes()
        proved = mip.getStatus() in ("optimal", "infeasible")
        if not mip.getNSols():
            return Staffing(None, proved)
        onward: dict[tuple[int, int], list[Link]] = defaultdict(list)
        for number, link, variable in links:
            onward[number, link[0]] += [link] * round(mip.getVal(variable))
        duties = []
        for number, crew, first_node, variable in starts:
            for _ in range(round(mip.getVal(variable))):
                node, work = first_node, []
                while onward[number, node]:
                    _, node, cell = onward[number, node].pop()
                    if cell != NO_JOB:
                        work.append(waiting[cell].pop())
                if work:
                    duties.append(Duty(crew, tuple(work)))
        return Staffing(duties, proved)

    def trimmed(self, duties: Sequence[Duty]) -> list[Duty]:
        """The same jobs on fewer duties, where a short search finds a way."""
        crews, result = self._model.crews, []
        for members, jobs in self.clusters([job for duty in duties for job in duty.jobs]):
            best = [duty for duty in duties if duty.crew in members]
            for crew in sorted({duty.crew for duty in best if crews[duty.crew].cost}):
                counts = Counter(duty.crew for duty in best)
                while counts[crew] and len(jobs) <= _MOST_JOBS_TO_TRIM and not self._budget.spent:
                    counts[crew] -= 1
                    if (fewer := self.within(jobs, counts)) is None:
                        break
                    best = fewer
            result += best
        return result
