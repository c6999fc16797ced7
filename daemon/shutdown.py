"""Stopping on a signal, and in time."""

import os
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_LONGEST_STOP_SECONDS = 8.5


class Signals:
    received = False


@contextmanager
def stop_signals() -> Iterator[Signals]:
    """Notes SIGTERM and SIGINT. A second one, or a stop that drags on, ends the process at once.

    That is safe at any moment: what has not been committed is still on the bus.
    """
    signals = Signals()

    def note(*_: object) -> None:
        # Only a plain flag: the interrupted thread may hold any lock.
        if signals.received:
            os._exit(0)
        signals.received = True

    def keep_deadline() -> None:
        while not signals.received:
            time.sleep(0.2)
        time.sleep(_LONGEST_STOP_SECONDS)
        os._exit(0)

    previous = {number: signal.signal(number, note) for number in (signal.SIGTERM, signal.SIGINT)}
    threading.Thread(target=keep_deadline, name="deadline", daemon=True).start()
    try:
        yield signals
    finally:
        if not signals.received:
            for number, handler in previous.items():
                signal.signal(number, handler)
