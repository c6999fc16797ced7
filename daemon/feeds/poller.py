"""Keep a port's tide forecast fresh from a NOAA station."""

import threading
from dataclasses import replace
from datetime import timedelta

import structlog

from connectors.errors import InputError, RunError
from connectors.feeds.bindings import Station
from connectors.feeds.job import Context
from connectors.feeds.noaa import Client
from daemon.desk import Desk
from planner.facts import fold

LONGEST_BACK_OFF_MINUTES = 6 * 60
log = structlog.get_logger()


class Poller:
    def __init__(self, desk: Desk, port_id: str, station: Station, stopping: threading.Event) -> None:
        self._desk, self._port_id, self._station = desk, port_id, station
        self._client = Client(station, stopping)
        self._failures = 0
        self._turns_to_skip = 0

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
        """A failure sends nothing, so the old forecast stands, and doubles the time to the next try."""
        if self._turns_to_skip or not self._desk.owns(self._port_id):
            self._turns_to_skip = max(self._turns_to_skip - 1, 0)
            return
        try:
            self._fetch()
            self._failures = 0
        except (InputError, RunError) as error:
            every = self._station.every_minutes
            turns = max(min(2 ** min(self._failures, 10), int(LONGEST_BACK_OFF_MINUTES // every)), 1)
            self._failures, self._turns_to_skip = self._failures + 1, turns - 1
            log.warning("tide forecast missed", port=self._port_id, error=str(error), next_try_minutes=turns * every)
