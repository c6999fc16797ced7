"""Pydantic's findings, put in words that give the field, the value and the remedy."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from connectors.errors import InputError
from connectors.spelling import KeyPath, near_miss, suggestion
from connectors.text import printable, shown

MAX_PROBLEMS = 10

_TABLE = "is not a table of keys and values. Write one"
_LIST = "is not a list. Write one"
_WHOLE = "is not a whole number. Write one, such as 3"
_NUMBER = "is not a number. Write one with no unit and a point for decimals, such as 12.5"
_TRUTH = "is not true or false. Write one of them"
_WORDS = {
    "greater_than": "is not above {gt:g}. Correct it",
    "greater_than_equal": "is below the lowest allowed value, {ge:g}. Correct it",
    "less_than_equal": "is above the limit of {le:,.0f}. Check the value and its unit",
    "finite_number": "is not a finite number. Write one, or leave the field out",
    "float_parsing": _NUMBER,
    "float_type": _NUMBER,
    "int_parsing": _WHOLE,
    "int_type": _WHOLE,
    "int_from_float": _WHOLE,
    "bool_parsing": _TRUTH,
    "bool_type": _TRUTH,
    "string_type": "is not text. Write it in quotes",
    "string_too_short": "is empty. Give it a value",
    "string_too_long": "is longer than {max_length} characters. Shorten it",
    "string_pattern_mismatch": "does not have the form {pattern}. Correct it",
    "too_short": "is empty. Give at least one entry",
    "too_long": "has more than the limit of {max_length:,} entries. Split it or shorten it",
    "model_type": _TABLE,
    "dict_type": _TABLE,
    "tuple_type": _LIST,
    "list_type": _LIST,
}


def field_name(path: KeyPath) -> str:
    return printable("".join(f"[{p}]" if isinstance(p, int) else f".{p[:60]}" for p in path).lstrip("."))


def _sentence(text: str) -> str:
    return text if text.endswith((".", "?")) else text + "."


def _words(problem: ErrorDetails, path: KeyPath) -> str:
    kind, value, context = problem["type"], problem["input"], problem.get("ctx", {})
    if kind == "missing":
        typed = next((key for key in value if near_miss(key, [str(path[-1])])), None)
        return "is missing. " + (f"Did you mean it by {shown(typed)}?" if typed else "Add it.")
    if kind == "value_error":
        words = printable(str(context["error"]))
    elif kind == "literal_error":
        choices = context["expected"].replace(" or ", ", ").replace("'", "").split(", ")
        words = "is not known. " + suggestion(value, choices)
    else:
        words = _WORDS[kind].format(**context) if kind in _WORDS else f"is not valid. {problem['msg']}"
    return _sentence(words if isinstance(value, dict | list) else f"{shown(value)} {words}")


def _in_document(problem: ErrorDetails, document: Any) -> KeyPath:
    """The problem's path, without the names that Pydantic gives to the members of a union."""
    path: list[str | int] = []
    for part in problem["loc"]:
        in_list = isinstance(document, list) and isinstance(part, int)
        if in_list or (isinstance(document, dict) and part in document):
            path.append(part)
            document = document[part]
    return (*path, problem["loc"][-1]) if problem["type"] == "missing" else tuple(path)


def problems(error: ValidationError, document: Any) -> Iterator[tuple[KeyPath, str]]:
    """Each problem's path, and the words that follow the field's name."""
    found: dict[KeyPath, ErrorDetails] = {}
    for problem in error.errors(include_url=False)[: 5 * MAX_PROBLEMS]:
        found.setdefault(_in_document(problem, document), problem)
    for path, problem in found.items():
        # A list whose only entry is bad is also called empty, and a union complains once for each member.
        if not any(len(other) > len(path) and other[: len(path)] == path for other in found):
            yield path, _words(problem, path)


def refusal(messages: Sequence[str]) -> InputError:
    more = ["There are more problems after these."] if len(messages) > MAX_PROBLEMS else []
    return InputError("\n".join([*messages[:MAX_PROBLEMS], *more]))


def refuse_newer(document: Any, what: str) -> None:
    """Checked before anything else, because a newer format's other keys would only mislead."""
    version = document.get("format") if isinstance(document, dict) else None
    if isinstance(version, str) and re.fullmatch(r"[0-9]{1,4}", version):
        version = document["format"] = int(version)
    if isinstance(version, int | float) and version > 1:
        raise InputError(
            f"this {what} has format {shown(version)}, and this Roadstead reads format 1. Upgrade Roadstead."
        )
