"""The clock times of a series, whose order and rhythm settle what one time alone cannot."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from itertools import groupby, pairwise

from connectors.feeds.dates import clock_change, given_zone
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


def _jumps(times: Sequence[datetime], clocks: tzinfo) -> Iterator[tuple[int, bool]]:
    """At each clock change, whether high and low waters jump with it. Uneven tides show nothing."""
    for index in range(2 * _SAME_TIDE, len(times) - 2 * _SAME_TIDE):
        before, after = (times[at].replace(tzinfo=clocks).utcoffset() or timedelta() for at in (index - 1, index))
        if before == after or any(time.tzinfo for time in times[index - 2 * _SAME_TIDE : index + 2 * _SAME_TIDE]):
            continue
        lags = [times[at + _SAME_TIDE] - times[at] for at in range(index - 2 * _SAME_TIDE, index + _SAME_TIDE)]
        for jumps in False, True:
            # The middle lags span the change. Taken the right way, all are a lunar day or so, and alike.
            even = [lag - (after - before) * (jumps and at // _SAME_TIDE == 1) for at, lag in enumerate(lags)]
            if timedelta(hours=24) < min(even) and max(even) < min(min(even) + 2 * _CLOSE, timedelta(hours=26)):
                yield index, jumps


def _check_clocks(job: Job, times: Sequence[datetime], numbers: Sequence[int], zone: tzinfo) -> None:
    fixed = zone.utcoffset(None) is not None
    clocks = given_zone(job) if fixed else zone
    for index, jumps in _jumps(times, clocks) if clocks else ():
        if fixed and jumps:
            job.ask(
                f"the table's times jump here with the clocks of {clocks}, so they are not in {zone} all year. "
                'Correct the zone that it names to "local".',
                numbers[index],
            )
        elif not fixed and not jumps:
            offset = min(times[at].replace(tzinfo=zone).utcoffset() or timedelta() for at in (index - 1, index))
            job.ask(
                f"the clocks change in {zone} here, but the table's times do not jump, so it keeps one time all year. "
                f"If that is standard time, pass --timezone {timezone(offset)}.",
                numbers[index],
            )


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
    _check_clocks(job, times, numbers, zone)
    return moments
