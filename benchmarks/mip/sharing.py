"""What the calls share: room at berths and anchorages, and the channels."""

from collections import defaultdict
from collections.abc import Sequence

from benchmarks.mip.linear import Program, Terms, each
from benchmarks.mip.routes import Route
from planner.fields import SEA
from planner.port import Channel
from planner.validator.trial import Trial

Entries = dict[int, list[int]]  # by step, the variables that enter the channel then


def limit_places(program: Program, trial: Trial, routes: Sequence[Route]) -> None:
    """A running count for each place or segment: as tight as summing every stay at every step, and far sparser."""
    changes: dict[tuple[str, int], dict[int, Terms]] = defaultdict(lambda: defaultdict(list))
    users: dict[str, set[str]] = defaultdict(set)
    one = program.variable(least=1)
    for route in routes:
        done = [
            (leg.movement.origin, leg.movement.target, leg.start, leg.end, one, route.segment) for leg in route.done
        ]
        possible = [(m.origin, m.target, m.start, m.end, m.variable, m.segment) for m in route.moves]
        for origin, target, start, end, variable, first in done + possible:
            for place, step, sign in (origin, start + (origin in trial.anchorages), -1), (target, end, 1):
                for segment in range(first, first + route.quays[place].needed) if place in route.quays else (0,):
                    changes[place, segment][max(step, trial.now)].append((variable, sign))
            users[target].add(route.call.id)
    for (place, _), by_step in changes.items():
        capacity = trial.anchorages[place].capacity if place in trial.anchorages else 1
        if place == SEA or len(users[place]) <= capacity:
            continue
        before: Terms = []
        for step in sorted(by_step):
            count = program.variable(most=capacity, integer=False)
            program.equal([*before, *by_step[step], (count, -1)], 0)
            before = [(count, 1)]


def limit_channel(program: Program, trial: Trial, channel: Channel, routes: Sequence[Route]) -> None:
    transit, headway = trial.grid.steps(channel.transit_minutes), trial.grid.steps(channel.headway_minutes)
    entries: dict[tuple[str, bool], dict[int, int]] = defaultdict(dict)
    for route in routes:
        grouped: dict[tuple[bool, int], list[int]] = defaultdict(list)
        for move in route.moves:
            if move.channel is channel:
                inbound = move.origin == SEA
                grouped[inbound, move.start if inbound else move.end - transit].append(move.variable)
        for (inbound, step), variables in grouped.items():
            entries[route.call.id, inbound][step] = _sum(program, variables)

    def wide(name: str) -> bool:
        call = trial.snapshot.calls.get(name)
        return channel.one_way or bool(call and channel.wide_beam_m is not None and call.beam_m >= channel.wide_beam_m)

    for leg in trial.legs():
        if leg.done and leg.movement.channel == channel.id:
            came_in = leg.movement.origin == SEA
            entry = leg.start if came_in else leg.end - transit
            for (name, inbound), by_step in entries.items():
                reach = headway if inbound == came_in else transit * (wide(name) and wide(leg.call))
                if barred := [by_step[s] for s in range(entry - reach + 1, entry + reach) if s in by_step]:
                    program.equal(each(barred), 0)

    inward: dict[int, int] = defaultdict(program.variable)  # by step: 1 if wide vessels may be in the channel inbound
    for inbound in (True, False):
        everyone: Entries = defaultdict(list)
        all_wide: Entries = defaultdict(list)
        for (name, direction), by_step in entries.items():
            if direction == inbound:
                for step, variable in by_step.items():
                    everyone[step].append(variable)
                    if wide(name):
                        all_wide[step].append(variable)
                if wide(name):
                    _give_way(program, {s: [v] for s, v in by_step.items()}, inward, inbound, transit, transit)
        if headway:
            for step in list(everyone):
                program.at_most(each(v for s in range(step, step + headway) for v in everyone.get(s, ())), 1)
            counts = {step: [_sum(program, variables)] for step, variables in all_wide.items()}
            _give_way(program, counts, inward, inbound, transit, min(headway, transit))


def _sum(program: Program, variables: list[int]) -> int:
    """One variable for a sum that is at most 1. It also gives the solver something worth branching on."""
    if len(variables) == 1:
        return variables[0]
    total = program.variable()
    program.equal([*each(variables), (total, -1)], 0)
    return total


def _give_way(
    program: Program, entries: Entries, inward: dict[int, int], inbound: bool, transit: int, span: int
) -> None:
    """At most one of the entries falls in any `span` steps, and it sets the channel's direction while it is there."""
    for step in sorted({entry + offset for entry in entries for offset in range(transit)}):
        for first in range(step - transit + 1, step - span + 2):
            if inside := [variable for entry in range(first, first + span) for variable in entries.get(entry, ())]:
                program.at_most([*each(inside), (inward[step], -1 if inbound else 1)], 0 if inbound else 1)
