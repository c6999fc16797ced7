"""The demo's daemon: the real service on a throw-away SQLite folder, fed by the made-up traffic."""

import tempfile
import time
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from pathlib import Path

from connectors.bus.sqlite import SqliteBus
from daemon.demo.traffic import Traffic, demo_port
from daemon.service import Service
from daemon.settings import Settings
from daemon.shutdown import Signals
from daemon.web import serve
from planner.stop import Stop

# A replan must keep up with a clock on which a planning step lasts seconds.
_SETTINGS = Settings(quiet_seconds=0.2, longest_delay_seconds=2, tick_seconds=5, stop=Stop(work=1))


def run_demo(listen: str | None, speed: float, seed: int, signals: Signals) -> None:
    """Runs until SIGINT or SIGTERM."""
    port, start, began = demo_port(), datetime.now(UTC), time.monotonic()

    def clock() -> datetime:
        return start + timedelta(seconds=(time.monotonic() - began) * speed)

    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="roadstead-demo-")))
        desk = stack.enter_context(Service([port], SqliteBus(folder), _SETTINGS, clock))
        url = stack.enter_context(serve(desk, listen))
        traffic = Traffic(port, start, seed)
        desk.submit(port.id, traffic.opening(start))
        print(f"{port.name} ({port.id}) is open, with its clock at {speed:g} times real speed. Ctrl-C stops it.")
        print(f"Console: {url}", flush=True)
        while not signals.received:
            time.sleep(0.25)
            if failure := desk.failure():
                raise failure
            if (facts := desk.snapshot(port.id)) and (events := traffic.due(facts)):
                desk.submit(port.id, events)
