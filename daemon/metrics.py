"""Prometheus metrics."""

import math
import time

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector, generate_latest

from planner.plan import Plan

_BUCKETS = (0.1, 0.25, 0.5, 1, 2, 5, 10, 30, 60, 120, 300)


class Metrics:
    def __init__(self) -> None:
        self._registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        self.ready = Gauge("roadstead_ready", "1 while the daemon can plan", registry=registry)

        def counter(name: str, meaning: str) -> Counter:
            return Counter(f"roadstead_{name}", meaning, ["port"], registry=registry)

        def gauge(name: str, meaning: str) -> Gauge:
            return Gauge(f"roadstead_{name}", meaning, ["port"], registry=registry)

        def histogram(name: str, meaning: str) -> Histogram:
            return Histogram(f"roadstead_{name}", meaning, ["port"], registry=registry, buckets=_BUCKETS)

        self.events = counter("events", "Events taken in, repeats aside")
        self.repeats = counter("repeats", "Events dropped as repeats")
        self.rejects = counter("rejects", "Input rejected")
        self.plans = counter("plans", "Revisions published")
        self.fallbacks = counter("fallbacks", "Solves that ended in a fallback plan")
        self.failures = counter("failures", "Solves that gave no valid plan, and checkpoints that failed")
        self.latency = histogram("event_to_plan_seconds", "From taking in the oldest event to committing its plan")
        self.solve = histogram("solve_seconds", "Time for each solve, its check included")
        self.owned = gauge("port_owned", "1 while this daemon plans the port")
        self.lag = gauge("lag_events", "Records that wait to be read")
        self.held = gauge("held_events", "Events that wait for their time")
        self.gap = gauge("plan_gap", "The plan's cost above its lower bound, as a fraction; NaN without a bound")
        self.plan_age = gauge("plan_age_seconds", "Age of the latest revision")
        self.solve_age = gauge("solve_age_seconds", "Time since the last solve, published or not; 0 with no calls")
        self.revision = gauge("plan_revision", "The latest revision")
        self.conflicts = gauge("plan_conflicts", "Conflicts in the latest revision")
        self.unserved = gauge("plan_unserved", "Unserved calls in the latest revision")
        self._of_plan = self.gap, self.plan_age, self.solve_age, self.revision, self.conflicts, self.unserved

    def add_port(self, port_id: str) -> None:
        """So that each series exists before its first event, which a rate needs."""
        counters = self.events, self.repeats, self.rejects, self.plans, self.fallbacks, self.failures
        for metric in *counters, self.latency, self.solve, self.owned, self.lag, self.held:
            metric.labels(port_id)

    def describe(self, port_id: str, plan: Plan | None, now_seconds: float, solved_at: float) -> None:
        """`plan` is None on a standby, whose figures would only be stale. `solved_at` is by the monotonic clock."""
        if plan is None:
            for gauge in self._of_plan:
                gauge.labels(port_id).set(math.nan)
            return
        bound, total = plan.solve.lower_bound, plan.cost.total
        self.gap.labels(port_id).set(math.nan if bound is None else max(0, total - bound) / max(total, 1e-9))
        self.plan_age.labels(port_id).set(max(0, now_seconds - plan.at.timestamp()))
        self.solve_age.labels(port_id).set(time.monotonic() - solved_at if plan.calls or plan.unserved else 0)
        self.revision.labels(port_id).set(plan.revision)
        self.conflicts.labels(port_id).set(len(plan.conflicts))
        self.unserved.labels(port_id).set(len(plan.unserved))

    def text(self) -> bytes:
        return generate_latest(self._registry)
