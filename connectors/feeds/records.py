"""JSON and XML that hold a list of like records, laid out as a sheet. NOAA's replies are of this kind."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from connectors.errors import InputError
from connectors.feeds.sheets import MAX_COLUMNS, Row, Sheet, cell_text
from connectors.text import printable

_NOAA_TEXT_ERROR = re.compile(r"^\W*(Error: .*|No (Predictions )?data was found.*)", re.IGNORECASE | re.MULTILINE)


class ErrorReply(InputError):
    """A service's error, saved or served as though it were data. NOAA sends these with HTTP 200."""

    def __init__(self, name: str, message: object) -> None:
        self.message = printable(" ".join(str(message).split())[:300])
        super().__init__(
            f'{name}: is an error reply with no data: "{self.message}" Correct the request and fetch it again.'
        )


def refuse_error_text(text: str, name: str) -> None:
    if len(text) < 2000 and (error := _NOAA_TEXT_ERROR.search(text)):
        raise ErrorReply(name, error[1])


def _sheet(records: list[dict[str, Any]], statements: list[str]) -> Sheet:
    keys = list(dict.fromkeys(key for record in records for key in record))[:MAX_COLUMNS]
    rows = [Row(number, [cell_text(record.get(key)) for key in keys]) for number, record in enumerate(records, 1)]
    return Sheet([Row(0, [cell_text(key) for key in keys]), *rows], statements=statements)


def _leaves(value: Any, key: str = "", depth: int = 0) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict) and depth < 5:
        for name, inner in value.items():
            yield from _leaves(inner, name, depth + 1)
    elif not isinstance(value, dict):
        yield key, value


def _all(value: Any, kind: type) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(item, kind) for item in value)


def json_sheet(document: Any, name: str) -> Sheet:
    if isinstance(document, dict) and (error := next((v for k, v in document.items() if k.lower() == "error"), None)):
        raise ErrorReply(name, next(iter(error.values())) if isinstance(error, dict) else error)
    leaves = list(_leaves(document))
    lists = [value for _, value in leaves if _all(value, dict)]
    # Some services send the column names once, and each row as a list.
    names: list[str] = next((value for _, value in leaves if _all(value, str)), [])
    lists += [[dict(zip(names, row, strict=False)) for row in value] for _, value in leaves if _all(value, list)]
    records = [
        {key: value for key, value in _leaves(record) if not isinstance(value, list)}
        for record in max(lists, key=len, default=[])
    ]
    return _sheet(records, [f"{key}: {cell_text(value)}" for key, value in leaves if isinstance(value, str)])


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _like_children(parent: Element) -> list[Element]:
    records = [child for child in parent if len(child) or child.attrib]
    commonest = Counter(child.tag for child in records).most_common(1)
    return [child for child in records if child.tag == commonest[0][0]]


def xml_sheet(text: str, name: str) -> Sheet:
    try:
        # The text is decoded already, so a declared encoding no longer applies.
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*\?>", "", text).strip())
    except (ParseError, DefusedXmlException) as error:
        raise InputError(f"{name}: is not XML that can be read: {error}. Fetch or save it again.") from None
    for element in root.iter():
        if _tag(element).lower() == "error":
            raise ErrorReply(name, element.text or "")
    holder = max(root.iter(), key=lambda parent: len(_like_children(parent)))
    items = _like_children(holder)
    inside = {id(element) for item in items for element in item.iter()}
    statements = [
        f"{key}: {cell_text(value)}"
        for element in root.iter()
        if id(element) not in inside
        for key, value in ((_tag(element), element.text), *element.attrib.items())
        if value and value.strip()
    ]
    return _sheet([item.attrib | {_tag(part): part.text for part in item} for item in items], statements)
