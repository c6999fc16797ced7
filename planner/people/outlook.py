"""The most that the rest of a duty can still gain: the completion bounds that keep labelling small.

They let a duty do a job twice, and know nothing of rests or suspended transfers, so they never fall short.
"""

from collections.abc import Sequence

import numpy as np

from planner.arrays import Floats
from planner.people.rides import Rides
from planner.pilots.crews import HARBOUR, SEAWARD, SIDES, JobClass


def outlook(rides: Rides, classes: Sequence[JobClass], prices: Floats, most: int, call_out: bool) -> Floats:
    """By steps left, side, licence and the step at which a job has just ended there.

    `prices` is by class, licence and start. A call-out must be back within the steps left; a shift must only start its
    jobs within them.
    """
    _, licences, steps = prices.shape
    pad = 1 + max(rides.same_side, *(each.steps for each in rides.vehicles), *(each.steps for each in classes))
    ended = np.full((most + 1, 2, licences, steps + pad), -np.inf)
    ready = ended.copy()

    def after_a_job(left: int) -> None:
        now = ended[left]
        now[HARBOUR] = 0
        now[SEAWARD] = max((-v.cost for v in rides.vehicles if v.steps <= left), default=-np.inf) if call_out else 0
        if (wait := rides.same_side) <= left:
            np.maximum(now[..., :steps], ready[left - wait][..., wait : wait + steps], out=now[..., :steps])
        for _, wait, cost, _ in rides.vehicles:
            if wait <= left:
                across = ready[left - wait][::-1, :, wait : wait + steps] - cost
                np.maximum(now[..., :steps], across, out=now[..., :steps])

    def before_a_job(left: int) -> None:
        now = [ready[left, side, :, :steps] for side in SIDES]
        if left:
            ready[left, ..., :steps] = ready[left - 1, ..., 1 : steps + 1]
        for own, (from_side, to_side, takes, _) in zip(prices, classes, strict=True):
            if takes <= left if call_out else left:
                then = ended[max(0, left - takes), to_side, :, takes : takes + steps]
                np.maximum(now[from_side], own + then, out=now[from_side])

    # Either every job takes time, or every transfer does.
    order = (after_a_job, before_a_job) if any(not each.steps for each in classes) else (before_a_job, after_a_job)
    for left in range(most + 1):
        for step in order:
            step(left)
    return ended
