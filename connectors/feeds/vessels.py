"""Which call a row or a message is about."""

import re
from collections.abc import Iterable
from datetime import datetime, timedelta

from connectors.feeds.headers import plain
from planner.snapshot import Call

SAME_VISIT = timedelta(days=4)


def _digits(value: object) -> str:
    """An identity as it was before a spreadsheet formatted it as an amount."""
    return re.sub(r"[.,]00?$|[\s.,':]", "", str(value).upper())


def imo_number(value: object) -> str | None:
    """The seven digits, as text."""
    found = re.fullmatch(r"(?:IMO)?([1-9][0-9]{6})", _digits(value))
    return found[1] if found else None


def check_digit_holds(imo: str) -> bool:
    return sum(int(digit) * weight for digit, weight in zip(imo, range(7, 1, -1), strict=False)) % 10 == int(imo[6])


def mmsi_number(value: object) -> str | None:
    """Nine digits, unless they are what an unconfigured transponder sends."""
    found = re.fullmatch(r"([1-9][0-9]{8})", _digits(value))
    return found[1] if found and len(set(found[1])) > 1 and found[1] != "123456789" else None


def calls_of(calls: Iterable[Call], imo: str | None, mmsi: str | None, name: str | None = None) -> list[Call]:
    """A vessel's calls that are not over. The strongest identity that both sides have decides."""

    def same(call: Call) -> bool:
        if imo and (theirs := imo_number(call.imo)):
            return imo == theirs
        if mmsi and call.mmsi:
            return mmsi == call.mmsi
        return bool(name and call.vessel and plain(name) == plain(call.vessel))

    return [call for call in calls if same(call) and not any(report.stage == "left" for report in call.progress)]


def distance(call: Call, moment: datetime) -> timedelta:
    """How far a moment lies from the call's stay."""
    if call.eta is None:
        return timedelta()
    return max(call.eta - moment, moment - max(call.etd or call.eta, call.eta), timedelta())


def nearest(calls: Iterable[Call], moment: datetime, within: timedelta = timedelta.max) -> Call | None:
    near = [call for call in calls if distance(call, moment) <= within]
    return min(near, key=lambda call: (call.cancelled, distance(call, moment)), default=None)
