"""Which named pilots could work a duty, were every other duty to keep its name."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from planner.explain.scene import Leg, Scene
from planner.explain.spans import Run
from planner.explain.words import listed
from planner.port import Pilot, Pilotage

_UNLICENSED, _BUSY = "not licensed for it", "taken up by other work"
_OTHER_WORK = "not rostered for a duty that could open then"


class Names:
    def __init__(self, scene: Scene, pilotage: Pilotage) -> None:
        self._scene = scene
        self.pilots = {pilot.id: pilot for pilot in pilotage.pilots}
        self._rest = scene.steps(pilotage.min_rest_hours * 60)
        self._duties: dict[str | None, dict[str, Run]] = defaultdict(dict)
        for duty in scene.plan.duties:
            self._duties[duty.pilot][duty.id] = scene.up(duty.start), scene.up(duty.end or duty.start)

    def objection(
        self, pilot: Pilot, shift: str, span: Run, calls: Iterable[str], changed: Mapping[str, Run | None]
    ) -> str | None:
        """`changed` gives the spans of the duties that would no longer be as planned, or None for those dropped."""
        scene, (start, end) = self._scene, span
        if not all(self._licensed(pilot, call) for call in calls):
            return _UNLICENSED
        if pilot.shifts is not None and shift not in pilot.shifts:
            return _OTHER_WORK
        for closure in scene.closures[pilot.id]:
            if closure.since < end and max(start, scene.now) < closure.until:
                return f"away {scene.closed(closure)}"
        others = self._spans(pilot, changed)
        if any(first < end and start < stop for first, stop in others):
            return _BUSY
        if any(first - self._rest < end and start < stop + self._rest for first, stop in others):
            return "owed the minimum rest between duties"
        return None

    def _spans(self, pilot: Pilot, changed: Mapping[str, Run | None]) -> list[Run]:
        return list(filter(None, (changed.get(name, run) for name, run in self._duties[pilot.id].items())))

    def _licensed(self, pilot: Pilot, name: str) -> bool:
        call = self._scene.snapshot.calls.get(name)
        return call is None or (
            (pilot.max_length_m is None or call.length_m <= pilot.max_length_m)
            and (pilot.max_draught_m is None or call.draught_m <= pilot.max_draught_m)
        )

    def account(self, duties: Sequence[tuple[str, Run]], leg: Leg, changed: Mapping[str, Run | None]) -> str:
        """Why each pilot can open none of these duties: what stands against the shortest that is theirs to work."""
        groups: dict[str, list[str]] = defaultdict(list)
        duties = sorted(duties, key=lambda duty: duty[1][1] - duty[1][0])
        for pilot in self.pilots.values():
            found = (self.objection(pilot, shift, span, [leg.call], changed) for shift, span in duties)
            on_duty = any(first <= leg.start < stop for first, stop in self._spans(pilot, changed))
            otherwise = _BUSY if on_duty else _OTHER_WORK
            groups[next((words for words in found if words and words != _OTHER_WORK), otherwise)].append(pilot.id)
        return "; ".join(f"{listed(names)} {'are' if names[1:] else 'is'} {words}" for words, names in groups.items())
