"""Explanations and what-ifs, as a terminal shows them."""

from collections.abc import Iterator

from planner.explain import Explanation
from planner.explain.compare import Comparison
from planner.port import Port


def _named(call: str, vessel: str | None) -> str:
    return f"{call} {vessel}" if vessel else call


def _money(value: float, sign: str = "") -> str:
    return f"{value:{sign},.2f}".removesuffix(".00")


def explanation_lines(port: Port, why: Explanation, *, in_full: bool) -> Iterator[str]:
    yield f"{_named(why.call, why.vessel)}: {why.summary}"
    yield from (f"  Conflict: {reason}" for reason in why.conflicts)
    for wait in why.waits:
        since, until = (f"{moment.astimezone(port.zone):%a %H:%M}" for moment in (wait.since, wait.until))
        yield f"  {since} to {until}, at {wait.place}: {wait.reason}"
    if not in_full:
        return
    yield from (f"  When it is due: {words}" for words in why.other_berths)
    for need in why.tide:
        if need.windows is not None:
            windows = ", ".join(
                f"{window.since.astimezone(port.zone):%a %H:%M}-{window.until.astimezone(port.zone):%H:%M}"
                for window in need.windows
            )
            yield f"  It needs {need.height_m:g} m of tide in {need.channel}: {windows or 'it is never that high'}"
    parts = [f"{name} {_money(value)}" for name, value in why.cost if value and name != "total"]
    yield f"  Cost {_money(why.cost.total)}" + (f": {', '.join(parts)}" if parts else "")


def comparison_lines(result: Comparison) -> Iterator[str]:
    plan, difference = result.plan, result.difference
    before, after = _money(result.baseline.total), _money(plan.cost.total)
    yield f"Cost {before} without, {after} with: {_money(difference.total, '+')}"
    yield from (f"  {name} {_money(value, '+')}" for name, value in difference if value and name != "total")
    if result.at_least is None or result.at_most is None:
        yield "That is an estimate: one of the two plans has no bound."
    elif result.at_most - result.at_least < 0.01:
        yield "That is exact: both plans are proved optimal."
    else:
        yield f"The true difference lies between {_money(result.at_least, '+')} and {_money(result.at_most, '+')}."
    vessels = {entry.call: entry.vessel for entry in plan.unserved}
    yield f"{len(result.changes)} call{'s' * (len(result.changes) != 1)} would change."
    for change in result.changes:
        visit = change.after or change.before
        yield f"  {_named(change.call, visit.vessel if visit else vessels.get(change.call))}: {change.summary}"
    yield from (f"Conflict ({', '.join(conflict.calls)}): {conflict.reason}" for conflict in plan.conflicts)
