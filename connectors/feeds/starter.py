"""The made-up harbour that `roadstead init` writes, with sheets dated from a given day."""

import math
from datetime import UTC, date, datetime, time, timedelta
from importlib.resources import files
from zoneinfo import ZoneInfo

from connectors.feeds.zones import readings_of

# Vessel, hours from the first midnight to its ETA and ETD, handling hours, length, beam, draught and berth.
_CALLS = (
    ("Amber Tern", 5, 16, 9, 210, 30.2, 9.8, ""),
    ("Basalt Bay", 7, 23, 14, 294, 40.0, 13.2, ""),
    ("Cinder Isle", 8, 13, 3, 150, 24.0, 6.1, "Ferry"),
    ("Dunlin Star", 12, 23, 8, 228, 32.3, 11.4, ""),
    ("Ember Sound", 19, 34, 12, 280, 36.0, 12.6, ""),
    ("Fennel Coast", 22, 31, 7, 135, 21.5, 7.2, ""),
    ("Garnet Reach", 30, 41, 9, 199, 32.2, 10.5, ""),
    ("Cinder Isle", 32, 37, 3, 150, 24.0, 6.1, "Ferry"),
)
_HALF_TIDE = timedelta(hours=6, minutes=13)


def _calls(midnight: datetime, zone: ZoneInfo) -> list[str]:
    def written(hours: int) -> str:
        local = midnight + timedelta(hours=hours)
        return (local if len(readings_of(local, zone)) == 1 else local.replace(tzinfo=zone)).isoformat(" ", "minutes")

    return ["Call,Vessel,ETA (local),ETD (local),Handling (hours),LOA (m),Beam (m),Draught (m),Berth"] + [
        ",".join(map(str, (f"C{number}", vessel, written(eta), written(etd), *rest)))
        for number, (vessel, eta, etd, *rest) in enumerate(_CALLS, 1)
    ]


def _tides(midnight: datetime, zone: ZoneInfo) -> list[str]:
    lines = [
        "Example Harbour: made-up high and low waters",
        "Datum: Chart Datum",
        "",
        "Date,Time (UTC),Height (m),Tide",
    ]
    first = midnight.replace(tzinfo=zone).astimezone(UTC) - timedelta(hours=26, minutes=40)
    for turn in range(32):
        height_m = 2.4 + (-1) ** turn * (1.7 + 0.2 * math.cos(turn / 9))
        lines.append(f"{first + turn * _HALF_TIDE:%Y-%m-%d,%H:%M},{height_m:.2f},{'Low' if turn % 2 else 'High'}")
    return lines


def starter_files(zone: ZoneInfo, day: date) -> dict[str, str]:
    port = files(__package__).joinpath("starter.toml").read_text(encoding="utf-8")
    midnight = datetime.combine(day, time())
    counts = ((0, "day", 2), (0, "night", 2), (1, "day", 3), (1, "night", 1))
    pilots = ["Date,Shift,Pilots"] + [f"{day + timedelta(days)},{shift},{count}" for days, shift, count in counts]
    sheets = {"calls.csv": _calls(midnight, zone), "tides.csv": _tides(midnight, zone), "pilots.csv": pilots}
    return {"port.toml": port.replace('"UTC"'.ljust(19), f'"{zone.key}"'.ljust(19))} | {
        name: "\n".join(lines) + "\n" for name, lines in sheets.items()
    }
