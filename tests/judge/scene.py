"""A small port and a plan that keeps every rule, with ways to bend either. Times are minutes from midnight."""

from benchmarks.cases import Log, after
from planner.facts import fold
from planner.plan import Plan
from planner.port import Port
from planner.validator import faults


def move(origin, target, start, end, duty, channel=None):
    return {"from": origin, "to": target, "start": start, "end": end, "duty": duty, "channel": channel}


class Scene:
    """Ada goes straight to B1 and back. Bo, who is deep, waits at anchor on the way in."""

    def __init__(self):
        rest = {"rest_minutes": 30, "rest_earliest_minutes": 195, "rest_latest_minutes": 305}
        self.port = {
            "id": "XXVAL",
            "planning": {"horizon_hours": 12},
            "call_defaults": {"wait_cost_per_hour": 6, "late_cost_per_hour": 12, "max_wait_hours": 4},
            "berths": [
                {"id": "B1", "basin_minutes": 10, "cost_per_hour": 30, "length_m": 300, "depth_m": 12},
                {"id": "B2", "basin_minutes": 15, "cost_per_hour": 60},
            ],
            "channels": [
                {"id": "main", "transit_minutes": 35, "headway_minutes": 20, "depth_m": 12, "under_keel_m": 1},
                {"id": "side", "transit_minutes": 40},
            ],
            "anchorages": [{"id": "A1", "basin_minutes": 10, "berth_minutes": {"B1": 20, "B2": 20}}],
            "pilotage": {
                "same_side_minutes": 10,
                "cross_minutes": 30,
                "shifts": [{"id": "day", "start": "00:00", "minutes": 600, "cost": 50, "pilots": 2, **rest}],
            },
        }
        self.log, self.at, self.revision, self.previous = Log(), 0, 1, None
        self.log.forecast(0, {0: 2, 2000: 2})
        self.update("Ada", eta=55, handling_minutes=115, length_m=200, beam_m=40, draught_m=10)
        self.update("Bo", eta=60, handling_minutes=180, length_m=350, beam_m=50, draught_m=13)
        self.ada = [move("sea", "B1", 60, 110, "D1", "main"), move("B1", "sea", 240, 290, "D1", "main")]
        self.bo = [
            move("sea", "A1", 80, 130, "D2", "main"),
            move("A1", "B2", 150, 170, "D2"),
            move("B2", "sea", 350, 410, "D2", "main"),
        ]
        self.visits = {"Ada": self.ada, "Bo": self.bo}
        self.duties = {"D1": {"rest": 200}, "D2": {"rest": 200}}
        # Bo may use B2 alone, so P is 60: it berths and sails 50 minutes late. Ada sails 10 minutes late.
        self.cost = {"waiting": 5, "lateness": 12, "handling": 240, "pilots": 100, "unserved": 0, "changes": 0}
        self.extras = {"solve": {"status": "feasible"}, "warnings": []}

    def update(self, call, **fields):
        is_time = ("eta", "etd", "latest", "planned")
        data = {key: after(value) if key.startswith(is_time) else value for key, value in fields.items()}
        self.log.add("call.updated", self.at, call=call, **data)

    def report(self, call, stage, minute, place=None):
        self.log.add("call.progress", self.at, call=call, stage=stage, at=after(minute), place=place)

    def close(self, resource, since, until):
        self.log.close(self.at, f"shut-{resource}", resource, since, until)

    def shift(self, movement, minutes):
        movement.update(start=movement["start"] + minutes, end=movement["end"] + minutes)

    def later(self, minute):
        """Publish the plan as it stands, and go on to the next revision."""
        self.previous, self.at, self.revision = self.plan(), minute, self.revision + 1

    def visit(self, name, movements):
        berth = next((m["to"] for m in movements if m["to"].startswith("B")), None)
        timed = [m | {"start": after(m["start"]), "end": after(m["end"])} for m in movements]
        return {"call": name, "berth": berth, "movements": timed}

    def plan(self):
        duties = [
            {"id": name, "shift": d.get("shift", "day"), "start": after(d.get("start", 0)), "rest": after(d["rest"])}
            for name, d in self.duties.items()
        ]
        return Plan.model_validate(
            {
                "port": "XXVAL",
                "revision": self.revision,
                "at": after(self.at),
                "calls": [self.visit(name, movements) for name, movements in self.visits.items()],
                "duties": duties,
                "cost": {"total": sum(self.cost.values())} | self.cost,
            }
            | self.extras
        )

    def faults(self):
        port = Port.model_validate(self.port)
        return faults(port, fold(port, self.log, after(self.at)), self.plan(), self.previous)

    def broken(self):
        """The faults that are not about money."""
        return [fault for fault in self.faults() if not fault.startswith("cost.")]
