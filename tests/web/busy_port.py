"""A small port with a quay, cranes, speed advice and named pilots, and a plan for it that is written out."""

from tests.web.scenes import at, call, closure, event, facts, plan, port, visit

QUAY = {"id": "BQ", "length_m": 500, "segment_m": 50, "clearance_m": 10}
TERMINAL = {"id": "T", "berths": ["BQ"], "cranes": 4, "moves_per_crane_hour": 10, "period_minutes": 120}
BOAT, HELICOPTER = {"id": "boat", "minutes": 60, "cost": 10}, {"id": "helicopter", "minutes": 30, "cost": 80}
CALL_OUT = {"id": "call-out", "max_minutes": 240, "cost": 100}
APPROACH = {"distance_nm": 80, "min_speed_kn": 8, "max_speed_kn": 20, "fuel_t_per_day": 120}


def gangs(*spans):
    return [{"start": at(since), "end": at(until), "count": count} for since, until, count in spans]


def on_quay(name, enters, leaves, from_m, to_m, *spans, **more):
    return visit(name, enters, "BQ", leaves, **more) | {"from_m": from_m, "to_m": to_m, "cranes": gangs(*spans)}


def advice(arrival, **more):
    """For APPROACH, reported at midnight: hurrying takes 4 hours and 20 t."""
    fuel_t = 20 * (4 / arrival) ** 2
    way = {"speed_kn": 80 / arrival, "arrival": at(arrival), "distance_nm": 80, "reported_at": at(0), "reported_nm": 80}
    return way | {"fuel_t": fuel_t, "fuel_saved_t": 20 - fuel_t, "co2_saved_t": (20 - fuel_t) * 3.114} | more


def call_out(name, pilot, since, until, *rides):
    transfers = [{"by": by, "to": to, "start": at(start), "end": at(end)} for by, to, start, end in rides]
    span = {"start": at(since), "end": at(until), "rest": None}
    return {"id": name, "shift": "call-out", "pilot": pilot, "transfers": transfers, **span}


def piloted(served, *duties):
    return served | {"movements": [m | {"duty": duty} for m, duty in zip(served["movements"], duties, strict=True)]}


def breakdown(since, until, **more):
    return event("resource.closed", closure="hoist", resource="T", until=at(until), **{"from": at(since)}, **more)


def busy_port(second_pilot="P2"):
    pilots = [{"id": "P1"}, {"id": second_pilot, "max_length_m": 350}, {"id": "P3"}]
    pilotage = {"same_side_minutes": 30, "min_rest_hours": 2, "call_outs": [CALL_OUT], "pilots": pilots}
    return port(
        berths=[QUAY, {"id": "B2", "length_m": 150}],
        terminals=[TERMINAL],
        pilotage=pilotage | {"transfers": [BOAT, HELICOPTER]},
    )


def busy_events():
    limits = {"max_wait_hours": 10, "max_overstay_hours": 10}
    return [
        call("A", 2, vessel="Avocet", length_m=290, moves=200, **limits),
        call("B", 4, vessel="Bittern", length_m=240, moves=80, max_cranes=2, fuel_cost_per_t=1, **APPROACH, **limits),
        breakdown(5, 11, cranes=2),
        closure("boat", 6, 9),
        closure("P3", 0, 24),
    ]


def busy_day(second_pilot="P2"):
    """The port, its facts and its plan."""
    the_port = busy_port(second_pilot)
    first = on_quay("A", 2, 11, 0, 300, (3, 5, 4), (5, 11, 2), vessel="Avocet")
    second = on_quay("B", 10, 15, 250, 500, (11, 15, 2), vessel="Bittern") | {"advice": advice(10)}
    duties = [
        call_out("D1", "P1", 1, 3, ("boat", "sea", 1, 2)),
        call_out("D2", second_pilot, 9, 11, ("boat", "sea", 9, 10)),
        call_out("D3", "P1", 11, 12.5, ("helicopter", "harbour", 12, 12.5)),
        call_out("D4", second_pilot, 15, 17, ("boat", "harbour", 16, 17)),
    ]
    the_plan = plan(
        piloted(first, "D1", "D3"),
        piloted(second, "D2", "D4"),
        duties=duties,
        savings={"fuel_t": 16.8, "co2_t": 52.3152},
        cost={"total": 528.2, "waiting": 6, "lateness": 9, "pilots": 510, "fuel": 3.2},
    )
    return the_port, facts(the_port, *busy_events()), the_plan
