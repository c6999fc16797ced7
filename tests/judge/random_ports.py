"""Small random ports that use every rule, odd settings included. The same seed gives the same port."""

import math
from random import Random

from benchmarks.cases import Case, Log, after
from planner.port import Port

DAY = 24 * 60


def _berth(random, number):
    berth = {"id": f"B{number}", "cost_per_hour": random.choice([0, 10, 24.5, 40])}
    berth["basin_minutes"] = random.choice([0, 10, 30, 45])
    return berth | random.choice([{}, {"length_m": 300}, {"depth_m": 12.5}] if number > 1 else [{}])


def _channel(random, number):
    channel = {
        "id": f"K{number}",
        "transit_minutes": random.choice([25, 40, 60, 85]),
        "headway_minutes": random.choice([0, 10, 30, 50, 100]),
    }
    water = {"depth_m": random.choice([11.5, 12, 12.5]), "under_keel_m": random.choice([0, 0.5, 1])}
    meeting = random.choice([{}, {"one_way": True}, {"wide_beam_m": 40}, {"wide_beam_m": 40}])
    return channel | meeting | (water if random.random() < 0.75 else {})


def _anchorage(random, number, berths):
    table = {berth["id"]: random.choice([10, 30, 60]) for berth in berths if random.random() < 0.7}
    anchorage = {
        "id": f"A{number}",
        "capacity": random.choice([1, 1, 1, 1, 2, 2, 0]),
        "basin_minutes": random.choice([0, 10, 30]),
        "berth_minutes": random.choice([0, 20, 40, table]),
    }
    return anchorage | random.choice([{}, {}, {"length_m": 300}, {"depth_m": 12.5}])


def _pilotage(random, step):
    every = random.choice([6, 8, 8, 12])
    offset = random.choice([0, 0, 120, 25])
    shifts = []
    for hour in range(0, 24, every):
        minutes = every * 60 + random.choice([0, 0, 0, 120, 240, -70])
        earliest = random.choice([0, 100, 180])
        shifts.append(
            {
                "id": f"S{hour}",
                "start": f"{hour + offset // 60:02}:{offset % 60:02}",
                "minutes": minutes,
                "cost": random.choice([0, 20, 48, 48, 150]),
                "pilots": random.choice([None, None, 1, 1, 2, 3]),
                "rest_minutes": random.choice([0, 30, 60, 100]),
                "rest_earliest_minutes": earliest,
                "rest_latest_minutes": earliest + step + random.choice([0, 60, 180, 400]),
            }
        )
    same_side, cross = random.choice([(10, 30), (10, 30), (10, 150), (0, 0), (0, 60), (70, 10)])
    return {"same_side_minutes": same_side, "cross_minutes": cross, "shifts": shifts}


def random_port(random, anchorages):
    step = random.choice([20, 30, 30, 45, 60])
    berths = [_berth(random, number + 1) for number in range(random.choice([1, 2, 2, 3, 3]))]
    port = {
        "id": "XXRND",
        "timezone": random.choice(["UTC", "UTC", "Asia/Kolkata", "America/St_Johns"]),
        "step_minutes": step,
        "assumed_tide_m": random.choice([0, 0, 1.5]),
        "planning": {
            "horizon_hours": random.choice([8, 12, 24]),
            "freeze_minutes": random.choice([0, 60, 60, 150]),
            "berth_change_cost": random.choice([0, 2, 30]),
            "time_change_cost": random.choice([0, 1, 8]),
        },
        "call_defaults": {
            "max_wait_hours": random.choice([4, 7.4, 10]),
            "max_overstay_hours": random.choice([4, 8.2, 11]),
            "unserved_cost": random.choice([600, 5000, 5000]),
        },
        "berths": berths,
        "channels": [_channel(random, number + 1) for number in range(random.choice([0, 1, 1, 1, 2, 2]))],
        "anchorages": [_anchorage(random, n + 1, berths) for n in range(random.choice([1, 1, 2]) * anchorages)],
    }
    if random.random() < 0.75:
        port["pilotage"] = _pilotage(random, step)
        # The port file refuses a port where a pilot could do any number of movements in no time.
        if not (port["pilotage"]["same_side_minutes"] and port["pilotage"]["cross_minutes"]):
            for place in berths + port["anchorages"]:
                place["basin_minutes"] = place["basin_minutes"] or 10
            for anchorage in port["anchorages"]:
                anchorage["berth_minutes"] = anchorage["berth_minutes"] or 20
    return Port.model_validate(port)


def announce(log, random, port, name, minute):
    eta = minute + random.randrange(-30, 400)
    handling = random.randrange(40, 260)
    names = [berth.id for berth in port.berths]
    call = {
        "eta": after(eta),
        "handling_minutes": handling,
        "length_m": random.choice([180, 180, 300, 350]),
        "beam_m": random.choice([30, 40, 50]),
        "draught_m": random.choice([9, 9, 9, 11, 12, 12.5, 13.2]),
        "wait_cost_per_hour": random.choice([0, 6, 12, 30.5]),
        "late_cost_per_hour": random.choice([0, 12, 12, 24, 60]),
    }
    berthing = eta + random.randrange(30, 240)
    given = {"berth": random.choice(names), "planned_berthing": after(berthing)}
    unberthing = {
        "planned_unberthing": after(berthing + handling + random.randrange(60)),
        "unberth_delay_cost_per_hour": random.choice([0, 20, 90]),
    }
    own_terms = [{}, {"handling_minutes": random.randrange(40, 260)}, {"cost": random.randrange(200)}]
    options = [
        (0.25, {"etd": after(eta + random.randrange(60, 500))}),
        (0.1, {"latest_entry": after(eta + random.randrange(240))}),
        (0.15, {"latest_unberth": after(eta + random.randrange(300, 900))}),
        (0.2, {"latest_departure": after(eta + random.randrange(450, 1100))}),
        (0.25, {"berths": {berth: random.choice(own_terms) for berth in names if random.random() < 0.8}}),
        (0.15, given | {"berths": None, "latest_berthing": after(berthing + random.randrange(300))}),
        (0.15, given | unberthing | {"berths": None, "handling_minutes": random.choice([handling, None])}),
        (0.05, {"unserved_cost": random.choice([0, 100])}),
    ]
    for chance, fields in options:
        call |= fields if random.random() < chance else {}
    log.add("call.updated", minute, call=name, **{key: value for key, value in call.items() if value is not None})


def forecast(log, random, minute, mean_m=1.5):
    phase, period, every = random.uniform(0, 6.3), random.choice([370, 745]), random.choice([17, 45, 90])
    minutes = range(minute, minute + random.choice([700, 2 * DAY, 2 * DAY]), every)
    log.forecast(minute, {at: round(mean_m + 1.4 * math.sin(phase + 2 * math.pi * at / period), 2) for at in minutes})


def close(log, random, minute, resource):
    since = minute + random.randrange(-60, 500)
    log.close(minute, f"shut-{len(log)}", resource, since, since + random.randrange(10, 300))


def random_case(seed, anchorages=False):
    random, log = Random(seed), Log()
    port = random_port(random, anchorages)
    minute = random.choice([0, 0, 7, 200, 333])
    forecast(log, random, minute)
    for number in range(random.choice([3, 4, 4, 5])):
        announce(log, random, port, f"C{number + 1}", minute)
    for _ in range(random.choice([0, 1, 2, 3])):
        close(log, random, minute, random.choice(port.resource_ids))
    return Case(f"random-{seed}", port, log)
