"""Conflicts, where the past or a pin leaves a rule broken, and warnings, where no rule is."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta
from itertools import pairwise

from planner.network.model import Model
from planner.plan import Conflict, Notice
from planner.publish.reasons import local, why_held
from planner.window.approach import lacks
from planner.window.grid import NEVER, Move, Part
from planner.window.past import why_ignored
from planner.window.quays import mark_at, segments, taken
from planner.window.terms import named_berths
from planner.window.window import Voyage, Window

_NO_CRANES = "no cranes are free for the rest of its work"
Routes = Mapping[str, Sequence[Move]]  # whole routes of the served calls


def held_vessels(model: Model, routes: Routes) -> Iterator[Conflict]:
    for index, voyage in enumerate(model.window.voyages):
        route = routes.get(voyage.call.id)
        if route and not (last := route[-1]).outbound:
            ready = last.end + (
                voyage.terms.stays[last.target].steps_of(last.mooring) if last.to_part == Part.BERTH else 0
            )
            why = _NO_CRANES if last.mooring.stalled else why_held(model, index, last.to_part, ready)
            reason = f"{voyage.call.id} is held at {last.target}: {why}"
            yield Conflict(calls=(voyage.call.id,), reason=reason)


def overfilled_places(window: Window, routes: Routes) -> Iterator[Conflict]:
    stays = defaultdict(list)
    for call, route in routes.items():
        for arriving, leaving in pairwise([*route, None]):
            if arriving and not arriving.outbound:
                until = leaving.start + (arriving.to_part != Part.BERTH) if leaving else NEVER
                for segment in _segments(window, call, arriving):
                    stays[arriving.target, segment].append((max(window.now, arriving.end), until, call))
    told = set()
    for (place, _), here in sorted(stays.items()):
        capacity = window.chart.anchorages[place].capacity if place in window.chart.anchorages else 1
        on_quay = place in window.chart.berths and window.chart.berths[place].segment_m
        for since in sorted({first for first, _, _ in here}):
            calls = sorted(call for first, until, call in here if first <= since < until)
            if len(calls) > capacity and (place, since, *calls) not in told:
                told.add((place, since, *calls))
                reason = (
                    f"{'a stretch of ' if on_quay else ''}{place} has room for {capacity}, "
                    f"but from {local(window, since)} it holds {' and '.join(calls)}: "
                    "already there or on the way, and unable to leave sooner"
                )
                yield Conflict(calls=tuple(calls), reason=reason)


def _segments(window: Window, call: str, arriving: Move) -> range:
    if (mark := arriving.mooring.mark) is None or arriving.to_part != Part.BERTH:
        return range(1)
    return range(mark, mark + taken(window.chart.berths[arriving.target], window.snapshot.calls[call]))


def missed_pins(window: Window, routes: Routes) -> Iterator[Conflict]:
    for voyage in window.voyages:
        pin, name = voyage.call.pin, voyage.call.id
        if pin is None:
            continue
        berthing = next((move for move in routes.get(name, ()) if move.to_part == Part.BERTH), None)
        time = window.chart.grid.ceil(pin.berthing) if pin.berthing else None
        mark = mark_at(window.chart.berths.get(pin.berth or ""), voyage.call, pin.from_m)
        at_berth = berthing and pin.berth in (None, berthing.target) and mark in (None, berthing.mooring.mark)
        if berthing and at_berth and time in (None, berthing.end):
            continue
        place = pin.berth if mark is None else f"{pin.berth} from {pin.from_m:g} m"
        wanted = " at ".join(part for part in (place, None if time is None else local(window, time)) if part)
        others, why = _against_pin(window, voyage, routes, time)
        yield Conflict(calls=(name, *others), reason=f"the pin of {name} to {wanted} cannot hold: {why}")


def _against_pin(window: Window, voyage: Voyage, routes: Routes, time: int | None) -> tuple[list[str], str]:
    pin, terms = voyage.call.pin, voyage.terms
    assert pin is not None
    if bound := next((move for move in voyage.past if move.to_part == Part.BERTH and not voyage.undirected), None):
        return [], f"the vessel is at or on its way to {bound.target}, for {local(window, bound.end)}"
    if pin.berth and pin.berth not in terms.stays:
        allowed = pin.berth in named_berths(window.chart, voyage.call)
        return [], f"the vessel does not fit {pin.berth}" if allowed else f"the call may not use {pin.berth}"
    berths = [pin.berth] if pin.berth else list(terms.stays)
    if time is None or not berths:
        return [], "no stay there fits between the call's limits, closures and the other pins"
    soonest = max(window.now, terms.earliest_entry) + min(
        window.chart.passage(b, w) for b in berths for w in window.chart.ways
    )
    if not voyage.past and time < max(soonest, terms.earliest_berthing):
        return [], f"the vessel cannot berth before {local(window, max(soonest, terms.earliest_berthing))}"
    if pin.berth:
        until = time + terms.stays[pin.berth].handling
        if any(first < until and time < end for first, end in window.closures.get(pin.berth, ())):
            return [], f"{pin.berth} is closed during that stay"
        quay = window.chart.berths[pin.berth]
        mark = mark_at(quay, voyage.call, pin.from_m)
        wanted = range(mark, mark + taken(quay, voyage.call)) if mark is not None else range(max(1, segments(quay)))
        others = [
            call
            for call, route in routes.items()
            for arriving, leaving in pairwise(route)
            if call != voyage.call.id
            and arriving.target == pin.berth
            and arriving.end < until
            and time < leaving.start
            and not set(wanted).isdisjoint(_segments(window, call, arriving))
        ]
        firm = {v.call.id for v in window.voyages if v.past or v.call.pin}
        if others := [call for call in others if call in firm]:
            return others, f"{' and '.join(others)} cannot give up {pin.berth} then"
    return [], "the tide, the channel, the pilots or the call's latest times rule that time out"


def warnings(window: Window, routes: Routes) -> Iterator[Notice]:
    yield from _forecast_warnings(window, routes)
    calls = window.snapshot.calls.values()
    if undated := tuple(call.id for call in calls if call.eta is None and not call.progress and not call.cancelled):
        yield Notice(kind="no-eta", message=f"Not planned until an ETA is sent: {', '.join(undated)}", calls=undated)
    published = {voyage.call.id: voyage.published for voyage in window.everyone}
    for call in calls:
        for report in call.progress:
            if why := why_ignored(window.chart, report, published.get(call.id, {}).values(), window.snapshot.at):
                message = f"The {report.stage} report of {call.id} {why}"
                yield Notice(kind="unused-report", message=message, calls=(call.id,))
    for voyage in window.voyages + window.leaving:
        for kind, message in _call_warnings(window, voyage, routes.get(voyage.call.id, ())):
            yield Notice(kind=kind, message=f"{voyage.call.id} {message}", calls=(voyage.call.id,))


def _call_warnings(window: Window, voyage: Voyage, route: Sequence[Move]) -> Iterator[tuple[str, str]]:
    terms = voyage.terms
    if voyage.call.distance_nm is not None and not voyage.past and (missing := lacks(voyage.call)):
        yield "no-advice", f"gets no speed advice until it has {' and '.join(missing)}"
    if not voyage.call.length_m and (quay := next((m.target for m in route if m.mooring.mark is not None), None)):
        yield "no-length", f"takes the whole of {quay} until it has a length_m"
    for move in route:
        limits = [
            (move.to_part == Part.BERTH, "berths", move.end, terms.latest_berthing),
            (move.part == Part.BERTH, "leaves its berth", move.start, terms.latest_unberth),
            (move.outbound, "reaches the sea", move.end, terms.latest_departure),
        ]
        for applies, act, time, latest in limits:
            if applies and time > latest:
                yield "overdue", f"{act} at {local(window, time)}, after its latest time of {local(window, latest)}"
    if (
        voyage.past
        and not voyage.leaving
        and (place := route[len(voyage.past) - 1].target) not in window.port.resource_ids
    ):
        yield "unknown-place", f"is at {place}, which is not in the port file"
    kept = {(*move[:6], mark) for move in route for mark in (None, move.mooring.mark)}
    for part in sorted(voyage.frozen):
        move = voyage.published[part]
        if (*move[:6], move.mooring.mark) not in kept and not any(done.part >= part for done in voyage.past):
            yield "thawed", f"can no longer make its frozen movement from {move.origin} at {local(window, move.start)}"


def _forecast_warnings(window: Window, routes: Routes) -> Iterator[Notice]:
    port, snapshot, grid = window.port, window.snapshot, window.chart.grid
    tidal = {channel.id for channel in port.channels if channel.depth_m is not None}
    if not tidal:
        return
    assumed = f"a tide of {port.assumed_tide_m:g} m is assumed"
    if not snapshot.tide or snapshot.tide[-1][0] < snapshot.at.timestamp():
        gone = "The tide forecast has run out" if snapshot.tide_issued else "There is no tide forecast"
        yield Notice(kind="forecast-missing", message=f"{gone}: {assumed}")
        return
    first, last = (snapshot.tide[end][0] / grid.seconds for end in (0, -1))
    transits = [(c, m) for c, route in routes.items() for m in route if m.channel in tidal and m.start >= window.now]
    outside = tuple(sorted({call for call, move in transits if move.start < first or move.end > last}))
    if outside or last < window.now + grid.steps(port.planning.horizon_hours * 60):
        span = f"{local(window, int(first))} to {local(window, int(last))}"
        yield Notice(kind="forecast-short", message=f"The tide forecast covers only {span}: outside it, {assumed}")
    allowed = timedelta(hours=port.planning.stale_forecast_hours)
    if snapshot.tide_issued and snapshot.at - snapshot.tide_issued > allowed:
        issued = local(window, grid.floor(snapshot.tide_issued))
        yield Notice(kind="forecast-stale", message=f"The tide forecast is stale: the last one came at {issued}")
