import json
import math
from datetime import datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest

from connectors.feeds.curve import height_at
from connectors.wire import encode_event
from tests.formats.support import PORT, RESAVED, event, facts, imported, refusal, report, utc, workbook

SETTLED = {"timezone": "UTC", "unit": "m", "datum_offset": 0}
TURNS = [
    (datetime(2027, 3, 13, 0, 10), -0.17, "L"),
    (datetime(2027, 3, 13, 6, 20), 3.5, "H"),
    (datetime(2027, 3, 13, 12, 35), 0.4, "L"),
    (datetime(2027, 3, 13, 18, 50), 3.3, "H"),
    (datetime(2027, 3, 14, 1, 5), 0.25, "L"),
    (datetime(2027, 3, 14, 7, 15), 3.45, "H"),
    (datetime(2027, 3, 14, 13, 30), 0.6, "L"),
]
DAYS = [TURNS[:4], TURNS[4:]]


def rows(line, head="", foot=""):
    return head + "".join(line(*turn) + "\n" for turn in TURNS) + foot


def days(start, pair, head=""):
    return head + "".join(start(day[0][0]) + "".join(pair(*turn) for turn in day) + "\n" for day in DAYS)


def tide(data, known=(), **settings):
    return facts([*known, *imported(data, known=known, **settings).events]).tide


def height(points, moment):
    return height_at(points, utc(moment).timestamp())


CLEAN = rows(lambda t, h, k: f"{t:%Y-%m-%d},{t:%H:%M},{h},{k}", "Date,Time,Height,Type\n")
HOUR = timedelta(hours=1)
NOAA_HEAD = "NOAA/NOS/CO-OPS\nStationName: Made Up\nFrom: 20270313 00:10 - 20270314 13:30\n"
LAYOUTS = {
    "NOAA JSON": (
        json.dumps({"predictions": [{"t": f"{t:%Y-%m-%d %H:%M}", "v": f"{h:.3f}", "type": k} for t, h, k in TURNS]}),
        SETTLED,
    ),
    "NOAA CSV": (rows(lambda t, h, k: f"{t:%Y-%m-%d %H:%M},{h:.3f},{k}", "Date Time, Prediction, Type\n"), SETTLED),
    "NOAA XML of the API": (
        rows(lambda t, h, k: f'<pr t="{t:%Y-%m-%d %H:%M}" v="{h}" type="{k}"/>', "<data>", "</data>"),
        SETTLED,
    ),
    "NOAA XML of a year": (
        rows(
            lambda t, h, k: (
                f"<item><date>{t:%Y/%m/%d}</date><day>{t:%a}</day><time>{t:%I:%M %p}</time><pred_in_ft>"
                f"{h / 0.3048:.1f}</pred_in_ft><pred_in_cm>{h * 100:.0f}</pred_in_cm><highlow>{k}</highlow></item>"
            ),
            '<?xml version="1.0" encoding="ISO-8859-1"?><datainfo><Timezone>GMT</Timezone><Datum>MLLW</Datum><data>',
            "</data></datainfo>",
        ),
        {},
    ),
    "NOAA text with runs of tabs": (
        rows(
            lambda t, h, k: f"{t - 8 * HOUR:%Y/%m/%d\t%a\t%I:%M %p}\t{h / 0.3048:.1f}\t\t{h * 100:.0f}\t\t{k}",
            NOAA_HEAD + "Time Zone: LST\nDatum: MLLW\n\nDate \t\tDay\tTime\t\tPred(Ft)\tPred(cm)\tHigh/Low\n",
        ),
        {"timezone": "America/Los_Angeles"},
    ),
    "feet, stated above": (
        rows(
            lambda t, h, k: f"{t:%Y/%m/%d\t%a\t%H:%M}\t{h / 0.3048:.3f}\t{k}",
            NOAA_HEAD + "Units: Feet\nTime Zone: GMT\nDatum: MLLW\nDate \t\tDay\tTime\tPred\tHigh/Low\n",
        ),
        {},
    ),
    "spaces, no header": (
        rows(
            lambda t, h, k: f"{t:%d/%m/%Y  %H:%M}  {h:6.2f}",
            "ALBARRA  TZ: GMT/BST  Units: METRES  Datum: Chart Datum\n",
        ),
        {},
    ),
    "spaces and decimal commas": (
        rows(lambda t, h, k: f"{t:%d.%m.%Y %H:%M} {h}".replace(f"{h}", f"{h}".replace(".", ","))),
        SETTLED,
    ),
    "spaces with a header": (
        rows(lambda t, h, k: f"{t:%d %b %Y  %I:%M %p}  {h} m  {k}W", "Date   Time (UTC)   Height (LAT)  Tide\n"),
        {},
    ),
    "offsets in the cells": (
        rows(lambda t, h, k: f"{t + HOUR:%Y-%m-%dT%H:%M}:00+01:00,{h}", "time,metres\n"),
        {"datum_offset": 0},
    ),
    "semicolons, units in the cells": (
        rows(
            lambda t, h, k: f"{t + HOUR:%d-%m-%Y;%H:%M};{k}W;{h * 100 - 120:.0f} cm",
            "Datum;Tijd (MEZ);Hoogwater/laagwater;Waarde\n",
        ),
        {"datum_offset": 1.2},
    ),
    "a second header row of units": (
        rows(lambda t, h, k: f"{t:%Y-%m-%d,%H:%M},{h}", "Date,Time,Height above CD\n,(UTC),(m)\n"),
        {},
    ),
    "notes at the foot": (
        rows(
            lambda t, h, k: f"{t:%Y-%m-%d,%H:%M},{h}",
            "Date,Time,Height\n",
            "Times are UTC. Heights in metres above chart datum.\n",
        ),
        {},
    ),
    "a station and other events in each row": (
        rows(
            lambda t, h, k: (
                f"Albarra,{t:%Y-%m-%d,%I:%M %p} UTC,{h} m,{'High' if k == 'H' else 'Low'} Tide\n"
                f"Albarra,{t + HOUR:%Y-%m-%d,%I:%M %p} UTC,,Moonrise"
            )
        ),
        {"datum_offset": 0},
    ),
    "columns for unit, zone and datum": (
        rows(lambda t, h, k: f"{t:%Y-%m-%d %H:%M},{h},m,UTC,LAT", "timestamp,level,unit,tz,datum\n"),
        {},
    ),
    "other numbers beside the height": (
        rows(lambda t, h, k: f"53.4,-3.0,{t:%Y-%m-%d %Hh%M},{h},87", "lat,lon,Date,Hauteur,Coefficient\n"),
        SETTLED,
    ),
    "year, month, day, hour and minute": (
        rows(
            lambda t, h, k: f"{t.year},{t.month},{t.day},{t.hour},{t.minute},{h}", "Year,Month,Day,Hour,Minute,Height\n"
        ),
        SETTLED,
    ),
    "the same without a header": (rows(lambda t, h, k: f"{t.year} {t.month} {t.day} {t.hour} {t.minute} {h}"), SETTLED),
    "Unix seconds": (rows(lambda t, h, k: f"{utc(t.isoformat()).timestamp():.0f},{h}", "time,height\n"), SETTLED),
    "spreadsheet serials": (
        rows(lambda t, h, k: f"{(t - datetime(1899, 12, 30)) / timedelta(1):.6f},{h}", "Date,Height\n"),
        SETTLED,
    ),
    "local time beside UTC": (
        rows(lambda t, h, k: f"{t - 8 * HOUR:%Y-%m-%d,%H:%M},{t:%H:%M},{h}", "Date,Time (UTC-8),Time (UTC),Height\n"),
        SETTLED,
    ),
    "a whole time beside a local one": (
        rows(lambda t, h, k: f"{t.isoformat()}Z,{t - 8 * HOUR:%H:%M},{h}", "Date,Local time,Height\n"),
        SETTLED,
    ),
    "morning and afternoon columns": (
        "Date,High,,High,,Low,,Low,\n,AM,m,PM,m,AM,m,PM,m\n2027-03-13,6:20,3.5,6:50,3.3,12:10,-0.17,12:35,0.4\n"
        "2027-03-14,7:15,3.45,,,1:05,0.25,1:30,0.6\n",
        SETTLED,
    ),
    "feet and metres in the cells": (
        rows(
            lambda t, h, k: f"{t:%Y-%m-%d;%H:%M};{h / 0.3048:.1f}(ft);{h}(m)", "# Time zone : UTC\nDate;Time;Height\n"
        ),
        {"datum_offset": 0},
    ),
    "a row a day, with bare times": (days(lambda t: f"{t:%d/%m/%Y}", lambda t, h, k: f"  {t:%H%M}  {h:.2f}"), SETTLED),
    "a row a day, under its month": (
        days(lambda t: str(t.day), lambda t, h, k: f",{t:%H:%M},{h}", "March 2027\nDay" + ",Time,m" * 4 + "\n"),
        SETTLED,
    ),
    "JSON rows under a list of names": (
        json.dumps({"fields": ["time", "height"], "data": [[t.isoformat(), h] for t, h, _ in TURNS]}),
        SETTLED,
    ),
    "XML that states its unit and datum in attributes": (
        rows(
            lambda t, h, k: f'<level value="{h * 100:.0f}" time="{t.isoformat()}Z"/>',
            '<tide><place name="Albarra" datum="CD"/><levels unit="cm">',
            "</levels></tide>",
        ),
        {},
    ),
    "newest first": ("\n".join(reversed(CLEAN.splitlines()[1:])), SETTLED),
    "another service's JSON": (
        json.dumps(
            [
                {"EventType": "HighWater" if k == "H" else "LowWater", "DateTime": t.isoformat(), "Height": h}
                for t, h, k in TURNS
            ]
        ),
        SETTLED,
    ),
    "the date once a day": (
        days(lambda t: f"{t:%Y-%m-%d}", lambda t, h, k: f",{t:%H:%M},{h}\n", "Date,Time,Height\n"),
        SETTLED,
    ),
    "the date once a day, with spaces": (
        days(lambda t: f"{t:%a %d %b %Y}", lambda t, h, k: f"  {t:%H:%M}  {h}\n"),
        SETTLED,
    ),
    "a row a day": (
        days(lambda t: f"{t:%d/%m/%Y}", lambda t, h, k: f",{t:%H:%M},{h}", "Date" + ",Time,Height (m)" * 4 + "\n"),
        {"timezone": "UTC", "datum_offset": 0},
    ),
    "a row a day, with spaces": (days(lambda t: f"{t:%a %d/%m/%y}", lambda t, h, k: f"  {k}W {t:%H:%M} {h}"), SETTLED),
    "a row a day, time and height in one cell": (
        days(
            lambda t: f"{t:%Y-%m-%d}", lambda t, h, k: f",{t:%H:%M} {h} m", "Day,1st tide,2nd tide,3rd tide,4th tide\n"
        ),
        SETTLED,
    ),
    "a row a day, month and day apart": (
        days(lambda t: f"{t:%m,%d}", lambda t, h, k: f",{t:%H%M},{h}", "Month,Date" + ",Time,Height(m)" * 4 + "\n"),
        SETTLED | {"year": 2027},
    ),
    "a row a day, with the weekday among the numbers": (
        days(
            lambda t: f"{t.day},{t:%a}"[:5] + f",{t.month},{t.year}",
            lambda t, h, k: f",{t:%H:%M},{h}",
            "001,Albarra,38°42'N,9°08'W\nReference date:,01-Jul-2020\nLocal Std or Daylight Time,Heights in metres.\n",
        ),
        {"port": PORT, "datum_offset": 0},
    ),
    "high waters, then low waters, and the sun": (
        "Date,Sunrise,HW1,Ht,HW2,Ht,LW1,Ht,LW2,Ht\n2027-03-13,06:51,06:20,3.5,18:50,3.3,00:10,-0.17,12:35,0.4\n"
        "2027-03-14,06:50,07:15,3.45,-,-,01:05,0.25,13:30,0.6\n",
        SETTLED,
    ),
    "BSH records above the gauge's zero": (
        rows(
            lambda t, h, k: (
                f"VB2#ZZ__1P# #{'H' if k == 'H' else 'N'}#Sa#{t.day:2}.{t.month:2}.{t.year}#{t.hour + 1:2}:{t:%M}#"
                f"{h + 2.5:5.2f} # # 72#+ 1:00#"
            ),
            "C03#Höhenniveau:#PNP#\nC05#EinheitHöhe:# m#\nD03#SKN ü. PNP :#  2.50 #\nLLL#\n",
        ).encode("latin-1"),
        {},
    ),
    "a workbook": (
        workbook(
            Tides=[
                ["Tides of Albarra"],
                [],
                ["Date", "Time", "Height"],
                *([t.date(), time(t.hour, t.minute), h] for t, h, _ in TURNS),
            ]
        ),
        SETTLED,
    ),
    "headers that a mapping names": (
        rows(lambda t, h, k: f"{t:%Y-%m-%d %H:%M},{h + 9},{h}", "Quando,Gauge A,Gauge B\n"),
        SETTLED | {"mapping": '[columns]\nheight = "Gauge B"'},
    ),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_every_layout_gives_the_same_curve(name):
    data, settings = LAYOUTS[name]
    points, clean = tide(data, **settings), tide(CLEAN, **SETTLED)
    assert [seconds for seconds, _ in points] == [seconds for seconds, _ in clean]
    assert [metres for _, metres in points] == pytest.approx([metres for _, metres in clean], abs=0.002)
    assert height(points, "2027-03-13T00:10") == pytest.approx(-0.17, abs=0.002)


@pytest.mark.parametrize("way", RESAVED)
def test_a_resaved_table_reads_the_same(way):
    assert tide(RESAVED[way](CLEAN), **SETTLED) == tide(CLEAN, **SETTLED)


def hourly(hour):
    return round(2 + 1.5 * math.sin(hour / 2), 2)


@pytest.mark.parametrize(
    "text",
    [
        "MM,DD,"
        + ",".join(f"{h:02}" for h in range(1, 25))
        + "\n"
        + "".join(f"03,{d:02}," + ",".join(str(hourly(24 * d + h)) for h in range(1, 25)) + "\n" for d in (1, 2)),
        "Date;"
        + ";".join(f"{h:02}:00" for h in range(24))
        + "\n"
        + "".join(f"2027-03-0{d};" + ";".join(str(hourly(24 * d + h)) for h in range(24)) + "\n" for d in (1, 2)),
        "".join(
            "".join(f"{hourly(24 * d + h) * 100:3.0f}" for h in range(24)) + f"27 3 {d}ZZ" + "9" * 56 + "\n"
            for d in (1, 2)
        ),
    ],
    ids=["hours 1 to 24", "hours 0 to 23", "fixed columns"],
)
def test_a_row_of_hourly_heights(text):
    points = tide(text, year=2027, **SETTLED)
    assert len(points) == 48
    assert [height(points, f"2027-03-02T{h:02}:00") for h in (0, 7)] == [hourly(48), hourly(55)]


@pytest.mark.parametrize("marks", [(",L", ",H"), ("", "")])
def test_high_and_low_waters_become_a_curve_not_a_straight_line(marks):
    points = tide(f"2027-03-01 00:00,0.50{marks[0]}\n2027-03-01 06:00,3.50{marks[1]}\n", **SETTLED)
    assert height(points, "2027-03-01T01:30") == pytest.approx(0.94, abs=0.005)
    assert height(points, "2027-03-01T04:30") == pytest.approx(3.06, abs=0.005)


def test_heights_at_intervals_are_kept_as_they_are():
    text = "".join(f"2027-03-01 0{h}:00,{hourly(h)}\n" for h in range(8))
    assert [metres for _, metres in tide(text, **SETTLED)] == [hourly(h) for h in range(8)]


@pytest.mark.parametrize("mark", [",HW", ""])
def test_high_waters_alone_are_refused(mark):
    lines = (f"{utc('2027-03-01') + n * timedelta(minutes=745)},{4.1 + n % 2 / 3:.1f}{mark}\n" for n in range(8))
    assert "high waters only" in refusal("".join(lines), **SETTLED)


def test_twelve_hour_times_without_am_and_pm_are_refused():
    assert "AM and PM" in refusal(rows(lambda t, h, k: f"{t:%Y-%m-%d %I:%M},{h}"), **SETTLED)


def test_heights_too_far_apart_for_any_curve_are_refused():
    assert "24 hours apart" in refusal("".join(f"2027-03-1{d} 12:00,{d / 5}\n" for d in range(8)), **SETTLED)


@pytest.mark.parametrize("name", ["NOAA JSON", "NOAA CSV", "NOAA XML of the API"])
def test_a_bare_reply_is_refused_naming_all_three_flags(name):
    message = refusal(LAYOUTS[name][0], port=PORT)
    assert all(flag in message for flag in ("--timezone", "--unit", "--datum-offset"))


@pytest.mark.parametrize(
    "reply",
    [
        '{"error": {"message": "No Predictions data was found."}}',
        "<error>No Predictions data was found.</error>",
        "Date Time, Prediction\nNo Predictions data was found.\n",
    ],
)
def test_an_error_reply_is_refused_in_its_own_words(reply):
    assert "error reply" in (message := refusal(reply, **SETTLED)) and "No Predictions data" in message


@pytest.mark.parametrize(
    "words",
    [
        "Datum: MSL",
        "Datum: NAVD88",
        "Heights above mean sea level",
        "Heights above gauge zero",
        "Datum: Old Dock Sill (4.5 m above chart datum)",
        "Mean level is 2.9 m above chart datum",
        "Heights above Ordnance Datum; chart datum lies lower",
        "Lat 53.4 Lon -3.0",
    ],
)
def test_heights_above_another_datum_wait_for_the_offset(words):
    text = f'"{words}"\n{CLEAN}'
    assert "--datum-offset" in refusal(text, timezone="UTC", unit="m")
    assert height(tide(text, timezone="UTC", unit="m", datum_offset=2.1), "2027-03-13T06:20") == 5.6


def test_what_the_table_states_outranks_a_flag_meant_for_another_file():
    text = CLEAN.replace("Time,Height", "Time (UTC),Height (m)")
    flags = {"timezone": "Asia/Tokyo", "unit": "ft", "datum_offset": 0}
    assert tide(text, **flags) == tide(CLEAN, **SETTLED)
    assert "--unit is not applied" in report(text, **flags)


def test_the_time_of_printing_is_not_the_zone_of_the_table():
    assert "--timezone" in refusal(f"Generated time: 2026-11-30 10:00 UTC\n{CLEAN}", unit="m", datum_offset=0)


def test_centimetres_taken_for_metres_are_refused():
    assert "--unit" in refusal(rows(lambda t, h, k: f"{t:%Y-%m-%d %H:%M},{h * 100:.0f}"), **SETTLED)


def test_two_unnamed_columns_of_heights_are_not_guessed_between():
    assert '"Gauge A" or "Gauge B"' in refusal(LAYOUTS["headers that a mapping names"][0], **SETTLED)


def test_day_and_month_are_not_guessed():
    text = "03/04/2027 00:00,0.5\n03/04/2027 06:00,3.5\n"
    assert "3 April or 4 March" in refusal(text, **SETTLED)
    assert height(tide(text, date_order="month-first", **SETTLED), "2027-03-04T06:00") == 3.5


@pytest.mark.parametrize(
    ("header", "zone", "hour"),
    [
        ("Time (WET)", "Europe/Lisbon", 6),
        ("Time (local standard time)", "Europe/Lisbon", 6),
        ("Time (UTC+1)", "Europe/Lisbon", 5),
        ("Time (PST)", "America/Vancouver", 14),
        ("Time (PST)", "Asia/Manila", -2),
        ("Time", "UTC+00:00", 6),
        ("Time (LST/LDT)", "Europe/Lisbon", 5),
    ],
)
def test_a_table_in_standard_time_is_not_moved_in_july(header, zone, hour):
    points = tide(f"Date,{header},Height\n2027-07-15,00:00,0.5\n2027-07-15,06:00,3.5\n", **SETTLED | {"timezone": zone})
    assert points[-1] == ((utc("2027-07-15") + hour * HOUR).timestamp(), 3.5)


def even_turns(start, count, zone):
    moments = [utc(start) + turn * timedelta(minutes=372) for turn in range(count)]
    return moments, "".join(
        f"{t.astimezone(ZoneInfo(zone)):%Y-%m-%d %H:%M},{(0.5, 3.5)[n % 2]}\n" for n, t in enumerate(moments)
    )


def test_a_table_that_ignores_the_clock_change_is_not_read_in_clock_time():
    lisbon = SETTLED | {"timezone": "Europe/Lisbon"}
    assert "do not jump" in refusal(even_turns("2027-03-25T03:00", 24, "UTC")[1], **lisbon)
    moments, text = even_turns("2027-03-25T03:00", 24, "Europe/Lisbon")
    assert tide(text, **lisbon)[-1] == (moments[-1].timestamp(), 3.5)


def test_clock_time_under_the_name_of_standard_time_is_refused():
    text = "Time (WET),Height\n" + even_turns("2027-03-25T03:00", 24, "Europe/Lisbon")[1]
    assert "times jump here" in refusal(text, port=PORT, unit="m", datum_offset=0)


def test_a_skipped_time_is_refused():
    message = refusal("2027-03-27 19:20,3.5\n2027-03-28 01:30,0.5\n", **SETTLED | {"timezone": "Europe/Lisbon"})
    assert "line 2" in message and "does not exist" in message and "--timezone" in message


def test_order_settles_a_repeated_hour():
    clocks = ("00:30", "01:00", "01:30", "01:00", "01:30", "02:00")
    text = "".join(f"2027-10-31 {clock},{n / 10}\n" for n, clock in enumerate(clocks))
    points = tide(text, **SETTLED | {"timezone": "Europe/Lisbon"})
    assert points == tuple((utc("2027-10-30T23:30").timestamp() + 1800 * n, n / 10) for n in range(6))


@pytest.mark.parametrize("hour", [0, 1])
def test_the_rhythm_of_the_tides_settles_one_turn_in_a_repeated_hour(hour):
    moments, text = even_turns(
        (utc(f"2027-10-31T0{hour}:30") - 5 * timedelta(minutes=372)).isoformat(), 11, "Europe/Lisbon"
    )
    assert (moments[5].timestamp(), 3.5) in tide(text, **SETTLED | {"timezone": "Europe/Lisbon"})


def test_a_repeated_time_that_nothing_settles_gets_a_message():
    text = "2027-10-30 19:20,3.5\n2027-10-31 01:30,0.5\n"
    assert "line 2: not used: 2027-10-31 01:30 is ambiguous" in report(text, **SETTLED | {"timezone": "Europe/Lisbon"})


@pytest.mark.parametrize("marked", [True, False])
@pytest.mark.parametrize("replacement", ["", "2027-03-13,12:35,oops,L\n", "2027-03-13,12:35,-99,L\n"])
def test_a_missing_low_water_does_not_become_hours_of_high_water(marked, replacement):
    text = CLEAN.replace("2027-03-13,12:35,0.4,L\n", replacement)
    text = text if marked else text.replace(",H\n", "\n").replace(",L\n", "\n").replace(",Type", "")
    assert height(tide(text, **SETTLED), "2027-03-13T12:35") == -0.17
    assert "heights are missing" in report(text, **SETTLED)


def test_a_gap_leaves_an_older_forecast_in_place():
    older = event("tide.forecast", points=[{"time": f"2027-03-01T{h}:00Z", "height_m": 2} for h in (10, 12)])
    text = "".join(f"2027-03-01 {h:02}:00,{hourly(h)}\n" for h in (0, 1, 2, 3, 20, 21, 22))
    assert height(tide(text, known=[older], **SETTLED), "2027-03-01T11:00") == 2


def test_two_stations_in_one_table_are_refused_until_one_is_chosen():
    text = "Station,Time,Height\n" + rows(lambda t, h, k: f"Inner,{t},{h}\nOuter,{t},{h + 1}")
    assert "[only]" in refusal(text, **SETTLED)
    assert tide(text, mapping='[only]\nStation = "Inner"', **SETTLED) == tide(CLEAN, **SETTLED)


def with_observations(surge):
    lines = (f"{utc('2027-03-01') + h * HOUR:%Y/%m/%d,%H:%M},2,{2 + surge if h <= 4 else '-'},-\n" for h in range(40))
    return "Date,Time (GMT),Predicted (m),Preliminary (m),Verified (m)\n" + "".join(lines)


@pytest.mark.parametrize(("surge", "expected"), [(-0.4, [2, 1.6, 1.65, 1.8, 2]), (0.4, [2, 2.4, 2.2, 2, 2])])
def test_observed_levels_correct_the_forecast_and_fade(surge, expected):
    points = tide(with_observations(surge), datum_offset=0)
    assert [height(points, (utc("2027-03-01") + h * HOUR).isoformat()) for h in (0, 4, 7, 16, 30)] == expected


def test_observations_alone_correct_the_known_forecast():
    reply = json.dumps({"metadata": {"id": "0000001"}, "data": [{"t": "2027-03-13 06:20", "v": "3.2", "s": "0.003"}]})
    assert "observed levels only" in refusal(reply, **SETTLED)
    known = imported(CLEAN, now=utc("2026-11-01"), **SETTLED).events
    points = tide(reply, known=known, **SETTLED)
    assert height(points, "2027-03-13T06:20") == 3.2
    assert height(points, "2027-03-13T18:50") == pytest.approx(3.3 - 0.3 * 11.5 / 24, abs=0.001)


def test_a_long_table_is_cut_into_events_that_fit_a_kafka_record():
    moments, text = even_turns("2027-01-01T00:00", 300, "UTC")
    events = imported(text, **SETTLED).events
    assert len(events) == 3 and max(len(encode_event(part)) for part in events) < 500_000
    assert {(moment.timestamp(), (0.5, 3.5)[n % 2]) for n, moment in enumerate(moments)} <= set(facts(events).tide)
