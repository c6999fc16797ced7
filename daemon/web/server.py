"""The socket and the thread that HTTP runs on."""

import os
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import structlog
import uvicorn

from connectors.errors import InputError, RunError
from daemon.cli.options import DEFAULT_LISTEN
from daemon.desk import Desk
from daemon.feeds import Feeds
from daemon.logs import keep_secret
from daemon.web.access import Access, is_loopback
from daemon.web.app import create_app
from daemon.web.context import Context
from planner.stop import ROLLING, Stop

_GRACE_SECONDS = 2


class AddressError(RunError):
    """The address is taken, or is not this machine's."""


def check_listen(listen: str, access: Access | None = None) -> tuple[str, int]:
    """The host and port of `HOST:PORT`, if the daemon may listen there. A bare port means loopback."""
    host, _, number = listen.strip().rpartition(":")
    host = host.strip("[]") or "127.0.0.1"
    if not number.isdecimal() or len(number) > 5 or int(number) > 65535 or "/" in host:
        raise InputError(f'--listen "{listen}" is not an address. Write HOST:PORT, such as 127.0.0.1:8080')
    if (access or Access.from_environment(os.environ)).is_open and not is_loopback(host):
        raise InputError(
            f"--listen {listen} can be reached from other machines, so it needs tokens. "
            f"Set ROADSTEAD_CHANGE_TOKEN and ROADSTEAD_READ_TOKEN, or listen on 127.0.0.1:{number}"
        )
    return host, int(number)


@contextmanager
def serve(
    desk: Desk, listen: str | None, *, access: Access | None = None, feeds: Feeds | None = None, stop: Stop = ROLLING
) -> Iterator[str]:
    """Serve the routes and the console from a thread, and yield their URL. `stop` ends each what-if solve.

    With no address, it takes the usual one, or a free one if that is busy.
    """
    access = access or Access.from_environment(os.environ)
    host, number = check_listen(listen or DEFAULT_LISTEN, access)
    keep_secret(*access.read_tokens, *access.change_tokens)
    try:
        listener = _bind(host, number)
    except AddressError:
        if listen:
            raise
        listener = _bind(host, 0)
        structlog.get_logger().warning("the usual address is taken", usual=DEFAULT_LISTEN)
    with listener:
        context = Context(desk, feeds or Feeds(desk, None), stop)
        app = create_app(access)
        app.state.context = context
        config = uvicorn.Config(
            app,
            log_config=None,
            log_level="error",
            access_log=False,  # a careless client may put a secret in a URL
            lifespan="off",
            ws="none",
            proxy_headers=False,
            server_header=False,
            limit_concurrency=1000,
            timeout_graceful_shutdown=_GRACE_SECONDS,
        )
        config.load()
        server = uvicorn.Server(config)
        url = _url(host, listener.getsockname()[1])
        thread = threading.Thread(target=server.run, args=([listener],), name="http", daemon=True)
        thread.start()
        try:
            yield url
        finally:
            server.should_exit = True
            context.close()
            thread.join(_GRACE_SECONDS + 1)


def _bind(host: str, number: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, number), family=family, backlog=1024)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "the host is unknown"
        raise AddressError(f"Cannot listen on {host}:{number}: {cause}. Choose another address with --listen") from None
    # Accepted sockets inherit this. Without it, each answer on a kept-alive connection waits 40 ms for an ACK.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _url(host: str, number: int) -> str:
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{number}" if ":" in host else f"http://{host}:{number}"
