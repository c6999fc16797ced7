"""The solver in a process of its own: SCIP holds the GIL, and it can crash, hang or run out of memory."""

import contextlib
import multiprocessing
import os
import signal
import threading
from dataclasses import replace
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from pathlib import Path

from daemon.attempt import Job, Outcome, Solver, fall_back
from planner.stop import Stop

_LOADING_SECONDS = 20


def patience_seconds(stop: Stop) -> float:
    """How long a solve may take before it counts as hung."""
    return 600 if stop.seconds is None else 1.2 * stop.seconds + 10


def _bounded(stop: Stop) -> Stop:
    """On an overloaded machine counted work takes long, and the best plan so far beats being ended as hung."""
    if stop.seconds is None and stop.work is not None:
        return replace(stop, seconds=max(30, 6 * stop.work))  # a unit of work is about a second on an idle core
    return stop


class SolverProcess:
    """Kept alive for its warm memory, and replaced when it fails. One solve at a time; `close` from any thread."""

    def __init__(self, timeout_seconds: float | None = None, *, niceness: int = 0) -> None:
        self.memory: bytes | None = None  # as of the last solve: what a new process starts from
        self._timeout_seconds = timeout_seconds
        self._niceness = niceness
        self._lock = threading.Lock()
        self._child: tuple[BaseProcess, Connection] | None = None
        self._fresh = True  # the process has yet to answer a job
        self._closed = False

    def start(self) -> tuple[BaseProcess, Connection]:
        """Load the solver ahead of the first job, if it is not running."""
        with self._lock:
            if self._closed:
                raise BrokenPipeError
            if self._child is None or not self._child[0].is_alive():
                self._end()
                context = multiprocessing.get_context("spawn")  # a fork would copy the Kafka client's threads' locks
                ours, theirs = context.Pipe()
                with theirs:
                    process = context.Process(target=_serve, args=(theirs,), name="solver", daemon=True)
                    process.start()
                _yield_to_others(process.pid or 0, self._niceness)
                self._child = process, ours
                self._fresh = True
            return self._child

    def solve(self, job: Job) -> Outcome:
        job = replace(job, stop=_bounded(job.stop))
        timeout_seconds = self._timeout_seconds or patience_seconds(job.stop)
        hung = threading.Event()
        process = None
        try:
            process, pipe = self.start()
            if self._fresh and self._timeout_seconds is None:
                timeout_seconds += _LOADING_SECONDS

            def give_up() -> None:
                hung.set()
                process.kill()

            # A timer, not a timed read: a stopped process also blocks the sending of a large job.
            timer = threading.Timer(timeout_seconds, give_up)
            timer.daemon = True
            timer.start()
            try:
                pipe.send((job, self.memory if self._fresh else None))
                answer: tuple[Outcome, bytes | None] = pipe.recv()
            finally:
                timer.cancel()
            outcome, self.memory = answer
            self._fresh = False
            return outcome
        except (OSError, EOFError) as error:
            with self._lock:
                self._end()
            if self._closed:
                return Outcome(None, problems=("the solver was stopped",))
            if self._fresh:
                self.memory = None  # it may be what brought the process down
            if process is None:
                return fall_back(job, f"the solver's process could not start: {error}")
            if hung.is_set():
                return fall_back(job, f"the solver gave no answer in {timeout_seconds:g} s")
            return fall_back(job, f"the solver's process ended with status {process.exitcode}")

    def close(self) -> None:
        with self._lock:
            self._closed = True
            self._end()

    def _end(self) -> None:
        if self._child is not None:
            process, _ = self._child  # the pipe closes once a solve that reads it has let go
            process.kill()
            process.join(2)
            self._child = None


def _yield_to_others(pid: int, niceness: int) -> None:
    """Short of memory, Linux is to end this process first. Other systems lack one or both of these."""
    with contextlib.suppress(OSError, AttributeError):
        Path(f"/proc/{pid}/oom_score_adj").write_text("1000")
    with contextlib.suppress(OSError, AttributeError):
        os.setpriority(os.PRIO_PROCESS, pid, os.getpriority(os.PRIO_PROCESS, 0) + niceness)


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the whole process group; the daemon decides
    threading.Thread(target=_end_with_parent, daemon=True).start()

    import planner.planning
    import planner.validator  # noqa: F401
    from planner.memory import Memory

    solver = Solver()
    with contextlib.suppress(EOFError, OSError):
        while True:
            job, stored = pipe.recv()
            if stored is not None:
                solver.memory = Memory.from_bytes(stored)
            outcome = solver.solve(job)
            pipe.send((outcome, None if solver.memory is None else solver.memory.to_bytes()))


def _end_with_parent() -> None:
    if (parent := multiprocessing.parent_process()) is not None:
        wait([parent.sentinel])
        os._exit(0)
