import json
from pathlib import Path

import pytest

from connectors.errors import InputError
from connectors.files import read_events, read_port
from connectors.wire import decode_event
from tests.formats.support import PORT
from tests.formats.test_files import payload

EXAMPLE = Path(__file__).parents[2] / "examples" / "full-port"
FULL = read_port(EXAMPLE / "port.toml")
NOON = "2027-03-01T12:00Z"


def closure(resource, **more):
    return payload(
        "resource.closed", closure="x", resource=resource, until="2027-03-02T00:00Z", **{"from": NOON}, **more
    )


def test_terminals_transfers_and_pilots_can_be_closed():
    events = read_events(EXAMPLE / "events.jsonl", FULL)
    assert {event.data.resource for event in events if event.type == "resource.closed"} == {
        "P2",
        "Box terminal",
        "boat",
    }


@pytest.mark.parametrize(
    "data",
    [
        closure("Box terminal", cranes=6),
        payload("call.pinned", berth="Container", from_m=699),
        payload("call.progress", stage="berthed", at=NOON, from_m=100),
        payload(min_cranes=3, max_cranes=3, distance_nm=0, distance_at=NOON),
        payload(distance_nm=None, distance_at=None),
    ],
)
def test_values_at_their_limits_are_taken(data):
    assert decode_event(data, FULL).data.model_fields_set >= json.loads(data)["data"].keys() - {"from"}


@pytest.mark.parametrize(
    ("port", "data", "words"),
    [
        (FULL, closure("helicoptr"), 'terminal, transfer or pilot of port ZZKWS. Did you mean "helicopter"?'),
        (PORT, closure("P1"), "is not a berth, channel or anchorage of port"),
        (FULL, closure("Container", cranes=1), '"Container" is no terminal. Leave it out, or name a terminal: Box'),
        (FULL, closure("Box terminal", cranes=7), "cranes 7 is more than the 6 of terminal"),
        (FULL, payload("call.pinned", berth="Oil jetty", from_m=0), 'which "Oil jetty" is not'),
        (FULL, payload("call.pinned", berth="Container", from_m=700), "past the end of quay"),
        (FULL, payload("call.progress", stage="entered", at=NOON, place="Sound", from_m=50), 'which "Sound" is not'),
        (FULL, payload("call.progress", stage="berthed", at=NOON, place="P1"), "is not a berth, channel or anchorage"),
        (PORT, payload("call.progress", stage="berthed", at=NOON, from_m=50), "port ZZALB has none"),
        (FULL, payload(min_cranes=3, max_cranes=2), "call C7: min_cranes 3 is above max_cranes 2"),
        (FULL, payload(min_speed_kn=14.5, max_speed_kn=12), "min_speed_kn 14.5 is above max_speed_kn 12"),
        (FULL, payload(distance_at=NOON), "Send distance_nm with it"),
        (FULL, payload("pilots.available", shift="call-out", start=NOON, pilots=1), "is a call-out"),
    ],
)
def test_an_event_that_does_not_fit_the_port_is_refused_in_words(port, data, words):
    with pytest.raises(InputError) as caught:
        decode_event(data, port)
    assert words in str(caught.value)
