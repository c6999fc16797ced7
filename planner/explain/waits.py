"""Each step that a vessel waits, put down to the first thing that would stop it moving then."""

from collections.abc import Iterator

from planner.explain import obstacles
from planner.explain.cranes import Cranes
from planner.explain.pilots import Roster
from planner.explain.records import Wait
from planner.explain.scene import NEVER, Leg, Scene, Terms
from planner.explain.spans import Block, Run, Why, claim, joined
from planner.fields import SEA
from planner.snapshot import Call

# An unserved call may be allowed to wait for weeks. This many steps show what is in its way.
_MAX_UNSERVED_STEPS = 600


def of_served(scene: Scene, roster: Roster, call: Call, terms: Terms) -> Iterator[Wait]:
    legs = scene.legs[call.id]
    ready = terms.eta
    for number, leg in enumerate(legs):
        berth = next((later.target for later in legs[number:] if later.target in scene.berths), None)
        if ready < leg.start:
            yield from _waits(scene, roster, call, leg, berth, (ready, leg.start))
        ready = leg.end
        if leg.target in scene.berths:
            ready += scene.planned_handling(call, leg.target, leg.end)
            if scene.uses_cranes(call, leg.target):
                longer = leg.end + (scene.handling(call, leg.target) or 0), ready
                blocks = Cranes(scene, call, leg.target).of_slow_work(leg.end, ready)
                yield from _as_waits(scene, leg.target, claim([longer], blocks)[0])


def of_unserved(scene: Scene, roster: Roster, call: Call, terms: Terms) -> Iterator[Wait]:
    """What stands between the call and the least busy berth that suits it, for as long as it could enter."""
    first = max(terms.eta, scene.now)
    run = first, min(terms.latest_entry + 1, first + _MAX_UNSERVED_STEPS)
    if run[0] >= run[1] or not terms.handling:
        return

    def steps_free(berth: str) -> int:
        _, free = claim([run], obstacles.at_berth(scene, call, berth, scene.passage(berth)))
        return sum(stop - first for first, stop in free)

    berth = max(terms.handling, key=steps_free)
    leg = Leg(call.id, SEA, berth, None, run[1], run[1] + scene.passage(berth))
    yield from _waits(scene, roster, call, leg, berth, run)


def _waits(scene: Scene, roster: Roster, call: Call, leg: Leg, berth: str | None, run: Run) -> Iterator[Wait]:
    blocks, free = claim([run], _obstacles(scene, call, leg, berth, run))
    for first, stop in free:
        for step in range(first, stop):
            blocks.append(Block(step, step + 1, roster.obstacle(leg, step) or _no_obstacle(scene, call, leg, step)))
    yield from _as_waits(scene, leg.origin, blocks)


def _as_waits(scene: Scene, place: str, blocks: list[Block]) -> Iterator[Wait]:
    for first, stop, why in joined(blocks):
        span = {"from": scene.moment(first), "until": scene.moment(stop)}
        yield Wait.model_validate({"place": place, **span, **why._asdict()})


def _obstacles(scene: Scene, call: Call, leg: Leg, berth: str | None, run: Run) -> Iterator[Block]:
    """The lasting ones first: while the berth is taken, it does not matter that the tide comes and goes.

    `berth` is the one still ahead of the vessel, if any.
    """
    if berth is not None:
        lead = leg.end - leg.start if leg.target == berth else scene.passage(berth, leg.channel)
        if call.planned_berthing:
            planned = scene.up(call.planned_berthing)
            yield Block(-NEVER, planned - lead, Why("terminal", f"The terminal berths it at {scene.clock(planned)}"))
        taken, free = claim([run], obstacles.at_berth(scene, call, berth, lead))
        yield from taken
        yield from obstacles.at_cranes(scene, call, berth, lead, free)
    elif leg.origin in scene.berths and call.planned_unberthing:
        planned = scene.up(call.planned_unberthing)
        yield Block(-NEVER, planned, Why("terminal", f"The terminal releases it at {scene.clock(planned)}"))
    if leg.origin == SEA or berth is None:
        yield from obstacles.in_channels(scene, call, leg, run)
    if leg.target in scene.anchorages:
        yield from obstacles.at_anchorage(scene, leg)
    if leg.origin == SEA:
        yield from obstacles.on_approach(scene, call)
    # Last, so that pinning a call where it already lies does not hide why it lies there.
    if berth is not None and call.pin and call.pin.berthing:
        pinned = scene.up(call.pin.berthing)
        if any(stay.call == call.id and stay.arrives == pinned for stay in scene.stays[berth]):
            yield Block(-NEVER, pinned - lead, Why("pin", f"Pinned to berth at {scene.clock(pinned)}"))


def _no_obstacle(scene: Scene, call: Call, leg: Leg, step: int) -> Why:
    plan = scene.plan
    if step < scene.now:
        return Why("past", "That time had gone by when this revision was made")
    if leg.call not in scene.legs:
        return Why("choice", "It could enter then, but the plan found no whole stay for it below the price of refusal")
    if plan.revision > 1 and leg.start < scene.now + scene.steps(scene.port.planning.freeze_minutes):
        return Why("freeze", "It moves within the freeze window, where published times stay put")
    advice = scene.visits[call.id].advice
    # Slowing down is the reason only where fuel has a price, and up to the arrival: after that the vessel just waits.
    saves = advice and advice.fuel_saved_t > 0 and call.fuel_cost_per_t > 0 and step < scene.up(advice.arrival)
    if advice and saves and leg.origin == SEA:
        saving = f"{advice.fuel_saved_t:.1f} t of fuel, worth {advice.fuel_saved_t * call.fuel_cost_per_t:,.0f}"
        return Why("fuel", f"It steams at {advice.speed_kn:.1f} kn, which over the whole approach saves {saving}")
    if plan.solve.status == "optimal":
        return Why("choice", "Nothing is in the way, but moving sooner would not lower the total cost")
    return Why("choice", "Nothing is in the way, but the search found no cheaper plan with it moving sooner")
