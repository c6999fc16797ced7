"""What a file leaves open, settled by flags, a mapping file or a feed's binding."""

import codecs
from collections.abc import Mapping
from typing import Annotated, Any, Literal, get_args

from pydantic import ConfigDict, Field, ValidationError, field_validator

from connectors.errors import InputError
from connectors.feeds.zones import named_zone
from connectors.problems import problems
from connectors.spelling import suggestion
from connectors.toml import checked, parse_toml
from planner.fields import Moment, Name, PositiveMinutes, Record

Kind = Literal["events", "calls", "pilots", "tides", "dcsa", "ais"]
KINDS: tuple[Kind, ...] = get_args(Kind)
Unit = Literal["m", "cm", "mm", "ft"]
DateOrder = Literal["day-first", "month-first"]

# A column by its header or its number from 1, several to be joined, or "" for none.
Source = str | Annotated[int, Field(ge=1)] | tuple[str | Annotated[int, Field(ge=1)], ...] | None


class Table(Record):
    model_config = ConfigDict(extra="forbid")


class Columns(Table):
    call: Source = None
    vessel: Source = None
    imo: Source = None
    mmsi: Source = None
    voyage: Source = None
    eta: Source = None
    etd: Source = None
    latest_entry: Source = None
    latest_unberth: Source = None
    berthed: Source = None
    unberthed: Source = None
    handling: Source = None
    length: Source = None
    beam: Source = None
    draught: Source = None
    berth: Source = None
    terminal: Source = None
    status: Source = None
    wait_cost_per_hour: Source = None
    late_cost_per_hour: Source = None
    unserved_cost: Source = None
    max_wait_hours: Source = None
    max_overstay_hours: Source = None
    fuel_cost_per_t: Source = None
    moves: Source = None
    min_cranes: Source = None
    max_cranes: Source = None
    distance: Source = None
    distance_at: Source = None
    min_speed: Source = None
    max_speed: Source = None
    design_speed: Source = None
    fuel: Source = None
    since: Source = None
    until: Source = None
    date: Source = None
    time: Source = None
    shift: Source = None
    pilots: Source = None
    pilot: Source = None
    height: Source = None
    observed: Source = None


class Units(Table):
    length: Unit | None = None
    beam: Unit | None = None
    draught: Unit | None = None
    height: Unit | None = None
    handling: Literal["minutes", "hours", "days"] | None = None
    distance: Literal["nm", "km"] | None = None
    fuel: Literal["t/day", "t/h", "kg/h"] | None = None


class Defaults(Table):
    handling_minutes: PositiveMinutes | None = None


class Options(Table):
    """A mapping file holds exactly these."""

    format: Literal[1] = 1
    kind: Kind | None = None
    timezone: str | None = None
    unit: Unit | None = None
    datum_offset: Annotated[float, Field(ge=-1000, le=1000)] | None = None
    date_order: DateOrder | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None
    sheet: str | None = None
    year: Annotated[int, Field(ge=1971, le=2199)] | None = None
    time: Moment | None = None
    destination: tuple[Name, ...] = ()
    all_vessels: bool = False
    columns: Columns = Columns()
    units: Units = Units()
    berths: dict[str, str] = Field(default_factory=dict)
    shifts: dict[str, str] = Field(default_factory=dict)
    pilots: dict[str, str] = Field(default_factory=dict)
    only: dict[str, str | tuple[str, ...]] = Field(default_factory=dict)
    defaults: Defaults = Defaults()

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        if named_zone(name) is None:
            raise ValueError("is not a time zone. Use a name such as Europe/Lisbon, or an offset such as UTC+01:00")
        return name

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str) -> str:
        try:
            "".encode(codecs.lookup(name).name)
        except (LookupError, ValueError):
            raise ValueError("is not a text encoding. Name one such as utf-8, cp1251 or shift_jis") from None
        return name

    @field_validator("destination", mode="before")
    @classmethod
    def _one_or_more(cls, names: object) -> object:
        return [name.strip() for name in names.split(",")] if isinstance(names, str) else names


_FLAGS = [
    name
    for name in Options.model_fields
    if name not in ["format", "columns", "units", "berths", "shifts", "pilots", "only", "defaults"]
]


def parse_mapping(text: str, name: str) -> Options:
    return checked(Options, parse_toml(text, name), text, name, "mapping file")


def with_flags(options: Options, flags: Mapping[str, Any]) -> Options:
    """The options with each flag that was given laid over them."""
    given = {name: value for name, value in flags.items() if value is not None and value != ""}
    for name in given:
        if name not in _FLAGS:
            raise InputError(f"{name[:60]!r} is not an import option. {suggestion(name, [*_FLAGS, 'mapping'])}")
    try:
        flagged = Options.model_validate(given)
    except ValidationError as error:
        found = [f"--{str(path[0]).replace('_', '-')} {words}" for path, words in problems(error, given)]
        raise InputError("\n".join(found)) from None
    return options.model_copy(update={name: getattr(flagged, name) for name in given})
