"""A day in a port with optional parts, and the events that only such a port has."""

from benchmarks.cases import after
from tests.judge.day import EXACT, Day, minute_of
from tests.judge.random_parts import announce, break_cranes, distance_report, part_case

COMMON_KINDS = "tick", "eta", "new call", "cancel", "close berth", "reopen", "progress", "late progress", "pin"
PART_KINDS = {
    "quays": ("pin mark", "report mark", "length"),
    "cranes": ("breakdown", "moves", "crane limits"),
    "advice": ("distance", "fuel price"),
    "pilots": ("suspend", "absence", "pilots"),
}


def kinds_of(parts):
    return COMMON_KINDS + tuple(kind for part in parts for kind in PART_KINDS[part])


class PartDay(Day):
    def __init__(self, seed, parts, stop=EXACT, tiny=True, **options):
        self.parts = parts
        super().__init__(part_case(seed, parts, tiny), seed, stop, **options)

    def _new_call(self):
        announce(self.log, self.random, self.port, f"N{len(self.log)}", self.minute, self.parts)

    def _update(self, **fields):
        self._add("call.updated", call=self._call(), **fields)

    def _pin_mark(self):
        self._add("call.pinned", call=self._call(), berth=self.port.berths[0].id, from_m=self.random.randrange(600))

    def _report_mark(self):
        if berthed := [stage for stage in self._stages() if stage[1] == "berthed"]:
            call, stage, minute, place = self.random.choice(berthed)
            from_m = self.random.randrange(600)
            self._add("call.progress", call=call, stage=stage, at=after(minute), place=place, from_m=from_m)

    def _length(self):
        self._update(length_m=self.random.choice([90, 180, 280]))

    def _breakdown(self):
        since = self.minute + self.random.choice([-20, 0, 0, 40, 100])
        break_cranes(self.log, self.random, self.minute, self.random.choice(self.port.terminals), since)

    def _moves(self):
        self._update(moves=self.random.randrange(30, 300))

    def _crane_limits(self):
        self._update(min_cranes=self.random.choice([1, 2]), max_cranes=self.random.choice([1, 2, 4]))

    def _distance(self):
        self._update(**distance_report(self.random, self.minute))

    def _fuel_price(self):
        self._update(fuel_cost_per_t=self.random.choice([0, 10, 80]))

    def _withdraw(self, uses, resources):
        """Take away something that the plan counts on, if there is any."""
        ahead = [(name, minute_of(end)) for name, end in uses if name and minute_of(end) > self.minute]
        if ahead:
            name, end = self.random.choice(ahead)
            since = max(end - self.random.randrange(10, 200), self.minute - 10)
            self.log.close(self.minute, f"shut-{len(self.log)}", name, since, end + self.random.randrange(120))
        else:
            self._close(resources)

    def _suspend(self):
        rides = [(ride.by, ride.end) for duty in self.plan.duties for ride in duty.transfers]
        self._withdraw(rides, self.port.pilotage.transfers)

    def _absence(self):
        self._withdraw([(duty.pilot, duty.end) for duty in self.plan.duties], self.port.pilotage.pilots)
