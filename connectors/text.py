"""Bytes as people save them, turned into text: the one place that knows about encodings and line ends."""

import codecs
import json
import logging
import re
import sys
from pathlib import Path

from connectors.errors import InputError

MIB = 1 << 20
STDIN = "-"

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""")
# Western text has an accented letter here and there. Cyrillic, Greek and East Asian code pages give runs of them.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]")
_STRAY = re.compile("[\udc80-\udcff]")


def name_of(path: Path | str) -> str:
    return "standard input" if str(path) == STDIN else str(path)


def read_bytes(path: Path | str, limit_bytes: int) -> bytes:
    try:
        if str(path) == STDIN:
            data = sys.stdin.buffer.read(limit_bytes + 1)
        else:
            with Path(path).open("rb") as file:
                data = file.read(limit_bytes + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}. Check the path.") from None
    if len(data) > limit_bytes:
        raise InputError(f"{name_of(path)}: is larger than the limit of {limit_bytes // MIB} MiB. Split it.")
    return data


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the zero bytes of UTF-16 without one."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:200]
    if head[1::2].count(0) > len(head) / 4 > head[::2].count(0):
        return "utf-16-le"
    if head[::2].count(0) > len(head) / 4 > head[1::2].count(0):
        return "utf-16-be"
    return None


def _western(data: bytes) -> str | None:
    """Windows-1252, or UTF-8 that a few such bytes have strayed into. None if it looks like neither."""
    mixed = data.decode("utf-8", "surrogateescape")
    strays = _STRAY.findall(mixed)
    if len(re.findall(r"[^\x00-\x7f]", mixed)) >= 3 * len(strays):
        return _STRAY.sub(lambda stray: stray[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace"), mixed)
    return None if _NOT_WESTERN.search(data) else data.decode("cp1252")


def decode_text(
    data: bytes, name: str, encoding: str | None = None, remedy: str = "Save the file as UTF-8"
) -> tuple[str, str | None]:
    """The text with plain line ends, and a note for the user if the encoding had to be assumed."""
    known, note = marked_encoding(data) or encoding, None
    try:
        try:
            text = data.decode(known or "utf-8")
        except UnicodeDecodeError as error:
            if not known and (declared := _DECLARED.match(data)):
                text = data.decode(known := declared[1].decode())
            elif not known and (western := _western(data)):
                text, line = western, data.count(b"\n", 0, error.start)
                words = shown(
                    next(word for word in re.split(r"[ ,;#|\t]", text.split("\n")[line]) if not word.isascii())
                )
                note = f"{name} line {line + 1}: not UTF-8, so read as Windows-1252: {words}. Wrong? {remedy}."
            else:
                raise
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        remedy = "Correct that line" if marked_encoding(data) else remedy
        raise InputError(
            f"{name} line {line}: byte 0x{data[error.start]:02X} is not {known or 'UTF-8'} text. {remedy}."
        ) from None
    except (LookupError, ValueError):
        raise InputError(f"{name}: {shown(known)} is not an encoding. Name one such as utf-8 or cp1252.") from None
    # A mark turns up in the middle where saved files were joined, and Ctrl-Z at the end of some Windows exports.
    text = text.replace("\ufeff", "").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.rstrip("\x1a\x00"), note


def plain_text(data: bytes, name: str) -> str:
    """As `decode_text`, with its note sent to the log."""
    text, note = decode_text(data, name)
    if note:
        logging.getLogger(__name__).warning(note)
    return text


def shown(value: object) -> str:
    """A user's value as a message quotes it: short, on one line, and with no control characters."""
    if isinstance(value, dict | list | tuple):
        return "{...}" if isinstance(value, dict) else "[...]"
    if isinstance(value, int) and abs(value) > 10**30:
        return "(a huge number)"
    if value is None or isinstance(value, bool | int | float):
        return json.dumps(value)
    text = str(value)
    return '"' + printable(text if len(text) <= 60 else text[:57] + "...") + '"'


def printable(text: str) -> str:
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
