"""One explanation for each listed call."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import timedelta
from itertools import chain

from planner.explain import obstacles, waits
from planner.explain.crew import roster_for
from planner.explain.pilots import Roster
from planner.explain.records import CallCost, Cause, Explanation, TideNeed, Wait
from planner.explain.scene import Scene, Terms
from planner.explain.spans import claim
from planner.explain.water import tide_need
from planner.explain.words import duration, listed
from planner.fields import SEA
from planner.plan import Plan, Unserved, Visit
from planner.port import Port
from planner.snapshot import Call, Snapshot

_TIDE_MARGIN_MINUTES = 12 * 60
_MAX_OTHER_BERTHS = 6
_WAITS_FOR: dict[Cause, str] = {
    "pin": "for its pinned time",
    "terminal": "for the terminal's time",
    "berth": "for its berth",
    "closure": "for a closure to end",
    "tide": "for the tide",
    "channel": "for traffic in the channel",
    "anchorage": "for room at anchor",
    "pilot": "for a pilot",
    "pilot-cost": "to save calling out a pilot",
    "past": "that has already gone by",
    "freeze": "to keep its published time",
    "choice": "by the plan's choice",
    "quay": "for room on the quay",
    "cranes": "for cranes",
    "distance": "while it is still on its way",
    "fuel": "by slowing down to save fuel",
    "transfer": "for a suspended pilot transfer",
}


def explain(port: Port, snapshot: Snapshot, plan: Plan, only: str | None = None) -> list[Explanation]:
    """Served calls first, in the plan's order. Facts newer than the plan may lack a call: it then gets no reasons."""
    scene = Scene(port, snapshot, plan)
    roster = roster_for(scene)
    entries: list[Visit | Unserved] = [*plan.calls, *plan.unserved]
    return [_explain(scene, roster, entry) for entry in entries if only in (None, entry.call)]


def _explain(scene: Scene, roster: Roster, entry: Visit | Unserved) -> Explanation:
    call = scene.snapshot.calls.get(entry.call)
    terms = scene.terms(call) if call else None
    bare = Explanation(
        call=entry.call,
        vessel=entry.vessel or (call.vessel if call else None),
        served=isinstance(entry, Visit),
        summary=f"Unserved: {entry.reason}" if isinstance(entry, Unserved) else "Its details are no longer held.",
        main_cause=None,
        cost=CallCost(total=call.unserved_cost, unserved=call.unserved_cost)
        if call and isinstance(entry, Unserved)
        else CallCost(),
        conflicts=tuple(conflict.reason for conflict in scene.plan.conflicts if entry.call in conflict.calls),
    )
    if call is None or terms is None:
        return bare
    found = tuple((waits.of_served if bare.served else waits.of_unserved)(scene, roster, call, terms))
    causes = _minutes_by_cause(found)
    details: dict[str, object] = {
        "waits": found,
        "main_cause": causes[0][0] if causes else None,
        "berths": tuple(terms.handling),
        "tide": tuple(_tide_needs(scene, call, terms)),
    }
    if isinstance(entry, Visit):
        held = not entry.movements or entry.movements[-1].target != SEA
        kept_out = any(wait.cause in ("berth", "closure", "quay", "cranes") for wait in found)
        details |= _delays(scene, call, terms) | {
            "summary": "Held in port: the plan has no way out for it." if held else _summary(scene.port, causes),
            "other_berths": tuple(_other_berths(scene, call, terms, entry.berth)) if kept_out else (),
        }
    return bare.model_copy(update=details)


def _minutes_by_cause(found: Sequence[Wait]) -> list[tuple[Cause, int]]:
    minutes: Counter[Cause] = Counter()
    for wait in found:
        minutes[wait.cause] += (wait.until - wait.since) // timedelta(minutes=1)
    return minutes.most_common()


def _summary(port: Port, causes: Sequence[tuple[Cause, int]]) -> str:
    rides_cost = port.pilotage and port.pilotage.transfers
    words = {**_WAITS_FOR, "pilot-cost": "to save on pilots and their rides"} if rides_cost else _WAITS_FOR
    parts = [f"{duration(minutes)} {words[cause]}" for cause, minutes in causes]
    return f"Waits {listed(parts, len(parts))}." if parts else "Does not wait."


def _delays(scene: Scene, call: Call, terms: Terms) -> dict[str, object]:
    waiting = late = overstay = 0
    handling, hours = 0.0, scene.port.step_minutes / 60
    for leg in scene.legs[call.id]:
        if leg.target in scene.berths:
            waiting = max(leg.end - terms.due_at_berth, 0)
            unworked = scene.uses_cranes(call, leg.target) and not scene.visits[call.id].cranes
            steps = 0 if unworked else scene.planned_handling(call, leg.target, leg.end)
            handling = _handling_cost(scene, call, leg.target, steps)
        if leg.origin in scene.berths and call.planned_unberthing:
            overstay = max(leg.start - scene.up(call.planned_unberthing), 0)
        if leg.target == SEA:
            late = max(leg.end - terms.due_at_sea, 0)
    parts = {
        "waiting": waiting * hours * call.wait_cost_per_hour,
        "lateness": (late * call.late_cost_per_hour + overstay * call.unberth_delay_cost_per_hour) * hours,
        "handling": handling,
        "fuel": advice.fuel_t * call.fuel_cost_per_t if (advice := scene.visits[call.id].advice) else 0,
    }
    return {
        "waiting_minutes": waiting * scene.port.step_minutes,
        "late_minutes": late * scene.port.step_minutes,
        "cost": CallCost(total=round(sum(parts.values()), 6), **{name: round(part, 6) for name, part in parts.items()}),
    }


def _handling_cost(scene: Scene, call: Call, berth: str, steps: int) -> float:
    own = call.berths.get(berth) if call.berths else None
    if own and own.cost is not None:
        return own.cost
    return scene.berths[berth].cost_per_hour * steps * scene.port.step_minutes / 60


def _other_berths(scene: Scene, call: Call, terms: Terms, chosen: str | None) -> Iterator[str]:
    """For a vessel that waits for its berth: free berths first, as they are what a planner will ask about."""
    berthed = next((leg.end for leg in scene.legs[call.id] if leg.target == chosen), None)
    if chosen not in scene.berths or berthed is None or berthed <= terms.due_at_berth:
        return
    free, taken = [], []
    own_steps = scene.planned_handling(call, chosen, berthed)
    own_cost = _handling_cost(scene, call, chosen, own_steps)
    for berth, steps in terms.handling.items():
        if berth == chosen:
            continue
        due = max(terms.due_at_berth, terms.eta + scene.passage(berth))
        run = [(due, due + 1)]
        in_the_way = chain(obstacles.at_berth(scene, call, berth, 0), obstacles.at_cranes(scene, call, berth, 0, run))
        if blocks := claim(run, in_the_way)[0]:
            taken.append(blocks[0].why.reason)
        elif (dearer := _handling_cost(scene, call, berth, steps) - own_cost) > 0:
            free.append(f"{berth} is free, but handling there costs {round(dearer, 2):g} more")
        elif (slower := steps - own_steps) > 0:
            free.append(f"{berth} is free, but handling there takes {duration(slower * scene.port.step_minutes)} more")
        else:
            free.append(f"{berth} is free")
        if len(free) == _MAX_OTHER_BERTHS:
            break
    yield from (free + taken)[:_MAX_OTHER_BERTHS]


def _tide_needs(scene: Scene, call: Call, terms: Terms) -> Iterator[TideNeed]:
    legs, margin = scene.legs.get(call.id), scene.steps(_TIDE_MARGIN_MINUTES)
    first, last = (legs[0].start, legs[-1].end) if legs else (terms.eta, terms.latest_entry)
    since_s, until_s = (min(first, terms.eta) - margin) * scene.step_s, (max(last, terms.eta) + margin) * scene.step_s
    for channel in scene.port.channels:
        if (need_m := obstacles.tide_needed_m(call, channel)) is not None:
            yield tide_need(scene.port, scene.snapshot.tide, channel, need_m, since_s, until_s)
