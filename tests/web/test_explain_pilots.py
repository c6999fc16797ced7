"""Waits for named pilots, call-outs and transfers. X is due at 04:00 and enters at 06:00."""

import pytest

from tests.web.busy_port import BOAT, CALL_OUT, HELICOPTER, call_out, piloted
from tests.web.scenes import MIDNIGHT, at, call, closure, plan, port, visit
from tests.web.test_explain import explained, waits

DAY = {"id": "day", "start": "06:00", "minutes": 720, "cost": 50}


def why_x_waits(*events, duties=(), others=(), due=4, now=0, own=None, **pilotage):
    pilotage = {"same_side_minutes": 30, "call_outs": [CALL_OUT], "transfers": [BOAT]} | pilotage
    name = "P1" if "pilots" in pilotage else None
    own = own or [
        call_out("D1", name, 5, 7, ("boat", "sea", 5, 6)),
        call_out("D2", name, 11, 13, ("boat", "harbour", 12, 13)),
    ]
    served = piloted(visit("X", 6, "B1", 11), own[0]["id"], own[-1]["id"])
    the_plan = plan(served, *others, duties=[*own, *duties], at=at(now))
    return explained(port(pilotage=pilotage), [call("X", due), *events], the_plan)


def test_a_call_out_that_could_start_sooner_is_no_reason():
    assert waits(why_x_waits(pilots=[{"id": "P1"}])) == [("sea", 4, 6, "choice")]


def test_no_call_out_reaches_the_sea_in_no_time():
    why = why_x_waits(now=4)
    assert waits(why) == [("sea", 4, 5, "pilot"), ("sea", 5, 6, "choice")]
    assert why.waits[0].reason == "No pilot: no call-out could reach it and be back in time"


def test_each_pilot_s_reason_is_given():
    pilots = [{"id": "P1"}, {"id": "P2", "max_length_m": 199}, {"id": "P3", "shifts": ["day"]}, {"id": "P4"}]
    earlier = call_out("D0", "P4", -3, -1)
    why = why_x_waits(closure("P1", 0, 5), duties=[earlier], pilots=pilots, shifts=[DAY], min_rest_hours=6)
    assert waits(why) == [("sea", 4, 6, "pilot")]
    assert why.waits[0].reason == (
        "No pilot: P1 is away from Mon 00:00 to Mon 05:00 (works at P1); P2 is not licensed for it; "
        "P3 is not rostered for a duty that could open then; P4 is owed the minimum rest between duties"
    )


def test_one_licensed_pilot_who_is_free_is_enough():
    why = why_x_waits(closure("P1", 0, 5), pilots=[{"id": "P1"}, {"id": "P2", "max_length_m": 200}])
    assert waits(why) == [("sea", 4, 6, "choice")]


@pytest.mark.parametrize(
    ("transfers", "words"),
    [([BOAT], "No pilot could cross in time"), ([BOAT, HELICOPTER], "the pilots would cost 70 more")],
)
def test_a_suspended_transfer(transfers, words):
    why = why_x_waits(closure("boat", 0, 5), transfers=transfers)
    assert waits(why) == [("sea", 4, 6, "transfer")]
    assert why.waits[0].reason.endswith(f"{words}: boat is suspended from Mon 00:00 to Mon 05:00 (works at boat)")


def test_a_suspension_is_no_reason_if_the_pilot_can_cross_before_it():
    """Until the wait at sea would make the call-out too long."""
    assert waits(why_x_waits(closure("boat", 3, 5))) == [("sea", 4, 5.5, "choice"), ("sea", 5.5, 6, "transfer")]


def test_a_suspension_is_no_reason_if_there_would_be_no_pilot_anyway():
    why = why_x_waits(closure("boat", 0, 5), closure("P1", 0, 5), pilots=[{"id": "P1"}])
    assert {wait.cause for wait in why.waits} == {"pilot"}


def test_waiting_for_the_shift_saves_a_call_out():
    shift = {"id": "D1", "shift": "day", "start": at(6), "rest": at(6), "end": at(18)}
    why = why_x_waits(own=[shift], shifts=[DAY])
    assert waits(why) == [("sea", 4, 6, "pilot-cost")] and "would cost 110 more" in why.waits[0].reason


def test_a_pilot_whose_ride_has_begun_is_on_the_other_side():
    """The only pilot has gone out early, and so could bring X in as soon as the boat is there."""
    own = [call_out("D1", "P1", 3, 7, ("boat", "sea", 3, 4)), call_out("D2", "P1", 11, 13)]
    why = why_x_waits(closure("boat", 4, 9), own=own, now=3.5, due=3.5, pilots=[{"id": "P1"}])
    assert waits(why) == [("sea", 3.5, 4, "pilot"), ("sea", 4, 6, "choice")]


def test_a_full_shift_with_named_pilots():
    shift = {"id": "D1", "shift": "day", "start": MIDNIGHT, "rest": MIDNIGHT, "end": at(12), "pilot": "P1"}
    busy = piloted(visit("P", 4, "B2", 20), "D1", None)
    day = DAY | {"start": "00:00", "pilots": 1}
    why = why_x_waits(own=[shift], others=[busy], shifts=[day], call_outs=[], pilots=[{"id": "P1"}, {"id": "P2"}])
    assert waits(why) == [("sea", 4, 6, "pilot")] and "the only one on shift day" in why.waits[0].reason


def test_a_pilot_on_a_full_shift_is_busy_and_not_off_the_roster():
    shift = {"id": "D7", "shift": "day", "start": MIDNIGHT, "rest": MIDNIGHT, "end": at(12), "pilot": "P2"}
    busy, day = piloted(visit("P", 4, "B2", 20), "D7", None), DAY | {"start": "00:00", "pilots": 1}
    pilots = [{"id": "P1"}, {"id": "P2", "shifts": ["day"]}]
    why = why_x_waits(closure("P1", 0, 5), duties=[shift], others=[busy], shifts=[day], pilots=pilots)
    assert why.waits[0].reason.endswith("; P2 is taken up by other work")
