"""Between two movements: the time that a pilot needs, and the rides by the port's transfers."""

from collections.abc import Iterator
from itertools import pairwise

from planner.plan import Ride
from planner.port import Pilotage
from planner.validator.tours import Tour, Trip
from planner.validator.trial import Trial


def faults(trial: Trial, pilotage: Pilotage, tour: Tour) -> Iterator[str]:
    for index, trip in enumerate(tour.trips):
        if isinstance(trip.what, Ride) and not trip.done:
            yield from _ride(trial, pilotage, tour, trip, trip.what)
            yield from _needed(trial, tour, index)
    yield from _past(trial, tour)
    trips = tour.trips if pilotage.transfers else [trip for trip in tour.trips if not isinstance(trip.what, Ride)]
    for first, second in pairwise(trips):
        if not (first.done and second.done):
            yield from _gap(trial, pilotage, tour, first, second)


def _gap(trial: Trial, pilotage: Pilotage, tour: Tour, first: Trip, second: Trip) -> Iterator[str]:
    grid, duty, same_side = trial.grid, tour.duty.id, first.to_sea == second.from_sea
    if pilotage.transfers and not same_side:
        side = "at sea" if first.to_sea else "in the harbour"
        yield f"duty {duty} is {side} after {first}, and has no ride to {second} at {grid.say(second.start)}"
        return
    riding = isinstance(first.what, Ride) or isinstance(second.what, Ride)
    needed = 0 if riding else grid.steps(pilotage.same_side_minutes if same_side else pilotage.cross_minutes)
    if second.start - first.end < needed:
        yield (
            f"duty {duty} has {(second.start - first.end) * grid.minutes} minutes between {first} and {second} "
            f"at {grid.say(second.start)}, but needs {needed * grid.minutes}"
        )


def _ride(trial: Trial, pilotage: Pilotage, tour: Tour, trip: Trip, ride: Ride) -> Iterator[str]:
    grid = trial.grid
    name = f"duty {tour.duty.id}'s ride by {ride.by} at {grid.say(ride.start)}"
    transfer = next((each for each in pilotage.transfers if each.id == ride.by), None)
    if transfer is None:
        yield f"{name} is by no transfer of the port"
        return
    if not (grid.holds(ride.start) and grid.holds(ride.end)):
        yield f"{name} is off the {grid.minutes}-minute grid"
    if (steps := grid.steps(transfer.minutes)) != trip.end - trip.start:
        yield f"{name} takes {(trip.end - trip.start) * grid.minutes} minutes, but must take {steps * grid.minutes}"
    if closure := trial.conditions.closure(ride.by, trip.start, trip.end):
        yield f"{name} runs while it is suspended, from {grid.say(closure.since)} until {grid.say(closure.until)}"


def _needed(trial: Trial, tour: Tour, index: int) -> Iterator[str]:
    """A ride leads to a movement. Only a call-out, which starts and ends in the harbour, begins or ends with one."""
    trip, later = tour.trips[index], tour.trips[index + 1 :]
    follows = index > 0 or tour.call_out or tour.under_way
    leads = not isinstance(later[0].what, Ride) if later else tour.call_out and not trip.to_sea
    if not (follows and leads):
        yield f"duty {tour.duty.id} has no need of {trip} at {trial.grid.say(trip.start)}"


def _past(trial: Trial, tour: Tour) -> Iterator[str]:
    if not trial.knows_history:
        return
    say, before = trial.grid.say, tour.before
    now, then = (
        {(trip.what.by, trip.to_sea, trip.start): trip for trip in each.past if isinstance(trip.what, Ride)}
        if each
        else {}
        for each in (tour, before)
    )
    if before and not all(trial.grid.holds(ride.start) for ride in before.duty.transfers):
        return  # step_minutes has been edited.
    for trip in (trip for key, trip in now.items() if key not in then):
        yield f"duty {tour.duty.id} has {trip} at {say(trip.start)}, before the plan's time, and was not published so"
    # A correction of the movements may have made nonsense of the rides between them.
    if before and [leg.movement for leg in tour.legs if leg.done] == [leg.movement for leg in before.legs if leg.done]:
        for trip in (trip for key, trip in then.items() if key not in now):
            yield f"duty {tour.duty.id} began {trip} at {say(trip.start)}, and the plan leaves it out"
