"""The ways for one call to lie at a berth: each mark of a quay, with each crane profile."""

from collections.abc import Iterator, Sequence
from itertools import islice, product
from typing import NamedTuple, TypeVar

from planner.fields import MAX_HOURS
from planner.window.alongside import work_done
from planner.window.grid import NEVER, Mooring, Move, Part, Profile
from planner.window.quays import mark_at, marks
from planner.window.window import Voyage, Window
from planner.window.work import Work, done_by, joined, length, profiles, split

_Item = TypeVar("_Item")
_FEWEST_PROFILES = 3
_FEWEST_MARKS = 2
_MOST_RESUMED = 1200
_LONGEST_WAIT_MINUTES = 14 * 24 * 60  # for cranes that are out


class Listing(NamedTuple):
    moorings: list[Mooring]
    unlisted: int | None = None  # the least handling time among those that are left out


def cranes_back(window: Window, work: Work) -> list[int]:
    """When each closure of the terminal ends, if that is soon enough to wait for."""
    latest = window.now + window.chart.grid.steps(_LONGEST_WAIT_MINUTES)
    return [until for _, until in window.closures.get(work.terminal, ()) if until <= latest]


def longest_handling(window: Window) -> int:
    """No longer profile is listed. It is the limit on a handling time that is sent."""
    return window.chart.grid.steps(MAX_HOURS * 60)


def count_moorings(window: Window, voyage: Voyage) -> int:
    return sum(
        len(marks(window.chart.berths.get(berth), voyage.call))
        * (len(profiles(stay.work, stay.work.period).listed) if stay.work else 1)
        for berth, stay in voyage.terms.stays.items()
    )


def fresh_moorings(window: Window, voyage: Voyage, berth: str, most: int) -> Listing:
    """About `most` at the most: the plainest profiles, at marks spread along the quay, and any published or pinned."""
    quay, stay, pin = window.chart.berths.get(berth), voyage.terms.stays[berth], voyage.call.pin
    every_mark = marks(quay, voyage.call)
    every_profile, complete = profiles(stay.work, stay.work.period) if stay.work else (((),), True)
    if any(length(profile) > longest_handling(window) for profile in every_profile):
        every_profile, complete = tuple(p for p in every_profile if length(p) <= longest_handling(window)), False
    if len(every_mark) * len(every_profile) <= most:
        moorings = [Mooring(mark, profile) for mark in every_mark for profile in every_profile]
        return Listing(moorings, None if complete else stay.handling)
    usual = voyage.published_mooring if voyage.published_berth == berth else Mooring()
    some_profiles = every_profile[: max(_FEWEST_PROFILES, most // len(every_mark))]
    some_marks = _spread(every_mark, max(_FEWEST_MARKS, most // len(some_profiles)))
    pinned = mark_at(quay, voyage.call, pin.from_m) if pin and pin.berth == berth else None
    some_marks = [mark for mark in every_mark if mark in (*some_marks, usual.mark, pinned)]
    some_profiles = tuple(p for n, p in enumerate(every_profile) if n < len(some_profiles) or p == usual.profile)
    complete &= len(some_marks) == len(every_mark) and len(some_profiles) == len(every_profile)
    return Listing([Mooring(*pair) for pair in product(some_marks, some_profiles)], None if complete else stay.handling)


def resumed_moorings(window: Window, voyage: Voyage, move: Move, breadth: int) -> Listing:
    """For a vessel at or bound for a berth: the work done so far, then each way to do the rest."""
    chart, work = window.chart, voyage.terms.stays[move.target].work
    every_mark = marks(chart.berths.get(move.target), voyage.call) if move.mooring.mark is None else [move.mooring.mark]
    planned = next((each for each in voyage.published.values() if each.to_part == Part.BERTH), None)
    done = work_done(chart, voyage.call, move, planned, window.now)
    if work is None or done_by(done) >= work.crane_steps:
        return Listing([Mooring(mark, done) for mark in every_mark])
    elapsed = max(0, window.now - move.end)
    work = work._replace(crane_steps=work.crane_steps - done_by(done))
    usual = split(planned.mooring.profile, max(window.now, move.end) - planned.end)[1] if planned else ()
    back = [until - move.end - elapsed for until in cranes_back(window, work)]
    rests = _Remainders(work, work.period - elapsed % work.period, back, work.terminal in window.closures, breadth)
    most = max(_MOST_RESUMED // len(every_mark), 50)
    listed = list(islice(rests.listed(usual), most + 1))
    pause = 0 if len(listed) > most or not rests.complete else rests.least_unlisted_pause
    if any(length(rest) > longest_handling(window) for rest in listed):
        listed = [rest for rest in listed if length(rest) <= longest_handling(window)]
        pause = min(pause, max(0, longest_handling(window) - work.shortest))
    so_far = (*done, (elapsed - length(done), 0))
    whole = dict.fromkeys(joined(so_far, rest) for rest in listed)
    moorings = [Mooring(mark, profile) for mark in every_mark for profile in whole]
    return Listing(moorings + [Mooring(mark, done, True) for mark in every_mark], elapsed + pause + work.shortest)


class _Remainders:
    """The profiles for what is left, with one pause: at once, or while a closure lasts, between any two periods."""

    def __init__(self, work: Work, first_period: int, back: Sequence[int], closed: bool, breadth: int) -> None:
        self._work, self._first, self._back, self._closed = work, first_period, back, closed
        self._periods = max(2, -(-breadth // work.period))
        self.least_unlisted_pause = first_period + self._periods * work.period
        self.complete = profiles(work, first_period).complete and profiles(work, work.period).complete

    def listed(self, usual: Profile) -> Iterator[Profile]:
        """The plainest first, so that a list cut short still has every length of pause."""
        work, working = self._work, joined(run for run in usual if run[1])
        at_once, later = (profiles(work, first, working).listed for first in (self._first, work.period))
        for is_usual, changes in (True, NEVER), *((False, n) for n in range(work.changes + 1)):
            for profile in at_once:
                if (is_usual and profile == working) or len(profile) == changes + 1:
                    yield profile
                    for step in range(self._first, length(profile), work.period) if self._closed else ():
                        before, after = split(profile, step)
                        yield from ((*before, (pause, 0), *after) for pause in self._pauses(step, work.period))
            for profile in later:
                if (is_usual and profile == working) or len(profile) == changes + 1:
                    yield from (((pause, 0), *profile) for pause in self._pauses(0, self._first))

    def _pauses(self, since: int, shortest: int) -> list[int]:
        """Short ones, and those that end soon after a closure does."""
        period = self._work.period
        firsts = {0, *(max(0, -(-(until - since - shortest) // period)) for until in self._back)}
        return sorted({shortest + (first + more) * period for first in firsts for more in range(self._periods)})


def _spread(items: Sequence[_Item], count: int) -> list[_Item]:
    return [items[round(n * (len(items) - 1) / (count - 1))] for n in range(count)]
