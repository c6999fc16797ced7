"""The clock times of a series, whose order and rhythm settle what one time alone cannot."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from itertools import groupby, pairwise
from statistics import median

from connectors.feeds.dates import clock_change
from connectors.feeds.job import Job
from connectors.feeds.zones import readings_of

_CLOSE = timedelta(minutes=20)
_SAME_TIDE = 4  # turns from one tide to its like on the next day


def _by_rhythm(options: list[list[datetime]], index: int) -> datetime | None:
    """The reading that keeps step with its neighbours, if one does."""

    def sure(offset: int) -> datetime | None:
        found = options[index + offset] if 0 <= index + offset < len(options) else []
        return found[0] if len(found) == 1 else None

    for reach in 1, _SAME_TIDE:
        before, after = sure(-reach), sure(reach)
        if before and after and (reach > 1 or after - before <= timedelta(hours=2)):
            expected = before + (after - before) / 2
            if close := [moment for moment in options[index] if abs(moment - expected) <= _CLOSE]:
                return close[0]
    return None


def _ignores_clock_change(times: Sequence[datetime], zone: tzinfo) -> int | None:
    """Where high and low waters run smoothly through a clock change, as they do in a table of standard time."""
    for index in range(2 * _SAME_TIDE, len(times) - 2 * _SAME_TIDE):
        before, after = (times[at].replace(tzinfo=zone).utcoffset() for at in (index - 1, index))
        if before != after and not times[index].tzinfo:
            lags = [
                (times[at + _SAME_TIDE].replace(tzinfo=None) - times[at].replace(tzinfo=None)) / timedelta(minutes=1)
                for at in range(index - 2 * _SAME_TIDE, index + _SAME_TIDE)
            ]
            earlier, across, later = (median(lags[at : at + _SAME_TIDE]) for at in range(0, len(lags), _SAME_TIDE))
            if 24 * 60 < across < 26 * 60 and max(lags) - min(lags) < 45 and abs(across - (earlier + later) / 2) < 15:
                return index
    return None


def moments_of(job: Job, times: Sequence[datetime], numbers: Sequence[int], zone: tzinfo) -> list[datetime | None]:
    """Each time in UTC, in the order given, which must be the order of the series. None where it stays ambiguous."""
    options = [[time.astimezone(UTC)] if time.tzinfo else readings_of(time, zone) for time in times]
    moments: list[datetime | None] = []
    for count, group in groupby(range(len(times)), key=lambda index: len(options[index])):
        run = list(group)
        if count == 1:
            moments += [options[index][0] for index in run]
        elif count == 0:
            job.ask(clock_change(times[run[0]], zone), numbers[run[0]])
            moments += [None] * len(run)
        elif back := [after for before, after in pairwise(run) if times[after] <= times[before]]:
            moments += [options[index][index >= back[0]] for index in run]
        else:
            for index in run:
                moments.append(moment := _by_rhythm(options, index))
                if moment is None:
                    job.skip(numbers[index], clock_change(times[index], zone))
    if zone.utcoffset(None) is None and (smooth := _ignores_clock_change(times, zone)) is not None:
        offset = min(times[at].replace(tzinfo=zone).utcoffset() or timedelta() for at in (smooth - 1, smooth))
        job.ask(
            f"the clocks change in {zone} here, but the table's times do not jump, so it keeps one time all year. "
            f"If that is standard time, pass --timezone {timezone(offset)}.",
            numbers[smooth],
        )
    return moments
