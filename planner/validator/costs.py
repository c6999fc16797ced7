"""The cost, worked out afresh part by part, and what the plan claims of its bound."""

from collections.abc import Iterator

from planner.snapshot import Call
from planner.validator.advice import FUEL_TOLERANCE_T
from planner.validator.places import overfills
from planner.validator.quays import same_mark
from planner.validator.terms import handling_cost
from planner.validator.trial import Trial
from planner.validator.voyages import Voyage, parts_left
from planner.validator.workloads import runs_of, workload_of

PARTS = "waiting", "lateness", "handling", "pilots", "unserved", "changes", "fuel"


class Bill:
    """A part is `open` if it has a share that the rules leave without a price; its amount is then a lower limit."""

    def __init__(self) -> None:
        self.amounts = dict.fromkeys(PARTS, 0.0)
        self.open: set[str] = set()
        self.fuel_slack = 0.0  # what the rounding of each `fuel_t` is worth


def bill_of(trial: Trial) -> Bill:
    bill = Bill()
    for voyage, call in trial.known():
        _charge_stay(trial, bill, voyage, call)
        _charge_changes(trial, bill, voyage)
        if voyage.visit.advice:
            bill.amounts["fuel"] += call.fuel_cost_per_t * voyage.visit.advice.fuel_t
            bill.fuel_slack += call.fuel_cost_per_t * FUEL_TOLERANCE_T
    calls = trial.snapshot.calls
    bill.amounts["unserved"] = sum(calls[u.call].unserved_cost for u in trial.plan.unserved if u.call in calls)
    _charge_duties(trial, bill)
    if not trial.knows_history:
        bill.open.add("changes")
    return bill


def _charge_duties(trial: Trial, bill: Bill) -> None:
    pilotage = trial.port.pilotage
    shifts = {shift.id: shift.cost for shift in pilotage.shifts} if pilotage else {}
    shifts |= {call_out.id: call_out.cost for call_out in pilotage.call_outs} if pilotage else {}
    fares = {transfer.id: transfer.cost for transfer in pilotage.transfers} if pilotage else {}
    prices = [shifts.get(duty.shift) for duty in trial.plan.duties]
    prices += [fares.get(ride.by) for duty in trial.plan.duties for ride in duty.transfers]
    bill.amounts["pilots"] = sum(price or 0 for price in prices)
    if None in prices:
        bill.open.add("pilots")


def _charge_stay(trial: Trial, bill: Bill, voyage: Voyage, call: Call) -> None:
    terms, berthing, unberthing, sailing = trial.terms(call), voyage.berthing, voyage.unberthing, voyage.sailing
    berth = voyage.visit.berth or ""
    # A vessel may be reported with no eta, or at a berth that it may not use; or it may be held with no way out.
    if berth not in terms.handling or terms.due_at_berth is None or terms.due_at_sea is None or not sailing:
        bill.open.update(("waiting", "lateness", "handling"))
        return

    def charge(part: str, rate_per_hour: float, steps: int) -> None:
        bill.amounts[part] += rate_per_hour * max(steps, 0) * trial.grid.hours

    if berthing:
        charge("waiting", call.wait_cost_per_hour, berthing.end - terms.due_at_berth)
    if unberthing and terms.planned_unberthing is not None:
        charge("lateness", call.unberth_delay_cost_per_hour, unberthing.start - terms.planned_unberthing)
    charge("lateness", call.late_cost_per_hour, sailing.end - terms.due_at_sea)
    steps = terms.handling[berth]
    if berthing and workload_of(call, berth, trial.port, trial.grid):
        ends = [run.end for run in runs_of(voyage.visit, trial.grid) if run.cranes]
        steps = max([berthing.end, *ends]) - berthing.end
    bill.amounts["handling"] += handling_cost(call, trial.berths[berth], steps, trial.grid)


def _charge_changes(trial: Trial, bill: Bill, voyage: Voyage) -> None:
    before = trial.published.get(voyage.name)
    if before is None or trial.previous is None:
        return
    if before.berth is None or any(visit is before for visit in trial.previous.sailed):
        bill.open.add("changes")
        return
    planning = trial.port.planning
    visit = voyage.visit
    if voyage.berthing and not voyage.berthing.done:
        if visit.berth == before.berth and (visit.from_m is None) != (before.from_m is None):
            bill.open.add("changes")  # An edit of the port file has made a quay of the berth, or a berth of the quay.
        elif visit.berth != before.berth or not same_mark(visit.from_m, before.from_m):
            bill.amounts["changes"] += planning.berth_change_cost
    starts = dict(zip(parts_left(before), (movement.start for movement in before.movements), strict=True))
    moved = sum(not leg.done and starts.get(leg.leaves) != leg.movement.start for leg in voyage.legs)
    bill.amounts["changes"] += planning.time_change_cost * moved
    if not all(trial.grid.holds(start) for start in starts.values()):
        bill.amounts["changes"] -= planning.time_change_cost * moved
        bill.open.add("changes")


def _tolerance(amount: float) -> float:
    """Room for amounts rounded to the cent."""
    return 0.01 + 1e-9 * abs(amount)


def faults(trial: Trial) -> Iterator[str]:
    bill, cost = bill_of(trial), trial.plan.cost
    total, uncertain = 0.0, False
    for part, amount in bill.amounts.items():
        if part not in cost.model_fields_set:
            total, uncertain = total + amount, uncertain or part in bill.open
            continue
        stated: float = getattr(cost, part)
        rounded = part == "fuel" and abs(stated - amount) <= bill.fuel_slack + _tolerance(amount)
        wrong = _differs(stated, amount, part in bill.open) and not rounded
        if wrong:
            yield f"cost.{part} is {stated:.2f}, but comes to {'at least ' * (part in bill.open)}{amount:.2f}"
        total += amount if wrong else stated
    if _differs(cost.total, total, uncertain):
        yield f"cost.total is {cost.total:.2f}, but comes to {'at least ' * uncertain}{total:.2f}"
    yield from _bound(trial)


def _differs(stated: float, amount: float, may_be_more: bool) -> bool:
    return stated < amount - _tolerance(amount) or (stated > amount + _tolerance(amount) and not may_be_more)


def _bound(trial: Trial) -> Iterator[str]:
    total, solve = trial.plan.cost.total, trial.plan.solve
    bound = solve.lower_bound
    if bound is not None and bound > total + _tolerance(total):
        yield f"the lower bound, {bound:.2f}, is above the plan's own cost, {total:.2f}"
    if solve.status == "optimal" and (bound is None or bound < total - _tolerance(total) - 1e-6 * total):
        shown = "no lower bound" if bound is None else f"a lower bound of {bound:.2f}"
        yield f"the status is optimal, but the cost is {total:.2f} with {shown}"
    held = any(voyage.in_port and not voyage.sailing for voyage in trial.voyages)
    if bound is not None and trial.plan.conflicts and (held or any(overfills(trial))):
        yield "the plan has a lower bound, though a vessel is held or a place is overfilled"
