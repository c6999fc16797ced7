"""What is wrong with a well-formed event: names that the port does not have, and fields that disagree."""

from collections.abc import Collection, Iterator

from connectors.spelling import suggestion
from connectors.text import shown
from planner import events as ev
from planner.fields import SEA
from planner.port import Port


def misfits(event: ev.Event, port: Port) -> Iterator[str]:
    """Unknown names come first, and only the first finding is meant to be shown."""
    if event.port is not None and event.port != port.id:
        yield f"port {shown(event.port)} is not this port, {shown(port.id)}. Correct it, or leave it out."
    data = event.data
    if isinstance(data, ev.CallDetails | ev.Pin):
        named = [("berth", data.berth)] if data.berth else []
        if isinstance(data, ev.CallDetails) and data.berths:
            named += [("berths", berth) for berth in data.berths]
        berths = [berth.id for berth in port.berths] if named else []
        for field, name in named:
            yield from _stranger(port, field, name, "berth", berths)
        yield from _details(data) if isinstance(data, ev.CallDetails) else _mark(port, data.berth, data.from_m)
    elif isinstance(data, ev.Progress):
        if data.place is not None and data.place != SEA:
            yield from _stranger(port, "place", data.place, "berth, channel or anchorage", port.resource_ids)
        yield from _mark(port, data.place, data.from_m)
    elif isinstance(data, ev.Closure):
        yield from _stranger(port, "resource", data.resource, _closable_kinds(port), port.closable_ids)
        yield from _breakdown(port, data)
    elif isinstance(data, ev.PilotCount):
        if port.pilotage and any(call_out.id == data.shift for call_out in port.pilotage.call_outs):
            yield f"shift {shown(data.shift)} is a call-out, which has no count. Close a named pilot instead."
        shifts = [shift.id for shift in port.pilotage.shifts] if port.pilotage else []
        yield from _stranger(port, "shift", data.shift, "shift", shifts)


def _stranger(port: Port, field: str, name: str, kind: str, known: Collection[str]) -> Iterator[str]:
    if name not in known:
        yield f"{field} {shown(name)} is not a {kind} of port {port.id}. {suggestion(name, known)}"


def _closable_kinds(port: Port) -> str:
    kinds = ["berth", "channel", "anchorage"] + ["terminal"] * bool(port.terminals)
    if port.pilotage:
        kinds += ["transfer"] * bool(port.pilotage.transfers) + ["pilot"] * bool(port.pilotage.pilots)
    return f"{', '.join(kinds[:-1])} or {kinds[-1]}"


def _details(call: ev.CallDetails) -> Iterator[str]:
    for unit, least, most in (
        ("cranes", call.min_cranes, call.max_cranes),
        ("speed_kn", call.min_speed_kn, call.max_speed_kn),
    ):
        if least is not None and most is not None and least > most:
            yield f"min_{unit} {least:g} is above max_{unit} {most:g}. Correct one."
    if call.distance_at is not None and call.distance_nm is None:
        yield "distance_at dates a distance to go, and there is none. Send distance_nm with it."


def _mark(port: Port, place: str | None, from_m: float | None) -> Iterator[str]:
    if from_m is None:
        return
    quays = {berth.id: berth.length_m or 0 for berth in port.berths if berth.segment_m}
    if not quays:
        yield f"from_m {from_m:g} is a mark on a continuous quay, and port {port.id} has none. Leave it out."
    elif place is None:
        return  # a report may leave the quay to the plan
    elif place not in quays:
        remedy = f"Leave it out, or name a quay: {', '.join(list(quays)[:15])}"
        yield f"from_m {from_m:g} is a mark on a continuous quay, which {shown(place)} is not. {remedy}."
    elif from_m >= quays[place]:
        yield f"from_m {from_m:g} is past the end of quay {shown(place)}. Give a mark below {quays[place]:g}."


def _breakdown(port: Port, closure: ev.Closure) -> Iterator[str]:
    if closure.cranes is None:
        return
    stock = {terminal.id: terminal.cranes for terminal in port.terminals}
    name = shown(closure.resource)
    if closure.resource not in stock:
        other = f", or name a terminal: {', '.join(list(stock)[:15])}" if stock else ""
        yield f"cranes {closure.cranes} counts a terminal's cranes, and {name} is no terminal. Leave it out{other}."
    elif closure.cranes > stock[closure.resource]:
        yield (
            f"cranes {closure.cranes} is more than the {stock[closure.resource]} of terminal {name}. "
            "Correct it, or leave it out to stop them all."
        )
