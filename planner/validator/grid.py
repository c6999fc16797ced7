"""The port's time grid, and the ways in which times round onto it."""

import math
from datetime import UTC, datetime

from planner.port import Port

# Keeps a duration such as 0.35 h, which floats hold inexactly, from rounding a whole step the wrong way.
_SLACK = 1e-9


class Grid:
    def __init__(self, port: Port) -> None:
        self.minutes = port.step_minutes
        self.seconds = port.step_minutes * 60
        self.hours = port.step_minutes / 60
        self._zone = port.zone

    def up(self, moment: datetime) -> int:
        return math.ceil(moment.timestamp() / self.seconds)

    def down(self, moment: datetime) -> int:
        return math.floor(moment.timestamp() / self.seconds)

    def holds(self, moment: datetime) -> bool:
        return moment.timestamp() % self.seconds == 0

    def steps(self, minutes: float) -> int:
        """A duration that must pass."""
        return math.ceil(minutes / self.minutes - _SLACK)

    def whole_steps(self, minutes: float) -> int:
        """A duration that may not be exceeded."""
        return math.floor(minutes / self.minutes + _SLACK)

    def moment(self, step: int) -> datetime:
        return datetime.fromtimestamp(step * self.seconds, UTC)

    def say(self, when: float | datetime) -> str:
        """A step or a moment, in the port's local time."""
        moment = when if isinstance(when, datetime) else self.moment(int(when))
        return moment.astimezone(self._zone).isoformat(timespec="seconds" if moment.second else "minutes")
