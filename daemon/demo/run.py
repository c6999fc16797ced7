"""The demo's daemon: the real service on a throw-away SQLite folder, fed by the made-up traffic."""

import signal
import tempfile
import threading
import time
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from pathlib import Path

from connectors.bus.sqlite import SqliteBus
from daemon.cli.options import DEFAULT_LISTEN
from daemon.demo.traffic import Traffic, demo_port
from daemon.service import Service
from daemon.settings import Settings
from daemon.web.server import AddressError, check_listen, serve
from planner.stop import Stop

# A replan must keep up with a clock on which a planning step lasts seconds.
STOP = Stop(gap=0.001, work=1)
_SETTINGS = Settings(quiet_seconds=0.2, longest_delay_seconds=2, tick_seconds=5, stop=STOP)


def run_demo(listen: str | None, speed: float, seed: int) -> None:
    """Runs until SIGINT, SIGTERM or SIGHUP."""
    check_listen(listen or DEFAULT_LISTEN)
    stopped = threading.Event()
    for name in "SIGINT", "SIGTERM", "SIGHUP":
        if hasattr(signal, name) and not (name == "SIGHUP" and signal.getsignal(signal.SIGHUP) is signal.SIG_IGN):
            signal.signal(getattr(signal, name), lambda *_: stopped.set())
    port, start, began = demo_port(), datetime.now(UTC), time.monotonic()

    def clock() -> datetime:
        return start + timedelta(seconds=(time.monotonic() - began) * speed)

    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="roadstead-demo-")))
        desk = stack.enter_context(Service([port], SqliteBus(folder), _SETTINGS, clock))
        try:
            url = stack.enter_context(serve(desk, listen or DEFAULT_LISTEN))
        except AddressError:
            if listen:
                raise
            url = stack.enter_context(serve(desk, "127.0.0.1:0"))
        traffic = Traffic(port, start, seed)
        desk.submit(port.id, traffic.opening(start))
        print(f"{port.name} ({port.id}) is open, with its clock at {speed:g} times real speed. Ctrl-C stops it.")
        print(f"Console: {url}", flush=True)
        while not stopped.wait(0.25):
            if failure := desk.failure():
                raise failure
            if (facts := desk.snapshot(port.id)) and (events := traffic.due(facts)):
                desk.submit(port.id, events)
