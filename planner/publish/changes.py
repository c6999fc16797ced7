"""How one revision differs from the one before."""

import re
from collections.abc import Iterator
from datetime import datetime
from zoneinfo import ZoneInfo

from planner.fields import SEA
from planner.plan import Change, Plan, Visit


def changes_between(before: Plan | None, after: Plan, zone: ZoneInfo) -> Iterator[Change]:
    if before is None:
        return
    was, now = ({visit.call: visit for visit in plan.calls} for plan in (before, after))
    was_unserved = {item.call for item in before.unserved}
    unserved = {item.call: item.reason for item in after.unserved}
    sailed = {visit.call: visit for visit in after.sailed}
    for call in sorted(was.keys() | now.keys() | was_unserved | unserved.keys()):
        old, new = was.get(call), now.get(call)
        if new and old:
            if differences := list(_differences(old, new, zone)):
                yield Change(call=call, kind="moved", summary="; ".join(differences), before=old, after=new)
        elif new:
            summary = ", ".join(f"{name} {value}" for name, value in _outline(new, zone).items())
            yield Change(call=call, kind="served" if call in was_unserved else "added", summary=summary, after=new)
        elif call in unserved:
            if call not in was_unserved:
                yield Change(call=call, kind="unserved", summary=unserved[call], before=old)
        elif call in sailed:
            yield Change(call=call, kind="sailed", summary="has left the port", before=old)
        else:
            yield Change(call=call, kind="removed", summary="cancelled, lapsed or beyond the horizon", before=old)


def differs(before: Plan | None, after: Plan) -> bool:
    """Whether a revision says anything new. The passing of time, and the solver's figures, do not count."""
    return before is None or _substance(before) != _substance(after) or _recovered(before, after)


def _recovered(before: Plan, after: Plan) -> bool:
    return before.solve.status == "fallback" and after.solve.status != "fallback"


def _substance(plan: Plan) -> tuple[object, ...]:
    worked = {movement.duty for visit in plan.calls for movement in visit.movements}
    return (
        {visit.call: (visit.model_copy(update={"advice": None}), _speed(visit)) for visit in plan.calls},
        {item.call: (item.vessel, re.sub(r"[-\d.]", "", item.reason)) for item in plan.unserved},
        {duty for duty in plan.duties if duty.id in worked},
        (plan.cost.waiting, plan.cost.lateness, plan.cost.handling, plan.cost.unserved),
        {conflict.calls for conflict in plan.conflicts},
        {(notice.kind, notice.calls) for notice in plan.warnings if notice.kind != "thawed"},
    )


def _speed(visit: Visit) -> str | None:
    return f"{visit.advice.speed_kn:.1f} kn" if visit.advice else None


def _outline(visit: Visit, zone: ZoneInfo) -> dict[str, str]:
    def clock(moment: datetime) -> str:
        moment = moment.astimezone(zone)
        return f"{moment.day} {moment:%b %H:%M}"

    outline, way = {"berth": visit.berth or "none"}, "inward"
    if visit.from_m is not None:
        outline["metres"] = f"{visit.from_m:g} to {visit.to_m:g}"
    if speed := _speed(visit):
        outline["speed"] = speed
    for movement in visit.movements:
        if movement.origin == SEA:
            outline["enters"] = clock(movement.start)
        elif movement.origin == visit.berth:
            outline["unberths"], way = clock(movement.start), "outward"
        if movement.target == visit.berth:
            outline["berths"] = clock(movement.end)
        elif movement.target == SEA:
            outline["at sea"] = clock(movement.end)
        else:
            outline[f"{way} anchorage"] = movement.target
    if visit.cranes:
        outline["cranes"] = " then ".join(f"{span.count} until {clock(span.end)}" for span in visit.cranes)
    return outline


def _differences(old: Visit, new: Visit, zone: ZoneInfo) -> Iterator[str]:
    was, now = _outline(old, zone), _outline(new, zone)
    for outline, visit in (was, old), (now, new):
        outline["channels"] = "/".join(movement.channel for movement in visit.movements if movement.channel)
        outline["duties"] = "/".join(movement.duty for movement in visit.movements if movement.duty)
    for name in was | now:
        if was.get(name) != now.get(name):
            yield f"{name} {was.get(name) or 'none'} → {now.get(name) or 'none'}"
