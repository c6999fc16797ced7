"""Starts a `roadstead` process, and waits on it without timing it."""

import os
import signal
import socket
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

import httpx

ROOT = Path(__file__).parents[2]


def free_address():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return f"127.0.0.1:{listener.getsockname()[1]}"


def environment(**variables):
    return {
        name: value for name, value in os.environ.items() if not name.startswith(("ROADSTEAD_", "PYTHON"))
    } | variables


@contextmanager
def running(command, folder, variables):
    """Yields a function that polls a path until `until` accepts the answer. SIGTERM must end the process cleanly."""
    with (folder / "output").open("w") as output:
        process = subprocess.Popen(command, cwd=folder, env=environment(**variables), stdout=output, stderr=output)
    client = httpx.Client(base_url=f"http://{variables['ROADSTEAD_LISTEN']}", trust_env=False, timeout=60)

    def get(path, until=lambda answer: True):
        deadline = time.monotonic() + 120
        while process.poll() is None and time.monotonic() < deadline:
            try:
                if (answer := client.get(path)).is_success and until(answer):
                    return answer
            except httpx.TransportError:
                pass
            time.sleep(0.2)
        raise AssertionError(f"no good answer from {path}:\n{(folder / 'output').read_text()}")

    try:
        yield get
        process.send_signal(signal.SIGTERM)
        assert process.wait(60) == 0
    finally:
        client.close()
        process.kill()
        process.wait()
