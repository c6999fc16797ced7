"""The arcs near an LP solution. Where nodes are dear, BPBC on these alone finds good plans far sooner than the tree."""

from collections.abc import Iterable

import numpy as np

from planner.network.arcs import Arcs
from planner.network.model import Column, Model


def around(model: Model, arcs: Arcs, routes: Iterable[Column]) -> Arcs:
    """The routes' own arcs, and those that move a call at one of their times, with one of their crane profiles."""
    own = np.unique([arc for column in routes for arc in column.route])
    legs, every = model.legs, model.all_arcs
    kinds = {key: n for n, key in enumerate(dict.fromkeys((leg.call, leg.part, leg.to_part) for leg in legs))}
    kind = np.array([kinds[leg.call, leg.part, leg.to_part] for leg in legs]) * model.steps
    profiles = {(legs[leg].call, legs[leg].mooring.profile) for leg in every.leg[own].tolist()}
    usual_profile = np.array([not leg.mooring.profile or (leg.call, leg.mooring.profile) in profiles for leg in legs])
    same_time = np.isin(kind[arcs.leg] + arcs.start, kind[every.leg[own]] + every.start[own])
    return every.keep(np.union1d(arcs.ids[same_time & usual_profile[arcs.leg]], own))
