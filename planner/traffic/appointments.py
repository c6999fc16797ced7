"""The berth plan that BPBC hands to the relaxation, where Roadstead chooses the berths itself."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from planner.network.arcs import Arcs
from planner.network.legs import Leg
from planner.network.model import Column, Model
from planner.window.grid import NEVER, Part


def by_appointment(model: Model, arcs: Arcs, support: Sequence[tuple[Column, float]]) -> Arcs:
    """Keep each call to the berth of its likeliest route, and to times around that stay.

    Any berthing that is left goes with any unberthing that is left, so the two directions can be planned apart.
    """
    likeliest = {column.call: column for column, _ in sorted(support, key=lambda item: item[1])}
    appointments: dict[int, tuple[Leg, int, int]] = {}
    for call, column in likeliest.items():
        legs = model.legs_of(column.route)
        for (leg, start), (_, leaves) in pairwise(legs):
            if leg.to_part == Part.BERTH:
                berthed_by = (start + leg.steps + leaves - leg.handling) // 2
                appointments[call] = leg, berthed_by, berthed_by + leg.handling
    first, last = np.zeros(len(model.legs), dtype=int), np.full(len(model.legs), NEVER)
    for number, leg in enumerate(model.legs):
        if leg.call in appointments:
            chosen, berthed_by, ready = appointments[leg.call]
            if leg.to_part == Part.BERTH:
                alike = (leg.target, leg.mooring) == (chosen.target, chosen.mooring)
                last[number] = berthed_by - leg.steps if alike else -1
            elif leg.part == Part.BERTH:
                first[number] = ready if leg.from_stop == chosen.to_stop else NEVER
    return arcs.keep(np.flatnonzero((first[arcs.leg] <= arcs.start) & (arcs.start <= last[arcs.leg])))
