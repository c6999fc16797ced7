"""`roadstead check`, as a user runs it."""

import json

import pytest

from benchmarks.cases import Case, after, write_case
from connectors.wire import encode_plan
from daemon.cli import main
from planner.port import Port
from tests.judge.scene import Scene


@pytest.fixture
def check(tmp_path, capsys):
    def run(scene, *plans):
        write_case(Case("scene", Port.model_validate(scene.port), scene.log), tmp_path)
        (tmp_path / "plan").write_bytes(b"\n".join(p if isinstance(p, bytes) else encode_plan(p) for p in plans))
        status = main(["check", *(str(tmp_path / name) for name in ("port.toml", "events.jsonl", "plan"))])
        printed = capsys.readouterr()
        return status, printed.out + printed.err

    return run


def test_a_good_plan_passes(check):
    scene = Scene()
    assert check(scene, scene.plan()) == (0, "1 plan checked: no faults.\n")


def test_another_planners_plan_needs_only_the_public_fields(check):
    scene = Scene()
    plan = json.loads(encode_plan(scene.plan()))
    public = {key: plan[key] for key in ("format", "port", "revision", "at", "calls", "unserved", "duties")}
    public |= {"cost": {"total": 357}, "solve": {"status": "optimal", "lower_bound": 357}}
    assert check(scene, json.dumps(public, indent=2).encode())[0] == 0


def test_every_fault_is_printed_with_its_revision(check):
    scene = Scene()
    scene.later(70)
    scene.ada[0]["channel"] = "side"
    scene.close("B2", 200, 210)
    status, printed = check(scene, scene.previous, scene.plan())
    assert status == 1
    assert [line[:23] for line in printed.splitlines()] == [
        "revision 2: Ada's movem",
        "revision 2: Bo stays at",
        "2 plans checked: 2 faul",
    ]


def test_a_later_revision_alone_says_what_was_not_checked(check):
    scene = Scene()
    scene.later(70)
    status, printed = check(scene, scene.plan())
    assert status == 0
    assert "Revision 2 has no predecessor here" in printed


def test_an_event_delivered_after_a_plan_is_not_held_against_it(check):
    scene = Scene()
    scene.close("B2", 200, 210)
    assert check(scene, scene.plan())[0] == 1
    scene.log[-1] = scene.log[-1].model_copy(update={"recordedtime": after(5)})
    assert check(scene, scene.plan())[0] == 0


def test_a_call_that_sailed_long_ago_is_not_missed(check):
    scene = Scene()
    plans = [scene.plan()]
    sailed = [scene.visit(name, movements) for name, movements in scene.visits.items()]
    scene.visits, scene.duties, scene.cost = {}, {}, {}
    for minute in 700, 710, 720:
        scene.later(minute)
        scene.extras["sailed"] = sailed if minute == 700 else []
        plans.append(scene.plan())
    assert check(scene, *plans) == (0, "4 plans checked: no faults.\n")


def test_a_file_that_is_no_plan_is_bad_input(check):
    status, printed = check(Scene(), b'{"port": "XXVAL"}')
    assert status == 2
    assert "line 1" in printed
