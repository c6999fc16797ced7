"""Numbers and units as people write them."""

import re
from collections.abc import Iterable

from connectors.feeds.job import Job, Unusable
from connectors.feeds.sheets import Exact
from connectors.text import shown

METRES = {"m": 1, "cm": 0.01, "mm": 0.001, "ft": 0.3048}
MINUTES = {"minutes": 1, "hours": 60, "days": 1440}
UNIT_WORDS = {
    **dict.fromkeys(("m", "mtr", "mtrs", "metre", "metres", "meter", "meters", "metros"), "m"),
    **dict.fromkeys(("cm", "centimetres", "centimeters"), "cm"),
    **dict.fromkeys(("mm", "millimetres", "millimeters"), "mm"),
    **dict.fromkeys(("ft", "feet", "foot"), "ft"),
    **dict.fromkeys(("min", "mins", "minutes"), "minutes"),
    **dict.fromkeys(("h", "hr", "hrs", "hours"), "hours"),
    "days": "days",
}
_BLANKS = {"", "-", "--", "---", "\u2013", "\u2014", "--:--", "?", "n/a", "#n/a", "na", "nan", "null", "none", "nil"}
_BLANKS |= {"tba", "tbc", "tbd", "tbn", "unknown"}
_NUMBER = re.compile(
    r"[$€£]? ?([+\u2212\u2013-]?) ?(\d{1,3}(?:[ '\u2019]\d{3})+(?:[.,]\d+)?|\d[\d.,]*|[.,]\d+)"
    r"(e[+-]?\d\d?)? ?(?:\((?=[a-z]+\)))?([a-z]*)(?:(?<=[a-z])\))?\.? ?[$€£]?",
    re.IGNORECASE,
)
_FEET = re.compile(
    r"""(\d{1,4}(?:\.\d+)?) ?(?:'|\u2019|\u2032|ft|feet)(?:[ -]?(\d{1,2}(?:\.\d+)?) ?(?:"|\u201d|\u2033|''|in)?)?"""
)
_SPAN = re.compile(r"(\d{1,4})(?::| ?h ?)([0-5]\d)(?::\d\d| ?m| ?min)?")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")


def is_blank(cell: str) -> bool:
    return cell.lower() in _BLANKS


def is_number(cell: str) -> bool:
    found = _NUMBER.fullmatch(cell)
    return bool(found and (not found[4] or found[4].lower() in UNIT_WORDS) and not re.search(r"[.,]\d?\d[.,]", cell))


def unit_in(cell: str) -> str | None:
    if _FEET.fullmatch(cell.lower()):
        return "ft"
    found = _NUMBER.fullmatch(cell)
    return UNIT_WORDS.get(found[4].lower()) if found else None


class Numbers:
    """Reads the numbers of one table, whose plain cases show what `1.250` and `1,250` mean in it."""

    def __init__(self, job: Job, cells: Iterable[str]) -> None:
        digits = [found[2] for cell in cells if not isinstance(cell, Exact) and (found := _NUMBER.fullmatch(cell))]
        marks = {
            found[1] for text in digits if not _THOUSANDS.fullmatch(text) and (found := re.search(r"([.,])\d+$", text))
        }
        self._mark = {"point": ".", "comma": ",", None: marks.pop() if len(marks) == 1 else None}[job.options.decimal]

    def number(self, cell: str, small: bool = False) -> float:
        """`small` says that a thousand is out of the question, so a lone mark is a decimal mark."""
        found = _NUMBER.fullmatch(cell)
        if not found or len(cell) > 40 or (found[4] and found[4].lower() not in UNIT_WORDS):
            raise Unusable(f"{shown(cell)} is not a number. Write one, such as 12.5.")
        digits = re.sub(r"[ '\u2019]", "", found[2])
        if not (small or isinstance(cell, Exact)) and (grouped := _THOUSANDS.fullmatch(digits)):
            if self._mark is None:
                whole, decimal = digits.replace(grouped[1], ""), digits.replace(",", ".")
                raise Unusable(f"{shown(cell)} could be {whole} or {decimal}. Pass --decimal point or --decimal comma.")
            digits = digits if grouped[1] == self._mark else digits.replace(grouped[1], "")
        elif grouped := re.fullmatch(r"\d{1,3}([.,])\d{3}(?:(?:\1\d{3})+|(?:\1\d{3})*(?!\1)[.,]\d+)", digits):
            digits = digits.replace(grouped[1], "")
        try:
            return float(("-" if found[1] not in "+" else "") + digits.replace(",", ".") + (found[3] or ""))
        except ValueError:
            raise Unusable(f"{shown(cell)} is not a number. Write one, such as 12.5.") from None

    def metres(self, cell: str, unit: str | None, small: bool = True) -> float:
        """A unit in the cell outranks the column's."""
        if feet := _FEET.fullmatch(cell.lower()):
            return round((float(feet[1]) + float(feet[2] or 0) / 12) * METRES["ft"], 4)
        unit = unit_in(cell) or unit
        value = self.number(cell, small=unit == "m" or (small and unit == "ft"))
        if unit not in METRES:
            raise Unusable(f"{shown(cell)} is not in m, cm or ft. Write its unit, or pass --unit.")
        return round(value * METRES[unit], 4)

    def minutes(self, cell: str, unit: str | None) -> float:
        if span := _SPAN.fullmatch(cell.lower()):
            return int(span[1]) * 60 + int(span[2])
        unit = unit_in(cell) or unit
        value = self.number(cell, small=unit != "minutes")
        if unit not in MINUTES:
            raise Unusable(f'{shown(cell)} could be minutes or hours. End the header with "(minutes)" or "(hours)".')
        return round(value * MINUTES[unit], 4)
