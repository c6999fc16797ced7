"""A port's day: time passes, things happen that depend on the plan, and the solver plans again."""

import time
from contextlib import suppress
from datetime import datetime, timedelta
from random import Random

from pydantic import ValidationError

from benchmarks.cases import START, Log, after
from planner.facts import fold
from planner.fields import SEA
from planner.port import Port
from planner.stop import Stop
from tests.judge.random_ports import announce, close, forecast

EXACT = Stop(work=60)
CONTRACT_KINDS = (
    "tick", "eta", "new call", "cancel", "handling", "draught", "tide", "pilots",
    "close berth", "close channel", "close anchorage", "reopen",
)  # fmt: skip
KINDS = (*CONTRACT_KINDS, "reinstate", "pin", "unpin", "progress", "late progress", "other berth")
EDITS = "step", "basin", "length", "pilotage", "channels", "anchorages", "berths", "shift", "zone"


def solve(port, snapshot, previous=None, stop=EXACT, **options):
    from planner.planning import replan

    return replan(port, snapshot, previous, stop=stop, clock=time.monotonic, **options)


def minute_of(moment):
    return round((moment - START).total_seconds() / 60)


class Day:
    def __init__(self, case, seed, stop=EXACT, **options):
        self.port, self.log, self.random = case.port, Log(case.events), Random(seed)
        self.minute = minute_of(max(event.time for event in case.events))
        self.plans, self.memory, self._options = [], None, {"stop": stop, **options}
        self.replan()

    @property
    def plan(self):
        return self.plans[-1]

    @property
    def previous(self):
        return self.plans[-2] if len(self.plans) > 1 else None

    def replan(self):
        self.snapshot = fold(self.port, self.log, after(self.minute))
        last = self.plans[-1] if self.plans else None
        result = solve(self.port, self.snapshot, last, memory=self.memory, **self._options)
        self.plans.append(result.plan)
        self.memory = result.memory

    def advance(self, kind, minutes=None):
        self.minute += self.random.choice([1, 10, 30, 60, 95, 180]) if minutes is None else minutes
        getattr(self, "_" + kind.replace(" ", "_"))()
        self.replan()

    def _add(self, kind, **data):
        self.log.add(kind, self.minute, **data)

    def _call(self):
        listed = [visit.call for visit in self.plan.calls] or sorted(self.snapshot.calls)
        return self.random.choice(listed if self.random.random() < 0.8 else sorted(self.snapshot.calls))

    def _tick(self):
        pass

    def _eta(self):
        self._add("call.updated", call=self._call(), eta=after(self.minute + self.random.randrange(-60, 300)))

    def _new_call(self):
        announce(self.log, self.random, self.port, f"N{len(self.log)}", self.minute)

    def _cancel(self):
        self._add("call.cancelled", call=self._call())

    def _reinstate(self):
        cancelled = [name for name, call in self.snapshot.calls.items() if call.cancelled]
        self._add("call.reinstated", call=self.random.choice(cancelled or [self._call()]))

    def _handling(self):
        self._add("call.updated", call=self._call(), handling_minutes=self.random.randrange(30, 400))

    def _draught(self):
        self._add("call.updated", call=self._call(), draught_m=self.random.choice([9, 12, 12.5, 13.2]))

    def _tide(self):
        forecast(self.log, self.random, self.minute, self.random.choice([0.8, 1.2, 1.5, 2]))

    def _pilots(self):
        if duties := [duty for duty in self.plan.duties if duty.rest]:
            duty = self.random.choice(duties)
            shift = next(shift for shift in self.port.pilotage.shifts if shift.id == duty.shift)
            day = (duty.start + timedelta(minutes=1)).astimezone(self.port.zone).date()
            start = datetime.combine(day, shift.start, self.port.zone)
            self._add("pilots.available", shift=shift.id, start=start, pilots=self.random.choice([0, 1, 1, 2]))

    def _close(self, resources):
        if resources:
            close(self.log, self.random, self.minute, self.random.choice(resources).id)

    def _close_berth(self):
        self._close(self.port.berths)

    def _close_channel(self):
        self._close(self.port.channels)

    def _close_anchorage(self):
        self._close(self.port.anchorages)

    def _reopen(self):
        if self.snapshot.closures:
            self._add("resource.reopened", closure=self.random.choice(self.snapshot.closures).closure)

    def _pin(self):
        berth = {"berth": self.random.choice(self.port.berths).id}
        berthing = {"berthing": after(self.minute + self.random.randrange(60, 400))}
        self._add("call.pinned", call=self._call(), **self.random.choice([berth, berth, berthing, berth | berthing]))

    def _unpin(self):
        pinned = [name for name, call in self.snapshot.calls.items() if call.pin]
        self._add("call.unpinned", call=self.random.choice(pinned or [self._call()]))

    def _stages(self):
        """What the plan says has happened by now: call, stage, minute and place."""
        for visit in self.plan.calls:
            for movement in visit.movements:
                begins = {SEA: "entered", visit.berth: "unberthed"}.get(movement.origin)
                ends = {SEA: "left", visit.berth: "berthed"}.get(movement.target, "anchored")
                for stage, moment, place in (
                    (begins, movement.start, movement.origin),
                    (ends, movement.end, movement.target),
                ):
                    if stage and minute_of(moment) <= self.minute:
                        yield visit.call, stage, minute_of(moment), None if place == SEA else place

    def _report(self, delay=0, other_berth=False):
        if latest := list({stage[0]: stage for stage in self._stages()}.values()):
            call, stage, minute, place = self.random.choice(latest)
            if other_berth and stage == "berthed":
                place = self.random.choice(self.port.berths).id
            self._add("call.progress", call=call, stage=stage, at=after(min(minute + delay, self.minute)), place=place)

    def _progress(self):
        self._report()

    def _late_progress(self):
        self._report(self.random.randrange(-40, 150))

    def _other_berth(self):
        self._report(self.random.randrange(20), other_berth=True)

    def edit_port(self, edit=None):
        """The port file is edited between two runs of the daemon."""
        port, random = self.port.model_dump(exclude_none=True), self.random
        places = [*port["berths"], *port["anchorages"]]
        match edit := edit or random.choice(EDITS):
            case "step":
                port["step_minutes"] = random.choice([10, 15, 20])
            case "basin":
                random.choice(places)["basin_minutes"] = random.choice([10, 90])
            case "length":
                random.choice(places)["length_m"] = 200
            case "pilotage":
                port.pop("pilotage", None)
            case "zone":
                port["timezone"] = "Europe/Berlin"
            case "shift" if port.get("pilotage", {}).get("shifts"):
                shift = random.choice(port["pilotage"]["shifts"])
                shift |= random.choice([{"id": f"new{len(self.plans)}"}, {"start": "03:00"}, {"rest_minutes": 120}])
            case "channels" | "anchorages" | "berths" if len(port[edit]) > (edit == "berths"):
                gone = random.choice(port[edit])
                port[edit] = [kept for kept in port[edit] if kept is not gone]
                for anchorage in port["anchorages"]:
                    if isinstance(anchorage["berth_minutes"], dict):
                        anchorage["berth_minutes"].pop(gone["id"], None)
        with suppress(ValidationError):
            self.port = Port.model_validate(port)

    def _stray_progress(self):
        """A report that may contradict the plan and other reports, or name a call that nobody announced."""
        self._add(
            "call.progress",
            call=self.random.choice([self._call()] * 4 + ["stranger"]),
            stage=self.random.choice(["entered", "anchored", "berthed", "unberthed", "left"]),
            at=after(self.minute + self.random.randrange(-300, 60)),
            place=self.random.choice([None, *(place.id for place in self.port.berths + self.port.anchorages)]),
        )
