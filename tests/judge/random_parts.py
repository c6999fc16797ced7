"""Tiny random ports that use the optional parts, tight enough for each part to matter."""

from random import Random

from benchmarks.cases import Case, Log, after
from planner.port import Port
from tests.judge.random_ports import close, forecast, random_port

PARTS = "quays", "cranes", "advice", "pilots"


def _quays(random, port):
    port["berths"] = port["berths"][:2]
    for berth in port["berths"][: random.choice([1, 1, 2])]:
        berth |= {
            "length_m": random.choice([400, 460, 500, 600]),
            "segment_m": random.choice([100, 100, 125]),
            "clearance_m": random.choice([0, 15, 30]),
        }


def _terminals(random, port):
    names = [berth["id"] for berth in port["berths"]]
    groups = random.choice([[names], [names], [names[:2]], [names[:1], names[1:]]])
    port["terminals"] = [
        {
            "id": f"T{number + 1}",
            "berths": berths,
            "cranes": random.choice([2, 3, 3, 4, 5]),
            "moves_per_crane_hour": random.choice([25, 30, 32.5]),
            "period_minutes": random.choice([50, 90, 120]),
            "max_changes": random.choice([0, 1, 1, 2]),
        }
        for number, berths in enumerate(groups)
        if berths
    ]


def _people(random, port):
    features = random.choice(["n", "c", "t", "nc", "nt", "ct", "nct", "nct", "nct"])
    pilotage = port.get("pilotage") or {"same_side_minutes": 10, "cross_minutes": 30, "shifts": []}
    if "c" in features or not pilotage["shifts"]:
        pilotage["shifts"] = pilotage["shifts"] if random.random() < 0.6 else []
        pilotage["call_outs"] = [
            {"id": f"O{number + 1}", "max_minutes": random.choice([200, 280, 400]), "cost": random.choice([0, 25, 70])}
            for number in range(random.choice([1, 1, 1, 2]))
        ]
    if "t" in features:
        boat = {"id": "boat", "minutes": random.choice([40, 70, 100]), "cost": random.choice([0, 4, 12])}
        helicopter = {"id": "helicopter", "minutes": 15, "cost": random.choice([4, 20, 45])}
        pilotage |= {"cross_minutes": 0, "transfers": random.choice([[boat], [boat, helicopter], [helicopter, boat]])}
    if "n" in features:
        duties = [duty["id"] for duty in (*pilotage["shifts"], *pilotage.get("call_outs", ()))]
        limits = [{}, {}, {}, {"max_length_m": 250}, {"max_draught_m": 11}, {"shifts": duties[::2]}]
        pilotage["pilots"] = [{"id": f"P{n + 1}"} | random.choice(limits) for n in range(random.choice([2, 3, 3]))]
        pilotage["min_rest_hours"] = random.choice([0, 1.2, 3, 8])
    port["pilotage"] = pilotage
    for place in port["berths"] + port["anchorages"]:
        place["basin_minutes"] = place["basin_minutes"] or 10


def _port(random, parts, steps, anchorages):
    step = random.choice(steps)
    while (base := random_port(random, anchorages)).step_minutes != step:
        pass
    port = base.model_dump(mode="json", exclude_none=True)
    port["call_defaults"] |= {"max_wait_hours": random.choice([4, 7.4]), "max_overstay_hours": random.choice([5, 8.2])}
    port["channels"], port["anchorages"] = port["channels"][:1], port["anchorages"][:1]
    for anchorage in port["anchorages"]:
        anchorage["berth_minutes"] = random.choice([20, 40])
    if "pilots" not in parts and random.random() < 0.5:
        port.pop("pilotage", None)
    for part, add in ("quays", _quays), ("cranes", _terminals), ("pilots", _people):
        if part in parts:
            add(random, port)
    return Port.model_validate(port)


def distance_report(random, minute):
    return {"distance_nm": random.randrange(0, 700) / 10, "distance_at": after(minute + random.choice([0, 0, -50, 25]))}


def announce(log, random, port, name, minute, parts):
    eta = minute + random.randrange(-30, 240)
    call = {
        "eta": after(eta),
        "handling_minutes": random.randrange(40, 260),
        "length_m": random.choice([90, 170, 180, 200, 280, 280, None]),
        "beam_m": random.choice([30, 40]),
        "draught_m": random.choice([9, 9, 9, 11, 12]),
        "wait_cost_per_hour": random.choice([0, 6, 12, 30.5]),
        "late_cost_per_hour": random.choice([0, 12, 24, 60]),
        # It keeps the exact model from weighing a day's wait at anchor on the way out.
        "latest_departure": after(eta + random.randrange(700, 1000)),
    }
    if "cranes" in parts and random.random() < 0.85:
        cranes = {"min_cranes": random.choice([1, 1, 2, 3]), "max_cranes": random.choice([1, 2, 3, 3, 4])}
        call |= cranes | {"moves": random.randrange(40, 260), "handling_minutes": random.choice([None, 120])}
    if "advice" in parts and random.random() < 0.85:
        call |= distance_report(random, minute) | {
            "eta": random.choice([None, call["eta"]]),
            "min_speed_kn": random.choice([6, 9.5, 12, 25]),
            "max_speed_kn": random.choice([16, 18.5, 22]),
            "design_speed_kn": random.choice([None, 20]),
            "fuel_t_per_day": random.choice([30, 75.5, 120]),
            "fuel_cost_per_t": random.choice([0, 5, 20, 60]),
        }
    berth = random.choice(port.berths).id
    options = [
        (0.2, {"etd": after(eta + random.randrange(120, 400))}),
        (0.1, {"berth": berth, "planned_berthing": after(eta + random.randrange(60, 180))}),
        (0.1, {"planned_unberthing": after(eta + random.randrange(200, 400)), "unberth_delay_cost_per_hour": 20}),
        (0.1, {"berths": {each.id: {"cost": 90} if each.id == berth else {} for each in port.berths}}),
    ]
    for chance, fields in options:
        call |= fields if random.random() < chance else {}
    log.add("call.updated", minute, call=name, **{key: value for key, value in call.items() if value is not None})


def break_cranes(log, random, minute, terminal, since):
    span = {"from": after(since), "until": after(since + random.randrange(20, 200))}
    cranes = random.choice([None, 1, 1, 2])
    log.add("resource.closed", minute, closure=f"fault-{len(log)}", resource=terminal.id, cranes=cranes, **span)


def _shrink(port, random):
    """Few steps to choose from, and often no channel, so that the calls compete for the parts instead."""
    return port.model_copy(
        update={
            "call_defaults": port.call_defaults.model_copy(update={"max_wait_hours": 4, "max_overstay_hours": 5}),
            "channels": port.channels if random.random() < 0.4 else (),
        }
    )


def part_case(seed, parts=PARTS, tiny=True):
    random, log = Random(f"{seed} {' '.join(parts)}"), Log()
    port = _port(random, parts, [45, 60, 60] if tiny else [30, 30, 45, 60], anchorages=random.random() < 0.25)
    port = _shrink(port, random) if tiny else port
    minute = random.choice([0, 0, 7, 200, 333])
    forecast(log, random, minute)
    for number in range(random.choice([3, 3, 3 if tiny else 4] if "pilots" in parts else [3, 4, 4 if tiny else 5])):
        announce(log, random, port, f"C{number + 1}", minute, parts)
    for _ in range(random.choice([0, 0, 1, 2])):
        close(log, random, minute, random.choice(port.closable_ids))
    if port.terminals and random.random() < 0.3:
        break_cranes(log, random, minute, random.choice(port.terminals), minute + random.randrange(300))
    return Case(f"{'-'.join(parts)}-{seed}", port, log)
