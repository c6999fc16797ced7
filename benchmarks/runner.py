"""Runs each task in a fresh process on a core of its own, so that none inherits libraries or memory."""

import multiprocessing
import os
import resource
import sys
import time
import traceback
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import Any, Generic, NamedTuple, TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Task(Generic[T]):
    """If the work fails, or outlasts `patience_seconds`, `otherwise` makes a result from the reason."""

    work: Callable[[], T]
    otherwise: Callable[[str], T]
    patience_seconds: float = 86_400


class _Running(NamedTuple):
    process: BaseProcess
    number: int
    core: int
    deadline: float


OVERRAN = "ended, well past its limit"


def peak_mb() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def _child(work: Callable[[], object], core: int, answer: Connection) -> None:
    if hasattr(os, "sched_setaffinity"):
        cores = sorted(os.sched_getaffinity(0))
        os.sched_setaffinity(0, {cores[-1 - core % len(cores)]})
    try:
        answer.send((True, work()))
    except Exception as error:
        traceback.print_exc()
        answer.send((False, f"failed: {error!r}"))


def run_all(tasks: Iterable[Task[T]], jobs: int) -> Iterator[T]:
    """The results, as they come."""
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    context, listed = multiprocessing.get_context("spawn"), list(tasks)
    waiting, free = deque(range(len(listed))), list(range(jobs))
    running: dict[Connection, _Running] = {}
    try:
        while waiting or running:
            while waiting and free:
                number, core = waiting.popleft(), free.pop()
                ours, theirs = context.Pipe(duplex=False)
                process = context.Process(target=_child, args=(listed[number].work, core, theirs))
                process.start()
                theirs.close()
                running[ours] = _Running(process, number, core, time.monotonic() + listed[number].patience_seconds)
            ready = wait(list(running), timeout=0.5)
            for answer in [a for a, run in running.items() if a in ready or time.monotonic() > run.deadline]:
                run = running.pop(answer)
                result: Any
                try:
                    succeeded, result = answer.recv() if answer in ready else (False, OVERRAN)
                except EOFError:
                    succeeded, result = False, "failed: its process died"
                _end(run.process, answer)
                free.append(run.core)
                yield result if succeeded else listed[run.number].otherwise(result)
    finally:
        for answer, run in running.items():
            _end(run.process, answer)


def _end(process: BaseProcess, answer: Connection) -> None:
    process.kill()
    process.join()
    answer.close()
