"""What a planner takes away, read back with other readers."""

import csv
import io
import zipfile
from datetime import datetime

import pytest
from icalendar import Calendar
from openpyxl import load_workbook

from connectors.errors import InputError
from connectors.exports import write_chart
from connectors.exports.formats import export
from tests.web.scenes import FORMULA, MARKUP, MIDNIGHT, at, call, facts, pilotage, plan, port, visit

NAMES = [FORMULA, "+1+1", "-2+3", "@SUM(A1)", " =1+1", "Ann;=1+1", MARKUP, 'Å "Ø", 海;END:VEVENT']


def exported(kind, vessel="Petrel", revision=1):
    the_port = port(timezone="Asia/Hong_Kong", pilotage=pilotage(start="08:00", minutes=480, rest_minutes=30))
    the_plan = plan(
        visit("X", 2, "B1", 7.5, duty="D1", vessel=vessel),
        unserved=[{"call": "Y", "reason": "too deep"}],
        duties=[{"id": "D1", "shift": "day", "start": MIDNIGHT, "rest": at(0)}],
        warnings=[{"kind": "note", "message": "=a bell \a rang"}],
        revision=revision,
    )
    return export(kind, the_port, facts(the_port, call("X", 2, vessel=vessel), call("Y", 3)), the_plan)


def rows(data, **dialect):
    return list(csv.reader(io.StringIO(data.decode("utf-8-sig")), **dialect))


def test_csv_has_a_row_for_each_call_in_port_time():
    header, *body = rows(exported("csv"))
    served, unserved = (dict(zip(header, row, strict=True)) for row in body)
    assert (served["berth"], served["berths"], served["late_minutes"]) == ("B1", "2021-03-01T11:00:00+08:00", "30")
    assert (unserved["status"], unserved["explanation"], unserved["berths"]) == ("unserved", "Unserved: too deep", "")


@pytest.mark.parametrize("name", NAMES)
def test_no_csv_cell_is_a_formula_whichever_separator_reads_it(name):
    data = exported("csv", name)
    assert rows(data)[1][1].replace("'", "") == name
    for separator in ",;":
        cells = [cell for row in rows(data, delimiter=separator) for cell in row]
        assert not [cell for cell in cells if cell.strip().startswith(("=", "+", "-", "@"))]


@pytest.mark.parametrize("name", NAMES)
def test_xlsx_keeps_names_as_text_and_times_as_times(name):
    data = exported("xlsx", name)
    book = load_workbook(io.BytesIO(data))
    assert book.sheetnames == ["Calls", "Movements", "Duties", "Summary"]
    assert (book["Calls"]["B2"].value, book["Calls"]["B2"].data_type) == (name, "s")
    assert book["Movements"]["A2"].value == datetime(2021, 3, 1, 10)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        assert not any(b"<f>" in archive.read(part) for part in archive.namelist())


@pytest.mark.parametrize("name", NAMES)
def test_a_duty_is_one_calendar_entry_with_its_work_and_rest(name):
    (entry,) = Calendar.from_ical(exported("ics", name)).events
    # The last movement runs past the end of the shift.
    assert (entry.start, entry.end) == (MIDNIGHT, at(8.5))
    assert str(entry["description"]).splitlines()[:2] == ["Mon 08:00-08:30 Rest", f"Mon 10:00-11:00 {name}: sea to B1"]


def test_a_later_revision_updates_the_same_calendar_entry():
    first, second = (Calendar.from_ical(exported("ics", revision=number)).events[0] for number in (1, 2))
    assert (first["uid"], first["sequence"] + 1) == (second["uid"], second["sequence"])


def test_the_chart_holds_no_markup_from_a_name():
    assert b"<img" not in exported("html", MARKUP)


@pytest.mark.parametrize(("name", "words"), [("chart.png", "chart.html"), ("missing/chart.html", "folder that exists")])
def test_a_chart_path_that_cannot_work_is_refused(tmp_path, name, words):
    with pytest.raises(InputError, match=words):
        write_chart(tmp_path / name, port(), [], [plan()])
