"""Ruin and recreate: take a few calls out of the plan and put them back. It finds the duties that can be saved."""

from random import Random

from planner.bpbc.workshop import Workshop
from planner.draft import Choices, Draft, Solution

_MOST_CALLS = 6
_SETBACK = 0.15  # of a duty's cost: how much dearer a plan may be and still be carried on from


class Shaking:
    def __init__(self, shop: Workshop, choices: Choices) -> None:
        self._shop, self._choices, self._random = shop, choices, Random(0)
        self._setback = _SETBACK * max((crew.cost for crew in shop.model.crews), default=0)

    def search(self) -> None:
        shop, random = self._shop, self._random
        current = shop.incumbent.solution
        while not shop.budget.spent:
            draft, calls = Draft(self._choices, current), self._pick(current)
            shop.budget.work += 3e-4 + 2e-8 * shop.model.cells
            for call in calls:
                draft.remove(call)
            # A duty that is worth opening only for several calls together needs the first of them to pay less for it.
            weight = random.choice([0.2, 0.5, 1])
            if all(draft.insert(call, pilot_weight=weight) for call in calls) and (found := draft.solution()):
                shop.incumbent.offer(found)
                if found.objective <= current.objective + self._setback * random.expovariate(3):
                    current = found

    def _pick(self, solution: Solution) -> list[int]:
        """The calls of one duty, or some that move at about one time; vessels in port first."""
        model, random = self._shop.model, self._random
        calls: list[int] = []
        if solution.duties and random.random() < 0.5:
            calls = [job.call for job in random.choice(solution.duties).jobs]
        starts = [
            [job.start for job in column.jobs] or [voyage.terms.eta - model.window.now]
            for column, voyage in zip(solution.columns, model.window.voyages, strict=True)
        ]
        centre = random.choice(starts[calls[0]] if calls else random.choice(starts))
        distances = [min(abs(start - centre) for start in own) * random.uniform(0.5, 2) for own in starts]
        calls += sorted(range(len(starts)), key=distances.__getitem__)[: random.randint(1, _MOST_CALLS)]
        calls = list(dict.fromkeys(calls))
        random.shuffle(calls)
        return sorted(calls, key=lambda call: not model.window.voyages[call].past)
