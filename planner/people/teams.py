"""Named pilots who can stand in for each other. The solver plans for teams, and names follow from that."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from planner.pilots.crews import Watch, barred_licences, licences
from planner.window.grid import NEVER
from planner.window.window import Window


@dataclass(frozen=True)
class Team:
    """Its pilots differ only in when they are next rested. Steps count from the window's now.

    So duties that never need more of them at once than are rested can always be shared out: it is an interval graph.
    """

    licence: int  # a job's class has this bit set in `barred` if the licence does not cover it
    shifts: frozenset[str]
    absences: tuple[tuple[int, int], ...]
    too_soon: frozenset[Watch]  # the running watches that began before they were rested
    rested_at: Mapping[str, int]  # by pilot


def teams_of(window: Window, rested_at: Mapping[str, int], watches: Sequence[Watch]) -> list[Team]:
    """Those with the narrowest licence first, so that ties keep the others free."""
    pilotage, now = window.port.pilotage, window.now
    assert pilotage is not None
    # Licences that cover the same vessels of this window are alike, and the narrowest stands for them.
    barred = sorted({barred_licences(window.port, voyage.call) for voyage in window.voyages})
    narrowest: dict[tuple[int, ...], int] = {}
    bits = {
        licence: narrowest.setdefault(tuple(each >> number & 1 for each in barred), 1 << number)
        for number, licence in enumerate(licences(window.port))
    }
    members: dict[
        tuple[int, frozenset[str], tuple[tuple[int, int], ...], frozenset[Watch]],
        dict[str, int],
    ] = defaultdict(dict)
    for pilot in pilotage.pilots:
        shifts = frozenset(pilotage.shift_ids if pilot.shifts is None else pilot.shifts)
        absences = tuple(sorted((first - now, until - now) for first, until in window.closures.get(pilot.id, ())))
        rested = rested_at.get(pilot.id, -NEVER)
        too_soon = frozenset(each for each in watches if each.start < min(0, rested) and each.shift in shifts)
        members[bits[pilot.licence], shifts, absences, too_soon][pilot.id] = rested
    return sorted((Team(*key, pilots) for key, pilots in members.items()), key=lambda team: team.licence)
