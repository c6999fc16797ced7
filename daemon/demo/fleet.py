"""The trades that call at the demo port, and the ships that serve them. All are made up."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from random import Random
from typing import Any

_NAMES = (
    "Aurora Petrel Solace Meridian Tern Halcyon Juniper Vega Kestrel Marigold Orion Linnet Saffron Corvus Thistle "
    "Amber Fulmar Lyra Rowan Altair Curlew Heather Sirius Dunlin Clover Rigel Avocet Willow Mistral Skua Laurel"
)
NAMES = _NAMES.split()


@dataclass(frozen=True)
class Trade:
    lines: tuple[str, ...]
    berths: tuple[str, ...]
    hours_apart: float
    length_m: tuple[float, float]
    draught_m: tuple[float, float]
    handling_hours: tuple[float, float]
    cost_per_hour: float

    def call(self, chance: Random, name: str, eta: datetime) -> dict[str, Any]:
        """Longer ships lie deeper and take longer to work."""
        size = chance.random()

        def scaled(limits: tuple[float, float], spread: float) -> float:
            return limits[0] + (limits[1] - limits[0]) * min(max(size + chance.uniform(-spread, spread), 0), 1)

        length_m, handling_minutes = round(scaled(self.length_m, 0)), round(scaled(self.handling_hours, 0.3) * 3) * 20
        return {
            "vessel": f"{chance.choice(self.lines)} {name}",
            "eta": eta,
            "etd": eta + timedelta(minutes=handling_minutes, hours=3),
            "handling_minutes": handling_minutes,
            "length_m": length_m,
            "beam_m": round(length_m / 6.8),
            "draught_m": round(scaled(self.draught_m, 0.2), 1),
            "berths": {berth: {} for berth in self.berths},
            "wait_cost_per_hour": self.cost_per_hour,
            "late_cost_per_hour": self.cost_per_hour * 1.5,
        }


_OCEAN_BERTHS = "Ocean 1", "Ocean 2", "Ocean 3"
TRADES = (
    Trade(("Norvane", "Calder", "Tessaly"), _OCEAN_BERTHS, 5.8, (240, 365), (11.8, 14.6), (8, 13), 120),
    Trade(("Skerry", "Firth"), ("Feeder 1", "Feeder 2"), 4.8, (125, 200), (7, 10.4), (5, 8.5), 50),
    Trade(("Granary", "Ironbay"), ("Bulk 1", "Bulk 2"), 11, (150, 230), (9, 13.6), (9, 15), 40),
    Trade(("Ostrel",), ("Oil Jetty",), 15, (150, 245), (9, 13.4), (8, 12), 70),
)
