"""One plan laid out beside the facts, for the rules to look at."""

from collections.abc import Iterator
from dataclasses import replace

from planner.events import Progress
from planner.fields import SEA
from planner.plan import Plan, Visit
from planner.port import Anchorage, Berth, Port
from planner.snapshot import Call, Snapshot
from planner.validator.conditions import Conditions
from planner.validator.grid import Grid
from planner.validator.terms import Terms, terms_of
from planner.validator.voyages import Leg, Voyage, voyage_of


class Trial:
    def __init__(self, port: Port, snapshot: Snapshot, plan: Plan, previous: Plan | None) -> None:
        self.port, self.plan, self.previous = port, plan, previous
        self.grid = Grid(port)
        self.now = self.grid.up(plan.at)
        self.conditions = Conditions(port, snapshot, self.grid)
        self.berths = {berth.id: berth for berth in port.berths}
        self.anchorages = {anchorage.id: anchorage for anchorage in port.anchorages}
        self.places: dict[str, Berth | Anchorage] = {**self.berths, **self.anchorages}
        self.channels = {channel.id: channel for channel in port.channels}
        self.knows_history = previous is not None or plan.revision == 1
        self.published = {visit.call: visit for visit in (*previous.sailed, *previous.calls)} if previous else {}
        trimmed = {
            name: replace(call, progress=tuple(filter(self._counts, call.progress)))
            for name, call in snapshot.calls.items()
            if call.progress
        }
        self.snapshot = replace(snapshot, calls={**snapshot.calls, **trimmed})
        self.voyages = [self._voyage(visit) for visit in plan.calls]
        self.sailed = [self._voyage(visit) for visit in plan.sailed]
        self.in_conflict = {name for conflict in plan.conflicts for name in conflict.calls}
        self._terms: dict[str, Terms] = {}

    def terms(self, call: Call) -> Terms:
        if call.id not in self._terms:
            self._terms[call.id] = terms_of(call, self.port, self.grid)
        return self._terms[call.id]

    def legs(self) -> Iterator[Leg]:
        """Sailed vessels' too: their transits and pilots still bear on what comes next."""
        return (leg for voyage in (*self.sailed, *self.voyages) for leg in voyage.legs)

    def known(self) -> Iterator[tuple[Voyage, Call]]:
        """The served calls that the facts hold."""
        return ((voyage, voyage.call) for voyage in self.voyages if voyage.call)

    def states(self, field: str) -> bool:
        """Another planner's plan may lack the fields that Roadstead adds to the public ones."""
        return field in self.plan.model_fields_set

    def never_came(self, call: Call) -> bool:
        """Whether the facts show that the vessel did not come in, whatever was published."""
        return not call.progress and (call.cancelled or (call.eta is not None and call.eta > self.plan.at))

    def history(self, call: Call) -> Voyage | None:
        """The published visit, if it has begun and still counts."""
        if call.id not in self.published or self.never_came(call):
            return None
        voyage = voyage_of(self.published[call.id], None, self.grid, self.now)
        return voyage if voyage.in_port else None

    def _counts(self, report: Progress) -> bool:
        """Progress is what has happened in port: not a report dated ahead, nor one of a wait outside."""
        if report.at > self.grid.moment(self.now):
            return False
        if report.stage != "anchored" or not self.knows_history:
            return True
        # An anchorage that has left the port file still counts for a vessel that was sent there.
        before = self.published.get(report.call)
        visited = {movement.target for movement in before.movements} - {before.berth, SEA} if before else set()
        anchorages = self.anchorages.keys() | visited
        return report.place in anchorages if report.place else bool(anchorages)

    def _voyage(self, visit: Visit) -> Voyage:
        return voyage_of(visit, self.snapshot.calls.get(visit.call), self.grid, self.now)
