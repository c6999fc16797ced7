"""Each call's own route: its shape, its durations, where the vessel fits, and its earliest and latest times."""

from collections.abc import Iterator
from itertools import pairwise

from planner.fields import SEA
from planner.snapshot import Call
from planner.validator.terms import handling_minutes, misfit, permits
from planner.validator.trial import Trial
from planner.validator.voyages import Leg, Voyage
from planner.validator.workloads import workload_of

_IN = ("sea",), ("sea", "inward anchorage")
_OUT = (), ("berth",), ("berth", "outward anchorage")


def faults(trial: Trial) -> Iterator[str]:
    for voyage, call in trial.known():
        yield from _shape(trial, voyage)
        for leg in voyage.legs:
            if not leg.done:
                yield from _destination(trial, voyage, call, leg)
                yield from _duration(trial, leg)
        yield from _earliest(trial, voyage, call)
        yield from _latest(trial, voyage, call)
        yield from _pin(trial, voyage, call)
    for entry in trial.plan.unserved:
        unserved = trial.snapshot.calls.get(entry.call)
        if unserved and unserved.pin and entry.call not in trial.in_conflict:
            yield f"{entry.call} is pinned but unserved, and no conflict says so"


def _shape(trial: Trial, voyage: Voyage) -> Iterator[str]:
    name, legs = voyage.name, voyage.legs
    if not legs:
        yield f"{name} is served with no movements"
        return
    for earlier, later in pairwise(legs):
        if later.movement.origin != earlier.movement.target:
            yield f"{later} starts from the wrong place: the vessel is at {earlier.movement.target}"
        if later.start < earlier.end and not later.done:
            yield f"{later} starts at {trial.grid.say(later.start)}, before the vessel has arrived there"
    shapes = (inward + outward for inward in _IN for outward in _OUT)
    skips_berth = voyage.berthing is None and (len(legs) > 1 or voyage.sailing)
    stops_late = legs[-1].leaves == "outward anchorage" and not voyage.sailing
    if tuple(leg.leaves for leg in legs) not in shapes or skips_berth or stops_late:
        places = ", ".join([legs[0].movement.origin, *(leg.movement.target for leg in legs)])
        yield (
            f"{name}'s route is {places}, but must be sea, optionally an anchorage, "
            f"its berth {voyage.visit.berth}, optionally an anchorage, sea"
        )
    elif not voyage.sailing and not (voyage.in_port and name in trial.in_conflict):
        yield f"{name}'s route stops at {legs[-1].movement.target}, but it is no vessel in port that a conflict names"


def _destination(trial: Trial, voyage: Voyage, call: Call, leg: Leg) -> Iterator[str]:
    target = leg.movement.target
    if target == SEA:
        return
    kind = "berth" if target == voyage.visit.berth else "anchorage"
    if target not in (trial.berths if kind == "berth" else trial.anchorages):
        yield f"{call.id} goes to {target}, which is no {kind} of the port"
        return
    if reason := misfit(call, trial.places[target]):
        yield f"{call.id} {reason}"
    timed = handling_minutes(call, target) or workload_of(call, target, trial.port, trial.grid)
    if kind == "berth" and not permits(call, target):
        yield f"{call.id} may not use {target}: it is limited to {call.berth or ', '.join(call.berths or ['none'])}"
    elif kind == "berth" and not voyage.in_port and not timed:
        yield f"{call.id} is served at {target}, where it has no handling time"


def _duration(trial: Trial, leg: Leg) -> Iterator[str]:
    grid, movement = trial.grid, leg.movement
    if not (grid.holds(movement.start) and grid.holds(movement.end)):
        yield f"{leg}, {grid.say(movement.start)} to {grid.say(movement.end)}, is off the {grid.minutes}-minute grid"
    ends = movement.origin, movement.target
    by_channel = SEA in ends and bool(trial.channels)
    if by_channel and movement.channel not in trial.channels:
        yield f"{leg} needs one of the port's channels, and names {movement.channel or 'none'}"
        return
    if not by_channel and movement.channel is not None:
        yield f"{leg} names channel {movement.channel}, but passes through none"
    anchorage = trial.anchorages.get(ends[0]) or trial.anchorages.get(ends[1])
    berth = trial.berths.get(ends[0]) or trial.berths.get(ends[1])
    if SEA in ends and (place := berth or anchorage):
        transit = trial.channels[movement.channel or ""].transit_minutes if by_channel else 0
        steps = grid.steps(transit) + grid.steps(place.basin_minutes)
    elif anchorage and berth:
        if (minutes := anchorage.minutes_to(berth.id)) is None:
            yield f"{leg} is not possible: {anchorage.id}'s berth_minutes leave out {berth.id}"
            return
        steps = grid.steps(minutes)
    else:
        return  # The vessel lies at a place that the port file has since lost, or another fault names the place.
    if leg.end - leg.start != steps:
        yield f"{leg} takes {(leg.end - leg.start) * grid.minutes} minutes, but must take {steps * grid.minutes}"


def _earliest(trial: Trial, voyage: Voyage, call: Call) -> Iterator[str]:
    terms, say = trial.terms(call), trial.grid.say
    berthing, unberthing = voyage.berthing, voyage.unberthing
    for leg in voyage.legs[:1]:
        if not leg.done and terms.eta is not None and leg.start < terms.eta:
            yield f"{call.id} enters at {say(leg.start)}, before its eta, {say(terms.eta)}"
    if berthing and not berthing.done and (planned := terms.planned_berthing) is not None and berthing.end < planned:
        yield f"{call.id} berths at {say(berthing.end)}, before its planned berthing, {say(planned)}"
    if berthing and unberthing and not unberthing.done:
        if (planned := terms.planned_unberthing) is not None and unberthing.start < planned:
            yield f"{call.id} unberths at {say(unberthing.start)}, before its planned unberthing, {say(planned)}"
        by_cranes = workload_of(call, voyage.visit.berth, trial.port, trial.grid)
        needed = 0 if by_cranes else trial.grid.steps(handling_minutes(call, berthing.movement.target) or 0)
        if (stay := unberthing.start - berthing.end) < needed:
            minutes = trial.grid.minutes
            yield f"{call.id} is at its berth for {stay * minutes} minutes, but handling takes {needed * minutes}"


def _latest(trial: Trial, voyage: Voyage, call: Call) -> Iterator[str]:
    terms, say = trial.terms(call), trial.grid.say
    warned = call.id in trial.in_conflict or any(call.id in notice.calls for notice in trial.plan.warnings)
    if voyage.in_port and (warned or not trial.states("warnings")):
        return
    limits = (
        ("enters", voyage.legs[0] if voyage.legs else None, "latest entry", terms.latest_entry),
        ("berths", voyage.berthing, "latest berthing", terms.latest_berthing),
        ("unberths", voyage.unberthing, "latest unberthing", terms.latest_unberth),
        ("reaches the sea", voyage.sailing, "latest departure", terms.latest_departure),
    )
    for verb, leg, name, limit in limits:
        if leg and not leg.done and limit is not None:
            step = leg.start if verb in ("enters", "unberths") else leg.end
            if step > limit:
                unwarned = ", and no warning says so" if voyage.in_port else ""
                yield f"{call.id} {verb} at {say(step)}, after its {name}, {say(limit)}{unwarned}"


def _pin(trial: Trial, voyage: Voyage, call: Call) -> Iterator[str]:
    pin, berthing = call.pin, voyage.berthing
    if pin is None or berthing is None or berthing.done or call.id in trial.in_conflict:
        return
    if pin.berth not in (None, voyage.visit.berth):
        yield f"{call.id} is pinned to {pin.berth} but goes to {voyage.visit.berth}, and no conflict says so"
    if pin.berthing is not None and (step := trial.grid.up(pin.berthing)) != berthing.end:
        say = trial.grid.say
        yield f"{call.id} is pinned to berth at {say(step)} but berths at {say(berthing.end)}, and no conflict says so"
