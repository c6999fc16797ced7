"""Continuous quays: the stretch that each vessel takes."""

import math
from collections.abc import Iterator

from planner.plan import Visit
from planner.port import Berth
from planner.snapshot import Call
from planner.validator.trial import Trial
from planner.validator.voyages import Voyage

MARK_TOLERANCE_M = 0.01
_SLACK = 1e-9


class Quay:
    """A quay as one call sees it. Segments are numbered from 0, and the call takes `needed` of them."""

    def __init__(self, berth: Berth, call: Call) -> None:
        self.length_m, self.segment_m = berth.length_m or 0, berth.segment_m or 1
        self.segments = math.floor(self.length_m / self.segment_m + _SLACK)
        wanted = math.ceil((call.length_m + berth.clearance_m) / self.segment_m - _SLACK)
        self.needed = min(max(wanted, 1), self.segments) if call.length_m else self.segments

    def first_segment(self, from_m: float) -> int:
        return max(min(math.floor(from_m / self.segment_m + _SLACK), self.segments - self.needed), 0)

    def stretch_m(self, first: int) -> tuple[float, float]:
        end = first + self.needed
        return first * self.segment_m, self.length_m if end == self.segments else end * self.segment_m


def quay_of(trial: Trial, call: Call, berth: str | None) -> Quay | None:
    place = trial.berths.get(berth or "")
    return Quay(place, call) if place and place.segment_m else None


def same_mark(first_m: float | None, second_m: float | None) -> bool:
    if first_m is None or second_m is None:
        return first_m == second_m
    return abs(first_m - second_m) <= MARK_TOLERANCE_M


def overlap(first: Visit, second: Visit) -> bool:
    """A visit with no marks has a fault of its own."""
    if first.from_m is None or first.to_m is None or second.from_m is None or second.to_m is None:
        return False
    return min(first.to_m, second.to_m) - max(first.from_m, second.from_m) > MARK_TOLERANCE_M


def given_marks_m(trial: Trial, call: Call, berth: str) -> list[float]:
    """Where a vessel at or bound for a quay may lie, the likeliest first. Reports that disagree leave a choice."""
    told = [(r.stage, r.from_m) for r in reversed(call.progress) if r.from_m is not None and r.place in (None, berth)]
    marks_m = [from_m for _, from_m in told]
    before = trial.published.get(call.id)
    alongside = any(stage == "berthed" for stage, _ in told)
    if not alongside and before and before.berth == berth and before.from_m is not None:
        marks_m.append(before.from_m)
    elif not alongside:
        return []
    return marks_m


def faults(trial: Trial) -> Iterator[str]:
    for voyage, call in trial.known():
        visit, berthing, unberthing = voyage.visit, voyage.berthing, voyage.unberthing
        if berthing is None or (unberthing and unberthing.done):
            continue
        if quay := quay_of(trial, call, visit.berth):
            yield from _stretch(trial, voyage, call, quay)
        elif not berthing.done and (visit.from_m is not None or visit.to_m is not None):
            yield f"{call.id} has metre marks, but {visit.berth} is no continuous quay"


def _stretch(trial: Trial, voyage: Voyage, call: Call, quay: Quay) -> Iterator[str]:
    berth, from_m, to_m = voyage.visit.berth or "", voyage.visit.from_m, voyage.visit.to_m
    if from_m is None or to_m is None:
        yield f"{call.id} lies at quay {berth}, but lacks from_m or to_m"
        return
    first = quay.first_segment(from_m + MARK_TOLERANCE_M)
    begin_m, end_m = quay.stretch_m(first)
    if not (same_mark(from_m, begin_m) and same_mark(to_m, end_m)):
        yield (
            f"{call.id} takes {from_m:g} to {to_m:g} m of {berth}, but needs {quay.needed} whole segments "
            f"of {quay.segment_m:g} m, such as {begin_m:g} to {end_m:g} m"
        )
    pin = call.pin
    if voyage.berthing and voyage.berthing.done:
        firsts = [quay.first_segment(mark_m) for mark_m in given_marks_m(trial, call, berth)]
        if firsts and first not in firsts:
            given_m = quay.stretch_m(firsts[0])[0]
            yield f"{call.id} is at or bound for {berth} at {given_m:g} m, but the plan shifts it to {from_m:g} m"
    elif pin and pin.berth == berth and pin.from_m is not None:
        pinned_m = quay.stretch_m(quay.first_segment(pin.from_m))[0]
        if pinned_m != begin_m and call.id not in trial.in_conflict:
            yield f"{call.id} is pinned to {berth} at {pinned_m:g} m but lies at {from_m:g} m, and no conflict says so"
