"""`roadstead replay` at the command line."""

import os
import subprocess

import pytest

from benchmarks.daemons import ROADSTEAD
from connectors.files import read_plans
from tests.service.scenes import call, hours
from tests.service.test_engine import day, timeless


def test_two_replays_agree_and_end_with_a_summary(sqlite_site):
    site = sqlite_site
    log, chart = site.log_file(day() * 2), site.folder / "day.html"
    outs = site.folder / "one.jsonl", site.folder / "two.jsonl"
    outs[1].write_text("what was here before\n")
    for number, out in enumerate(outs):
        words = "replay", site.port_file(), log, "--out", out, "--chart", chart
        done = site.command(*words, target=False, environment={"PYTHONHASHSEED": str(number)})
    assert timeless(read_plans(outs[0])) == timeless(plans := read_plans(outs[1]))
    assert "Events     7 (repeats dropped: 7)" in done.stdout
    assert f"Revisions  {len(plans)} " in done.stdout
    assert done.stderr == ""
    assert "North" in chart.read_text()


def test_bad_input_is_refused_before_anything_is_overwritten(sqlite_site):
    site = sqlite_site
    log, out = site.log_file([call("A", hours(1))]), site.folder / "plans.jsonl"
    replay, before = ("replay", site.port_file(), log, "--out"), log.read_bytes()
    assert "one of the inputs" in site.command(*replay, log, status=2, target=False).stderr
    assert log.read_bytes() == before
    assert "No such file" in site.command(*replay, site.folder / "no" / "where", status=2, target=False).stderr
    assert "not a fraction" in site.command(*replay, out, "--gap", "nan", status=2, target=False).stderr

    out.write_text("earlier plans")
    log.write_bytes(before + before.replace(b'"length_m":200.0', b'"length_m":"long"'))
    refusal = site.command(*replay, out, status=2, target=False).stderr
    assert "line 2" in refusal
    assert "length_m" in refusal
    assert out.read_text() == "earlier plans"


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
def test_a_terminal_gets_a_progress_bar(sqlite_site):
    site, (screen, terminal) = sqlite_site, os.openpty()
    command = [*ROADSTEAD, "replay", site.port_file(), site.log_file([call("A", hours(1))]), "--out", os.devnull]
    with subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=terminal, env=os.environ | {"TERM": "xterm"}
    ) as run:
        os.close(terminal)
        shown = b""
        try:
            while chunk := os.read(screen, 4096):
                shown += chunk
        except OSError:  # how Linux says that the other end has closed
            pass
    os.close(screen)
    assert run.returncode == 0
    assert b"1/1" in shown
    assert b"revision 1" in shown
