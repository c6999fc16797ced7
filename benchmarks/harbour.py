"""A made-up tidal container port of any size: as one crowded window, or as days of events."""

import math
from random import Random
from typing import Any

from benchmarks.cases import Case, Log, after
from planner.port import Port

DAY = 24 * 60
_TIDE_MINUTES = 745
_BUSY_SHARE = 0.65  # of the berths' time
# length, beam, deepest draught, shortest and longest handling in hours, waiting cost per hour
_SHIPS = [(180, 28, 10.5, 5, 10, 12)] * 3 + [(290, 40, 13.2, 8, 14, 18)] * 2 + [(380, 54, 14.9, 12, 20, 30)]
_MEAN_HANDLING_MINUTES = 60 * sum(ship[3] + ship[4] for ship in _SHIPS) / (2 * len(_SHIPS))


def _port(random: Random, berths: int, anchorages: int, horizon_hours: float) -> Port:
    sizes = [(400, 17), (310, 14.5), (400, 17), (310, 14.5), (220, 12)]
    channels: list[dict[str, Any]] = [
        {"id": "main", "transit_minutes": 60, "depth_m": 14.5, "under_keel_m": 1.5, "wide_beam_m": 50},
        {"id": "side", "transit_minutes": 80, "depth_m": 12.5, "under_keel_m": 1},
    ]
    rest = {"rest_minutes": 60, "rest_earliest_minutes": 140, "rest_latest_minutes": 340}
    shifts = [
        {"id": f"S{hour:02}", "start": f"{hour:02}:00", "minutes": 480, "cost": 48, "pilots": 2 + berths // 4, **rest}
        for hour in (0, 8, 16)
    ]
    return Port.model_validate(
        {
            "id": "XXGEN",
            "planning": {"horizon_hours": horizon_hours},
            "call_defaults": {"max_wait_hours": 24, "max_overstay_hours": 36, "unserved_cost": 20_000},
            "berths": [
                {
                    "id": f"B{number + 1}",
                    "length_m": sizes[number % len(sizes)][0],
                    "depth_m": sizes[number % len(sizes)][1],
                    "cost_per_hour": random.choice([24, 30, 36, 42]),
                    "basin_minutes": random.choice([10, 20]),
                }
                for number in range(berths)
            ],
            "channels": [channel | {"headway_minutes": 10} for channel in channels[: 1 + (berths > 20)]],
            "anchorages": [{"id": f"A{n + 1}", "basin_minutes": 10, "berth_minutes": 20} for n in range(anchorages)],
            "pilotage": {"same_side_minutes": 10, "cross_minutes": 30, "shifts": shifts},
        }
    )


def _tide(since: int, until: int, surge_m: float = 0) -> dict[int, float]:
    return {
        minute: round(1.5 + surge_m + 1.4 * math.sin(2 * math.pi * minute / _TIDE_MINUTES), 2)
        for minute in range(since, until + 1, 30)
    }


def _announce(log: Log, random: Random, name: str, minute: float, eta: float) -> None:
    length_m, beam_m, draught_m, shortest, longest, rate = random.choice(_SHIPS)
    log.add(
        "call.updated",
        minute,
        call=name,
        eta=after(eta),
        handling_minutes=random.randint(shortest * 60, longest * 60),
        length_m=length_m,
        beam_m=beam_m,
        draught_m=round(draught_m - random.uniform(0, 2), 1),
        wait_cost_per_hour=rate,
        late_cost_per_hour=2 * rate,
    )


def window(berths: int = 50, calls: int = 300, anchorages: int = 0, seed: int = 1) -> Case:
    """All the calls at once, due over as long as it takes to keep the berths about two thirds full."""
    random, log = Random(seed), Log()
    span = round(calls * _MEAN_HANDLING_MINUTES / (berths * _BUSY_SHARE))
    port = _port(random, berths, anchorages, math.ceil(span / 60))
    log.forecast(0, _tide(0, span + 4 * DAY))
    for number in range(calls):
        _announce(log, random, f"C{number + 1:03}", 0, random.randrange(span))
    return Case(f"window-B{berths}-V{calls}-A{anchorages}-{seed}", port, log)


def stream(days: int = 30, berths: int = 4, anchorages: int = 0, chatter: int = 1, seed: int = 1) -> Case:
    """Calls announced two days ahead, with revised ETAs, forecasts, absences and closures.

    `chatter` sends each event so many times, each time under a new id: the load grows and the plans stay the same.
    """
    random, log = Random(seed), Log()
    port = _port(random, berths, anchorages, 36)
    for number in range(round(days * DAY * berths * _BUSY_SHARE / _MEAN_HANDLING_MINUTES)):
        name, eta = f"C{number + 1:04}", random.randrange(4 * 60, days * DAY)
        _announce(log, random, name, max(eta - 2 * DAY, 0), eta)
        for notice in 20 * 60, 6 * 60:
            if eta > notice:
                minute, eta = eta - notice, eta + round(random.gauss(0, notice / 12))
                log.add("call.updated", minute, call=name, eta=after(eta))
    for day in range(days):
        midnight = day * DAY
        log.forecast(midnight, _tide(midnight, midnight + 5 * DAY, random.uniform(-0.1, 0.1)))
        if random.random() < 0.4:
            start = after(midnight + 16 * 60)
            log.add("pilots.available", midnight + 9 * 60, shift="S16", start=start, pilots=1 + berths // 4)
        if random.random() < 0.2:
            berth, since = random.choice(port.berths).id, midnight + DAY + random.randrange(DAY)
            log.close(midnight + 12 * 60, f"works-{day}", berth, since, since + 4 * 60)
    events = [
        event.model_copy(update={"id": f"{event.id}-{copy}"})
        for event in sorted(log, key=lambda event: event.time)
        for copy in range(chatter)
    ]
    return Case(f"stream-D{days}-B{berths}-A{anchorages}-x{chatter}-{seed}", port, events)
