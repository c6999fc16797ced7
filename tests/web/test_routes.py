"""The routes over the real service, and their answers against the published schemas."""

import json
import threading

import pytest
from jsonschema import Draft202012Validator
from openapi_spec_validator import validate

from connectors.bus import Rejection
from connectors.bus.records import change_values, plan_values, rejection_value
from connectors.wire import decode_event, encode_event
from daemon.feeds import Feeds
from daemon.solver_process import SolverProcess
from daemon.web import serve
from daemon.web.access import Access
from daemon.web.documents import asyncapi, openapi
from planner.plan import Change
from tests.web.harness import PATIENCE_SECONDS, Daemon, morning, until
from tests.web.scenes import at, call, raw


def check(document, schema, value):
    Draft202012Validator(schema | {"components": document["components"]}).validate(value)


def pin(name, **where):
    return {"type": "call.pinned", "data": {"call": name, **where}}


@pytest.fixture(scope="module")
def steady(tmp_path_factory):
    """For tests that leave the plan as it is."""
    with Daemon(tmp_path_factory.mktemp("steady")) as daemon:
        daemon.send(*morning())
        yield daemon


def test_events_are_stored_before_the_answer_and_give_a_plan(tmp_path):
    with Daemon(tmp_path) as daemon:
        assert daemon.http.get("plan").status_code == 404
        events = morning()
        assert daemon.http.post("events", content=b"[%b]" % b",".join(map(encode_event, events))).status_code == 202
        assert [decode_event(line).id for line in daemon.http.get("log").iter_lines()] == [each.id for each in events]
        plan = until(lambda: (answer := daemon.http.get("plan")).is_success and answer.json())
        assert {visit["call"]: visit["berth"] for visit in plan["calls"]} == {"A": "B1", "B": "B1", "C": "B2"}
        assert daemon.http.get("revisions/1").json() == plan


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (b"{", "JSON"),
        (b"[" * 100_000, "nested"),
        (json.dumps([raw("call.cancelled", call="A"), raw("call.updated", call="A", eta="soon")]), "event 2 of 2"),
        (json.dumps(raw("call.cancelled", call="A") | {"port": "XXOTH"}), "XXOTH"),
    ],
    ids=["broken", "deep", "half good", "other port"],
)
def test_a_bad_request_stores_nothing_and_is_listed_as_rejected(steady, body, words):
    log, answer = steady.log, steady.http.post("events", content=body)
    assert (answer.status_code, words in answer.json()["detail"], len(steady.log)) == (400, True, len(log))
    assert until(lambda: answer.json()["detail"] in [item["reason"] for item in steady.http.get("rejections").json()])


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ({"events": [pin("A", berth="B1")]}, "no operator"),
        ({"operator": "Ann", "events": [pin("Nobody", berth="B1")]}, 'no call "Nobody"'),
        ({"operator": "Ann", "events": [pin("A", berth="B9")]}, "B9"),
        ({"operator": "Ann", "events": [pin("A")]}, "pins nothing"),
        ({"operator": "Ann", "events": 7}, "no events"),
        ({"operator": ["Ann"], "events": [{"type": {}}]}, "type"),
    ],
)
def test_a_bad_act_is_refused_in_words(steady, body, words):
    answer = steady.http.post("acts", json=body)
    assert (answer.status_code, words in answer.json()["detail"]) == (400, True)


@pytest.mark.parametrize(
    ("route", "status"),
    [
        ("../XXOTH/plan", 404),
        ("explanations?call=Z", 404),
        ("revisions/99", 404),
        ("revisions/x", 400),
        ("exports/pdf", 400),
    ],
)
def test_what_is_not_there_is_named(steady, route, status):
    answer = steady.http.get(route)
    assert (answer.status_code, isinstance(answer.json()["detail"], str)) == (status, True)


def test_explanations_add_up_to_the_plans_cost(steady):
    calls = {why["call"]: why for why in steady.http.get("explanations").json()["calls"]}
    assert (calls["B"]["main_cause"], calls["B"]["waits"][0]["calls"]) == ("berth", ["A"])
    assert calls["C"]["main_cause"] == "tide"
    for part in "waiting", "lateness", "handling":
        assert sum(why["cost"][part] for why in calls.values()) == pytest.approx(getattr(steady.plan.cost, part))


def test_a_what_if_leaves_no_trace_and_applying_it_costs_what_it_said(daemon):
    before, log = daemon.plan, daemon.log
    body = {"operator": "Ann", "events": [pin("C", berth="B1")]}
    result = daemon.http.post("what-if", json=body).json()
    check(openapi(), {"$ref": "#/components/schemas/Comparison"}, result)
    assert (result["difference"]["handling"], [change["call"] for change in result["changes"]]) == (40, ["C"])
    assert result["at_least"] == pytest.approx(result["at_most"], abs=0.01)
    assert (daemon.plan, len(daemon.log)) == (before, len(log))

    assert daemon.http.post("acts", json=body).status_code == 202
    until(lambda: daemon.visit("C").berth == "B1")
    assert daemon.plan.cost.total == pytest.approx(result["plan"]["cost"]["total"])
    assert (daemon.plan.trigger.operator, decode_event(daemon.log[-1]).operator) == ("Ann", "Ann")


def test_the_live_plan_goes_on_while_a_what_if_is_solving(daemon, monkeypatch):
    solving, may_finish, solve = threading.Event(), threading.Event(), SolverProcess.solve

    def slow_for_trials(self, job):
        if job.trigger.reason == "what-if":
            solving.set()
            may_finish.wait(PATIENCE_SECONDS)
        return solve(self, job)

    monkeypatch.setattr(SolverProcess, "solve", slow_for_trials)
    trial = threading.Thread(target=daemon.http.post, args=["what-if"], kwargs={"json": pin("C", berth="B1")})
    trial.start()
    assert solving.wait(PATIENCE_SECONDS)
    daemon.send(call("D", 20, hours=2))
    assert (daemon.visit("D") is not None, daemon.visit("C").berth, trial.is_alive()) == (True, "B2", True)
    may_finish.set()
    trial.join()


def test_a_route_bound_to_a_format_takes_it_with_the_bindings_settings(steady, tmp_path):
    (bindings := tmp_path / "feeds.toml").write_text('[[feeds]]\nid = "gauge"\nkind = "tides"\ndatum_offset = 0.5\n')
    table = "time,height_m\n" + "".join(f"{at(hour).isoformat()},1\n" for hour in range(90, 96))
    with serve(steady.desk, "127.0.0.1:0", access=Access(), feeds=Feeds(steady.desk, bindings)) as url:
        answers = [
            steady.http.post(f"{url}/v1/ports/XXTST/feeds/{name}", content=table) for name in ("x", "tides", "gauge")
        ]
    assert [answer.status_code for answer in answers] == [404, 400, 202]
    assert until(lambda: (at(95).timestamp(), 1.5) in steady.facts.tide)


def test_every_documented_route_answers_as_documented(steady):
    document = steady.http.get(f"{steady.url}/openapi.json").json()
    validate(document)
    for path, operations in document["paths"].items():
        if "get" in operations:
            answer = steady.http.get(steady.url + path.format(port_id="XXTST", revision=1, format="csv"))
            content = operations["get"]["responses"][str(answer.status_code)]["content"]
            if schema := content[answer.headers["Content-Type"].partition(";")[0]].get("schema"):
                check(document, schema, answer.json())
    body = document["paths"]["/v1/ports/{port_id}/acts"]["post"]["requestBody"]["content"]["application/json"]
    check(document, body["schema"], {"operator": "Ann", "events": [pin("A", berth="B1")]})


def test_each_topics_records_match_its_schemas(steady):
    document, plan = asyncapi(), steady.plan
    change = Change(call="A", kind="moved", summary="later", before=plan.calls[0], after=plan.calls[0])
    records = {
        "vessels": list(map(encode_event, morning())),
        "plans": plan_values(plan, 10**6) + plan_values(plan.model_copy(update={"port": str(list(range(2000)))}), 1500),
        "changes": list(change_values(plan.model_copy(update={"changes": [change]}))),
        "rejected": [rejection_value("XXTST", Rejection(at(0), "here", "why", b"\xff"), 10**6)],
    }
    for topic, values in records.items():
        schemas = [
            document["components"]["messages"][name]["payload"] for name in document["channels"][topic]["messages"]
        ]
        assert values
        for value in map(json.loads, values):
            # Stricter than published, so that a field which the schema lacks is noticed.
            check(
                document, {"oneOf": schemas, "properties": {"specversion": {}}, "unevaluatedProperties": False}, value
            )
