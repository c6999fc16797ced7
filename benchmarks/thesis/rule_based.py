"""The vessel traffic service's practice, as section 3.3.2 gives it: outgoing vessels first, each in turn."""

from bisect import bisect_left

from benchmarks.thesis.instances import Instance, Passage


def rule_based(instance: Instance) -> list[Passage | None]:
    passages: list[Passage | None] = [None] * len(instance.vessels)
    taken: list[set[int]] = [set() for _ in instance.anchorages]
    _outgoing(instance, passages, taken)
    _incoming(instance, passages, taken)
    return passages


def _claim(taken: set[int], arrival: int, leaving: int) -> bool:
    free = taken.isdisjoint(range(arrival, leaving + 1))
    if free:
        taken.update(range(arrival, leaving + 1))
    return free


def _outgoing(instance: Instance, passages: list[Passage | None], taken: list[set[int]]) -> None:
    slots: set[int] = set()
    queue = sorted((v.ready, -v.rate, number) for number, v in enumerate(instance.vessels) if not v.incoming)
    for unberthing, _, number in queue:
        vessel = instance.vessels[number]
        entries = [step for step in instance.entries(vessel) if step not in slots]
        if unberthing + vessel.basin in entries:
            passages[number] = Passage(unberthing + vessel.basin, None, unberthing)
        for k, basin in enumerate(instance.anchorages):
            arrival = unberthing + vessel.to_anchorages[k]
            first = bisect_left(entries, arrival + basin)
            if not passages[number] and first < len(entries) and _claim(taken[k], arrival, entries[first] - basin):
                passages[number] = Passage(entries[first], k, unberthing)
        if passage := passages[number]:
            slots.add(passage.entry)


def _incoming(instance: Instance, passages: list[Passage | None], taken: list[set[int]]) -> None:
    vessels = instance.vessels
    waiting = {number: set(instance.entries(vessel)) for number, vessel in enumerate(vessels) if vessel.incoming}
    for step in range(instance.horizon + 1):
        able = [number for number, entries in waiting.items() if step in entries]
        first_due = min((vessels[number].due for number in waiting), default=None)
        for number in sorted((n for n in able if vessels[n].due == first_due), key=lambda n: -vessels[n].rate):
            if passage := _bring_in(instance, number, step, taken):
                passages[number] = passage
                del waiting[number]
                break


def _bring_in(instance: Instance, number: int, entry: int, taken: list[set[int]]) -> Passage | None:
    vessel, inside = instance.vessels[number], entry + instance.transit
    if vessel.due <= inside + vessel.basin <= vessel.latest:
        return Passage(entry, None, inside + vessel.basin)
    for k, basin in enumerate(instance.anchorages):
        berthing = max(inside + basin + vessel.to_anchorages[k], vessel.due)
        if berthing <= vessel.latest and _claim(taken[k], inside + basin, berthing - vessel.to_anchorages[k]):
            return Passage(entry, k, berthing)
    return None
