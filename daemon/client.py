"""A running daemon as the commands reach it: over HTTP, or through its broker."""

import argparse
import getpass
import time
import uuid
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any, Protocol
from urllib.parse import quote

from connectors.bus import refuse_far_ahead
from connectors.bus.journal import whole_lines
from connectors.errors import InputError, RunError
from connectors.spelling import suggestion
from connectors.text import shown
from connectors.wire import decode_plan, encode_event, event_from
from daemon.cli import options
from planner.events import Event
from planner.plan import Plan
from planner.port import Port

if TYPE_CHECKING:
    import httpx

    from connectors.bus.kafka.client import KafkaClient

_LATEST_PLANS = 5
_BATCH_EVENTS = 5000
_BATCH_BYTES = 4 << 20


class Client(Protocol):
    @property
    def port_id(self) -> str | None:
        """None only on a broker where no daemon has run yet."""

    def port(self) -> Port | None:
        """The daemon's port file."""

    def send(self, events: Sequence[Event]) -> None: ...

    def act(self, operator: str, kind: str, data: dict[str, Any]) -> str:
        """Send an operator's event, dated now. Returns its id."""

    def has_daemon(self) -> bool:
        """Whether one has ever run for the port."""

    def plan(self) -> Plan | None: ...

    def latest_plans(self) -> list[Plan]:
        """The last few revisions, oldest first."""

    def recorded(self) -> Iterator[bytes]: ...


def user_name() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError):
        return "operator"


@contextmanager
def connect(arguments: argparse.Namespace) -> Iterator[Client]:
    """From the flags of `options.add_target`."""
    servers, url = arguments.kafka, arguments.url
    if not servers and not url:
        url = options.from_environment("URL")
        servers = None if url else options.from_environment("KAFKA")
    if servers:
        from connectors.bus.kafka.client import KafkaClient

        with closing(KafkaClient(options.cluster_from(servers, arguments.prefix))) as kafka:
            yield _ThroughKafka(kafka, arguments.port_id)
        return
    token = arguments.token or options.from_environment("TOKEN")
    with closing(_session(url or options.DEFAULT_LISTEN, token)) as session:
        yield OverHttp(session, arguments.port_id)


def _chosen(port_id: str | None, known: Sequence[str]) -> str:
    if port_id is None and len(known) == 1:
        return known[0]
    if port_id is None:
        raise InputError(f"There are {len(known)} ports. Give --port-id, one of: {', '.join(sorted(known))}.")
    if port_id not in known:
        raise InputError(f"--port-id {shown(port_id)} is not a port of the daemon. {suggestion(port_id, known)}")
    return port_id


class _ThroughKafka:
    def __init__(self, kafka: "KafkaClient", port_id: str | None) -> None:
        self._kafka = kafka
        self._ports = kafka.ports()
        self._given = port_id  # may be a port whose daemon has yet to start

    @property
    def port_id(self) -> str | None:
        return self._given or (_chosen(None, list(self._ports)) if self._ports else None)

    def port(self) -> Port | None:
        return self._ports.get(self.port_id or "") if self._given or len(self._ports) == 1 else None

    def has_daemon(self) -> bool:
        return self._given in self._ports if self._given else bool(self._ports)

    def latest_plans(self) -> list[Plan]:
        return self._kafka.plans(self.port_id, _LATEST_PLANS) if self.port_id else []

    def send(self, events: Sequence[Event]) -> None:
        now = datetime.now(UTC)
        for event in events:
            refuse_far_ahead(event, now)
        self._kafka.submit(self._given if all(event.port for event in events) else self.port_id, events, now)

    def act(self, operator: str, kind: str, data: dict[str, Any]) -> str:
        envelope = {"id": uuid.uuid4().hex, "source": "roadstead", "time": datetime.now(UTC).isoformat()}
        event = event_from(envelope | {"type": kind, "operator": operator, "data": data}, self.port())
        self.send([event])
        return event.id

    def plan(self) -> Plan | None:
        plans = self._kafka.plans(self.port_id, 1) if self.port_id else []
        if not plans and self._ports:
            _chosen(self.port_id, list(self._ports))
        return plans[-1] if plans else None

    def recorded(self) -> Iterator[bytes]:
        return self._kafka.recorded(self.port_id)


def _session(url: str, token: str | None) -> "httpx.Client":
    import httpx

    from daemon.web.access import is_loopback

    try:
        address = httpx.URL(url if "://" in url else f"http://{url}")
    except httpx.InvalidURL:
        address = httpx.URL()
    if address.scheme not in ("http", "https") or not address.host or (address.port or 0) > 65535:
        raise InputError(f"--url is not a web address. Write it like http://{options.DEFAULT_LISTEN}")
    token = (token or "").strip()
    if not (token.isascii() and token.isprintable()):
        raise InputError("The token holds a character that a header cannot carry. Copy it again.")
    return httpx.Client(
        base_url=address,
        headers={"Authorization": f"Bearer {token}"} if token else {},
        timeout=httpx.Timeout(60, connect=5),
        trust_env=not is_loopback(address.host),  # a proxy cannot reach this machine's loopback
        verify=address.scheme == "https",  # loading the certificates takes longer than the request
    )


class OverHttp:
    def __init__(self, session: "httpx.Client", port_id: str | None) -> None:
        self._session = session
        self._where = session.base_url.copy_with(userinfo=b"")
        try:
            known = [str(name) for name in self.request("GET", "/v1/ports").json()["ports"]]
        except (ValueError, LookupError, TypeError):
            raise RunError(f"{self._where} does not answer as Roadstead does. Check --url.") from None
        self.port_id = _chosen(port_id, known)
        self.path = f"/v1/ports/{quote(self.port_id, safe='')}"

    @contextmanager
    def _response(self, method: str, path: str, *, absent: bool = False, **body: Any) -> Iterator["httpx.Response"]:
        import httpx

        try:
            with self._session.stream(method, path, **body) as response:
                if not response.is_success and not (absent and response.status_code == 404):
                    response.read()
                    raise self._refusal(response)
                yield response
        except httpx.HTTPError as error:
            raise RunError(
                f"No answer from {self._where}: {error}. Start `roadstead run`, or give --url or --kafka."
            ) from None

    def _refusal(self, response: "httpx.Response") -> Exception:
        try:
            detail = str(response.json()["detail"])
        except (ValueError, LookupError, TypeError):
            return RunError(f"{self._where} answered {response.status_code} {response.reason_phrase}. Check --url.")
        if response.status_code in (401, 403):
            return InputError(f"{detail.rstrip('.')}. Give --token, or set ROADSTEAD_TOKEN.")
        if response.status_code == 429:
            return _Busy(detail)
        return InputError(detail) if response.status_code < 500 else RunError(detail)

    def request(self, method: str, path: str, **options: Any) -> "httpx.Response":
        for _ in range(60):
            try:
                with self._response(method, path, **options) as response:
                    response.read()
                    return response
            except _Busy as busy:
                refusal = busy
                time.sleep(1)
        raise refusal

    def port(self) -> Port:
        return Port.model_validate_json(self.request("GET", self.path).content)

    def send(self, events: Sequence[Event]) -> None:
        batches: list[list[bytes]] = []
        size = 0
        for value in map(encode_event, events):
            if not batches or len(batches[-1]) == _BATCH_EVENTS or size + len(value) > _BATCH_BYTES:
                batches.append([])
                size = 0
            batches[-1].append(value)
            size += len(value)
        sent = 0
        for batch in batches:
            try:
                body = b"[" + b",".join(batch) + b"]"
                self.request("POST", f"{self.path}/events", content=body, headers={"Content-Type": "application/json"})
            except (InputError, RunError) as error:
                done = f" The first {sent:,} events were sent; sending them again does no harm." if sent else ""
                raise type(error)(f"{error}{done}") from None
            sent += len(batch)

    def act(self, operator: str, kind: str, data: dict[str, Any]) -> str:
        body = {"operator": operator, "events": [{"type": kind, "data": data}]}
        return str(self.request("POST", f"{self.path}/acts", json=body).json()["ids"][0])

    def plan(self) -> Plan | None:
        response = self.request("GET", f"{self.path}/plan", absent=True)
        return decode_plan(response.content) if response.is_success else None

    def has_daemon(self) -> bool:
        return True

    def latest_plans(self) -> list[Plan]:
        if (latest := self.plan()) is None:
            return []
        numbers = range(max(1, latest.revision - _LATEST_PLANS + 1), latest.revision)
        earlier = (self.request("GET", f"{self.path}/revisions/{number}", absent=True) for number in numbers)
        return [*(decode_plan(response.content) for response in earlier if response.is_success), latest]

    def recorded(self) -> Iterator[bytes]:
        with self._response("GET", f"{self.path}/log") as response:
            # Not iter_lines: it also splits at separators that a JSON string may hold.
            yield from whole_lines(response.iter_bytes())


class _Busy(RunError):
    """The daemon's limit on the rate of requests."""
