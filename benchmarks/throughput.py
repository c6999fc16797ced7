"""A steady stream of events across many ports: lag, memory, latency, and how long a takeover takes.

python -m benchmarks.throughput [--bus kafka|sqlite] [--ports 10] [--rate 1000] [--seconds 60]
"""

import argparse
import json
import statistics
import sys
import tempfile
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from itertools import count, islice
from pathlib import Path
from random import Random

import psutil

from benchmarks.broker import any_broker
from benchmarks.cases import write_case
from benchmarks.daemons import Daemon
from benchmarks.harbour import window
from connectors.bus.kafka.client import KafkaClient
from connectors.bus.kafka.cluster import Cluster
from daemon.seen import PAGE_EVENTS
from daemon.state import EVENT_PAGES

Batch = list[tuple[str, bytes]]  # each event with its port

_NEAR_CALLS, _FAR_CALLS = 6, 200
_NEAR_SHARE = 0.001  # of the events: they move a call in the window, so at 100 a second a port replans every 10 s
_BATCH_SECONDS = 0.1


def _events(port_ids: list[str], first_near: int) -> Iterator[tuple[str, bytes]]:
    """ETA reports, most of them for calls that are still days away, and all of those before `first_near`."""
    random, start = Random(1), datetime.now(UTC)
    for number in count():
        turn, port = divmod(number, len(port_ids))
        near = turn < _NEAR_CALLS or (number >= first_near and random.random() < _NEAR_SHARE)
        index = turn % _NEAR_CALLS if near else _NEAR_CALLS + random.randrange(_FAR_CALLS)
        eta = start + timedelta(hours=(3 + 2 * index if near else 72 + index) + random.random())
        data = {"call": f"C{index}", "eta": eta.isoformat(), "handling_minutes": 300, "length_m": 200, "draught_m": 10}
        event = {"id": f"e{number}", "type": "call.updated", "time": datetime.now(UTC).isoformat(), "data": data}
        yield port_ids[port], json.dumps(event).encode()


def _post(daemon: Daemon, batch: Batch) -> None:
    for port_id in dict(batch):
        body = b"[" + b",".join(value for name, value in batch if name == port_id) + b"]"
        while (response := daemon.http.post(f"/v1/ports/{port_id}/events", content=body)).status_code == 429:
            time.sleep(0.1)
        response.raise_for_status()


def _wait(condition: Callable[[], object]) -> float:
    began = time.monotonic()
    while not condition():
        if time.monotonic() > began + 300:
            raise TimeoutError("the daemon did not get there in five minutes")
        time.sleep(0.1)
    return time.monotonic() - began


def _total(daemon: Daemon, name: str) -> float:
    return sum(daemon.metric(f"roadstead_{name}").values())


class _Load:
    def __init__(self, port_ids: list[str], send: Callable[[Batch], None]) -> None:
        self.sent = 0
        self.finished = threading.Event()
        self.to_fill = len(port_ids) * EVENT_PAGES * PAGE_EVENTS
        self._events, self._send = _events(port_ids, self.to_fill), send

    def send(self, number: int) -> None:
        self._send(list(islice(self._events, number)))
        self.sent += number

    def hold(self, rate: int) -> None:
        began, before = time.monotonic(), self.sent
        while not self.finished.wait(_BATCH_SECONDS):
            self.send(round((time.monotonic() - began) * rate) - (self.sent - before))


def _fill(daemon: Daemon, load: _Load) -> None:
    """As fast as it goes, until the memory of repeats is full: only after that can memory be flat."""
    began = time.monotonic()
    while load.sent < load.to_fill:
        load.send(5000)
    _wait(lambda: _total(daemon, "events_total") == load.sent)
    print(f"Flat out     {load.sent / (time.monotonic() - began):,.0f} events/s over {load.sent:,} events")


def _steady(daemon: Daemon, load: _Load, seconds: float) -> bool:
    process, lags, memory_mb = psutil.Process(daemon.process.pid), [], []
    names = "plans_total", "event_to_plan_seconds_sum", "event_to_plan_seconds_count"
    before = [_total(daemon, name) for name in names]
    began, sent_before, cpu_before = time.monotonic(), load.sent, sum(process.cpu_times()[:2])
    while time.monotonic() < began + seconds:
        time.sleep(0.5)
        lags.append(max(0, load.sent - _total(daemon, "events_total")))
        memory_mb.append(process.memory_info().rss / 1e6)
    elapsed, third = time.monotonic() - began, len(lags) // 3
    rate, cores = (load.sent - sent_before) / elapsed, (sum(process.cpu_times()[:2]) - cpu_before) / elapsed
    plans, waited, answered = (_total(daemon, name) - was for name, was in zip(names, before, strict=True))
    first_mb, last_mb = statistics.median(memory_mb[:third]), statistics.median(memory_mb[-third:])
    solver_mb = statistics.mean(solver.memory_info().rss / 1e6 for solver in daemon.solvers())
    print(f"Steady       {rate:,.0f} events/s for {elapsed:.0f} s; the daemon's process uses {cores:.2f} cores")
    print(f"Lag          median {statistics.median(lags):,.0f} events, greatest {max(lags):,.0f}")
    print(
        f"Memory       {first_mb:.0f} MB in the first third, {last_mb:.0f} MB in the last; a solver {solver_mb:.0f} MB"
    )
    print(f"Plans        {plans:.0f}, a mean of {waited / max(answered, 1):.1f} s after their oldest event")
    print(f"Fallbacks    {_total(daemon, 'fallbacks_total'):.0f}")
    return max(lags[-third:]) < 5 * rate and last_mb < 1.05 * first_mb


def _takeover(words: str, end: Callable[[], None], heir: Daemon, ports: int) -> None:
    """Under load, from the signal until the heir has every port and has caught up."""
    began = time.monotonic()
    end()
    _wait(lambda: heir.status("/healthz") == 200 and len(heir.owned()) == ports)
    owned = time.monotonic() - began
    _wait(lambda: max(heir.metric("roadstead_lag_events").values()) < 2000)
    print(f"{words:<12} {owned:.1f} s to hold every port, {time.monotonic() - began:.1f} s to have caught up")


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.throughput", description=__doc__.partition("\n")[0])
    parser.add_argument("--bus", choices=("kafka", "sqlite"), default="kafka")
    parser.add_argument("--ports", type=int, default=10)
    parser.add_argument("--rate", type=int, default=1000, help="events a second, over all ports")
    parser.add_argument("--seconds", type=float, default=60)
    arguments = parser.parse_args()
    port_ids = [f"XX{number:03}" for number in range(arguments.ports)]
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        flags: list[object] = ["--data", folder / "data"]
        if arguments.bus == "kafka":
            cluster = Cluster(stack.enter_context(any_broker()), f"bench-{uuid.uuid4().hex[:8]}")
            client = stack.enter_context(closing(KafkaClient(cluster)))
            flags = ["--kafka", cluster.servers, "--prefix", cluster.prefix]
        flags += ["--time-limit", 1]  # with many more ports than cores, a longer search would only queue
        for port_id in port_ids:
            case = window(berths=4, calls=10)
            write_case(replace(case, port=case.port.model_copy(update={"id": port_id})), folder / port_id)
            flags += ["--port", folder / port_id / "port.toml"]

        def start() -> Daemon:
            stack.callback((daemon := Daemon(flags, folder / f"{uuid.uuid4().hex}.log")).kill)
            _wait(daemon.ready)
            return daemon

        def send(batch: Batch) -> None:
            if arguments.bus == "kafka":
                client.send([("vessels", port_id, value) for port_id, value in batch])
            else:
                _post(first, batch)

        first, load = start(), _Load(port_ids, send)
        _fill(first, load)
        loader = threading.Thread(target=load.hold, args=(arguments.rate,))
        loader.start()
        stack.callback(loader.join)
        stack.callback(load.finished.set)
        held = _steady(first, load, arguments.seconds)
        if arguments.bus == "kafka":
            for words, end in ("SIGTERM", "terminate"), ("SIGKILL", "kill"):
                heir = start()
                _wait(lambda: len(heir.owned()) == len(port_ids) // 2)  # noqa: B023
                _takeover(words, getattr(first.process, end), heir, len(port_ids))
                first = heir
        else:
            load.finished.set()
            loader.join()
            first.kill()
            _takeover("Restart", first.start, first, len(port_ids))
    print("Lag stayed bounded and memory flat." if held else "FAILED: lag or memory grew.")
    return 0 if held else 1


if __name__ == "__main__":
    sys.exit(main())
