"""A client for the tide predictions and observed levels of NOAA's CO-OPS data API."""

import threading
from datetime import datetime, timedelta
from typing import Any

import httpx

from connectors.errors import InputError, RunError
from connectors.feeds.bindings import Station
from connectors.feeds.convert import convert
from connectors.feeds.job import Context, Imported
from connectors.feeds.options import Options
from connectors.feeds.records import ErrorReply
from connectors.text import MIB

MAX_REPLY_BYTES = 8 * MIB
ATTEMPTS = 3


class Client:
    def __init__(self, station: Station, stopping: threading.Event) -> None:
        self._station = station
        self._stopping = stopping
        self._turns_only = False

    def _get(self, parameters: dict[str, Any]) -> bytes:
        station = self._station
        common = {"station": station.station, "datum": "MLLW", "units": "metric", "time_zone": "gmt", "format": "json"}
        query = common | {"application": "Roadstead"} | parameters
        problem = "the daemon is stopping"
        for attempt in range(ATTEMPTS):
            # NOAA throttles callers that do not pause between requests.
            if self._stopping.wait(station.pause_seconds * 3**attempt):
                break
            try:
                with httpx.stream("GET", station.url, params=query, timeout=station.timeout_seconds) as reply:
                    body = b""
                    for chunk in reply.iter_bytes():
                        body += chunk
                        if len(body) > MAX_REPLY_BYTES:
                            raise RunError(f"NOAA's reply is larger than {MAX_REPLY_BYTES // MIB} MiB")
            except (httpx.HTTPError, httpx.InvalidURL) as error:
                problem = f"{type(error).__name__}: {error}"
                continue
            # A refusal comes with 200 or 400, and its body says why.
            if reply.status_code in (200, 400):
                return body
            problem = f"HTTP {reply.status_code}"
            if reply.status_code < 500:
                break  # asking again at once would only prolong a throttle
        raise RunError(f"NOAA did not answer for station {station.station}: {problem}")

    def _read(self, parameters: dict[str, Any], context: Context) -> Imported:
        options = Options(kind="tides", timezone="UTC", unit="m", datum_offset=self._station.datum_offset)
        return convert(self._get(parameters), f"NOAA station {self._station.station}", options, context)

    def predictions(self, context: Context) -> Imported:
        """Six-minute heights, or the curve through high and low waters for a station that has only those."""
        first, last = context.now - timedelta(days=1), context.now + timedelta(days=self._station.days)
        span = {"product": "predictions", "begin_date": _written(first), "end_date": _written(last)}
        if not self._turns_only:
            try:
                return self._read(span | {"interval": "6"}, context)
            except ErrorReply:
                pass
        self._turns_only = False  # an outage must not be taken for a station's nature
        imported = self._read(span | {"interval": "hilo"}, context)
        self._turns_only = True
        return imported

    def observations(self, context: Context) -> Imported | None:
        """The correction to the context's forecast. None for a station with no gauge, or whose gauge is silent."""
        if self._turns_only or not self._station.observed:
            return None
        span = {"begin_date": _written(context.now - timedelta(hours=1)), "end_date": _written(context.now)}
        try:
            return self._read({"product": "water_level", **span}, context)
        except InputError:
            return None


def _written(moment: datetime) -> str:
    return f"{moment:%Y%m%d %H:%M}"
