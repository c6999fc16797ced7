"""What a planner takes away, read back with other readers."""

import csv
import io
import json
import re
import zipfile
from datetime import datetime

import pytest
from icalendar import Calendar
from openpyxl import load_workbook

from connectors.errors import InputError
from connectors.exports import write_chart
from connectors.exports.formats import export
from daemon.cli.table import plan_lines
from tests.web.busy_port import busy_day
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


def test_a_port_without_quays_cranes_advice_or_names_has_no_columns_for_them():
    book = load_workbook(io.BytesIO(exported("xlsx")))
    assert [[cell.value for cell in sheet[1]][-1] for sheet in book] == ["revision", "duty", "rest_end", "value"]
    assert "fuel" not in str(list(book["Summary"].values))


def test_sheets_give_marks_cranes_advice_and_names():
    header, *body = rows(export("csv", *busy_day()))
    first, second = (dict(zip(header, row, strict=True)) for row in body)
    assert [first[key] for key in ("from_m", "to_m", "cranes", "pilots", "fuel_t")] == [
        "0",
        "300",
        "4, 2",
        "P1, P1",
        "",
    ]
    assert [second[key] for key in ("advised_speed_kn", "fuel_saved_t", "co2_saved_t")] == ["8", "16.8", "52.32"]
    book = load_workbook(io.BytesIO(export("xlsx", *busy_day(FORMULA))))
    assert [row[-1] for row in book["Cranes"].values] == ["cranes", 4, 2, 2]
    assert list(book["Transfers"].values)[3][2:] == ("helicopter", "harbour", "D3", "P1")
    assert list(book["Duties"].values)[2][3:] == (datetime(2021, 3, 1, 11), None, None, FORMULA)
    assert book["Duties"]["G3"].data_type == "s" and ("fuel saved, t", 16.8) in book["Summary"].values


def test_a_call_out_is_a_calendar_entry_that_keeps_its_uid_when_it_moves():
    the_port, snapshot, the_plan = busy_day()
    entry = Calendar.from_ical(export("ics", the_port, snapshot, the_plan)).events[0]
    assert (entry["summary"], entry.start, entry.end) == ("P1: duty D1, call-out", at(1), at(3))
    lines = ["Mon 01:00-02:00 To sea by boat", "Mon 02:00-03:00 Avocet: sea to BQ 0-300 m"]
    assert str(entry["description"]).splitlines()[:2] == lines
    moved = the_plan.model_copy(update={"duties": [the_plan.duties[0].model_copy(update={"start": at(0)})]})
    assert Calendar.from_ical(export("ics", the_port, snapshot, moved)).events[0]["uid"] == entry["uid"]


def test_dcsa_gives_the_marks_and_the_cargo_work():
    work = [
        (service["portCallServiceEventTypeCode"], service["serviceLocation"]["locationName"], each["timestamp"])
        for each in json.loads(export("dcsa", *busy_day()))["events"]
        if (service := each["portCallService"])["portCallServiceTypeCode"] == "CARGO_OPERATIONS"
    ]
    assert [(code, place, stamp["serviceDateTime"][11:16]) for code, place, stamp in work[:2]] == [
        ("STRT", "BQ 0-300 m", "03:00"),
        ("CMPL", "BQ 0-300 m", "11:00"),
    ]


def test_the_terminal_s_tables_give_marks_cranes_advice_names_and_rides():
    the_port, _, the_plan = busy_day()
    lines = [re.split(" {2,}", line) for line in plan_lines(the_port, the_plan)]
    assert [(line[3], line[-3], line[-1]) for line in lines if "Avocet" in line] == [("0-300 m", "4, 2", "P1, P1")]
    assert ["B", "80 nm", "8.0 kn", "Mon 01 10:00", "3.2 t", "16.8 t", "52.3 t"] in lines
    assert ["D3", "P1", "call-out", "Mon 01 11:00", "12:30", "11:00 A out, 12:00 helicopter to harbour"] in lines
    assert ["Speed advice saves 16.8 t of fuel and 52.3 t of CO2"] in lines
