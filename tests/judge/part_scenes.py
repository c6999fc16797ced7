"""The validator's scene again, once for each optional part of a port. Each plan keeps every rule."""

from benchmarks.cases import after
from planner.plan import Plan
from tests.judge.scene import Scene, move


class PartScene(Scene):
    """`more` holds the further fields of each visit and duty. Times in them are minutes too."""

    def __init__(self):
        super().__init__()
        self.more = {"Ada": {}, "Bo": {}}

    def visit(self, name, movements):
        more = dict(self.more[name])
        more["cranes"] = [{"start": after(a), "end": after(b), "count": n} for a, b, n in more.get("cranes", ())]
        return super().visit(name, movements) | more

    def plan(self):
        duties, self.duties = self.duties, {}
        plan, self.duties = super().plan().model_dump(exclude_unset=True), duties
        plan["duties"] = [self._duty(name, duty) for name, duty in duties.items()]
        return Plan.model_validate(plan)

    def _duty(self, name, duty):
        duty = {"id": name, "shift": "day", "start": 0, "rest": None} | duty
        rides = [{"by": by, "to": to, "start": after(a), "end": after(b)} for by, to, a, b in duty.pop("rides", ())]
        times = {key: after(duty[key]) for key in ("start", "rest", "end") if duty.get(key) is not None}
        return duty | times | {"transfers": rides}

    def only(self):
        (fault,) = self.broken()
        return fault


def quay():
    """Both lie at B2, which has thirteen segments: Ada needs five, and Bo eight, of which the last is long."""
    scene = PartScene()
    scene.port["berths"][1] |= {"length_m": 670, "segment_m": 50, "clearance_m": 20, "basin_minutes": 10}
    scene.ada[0]["to"] = scene.ada[1]["from"] = "B2"
    scene.bo[2]["end"] = 400
    scene.more = {"Ada": {"from_m": 0, "to_m": 250}, "Bo": {"from_m": 250, "to_m": 670}}
    scene.cost |= {"waiting": 6, "lateness": 14, "handling": 300}
    return scene


def cranes():
    """A crane makes 5 moves a step. Ada needs 30 crane-steps, and Bo 36."""
    scene = PartScene()
    terminal = {"id": "T", "berths": ["B1", "B2"], "cranes": 4, "moves_per_crane_hour": 30, "period_minutes": 55}
    scene.port["terminals"] = [terminal]
    scene.update("Ada", moves=148, max_cranes=3, etd=230)
    scene.update("Bo", moves=180, min_cranes=2, etd=300)
    scene.more = {"Ada": {"cranes": [(110, 170, 3), (170, 230, 2)]}, "Bo": {"cranes": [(170, 350, 2)]}}
    return scene


def advice():
    """Ada is 10 nm out. Hurrying at 20 kn burns 2 t, and arriving at minute 60, at 10 kn, burns 0.5 t."""
    scene = PartScene()
    engine = {"min_speed_kn": 8, "max_speed_kn": 20, "fuel_t_per_day": 96, "fuel_cost_per_t": 100, "co2_t_per_t": 3}
    scene.update("Ada", eta=10, etd=230, distance_nm=10, **engine)
    figures = {"speed_kn": 10, "distance_nm": 10, "fuel_t": 0.5, "fuel_saved_t": 1.5, "co2_saved_t": 4.5}
    scene.more["Ada"]["advice"] = figures | {"arrival": after(60), "reported_at": after(0), "reported_nm": 10}
    scene.extras["savings"] = {"fuel_t": 1.5, "co2_t": 4.5}
    scene.cost |= {"waiting": 8, "fuel": 50}
    return scene


def pilots():
    """D1 is called out for Ada's way in, and D3 for the way out. D2 takes Bo."""
    scene = PartScene()
    del scene.port["pilotage"]["cross_minutes"]
    scene.port["pilotage"] |= {
        "min_rest_hours": 2,
        "call_outs": [{"id": "call", "max_minutes": 125, "cost": 20}],
        "transfers": [{"id": "boat", "minutes": 25, "cost": 3}, {"id": "helicopter", "minutes": 10, "cost": 11}],
        "pilots": [{"id": "P1", "max_length_m": 250}, {"id": "P2"}, {"id": "P3", "shifts": ["call"]}],
    }
    scene.ada[1] = move("B1", "sea", 240, 290, "D3", "main")
    scene.duties = {
        "D1": {"shift": "call", "start": 30, "end": 110, "pilot": "P1", "rides": [("boat", "sea", 30, 60)]},
        "D2": {"rest": 200, "end": 600, "pilot": "P2"},
        "D3": {"shift": "call", "start": 240, "end": 320, "pilot": "P1", "rides": [("boat", "harbour", 290, 320)]},
    }
    scene.cost["pilots"] = 96
    return scene
