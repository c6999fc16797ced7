"""Call-outs: from the harbour and back, when needed, for no longer than their limit."""

from collections.abc import Iterator

from planner.plan import Ride
from planner.port import CallOut, Pilotage, Transfer
from planner.validator.tours import Tour
from planner.validator.trial import Trial


def is_over(trial: Trial, tour: Tour) -> bool:
    last = tour.before if trial.knows_history else tour
    return tour.under_way and last is not None and last.end is not None and last.end < trial.now


def way_home(trial: Trial, pilotage: Pilotage, free: int, deadline: int) -> tuple[Transfer, int, int]:
    """The ride that ends a call-out with no more work, and its start and end."""
    rides = []
    for transfer in pilotage.transfers:
        start, steps = max(free, trial.now), trial.grid.steps(transfer.minutes)
        while closure := trial.conditions.closure(transfer.id, start, start + steps):
            start = trial.grid.up(closure.until)
        rides.append((transfer, start, start + steps))
    if in_time := [ride for ride in rides if ride[2] <= deadline]:
        return min(in_time, key=lambda ride: (ride[0].cost, ride[2]))
    return min(rides, key=lambda ride: (ride[2], ride[0].cost))


def faults(trial: Trial, pilotage: Pilotage, tour: Tour, call_out: CallOut) -> Iterator[str]:
    grid, duty = trial.grid, tour.duty
    name, longest = f"call-out {duty.id}", grid.whole_steps(call_out.max_minutes)
    if duty.rest is not None and not tour.under_way:
        yield f"{name} has a rest, but a call-out has none"
    if is_over(trial, tour):
        # A report may show that its last movement ran on past the published end.
        if tour.has_work and all(trip.end < trial.now for trip in tour.past):
            yield f"{name} is over, but is given further work"
        return
    yield from _start(trial, pilotage, tour)
    if tour.end is None:
        return
    if tour.has_work and tour.end - tour.start > longest:
        yield f"{name} lasts {(tour.end - tour.start) * grid.minutes} minutes, but may last {longest * grid.minutes}"
    if tour.trips:
        yield from _end(trial, pilotage, tour, tour.end, tour.start + longest)


def _start(trial: Trial, pilotage: Pilotage, tour: Tour) -> Iterator[str]:
    grid, duty, before = trial.grid, tour.duty, tour.before
    name = f"call-out {duty.id} starts at {grid.say(duty.start)}"
    if tour.under_way:
        moved = before and before.start < trial.now and abs(before.start - tour.start) > 0
        if before and moved and grid.holds(before.duty.start) and not any(leg.reported for leg in tour.legs):
            yield f"{name}, but has been under way since {grid.say(before.start)}"
    elif tour.start < trial.now:
        yield f"{name}, before the plan's time, and was not published so"
    elif not grid.holds(duty.start):
        yield f"{name}, off the {grid.minutes}-minute grid"
    if not tour.trips:
        if not tour.under_way:
            yield f"{name}, and has no movement"
        return
    first = tour.trips[0]
    crossing = grid.steps(pilotage.cross_minutes) if first.from_sea else 0
    if first.done:
        return
    if first.from_sea and pilotage.transfers:
        yield f"{name} in the harbour, and has no ride to {first}"
    elif first.start < tour.start + crossing:
        yield f"{name} in the harbour, too late for {first} at {grid.say(first.start)}"
    elif first.start > tour.start + crossing and not tour.under_way:
        yield f"{name}, but is not needed until {grid.say(first.start - crossing)}"


def _end(trial: Trial, pilotage: Pilotage, tour: Tour, end: int, deadline: int) -> Iterator[str]:
    say, name, last = trial.grid.say, f"call-out {tour.duty.id}", tour.trips[-1]
    if last.to_sea and pilotage.transfers:
        yield f"{name} leaves its pilot at sea after {last}, with no ride back"
        return
    back = last.end + (trial.grid.steps(pilotage.cross_minutes) if last.to_sea else 0)
    # With no more work, an unlisted crossing may have been made already, or may begin now.
    latest = back if tour.has_work else max(last.end, trial.now) + back - last.end
    if end < back or (end > latest and (tour.has_work or not tour.overlapped)):
        yield f"{name} ends at {say(end)}, but its pilot is back in the harbour and free at {say(max(back, trial.now))}"
    rides_home = pilotage.transfers and not last.done
    if rides_home and isinstance(last.what, Ride) and not tour.has_work and tour.past and not tour.overlapped:
        transfer, _, home = way_home(trial, pilotage, tour.past[-1].end, deadline)
        prices = {each.id: each.cost for each in pilotage.transfers}
        if (prices.get(last.what.by), last.end) != (transfer.cost, home) and last.what not in _published(tour):
            yield f"{name} has no more work, so its pilot takes the {transfer.id} that is back at {say(home)}"


def _published(tour: Tour) -> tuple[Ride, ...]:
    """The last revision chose its ride back while there was still work to do, and so more freely."""
    return tour.before.duty.transfers if tour.before else ()
