"""Foreign formats in a running daemon: uploads, bound routes and topics, and the NOAA poller."""

from daemon.feeds.intake import Feeds, take

__all__ = ["Feeds", "take"]
