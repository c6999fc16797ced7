"""The window: which calls a plan made now must list, and where each stands."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta

from planner.plan import Plan
from planner.port import Port
from planner.snapshot import Call, Snapshot
from planner.window.alongside import exact_mark, past_moves, published_moves
from planner.window.approach import approach_of
from planner.window.chart import Chart
from planner.window.grid import Mooring, Move, Part
from planner.window.past import past_of
from planner.window.terms import Terms, terms_of, usable_stays
from planner.window.water import Water


@dataclass(frozen=True, kw_only=True)
class Voyage:
    call: Call
    terms: Terms
    past: tuple[Move, ...]
    undirected: bool
    published: Mapping[Part, Move]  # the last revision's route, by the part that each movement leaves
    frozen: frozenset[Part]
    published_mark: int | None  # -1 if no vessel of this length can lie at the published metre mark any more

    @property
    def published_berth(self) -> str | None:
        return next((move.target for move in self.published.values() if move.to_part == Part.BERTH), None)

    @property
    def published_mooring(self) -> Mooring:
        return next((move.mooring for move in self.published.values() if move.to_part == Part.BERTH), Mooring())

    def changes_berth(self, berth: str, mooring: Mooring) -> bool:
        """Whether lying there departs from the last plan."""
        before = self.published_berth
        return before is not None and (before != berth or mooring.mark != self.published_mark)

    @property
    def leaving(self) -> bool:
        """Its last movement is under way, so nothing is left to decide."""
        return bool(self.past) and self.past[-1].outbound


@dataclass(frozen=True, kw_only=True)
class Window:
    port: Port
    snapshot: Snapshot
    previous: Plan | None
    chart: Chart
    now: int
    water: Water
    closures: Mapping[str, list[tuple[int, int]]]  # first step, and first step open again
    voyages: tuple[Voyage, ...]  # the calls with something to decide, by ETA
    leaving: tuple[Voyage, ...]
    sailed: tuple[Voyage, ...]

    @property
    def everyone(self) -> tuple[Voyage, ...]:
        return self.voyages + self.leaving + self.sailed


def window_of(port: Port, snapshot: Snapshot, previous: Plan | None) -> Window:
    chart, at = Chart(port), snapshot.at
    grid = chart.grid
    now = grid.ceil(at)
    thaw = grid.floor(at + timedelta(minutes=port.planning.freeze_minutes)) if port.planning.freeze_minutes else 0
    visits = {visit.call: visit for visit in (*previous.sailed, *previous.calls)} if previous else {}
    listed, sailed = [], []
    for call in snapshot.calls.values():
        due = _is_due(port, call, at)
        if not (due or call.progress or call.id in visits):
            continue
        visit = visits.get(call.id)
        moves = chart.moves(visit) if visit else []
        stays = usable_stays(chart, call)
        past = past_of(chart, call, stays, moves, at)
        published = published_moves(chart, call, visit, moves)
        advised = (previous.at, visit.advice) if previous and visit and visit.advice else None
        approach = approach_of(call, at, advised, in_port=bool(past.moves))
        voyage = Voyage(
            call=call,
            terms=terms_of(chart, call, stays, () if past.undirected and stays else past.moves, approach),
            past=past_moves(chart, call, past.moves, published, now),
            undirected=past.undirected,
            published={move.part: move for move in published},
            published_mark=exact_mark(chart, call, visit),
            frozen=frozenset(move.part for move in published if now <= move.start <= thaw),
        )
        if voyage.leaving and past.moves[-1].end <= grid.floor(at):
            sailed.append(voyage)
        elif past.moves or due:
            listed.append(voyage)
    listed.sort(key=lambda voyage: (voyage.terms.eta, voyage.call.id))
    closures = defaultdict(list)
    for closure in snapshot.closures:
        if grid.ceil(closure.until) > now:
            closures[closure.resource].append((grid.floor(closure.since), grid.ceil(closure.until)))
    return Window(
        port=port,
        snapshot=snapshot,
        previous=previous,
        chart=chart,
        now=now,
        water=Water(grid, now, snapshot.tide, port.assumed_tide_m),
        closures=dict(closures),
        voyages=tuple(voyage for voyage in listed if not voyage.leaving),
        leaving=tuple(voyage for voyage in listed if voyage.leaving),
        sailed=tuple(sailed),
    )


def _is_due(port: Port, call: Call, at: datetime) -> bool:
    """Whether a call that has not come in belongs in the plan."""
    if call.cancelled or call.eta is None or call.eta > at + timedelta(hours=port.planning.horizon_hours):
        return False
    latest_entry = call.latest_entry or call.eta + timedelta(hours=call.max_wait_hours)
    return at < latest_entry + timedelta(days=1)
