"""AIS static and voyage data updates the ETA, draught and size of the calls that it matches."""

from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import Any

from pyais.messages import MessageType5

from connectors.feeds.headers import plain
from connectors.feeds.job import Job, Unusable
from connectors.feeds.nmea import Voyage, voyages
from connectors.feeds.vessels import SAME_VISIT, calls_of, check_digit_holds, distance, imo_number, mmsi_number, nearest
from connectors.text import printable, shown
from planner.snapshot import Call

STALE_AFTER = timedelta(days=2)
FURTHEST_AHEAD = timedelta(days=60)  # longer than any passage: such an ETA is last year's


def eta_near(message: MessageType5, received: datetime) -> datetime | None:
    """The ETA in the year that puts it nearest. None if it is marked unavailable, or is no date."""
    moments = []
    for year in range(received.year - 1, received.year + 2):
        with suppress(ValueError):
            moments.append(datetime(year, message.month, message.day, message.hour, message.minute, tzinfo=UTC))
    return min(moments, key=lambda moment: abs(moment - received), default=None)


def _our_names(job: Job) -> list[str]:
    names = [*job.options.destination, *((job.port.id, job.port.name or "") if job.port else ())]
    return [plain(name.lower().removeprefix("port of ")) for name in names if plain(name)]


def _bound_here(destination: str, names: list[str]) -> bool | None:
    """None where the crew has typed nothing. "NLRTM>HKHKG" is a passage from the first to the second."""
    goal = next((part for part in map(plain, reversed(destination.split(">"))) if part), "")
    if not goal or not names:
        return None
    return any(
        goal == name or (len(name) > 3 and name in goal) or (len(name) == 5 and goal == name[2:]) for name in names
    )


def _why_not(eta: datetime, received: datetime, call: Call | None, here: bool | None, destination: str) -> str | None:
    if not received - STALE_AFTER <= eta <= received + FURTHEST_AHEAD:
        return f"it is stale, as the message was received on {received:%Y-%m-%d}"
    if here is False:
        return f"it is for {shown(destination)}. If that is this port, pass it with --destination"
    if call and call.progress:
        return "the vessel is in port already"
    if call and here is None and distance(call, eta) > SAME_VISIT:
        return "it names no destination and is days from the call's own, so it may be for another port"
    return None


def _sizes(message: MessageType5) -> dict[str, Any]:
    """Zero stands for unknown, and so does a size beyond that of any ship, which is a field with every bit set."""
    length, beam = message.to_bow + message.to_stern, message.to_port + message.to_starboard
    sizes = {"length_m": length * (length <= 500), "beam_m": beam * (beam <= 124), "draught_m": message.draught}
    return {field: value for field, value in sizes.items() if value}


def _use(voyage: Voyage, received: datetime, names: list[str], job: Job) -> None:
    message, number = voyage.message, voyage.numbers[0]
    imo = imo if (imo := imo_number(message.imo)) and check_digit_holds(imo) else None
    mmsi, name, eta = mmsi_number(message.mmsi), printable(message.shipname.strip()), eta_near(message, received)
    fresh = eta if eta and received - STALE_AFTER <= eta <= received + FURTHEST_AHEAD else received
    call = nearest([c for c in calls_of(job.known_calls.values(), imo, mmsi) if not c.cancelled], fresh)
    if call is None and not job.options.all_vessels:
        raise Unusable("no call has the vessel's IMO number or MMSI.")
    if call is None and not (imo or mmsi):
        raise Unusable(f"MMSI {message.mmsi} is no vessel's own, and there is no valid IMO number.")
    here = _bound_here(message.destination, names)
    data = _sizes(message)
    data |= {field: value for field, value in (("vessel", name), ("imo", imo), ("mmsi", mmsi)) if value}
    data = {field: value for field, value in data.items() if field.endswith("_m") or not getattr(call, field, None)}
    label = name or f"MMSI {message.mmsi}"
    if call and here is False and not call.progress and data.get("draught_m", call.draught_m) < call.draught_m:
        job.note(
            f"{label}: its lighter draught is not used, as it may load at {shown(message.destination)} first.", number
        )
        del data["draught_m"]
    if eta and (reason := _why_not(eta, received, call, here, message.destination)):
        job.note(f"{label}: ETA {eta:%d %B %H:%M} is not used: {reason}.", number)
    elif eta:
        data["eta"] = eta
    else:
        job.note(f"{label}: its ETA is unavailable, so the call keeps the one that it has.", number)
    if not data:
        raise Unusable("it has no usable ETA, draught or size.")
    job.emit("call.updated", {"call": call.id if call else mmsi or imo, **data}, received, "ais")


def read_ais(text: str, job: Job) -> None:
    found = list(voyages(text, job))
    names = _our_names(job)
    fallback = job.options.time or (job.context.now if job.context.live else None)
    if untimed := next((voyage for voyage in found if not (voyage.received or fallback)), None):
        job.ask(
            "an AIS ETA has no year, and no receiver time is given. Pass --time with when it was received.",
            untimed.numbers[0],
        )
    if found and not job.options.all_vessels and not job.context.live:
        if not job.known_calls:
            job.ask(
                "AIS updates calls that are known already, and none is. Give the call list or log first, "
                "or with --known; or pass --all-vessels to make a call of every vessel."
            )
        elif not names and any(plain(voyage.message.destination) for voyage in found):
            job.ask("an AIS ETA may be for another port. Name this one with --port PORT.toml or --destination NAME.")
    job.stop_if_asked()
    last: dict[int, MessageType5] = {}
    for voyage in found:
        try:
            if last.get(voyage.message.mmsi) == voyage.message:
                raise Unusable("it repeats the vessel's last message.")
            last[voyage.message.mmsi] = voyage.message
            _use(voyage, voyage.received or fallback or job.context.now, names, job)
        except Unusable as problem:
            for number in voyage.numbers:
                job.skip(number, problem)
