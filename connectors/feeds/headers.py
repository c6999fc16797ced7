"""Column headers: what each is called, and the unit, zone and date order that it states."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from connectors.errors import InputError
from connectors.feeds.job import Job
from connectors.feeds.numbers import UNIT_WORDS
from connectors.feeds.options import DateOrder
from connectors.feeds.sheets import Row, Sheet
from connectors.feeds.zones import Stated, stated_in
from connectors.spelling import suggestion
from connectors.text import shown

HEADER_SEARCH_ROWS = 100
Synonyms = Mapping[str, Sequence[str]]
Roles = dict[str, list["Column"]]

_PARTS = {
    **dict.fromkeys(("date", "datum", "fecha", "data"), "date"),
    **dict.fromkeys(("time", "zeit", "uhrzeit", "tijd", "heure", "hora"), "time"),
}
_MOMENTS = {"eta", "etd", "latest_entry", "latest_unberth", "berthed", "unberthed", "date", "time"}
_MOMENTS |= {"distance_at", "since", "until"}
_FILLERS = {"of", "the", "at", "and", "in", "de", "d", "lt", "lst", "ldt", "utc", "gmt"}
_DATE_PATTERN = re.compile(r"\b(dd?\W?m{1,3}|mm?\W?dd?)\W?y{2,4}\b|\byyyy\W?mm\W?dd\b|\bhh?\W?mm\b", re.IGNORECASE)


@dataclass(frozen=True)
class Column:
    index: int
    title: str
    name: str  # the title's words without brackets or unit, run together
    key: str  # the same without "date" and "time"
    part: str | None  # "date" or "time" where the title says one and not the other
    unit: str | None
    zone: Stated | None
    order: DateOrder | None


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """Letters and digits only, without case or accents: what is compared when people name the same thing."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text.casefold())))


def _words(text: str) -> list[str]:
    return [word for part in re.split(r"[\W_]+|(?<=[a-z])(?=[A-Z])", text) if (word := plain(part))]


@lru_cache(maxsize=4096)
def column(index: int, title: str) -> Column:
    pattern = _DATE_PATTERN.search(title)
    order = {"d": "day-first", "m": "month-first"}.get(pattern[0][0].lower()) if pattern else None
    bare = _DATE_PATTERN.sub("", title)
    outside = _words(re.sub(r"\(.*?\)|\[.*?\]", " ", bare)) or _words(bare)
    # The M of "M/V name" is no unit, but that of a column headed just "m" is.
    every = _words(bare)
    units = {
        UNIT_WORDS[word] for n, word in enumerate(every) if word in UNIT_WORDS and (n or word != "m" or len(every) == 1)
    }
    zone = stated_in(bare)
    noise = _FILLERS | set(UNIT_WORDS) | ({"local", *_words(zone.words)} if zone and zone.kind != "unclear" else set())
    words = [word for n, word in enumerate(outside) if word not in noise or (n == 0 and len(outside) == 1)]
    parts = {_PARTS[word] for word in words if word in _PARTS}
    key = "".join(word for word in words if word not in _PARTS)
    if not parts and (suffix := re.fullmatch(r"(.{3,}?)(date)?(time)?", key)):
        key, parts = suffix[1], set(filter(None, suffix.groups()[1:]))
    part, unit = (found.pop() if len(found) == 1 else None for found in (parts, units))
    return Column(index, title, "".join(words), key, part, unit, zone, order)  # type: ignore[arg-type]


def columns_of(row: Row) -> list[Column]:
    return [column(index, title[:200]) for index, title in enumerate(row.cells)]


def _is_subheader(row: Row) -> bool:
    allowed = {*_PARTS, *UNIT_WORDS, *_FILLERS, "height", "fwd", "aft", "local", "am", "pm"}
    return len(row.filled) >= 1 and all(set(_words(_DATE_PATTERN.sub("", cell))) <= allowed for cell in row.filled)


def candidates(sheet: Sheet) -> Iterator[tuple[list[Column], int, int]]:
    """Each row that may be the header, with its position and that of the first row below it.

    A second row of units, or of Date and Time under a merged cell, belongs to the header.
    """
    for position, row in enumerate(sheet.rows[:HEADER_SEARCH_ROWS]):
        below = sheet.rows[position + 1] if position + 1 < len(sheet.rows) else None
        if len(row.filled) < 2:
            continue
        if below and _is_subheader(below):
            titles, above = [], ""
            for index in range(max(len(row.cells), len(below.cells))):
                above = row[index] or (above if below[index] else "")
                titles.append(f"{above} {below[index]}".strip())
            yield columns_of(Row(row.number, titles)), position, position + 2
        else:
            yield columns_of(row), position, position + 1


def _mapped(columns: list[Column], source: str | int) -> Column | None:
    if isinstance(source, int):
        return columns[source - 1] if source <= len(columns) else None
    return next((column for column in columns if plain(column.title) == plain(source)), None)


def sources(job: Job, role: str) -> tuple[str | int, ...] | None:
    source = getattr(job.options.columns, role, None)
    return None if source is None else tuple(filter(None, source if isinstance(source, tuple) else (source,)))


def roles_in(columns: list[Column], synonyms: Synonyms, job: Job) -> Roles:
    """The columns for each role: those that the mapping names, else those with the role's best synonym."""
    roles: Roles = {}
    for role in synonyms:
        if (named := sources(job, role)) is not None:
            roles[role] = list(filter(None, (_mapped(columns, source) for source in named)))
    taken = {column.index for found in roles.values() for column in found}
    whole = [
        {column.name, plain(column.title)} | ({column.key} if column.part is None else set()) for column in columns
    ]
    present = {column.key for column in columns}.union(*whole)
    for role, names in synonyms.items():
        for name in filter(present.__contains__, names if role not in roles else ()):
            # "ETA date" is the ETA, but "Time at berth" is not the berth.
            found = [
                column
                for column, its_names in zip(columns, whole, strict=True)
                if column.index not in taken and (name in its_names or (name == column.key and role in _MOMENTS))
            ]
            if found:
                roles[role] = found
                taken.update(column.index for column in found)
                break
    return {role: found for role, found in roles.items() if found}


def refuse_missing(columns: list[Column], synonyms: Synonyms, job: Job) -> None:
    """A mapping that names a column which is not there would lose it without a word."""
    named = [(f"columns.{role}", source) for role in synonyms for source in sources(job, role) or ()]
    for key, source in [*named, *(("only", title) for title in job.options.only)]:
        if _mapped(columns, source) is None:
            titles = [column.title for column in columns if column.title]
            raise InputError(
                f"{job.name}: has no column {shown(source)}, which the mapping names under {key}. "
                f"{suggestion(source, titles)}"
            )


def _realigned(row: Row, width: int, separator: str) -> Row:
    """A row with too many cells, mended where commas in a name that nobody quoted explain every one of them."""
    if len(row.joins) != len(row.cells) - width:
        return row
    cells: list[str] = []
    for index, cell in enumerate(row.cells):
        if index in row.joins:
            cells[-1] += f"{separator} {cell}"
        else:
            cells.append(cell)
    return Row(row.number, cells)


def body(sheet: Sheet, columns: list[Column], start: int, job: Job) -> Iterator[Row]:
    """The rows under a header that are in line with it and that the mapping's `only` keeps."""
    rows, width = sheet.rows[start:], len(columns)
    if sheet.separator and rows and all(len(row.cells) > width and not row.cells[-1] for row in rows):
        width += 1  # every row ends with a separator
    only = [
        (found, {plain(value) for value in ((values,) if isinstance(values, str) else values)})
        for title, values in job.options.only.items()
        if (found := _mapped(columns, title))
    ]
    for row in rows:
        if sheet.separator not in (None, " ") and len(row.cells) > width:
            row = _realigned(row, width, sheet.separator or "")
            if len(row.cells) > width:
                reason = f"it has more cells than the header's {len(columns)}, so they may have slipped"
                job.skip(row.number, f"{reason}. Put quotes around any cell that holds {shown(sheet.separator)}.")
                continue
        if row.cells == sheet.rows[start - 1].cells and start:
            job.skip(row.number, "it repeats the header.")
        elif other := next((found for found, kept in only if plain(row[found.index]) not in kept), None):
            job.skip(row.number, f"the mapping's `only` leaves out its {other.title}.")
        else:
            yield row


def with_time_beside(found: list[Column], columns: list[Column]) -> list[Column]:
    """A date column, and the column called just Time that follows it."""
    after = found[-1].index + 1
    if len(found) == 1 and after < len(columns) and not columns[after].key and columns[after].part == "time":
        return [replace(found[0], part="date"), columns[after]]
    return found


def statements(sheet: Sheet, rows: Sequence[Row]) -> list[str]:
    """Lines above or below a table, as text."""
    joiner = " " if sheet.separator == " " else ": "
    return sheet.statements + [(joiner if len(row.filled) == 2 else " ").join(row.filled) for row in rows]
