"""The duties of a port whose pilots are people: with their ends, rides and names."""

from collections.abc import Iterator, Mapping

from planner import plan
from planner.network.model import Model
from planner.people.rides import Vehicle
from planner.people.station import Station
from planner.pilots.crews import HARBOUR, SEAWARD
from planner.pilots.roster import Duty
from planner.publish.names import name_pilots
from planner.window.window import Window

_Crossing = tuple[Vehicle, int, int]  # by what, to which side and from when


def as_people(
    model: Model, station: Station, outlines: Mapping[str, plan.Duty], working: Mapping[str, Duty]
) -> dict[str, plan.Duty]:
    """Complete the outlines of the duties with work to come, and of those begun that are still to be listed."""
    window, moment = model.window, model.window.chart.grid.moment
    had = {duty.id: duty.pilot for duty in window.previous.duties} if window.previous else {}
    names, begun = name_pilots(station, working, had), {each.duty.id: each for each in station.begun}
    duties = {}
    for key, outline in outlines.items():
        done = begun[key].duty if key in begun else None
        if key in working:
            end, crossings = working[key].end, list(_crossings(station, working[key]))
        else:
            end, way_back = begun[key].end, begun[key].way_back
            crossings = [(way_back, HARBOUR, end - way_back.steps)] if way_back else []
        rides = (*(done.transfers if done else ()), *_rides(window, crossings))
        pilot = done.pilot if done else names.get(key)
        duties[key] = outline.model_copy(update={"end": moment(window.now + end), "pilot": pilot, "transfers": rides})
    return duties


def _crossings(station: Station, duty: Duty) -> Iterator[_Crossing]:
    """Between jobs as late as may be, which leaves the next plan the most choice."""
    post, rides = station.crews[duty.crew].post, station.rides
    side, free_at, _ = post.where or (None, 0, 0)
    if post.where is None and post.longest is not None and (first := duty.jobs[0]).job_class.from_side == SEAWARD:
        yield next(each for each in rides.vehicles if each.latest(first.start) == duty.start), SEAWARD, duty.start
    for start, job_class, _, _ in duty.jobs:
        if side not in (None, job_class.from_side):
            vehicle = rides.cheapest(free_at, start)
            assert vehicle is not None
            yield vehicle, job_class.from_side, int(vehicle.latest(start))
        side, free_at = job_class.to_side, start + job_class.steps
    if post.longest is not None and side == SEAWARD:
        vehicle = next(each for each in rides.vehicles if each.soonest(free_at) + each.steps == duty.end)
        yield vehicle, HARBOUR, duty.end - vehicle.steps


def _rides(window: Window, crossings: list[_Crossing]) -> Iterator[plan.Ride]:
    for vehicle, side, start in crossings:
        if vehicle.id is not None:
            start_at, end_at = (window.chart.grid.moment(window.now + step) for step in (start, start + vehicle.steps))
            yield plan.Ride(by=vehicle.id, to="sea" if side == SEAWARD else "harbour", start=start_at, end=end_at)
