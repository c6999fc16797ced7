import json
import re
from pathlib import Path

import pytest

from connectors import wire
from connectors.errors import InputError
from connectors.files import parse_events, parse_port, read_events, read_plans, read_port
from connectors.wire import decode_event, decode_events, decode_plan, encode_event, encode_plan
from planner.events import MAX_FORECAST_POINTS
from planner.facts import fold
from planner.validator import faults
from tests.formats.support import PORT, PORT_TEXT, RESAVED

FROZEN = Path(__file__).parent / "frozen"
LOG = (FROZEN / "events-1.jsonl").read_text(encoding="utf-8")


def refused(read, *arguments):
    with pytest.raises(InputError) as caught:
        read(*arguments)
    return str(caught.value)


def payload(kind="call.updated", envelope=None, **data):
    data = {"call": "C7"} | data if kind.startswith("call") else data
    return json.dumps(
        {"id": "e1", "type": kind, "time": "2027-03-01T06:00:00Z", "data": data} | (envelope or {})
    ).encode()


def test_the_frozen_port_log_and_plan_still_mean_what_they_did():
    port = read_port(FROZEN / "port-1.toml")
    events, (plan,) = read_events(FROZEN / "events-1.jsonl", port), read_plans(FROZEN / "plan-1.json")
    assert faults(port, fold(port, events, plan.at), plan) == []
    assert [json.loads(encode_event(event)) for event in events] == [json.loads(line) for line in LOG.splitlines()]
    assert decode_plan(encode_plan(plan)) == plan


@pytest.mark.parametrize("way", RESAVED)
def test_resaved_files_read_the_same(way, tmp_path):
    plan = (FROZEN / "plan-1.json").read_text(encoding="utf-8")
    for read, text in (read_port, PORT_TEXT), (read_events, LOG), (read_plans, plan):
        (tmp_path / "clean").write_bytes(text.encode())
        (tmp_path / "saved").write_bytes(RESAVED[way](text))
        assert read(tmp_path / "saved") == read(tmp_path / "clean")


def test_letter_case_of_keys_types_and_zones_does_not_matter():
    shouted = re.sub(r"^(\w+ =|\[.*\])", lambda key: key[0].upper(), PORT_TEXT, flags=re.MULTILINE)
    assert parse_port(shouted.replace("Europe/Lisbon", "europe/lisbon"), "port") == PORT
    shouted = re.sub(r'"\w+":|"call\.\w+"|"berthed"', lambda key: key[0].upper(), LOG)
    assert parse_events(shouted, "log") == parse_events(LOG, "log")


def test_a_log_may_be_a_list_or_spread_over_lines():
    documents = [json.loads(line) for line in LOG.splitlines()]
    spread = "\n".join(json.dumps(document, indent=2) for document in documents)
    for text in json.dumps(documents), json.dumps(documents, indent=1), spread:
        assert parse_events(text, "log") == parse_events(LOG, "log")
    assert "cut short" in refused(parse_events, json.dumps(documents)[:-1], "log")


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        (
            "headway_minutes",
            "headway_minuts",
            17,
            'channel main: headway_minuts is not a key of a port file here. Did you mean "headway_minutes"?',
        ),
        ("length_m", "length", 8, 'Did you mean "length_m"?'),
        ("[[channels]]", "[[channel]]", 14, 'Did you mean "channels"?'),
        ("depth_m = 11.5", "step_minutes = 5", 12, "at the top"),
        ("depth_m = 11.5", "depth_m = nan", 12, "depth_m NaN is not a finite number"),
        ("depth_m = 11.5", "depth_m = 11,5", 12, "a point for decimals"),
        ("depth_m = 11.5", 'depth_m = "deep"', 12, 'berth Cais Três: depth_m "deep" is not a number'),
        ("length_m = 300", "length_m = -3", 8, "length_m -3 is below"),
        ("{ B1 = 20 }", "{ B1 = -1 }", 21, "berth_minutes.B1 -1 is below"),
        ('"18:00"', '"6 pm"', 34, 'shift night: start "6 pm" is not a local clock time'),
        ("transit_minutes = 40", "", 14, "transit_minutes is missing"),
        ('id = "main"', 'id = "B1"', 15, 'have the id "B1"'),
        ('"Albarra"', "\u201cAlbarra\u201d", 3, "plain quotes"),
        ("Europe/Lisbon", "Lisbon", 4, '"Lisbon" is not a time zone'),
        ("format = 1", "format = 2\ncranes = 4", 1, "has format 2, and this Roadstead reads format 1"),
    ],
)
def test_a_port_file_error_names_the_line_the_value_and_the_remedy(old, new, line, words):
    message = refused(parse_port, PORT_TEXT.replace(old, new), "port.toml")
    assert message.startswith(f"port.toml line {line}: ") and words in message and "\n" not in message


def test_a_key_in_an_inline_list_is_traced_to_its_line():
    text = 'id = "X"\nberths = [\n  { id = "A", length_m = 1 },\n  { id = "B", lenght_m = 2 },\n]\n'
    assert refused(parse_port, text, "port.toml").startswith("port.toml line 4: berth B: lenght_m")


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (payload(eta="03/04/2027 09:00"), 'call C7: eta "03/04/2027 09:00" is not a time. Write it like'),
        (payload(eta="2027-03-04T09:00"), "has no UTC offset"),
        (payload(eta="9999-12-31T23:59-23:00"), "outside the years"),
        (payload(draft_m=12), 'draft_m is not a field. Did you mean "draught_m"?'),
        (payload(draught_ft=40), 'Did you mean "draught_m"?'),
        (payload(handlingMinutes=40), 'Did you mean "handling_minutes"?'),
        (payload(lenght_m=40), 'Did you mean "length_m"?'),
        (payload(berths={"B1": {"handling_hours": 4}}), "berths.B1.handling_hours is not a field"),
        (payload(draught_m=float("nan")), "draught_m NaN is not a finite number"),
        (payload(length_m=float("inf")), "not a finite number"),
        (payload(draught_m=1e9), "is above the limit"),
        (payload(draught_m=True), "is not a number"),
        (payload(berths={"B11": {}}), 'berths "B11" is not a berth of port ZZALB. Did you mean "B1"?'),
        (payload("call.update"), 'Did you mean "call.updated"?'),
        (payload("call.progress", stage="berthd", at="2027-03-01T06:00Z"), 'Did you mean "berthed"?'),
        (payload("pilots.available", shift="nite", start="2027-03-01T06:00Z", pilots=1), "is not a shift"),
        (
            payload(
                "resource.closed",
                closure="x",
                resource="mian",
                until="2028-01-01T00:00Z",
                **{"from": "2027-01-01T00:00Z"},
            ),
            '"main"',
        ),
        (payload("tide.forecast", points=[{"time": "2027-03-01T06:00Z", "height_m": 99}]), "points[0].height_m 99"),
        (payload(envelope={"port": "NLRTM"}), "is not this port"),
        (payload(envelope={"specversion": "2.0"}), 'specversion "2.0"'),
        (payload(envelope={"time": None}), "time null is not a time"),
        (payload()[:-5], "is not valid JSON"),
        (b"[1]", "is not an event"),
        (b"\xff\xfa{", "is not utf-8 text"),
    ],
)
def test_a_bad_event_is_refused_in_words(data, words):
    assert words in refused(decode_event, data, PORT)


def test_unknown_attributes_and_fields_are_ignored():
    more = {"subject": "x", "datacontenttype": "application/json", "times": [1], "traceparent": "00"}
    chatty = payload(envelope=more, agent="Tern Lines", ata="soon", flag="PT", draught_m=9, draught_ft=29.5)
    assert decode_event(chatty, PORT) == decode_event(payload(draught_m=9), PORT)


def test_an_event_keeps_the_difference_between_null_and_left_out():
    assert json.loads(encode_event(decode_event(payload(etd=None))))["data"] == {"call": "C7", "etd": None}


def test_a_log_error_names_each_bad_line():
    text = LOG.replace('"pilots":1', '"pilots":-1').replace('{"closure":"dredging"}}', "")
    first, second = refused(parse_events, text, "events.jsonl").splitlines()
    assert first.startswith("events.jsonl line 4: pilots -1") and second.startswith("events.jsonl line 6: ")


def test_one_bad_event_refuses_its_list():
    assert len(decode_events(b"[%s,%s]" % (payload(), payload()))) == 2
    assert refused(decode_events, b"[%s,%s]" % (payload(), payload(beam_m=-1))).startswith("event 2 of 2: call C7")


def test_the_limits():
    def nested(levels):
        return payload()[:-1] + b', "x": %s%s}' % (b"[" * levels, b"]" * levels)

    assert decode_event(nested(wire.MAX_NESTING - 1)).id == "e1"
    for levels in wire.MAX_NESTING, 100_000:
        assert "nested more than 16" in refused(decode_event, nested(levels))
    assert "limit of 8 MiB" in refused(decode_event, b" " * (wire.MAX_EVENT_BYTES + 1))
    assert "limit of 100,000" in refused(decode_events, b"[%s0]" % (b"0," * wire.MAX_BATCH_EVENTS))
    assert "unknown fields" in refused(decode_event, payload(**{f"x{n}": 0 for n in range(300)}))
    points = [{"time": "2027-03-01T06:00Z", "height_m": 1}] * (MAX_FORECAST_POINTS + 1)
    assert "limit of 100,000" in refused(decode_event, payload("tide.forecast", points=points))


def test_a_newer_plan_is_refused_by_name():
    assert "format 2" in refused(decode_plan, b'{"format": 2}')


def test_a_missing_file_is_a_message(tmp_path):
    assert "No such file" in refused(read_port, tmp_path / "port.toml")
