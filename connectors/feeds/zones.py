"""Time zones as files and flags name them."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import Literal
from zoneinfo import ZoneInfo

from connectors.files import zone_name

_OFFSET = r"([+\u2212-])\s*(\d{1,2})(?:[:h]?\s*(\d\d))?"
_FIXED_HOURS = {
    **dict.fromkeys(("UTC", "UT", "GMT", "Z", "WET"), 0),
    **dict.fromkeys(("CET", "MEZ", "WEST"), 1),
    **dict.fromkeys(("CEST", "MESZ", "EET", "SAST"), 2),
    **dict.fromkeys(("HKT", "SGT", "AWST"), 8),
    **{"EEST": 3, "JST": 9, "KST": 9, "ACST": 9.5, "ACDT": 10.5, "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13},
    **{"NDT": -2.5, "NST": -3.5, "ADT": -3, "EDT": -4, "MDT": -6, "PDT": -7, "AKDT": -8, "AKST": -9, "HST": -10},
}
# Each of these means different offsets in different countries, so only a named zone can settle it.
_SHARED = ("AST", "BST", "CDT", "CST", "EST", "IST", "MST", "PST")
_CLOCKS = {
    ("GMT", "BST"): "Europe/London",
    ("UT", "BST"): "Europe/London",
    ("WET", "WEST"): "Europe/Lisbon",
    ("CET", "CEST"): "Europe/Berlin",
    ("MEZ", "MESZ"): "Europe/Berlin",
    ("EET", "EEST"): "Europe/Athens",
    ("EST", "EDT"): "America/New_York",
    ("CST", "CDT"): "America/Chicago",
    ("PST", "PDT"): "America/Los_Angeles",
    ("AEST", "AEDT"): "Australia/Sydney",
    ("NZST", "NZDT"): "Pacific/Auckland",
}
ABBREVIATIONS = "|".join(sorted([*_FIXED_HOURS, *_SHARED], key=len, reverse=True))
_PAIR = re.compile(rf"\b({ABBREVIATIONS})\)?\s*(?:/|_|-|or|and)\s*({ABBREVIATIONS})\b", re.IGNORECASE)
_SHIFTED = re.compile(rf"\b(?:UTC|GMT|UT)\s*{_OFFSET}(?!\d)", re.IGNORECASE)
_LOCAL_CLOCK = re.compile(r"\bLST\W?LDT\b|\blocal (std|standard) (or|and) (daylight|summer)", re.IGNORECASE)
_STANDARD = re.compile(r"\bLST\b|\b(standard|winter) time\b|\badd (one|an|1) h", re.IGNORECASE)
_LOCAL = re.compile(r"\b(local|locale|LT|Ortszeit|legale|légale)\b", re.IGNORECASE)
_ABOUT_TIMES = re.compile(r"zone|\btz\b|time|zeit|tijd|heure|hora|\(", re.IGNORECASE)
_ABOUT_PRINTING = re.compile(r"generat|creat|print|issued|updated|export|download|\d:\d\d\s*[A-Z]{3}", re.IGNORECASE)


@dataclass(frozen=True)
class Stated:
    """What a file says of its times. Only a `fixed` statement needs no help from a flag or the port."""

    words: str
    kind: Literal["fixed", "abbreviation", "clock", "standard", "unclear"]
    zone: tzinfo | None = None


def _fixed(sign: str, hours: str, minutes: str | None) -> tzinfo | None:
    offset = timedelta(hours=int(hours), minutes=int(minutes or 0))
    return timezone(offset if sign == "+" else -offset) if offset <= timedelta(hours=14) else None


@lru_cache(maxsize=256)
def named_zone(name: str) -> tzinfo | None:
    """An IANA name, an offset such as UTC+01:00, or an abbreviation that has one meaning."""
    name = name.strip()
    if offset := re.fullmatch(rf"(?:UTC|GMT|UT)?\s*{_OFFSET}", name, re.IGNORECASE):
        return _fixed(*offset.groups())
    if name.upper() in _FIXED_HOURS:
        return timezone(timedelta(hours=_FIXED_HOURS[name.upper()]))
    try:
        return None if name.upper() in _SHARED else ZoneInfo(zone_name(name))
    except (KeyError, ValueError, OSError):
        return None


def stated_in(text: str, any_case: bool = True) -> Stated | None:
    spaced = text.replace("_", " ")
    if pair := _PAIR.search(spaced):
        names = pair[1].upper(), pair[2].upper()
        if clock := _CLOCKS.get(names) or _CLOCKS.get((names[1], names[0])):
            return Stated("/".join(names), "clock", ZoneInfo(clock))
    if local := _LOCAL_CLOCK.search(spaced):
        return Stated(local[0].replace("LST ", "LST/"), "clock")
    if len(offsets := {_fixed(*found) for found in _SHIFTED.findall(spaced)}) == 1 and (zone := offsets.pop()):
        seasonal = re.search(r"summer|daylight|\bDST\b", spaced, re.IGNORECASE) and not _STANDARD.search(spaced)
        return Stated(text.strip(), "unclear") if seasonal else Stated(str(zone), "fixed", zone)
    if (place := re.search(r"\b[A-Za-z]{4,}/[A-Za-z_/]+", text)) and (zone := named_zone(place[0])):
        return Stated(place[0], "fixed", zone)
    found = [name.upper() for name in re.findall(rf"\b({ABBREVIATIONS})\b", spaced, re.IGNORECASE if any_case else 0)]
    found = [name for name in dict.fromkeys(found) if name not in ("Z", "WEST") or name == spaced.strip().upper()]
    if len({_FIXED_HOURS.get(name, name) for name in found}) == 1 and not _SHIFTED.search(spaced):
        return Stated(found[0], "abbreviation" if found[0] in _SHARED else "fixed", named_zone(found[0]))
    if standard := _STANDARD.search(spaced):
        zone = named_zone(found[0]) if found else None
        return Stated(found[0], "fixed", zone) if zone else Stated(standard[0], "standard")
    if found:
        return Stated(text.strip(), "unclear")
    return Stated(local[0], "clock") if (local := _LOCAL.search(spaced)) else None


def stated_above(lines: list[str]) -> Stated | None:
    """What the lines around a table say of its times. When the table was printed says nothing of them."""
    about = [line for line in lines if _ABOUT_TIMES.search(line) and not _ABOUT_PRINTING.search(line)]
    labelled = [line for line in about if re.search(r"(zone|\btz)\s*[:=]", line, re.IGNORECASE)]
    return stated_in(" ; ".join(labelled)) or stated_in(" ; ".join(about), any_case=False)


def resolve(stated: Stated | None, given: tzinfo | None, year: int) -> tzinfo | None:
    """The zone of a file's times. `given` comes from a flag or the port file, and only fills in what is left open."""
    if stated is None or stated.kind == "unclear":
        return given
    if stated.kind == "fixed" or given is None:
        return stated.zone
    seasons = [datetime(year, month, 1, tzinfo=UTC).astimezone(given) for month in (1, 7)]
    if stated.kind == "clock":
        agrees = stated.zone is None or all(
            day.astimezone(stated.zone).utcoffset() == day.utcoffset() for day in seasons
        )
        return given if agrees else stated.zone
    offsets = [
        day.utcoffset() or timedelta() for day in seasons if stated.kind == "standard" or day.tzname() == stated.words
    ]
    return timezone(min(offsets)) if offsets else given if isinstance(given, timezone) else None


def readings_of(local: datetime, zone: tzinfo) -> list[datetime]:
    """The moments that a clock time can mean: none where the clocks skip it, and two where they repeat it."""
    first, second = (local.replace(tzinfo=zone, fold=fold).astimezone(UTC) for fold in (0, 1))
    return [first] if first == second else [first, second] if first < second else []
