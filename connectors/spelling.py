"""Keys as people type them: letter case is forgiven, and a slip is answered with the key that was meant."""

import difflib
import re
from collections.abc import Collection, Iterator, Mapping
from functools import cache, lru_cache
from typing import Any, get_args, get_origin

from pydantic import BaseModel

from connectors.text import shown

KeyPath = tuple[str | int, ...]
Model = type[BaseModel]

_UNITS = re.compile(r"_(m|cm|ft|feet|met(er|re)s|h|hrs?|hours|mins?|minutes|s|seconds|utc|local)$")


def _stem(key: str) -> str:
    """A key without its case, punctuation, unit or American spelling."""
    words = re.sub(r"[^a-z0-9]+", "_", re.sub(r"(?<=[a-z])(?=[A-Z])", "_", key).lower()).strip("_")
    return _UNITS.sub("", words).replace("_", "").replace("draft", "draught")


def _one_slip_apart(typed: str, key: str) -> bool:
    if len(key) < 5:  # one letter away from a short key is usually another word: ata, eta, etb
        return len(typed) == len(key) and sorted(typed) == sorted(key)
    return abs(len(typed) - len(key)) <= 2 and difflib.SequenceMatcher(None, typed, key).ratio() >= 0.83


@lru_cache(maxsize=4096)
def _near_miss(typed: str, keys: tuple[str, ...]) -> str | None:
    stem = _stem(typed)
    close = [key for key in keys if _stem(key) == stem]
    close = close or [key for key in keys if _one_slip_apart(typed.lower(), key) or _one_slip_apart(stem, _stem(key))]
    return max(close, key=lambda key: difflib.SequenceMatcher(None, typed, key).ratio(), default=None)


def near_miss(typed: str, keys: Collection[str]) -> str | None:
    """The key that `typed` can hardly be anything but."""
    return _near_miss(typed, tuple(keys)) if len(typed) <= 60 else None


def suggestion(typed: object, choices: Collection[str]) -> str:
    """A remedy for a name that is not one of the choices."""
    text = str(typed)[:60]
    lowered = {choice.lower(): choice for choice in choices}
    close = [lowered[match] for match in difflib.get_close_matches(text.lower(), lowered, 2, 0.7)]
    if best := lowered.get(text.lower()) or near_miss(text, choices):
        close = [best]
    if close:
        return f"Did you mean {' or '.join(map(shown, close))}?"
    if not choices:
        return "There are none."
    return f"Use one of: {', '.join(list(choices)[:15])}{', ...' if len(choices) > 15 else '.'}"


def _inner(annotation: Any, by_name: bool = False) -> tuple[Model, bool] | None:
    """The model inside an annotation, and whether its values stand in a table under the user's own names."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation, by_name
    found = (_inner(part, by_name or get_origin(annotation) is dict) for part in get_args(annotation))
    return next(filter(None, found), None)


@cache
def keys_of(model: Model) -> Mapping[str, tuple[Model, bool] | None]:
    return {field.alias or name: _inner(field.annotation) for name, field in model.model_fields.items()}


def respell(model: Model, table: Any, path: KeyPath = ()) -> Iterator[tuple[KeyPath, dict[str, Any], Model]]:
    """Put known keys in lower case, in place and at every depth. Yields each unknown key's path, table and model."""
    if not isinstance(table, dict):
        return
    keys = keys_of(model)
    if not table.keys() <= keys.keys():
        for key in [key for key in table if key not in keys]:
            if (plain := key.strip().lower()) in keys and plain not in table:
                table[plain] = table.pop(key)
            else:
                yield (*path, key), table, model
    for key, value in table.items():
        if isinstance(value, dict | list) and (inner := keys.get(key)):
            if isinstance(value, dict) and not inner[1]:
                yield from respell(inner[0], value, (*path, key))
                continue
            known = keys_of(inner[0])
            flat = not any(known.values())
            for index, item in value.items() if isinstance(value, dict) else enumerate(value):
                if not (flat and isinstance(item, dict) and item.keys() <= known.keys()):
                    yield from respell(inner[0], item, (*path, key, index))
