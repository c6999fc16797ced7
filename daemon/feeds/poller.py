"""Keep a port's tide forecast fresh from a NOAA station."""

import threading
from dataclasses import replace
from datetime import datetime, timedelta

import structlog

from connectors.errors import InputError, RunError
from connectors.feeds.bindings import Station
from connectors.feeds.job import Context
from connectors.feeds.noaa import Client
from daemon.desk import Desk
from planner.facts import fold

LOOK_SECONDS = 15  # often, so that a daemon which has just taken a port over does not wait a whole interval
FIRST_RETRY = timedelta(minutes=6)
LONGEST_BACK_OFF = timedelta(hours=6)
log = structlog.get_logger()


class Poller:
    def __init__(self, desk: Desk, port_id: str, station: Station, stopping: threading.Event) -> None:
        self._desk, self._port_id, self._station = desk, port_id, station
        self._client = Client(station, stopping)
        self._last: datetime | None = None
        self._wait = timedelta()

    def _fetch(self) -> None:
        port, now = self._desk.ports[self._port_id], self._desk.now()
        # The prediction is dated a moment earlier, so that the correction wins where both speak.
        context = Context(now=now - timedelta(milliseconds=1), port=port, live=True)
        events = self._client.predictions(context).events
        try:
            corrected = self._client.observations(replace(context, now=now, known=lambda: fold(port, events, now)))
        except RunError as error:
            corrected = None
            log.warning("tide observations missed", port=self._port_id, error=str(error))
        self._desk.submit(self._port_id, events + (corrected.events if corrected else []))
        log.info("tide forecast fetched", port=self._port_id, corrected=corrected is not None)

    def poll(self) -> None:
        """Fetch if it is time to. A failure sends nothing, so the old forecast stands, and doubles the next wait."""
        now, every = self._desk.now(), timedelta(minutes=self._station.every_minutes)
        if not self._desk.owns(self._port_id) or (self._last and self._last <= now < self._last + self._wait):
            return
        self._last = now
        try:
            self._fetch()
            self._wait = every
        except (InputError, RunError) as error:
            # With no forecast fetched yet, the first tries come quickly.
            self._wait = min(max(2 * self._wait, FIRST_RETRY), max(LONGEST_BACK_OFF, every))
            minutes = self._wait / timedelta(minutes=1)
            log.warning("tide forecast missed", port=self._port_id, error=str(error), next_try_minutes=minutes)
