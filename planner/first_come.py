"""First come, first served: the fallback, a baseline, and where every search starts."""

from collections.abc import Iterable

from planner.carry import usual_duties
from planner.draft import Choices, Draft, Solution
from planner.network.model import Column


def first_come(choices: Choices, standing: Iterable[Column] = (), pilot_weight: float = 1) -> Solution:
    """Keep the standing routes that still fit, and give each other call in turn its cheapest route that is free.

    Vessels in port come first, then pinned and frozen calls, then the others by ETA.
    """
    model = choices.model
    voyages, usual = model.window.voyages, usual_duties(model)
    kept = {column.call: column for column in standing}

    def rank(call: int) -> tuple[bool, ...]:
        voyage = voyages[call]
        return not voyage.past, voyage.call.pin is None, not voyage.frozen, call not in kept

    draft = Draft(choices)
    for call in sorted(range(len(voyages)), key=rank):
        if call in kept and kept[call].cost < model.penalties.overdue and draft.add(kept[call], usual):
            continue
        if not draft.insert(call, pilot_weight=pilot_weight):
            # Only a vessel in port can have no route at all: others have taken its place. It goes first instead.
            return _with_first(choices, call, sorted(range(len(voyages)), key=rank))
    solution = draft.solution()
    assert solution is not None
    return solution


def _with_first(choices: Choices, first: int, order: list[int]) -> Solution:
    for _ in order:
        order = [first, *(call for call in order if call != first)]
        draft = Draft(choices)
        stuck = next((call for call in order if not draft.insert(call)), None)
        if stuck is None and (solution := draft.solution()):
            return solution
        first = order[-1] if stuck is None else stuck
    raise AssertionError("every vessel in port can at least stay where it is")
