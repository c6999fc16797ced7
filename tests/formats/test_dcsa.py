import json
from pathlib import Path
from uuid import UUID

import pytest

from connectors.feeds.dcsa_out import planned_events
from connectors.files import read_plans, read_port
from planner.plan import Change
from tests.formats.support import PORT, RESAVED, calls, event, facts, imported, report, utc

FROZEN = Path(__file__).parent / "frozen"
CALL_ID = "00000000-0000-4000-8000-000000000001"
VESSEL = {"vesselIMONumber": "9000003", "vesselName": "Boreal", "draftUnit": "MTR", "draft": 9.5}


def stamp(classifier, service, kind, hour, phase="INBD", place=None, **more):
    return {
        "eventID": f"{classifier}-{service}-{kind}-{hour}",
        "eventUpdatedDateTime": f"2027-03-01T{hour:02}:00:00Z",
        "portCall": {"portCallID": CALL_ID, "portVisitReference": "V7", "UNLocationCode": "ZZALB"},
        "portCallService": {
            "portCallServiceTypeCode": service,
            "portCallServiceEventTypeCode": kind,
            "portCallPhaseTypeCode": phase,
            "serviceLocation": {"locationName": place},
        },
        "vessel": VESSEL,
        "timestamp": {"classifierCode": classifier, "serviceDateTime": f"2027-03-02T{hour:02}:00:00+01:00"},
    } | more


def body(*events):
    return json.dumps({"events": events}, indent=2)


ARRIVAL = stamp("EST", "PILOT_BOARDING_PLACE", "ARRI", 5)


def test_estimates_update_the_call():
    call = calls(body(ARRIVAL, stamp("EST", "BERTH", "ARRI", 7), stamp("EST", "BERTH", "DEPA", 20)), port=PORT)["V7"]
    assert (call.eta, call.planned_berthing, call.etd) == tuple(utc(f"2027-03-02T{h}:00") for h in ("04", "06", "19"))
    assert (call.vessel, call.imo, call.draught_m) == ("Boreal", "9000003", 9.5)


def test_an_estimate_for_the_berth_is_the_eta_only_while_there_is_no_better():
    first = imported(body(stamp("EST", "BERTH", "ARRI", 3))).events
    assert calls(body(stamp("EST", "BERTH", "ARRI", 7)), known=first)["V7"].eta == utc("2027-03-02T06:00")
    assert calls(body(stamp("EST", "BERTH", "ARRI", 7)), known=imported(body(ARRIVAL)).events)["V7"].eta.hour == 4


def test_actual_times_report_progress():
    text = body(
        stamp("ACT", "PILOTAGE", "STRT", 5),
        stamp("ACT", "ANCHORAGE", "STRT", 6, place="pool"),
        stamp("ACT", "BERTH", "ARRI", 7, place="B1"),
        stamp("ACT", "BERTH", "DEPA", 8, place="Port of Albarra"),
        stamp("ACT", "PILOTAGE", "CMPL", 9, "OUTB"),
        stamp("ACT", "ANCHORAGE", "STRT", 4, place="Outer roads"),
    )
    assert [(p.stage, p.at.hour, p.place) for p in calls(text, port=PORT)["V7"].progress] == [
        ("entered", 4, None),
        ("anchored", 5, "Pool"),
        ("berthed", 6, "B1"),
        ("unberthed", 7, None),
        ("left", 8, None),
    ]


def test_feet_and_the_deepest_believable_draught():
    vessel = {"vesselSizeUnit": "FOT", "lengthOverall": 600, "draftUnit": "FOT", "draft": 30, "aftDraft": 32.5}
    call = calls(body(ARRIVAL | {"vessel": vessel | {"forwardDraft": 130}}))["V7"]
    assert (call.length_m, call.draught_m) == (182.88, 9.906)


def test_a_call_from_a_sheet_is_matched_by_its_vessel():
    known = [event("call.updated", call="C1", imo="9000003", eta="2027-03-03T00:00Z")]
    assert {name: call.eta.hour for name, call in calls(body(ARRIVAL), known=known).items()} == {"C1": 4}


def test_an_omitted_call_is_cancelled():
    assert calls(body({"portCall": {"portVisitReference": "V7", "isOmitted": True}}))["V7"].cancelled


def test_the_same_event_twice_is_a_repeat_but_its_update_is_not():
    once, again = (imported(body(ARRIVAL), now=utc(day)).events for day in ("2027-01-01", "2027-01-02"))
    updated = imported(body(ARRIVAL | {"eventUpdatedDateTime": "2027-03-01T09:00:00Z"})).events
    assert once == again and updated[0].id != once[0].id


@pytest.mark.parametrize(
    ("item", "words"),
    [
        (stamp("PLN", "BERTH", "ARRI", 7), "planned or requested"),
        (ARRIVAL | {"portCall": {"portVisitReference": "V8", "UNLocationCode": "NLRTM"}}, 'for port "NLRTM"'),
        (ARRIVAL | {"vessel": {"draft": 31}}, "draft has no unit"),
        (ARRIVAL | {"timestamp": {"serviceDateTime": "2027-03-02T05:00"}}, "has no UTC offset"),
        (ARRIVAL | {"portCall": {}}, "no portVisitReference"),
        (7, "not a table"),
    ],
)
def test_each_unused_event_is_reported(item, words):
    said = report(body(item, stamp("EST", "BERTH", "DEPA", 20)), port=PORT)
    assert "event 1: not used" in said and words in said


@pytest.mark.parametrize("way", RESAVED)
def test_a_resaved_file_reads_the_same(way):
    assert calls(RESAVED[way](body(ARRIVAL))) == calls(body(ARRIVAL))


def services(document):
    return {
        (s["portCallServiceTypeCode"], s["portCallServiceEventTypeCode"], s.get("portCallPhaseTypeCode")): item
        for item in document["events"]
        for s in [item["portCallService"]]
    }


def test_a_plan_goes_out_as_planned_timestamps():
    port, (plan,) = read_port(FROZEN / "port-1.toml"), read_plans(FROZEN / "plan-1.json")
    found = services(planned_events(port, plan, facts([event("call.updated", call="C1", imo="IMO 9000003")])))
    assert {key: item["timestamp"]["serviceDateTime"][11:16] for key, item in found.items()} == {
        ("PILOT_BOARDING_PLACE", "ARRI", "INBD"): "08:00",
        ("PILOTAGE", "STRT", "INBD"): "08:00",
        ("PILOTAGE", "CMPL", "INBD"): "08:50",
        ("BERTH", "ARRI", "INBD"): "08:50",
        ("BERTH", "DEPA", "OUTB"): "12:50",
        ("PILOTAGE", "STRT", "OUTB"): "12:50",
        ("PILOTAGE", "CMPL", "OUTB"): "13:40",
    }
    berthing = found["BERTH", "ARRI", "INBD"]
    assert berthing["timestamp"]["classifierCode"] == "PLN" and berthing["vessel"]["vesselIMONumber"] == "9000003"
    assert berthing["portCallService"]["serviceLocation"] == {"locationName": "B1", "UNLocationCode": "ZZALB"}
    assert len({UUID(item["eventID"]) for item in found.values()}) == len(found)


def test_a_dropped_call_cancels_the_services_that_it_had():
    port, (plan,) = read_port(FROZEN / "port-1.toml"), read_plans(FROZEN / "plan-1.json")
    change = Change(call="C1", kind="removed", summary="cancelled", before=plan.calls[0])
    later = plan.model_copy(update={"revision": 2, "calls": (), "changes": (change,)})
    before, after = services(planned_events(port, plan)), services(planned_events(port, later))
    assert after.keys() == before.keys()
    for key, item in after.items():
        assert item["portCallService"] == before[key]["portCallService"] | {"isCanceled": True}
        assert item["eventID"] != before[key]["eventID"]


def test_a_reply_that_quotes_our_port_call_id_finds_the_call():
    port, (plan,) = read_port(FROZEN / "port-1.toml"), read_plans(FROZEN / "plan-1.json")
    ours = planned_events(port, plan)["events"][0]["portCall"]["portCallID"]
    text = body(ARRIVAL | {"portCall": {"portCallID": ours}, "vessel": {}})
    assert calls(text, port=port, known=[event("call.updated", call="C1")])["C1"].eta.hour == 4
