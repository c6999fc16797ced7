"""The columns of a call list for crane work and speed advice."""

import re
from datetime import date, timedelta
from zoneinfo import ZoneInfo

import pytest

from connectors.feeds.starter import starter_files
from connectors.files import parse_port
from tests.formats.support import NOW, PORT, calls, imported, report, utc, workbook

ETA = "2027-03-13 09:00"
FIELDS = "moves min_cranes max_cranes distance_nm min_speed_kn max_speed_kn design_speed_kn fuel_t_per_day"
VALUES = [1250, 2, 4, 250, 10, 20, 18.5, 48]
LISTS = {
    "our own names": f"call,eta,{FIELDS.replace(' ', ',')}\nC1,{ETA},1250,2,4,250,10,20,18.5,48",
    "units in brackets": "Call,ETA,Total moves,Min. cranes,Max. cranes,Distance to go (NM),Min speed (kts),Max speed,"
    f'Service speed [knots],Fuel (MT/day)\nC1,{ETA},"1,250",2,4,250,10,20,18.5,48',
    "other units": "Call;ETA;Lifts;Min QC;Max QC;DTG km;Min speed (km/h);Max speed (km/h);Design speed;"
    f"Consumption (kg/h)\nC1;{ETA};1.250;2;4;463;18,52;37,04;18,5;2.000",
    "units in the cells": "Call,ETA,Discharge moves,Load moves,Min gangs,Max gangs,Distance,Min speed,Max speed,"
    f"Design speed,Fuel\nC1,{ETA},700,550,2.0,4,250 nm,10 kn,20kts,18.5,2 t/h",
    "a workbook": workbook(Calls=[["call", "eta", *FIELDS.split()], ["C1", ETA, *VALUES]]),
}


@pytest.mark.parametrize("name", LISTS)
def test_each_spelling_gives_the_same_call(name):
    found = calls(LISTS[name], port=PORT)["C1"]
    assert [getattr(found, field) for field in FIELDS.split()] == VALUES
    assert found.distance_at == NOW


@pytest.mark.parametrize("title", ["Distance", "Fuel", "Max speed (mph)"])
def test_a_column_with_no_known_unit_is_reported_and_left_out(title):
    text = f"Call,ETA,{title}\nC1,{ETA},20"
    assert f'"{title}" has no unit that is known' in report(text, port=PORT)
    assert imported(text, port=PORT).events[0].data.model_fields_set == {"call", "eta"}


def test_a_mapping_names_the_column_and_its_unit():
    mapping = '[columns]\ndistance = "Falta"\n[units]\ndistance = "km"'
    assert calls(f"Call,ETA,Falta\nC1,{ETA},463", port=PORT, mapping=mapping)["C1"].distance_nm == 250


def test_a_distance_and_a_speed_stand_in_for_the_eta():
    text = "Call,Distance to go (nm),Distance at,Max speed,Handling (h)\nC1,200,2027-03-13 02:00,20,5"
    assert calls(text, port=PORT)["C1"].eta == utc("2027-03-13T12:00")
    assert list(calls(f"{text}\nTotal,200,,20,5", port=PORT)) == ["C1"]


def test_importing_a_list_again_does_not_make_an_old_distance_new():
    text, later = f"Call,ETA,DTG (nm)\nC1,{ETA},250", NOW + timedelta(hours=3)
    known = imported(text, port=PORT).events
    assert calls(text, known, port=PORT, now=later)["C1"].distance_at == NOW
    assert calls(text.replace("250", "200"), known, port=PORT, now=later)["C1"].distance_at == later


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ("many,1,2,12", 'Moves "many" is not a number'),
        ("900,3,2,12", "min_cranes 3 is above max_cranes 2"),
        ("900,1,2.5,12", "not a whole number"),
        ("900,1,2,12 mph", '"12 mph" is in no unit that is known'),
    ],
)
def test_a_bad_cell_is_reported_with_its_line(cells, words):
    said = report(f"Call,ETA,Moves,Min cranes,Max cranes,Max speed\nC1,{ETA},0,,0,\nC2,{ETA},{cells}", port=PORT)
    assert "line 3: not used" in said and words in said and "line 2: not used" not in said


def test_the_starter_s_commented_tables_are_valid():
    text = starter_files(ZoneInfo("UTC"), date(2027, 3, 1))["port.toml"]
    port = parse_port(re.sub(r"(?m)^# (?=\[\[|\w+ = )|^cross_minutes.*", "", text), "port")
    assert port.terminals and port.berths[-1].segment_m and port.call_defaults.fuel_cost_per_t
    assert port.pilotage.call_outs and port.pilotage.transfers and port.pilotage.pilots
