"""Tokens, other sites' pages, and the limits on size and rate."""

import http.client
import socket

import httpx
import pytest

from connectors.errors import InputError, RunError
from daemon.web import check_listen, serve
from daemon.web.access import Access
from daemon.web.documents import openapi
from daemon.web.guard import MAX_BODY_BYTES, RateLimit
from tests.web.harness import CHANGE, READ, TOKENS, Daemon
from tests.web.scenes import raw

ROUTES = [(method.upper(), path) for path, methods in openapi()["paths"].items() for method in methods]
ROUTES += [("GET", "/console/ports/{port_id}/board"), ("GET", "/console/ports/{port_id}/history")]
ROUTES += [("POST", "/console/ports/{port_id}/what-if"), ("POST", "/v1/ports/{port_id}/feeds/{feed}/events")]


@pytest.fixture(scope="module")
def unlocked(tmp_path_factory):
    with Daemon(tmp_path_factory.mktemp("unlocked")) as daemon:
        yield daemon


@pytest.fixture(scope="module")
def locked(unlocked):
    with (
        serve(unlocked.desk, "127.0.0.1:0", access=TOKENS) as url,
        httpx.Client(base_url=url, trust_env=False) as client,
    ):
        yield client


@pytest.mark.parametrize(("method", "path"), ROUTES)
def test_each_route_asks_for_its_right(locked, method, path):
    url = path.format(port_id="XXTST", revision=1, feed="ais", format="csv")

    def refusal(token):
        status = locked.request(method, url, headers={"Authorization": f"Bearer {token}"} if token else {}).status_code
        return status if status in (401, 403) else None

    stranger = None if path in ("/healthz", "/readyz") else 401
    expected = [stranger, stranger, 403 if method == "POST" else None, None]
    assert [refusal(token) for token in (None, "x" * 24, READ, CHANGE)] == expected


@pytest.mark.parametrize("content_type", [None, "application/x-www-form-urlencoded", "text/plain"])
def test_a_plain_client_needs_nothing_on_loopback(unlocked, content_type):
    body = httpx.Request("POST", "/", json=raw("call.cancelled", call="Z")).content
    answer = unlocked.http.post("events", content=body, headers={"Content-Type": content_type} if content_type else {})
    assert (answer.status_code, answer.json()) == (202, {"accepted": 1})


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "https://elsewhere.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Sec-Fetch-Site": "same-site"},
        {"Host": "rebound.example", "Origin": "http://rebound.example", "Sec-Fetch-Site": "same-origin"},
    ],
)
def test_another_sites_request_is_refused(unlocked, headers):
    event = raw("call.cancelled", call="Z")
    assert unlocked.http.post("events", json=event, headers=headers).status_code == 403
    assert event["id"].encode() not in b"".join(unlocked.log)


def test_a_rebound_name_cannot_read_either(unlocked):
    hosts = "rebound.example", "127.0.0.1.example:80", "[", "localhost:9", "[::1]:9"
    assert [unlocked.http.get("status", headers={"Host": host}).status_code for host in hosts] == [403] * 3 + [200] * 2


def test_with_a_token_the_daemon_answers_to_any_name_and_behind_a_proxy(locked):
    headers = {"Authorization": f"bearer {CHANGE}", "Host": "inner:80", "Origin": "https://port.example"}
    post = {"url": "/v1/ports/XXTST/events", "json": []}
    assert locked.post(**post, headers=headers).status_code == 403
    assert locked.post(**post, headers=headers | {"Sec-Fetch-Site": "same-origin"}).status_code == 202


def test_a_load_balancer_may_probe_with_head(locked):
    assert [locked.head(path).status_code for path in ("/healthz", "/readyz", "/metrics")] == [200, 200, 401]


def test_the_console_cannot_be_framed(locked):
    assert "frame-ancestors 'none'" in locked.get("/").headers["Content-Security-Policy"]


def test_an_oversized_request_is_refused_before_it_is_sent(unlocked):
    connection = http.client.HTTPConnection(unlocked.listen, timeout=30)
    connection.request("POST", "/v1/ports/XXTST/events", headers={"Content-Length": str(MAX_BODY_BYTES + 1)})
    answer = connection.getresponse()
    assert (answer.status, b"16 MiB" in answer.read()) == (413, True)
    connection.close()


def test_an_oversized_request_of_unstated_length_is_refused(unlocked):
    assert unlocked.http.post("events", content=(b" " * 2**20 for _ in range(17))).status_code == 413


def test_the_rate_limit_is_for_each_client_and_refills():
    now = [0.0]
    limit = RateLimit(2, lambda: now[0])
    assert [limit.allows("a") for _ in range(9)] == [True] * 8 + [False]
    assert limit.allows("b")
    now[0] += 1
    assert [limit.allows("a") for _ in range(3)] == [True, True, False]


def test_past_the_rate_only_the_probes_answer(unlocked):
    with (
        serve(unlocked.desk, "127.0.0.1:0", access=Access(requests_per_second=0.3)) as url,
        httpx.Client(base_url=url, trust_env=False) as client,
    ):
        refused = next(answer for answer in (client.get("/v1/ports") for _ in range(50)) if answer.status_code == 429)
        assert (refused.headers["Retry-After"], client.get("/healthz").status_code) == ("1", 200)


@pytest.mark.parametrize("listen", ["0.0.0.0:80", "[::]:80", "port.example:80"])
def test_any_address_but_loopback_needs_tokens(listen):
    with pytest.raises(InputError, match="ROADSTEAD_CHANGE_TOKEN"):
        check_listen(listen, Access())
    assert check_listen(listen, TOKENS)[1] == 80


def test_addresses():
    assert [check_listen(text, Access()) for text in ("81", ":81", "[::1]:81")] == [("127.0.0.1", 81)] * 2 + [
        ("::1", 81)
    ]
    for text in "localhost", "localhost:70000", "http://localhost:80":
        with pytest.raises(InputError, match="HOST:PORT"):
            check_listen(text, Access())


def test_a_busy_address_is_named(unlocked):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        listen = f"127.0.0.1:{taken.getsockname()[1]}"
        with pytest.raises(RunError, match=listen), serve(unlocked.desk, listen, access=Access()):
            pass


def test_tokens_come_from_variables_or_files_and_are_never_shown(tmp_path):
    (file := tmp_path / "token").write_text(f"{CHANGE}\r\n")
    access = Access.from_environment(
        {"ROADSTEAD_READ_TOKEN": f"{READ}, {READ}2", "ROADSTEAD_CHANGE_TOKEN_FILE": str(file)}
    )
    assert (access.read_tokens, access.change_tokens) == ((READ, f"{READ}2"), (CHANGE,))
    assert READ not in repr(access)
    faulty = {"ROADSTEAD_READ_TOKEN": "tiny"}, {"ROADSTEAD_READ_TOKEN_FILE": READ}
    for environment in (*faulty, {"ROADSTEAD_READ_TOKEN": READ, "ROADSTEAD_CHANGE_TOKEN": READ}):
        with pytest.raises(InputError, match="ROADSTEAD_READ_TOKEN") as refusal:
            Access.from_environment(environment)
        assert not any(value in str(refusal.value) for value in environment.values())
