"""HTTP: the routes and the console."""

from daemon.web.server import check_listen, serve

__all__ = ["check_listen", "serve"]
