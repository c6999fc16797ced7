"""The columns of a call list that give the distance to go, the speeds and the fuel, and their units."""

import re
from typing import NamedTuple

from connectors.feeds.headers import Column, plain
from connectors.feeds.job import Unusable
from connectors.feeds.numbers import Numbers
from connectors.text import shown

_KM_PER_NM = 1.852


class Measure(NamedTuple):
    field: str
    units: dict[str, float]  # as `plain` writes each, and what one of it is in the field's unit
    example: str
    assumed: float | None = None


def _units(**factors: float) -> dict[str, float]:
    return {name: factor for names, factor in factors.items() for name in names.split("_")}


_DISTANCE = _units(nm_nmi_nauticalmiles=1, km_kilometres_kilometers=1 / _KM_PER_NM)
_SPEED = _units(kn_kt_kts_knots=1, kmh_kph=1 / _KM_PER_NM)
_FUEL = _units(tday_td_tpd_tperday_mtday_mtd_mtperday_tonnesday_tonnesperday=1, th_tperhour_mth=24, kgh_kgperhour=0.024)
MEASURES = {
    "distance": Measure("distance_nm", _DISTANCE, "nm"),
    "min_speed": Measure("min_speed_kn", _SPEED, "kn", 1),
    "max_speed": Measure("max_speed_kn", _SPEED, "kn", 1),
    "design_speed": Measure("design_speed_kn", _SPEED, "kn", 1),
    "fuel": Measure("fuel_t_per_day", _FUEL, "t/day"),
}
_NAMES = {
    "distance": "distancetogo disttogo dtg distancetoport distancetopilot distanceremaining remainingdistance distance",
    "min_speed": "minspeed minimumspeed speedmin slowestspeed",
    "max_speed": "maxspeed maximumspeed speedmax fullspeed topspeed",
    "design_speed": "designspeed servicespeed referencespeed",
    "fuel": "fuelconsumption consumption dailyconsumption fuelburn fuel",
}
SYNONYMS = {
    role: [name + unit for name in names.split() for unit in (*MEASURES[role].units, "")]
    for role, names in _NAMES.items()
}
_WITH_UNIT = re.compile(r"(.*\d) ?\(?([a-z][a-z/ ]*)\)?\.?", re.IGNORECASE)


def factor_of(role: str, column: Column, given: str | None) -> float | None:
    """By the mapping's unit, else the one that ends the header. Anything else in brackets is an unknown unit."""
    measure = MEASURES[role]
    words = re.findall(r"[^\W_]+", column.title)
    endings = [given] if given else ["".join(words[-count:]) for count in (3, 2, 1)]
    stated = next((measure.units[plain(ending)] for ending in endings if plain(ending) in measure.units), None)
    return stated or (None if re.search(r"[(\[]", column.title) else measure.assumed)


def has_unit(role: str, cell: str) -> bool:
    found = _WITH_UNIT.fullmatch(cell)
    return found is not None and plain(found[2]) in MEASURES[role].units


def measured(role: str, cell: str, factor: float | None, numbers: Numbers) -> float:
    """A unit in the cell outranks the column's."""
    measure, number = MEASURES[role], cell
    if found := _WITH_UNIT.fullmatch(cell):
        number, factor = found[1], measure.units.get(plain(found[2]))
    if factor is None:
        raise Unusable(f"{shown(cell)} is in no unit that is known. Write it like 12 {measure.example}.")
    return round(numbers.number(number, small=role != "distance" and factor >= 0.5) * factor, 4)
