"""`roadstead run` as a child process, for the tests and the benchmark."""

import json
import os
import subprocess
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import httpx
import psutil
from prometheus_client.parser import text_string_to_metric_families

from benchmarks.broker import free_port

ROADSTEAD = (sys.executable, "-m", "daemon")


def clean_environment(extra: Mapping[str, str] | None = None) -> dict[str, str]:
    """So that no setting of the user's own points a test at a real daemon or broker."""
    return {key: value for key, value in os.environ.items() if not key.startswith("ROADSTEAD_")} | dict(extra or {})


class Daemon:
    def __init__(self, flags: Sequence[object], log: Path, environment: Mapping[str, str] | None = None) -> None:
        listen = f"127.0.0.1:{free_port()}"
        self.url, self.log = f"http://{listen}", log
        self.http = httpx.Client(base_url=self.url, timeout=60, trust_env=False, verify=False)
        self._command = [*ROADSTEAD, "run", "--listen", listen, *map(str, flags)]
        self._environment = clean_environment(environment)
        self.start()

    def start(self) -> None:
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(self._command, stderr=log, env=self._environment)

    def status(self, path: str) -> int | None:
        try:
            return self.http.get(path).status_code
        except httpx.TransportError:
            return None

    def ready(self) -> bool:
        if self.process.poll() is not None:
            raise RuntimeError(f"the daemon ended with status {self.process.returncode}:\n{self.log.read_text()}")
        return self.status("/readyz") == 200

    def metric(self, name: str) -> dict[str, float]:
        """A series' values by port."""
        families = text_string_to_metric_families(self.http.get("/metrics").text)
        return {s.labels.get("port", ""): s.value for family in families for s in family.samples if s.name == name}

    def owned(self) -> set[str]:
        return {port_id for port_id, value in self.metric("roadstead_port_owned").items() if value}

    def entries(self) -> list[dict[str, Any]]:
        return [json.loads(line) for line in self.log.read_text().split("\n")[:-1]]

    def solvers(self) -> list[psutil.Process]:
        found = []
        for child in psutil.Process(self.process.pid).children():
            with suppress(psutil.Error):
                found += [child] if "spawn_main" in " ".join(child.cmdline()) else []
        return found

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()
