"""Whatever the readers are given, they return a result or refuse it in words."""

import json
import math
import re

from hypothesis import given, settings
from hypothesis import strategies as st

from connectors.errors import InputError
from connectors.files import parse_events, parse_port
from connectors.text import plain_text
from connectors.wire import decode_event, decode_plan, encode_event
from tests.formats import test_ais, test_calls, test_dcsa, test_roster, test_tides
from tests.formats.support import PORT, imported
from tests.formats.test_files import FROZEN, LOG

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=400)
PORT_TEXT = (FROZEN / "port-1.toml").read_text(encoding="utf-8")
AWKWARD = [
    *(
        "",
        " ",
        "-",
        "0",
        "-1",
        "00",
        "13",
        "24:00",
        "99:99",
        "1e99",
        "nan",
        "inf",
        "9" * 30,
        "9" * 5000,
        "1,250",
        "²",
        "٣",
    ),
    *("0001-01-01T00:00+23:59", "9999-12-31 23:59", "2027-10-31 01:30", "01/02", "+99", "true", "null", "[]", "{}"),
    *('"', ",", ";", "\t", "\n", "\0", "\\ud800", "[[", "]]", "=", "<", "UTC", "../..", "{ a = 1 }", "1979-05-27"),
]
values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.just(10**400) | st.floats() | st.text() | st.sampled_from(AWKWARD),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=5), inner, max_size=3),
    max_leaves=5,
)


@st.composite
def mistyped(draw, samples):
    """A good file with a few of its words, numbers or marks replaced."""
    pieces = re.findall(r'"[^"\n]*"|\w+|\W', draw(st.sampled_from(samples)))
    for _ in range(draw(st.integers(1, 3))):
        pieces[draw(st.integers(0, len(pieces) - 1))] = draw(
            st.sampled_from(AWKWARD + pieces[:60]) | st.text(max_size=3)
        )
    return "".join(pieces)


@st.composite
def altered(draw, samples):
    """Good JSON with one value, at any depth, replaced or removed."""
    holder = document = json.loads(draw(st.sampled_from(samples)))
    while True:
        key = draw(st.sampled_from(list(holder) if isinstance(holder, dict) else range(len(holder))))
        if not (holder[key] and isinstance(holder[key], dict | list) and draw(st.integers(0, 4))):
            break
        holder = holder[key]
    if draw(st.integers(0, 5)):
        holder[key] = draw(values)
    else:
        del holder[key]
    return json.dumps(document).encode()


def outcome(read, *arguments, **options):
    try:
        return read(*arguments, **options)
    except InputError as error:
        lines = str(error).split("\n")
        assert all(line.isprintable() and len(line) < 2000 and line.endswith((".", "?")) for line in lines), lines
        return None


def numbers_in(value):
    if isinstance(value, dict | list | tuple):
        return [n for inner in (value.values() if isinstance(value, dict) else value) for n in numbers_in(inner)]
    return [value] if isinstance(value, float) else []


@seeded
@given(altered(LOG.splitlines()) | mistyped(LOG.splitlines()).map(str.encode) | st.binary())
def test_events(data):
    if event := outcome(decode_event, data, PORT):
        assert decode_event(encode_event(event)) == event
        assert all(math.isfinite(number) and abs(number) <= 1e9 for number in numbers_in(event.model_dump()))


@seeded
@given(mistyped([LOG, f"[\n{LOG}]"]))
def test_logs(text):
    outcome(parse_events, text, "log", PORT)


@seeded
@given(mistyped([PORT_TEXT]).map(str.encode) | st.binary())
def test_port_files(data):
    if port := outcome(lambda: parse_port(plain_text(data, "port"), "port")):
        assert all(map(math.isfinite, numbers_in(port.model_dump()))) and port.zone.key == port.timezone


@seeded
@given(altered([(FROZEN / "plan-1.json").read_text(encoding="utf-8")]))
def test_plans(data):
    outcome(decode_plan, data)


SHEETS = [*(data for data, _ in test_tides.LAYOUTS.values()), *test_calls.SAVED.values(), *test_roster.LAYOUTS.values()]
FEEDS = [text for text in SHEETS if isinstance(text, str)] + [test_ais.ais(), test_tides.with_observations(0.2)]


@settings(seeded, max_examples=1000)
@given(
    mistyped(FEEDS) | altered([test_dcsa.body(test_dcsa.ARRIVAL), test_tides.LAYOUTS["NOAA JSON"][0]]) | st.binary(),
    st.sampled_from([None, PORT]),
    st.sampled_from([None, None, None, "calls", "pilots", "tides", "dcsa", "ais"]),
)
def test_imports(data, port, kind):
    flags = {"timezone": "Europe/Lisbon", "unit": "m", "datum_offset": 0, "year": 2027, "time": "2027-01-01T00:00Z"}
    if result := outcome(imported, data, port=port, kind=kind, all_vessels=True, **flags):
        assert [decode_event(encode_event(event), port) for event in result.events] == result.events
        assert all(line.isprintable() for line in result.report())
