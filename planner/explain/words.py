"""Durations, lists, marks and crane counts as a sentence gives them."""

from collections.abc import Sequence

from planner.plan import Visit

_MAX_LISTED = 6


def duration(minutes: float) -> str:
    hours, rest = divmod(round(minutes), 60)
    return f"{hours} h {rest} min" if hours and rest else f"{hours} h" if hours else f"{rest} min"


def listed(items: Sequence[str], most: int = _MAX_LISTED) -> str:
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1} others"]
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else "".join(items)


def crane_counts(visit: Visit) -> str:
    """The numbers at work in turn, with 0 for a pause: `4, 0, 2`."""
    counts: list[int] = []
    for before, span in zip((None, *visit.cranes), visit.cranes, strict=False):
        for count in (0, span.count) if before and before.end < span.start else (span.count,):
            if counts[-1:] != [count]:
                counts.append(count)
    return ", ".join(map(str, counts))


def stretch(visit: Visit) -> str:
    """Its metre marks, on a quay."""
    return "" if visit.from_m is None or visit.to_m is None else f"{visit.from_m:g}-{visit.to_m:g} m"


def place_of(visit: Visit, place: str) -> str:
    return f"{place} {stretch(visit)}".rstrip() if place == visit.berth else place
