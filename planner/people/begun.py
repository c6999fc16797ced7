"""The last plan's duties that have begun: what each has done, and how it ends if it gets no more work."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from planner import plan
from planner.people.rides import Rides, Vehicle
from planner.pilots.crews import HARBOUR, SEAWARD, Whereabouts, left_by, transfers_of
from planner.window.grid import Move
from planner.window.window import Window


class Begun(NamedTuple):
    """Steps count from the window's now."""

    duty: plan.Duty  # with only the rides that have started
    start: int
    end: int
    free_at: int  # since its last movement
    where: Whereabouts | None  # None once it is over
    way_back: Vehicle | None = None


def begun_duties(window: Window, rides: Rides) -> list[Begun]:
    previous, pilotage, grid = window.previous, window.port.pilotage, window.chart.grid
    if previous is None or pilotage is None:
        return []
    done = defaultdict(list)
    for voyage in window.everyone:
        for move in voyage.past:
            done[move.duty].append(move)
    planned = {movement.duty for visit in previous.calls for movement in visit.movements}
    call_outs = {each.id for each in pilotage.call_outs}
    begun = []
    for duty in previous.duties:
        ridden = tuple(ride for ride in duty.transfers if grid.ceil(ride.start) < window.now)
        set_out = duty.shift in call_outs and not pilotage.transfers and grid.ceil(duty.start) < window.now
        # A duty with no movement in the last plan was listed only because it had begun.
        if done[duty.id] or ridden or set_out or duty.id not in planned:
            begun.append(_begun(window, rides, duty.model_copy(update={"transfers": ridden}), done[duty.id]))
    return begun


def _begun(window: Window, rides: Rides, duty: plan.Duty, done: Sequence[Move]) -> Begun:
    pilotage, grid, now = window.port.pilotage, window.chart.grid, window.now
    assert pilotage is not None
    start = grid.ceil(duty.start) - now
    free_at, where = start, Whereabouts(HARBOUR, start, start)
    if done:
        side, free_at = left_by(done, transfers_of(window))
        free_at -= now
        where = Whereabouts(side, free_at, free_at + rides.same_side)
    if ride := max(duty.transfers, key=lambda ride: ride.end, default=None):
        lands = grid.ceil(ride.end) - now
        where = Whereabouts(int(ride.to == "sea"), lands, lands) if lands > free_at else where
    last_done = max((move.end - now for move in done), default=start)
    published_end = grid.ceil(duty.end) - now if duty.end else last_done
    for shift in pilotage.shifts:
        if shift.id == duty.shift:
            shift_end = start + grid.steps_within(shift.minutes)
            if shift_end <= 0:
                return Begun(duty, start, max(shift_end, last_done, min(0, published_end)), free_at, None)
            return Begun(duty, start, max(shift_end, last_done), free_at, where)
    call_out = next((each for each in pilotage.call_outs if each.id == duty.shift), None)
    if call_out is None or max(published_end, last_done) < 0:
        return Begun(duty, start, max(min(0, published_end), last_done), free_at, None)
    if where.side != SEAWARD:
        return Begun(duty, start, max(0, where.free_at), free_at, where)
    back = {each: int(each.soonest(where.free_at)) + each.steps for each in rides.vehicles}
    in_time = [each for each in back if back[each] <= start + grid.steps_within(call_out.max_minutes)]
    way_back = min(in_time, key=lambda each: (each.cost, back[each])) if in_time else min(back, key=back.__getitem__)
    return Begun(duty, start, max(0, back[way_back]), free_at, where, way_back)
