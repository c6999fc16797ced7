"""Writing lines to the file that a flag names."""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from connectors.errors import InputError, RunError


@contextmanager
def line_writer(path: Path, inputs: Iterable[Path] = ()) -> Iterator[Callable[[bytes], None]]:
    """A bad path is refused at once, but an old file stays as it is until there is a line to put in its place."""
    if str(path) == "-":
        yield lambda line: _write_out(line + b"\n")
        return
    try:
        if path.is_file() and any(given.is_file() and path.samefile(given) for given in inputs):
            raise InputError(f"--out {path} is one of the inputs, and would be overwritten. Name another file.")
        file = path.open("ab")
    except OSError as error:
        raise InputError(f"--out {path}: {error.strerror}. Name a file in a folder that can be written to.") from None
    stale = path.is_file()

    def write(line: bytes) -> None:
        nonlocal stale
        try:
            if stale:
                file.truncate(0)
                stale = False
            file.write(line)
            file.flush()
        except OSError as error:
            raise RunError(f"{path}: {error.strerror}. The file is incomplete.") from None

    try:
        yield lambda line: write(line + b"\n")
        write(b"")
    finally:
        with suppress(OSError):  # `write` has reported it
            file.close()


def _write_out(data: bytes) -> None:
    sys.stdout.buffer.write(data)
    sys.stdout.buffer.flush()
