"""What every request passes first: the checks of its host, origin, token and rate, and the limit on its size."""

import asyncio
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable
from urllib.parse import urlsplit

from fastapi import HTTPException, Request
from fastapi.responses import JSONResponse
from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from daemon.web.access import Access, Right, is_loopback

MAX_BODY_BYTES = 16 * 2**20
BODY_SECONDS = 60
BURST_SECONDS = 4
_MAX_CLIENTS = 10_000
_PROBES = ("/healthz", "/readyz")
# These hold the program and its description, and nothing of the port.
_PUBLIC = ("/", "/openapi.json", "/asyncapi.json", "/favicon.ico", *_PROBES)
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "default-src 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class RateLimit:
    """A token bucket for each client."""

    def __init__(self, per_second: float, clock: Callable[[], float] = time.monotonic) -> None:
        self._per_second = per_second
        self._clock = clock
        self._buckets: OrderedDict[Hashable, tuple[float, float]] = OrderedDict()

    def allows(self, client: Hashable) -> bool:
        now, full = self._clock(), self._per_second * BURST_SECONDS
        level, then = self._buckets.pop(client, (full, now))
        level = min(full, level + (now - then) * self._per_second)
        self._buckets[client] = (level - 1 if level >= 1 else level), now
        if len(self._buckets) > _MAX_CLIENTS:
            self._buckets.popitem(last=False)
        return level >= 1


class Guard:
    """Rights follow the method, so a new route is closed until it is listed as public."""

    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app = app
        self._access = access
        self._rate = RateLimit(access.requests_per_second)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        if scope["method"] == "HEAD":
            scope = {**scope, "method": "GET"}  # the server keeps its own copy, and drops the body
        await (self._refusal(scope) or self._app)(scope, receive, send_with_headers)

    def _refusal(self, scope: Scope) -> JSONResponse | None:
        headers, path = Headers(scope=scope), scope["path"]
        reads = scope["method"] == "GET"
        right = scope["right"] = self._access.right_of(headers.get("authorization", ""))
        if reads and path in _PROBES:
            return None
        # Strangers behind the same proxy get a bucket of their own, and cannot use up that of a token's holder.
        if not self._rate.allows(((scope.get("client") or [""])[0], right)):
            rate = self._access.requests_per_second
            return _refuse(429, f"More than {rate:g} requests a second. Slow down, or send events as lists")
        if self._access.is_open and not _names_this_machine(headers.get("host", "localhost")):
            return _refuse(403, "With no tokens set, the Host must be localhost. Use that name, or set tokens")
        if not reads and _from_another_site(headers):
            return _refuse(403, "Another site's page may not act here. Use the console at this address")
        if reads and (path in _PUBLIC or path.startswith("/static/")):
            return None
        if right is Right.NONE:
            return _refuse(401, "The token is missing or unknown. Send it as `Authorization: Bearer TOKEN`")
        if not reads and right < Right.CHANGE:
            return _refuse(403, "This token may only read. Use a change token")
        return None


async def read_body(request: Request) -> bytes:
    """The body, whatever its content type."""
    too_large = HTTPException(413, f"The request is over {MAX_BODY_BYTES // 2**20} MiB. Send it in smaller parts")
    if int(request.headers.get("content-length", 0)) > MAX_BODY_BYTES:
        raise too_large
    if request.headers.get("content-encoding", "identity").lower() != "identity":
        raise HTTPException(415, "The request is compressed. Send it with no Content-Encoding")
    body = bytearray()
    try:
        async with asyncio.timeout(BODY_SECONDS):
            async for chunk in request.stream():
                body += chunk
                if len(body) > MAX_BODY_BYTES:
                    raise too_large
    except (TimeoutError, ClientDisconnect):
        raise HTTPException(408, f"The request did not arrive within {BODY_SECONDS} s. Send it again") from None
    return bytes(body)


def _refuse(status: int, detail: str) -> JSONResponse:
    extra = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "1"}}
    return JSONResponse({"detail": detail}, status, extra.get(status))


def _names_this_machine(host: str) -> bool:
    """A page that has pointed its own name at this machine (DNS rebinding) still sends that name."""
    try:
        return is_loopback(urlsplit(f"//{host}").hostname or "")
    except ValueError:
        return False


def _from_another_site(headers: Headers) -> bool:
    # The browser's own verdict comes first: it stays right behind a proxy that rewrites Host.
    if site := headers.get("sec-fetch-site"):
        return site not in ("same-origin", "none")
    origin = headers.get("origin")
    return origin is not None and origin.lower().partition("://")[2] != headers.get("host", "").lower()
