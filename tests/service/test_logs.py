"""Logs: JSON when piped, readable on a terminal, and never with a secret."""

import os
import subprocess
import sys

import pytest

from benchmarks.daemons import clean_environment

SCRIPT = """
import logging, sys
from daemon import logs
sys.stderr.isatty = lambda: sys.argv[1] == "terminal"
logs.keep_secret("hunter2")
logs.logger().info("plan published", revision=3, problem="refused hunter2")
logs.logger().debug("hidden")
try:
    raise ValueError("hunter2")
except ValueError:
    logging.getLogger("a.library").exception("login %s failed", "hunter2")
"""


@pytest.mark.parametrize(("where", "shape"), [("pipe", '"revision": 3'), ("terminal", "revision=3")])
def test_logs_suit_their_reader_and_hold_no_secret(where, shape):
    environment = clean_environment({"NO_COLOR": "1", "PYTHONPATH": os.pathsep.join(sys.path)})
    done = subprocess.run([sys.executable, "-c", SCRIPT, where], capture_output=True, text=True, env=environment)
    assert done.stdout == ""
    assert shape in done.stderr
    assert "login *** failed" in done.stderr
    assert "ValueError: ***" in done.stderr
    assert "hunter2" not in done.stderr
    assert "hidden" not in done.stderr
