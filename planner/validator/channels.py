"""Transits: water, closures, headway and meetings."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from planner.fields import SEA
from planner.port import Channel
from planner.validator.trial import Trial
from planner.validator.voyages import Leg


class _Transit(NamedTuple):
    entry: int
    inbound: bool
    leg: Leg


def faults(trial: Trial) -> Iterator[str]:
    by_channel: dict[str, list[_Transit]] = defaultdict(list)
    for leg in trial.legs():
        channel = trial.channels.get(leg.movement.channel or "")
        if channel and SEA in (leg.movement.origin, leg.movement.target):
            inbound = leg.movement.origin == SEA
            entry = leg.start if inbound else leg.end - trial.grid.steps(channel.transit_minutes)
            by_channel[channel.id].append(_Transit(entry, inbound, leg))
    for name, transits in by_channel.items():
        channel = trial.channels[name]
        transits.sort(key=lambda transit: transit.entry)
        for transit in transits:
            if not transit.leg.done:
                yield from _passable(trial, channel, transit)
        yield from _traffic(trial, channel, transits)


def _passable(trial: Trial, channel: Channel, transit: _Transit) -> Iterator[str]:
    say, name = trial.grid.say, transit.leg.call
    call = trial.snapshot.calls.get(name)
    if call and (missing_m := trial.conditions.water_missing_m(channel, call.draught_m, transit.entry)):
        yield f"{name} enters {channel.id} at {say(transit.entry)} and has {missing_m:.3g} m too little water"
    end = transit.entry + trial.grid.steps(channel.transit_minutes)
    if closure := trial.conditions.closure(channel.id, transit.entry, end):
        yield f"{name} is in {channel.id} while it is closed, from {say(closure.since)} until {say(closure.until)}"


def _traffic(trial: Trial, channel: Channel, transits: list[_Transit]) -> Iterator[str]:
    grid = trial.grid
    length, headway = grid.steps(channel.transit_minutes), grid.steps(channel.headway_minutes)
    for index, first in enumerate(transits):
        for second in transits[index + 1 :]:
            apart = second.entry - first.entry
            if apart >= max(length, headway):
                break
            if first.leg.done and second.leg.done:
                continue
            both = f"{first.leg.call} and {second.leg.call}"
            if first.inbound == second.inbound:
                if apart < headway:
                    yield (
                        f"{both} enter {channel.id} {apart * grid.minutes} minutes apart at {grid.say(second.entry)}, "
                        f"but the headway is {headway * grid.minutes}"
                    )
            elif apart < length and (channel.one_way or all(_wide(trial, channel, t.leg) for t in (first, second))):
                why = "it is one-way" if channel.one_way else f"both are {channel.wide_beam_m:g} m wide or more"
                yield f"{both} meet in {channel.id} at {grid.say(second.entry)}, but {why}"


def _wide(trial: Trial, channel: Channel, leg: Leg) -> bool:
    call = trial.snapshot.calls.get(leg.call)
    return call is not None and channel.wide_beam_m is not None and call.beam_m >= channel.wide_beam_m
