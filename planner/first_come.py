"""First come, first served: the fallback, a baseline, and where every search starts."""

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass

from planner.carry import RouteFinder, usual_duties
from planner.draft import Choices, Draft, Solution
from planner.network.breadth import Breadth
from planner.network.legs import Kind
from planner.network.model import Column, Model
from planner.people.rota import Rota
from planner.pilots.roster import Duty
from planner.stop import Budget
from planner.window.grid import Move
from planner.window.window import Window

_GRACE = 0.7  # past the limit, sooner than leave calls unserved that a wider model would place


@dataclass(frozen=True)
class Start:
    model: Model
    choices: Choices
    solution: Solution
    kept: int  # how many of the given routes it holds


def start_from(
    window: Window,
    breadth: Breadth,
    budget: Budget,
    routes: Mapping[int, Sequence[Move]],
    piloted: bool = True,
    duties: Sequence[Duty] = (),
) -> Start:
    """A first plan that keeps these routes where it can, in a model wide enough to place every call that it can.

    `duties` are those of the routes, if they come from a narrower model of this window and not from the last plan.
    """
    while True:
        before = budget.work
        model = Model(window, breadth, piloted)
        budget.work += model.work
        choices, standing = Choices(model, model.listed_arcs, budget), RouteFinder(model).columns(routes)
        solution = first_come(choices, standing, duties)
        stranded = {column.call for column in solution.columns if model.legs_of(column.route)[-1][0].kind != Kind.MOVE}
        wider = breadth.widened(window, stranded & model.narrowed)
        if wider is None and not (stranded & model.narrowed) <= breadth.wide:
            wider = breadth.traded()
        if wider is None or budget.left + _GRACE < 2 * (budget.work - before):
            return Start(model, choices, solution, len(set(standing) & set(solution.columns)))
        breadth = wider


def first_come(choices: Choices, standing: Iterable[Column] = (), duties: Sequence[Duty] = ()) -> Solution:
    """Keep the standing routes that still fit, and give each other call in turn its cheapest route that is free.

    Vessels in port come first, then pinned and frozen calls, then the others by ETA. Only a call that joins a
    standing plan minds what its pilots cost: in an empty one, each would wait for another's pilot.
    """
    model = choices.model
    voyages, usual = model.window.voyages, usual_duties(model, duties)
    kept = {column.call: column for column in standing if column.cost < model.penalties.thawed}

    def place(draft: Draft, call: int) -> bool:
        return (call in kept and draft.add(kept[call], usual)) or draft.insert(call, None, pilot_weight=int(bool(kept)))

    order = _in_turn(model, kept)
    in_port = [call for call in order if voyages[call].past]
    whole = _kept_whole(choices, kept, usual) if model.station and kept else None
    if whole and all(
        column.cost < model.penalties.overdue / 4 or column == kept.get(column.call) for column in whole.columns
    ):
        return whole
    draft = Draft(choices)
    if not all(place(draft, call) for call in in_port) or draft.overfill_penalty():
        draft = _one_by_one(choices, in_port)
    for call in order[len(in_port) :]:
        place(draft, call)
    solution = draft.solution()
    assert solution is not None
    return whole if whole and whole.objective < solution.objective else solution


def _in_turn(model: Model, kept: Container[int]) -> list[int]:
    ranks = [(not v.past, v.call.pin is None, not v.frozen, n not in kept) for n, v in enumerate(model.window.voyages)]
    return sorted(range(len(ranks)), key=ranks.__getitem__)


def _kept_whole(choices: Choices, kept: Mapping[int, Column], usual: Mapping[tuple[int, int], Duty]) -> Solution | None:
    """The standing routes with their duties as they were, and the other calls put in around them."""
    draft, order = Draft(choices), _in_turn(choices.model, kept)
    assert isinstance(draft.roster, Rota)
    fitting = [kept[call] for call in order if call in kept and draft.add(kept[call]._replace(jobs=()))]
    draft.columns = {column.call: column for column in fitting}
    for job in draft.roster.add_all([job for column in fitting for job in column.jobs], usual):
        draft.remove(job.call)
    placed = all(call in draft.columns or draft.insert(call) for call in order)
    return draft.solution() if placed and not draft.overfill_penalty() else None


def _one_by_one(choices: Choices, in_port: list[int]) -> Draft:
    """For vessels in each other's way: hold them all, which is always possible, then let each go in turn."""
    voyages, draft = choices.model.window.voyages, Draft(choices)
    for call in in_port:
        draft.hold(call)
    for call in 3 * sorted(in_port, key=lambda call: (-voyages[call].past[-1].to_part, voyages[call].past[-1].end)):
        draft.improve(call)
    return draft
