"""Named pilots' time off. The port is an hour ahead of UTC in July."""

from datetime import date, datetime, timedelta

import pytest

from connectors.files import parse_port
from tests.formats.support import NOW, PORT, PORT_TEXT, facts, imported, refusal, report, utc, workbook

NAMED = parse_port(
    PORT_TEXT
    + '[[pilotage.call_outs]]\nid = "call-out"\nmax_minutes = 300\n'
    + "".join(f'[[pilotage.pilots]]\nid = "P{number}"\n' for number in (1, 2, 3)),
    "port",
)
GRID = "Pilot,2027-07-13,2027-07-14\nP1,night,off\np2,Leave,early\nP3,call-out,\n"


def away(data, known=(), **settings):
    events = imported(data, port=NAMED, known=known, **settings).events
    return sorted((c.resource, f"{c.since:%d %H:%M}", f"{c.until:%d %H:%M}") for c in facts([*known, *events]).closures)


def test_a_day_off_is_a_closure_that_spares_the_night_before():
    assert away(GRID) == [("P1", "14 05:00", "14 23:00"), ("P2", "12 23:00", "13 23:00")]
    result = imported(GRID, port=NAMED)
    assert not result.unused and facts(result.events).pilots["night", utc("2027-07-13T17:00")] == 1


def test_a_port_without_names_gets_counts_alone():
    assert {event.type for event in imported(GRID, port=PORT).events} == {"pilots.available"}


def test_an_edited_roster_gives_a_day_back():
    known = imported(GRID, port=NAMED).events
    assert away(GRID.replace("Leave", "early"), known, now=NOW + timedelta(hours=1)) == [("P1", "14 05:00", "14 23:00")]


@pytest.mark.parametrize(
    ("text", "span"),
    [
        ("Date,Pilot,Status\n2027-07-13,P1,sick\n2027-07-13,P2,available", ("12 23:00", "13 23:00")),
        ("Date,Shift,Pilot,Status\n2027-07-13,night,P1,sick", ("12 23:00", "14 05:00")),
        ("Date,Shift,Pilot,Status\n2027-07-13,night,P1,off\n2027-07-13,early,P1,", ("13 17:00", "14 05:00")),
        ("Pilot,From,To,Reason\nP1,13/07/2027,15/07/2027,course", ("12 23:00", "15 23:00")),
        ("Name,Absent from (UTC),Until\nP1,2027-07-13 08:00,2027-07-14 00:00", ("13 08:00", "14 00:00")),
        (
            "Pilot,From date,From time,To date,To time,Reason\nP1,2027-07-13,9:00,2027-07-13,12:00,",
            ("13 08:00", "13 11:00"),
        ),
        (
            workbook(A=[["Pilot", "Off from", "Last day"], ["P1", date(2027, 7, 13), datetime(2027, 7, 15)]]),
            ("12 23:00", "15 23:00"),
        ),
    ],
    ids=range(7),
)
def test_each_layout_of_an_absence(text, span):
    assert away(text) == [("P1", *span)]


def test_a_list_of_duties_is_not_taken_for_absences():
    assert away("Date,Pilot,From,To,Reason\n2027-07-13,P1,06:00,18:00,swap") == []


def test_a_pilot_that_the_port_lacks_is_reported_or_mapped():
    text = "Pilot,From,To,Reason\nSenior,2027-07-13,2027-07-13,leave"
    assert 'pilot "Senior" is not in port ZZALB' in refusal(text, port=NAMED)
    assert "Add [[pilotage.pilots]]" in refusal(text, port=PORT)
    assert away(text, mapping='[pilots]\nSenior = "P3"') == [("P3", "12 23:00", "13 23:00")]
    assert "days off are not used" in report(GRID + "P9,off,early", port=NAMED)
