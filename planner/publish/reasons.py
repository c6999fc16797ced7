"""Why a call goes unserved, or a vessel is held in port."""

import numpy as np

from planner.arrays import Flags
from planner.draft import Choices, Draft
from planner.fields import MAX_HOURS
from planner.network.arcs import Arcs
from planner.network.legs import Kind
from planner.network.model import Model
from planner.network.moorings import longest_handling
from planner.window.chart import fits
from planner.window.grid import Part
from planner.window.terms import named_berths
from planner.window.water import tide_needed_m
from planner.window.window import Voyage, Window

_NO_HANDLING = "its handling time is not known; send handling_minutes"


def local(window: Window, step: int) -> str:
    moment = window.chart.grid.moment(step).astimezone(window.port.zone)
    return f"{moment.day} {moment:%b %H:%M}"


def why_unserved(choices: Choices, index: int) -> str:
    model, window = choices.model, choices.model.window
    voyage, now = window.voyages[index], window.now
    call, terms = voyage.call, voyage.terms
    if not terms.stays:
        return _why_no_berth(window, voyage)
    if min(stay.handling for stay in terms.stays.values()) > longest_handling(window):
        return f"its {call.moves:g} moves would take more than {MAX_HOURS // 24} days"
    if terms.latest_entry < max(now, terms.eta):
        passed = "has passed" if terms.latest_entry >= terms.eta else "is before its ETA"
        return f"its latest entry, {local(window, terms.latest_entry)}, {passed}"
    if terms.latest_entry < terms.earliest_entry:
        return f"at full speed it arrives after its latest entry, {local(window, terms.latest_entry)}"
    first = max(0, terms.earliest_entry - now)
    if barrier := _barrier(model, voyage, first, terms.latest_entry - now, "before its latest entry"):
        return barrier
    passage = min(window.chart.passage(berth, way) for berth in terms.stays for way in window.chart.ways)
    berthed = max(now + first + passage, terms.earliest_berthing)
    if berthed > terms.latest_berthing:
        return f"it cannot reach a berth by its latest berthing, {local(window, terms.latest_berthing)}"
    ready = max(berthed + min(stay.handling for stay in terms.stays.values()), terms.earliest_unberth)
    latest = min(terms.latest_unberth, terms.latest_departure - passage)
    if ready > latest:
        return f"it cannot be ready to leave before {local(window, ready)}, and must leave by {local(window, latest)}"
    if barrier := _barrier(model, voyage, ready - now, latest - now, "before its latest unberthing"):
        return f"it could not leave again: {barrier}"
    arcs = model.all_arcs.keep(model.all_arcs.positions_of(index))
    moving = np.array([model.legs[leg].kind == Kind.MOVE for leg in arcs.leg.tolist()])
    alone = float(arcs.values(None, moving).cheapest[0])
    if alone == np.inf:
        return "the tide, closures and pilots' shifts leave no stay that fits between its ETA and its latest times"
    if _lacks_cranes(model, arcs, moving):
        return "its terminal has too few cranes in service between its ETA and its latest times"
    if alone >= call.unserved_cost:
        return f"serving it would cost more than its unserved cost of {call.unserved_cost:g}"
    if model.station and (draft := Draft(choices)).insert(index, pilot_weight=0) and not draft.columns[index].jobs:
        return "no duty can take it: pilots' rests and absences, the transfers and the length of a duty leave no way"
    berths = "berths, cranes" if any(stay.work for stay in terms.stays.values()) else "berths"
    return (
        f"other calls take the {berths}, channel slots or pilots that it could use, "
        "and no cheaper plan was found that makes room for it"
    )


def _lacks_cranes(model: Model, arcs: Arcs, moving: Flags) -> bool:
    if not model.stacks.gangs:
        return False
    short = np.zeros(model.room.shape)
    for gang, (stock, cranes) in model.stacks.gangs.items():
        np.cumsum(model.room[stock, :-1] < cranes, out=short[gang, 1:])
    return bool(arcs.values(short.ravel(), moving, np.zeros(len(arcs))).cheapest[0] > 0)


def why_held(model: Model, index: int, part: Part, since: int) -> str:
    voyage = model.window.voyages[index]
    if part == Part.INWARD_ANCHORAGE:
        return "no berth can take it" if voyage.terms.stays else _why_no_berth(model.window, voyage)
    if part == Part.BERTH and not voyage.terms.handling_is_known:
        return _NO_HANDLING
    first = max(0, since - model.window.now)
    barrier = _barrier(model, voyage, first, model.gates.steps, "ahead")
    return barrier or "no channel slot or pilot is free when it could sail"


def _why_no_berth(window: Window, voyage: Voyage) -> str:
    call = voyage.call
    named = [window.chart.berths[berth] for berth in named_berths(window.chart, call)]
    if not named:
        return "none of the berths that it names is in the port"
    if any(fits(call, berth) for berth in named):
        return _NO_HANDLING
    longest_m = max(np.inf if berth.length_m is None else berth.length_m for berth in named)
    if call.length_m > longest_m:
        return f"length {call.length_m:g} m is more than the {longest_m:g} m of the longest berth that it may use"
    deepest_m = max(berth.depth_m or 0 for berth in named if berth.length_m is None or call.length_m <= berth.length_m)
    return f"draught {call.draught_m:g} m is more than the {deepest_m:g} m at the deepest berth that it may use"


def _barrier(model: Model, voyage: Voyage, first: int, last: int, when: str) -> str | None:
    """What stops every transit that enters a channel between two steps from now."""
    gates, chart, call = model.gates, model.window.chart, voyage.call
    span = slice(first, last + 1)
    if first >= gates.steps:
        return "its times lie too far ahead to plan"
    if chart.channels:
        if not any(gates.afloat(call, channel)[span].any() for channel in chart.channels):
            offers = [
                (tide_needed_m(channel, call.draught_m), float(gates.lowest_m[channel.id][span].max()))
                for channel in chart.channels.values()
            ]
            needed_m, best_m = min(offers, key=lambda offer: offer[0] - offer[1])
            best_m = np.floor(best_m * 100 + 1e-6) / 100
            return (
                f"draught {call.draught_m:g} m needs {round(needed_m, 3):g} m of tide; "
                f"the highest that lasts a whole transit {when} is {best_m + 0:g} m"
            )
        if not any((gates.afloat(call, channel) & gates.open(channel))[span].any() for channel in chart.channels):
            return f"the channel is closed whenever there is water enough {when}"
    pilots = model.window.port.pilotage.pilots if model.window.port.pilotage else ()
    if pilots and all(call.length_m > p.licence[0] or call.draught_m > p.licence[1] for p in pilots):
        return f"no pilot is licensed for length {call.length_m:g} m with draught {call.draught_m:g} m"
    on_watch = any(crew.watch.start <= last and first < crew.watch.end for crew in gates.crews)
    return f"no pilot is available {when}" if model.window.port.pilotage and not on_watch else None
