"""Whether a pilot could take a movement at another time, in a port with named pilots, call-outs or transfers.

Each duty that could take it, planned or new, makes an offer: what the pilots would then cost beyond the plan's.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from planner.explain.names import Names
from planner.explain.pilots import Roster, Watch
from planner.explain.rides import HARBOUR, Crossing, Rides
from planner.explain.scene import Leg, Scene
from planner.explain.spans import Run, Why
from planner.explain.words import listed
from planner.fields import SEA
from planner.plan import Duty
from planner.port import CallOut, Pilotage

_CENT = 0.005


@dataclass(frozen=True)
class _Post:
    """A duty of the plan, or one that could be opened."""

    kind: Watch | CallOut
    duty: Duty | None = None
    work: tuple[Leg, ...] = ()  # its movements, and the rides that have begun
    under_way: bool = False

    @property
    def shift(self) -> str:
        return self.kind.shift.id if isinstance(self.kind, Watch) else self.kind.id


class _Way(NamedTuple):
    """One way to work a duty."""

    cost: float
    span: Run
    crossings: Sequence[Crossing]


class _Offer(NamedTuple):
    extra: float
    post: _Post
    way: _Way


class Crew(Roster):
    def __init__(self, scene: Scene, pilotage: Pilotage) -> None:
        super().__init__(scene)
        self._pilotage, self._names, self._rides = pilotage, Names(scene, pilotage), Rides(scene, pilotage)
        self._suspensions = [closure for each in pilotage.transfers for closure in scene.closures[each.id]]
        self._posts = {duty.id: post for duty in scene.plan.duties if (post := self._post(duty))}

    def _post(self, duty: Duty) -> _Post | None:
        scene, start = self._scene, self._scene.up(duty.start)
        work = list(self._legs[duty.id])
        for ride in duty.transfers:
            if scene.up(ride.start) < scene.now:
                sides = (HARBOUR, SEA) if ride.to == SEA else (SEA, HARBOUR)
                work.append(Leg("", *sides, None, scene.up(ride.start), scene.up(ride.end)))
        under_way = any(leg.start < scene.now for leg in work)
        if call_out := next((each for each in self._pilotage.call_outs if each.id == duty.shift), None):
            if start < scene.now and (under_way or not self._pilotage.transfers):
                work, under_way = [Leg("", HARBOUR, HARBOUR, None, start, start), *work], True
            over = duty.end is not None and scene.up(duty.end) < scene.now
            return None if over else _Post(call_out, duty, tuple(work), under_way)
        watch = next((w for w in self._watches(start) if (w.shift.id, w.start) == (duty.shift, start)), None)
        return _Post(watch, duty, tuple(work), under_way) if watch else None

    def obstacle(self, leg: Leg, start: int) -> Why | None:
        if start < self._scene.now:
            return None  # the duties of that time may no longer be listed
        moved = leg._replace(start=start, end=start + leg.end - leg.start)
        best = self._best(leg, moved, self._rides)
        if best and best.extra < _CENT:
            return None
        reach = self._scene.steps(24 * 60)  # no duty is longer
        near = [each for each in self._suspensions if each.since < moved.end + reach and start - reach < each.until]
        for closures in [[each] for each in near] + [near] * (len(near) > 1):
            fair = self._best(leg, moved, Rides(self._scene, self._pilotage, closures))
            if fair and (best is None or fair.extra < _CENT):
                shut = listed([f"{each.resource} is suspended {self._scene.closed(each)}" for each in closures])
                outcome = _price(best) if best else "No pilot could cross in time"
                return Why("transfer", f"{outcome}: {shut}")
        return Why("pilot-cost", _price(best)) if best else Why("pilot", f"No pilot: {self._lack(leg, moved)}")

    def _ways(self, post: _Post, work: Sequence[Leg], rides: Rides) -> list[_Way]:
        """Cheapest first."""
        work, kind = sorted(work, key=lambda leg: (leg.start, leg.end)), post.kind
        if (between := rides.between(work)) is None:
            return []
        cost = sum(crossing.cost for crossing in between)
        if isinstance(kind, Watch):
            end = max(kind.start + kind.shift.minutes // self._scene.port.step_minutes, work[-1].end)
            return [_Way(kind.shift.cost + cost, (kind.start, end), between)]
        first, last = work[0], work[-1]
        outs = rides.latest(first.start) if first.origin == SEA else [Crossing(0, first.start, first.start)]
        backs = rides.soonest(last.end) if last.target == SEA else [Crossing(0, last.end, last.end)]
        return sorted(
            _Way(kind.cost + cost + out.cost + back.cost, (out.start, back.end), [out, *between, back])
            for out, back in product(outs, backs)
            if back.end - out.start <= kind.max_minutes // self._scene.port.step_minutes
        )

    def _cost(self, post: _Post, rides: Rides) -> float:
        """As planned, which to keep a pilot's rest may be by dearer rides; less what reopened transfers would save."""
        if post.duty is None:
            return 0
        scene, fares = self._scene, {transfer.id: transfer.cost for transfer in self._pilotage.transfers}
        cost = post.kind.shift.cost if isinstance(post.kind, Watch) else post.kind.cost
        cost += sum(fares.get(ride.by, 0) for ride in post.duty.transfers if scene.up(ride.start) >= scene.now)
        if rides is not self._rides and post.work and (ways := self._ways(post, post.work, self._rides)):
            cost -= ways[0].cost - self._ways(post, post.work, rides)[0].cost
        return cost

    def _without(self, leg: Leg, rides: Rides) -> tuple[float, dict[str, Run | None]]:
        """What the leg's own duty would cost without it, and its span then."""
        if (own := self._posts.get(leg.duty or "")) is None or leg.duty is None:
            return 0, {}
        if not (left := [other for other in own.work if other != leg]):
            return 0, {leg.duty: None}
        ways = self._ways(own, left, rides)
        return (ways[0].cost, {leg.duty: ways[0].span}) if ways else (self._cost(own, self._rides), {})

    def _candidates(self, moved: Leg, changed: Mapping[str, Run | None]) -> Iterator[_Post]:
        watches = [watch for watch in self._watches(moved.start) if watch.start <= moved.start < watch.stop]
        posts = [post for name, post in self._posts.items() if changed.get(name, True)]
        for post in posts:
            if isinstance(post.kind, CallOut) or post.kind in watches:
                yield post
        for watch in watches:
            if watch.pilots is None or sum(post.kind == watch for post in posts) < watch.pilots:
                yield _Post(watch)
        yield from map(_Post, self._pilotage.call_outs)

    def _offers(self, leg: Leg, moved: Leg, rides: Rides) -> Iterator[_Offer]:
        """Whoever would work them."""
        own = self._posts.get(leg.duty or "")
        left_cost, changed = self._without(leg, rides)
        before = self._cost(own, rides) if own else 0
        for post in self._candidates(moved, changed):
            work = [other for other in post.work if other != leg]
            if isinstance(post.kind, Watch):
                rest = self._scene.up(post.duty.rest) if post.duty and post.duty.rest else None
                if not self._rests(post.kind, [other for other in work if other.call], moved, rest):
                    continue
            for way in self._ways(post, [*work, moved], rides):
                others = 0 if post is own else left_cost - self._cost(post, rides)
                yield _Offer(way.cost + others - before, post, way)

    def _best(self, leg: Leg, moved: Leg, rides: Rides) -> _Offer | None:
        changed = self._without(leg, rides)[1]
        offers = sorted(self._offers(leg, moved, rides), key=lambda offer: offer.extra)
        return next((offer for offer in offers if self._has_name(offer, moved, changed)), None)

    def _has_name(self, offer: _Offer, moved: Leg, changed: Mapping[str, Run | None]) -> bool:
        post, pilots = offer.post, list(self._names.pilots.values())
        if not pilots:
            return True
        if post.duty:
            changed = {**changed, post.duty.id: None}
            pilots = [pilot for pilot in pilots if not post.under_way or pilot.id == post.duty.pilot]
        calls = {leg.call for leg in (*post.work, moved) if leg.start >= self._scene.now}
        return any(not self._names.objection(pilot, post.shift, offer.way.span, calls, changed) for pilot in pilots)

    def _lack(self, leg: Leg, moved: Leg) -> str:
        offers = self._offers(leg, moved, self._rides)
        if new := [(offer.post.shift, offer.way.span) for offer in offers if offer.post.duty is None]:
            return self._names.account(new, moved, self._without(leg, self._rides)[1])
        watches = [watch for watch in self._watches(moved.start) if watch.start <= moved.start < watch.stop]
        unable = "busy, resting or not licensed" if self._names.pilots else "busy or resting"
        parts = [watch.state(unable) for watch in watches] or ["no shift runs then"] * bool(self._pilotage.shifts)
        return "; ".join(parts + ["no call-out could reach it and be back in time"] * bool(self._pilotage.call_outs))


def _price(offer: _Offer) -> str:
    post = offer.post
    if post.duty is not None:
        rides = listed(sorted({crossing.by for crossing in offer.way.crossings if crossing.by}))
        needs = f"crossing by {rides}" if rides else "other crossings"
    else:
        needs = (
            f"one more pilot on shift {post.shift}" if isinstance(post.kind, Watch) else f"one more duty ({post.shift})"
        )
    return f"It would take {needs}, and the pilots would cost {round(offer.extra, 2):g} more"


def roster_for(scene: Scene) -> Roster:
    pilotage = scene.port.pilotage
    if pilotage and pilotage.as_people:
        return Crew(scene, pilotage)
    return Roster(scene)
