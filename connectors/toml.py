"""TOML files checked against a model, with each problem traced to its line."""

import re
import tomllib
from collections import Counter
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from connectors.errors import InputError
from connectors.problems import field_name, problems, refusal, refuse_newer
from connectors.spelling import KeyPath, Model, keys_of, respell, suggestion
from connectors.text import shown

M = TypeVar("M", bound=BaseModel)

_HEADER = re.compile(r"\s*(\[\[?)([\w\s.\"'-]+)\]\]?\s*(#.*)?$")
_ASSIGNMENT = re.compile(r"([\w\s.\"'-]+)=")


def _parts(dotted: str) -> list[str]:
    return [part.strip(" \t\"'").lower() for part in dotted.split(".")]


class _Lines:
    """Where each key stands. tomllib keeps no positions, but it has accepted the text, so a light scan is enough."""

    def __init__(self, text: str) -> None:
        self._text = text.split("\n")
        self._lines: dict[KeyPath, int] = {}
        counts: Counter[KeyPath] = Counter()
        table: KeyPath = ()
        for number, line in enumerate(self._text, 1):
            if header := _HEADER.match(line):
                *parents, last = _parts(header[2])
                table = ()
                for parent in parents:
                    table = (*table, parent)
                    table = (*table, counts[table] - 1) if counts[table] else table
                table = path = (*table, last)
                if header[1] == "[[":
                    counts[table] += 1
                    table = path = (*table, counts[table] - 1)
            elif assignment := _ASSIGNMENT.match(line):
                path = (*table, *_parts(assignment[1]))
            else:
                continue
            for length in range(1, len(path) + 1):
                self._lines.setdefault(path[:length], number)

    def of(self, path: KeyPath) -> int | None:
        path = tuple(part.lower() if isinstance(part, str) else part for part in path)
        known = next((length for length in range(len(path), 0, -1) if path[:length] in self._lines), None)
        if known is None:
            return None
        line = self._lines[path[:known]]
        # What is left lies in an inline table or array, or is missing.
        for part in path[known:]:
            sign = r"(^|[\[,])\s*\{" if isinstance(part, int) else rf"[{{,]\s*[\"']?{re.escape(part)}[\"']?\s*="
            hits = []
            for number in range(line, len(self._text) + 1):
                text = self._text[number - 1]
                if number > line and (_HEADER.match(text) or _ASSIGNMENT.match(text)):
                    break
                hits += [number] * len(re.findall(sign, text, re.IGNORECASE))
            index = part if isinstance(part, int) else 0
            line = hits[index] if index < len(hits) else line
        return line

    def of_value(self, message: str) -> int | None:
        """The last line that gives the id which a message about the whole file quotes."""
        quoted = re.search(r'"([^"]+)"', message)
        sign = quoted and re.compile(rf"\bid\s*=\s*[\"']?{re.escape(quoted[1])}(?![\w-])", re.IGNORECASE)
        return max((n for n, line in enumerate(self._text, 1) if sign and sign.search(line)), default=None)


def parse_toml(text: str, name: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        place = re.search(r" \(at line (\d+), column \d+\)", str(error))
        number = int(place[1]) if place else text.rstrip().count("\n") + 1
        line = text.split("\n")[number - 1].strip()
        remedy = "Write key = value, with text in quotes and a point for decimals"
        if re.search("[\u2018\u2019\u201c\u201d\u00a0]", line):
            remedy = "Type plain quotes and spaces: a word processor has changed them"
        elif "overwrite" in str(error) or "twice" in str(error):
            remedy = "Give each key once, and begin each entry of a list with its own [[...]] line"
        cause = str(error).split(" (at ")[0].lower()
        raise InputError(f"{name} line {number}: {shown(line)} is not valid TOML: {cause}. {remedy}.") from None
    except (RecursionError, ValueError):
        raise InputError(f"{name}: holds a value that is nested too deeply or far too long. Correct it.") from None


def _homes(model: Model, key: str, path: tuple[str, ...] = ()) -> list[str]:
    """The tables that do have this key."""
    keys = keys_of(model)
    homes = [f"under {'.'.join(path)}" if path else "at the top, before the first table"] if key in keys else []
    return homes + [home for name, inner in keys.items() if inner for home in _homes(inner[0], key, (*path, name))]


def _subject(document: Any, path: KeyPath) -> str:
    """`berth B2: depth_m` says more than `berths[1].depth_m`."""
    entry = document
    for depth, part in enumerate(path[:-1]):
        entry = entry[part]
        if isinstance(part, int) and isinstance(entry, dict) and isinstance(entry.get("id"), str | int):
            kind = str(path[depth - 1]).removesuffix("s")
            return f"{kind} {field_name((str(entry['id']),))}: {field_name(path[depth + 1 :])}"
    return field_name(path)


def checked(model: type[M], document: dict[str, Any], text: str, name: str, what: str) -> M:
    """The document as a model. An unknown key is an error: it would otherwise drop a rule without a word."""
    found = []
    for path, table, holder in list(respell(model, document)):
        key = str(path[-1])
        remedy = suggestion(key, [known for known in keys_of(holder) if known not in table])
        if key.strip().lower() in keys_of(holder):
            remedy = "It is given twice: remove one."
        elif homes := _homes(model, key.lower()):
            remedy = f"{remedy} Or move it" if remedy.startswith("Did") else "Move it"
            remedy += f" to where it belongs, {' or '.join(homes)}."
        found.append((path, f"is not a key of a {what} here. {remedy}"))
        if len(found) > 20:
            break
    try:
        refuse_newer(document, what)
    except InputError as error:
        raise InputError(f"{name} line {_Lines(text).of(('format',))}: {error}") from None
    if not found:
        try:
            return model.model_validate(document)
        except ValidationError as error:
            found = list(problems(error, document))
    lines = _Lines(text)
    placed = [(lines.of(path) if path else lines.of_value(words), path, words) for path, words in found]
    raise refusal(
        [
            f"{name}{f' line {line}' if line else ''}: " + f"{_subject(document, path)} {words}".strip()
            for line, path, words in sorted(placed, key=lambda problem: problem[0] or 0)
        ]
    )
