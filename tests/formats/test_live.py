"""Feeds into a real daemon: uploads, `send`, bound routes, bound topics and the NOAA poller."""

import json
import math
import threading
import time
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import pairwise
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlsplit

import httpx
import pytest

from connectors.bus.sqlite import SqliteBus
from connectors.errors import InputError
from connectors.feeds.bindings import Station, read_bindings
from connectors.feeds.curve import height_at
from connectors.files import parse_port
from daemon.cli import main
from daemon.feeds import Feeds
from daemon.feeds.poller import Poller
from daemon.service import Service
from daemon.settings import Settings
from daemon.web import serve
from tests.formats import test_ais, test_dcsa
from tests.formats.support import PORT, PORT_TEXT, utc, workbook
from tests.formats.test_files import FROZEN

NOW = utc("2027-01-01T12:00")
TIDAL = parse_port(PORT_TEXT.replace("headway_minutes = 10", "depth_m = 12"), "port")
CALLS = "Call,IMO,ETA,Handling (h),Draught (m)\nC1,9000003,2027-01-02 09:00,4,11\n"
QUICK = Settings(quiet_seconds=0.05, checkpoint_seconds=0.05, tick_seconds=0.2)


def until(condition):
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.03)
    return value


@pytest.fixture
def desk(tmp_path, request):
    clock = SimpleNamespace(now=datetime.now(UTC) if "broker" in request.fixturenames else NOW)
    with Service([TIDAL], SqliteBus(tmp_path / "data"), QUICK, lambda: clock.now) as service:
        service.clock = clock
        until(lambda: service.owns(PORT.id) and service.snapshot(PORT.id))
        yield service


def call(desk):
    return desk.snapshot(PORT.id).calls.get("C1")


def feeds_file(tmp_path, text):
    (path := tmp_path / "feeds.toml").write_text(text)
    return path


def test_uploads_and_bound_routes_reach_the_plan_and_dcsa_goes_out(desk, tmp_path):
    feeds = Feeds(desk, feeds_file(tmp_path, '[[feeds]]\nid = "mast"\nkind = "ais"\ndestination = ["OLD TOWN"]'))
    with serve(desk, "127.0.0.1:0", feeds=feeds) as url, httpx.Client(base_url=f"{url}/v1/ports/{PORT.id}") as http:
        sheet = workbook(Calls=[line.replace(" (m)", "").split(",") for line in CALLS.splitlines()])
        refused = http.post("/imports", content=sheet)
        assert refused.status_code == 400 and "--unit" in refused.text
        assert http.post("/imports?unit=m&operator=desk", content=sheet).json()["accepted"] == 1
        until(lambda: call(desk))

        desk.clock.now += timedelta(minutes=1)
        for part in test_ais.sentences(destination="OLD TOWN", draught=11.5):
            assert http.post("/feeds/mast", content=part).status_code == 202
        until(lambda: call(desk).eta == utc("2027-01-02T06:00"))

        desk.clock.now += timedelta(minutes=1)
        arrival = test_dcsa.ARRIVAL | {
            "eventUpdatedDateTime": desk.now().isoformat(),
            "timestamp": {"classifierCode": "EST", "serviceDateTime": "2027-01-02T07:00:00Z"},
        }
        assert http.post("/feeds/dcsa/events", content=test_dcsa.body(arrival)).status_code == 202

        def boarding():
            events = http.get("/dcsa/events").json().get("events")
            return events and events[0]["timestamp"] == {
                "classifierCode": "PLN",
                "serviceDateTime": "2027-01-02T07:00:00Z",
            }

        until(boarding)
        assert http.post("/feeds/radar", content="x").status_code == 404
        assert http.post("/feeds/tides", content="2027-01-02 00:00,1").status_code == 400
        assert "--datum-offset" in until(lambda: desk.rejections(PORT.id))[-1].reason


def test_send_takes_a_sheet_and_then_its_edit(desk, tmp_path):
    with serve(desk, "127.0.0.1:0") as url:
        for hour in 9, 7:
            (tmp_path / "calls.csv").write_text(CALLS.replace("09:00", f"0{hour}:00"))
            assert (
                main(["send", str(tmp_path / "calls.csv"), "--url", url, "--time", f"2027-01-01T11:{50 - hour}Z"]) == 0
            )
            until(lambda hour=hour: call(desk) and call(desk).eta.hour == hour)


def test_a_bound_topic_is_read_once_and_a_bad_record_does_not_stop_it(desk, tmp_path, broker, prefix):
    from kafka import KafkaProducer
    from kafka.admin import KafkaAdminClient, NewTopic

    topic = f"{prefix}.line-up"
    admin = KafkaAdminClient(bootstrap_servers=broker)
    admin.create_topics([NewTopic(topic, 1, 1)])
    admin.close()
    producer = KafkaProducer(bootstrap_servers=broker)
    path = feeds_file(tmp_path, f'[[feeds]]\nid = "line-up"\nkind = "calls"\ntopic = "{topic}"')

    for hour in 9, 7:
        # The broker stamps records by the real clock.
        eta = f"{datetime.now(UTC) + timedelta(days=1):%Y-%m-%d}T0{hour}:00Z"
        for text in "not a call list", CALLS.replace("2027-01-02 09:00", eta):
            producer.send(topic, text.encode()).get(60)
        desk.clock.now = datetime.now(UTC) + timedelta(seconds=1)
        with Feeds(desk, path).running({"bootstrap_servers": broker}, prefix=prefix):
            until(lambda hour=hour: call(desk) and call(desk).eta.hour == hour)
    producer.close()
    assert {rejection.origin for rejection in desk.rejections(PORT.id)} == {f"{topic}[0]@0", f"{topic}[0]@2"}
    until(lambda: len({json.loads(line)["id"] for line in desk.recorded(PORT.id)}) == 2)


def test_the_frozen_feeds_file_still_reads():
    feeds, stations = read_bindings(FROZEN / "feeds-1.toml", {PORT.id: PORT})
    assert feeds[PORT.id, "line-up"].columns.eta == ("Day", "Hour") and feeds[PORT.id, "mast"].topic == "harbour.ais"
    assert (stations[PORT.id].station, stations[PORT.id].every_minutes) == ("0000001", 60)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('[[feeds]]\nid = "a"\nkind = "aiss"', 'line 3: feed a: kind "aiss" is not known. Did you mean "ais"?'),
        ('[[feeds]]\nid = "a"\nkind = "ais"\nport = "ZZALC"', 'Did you mean "ZZALB"?'),
        ('[[feeds]]\nid = "a"\nkind = "ais"\n' * 2, "2 feeds with the id"),
        ('[[noaa]]\nstation = "0000001"\ndays = 40', "above the limit of 29"),
        ('[[noaa]]\nstation = "0000001"\nevery_minutes = 1', "below the lowest"),
    ],
)
def test_a_bad_feeds_file_is_refused(tmp_path, text, words):
    with pytest.raises(InputError) as caught:
        read_bindings(feeds_file(tmp_path, text), {PORT.id: PORT})
    assert words in str(caught.value)


def level(hours):
    return 2 - 1.5 * math.cos(math.pi * hours / 6)


NO_DATA = {"error": {"message": "No Predictions data was found. Please make sure the Datum input is valid."}}


def harmonic_station(query):
    def points(step, count):
        hours = (n * step for n in range(-count, count + 1))
        return [{"t": f"{NOW + timedelta(hours=h):%Y-%m-%d %H:%M}", "v": f"{level(h):.3f}"} for h in hours]

    if query["product"] == "water_level":
        return {"metadata": {"id": query["station"]}, "data": [{"t": "2027-01-01 12:00", "v": "0.200", "s": "0.002"}]}
    if query["interval"] == "hilo":
        return {"predictions": [point | {"type": "LH"[n % 2]} for n, point in enumerate(points(6, 6))]}
    return {"predictions": points(0.1, 360)}


@contextmanager
def noaa(answer):
    """A local stand-in. `answer` gives a body, a status code, or None to say nothing."""
    state = SimpleNamespace(answer=answer, queries=[], done=threading.Event())

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            state.queries.append(query := dict(parse_qsl(urlsplit(self.path).query)))
            if (reply := state.answer(query)) is None:
                state.done.wait(60)
                return
            self.send_response(reply if isinstance(reply, int) else 200)
            self.end_headers()
            self.wfile.write(json.dumps(reply).encode())

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        state.url = f"http://127.0.0.1:{server.server_port}/datagetter"
        try:
            yield state
        finally:
            state.done.set()
            server.shutdown()


def poller(desk, server, **settings):
    return Poller(
        desk, PORT.id, Station(station="0000001", url=server.url, pause_seconds=0, **settings), threading.Event()
    )


def height(desk, hours):
    return height_at(desk.snapshot(PORT.id).tide, (NOW + timedelta(hours=hours)).timestamp())


def test_the_scheduler_polls_and_observations_correct_the_forecast(desk, tmp_path):
    with noaa(harmonic_station) as server:
        path = feeds_file(tmp_path, f'[[noaa]]\nstation = "0000001"\nurl = "{server.url}"\npause_seconds = 0')
        with Feeds(desk, path).running():
            until(lambda: height(desk, 0) == 0.2)
    assert [height(desk, hours) for hours in (-6, 12, 30)] == [3.5, 0.35, 3.5]
    assert server.queries[0] == {
        **{"product": "predictions", "station": "0000001", "interval": "6", "application": "Roadstead"},
        **{"begin_date": "20261231 11:59", "end_date": "20270108 11:59"},
        **{"datum": "MLLW", "units": "metric", "time_zone": "gmt", "format": "json"},
    }


def test_a_station_with_high_and_low_waters_only(desk):
    with noaa(lambda query: harmonic_station(query) if query.get("interval") == "hilo" else NO_DATA) as server:
        polling = poller(desk, server)
        for _ in range(2):
            polling.poll()
            desk.clock.now += timedelta(minutes=30)
    assert [query.get("interval") for query in server.queries] == ["6", "hilo", "hilo"]
    assert until(lambda: height(desk, 1.5)) == pytest.approx(0.94, abs=0.005)


@pytest.mark.parametrize(("failure", "requests"), [(503, 3), (None, 3), (429, 1), (403, 1)])
def test_failures_are_retried_but_a_throttle_is_not(desk, failure, requests):
    with noaa(lambda _: failure) as server:
        poller(desk, server, timeout_seconds=0.3 if failure is None else 60).poll()
        until(lambda: len(server.queries) >= requests)
        assert len(server.queries) == requests


def test_a_retry_that_succeeds_gives_the_forecast(desk):
    with noaa(lambda query: 502 if len(server.queries) == 1 else harmonic_station(query)) as server:
        poller(desk, server, observed=False).poll()
    assert until(lambda: height(desk, 0)) == 0.5


def test_a_day_of_errors_leaves_the_old_forecast_and_the_plan_says_when_it_ends(desk):
    with noaa(harmonic_station) as server:
        polling = poller(desk, server, observed=False)
        polling.poll()
        until(lambda: height(desk, 30))
        server.answer, tries = lambda _: NO_DATA, []
        for _ in range(24 * 6):
            desk.clock.now += timedelta(minutes=10)
            asked = len(server.queries)
            polling.poll()
            tries += [desk.now()] * (len(server.queries) > asked)
    assert [(after - before) / timedelta(hours=1) for before, after in pairwise(tries)] == [1, 2, 4, 6, 6]
    assert height(desk, 30) == 3.5
    Feeds(desk).receive(PORT.id, "calls", CALLS.replace("01-02", "01-03").encode())
    warnings = until(lambda: (plan := desk.plan(PORT.id)) and plan.calls and plan.warnings)
    assert any(warning.kind == "forecast-short" and "3 Jan 00:00" in warning.message for warning in warnings), warnings
