"""The kinds of value that ports, events and plans are made of, each with its limits."""

from datetime import UTC, datetime
from typing import Annotated

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

SEA = "sea"
MAX_HOURS = 24 * 60
YEARS = range(1971, 2200)


class Record(BaseModel):
    """An immutable value that never holds NaN or an infinity."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, populate_by_name=True, serialize_by_alias=True)


def _written_time(value: object) -> datetime:
    if isinstance(value, datetime):
        return value
    try:
        if isinstance(value, str):
            return datetime.fromisoformat(value.strip().upper())
    except ValueError:
        pass
    raise ValueError("is not a time. Write it like 2027-03-02T09:40:00+08:00")


def _in_utc(moment: datetime) -> datetime:
    if moment.utcoffset() is None:
        raise ValueError("has no UTC offset. End it with Z, or with an offset such as +08:00")
    if moment.year not in YEARS:
        raise ValueError(f"is outside the years {YEARS[0]} to {YEARS[-1]}. Check the year")
    return moment.astimezone(UTC)


def _not_a_truth_value(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("is not a number. Write a number")
    return value


def _printable(text: str) -> str:
    if any(character < " " or "\ud800" <= character <= "\udfff" for character in text):
        raise ValueError("holds a control character. Remove it")
    return text


_number = BeforeValidator(_not_a_truth_value)

Moment = Annotated[datetime, BeforeValidator(_written_time), AfterValidator(_in_utc)]
Name = Annotated[str, Field(min_length=1, max_length=200, coerce_numbers_to_str=True), AfterValidator(_printable)]
Text = Annotated[str, Field(max_length=2000)]
Minutes = Annotated[float, Field(ge=0, le=MAX_HOURS * 60), _number]
PositiveMinutes = Annotated[float, Field(gt=0, le=MAX_HOURS * 60), _number]
Hours = Annotated[float, Field(ge=0, le=MAX_HOURS), _number]
Money = Annotated[float, Field(ge=0, le=1e9), _number]
Rate = Annotated[float, Field(ge=0, le=1e7), _number]
Count = Annotated[int, Field(ge=0, le=1000), _number]
LengthM = Annotated[float, Field(ge=0, le=20_000), _number]
Cranes = Annotated[int, Field(ge=1, le=200), _number]
Moves = Annotated[float, Field(gt=0, le=100_000), _number]
DistanceNm = Annotated[float, Field(ge=0, le=25_000), _number]
SpeedKn = Annotated[float, Field(ge=1, le=60), _number]
FuelT = Annotated[float, Field(ge=0, le=2_000), _number]
Co2Ratio = Annotated[float, Field(ge=0, le=10), _number]
BeamM = Annotated[float, Field(ge=0, le=200), _number]
DraughtM = Annotated[float, Field(ge=0, le=50), _number]
DepthM = Annotated[float, Field(ge=-20, le=1000), _number]
HeightM = Annotated[float, Field(ge=-20, le=30), _number]
