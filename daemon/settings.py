"""When the engine replans, and how hard it tries."""

from dataclasses import dataclass

from planner.stop import ROLLING, Stop


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The seconds are real ones in the daemon, whatever its clock, and the log's own in a replay."""

    quiet_seconds: float = 0.5
    longest_delay_seconds: float = 5
    tick_seconds: float = 15
    checkpoint_seconds: float = 1
    stop: Stop = ROLLING
    solver_timeout_seconds: float | None = None
    cold: bool = False
