"""Problem P of section 3.1, its worked example, and the generator of section 3.3.1. Times are steps of 10 minutes."""

import math
from dataclasses import dataclass
from random import Random

SETS = [f"{traffic}-{days}" for traffic in "LMH" for days in range(1, 8)]
CLEARANCE_M = 2
_VESSELS_A_DAY = {"L": 10, "M": 12, "H": 14}
_CHANNEL_END = 0, 600
_ANCHORAGES = (1800, 2000), (2800, 2000), (3800, 2000)


@dataclass(frozen=True, kw_only=True)
class Vessel:
    incoming: bool
    draught_m: float
    ready: int  # A, its arrival, or E, its unberthing
    due: int  # B, its planned berthing, or D, its expected departure
    latest: int  # its latest berthing, or the end of the horizon
    rate: float  # C1 or C2
    basin: int  # from its berth to the channel
    to_anchorages: tuple[int, ...]  # from its berth to each


@dataclass(frozen=True, kw_only=True)
class Instance:
    name: str
    horizon: int
    transit: int
    anchorages: tuple[int, ...]  # from each to the channel
    water_m: tuple[float, ...]  # at each step
    refusal_cost: float
    vessels: tuple[Vessel, ...]

    def entries(self, vessel: Vessel) -> list[int]:
        """The steps at which the vessel may enter the channel, as far as the tide and its arrival go."""
        deep = [level >= vessel.draught_m + CLEARANCE_M for level in self.water_m]
        steps = range(vessel.ready if vessel.incoming else 0, self.horizon - self.transit + 1)
        return [step for step in steps if all(deep[step : step + self.transit + 1])]


@dataclass(frozen=True)
class Passage:
    """How one vessel is served: its entry into the channel, its anchorage if any, and its time at the berth."""

    entry: int
    anchorage: int | None
    at_berth: int


def worked_example() -> Instance:
    """Its optimum is 5. Vessels 1 and 3 have water only from step 3 to step 8."""
    rows = (True, 14, 2, 11, 12, 2), (True, 12, 3, 9, 10, 3), (False, 14, 0, 7, 12, 2), (False, 12, 2, 10, 12, 3)
    vessels = tuple(
        Vessel(incoming=i, draught_m=m, ready=ready, due=due, latest=latest, rate=rate, basin=1, to_anchorages=(1,))
        for i, m, ready, due, latest, rate in rows
    )
    water_m = tuple(17.0 if 3 <= step <= 8 else 15.0 for step in range(13))
    return Instance(
        name="example", horizon=12, transit=5, anchorages=(1,), water_m=water_m, refusal_cost=100, vessels=vessels
    )


def _travel(here: tuple[int, int], there: tuple[int, int]) -> int:
    return math.floor(math.dist(here, there) / 1000 + 0.5)


def generate(problem_set: str, seed: int) -> Instance:
    """The vessel counts follow the text, 14d to 16d in heavy traffic; Table 3.1 misprints H-7's upper end as 102."""
    random, days = Random(f"{problem_set}/{seed}"), int(problem_set[2:])
    horizon, least = 144 * days, _VESSELS_A_DAY[problem_set[0]] * days
    count = random.randint(least, least + 2 * days)
    vessels = []
    for incoming in (True, False):
        deep = set(random.sample(range(count), round(0.24 * count)))
        for number in range(count):
            if incoming:
                due = random.randint(20, horizon)
                ready, latest = max(0, due - random.randint(100, 250)), min(due + random.randint(150, 180), horizon)
            else:
                ready, latest = random.randint(0, horizon - 20), horizon
                due = max(0, ready + random.randint(-40, 80))
            berth = 350 * random.randint(1, 16), 0
            vessels.append(
                Vessel(
                    incoming=incoming,
                    draught_m=random.uniform(12.5, 15.2) if number in deep else 12,
                    ready=ready,
                    due=due,
                    latest=latest,
                    rate=2 if number in deep else 1,
                    basin=_travel(berth, _CHANNEL_END),
                    to_anchorages=tuple(_travel(berth, anchorage) for anchorage in _ANCHORAGES),
                )
            )
    return Instance(
        name=f"{problem_set}-{seed}",
        horizon=horizon,
        transit=12,
        anchorages=tuple(_travel(anchorage, _CHANNEL_END) for anchorage in _ANCHORAGES),
        water_m=tuple(16 + 1.5 * math.sin(math.pi * step / 36) for step in range(horizon + 1)),
        refusal_cost=10_000,
        vessels=tuple(vessels),
    )
