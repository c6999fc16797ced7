"""HTTP: the routes and the console."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from daemon.web.server import check_listen, serve

__all__ = ["check_listen", "serve"]


def __getattr__(name: str) -> Any:
    """The client commands use parts of this package, and should not wait for the web framework to load."""
    if name not in __all__:
        raise AttributeError(name)
    from daemon.web import server

    return getattr(server, name)
