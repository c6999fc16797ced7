"""Each benchmark at its smallest: it runs, checks its plans and writes its table. No figure here is a measurement."""

import importlib.util
import json
import os
import time
from functools import partial

import pytest

from benchmarks.__main__ import main
from benchmarks.cases import read_case, write_case
from benchmarks.catalogue import named_cases
from benchmarks.pilotage import instances as pilotage
from benchmarks.pilotage.fcfs import fcfs
from benchmarks.runner import OVERRAN, Task, run_all
from benchmarks.thesis.instances import SETS, generate
from planner.validator import faults
from tests.judge.random_ports import random_case


def bench(folder, command, *arguments):
    status = main([command, *map(str, arguments), "--out", str(folder)])
    rows = [json.loads(line) for line in (folder / f"{command}.jsonl").read_text().splitlines()]
    return status, rows, (folder / f"{command}.md").read_text()


def test_every_exact_method_finds_the_same_optimum(tmp_path):
    extras = {"highs": "highspy", "cp-sat": "ortools"}
    methods = ["bpbc", "scip", *(name for name, module in extras.items() if importlib.util.find_spec(module))]
    write_case(random_case(2), tmp_path / "case")
    status, rows, page = bench(tmp_path, "static", tmp_path / "case", "--methods", *methods, "first-come")
    assert status == 0
    exact = {row["method"]: row["cost"] for row in rows if row["status"] == "optimal"}
    assert exact == dict.fromkeys(methods, pytest.approx(exact["scip"], abs=0.01))
    assert "Time to proof beside each peer" in page


def test_a_bound_above_a_known_cost_fails_the_run(tmp_path):
    write_case(random_case(2), tmp_path / "case")
    (tmp_path / "case" / "expected.json").write_text('{"best_cost": 1}')
    status, _, page = bench(tmp_path, "static", tmp_path / "case", "--methods", "bpbc")
    assert status == 1
    assert "is above a known plan's cost" in page


@pytest.mark.parametrize(
    ("arguments", "title"),
    [
        ("rolling stream-D2-B2 --windows 3 --starts cold cuts", "The sampled windows"),
        ("scale window-B2-V3 --time-limits 5", "Each size and limit"),
        ("soak --days 1 --berths 1 --work 0.05", "Time outside the solver"),
        ("thesis --sets L-1 --seeds 1 --mips scip", "Time to Roadstead's gap"),
        ("pilotage --tasks 4 --seeds 1", "Saving of BPBC"),
        ("cranes --group ISG1 --seeds 1 --gap 0.5 --time-limit 1", "Gap to Roadstead's own bound"),
    ],
)
def test_a_benchmark_writes_its_table(tmp_path, arguments, title):
    status, rows, page = bench(tmp_path, *arguments.split())
    assert (status, bool(rows)) == (0, True)
    assert f"## {title}" in page


def test_advice_saves_fuel_and_more_of_it_once_it_is_priced(tmp_path):
    status, rows, _ = bench(tmp_path, "fuel", "--berths", 1, "--seeds", 1)
    unpriced, priced = rows
    assert status == 0
    assert 0 < unpriced["fuel_saved_t"] < priced["fuel_saved_t"]
    assert unpriced["waiting_cost"] < priced["waiting_cost"]


@pytest.mark.parametrize("name", ["M-2-3", "pilotage-T10-tidal-2", "cranes-ISG1-3", "fuel-B1-unpriced-1"])
def test_a_generated_case_survives_its_files(tmp_path, name):
    assert main(["generate", name, "--out", str(tmp_path)]) == 0
    assert [read_case(tmp_path / name)] == named_cases([name])


def test_a_name_that_is_no_case_is_refused(capsys):
    assert main(["static", "nowhere"]) == 2
    assert '"nowhere" is no case' in capsys.readouterr().err


def test_a_task_that_dies_or_hangs_does_not_stop_the_others():
    tasks = [Task(partial(os._exit, 3), str), Task(partial(time.sleep, 600), str, 0.1), Task(partial(abs, -4), str)]
    assert set(run_all(tasks, jobs=2)) == {"failed: its process died", OVERRAN, 4}


@pytest.mark.parametrize("problem_set", SETS[::4])
def test_the_thesis_generator_keeps_to_its_ranges(problem_set):
    instance, days = generate(problem_set, 1), int(problem_set[2])
    incoming = [vessel for vessel in instance.vessels if vessel.incoming]
    least = {"L": 10, "M": 12, "H": 14}[problem_set[0]] * days
    assert least <= len(incoming) == len(instance.vessels) / 2 <= least + 2 * days
    assert sum(vessel.draught_m >= 12.5 for vessel in incoming) == round(0.24 * len(incoming))
    assert all(0 <= vessel.ready < vessel.due <= vessel.latest <= 144 * days for vessel in incoming)
    assert instance.anchorages == (2, 3, 4)


@pytest.mark.parametrize("tidal", [False, True])
def test_the_pilotage_generator_spreads_independent_tasks_over_five_days(tidal):
    instance = pilotage.generate(100, tidal, seed=2)
    assert len(instance.calls) == 50
    assert all(inward.latest + instance.duration < outward.earliest for inward, outward in instance.calls)
    for tasks in zip(*instance.calls, strict=True):
        assert {task.earliest // 96 for task in tasks} >= set(range(5))
        lengths = {task.latest - task.earliest for task in tasks}
        assert (4 <= min(lengths) < max(lengths) == 20) if tidal else lengths == {20}


@pytest.mark.parametrize(("tidal", "seed"), [(False, 1), (False, 2), (True, 3), (True, 15)])
def test_the_papers_fcfs_heuristic_keeps_the_rules(tidal, seed):
    instance = pilotage.generate(100, tidal, seed)
    case = pilotage.as_case(instance)
    plan = fcfs(instance, case.port.call_defaults.unserved_cost)
    assert faults(case.port, case.snapshot(), plan) == []
    assert len(plan.duties) < len(plan.calls)
