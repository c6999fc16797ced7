import pytest

from connectors.files import parse_port
from tests.formats.support import PORT, PORT_TEXT, RESAVED, facts, imported, refusal, report, utc

CLEAN = "Date,Shift,Pilots\n2027-07-13,early,2\n2027-07-13,night,1\n2027-07-14,early,1\n2027-07-14,night,0\n"
COUNTS = {
    ("early", utc("2027-07-13T05:00")): 2,
    ("night", utc("2027-07-13T17:00")): 1,
    ("early", utc("2027-07-14T05:00")): 1,
    ("night", utc("2027-07-14T17:00")): 0,
}
LAYOUTS = {
    "a count a row": CLEAN,
    "the date once": "DATE;WATCH;PILOTS ON DUTY\n13/07/2027;Early;2\n;NIGHT;1\n14/07/2027;Early shift;1\n;Night;0\n",
    "starts": "Start,Pilots\n2027-07-13 06:00,2\n2027-07-13 18:00,1\n2027-07-14 06:00,1\n2027-07-14 18:00,0\n",
    "spans": "Date,Time,Count\n2027-07-13,06:00-18:00,2\n,18:00-06:00,1\n2027-07-14,0600-1800,1\n,1800-0600,0\n",
    "a column a shift": "July roster\nDate,Early,Night\n2027-07-13,2,1\n2027-07-14,1,0\n",
    "a column a day": "Shift,13 Jul 2027,14 Jul 2027\nearly,2,1\nnight,1,0\n",
    "a pilot a row": (
        "Date,Shift,Pilot,Status\n2027-07-13,early,P1,\n2027-07-13,early,P2,on duty\n2027-07-13,early,P2,\n"
        "2027-07-13,night,P3,\n2027-07-14,early,P1,\n2027-07-14,early,P2,sick\n"
    ),
    "pilots against days": "Pilot,2027-07-13,2027-07-14\nP1,early,early\nP2,early,off\nP3,night,\n",
} | {way: resave(CLEAN) for way, resave in RESAVED.items()}


def counts(data, **settings):
    return facts(imported(data, **settings).events).pilots


@pytest.mark.parametrize("name", LAYOUTS)
def test_every_layout_gives_the_same_counts(name):
    assert counts(LAYOUTS[name], port=PORT) == COUNTS
    assert not imported(LAYOUTS[name], port=PORT).unused


def test_a_mapping_gives_the_roster_s_own_codes():
    text = "Pilot,2027-07-13,2027-07-14\nP1,E,E\nP2,E,-\nP3,N,\n"
    assert "[shifts]" in refusal(text, port=PORT)
    assert counts(text, port=PORT, mapping='[shifts]\nE = "early"\nN = "night"') == COUNTS


def test_without_the_port_the_roster_must_give_the_starts():
    assert "--port" in refusal(CLEAN, timezone="Europe/Lisbon")
    text = "Shift,Date,Start,Pilots\nearly,2027-07-13,06:00,2\n"
    assert counts(text, timezone="Europe/Lisbon") == {("early", utc("2027-07-13T05:00")): 2}


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("2027-07-15,erly,2", 'Did you mean "early"'),
        ("2027-07-15,early,1.5", "whole number"),
        ("2027-07-15,early,two", "not a number of pilots"),
        ("2027-07-15,early,-1", "below the lowest"),
        ("2027-07-15 07:00,early,2", "not the start of early"),
        ("2027-07-13,early,5", "has 2 that day at line 2"),
    ],
)
def test_each_unused_row_is_reported(row, words):
    assert "line 6: not used" in (said := report(CLEAN + row, port=PORT)) and words in said
    assert counts(CLEAN + row, port=PORT) == COUNTS


def test_a_shift_called_day_is_not_the_date():
    port = parse_port(PORT_TEXT.replace('"early"', '"day"'), "port")
    for header in "Date,Day,Night", "Date,Day shift,Night shift":
        assert counts(f"{header}\n2027-07-13,2,1\n", port=port)["day", utc("2027-07-13T05:00")] == 2
    tides = "Name,Date,Day,Time,Pred\nInner,2027-07-13,Tue,00:00,0.5\nInner,2027-07-13,Tue,06:00,3\n"
    assert imported(tides, port=port, timezone="UTC", unit="m", datum_offset=0).kind == "tides"
