"""What the rules make of a call's distance to go: where the vessel is, and the advice for each time of entry."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from planner.plan import Advice
from planner.snapshot import Call

_HOUR = timedelta(hours=1)
_NO_DISTANCE_NM = 1e-6


@dataclass(frozen=True, kw_only=True)
class Engine:
    min_kn: float
    max_kn: float
    design_kn: float
    design_t_per_day: float

    def fuel_t(self, speed_kn: float, distance_nm: float) -> float:
        return self.design_t_per_day / 24 * speed_kn**2 / self.design_kn**3 * distance_nm

    def steady_kn(self, distance_nm: float, time: timedelta) -> float:
        if not distance_nm:
            return self.min_kn
        return min(max(distance_nm / max(time / _HOUR, 1e-12), self.min_kn), self.max_kn)


@dataclass(frozen=True, kw_only=True)
class Approach:
    """`followed` is the advice that has brought the vessel to where it is at `begin`."""

    engine: Engine
    followed: Advice
    begin: datetime
    to_go_nm: float
    hurried_t: float
    co2_t_per_t: float

    @property
    def soonest(self) -> datetime:
        return self.begin + self.to_go_nm / self.engine.max_kn * _HOUR

    def advice(self, entry: datetime) -> Advice:
        engine, followed, to_go_nm = self.engine, self.followed, self.to_go_nm
        speed_kn, arrival, fuel_t = followed.speed_kn, followed.arrival, followed.fuel_t
        if to_go_nm > _NO_DISTANCE_NM:
            speed_kn = engine.steady_kn(to_go_nm, entry - self.begin)
            arrival = self.begin + to_go_nm / speed_kn * _HOUR
            fuel_t = max(fuel_t - engine.fuel_t(followed.speed_kn, to_go_nm), 0) + engine.fuel_t(speed_kn, to_go_nm)
        saved_t = self.hurried_t - fuel_t
        return followed.model_copy(
            update={
                "speed_kn": speed_kn,
                "arrival": arrival,
                "distance_nm": to_go_nm,
                "fuel_t": fuel_t,
                "fuel_saved_t": saved_t,
                "co2_saved_t": saved_t * self.co2_t_per_t,
            }
        )


def approach_of(call: Call, at: datetime, last: tuple[Advice, datetime] | None) -> Approach | None:
    """None for a call that gets no advice. `last` is the last plan's advice and time."""
    since, distance_nm, eta = call.distance_at, call.distance_nm, call.eta
    if since is None or distance_nm is None or eta is None:
        return None
    if call.min_speed_kn is None or call.max_speed_kn is None or call.fuel_t_per_day is None:
        return None
    engine = Engine(
        min_kn=min(call.min_speed_kn, call.max_speed_kn),
        max_kn=call.max_speed_kn,
        design_kn=call.design_speed_kn or call.max_speed_kn,
        design_t_per_day=call.fuel_t_per_day,
    )
    hurried_kn = engine.steady_kn(distance_nm, eta - since)
    hurried = Advice(
        speed_kn=hurried_kn,
        arrival=since + distance_nm / hurried_kn * _HOUR,
        distance_nm=distance_nm,
        reported_at=since,
        reported_nm=distance_nm,
        fuel_t=engine.fuel_t(hurried_kn, distance_nm),
        fuel_saved_t=0,
        co2_saved_t=0,
    )
    same_report = last and (last[0].reported_at, last[0].reported_nm) == (since, distance_nm)
    followed, given = last if last and same_report else (hurried, since)
    begin = max(at, since)
    given = max(given, since)
    if followed.distance_nm > _NO_DISTANCE_NM and followed.arrival > given:
        # The published speed is rounded. Distance and arrival give the one that was meant.
        speed_kn = followed.distance_nm / ((followed.arrival - given) / _HOUR)
        followed = followed.model_copy(update={"speed_kn": speed_kn})
    sailed_nm = followed.speed_kn * ((begin - given) / _HOUR)
    return Approach(
        engine=engine,
        followed=followed,
        begin=begin,
        to_go_nm=max(followed.distance_nm - sailed_nm, 0),
        hurried_t=hurried.fuel_t,
        co2_t_per_t=call.co2_t_per_t,
    )
