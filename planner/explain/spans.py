"""Runs of steps, and the obstacles that claim them."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from planner.explain.records import Cause

Run = tuple[int, int]  # the first step, and the one after the last


class Why(NamedTuple):
    cause: Cause
    reason: str
    calls: tuple[str, ...] = ()


class Block(NamedTuple):
    """A movement could not start from step `first` up to `stop`."""

    first: int
    stop: int
    why: Why


def claim(runs: Sequence[Run], blocks: Iterable[Block]) -> tuple[list[Block], list[Run]]:
    """Give each step of `runs` to the first block that covers it. Returns those parts, and the steps left over."""
    claimed: list[Block] = []
    free = [run for run in runs if run[0] < run[1]]
    for block in blocks:
        if not free:
            break
        left = []
        for first, stop in free:
            low, high = max(first, block.first), min(stop, block.stop)
            if low < high:
                claimed.append(Block(low, high, block.why))
                left += [run for run in ((first, low), (high, stop)) if run[0] < run[1]]
            else:
                left.append((first, stop))
        free = left
    return claimed, free


def joined(blocks: Iterable[Block]) -> list[Block]:
    """In time order, with neighbours that give the same reason made one."""
    result: list[Block] = []
    for block in sorted(blocks):
        if result and result[-1].stop == block.first and result[-1].why == block.why:
            result[-1] = result[-1]._replace(stop=block.stop)
        else:
            result.append(block)
    return result
