"""A port's recent revisions and rejections, read from the bus no more often than they can change."""

import contextlib
import math
import threading
import time

from connectors.bus import Bus, Rejection
from connectors.errors import RunError
from planner.plan import Plan

KEPT_REVISIONS = 50
KEPT_REJECTIONS = 100
_FRESH_SECONDS = 1


class History:
    """While the bus is away it answers with what it last knew."""

    def __init__(self, bus: Bus, port_id: str) -> None:
        self._bus, self._port_id = bus, port_id
        self._lock = threading.Lock()
        self._plans: dict[int, Plan] = {}
        self._sought = 0  # the bus has been asked for the revisions up to this one
        self._rejections: list[Rejection] = []
        self._plan_read_at = self._rejections_read_at = -math.inf

    def note(self, plan: Plan | None) -> None:
        """Something was committed: this plan perhaps, or a rejection."""
        self._rejections_read_at = -math.inf
        if plan is not None:
            self._keep([plan])

    def latest(self) -> Plan | None:
        """For a daemon that does not plan the port itself."""
        if time.monotonic() > self._plan_read_at + _FRESH_SECONDS:
            try:
                self._keep(self._bus.plans(self._port_id, 1))
            except RunError:
                if not self._plans:  # "there is no plan" might be untrue
                    raise
            self._plan_read_at = time.monotonic()
        plans = self._plans
        return plans[max(plans)] if plans else None

    def revisions(self, latest: Plan | None) -> list[Plan]:
        if latest is None:
            return []
        self._keep([latest])
        wanted = range(max(latest.revision - KEPT_REVISIONS, self._sought) + 1, latest.revision)
        if missing := [number for number in wanted if number not in self._plans]:
            with contextlib.suppress(RunError):
                self._keep(self._bus.plans(self._port_id, latest.revision - missing[0] + 1))
                self._sought = latest.revision
        return list(self._plans.values())

    def rejections(self) -> list[Rejection]:
        if time.monotonic() > self._rejections_read_at + _FRESH_SECONDS:
            self._rejections_read_at = time.monotonic()
            with contextlib.suppress(RunError):
                self._rejections = self._bus.rejections(self._port_id, KEPT_REJECTIONS)
        return self._rejections

    def _keep(self, plans: list[Plan]) -> None:
        with self._lock:
            known = self._plans | {plan.revision: plan for plan in plans}
            self._plans = {number: known[number] for number in sorted(known)[-KEPT_REVISIONS:]}
