import io
import zipfile
from datetime import date, datetime, time, timedelta

import pytest

from tests.formats.support import NOW, PORT, RESAVED, calls, facts, imported, refusal, report, utc, workbook

CLEAN = """\
Call,Vessel,IMO,ETA,ETD,LOA (m),Draught (m),Berth
C1,Água Fria,9000003,2027-03-13 04:00,2027-03-13 16:30,190.5,10.25,B1
C2,Boreal,,2027-03-14 00:00,2027-03-14 09:00,88,5.5,
"""
ROWS = [
    ("C1", "Água Fria", "9000003", datetime(2027, 3, 13, 4), datetime(2027, 3, 13, 16, 30), 190.5, 10.25, "B1"),
    ("C2", "Boreal", "", datetime(2027, 3, 14), datetime(2027, 3, 14, 9), 88, 5.5, ""),
]
HEADER = CLEAN.splitlines()[0]


def sheet(header=HEADER, when=lambda t: f"{t:%Y-%m-%d %H:%M}", size=str, separator=","):
    lines = (separator.join([*row[:3], *map(when, row[3:5]), *map(size, row[5:7]), row[7]]) for row in ROWS)
    return "\n".join([header.replace(",", separator), *lines]) + "\n"


def feet_and_inches(metres):
    return "{:.0f}' {:.3f}\"".format(*divmod(metres / 0.0254, 12))


SPLIT = "Call,Vessel,IMO,{},LOA (m),Draught (m),Berth"
SAVED = {
    "semicolons and decimal commas": sheet(size=lambda x: str(x).replace(".", ","), separator=";"),
    "full-width digits": CLEAN.replace("2", "\uff12").replace("C\uff12", "C2"),
    "padding and decomposed accents": CLEAN.replace("Boreal", "Boreal\0\u00a0").replace("Á", "A\u0301"),
    "an IMO number formatted as an amount": CLEAN.replace("9000003", '"9,000,003"'),
    "tabs": sheet(separator="\t"),
    "a sep line": "sep=|\n" + sheet(separator="|"),
    "quoted decimal commas": sheet(size=lambda x: f'"{x:.3f}"'.replace(".", ",")),
    "spaces after the commas": CLEAN.replace(",", ", "),
    "a separator at each end": CLEAN.replace("\n", ",\n"),
    "capitals": sheet(HEADER.upper()),
    "synonyms": sheet("Visit No.,Ship's name,lloyds_id,Expected arrival,Sailing time,length_m,Max. draft [m],Quay"),
    "camel case": sheet("portCallId,vesselName,shipIMO,etaUtc,etdUtc,lengthOverallM,draughtM,berthId"),
    "German": sheet(
        "Call,Schiff,IMO-Nr.,Ankunft,Abfahrt,Länge (m),Tiefgang (m),Liegeplatz", lambda t: f"{t:%d.%m.%Y %H:%M} Uhr"
    ),
    "a title and empty rows": "Port of Albarra\nExpected vessels,March\n,,,\n" + CLEAN.replace("\n", "\n,,,\n"),
    "month first, 12 hours": sheet(when=lambda t: f"{t:%m/%d/%y %I:%M %p}"),
    "names of months": sheet(when=lambda t: f'"{t:%a, %d %b %Y %H%M} LT"'),
    "short names of months": sheet(when=lambda t: f"{t:%d-%b-%y %H:%M}".upper()),
    "offsets": sheet(when=lambda t: f"{t - timedelta(hours=5):%Y-%m-%dT%H:%M}-05:00"),
    "serial dates": sheet(when=lambda t: f"{(t - datetime(1899, 12, 30)) / timedelta(1):.10g}"),
    "date and time apart": sheet(SPLIT.format("eta_date,eta_time,ETD Date,ETD Time"), lambda t: f"{t:%d/%m/%Y,%H%M}"),
    "a bare Time beside each date": sheet(SPLIT.format("ETA,Time,ETD,Time"), lambda t: f"{t:%Y-%m-%d,%H.%M}"),
    "two header rows": sheet(
        SPLIT.format("ETA,,ETD,") + "\n,,,Date,Time,Date,Time,,,", lambda t: f"{t:%Y-%m-%d,%H:%M}"
    ),
    "feet": sheet(HEADER.replace("(m)", "(ft)"), size=lambda x: f"{x / 0.3048:.4f}"),
    "feet and inches": sheet(HEADER.replace(" (m)", ""), size=feet_and_inches),
    "units in the cells": sheet(HEADER.replace(" (m)", ""), size=lambda x: f"{x} m"),
    "a workbook": workbook(
        Calls=[["Line-up"], [], HEADER.split(","), *([*r[:2], int(r[2] or 0) or None, *r[3:]] for r in ROWS)]
    ),
    "a workbook with dates and times apart": workbook(
        Notes=[["Ring the agent"]],
        Calls=[
            SPLIT.format("ETA date,ETA time,ETD date,ETD time").split(","),
            *([*r[:3], r[3].date(), r[3].time(), r[4].date(), r[4].time(), *r[5:]] for r in ROWS),
        ],
    ),
} | {way: resave(CLEAN) for way, resave in RESAVED.items()}


def test_a_clean_list():
    first, second = calls(CLEAN, port=PORT).values()
    assert (first.id, first.vessel, first.imo, list(first.berths)) == ("C1", "Água Fria", "9000003", ["B1"])
    assert (first.eta, first.etd) == (utc("2027-03-13T04:00"), utc("2027-03-13T16:30"))
    assert (first.handling_minutes, first.length_m, first.draught_m) == (750, 190.5, 10.25)
    assert (second.imo, second.berths) == (None, None)


@pytest.mark.parametrize("way", SAVED)
def test_a_list_as_people_save_it_reads_the_same(way):
    assert calls(SAVED[way], port=PORT) == calls(CLEAN, port=PORT)
    assert not imported(SAVED[way], port=PORT).unused


def test_every_open_question_is_asked_at_once():
    message = refusal("Ship,ETA,Draft\nBoreal,03/04/2027 09:00,31\n")
    assert 'line 2: "03/04/2027 09:00" could be 3 April or 4 March' in message
    assert all(flag in message for flag in ("--day-first", "--month-first", "--unit", "--timezone"))


def test_flags_settle_the_questions():
    text = "Ship,ETA,Draft\nBoreal,03/04/2027 09:00,31\n"
    call = calls(text, date_order="day-first", unit="ft", timezone="Europe/Lisbon")["Boreal"]
    assert (call.eta, call.draught_m) == (utc("2027-04-03T08:00"), 9.4488)
    assert calls(text.replace("ETA", "ETA (mm/dd/yyyy UTC)"), unit="ft")["Boreal"].eta == utc("2027-03-04T09:00")


def test_dates_with_no_year_need_one_and_may_cross_into_the_next():
    text = "Ship,ETA,ETD\nBoreal,31 Dec 22:00,1 Jan 09:00\n"
    assert "--year" in refusal(text, port=PORT)
    call = calls(text, port=PORT, year=2026)["Boreal"]
    assert (call.eta, call.etd) == (utc("2026-12-31T22:00"), utc("2027-01-01T09:00"))


def test_dates_that_contradict_each_other_or_the_flag_are_refused():
    text = "Ship,ETA\nA,13/04/2027 09:00\n"
    assert "cannot be read month-first" in refusal(text, port=PORT, date_order="month-first")
    assert "has the month first" in refusal(text + "B,04/14/2027 09:00\n", port=PORT)


@pytest.mark.parametrize(("day", "words"), [("03-28", "does not exist"), ("10-31", "is ambiguous")])
def test_a_time_at_a_clock_change_gets_a_message(day, words):
    message = refusal(f"Ship,ETA\nBoreal,2027-{day} 01:30\n", timezone="Europe/Lisbon")
    assert "line 2" in message and words in message and f"2027-{day}T01:30+01:00" in message


def test_a_stray_byte_does_not_spoil_the_rest_of_the_text():
    data = "Ship,ETA\nÁgua São João,2027-03-13 04:00\n".encode() + b"Gr\xe9,2027-03-13 04:00\n"
    assert set(calls(data, port=PORT)) == {"Água São João", "Gré"}


def test_an_empty_file_is_refused():
    assert "holds no rows" in refusal(b"")


def test_another_code_page_is_asked_for():
    data = "Ship,ETA\nЦИЖЛЮП,2027-03-13 04:00\n".encode("cp1251")
    assert "--encoding" in refusal(data, port=PORT)
    assert list(calls(data, port=PORT, encoding="cp1251")) == ["ЦИЖЛЮП"]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("C3,X,,soon,,,,", '"soon" is not a date'),
        ("C3,X,,2027-03-15,,,,", "has no time of day"),
        ("C3,X,,2027-02-30 04:00,,,,", "not a day of the calendar"),
        ("C3,X,,15/03/2027 04:00-06:00,,,,", "span of time"),
        ("C3,X,,TBA,,,,", "has no ETA"),
        ("C3,X,,2027-03-15 04:00,2027-03-15 03:00,,,", "is not after its ETA"),
        ("C3,X,,2027-03-15 04:00,,,deep,", 'Draught (m) "deep" is not a number'),
        ("C3,X,,2027-03-15 04:00,,,125,", "above the limit"),
        ("C3,X,,2027-03-15 04:00,,100,12,5,", "more cells than the header"),
        ("C3,X,,2027-03-15 04:00,,,,B11", 'Did you mean "B1"'),
        (",,,,,278.5,,", "names no call"),
        (CLEAN.splitlines()[1], "repeats line 2"),
        ("C1,X,,2027-03-13 05:00,,,,", "at the same time"),
        (HEADER, "repeats the header"),
    ],
)
def test_each_unused_row_is_reported_and_the_others_count(row, words):
    result = imported(CLEAN + row, port=PORT)
    assert [unused.number for unused in result.unused] == [4] and words in result.report()[0]
    assert facts(result.events).calls == calls(CLEAN, port=PORT)


def test_a_comma_in_an_unquoted_name_does_not_shift_the_row():
    assert calls("Ship,Agent,ETA\nBoreal,Tern Lines, Inc,2027-03-13 04:00\n", port=PORT)["Boreal"].eta.hour == 4


def test_a_quote_that_never_closes_does_not_swallow_rows():
    assert "line 2: a quote opens" in refusal(CLEAN.replace("Água", '"Água'), port=PORT)


def test_the_deepest_draught_counts_and_air_draught_does_not():
    text = "Ship,ETA,Draft fwd (m),Draft aft (m),Air draft (m)\nBoreal,2027-03-13 04:00,9.1,9.8,41\n"
    assert calls(text, port=PORT)["Boreal"].draught_m == 9.8


def test_two_draughts_in_one_cell():
    assert calls("Ship,ETA,Draft A/D (m)\nBoreal,2027-03-13 04:00,9.1 / 9.8\n", port=PORT)["Boreal"].draught_m == 9.8


def test_a_list_with_no_eta_column_must_say_that_it_only_updates():
    assert "--kind calls" in refusal(text := "Call,Chega,Draught (m)\nC1,2027-03-13 04:00,9\n", port=PORT)
    assert calls(text, port=PORT, kind="calls")["C1"].draught_m == 9


def test_columns_that_only_share_a_word_are_left_alone():
    text = "Ship,Call sign,ETA,Time at berth,Quay\nBoreal,ZZ1,2027-03-13 04:00,600,cais tres\n"
    assert list(calls(text, port=PORT)["Boreal"].berths) == ["Cais Três"]


@pytest.mark.parametrize(
    ("header", "cell"), [("Handling (h)", "7.5"), ("handling_minutes", "450"), ("Handling", "7:30")]
)
def test_handling_times(header, cell):
    assert calls(f"Ship,ETA,{header}\nBoreal,2027-03-13 04:00,{cell}\n", port=PORT)["Boreal"].handling_minutes == 450


def test_numbers_that_could_be_read_two_ways_are_not_guessed():
    text = "Ship;ETA;{}\nBoreal;2027-03-13 04:00;{}\n"
    assert "minutes or hours" in refusal(text.format("Handling", "12"), port=PORT)
    assert "--decimal" in refusal(costly := text.format("Wait cost", "1.250"), port=PORT)
    assert calls(costly, port=PORT, decimal="comma")["Boreal"].wait_cost_per_hour == 1250


def test_a_mapping_names_headers_units_berths_and_rows():
    text = "Nome,Dia,Quando,Fundo,Onde,Tipo\nBoreal,13.3.2027,4:00,30,Norte,cargo\nSkiff,13.3.2027,5:00,3,Norte,yacht\n"
    mapping = (
        'timezone = "UTC+02:00"\n[columns]\nvessel = 1\neta = ["Dia", "Quando"]\ndraught = "Fundo"\n'
        'berth = "Onde"\n[units]\ndraught = "ft"\n[berths]\nNorte = "B1"\n[only]\nTipo = ["cargo"]\n'
        "[defaults]\nhandling_minutes = 300\n"
    )
    assert "--mapping" in refusal(text, port=PORT)
    (call,) = calls(text, port=PORT, mapping=mapping).values()
    assert (call.eta, call.draught_m, list(call.berths)) == (utc("2027-03-13T02:00"), 9.144, ["B1"])
    assert call.handling_minutes == 300
    assert 'Did you mean "Fundo"' in refusal(text, port=PORT, mapping=mapping.replace("Fundo", "Fundos"))
    assert 'Did you mean "draught"' in refusal(text, port=PORT, mapping=mapping.replace("draught", "draft", 1))


def test_berths_of_several_terminals_are_kept_apart():
    text = "Ship,ETA,Terminal,Berth\nA,2027-03-13 04:00,East,2\nB,2027-03-13 04:00,West,2/3\n"
    assert [list(call.berths) for call in calls(text, timezone="UTC").values()] == [["East 2"], ["West 2", "West 3"]]


def reimported(*texts):
    events = []
    for minute, text in enumerate(texts):
        events += imported(text, port=PORT, known=list(events), now=NOW + timedelta(minutes=minute)).events
    return facts(events).calls


@pytest.mark.parametrize("text", [CLEAN, CLEAN.replace("Call,", "Remark,"), CLEAN.replace("2027", "2019")])
def test_an_edited_list_updates_its_calls_and_an_edit_can_be_undone(text):
    edited = text.replace("-13 04:00", "-13 07:00").replace(",B1", ",")
    before, after = reimported(text), reimported(text, edited)
    assert list(after) == list(before)
    assert [(call.eta.hour, call.berths) for call in after.values()] == [(7, None), (0, None)]
    assert reimported(text, edited, text) == before


def test_a_vessel_with_no_call_id_keeps_its_visits_apart_as_the_list_rolls_on():
    week = "Ship,ETA\nBoreal,2027-03-{:02} 04:00\nBoreal,2027-03-{:02} 04:00\n"
    days = {name: call.eta.day for name, call in reimported(week.format(1, 8), week.format(9, 15)).items()}
    assert days == {"Boreal": 1, "Boreal #2": 9, "Boreal #3": 15}


def test_a_second_stay_under_one_id_is_a_call_of_its_own():
    assert list(calls(CLEAN + "C1,X,,2027-03-20 04:00,,,,", port=PORT)) == ["C1", "C1 #2", "C2"]


def test_a_status_cancels_and_reinstates():
    text = "Call,ETA,Status\nC1,2027-03-13 04:00,{}\n"
    assert reimported(text.format("Due"), text.format("CANCELLED"))["C1"].cancelled
    assert not reimported(text.format("Cancelled"), text.format("Due"))["C1"].cancelled


def test_actual_times_count_once_they_have_passed():
    text = "Call,ETA,ATB,ATD,Berth\nC1,2026-11-30 20:00,2026-11-30 21:10,2026-12-01 09:00,B1\n"
    (progress,) = calls(text, port=PORT)["C1"].progress
    assert (progress.stage, progress.at, progress.place) == ("berthed", utc("2026-11-30T21:10"), "B1")


def test_a_list_from_the_past_is_dated_so_that_its_days_can_be_planned():
    assert {event.time for event in imported(CLEAN.replace("2027", "2019"), port=PORT).events} == {utc("2019-03-13")}


def test_a_missing_draught_is_pointed_out():
    assert "no draught, so it is planned as though any depth would do: line 3" in report(
        CLEAN.replace("5.5", ""), port=PORT
    )


def test_one_workbook_may_hold_calls_and_a_roster():
    data = workbook(
        Calls=[["Ship", "ETA"], ["Boreal", datetime(2027, 3, 13, 4)]],
        Pilots=[["Date", "Start", "Pilots"], [date(2027, 3, 13), time(6), 2]],
    )
    assert imported(data, port=PORT).kind == "calls, pilots"
    assert imported(data, port=PORT, sheet="pilots").kind == "pilots"
    assert 'Did you mean "Calls"' in refusal(data, port=PORT, sheet="Call")


def test_a_formula_that_was_never_calculated_is_not_an_empty_cell():
    data = workbook(Calls=[["Ship", "ETA", "Draught (m)"], ["Boreal", datetime(2027, 3, 13, 4), "=12+1"]])
    assert "never calculated" in refusal(data, port=PORT)


def test_files_that_are_no_sheets_are_refused_by_name():
    with zipfile.ZipFile(bomb := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(257 << 20))
    assert "unpacks to more than the limit" in refusal(bomb.getvalue())
    assert "limit of 5,000,000 cells" in refusal("," * 5_000_001)
    assert "Save it as XLSX" in refusal(b"\xd0\xcf\x11\xe0" + bytes(100))
    assert "not a workbook" in refusal(SAVED["a workbook"][:900])
    assert "not XML that can be read" in refusal('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>')
