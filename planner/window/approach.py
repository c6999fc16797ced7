"""A vessel's way to the port, and the fuel that each time of entry takes.

Fuel an hour is cubic in speed, as in Martin-Iradi, Pacino and Ropke, section 3.1, so fuel a mile is square.
"""

from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np

from planner.arrays import Floats
from planner.plan import Advice
from planner.snapshot import Call

_HOUR = 3600


@dataclass(frozen=True)
class Approach:
    """Times are Unix seconds. `held` is the advice as it stands until another is given."""

    held: Advice
    since: float
    burnt_t: float
    hurry_t: float
    min_speed_kn: float
    max_speed_kn: float
    t_per_nm_at_1_kn: float
    co2_t_per_t: float

    @property
    def soonest(self) -> float:
        # A little early, so that rounding cannot take away an entry that the last plan gave at full speed.
        return self.since + _HOUR * self.held.distance_nm / self.max_speed_kn - 0.01

    @property
    def slowest(self) -> float:
        return self.since + _HOUR * self.held.distance_nm / self.min_speed_kn

    def speed_kn(self, entries: Floats) -> Floats:
        hours = np.maximum(1e-9, entries - self.since) / _HOUR
        return np.clip(self.held.distance_nm / hours, self.min_speed_kn, self.max_speed_kn)

    def fuel_t(self, entries: Floats) -> Floats:
        return self.burnt_t + self.t_per_nm_at_1_kn * self.held.distance_nm * self.speed_kn(entries) ** 2

    def advice(self, entry: float) -> Advice:
        if not self.held.distance_nm:
            return self.held
        fuel_t = self.fuel_t(np.array([entry])).item()
        saved_t = self.hurry_t - fuel_t
        return self.held.model_copy(
            update={
                "speed_kn": round(self.speed_kn(np.array([entry])).item(), 2),
                "arrival": datetime.fromtimestamp(min(entry, self.slowest), UTC),
                "fuel_t": round(fuel_t, 9),
                "fuel_saved_t": round(saved_t, 4) + 0,
                "co2_saved_t": round(saved_t * self.co2_t_per_t, 4) + 0,
            }
        )


def lacks(call: Call) -> list[str]:
    """What a call with a distance to go still needs before it can be advised."""
    return [name for name in ("min_speed_kn", "max_speed_kn", "fuel_t_per_day") if getattr(call, name) is None]


def approach_of(call: Call, at: datetime, last: tuple[datetime, Advice] | None, in_port: bool) -> Approach | None:
    """`last` is the last plan's time and advice."""
    if in_port:
        return last and Approach(last[1].model_copy(update={"distance_nm": 0.0}), 0, last[1].fuel_t, 0, 1, 1, 0, 0)
    if call.distance_nm is None or call.distance_at is None or call.eta is None or lacks(call):
        return None
    assert call.min_speed_kn and call.max_speed_kn and call.fuel_t_per_day is not None
    slowest_kn, reported = min(call.min_speed_kn, call.max_speed_kn), call.distance_at.timestamp()
    per_nm = call.fuel_t_per_day / 24 / (call.design_speed_kn or call.max_speed_kn) ** 3
    needed_kn = _HOUR * call.distance_nm / max(1e-9, call.eta.timestamp() - reported)
    hurry_kn = min(call.max_speed_kn, max(slowest_kn, needed_kn))
    hurry_t = per_nm * call.distance_nm * hurry_kn**2
    began, distance_nm, fuel_t = reported, call.distance_nm, hurry_t
    speed_kn, arrival = hurry_kn, reported + _HOUR * call.distance_nm / hurry_kn
    if last and (last[1].reported_at, last[1].reported_nm) == (call.distance_at, call.distance_nm):
        began, distance_nm, fuel_t = max(reported, last[0].timestamp()), last[1].distance_nm, last[1].fuel_t
        arrival = last[1].arrival.timestamp()
        speed_kn = _HOUR * distance_nm / (arrival - began) if distance_nm and arrival > began else last[1].speed_kn
    since = max(began, at.timestamp())
    left_nm = round(max(0.0, arrival - since) * speed_kn / _HOUR, 9) if distance_nm else 0.0
    held = Advice(
        speed_kn=round(speed_kn, 2),
        arrival=datetime.fromtimestamp(arrival, UTC),
        distance_nm=left_nm,
        reported_at=call.distance_at,
        reported_nm=call.distance_nm,
        fuel_t=round(fuel_t, 9),
        fuel_saved_t=round(hurry_t - fuel_t, 4) + 0,
        co2_saved_t=round((hurry_t - fuel_t) * call.co2_t_per_t, 4) + 0,
    )
    burnt_t = max(0.0, fuel_t - per_nm * left_nm * speed_kn**2)
    return Approach(held, since, burnt_t, hurry_t, slowest_kn, call.max_speed_kn, per_nm, call.co2_t_per_t)
