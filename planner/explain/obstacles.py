"""The steps at which a berth, an anchorage or the channels would refuse a movement, were nothing else to move."""

import math
from collections.abc import Iterable, Iterator
from datetime import timedelta
from itertools import pairwise

from planner.explain.cranes import Cranes
from planner.explain.quays import Quay
from planner.explain.scene import NEVER, Leg, Scene
from planner.explain.spans import Block, Run, Why, claim
from planner.explain.water import high_enough
from planner.fields import SEA
from planner.port import Channel
from planner.snapshot import Call

_ROUNDING_NM = 1e-3


def tide_needed_m(call: Call, channel: Channel) -> float | None:
    return None if channel.depth_m is None else round(call.draught_m + channel.under_keel_m - channel.depth_m, 9)


def at_berth(scene: Scene, call: Call, berth: str, lead: int) -> Iterator[Block]:
    """For a movement that would reach the berth `lead` steps after it starts."""
    handling = scene.handling(call, berth) or 1
    if scene.berths[berth].segment_m:
        quay = Quay(scene, call, scene.berths[berth])
        yield from quay.blocks(lead, 1)
        yield from _closures(scene, berth, lead, handling)
        yield from quay.blocks(lead, handling)
        return
    others = [stay for stay in scene.stays[berth] if stay.call != call.id]
    for stay in others:
        until = "" if stay.leaves == NEVER else f" until {scene.clock(stay.leaves)}"
        why = Why("berth", f"{scene.vessel(stay.call)} holds {berth}{until}", (stay.call,))
        yield Block(stay.arrives - lead, stay.leaves - lead, why)
    yield from _closures(scene, berth, lead, handling)
    for stay in others:
        due = f"{scene.vessel(stay.call)} takes {berth} at {scene.clock(stay.arrives)}, before the work would be done"
        yield Block(stay.arrives - handling + 1 - lead, stay.arrives - lead, Why("berth", due, (stay.call,)))


def at_cranes(scene: Scene, call: Call, berth: str, lead: int, runs: Iterable[Run]) -> Iterator[Block]:
    """For the steps at which the berth would hold the vessel for its shortest handling time."""
    if not scene.uses_cranes(call, berth):
        return
    cranes = Cranes(scene, call, berth)
    quay = Quay(scene, call, scene.berths[berth]) if scene.berths[berth].segment_m else None
    shut = [closure[:2] for closure in scene.closures[berth]]
    taken = [] if quay else [stay[1:] for stay in scene.stays[berth] if stay.call != call.id]
    for step in (step for run in runs for step in range(*run)):
        arrives, why = step + lead, None
        ends, possible = cranes.soonest_end(arrives)
        if not possible:
            why = cranes.too_few(ends) or cranes.slowing(arrives, ends + 1)
        elif any(first < ends and arrives < stop for first, stop in shut + taken) or (
            quay and quay.in_the_way(arrives, ends)
        ):
            why = cranes.slowing(arrives, ends, f", and {berth} is not free for the longer stay")
        if why:
            yield Block(step, step + 1, why)


def on_approach(scene: Scene, call: Call) -> Iterator[Block]:
    """A vessel that has slowed down can no longer make its ETA."""
    visit = scene.visits.get(call.id)
    if visit and (advice := visit.advice) and advice.distance_nm > 0 and call.max_speed_kn:
        since = max(scene.plan.at, advice.reported_at)
        soonest = scene.up(since + timedelta(hours=(advice.distance_nm - _ROUNDING_NM) / call.max_speed_kn))
        words = f"With {advice.distance_nm:.0f} nm to go, it cannot arrive before {scene.clock(soonest)}"
        yield Block(scene.now, soonest, Why("distance", f"{words} even at {call.max_speed_kn:g} kn"))


def at_anchorage(scene: Scene, leg: Leg) -> Iterator[Block]:
    """To come earlier, the vessel needs room at every step from then until its planned arrival."""
    lead = leg.end - leg.start
    for block in _closures(scene, leg.target, lead, 1):
        if block.first <= leg.start:
            yield block._replace(first=-NEVER)
    others = [stay for stay in scene.stays[leg.target] if stay.call != leg.call and stay.arrives < leg.end]
    edges = sorted({step for stay in others for step in (stay.arrives, stay.leaves + 1)})
    for first, stop in pairwise(edges):
        there = tuple(stay.call for stay in others if stay.arrives <= first <= stay.leaves)
        if len(there) >= scene.anchorages[leg.target].capacity and there:
            full = f"{leg.target} is full with {', '.join(map(scene.vessel, there))}"
            yield Block(-NEVER, stop - lead, Why("anchorage", full, there))


def in_channels(scene: Scene, call: Call, leg: Leg, run: Run) -> list[Block]:
    """The steps at which no channel could take the movement, with the reasons of the one that it uses."""
    if not scene.channels:
        return []
    own = scene.channels.get(leg.channel or "") or min(
        scene.port.channels, key=lambda channel: -math.inf if (need := tide_needed_m(call, channel)) is None else need
    )
    shut = [run]
    for channel in scene.port.channels:
        if channel is not own:
            shut = [block[:2] for block in claim(shut, _in_channel(scene, call, leg, channel, run))[0]]
    return claim(shut, _in_channel(scene, call, leg, own, run))[0]


def _in_channel(scene: Scene, call: Call, leg: Leg, channel: Channel, run: Run) -> Iterator[Block]:
    inbound = leg.origin == SEA
    lead = 0 if inbound else scene.basin(leg.origin)
    transit, headway = scene.steps(channel.transit_minutes), scene.steps(channel.headway_minutes)
    yield from _closures(scene, channel.id, lead, transit)
    if (need_m := tide_needed_m(call, channel)) is not None:
        words = f"Too little water in {channel.id}: a draught of {call.draught_m:g} m needs {need_m:g} m of tide"
        first = run[0]
        since_s, until_s = (run[0] + lead) * scene.step_s, (run[1] + lead + transit) * scene.step_s
        for begin, end in high_enough(scene.snapshot.tide, scene.port.assumed_tide_m, need_m, since_s, until_s):
            if (opens := math.ceil(begin / scene.step_s)) <= (closes := math.floor(end / scene.step_s) - transit):
                yield Block(first, opens - lead, Why("tide", words))
                first = closes + 1 - lead
        yield Block(first, run[1], Why("tide", words))
    for other in scene.transits[channel.id]:
        reach = headway if other.inbound == inbound else transit
        first, stop = other.enters - reach + 1 - lead, other.enters + reach - lead
        if other.call == call.id or stop <= run[0] or first >= run[1]:
            continue
        name, way = scene.vessel(other.call), "inbound" if other.inbound else "outbound"
        if other.inbound == inbound:
            words = f"{channel.headway_minutes:g} min of headway from {name}, {way} in {channel.id}"
        elif channel.one_way:
            words = f"{name} is {way} in {channel.id}, which is one-way"
        elif _both_wide(channel, call, scene.snapshot.calls.get(other.call)):
            words = f"{name} is {way} in {channel.id}, and the two are too wide to meet"
        else:
            continue
        yield Block(first, stop, Why("channel", words, (other.call,)))


def _both_wide(channel: Channel, one: Call, other: Call | None) -> bool:
    return (
        channel.wide_beam_m is not None and other is not None and min(one.beam_m, other.beam_m) >= channel.wide_beam_m
    )


def _closures(scene: Scene, resource: str, lead: int, use: int) -> Iterator[Block]:
    """For a movement that would use the resource for `use` steps, from `lead` steps after it starts."""
    for closure in scene.closures[resource]:
        why = Why("closure", f"{resource} is closed {scene.closed(closure)}")
        yield Block(closure.since - use + 1 - lead, closure.until - lead, why)
