"""Whether a pilot could take a movement at another time, were no other movement to change hands."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta

from planner.explain.scene import Leg, Scene
from planner.explain.spans import Why
from planner.fields import SEA
from planner.port import Port, Shift
from planner.snapshot import Snapshot


def shifts_between(port: Port, since: datetime, until: datetime) -> Iterator[tuple[Shift, datetime]]:
    """Each day's shifts that run at some moment between two times, with their starts."""
    first = since.astimezone(port.zone).date() - timedelta(days=2)
    for days in range((until - since).days + 5):
        for shift in port.pilotage.shifts if port.pilotage else ():
            start = datetime.combine(first + timedelta(days=days), shift.start, port.zone).astimezone(UTC)
            if start <= until and start + timedelta(minutes=shift.minutes) > since:
                yield shift, start


def pilots_on(port: Port, snapshot: Snapshot, shift: Shift, start: datetime) -> int | None:
    """How many pilots one day's shift has. None is no limit."""
    step = timedelta(minutes=port.step_minutes)
    counts = [count for (name, at), count in snapshot.pilots.items() if name == shift.id and abs(at - start) < step]
    return counts[-1] if counts else shift.pilots


@dataclass
class Watch:
    """One day's shift."""

    shift: Shift
    start: int
    stop: int
    pilots: int | None
    duties: list[tuple[int, list[Leg]]] = field(default_factory=list, compare=False)  # each after its rest's start

    def state(self, unable: str = "busy or resting") -> str:
        if self.pilots == 0:
            return f"shift {self.shift.id} has none"
        who = {None: "those", 1: "the only one"}.get(self.pilots, f"all {self.pilots}")
        return f"{who} on shift {self.shift.id} would be {unable}"


class Roster:
    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._legs: dict[str | None, list[Leg]] = defaultdict(list)
        self._days: dict[int, list[Watch]] = {}
        for legs in scene.legs.values():
            for leg in legs:
                self._legs[leg.duty].append(leg)

    def obstacle(self, leg: Leg, start: int) -> Why | None:
        """Why no pilot who is on duty anyway could take the leg at `start`."""
        if self._scene.port.pilotage is None:
            return None
        moved = leg._replace(start=start, end=start + leg.end - leg.start)
        watches = [watch for watch in self._watches(start) if watch.start <= start < watch.stop]
        spare = []
        for watch in watches:
            for rest, legs in watch.duties:
                if self._fits(watch, [other for other in legs if other != leg], moved, rest):
                    return None
            if (watch.pilots is None or len(watch.duties) < watch.pilots) and self._fits(watch, [], moved, None):
                spare.append(watch.shift)
        if spare:
            shift = min(spare, key=lambda shift: shift.cost)
            words = f"It would take one more pilot on shift {shift.id}, at a cost of {shift.cost:g}"
            return Why("pilot-cost", words) if shift.cost else None
        return Why("pilot", "No pilot: " + ("; ".join(map(Watch.state, watches)) or "no shift runs then"))

    def _watches(self, step: int) -> list[Watch]:
        scene = self._scene
        day = step * scene.step_s // 86_400
        if day not in self._days:
            since = datetime.fromtimestamp(day * 86_400, UTC)
            self._days[day] = []
            for shift, start in shifts_between(scene.port, since, since + timedelta(days=1)):
                first, pilots = scene.up(start), pilots_on(scene.port, scene.snapshot, shift, start)
                duties = [
                    (scene.up(duty.rest or duty.start), self._legs[duty.id])
                    for duty in scene.plan.duties
                    if duty.shift == shift.id and scene.up(duty.start) == first
                ]
                self._days[day].append(Watch(shift, first, first + scene.steps(shift.minutes), pilots, duties))
        return self._days[day]

    def _fits(self, watch: Watch, legs: list[Leg], leg: Leg, rest: int | None) -> bool:
        in_turn = all(self._follows(other, leg) or self._follows(leg, other) for other in legs)
        return in_turn and self._rests(watch, legs, leg, rest)

    def _rests(self, watch: Watch, legs: list[Leg], leg: Leg, rest: int | None) -> bool:
        scene, shift = self._scene, watch.shift
        if (length := scene.steps(shift.rest_minutes)) == 0:
            return True
        earliest = watch.start + scene.steps(shift.rest_earliest_minutes)
        latest = watch.start + int(shift.rest_latest_minutes // scene.port.step_minutes)
        if rest is not None and leg.start >= scene.now:
            earliest, latest = (rest, rest) if rest < scene.now else (max(earliest, scene.now), latest)
        work = [*legs, leg]
        # If a rest fits at all, it fits at the start of its window or straight after a movement.
        return any(
            earliest <= begins <= latest
            and all(other.end <= begins or begins + length <= other.start for other in work)
            for begins in (earliest, *(other.end for other in work))
        )

    def _follows(self, first: Leg, second: Leg) -> bool:
        pilotage = self._scene.port.pilotage
        assert pilotage is not None
        same_side = (first.target == SEA) == (second.origin == SEA)
        transfer = self._scene.steps(pilotage.same_side_minutes if same_side else pilotage.cross_minutes)
        return first.end + transfer <= second.start
