"""The feeds file: which topics and routes carry which format, and which NOAA stations to poll."""

from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from connectors.errors import InputError
from connectors.feeds.options import Kind, Options, Table
from connectors.spelling import suggestion
from connectors.text import MIB, plain_text, read_bytes, shown
from connectors.toml import checked, parse_toml
from planner.fields import HeightM, Name
from planner.port import Port


class Binding(Options):
    """A feed always has an HTTP route, and is read from Kafka too if it names a topic."""

    id: Annotated[str, Field(pattern=r"^[\w.-]{1,60}$")]
    kind: Kind
    port: Name | None = None
    topic: Annotated[str, Field(pattern=r"^[A-Za-z0-9._-]{1,249}$")] | None = None


class Station(Table):
    """NOAA serves a month of six-minute data at a time, and has a new observation every six minutes."""

    port: Name | None = None
    station: Annotated[str, Field(pattern=r"^[A-Za-z0-9]{7}$", coerce_numbers_to_str=True)]
    days: Annotated[int, Field(ge=1, le=29)] = 7
    every_minutes: Annotated[float, Field(ge=6, le=24 * 60)] = 30
    datum_offset: HeightM = 0
    observed: bool = True
    url: Annotated[str, Field(pattern=r"^https?://\S+$")] = "https://api.tidesandcurrents.noaa.gov/api/prod/datagetter"
    timeout_seconds: Annotated[float, Field(gt=0, le=120)] = 20
    pause_seconds: Annotated[float, Field(ge=0, le=60)] = 2


class _File(Table):
    format: Literal[1] = 1
    feeds: tuple[Binding, ...] = ()
    noaa: tuple[Station, ...] = ()


def read_bindings(path: Path, ports: Mapping[str, Port]) -> tuple[dict[tuple[str, str], Binding], dict[str, Station]]:
    """The feeds by port and id, and the stations by port."""
    text = plain_text(read_bytes(path, MIB), str(path))
    file = checked(_File, parse_toml(text, str(path)), text, str(path), "feeds file")

    def port_of(named: str | None, what: str) -> str:
        if named is None and len(ports) > 1:
            raise InputError(f"{path}: {what} names no port, and there are several. Add port = {shown(min(ports))}.")
        if named is not None and named not in ports:
            raise InputError(f"{path}: {what}: port {shown(named)} is not being run. {suggestion(named, ports)}")
        return named or next(iter(ports))

    feeds = [((port_of(feed.port, f"feed {feed.id}"), feed.id), feed) for feed in file.feeds]
    stations = [(port_of(station.port, f"station {station.station}"), station) for station in file.noaa]
    for (port, name), count in Counter(key for key, _ in feeds).items():
        if count > 1:
            raise InputError(f"{path}: port {port} has {count} feeds with the id {shown(name)}. Give each its own id.")
    for port, count in Counter(port for port, _ in stations).items():
        if count > 1:
            raise InputError(f"{path}: port {port} has {count} NOAA stations, and a port has one tide. Keep one.")
    return dict(feeds), dict(stations)
