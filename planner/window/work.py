"""A call's cargo work at a terminal, and the crane profiles that can do it.

After Wang, Zhen, Wang and Laporte, section 3.1. A profile is runs of (steps, cranes), from berthing.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import chain, groupby, islice, takewhile
from typing import NamedTuple

import numpy as np

from planner.port import Terminal
from planner.snapshot import Call
from planner.window.grid import Grid, Profile

_MOST_PROFILES = 1500


class Work(NamedTuple):
    terminal: str
    crane_steps: int
    least: int
    most: int
    period: int
    changes: int

    @property
    def shortest(self) -> int:
        return -(-self.crane_steps // self.most)


class Profiles(NamedTuple):
    """Those with the fewest changes first."""

    listed: tuple[Profile, ...]
    complete: bool


def work_of(grid: Grid, call: Call, terminal: Terminal | None) -> Work | None:
    if terminal is None or call.moves is None:
        return None
    least = min(call.min_cranes, terminal.cranes)
    return Work(
        terminal.id,
        max(1, math.ceil(call.moves / grid.per_step(terminal.moves_per_crane_hour) - 1e-9)),
        least,
        max(least, min(call.max_cranes, terminal.cranes)),
        grid.steps(terminal.period_minutes),
        terminal.max_changes,
    )


def length(profile: Profile) -> int:
    return sum(steps for steps, _ in profile)


def done_by(profile: Profile) -> int:
    return sum(steps * cranes for steps, cranes in profile)


def joined(*parts: Iterable[tuple[int, int]]) -> Profile:
    """One after the other, with no run that is empty or like its neighbour, and no pause at the end."""
    runs = groupby((run for run in chain(*parts) if run[0] > 0), key=lambda run: run[1])
    profile = tuple((sum(steps for steps, _ in alike), cranes) for cranes, alike in runs)
    return profile[:-1] if profile and not profile[-1][1] else profile


def split(profile: Profile, step: int) -> tuple[Profile, Profile]:
    before, after = [], []
    for steps, cranes in profile:
        early = max(0, min(steps, step))
        before += [(early, cranes)] if early else []
        after += [(steps - early, cranes)] if early < steps else []
        step -= steps
    return tuple(before), tuple(after)


@lru_cache(maxsize=1024)
def profiles(work: Work, first_period: int, usual: Profile = ()) -> Profiles:
    """All that no other beats by ending as soon with no more cranes at any time. `usual` stays even if one does."""
    by_changes = (
        list(islice(_runs(work, work.crane_steps, first_period, 0, n), _MOST_PROFILES + 1)) for n in range(21)
    )
    every = list(islice(chain.from_iterable(takewhile(bool, islice(by_changes, work.changes + 1))), _MOST_PROFILES + 1))
    by_length = defaultdict(list)
    for profile in every:
        by_length[length(profile)].append(profile)
    beaten = set()
    for steps, alike in by_length.items():
        periods = np.array([0, *range(first_period, steps, work.period)])
        table = np.array([np.repeat([n for _, n in each], [s for s, _ in each])[periods] for each in alike])
        beaten |= {each for each, row in zip(alike, table, strict=True) if (table <= row).all(axis=1).sum() > 1}
    return Profiles(tuple(p for p in every if p not in beaten or p == usual), len(every) <= _MOST_PROFILES)


def _runs(work: Work, left: int, first_period: int, before: int, changes: int) -> Iterator[Profile]:
    """The profiles with just so many changes that do not begin with `before` cranes."""
    for cranes in range(work.most, work.least - 1, -1):
        if cranes == before:
            continue
        if not changes:
            yield ((-(-left // cranes), cranes),)
            continue
        room = left - (changes - 1) * work.period * work.least
        for steps in range(first_period, -(-room // cranes), work.period):
            for rest in _runs(work, left - steps * cranes, work.period, cranes, changes - 1):
                yield (steps, cranes), *rest
