"""The bus for one machine: a SQLite file, with one transaction for each checkpoint."""

import sqlite3
import threading
import time
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from pathlib import Path

from connectors.bus import Checkpoint, Delivery, Rejection, UnreadableError
from connectors.bus.journal import log_lines
from connectors.bus.records import MAX_KEPT_BYTES
from connectors.errors import InputError, RunError
from connectors.wire import decode_plan, encode_event, encode_plan, refuse_large
from planner.events import Event
from planner.plan import Plan
from planner.port import Port

FORMAT = 1
KEPT_ROWS = 1000  # of plans, and of rejections, for each port
KEPT_JOURNAL_SECONDS = 35 * 86_400
_BATCH_ROWS = 500
_BATCH_BYTES = 8 << 20

_SCHEMA = f"""
BEGIN;
CREATE TABLE inbox (
    id INTEGER PRIMARY KEY AUTOINCREMENT, port TEXT NOT NULL, stored REAL NOT NULL, event BLOB NOT NULL
);
CREATE INDEX inbox_by_port ON inbox (port, id);
CREATE TABLE state (port TEXT NOT NULL, part TEXT NOT NULL, value BLOB NOT NULL, PRIMARY KEY (port, part));
CREATE TABLE plans (port TEXT NOT NULL, revision INTEGER NOT NULL, plan TEXT NOT NULL, PRIMARY KEY (port, revision));
CREATE TABLE rejected (
    id INTEGER PRIMARY KEY, port TEXT NOT NULL, at TEXT NOT NULL, origin TEXT NOT NULL, reason TEXT NOT NULL,
    payload BLOB NOT NULL
);
CREATE INDEX rejected_by_port ON rejected (port, id);
CREATE TABLE journal (id INTEGER PRIMARY KEY, port TEXT NOT NULL, stored REAL NOT NULL, lines BLOB NOT NULL);
CREATE INDEX journal_by_age ON journal (stored);
PRAGMA user_version = {FORMAT};
COMMIT;
"""


class SqliteBus:
    def __init__(self, folder: Path, factory: type[sqlite3.Connection] = sqlite3.Connection) -> None:
        self.path = folder / "roadstead.db"
        self.failure: UnreadableError | None = None
        self.arrivals = threading.Condition()
        self.submitted: dict[str, int] = {}  # for each port, how many events have ever waited in this run
        self._lock = threading.Lock()
        self._trouble: str | None = None
        self._claim = _claim(folder)
        try:
            self._db = _connect(self.path, factory)
        except BaseException:
            self._claim.close()
            raise

    @contextmanager
    def transaction(self, *, writes: bool = True) -> Iterator[sqlite3.Connection]:
        with self._lock:
            try:
                self._db.execute("BEGIN IMMEDIATE" if writes else "BEGIN")
                try:
                    yield self._db
                    self._db.execute("COMMIT")
                finally:
                    self._db.rollback()
            except sqlite3.Error as error:
                problem = _problem(self.path, error)
                self._trouble = str(problem) if writes else self._trouble
                raise problem from None
            if writes:
                self._trouble = None

    def start(self, ports: Sequence[Port]) -> None:
        """The folder is this daemon's alone, and so are its ports."""

    def granted(self, port_id: str) -> bool:
        return True

    def open(self, port_id: str) -> "_Lease":
        return _Lease(self, port_id)

    def submit(self, port_id: str, events: Sequence[Event], received: datetime) -> None:
        rows = [(port_id, received.timestamp(), encode_event(event)) for event in events]
        refuse_large(max((len(row[2]) for row in rows), default=0))
        with self.arrivals:
            with self.transaction() as db:
                db.executemany("INSERT INTO inbox (port, stored, event) VALUES (?, ?, ?)", rows)
            self.submitted[port_id] = self.submitted.get(port_id, 0) + len(rows)
            self.arrivals.notify_all()

    def reject(self, port_id: str, rejection: Rejection) -> None:
        with self.transaction() as db:
            _store_rejections(db, port_id, [rejection])

    def plans(self, port_id: str, count: int) -> list[Plan]:
        with self.transaction(writes=False) as db:
            query = "SELECT plan FROM plans WHERE port = ? ORDER BY revision DESC LIMIT ?"
            rows = db.execute(query, (port_id, count)).fetchall()
        return [decode_plan(text.encode()) for (text,) in reversed(rows)]

    def rejections(self, port_id: str, count: int) -> list[Rejection]:
        with self.transaction(writes=False) as db:
            query = "SELECT at, origin, reason, payload FROM rejected WHERE port = ? ORDER BY id DESC LIMIT ?"
            rows = db.execute(query, (port_id, count)).fetchall()
        return [Rejection(datetime.fromisoformat(at), *rest) for at, *rest in reversed(rows)]

    def recorded(self, port_id: str) -> Iterator[bytes]:
        # A connection of its own sees one moment throughout, and holds up no checkpoint.
        try:
            with closing(sqlite3.connect(self.path, isolation_level=None, check_same_thread=False)) as db:
                db.execute("BEGIN")
                pages = db.execute("SELECT lines FROM journal WHERE port = ? ORDER BY id", (port_id,))
                waiting = db.execute("SELECT event, stored FROM inbox WHERE port = ? ORDER BY id", (port_id,))
                yield from log_lines(
                    (line for (page,) in pages for line in zlib.decompress(page).split(b"\n")),
                    ((event, datetime.fromtimestamp(stored, UTC)) for event, stored in waiting),
                )
        except (sqlite3.Error, zlib.error) as error:
            raise _problem(self.path, error) from None

    def trouble(self) -> str | None:
        if self._trouble is not None:
            # A daemon that is not ready may be sent nothing, so it has to find out for itself that there is room.
            try:
                with self.transaction() as db:
                    db.execute("REPLACE INTO state VALUES ('', 'probe', randomblob(65536))")
            except RunError as error:
                return str(error)
        return None

    def close(self) -> None:
        with self._lock:
            self._db.close()
            self._claim.close()


class _Lease:
    def __init__(self, bus: SqliteBus, port_id: str) -> None:
        self._bus = bus
        self._port_id = port_id
        self._position = 0
        self._delivered = 0
        with bus.arrivals, bus.transaction(writes=False) as db:
            self._state = dict(db.execute("SELECT part, value FROM state WHERE port = ?", (port_id,)))
            (self._backlog,) = db.execute("SELECT count(*) FROM inbox WHERE port = ?", (port_id,)).fetchone()
            self._before = bus.submitted.get(port_id, 0) - self._backlog

    def state(self) -> Mapping[str, bytes]:
        state, self._state = self._state, {}
        return state

    def poll(self, seconds: float) -> Sequence[Delivery]:
        with self._bus.arrivals:
            if not self._bus.arrivals.wait_for(self.lag, seconds):
                return ()
        deliveries, size, position = [], 0, self._position
        with self._bus.transaction(writes=False) as db:
            query = "SELECT id, event FROM inbox WHERE port = ? AND id > ? ORDER BY id LIMIT ?"
            with closing(db.execute(query, (self._port_id, position, _BATCH_ROWS))) as rows:
                for position, payload in rows:
                    deliveries.append(Delivery(payload, f"inbox row {position}"))
                    if (size := size + len(payload)) > _BATCH_BYTES:
                        break
        self._position = position
        self._delivered += len(deliveries)
        return deliveries

    def lag(self) -> int:
        return max(0, self._bus.submitted.get(self._port_id, 0) - int(self._before) - self._delivered)

    def caught_up(self) -> bool:
        return bool(self._delivered >= self._backlog)

    def commit(self, checkpoint: Checkpoint) -> None:
        port, now = self._port_id, time.time()
        parts = checkpoint.state.items()
        with self._bus.transaction() as db:
            db.executemany("REPLACE INTO state VALUES (?, ?, ?)", [(port, *p) for p in parts if p[1] is not None])
            db.executemany("DELETE FROM state WHERE port = ? AND part = ?", [(port, n) for n, v in parts if v is None])
            if checkpoint.journal:
                page = zlib.compress(b"\n".join(checkpoint.journal))
                db.execute("INSERT INTO journal (port, stored, lines) VALUES (?, ?, ?)", (port, now, page))
                db.execute("DELETE FROM journal WHERE stored < ?", (now - KEPT_JOURNAL_SECONDS,))
            _store_rejections(db, port, checkpoint.rejections)
            if (plan := checkpoint.plan) is not None:
                db.execute("INSERT INTO plans VALUES (?, ?, ?)", (port, plan.revision, encode_plan(plan).decode()))
                db.execute("DELETE FROM plans WHERE port = ? AND revision <= ?", (port, plan.revision - KEPT_ROWS))
            db.execute("DELETE FROM inbox WHERE port = ? AND id <= ?", (port, self._position))

    def close(self) -> None:
        """What was delivered and not committed is still in the inbox."""


def _store_rejections(db: sqlite3.Connection, port_id: str, rejections: Sequence[Rejection]) -> None:
    if not rejections:
        return
    db.executemany(
        "INSERT INTO rejected (port, at, origin, reason, payload) VALUES (?, ?, ?, ?, ?)",
        [(port_id, r.at.isoformat(), _text(r.origin), _text(r.reason), r.payload[:MAX_KEPT_BYTES]) for r in rejections],
    )
    oldest = "SELECT id FROM rejected WHERE port = :port ORDER BY id DESC LIMIT 1 OFFSET :kept"
    db.execute(f"DELETE FROM rejected WHERE port = :port AND id <= ({oldest})", {"port": port_id, "kept": KEPT_ROWS})


def _text(text: str) -> str:
    """A reason may quote half of a surrogate pair, which SQLite cannot store."""
    return text.encode(errors="backslashreplace").decode()


def _claim(folder: Path) -> sqlite3.Connection:
    """SQLite's own file lock works on every system, and ends with the process that holds it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        claim = sqlite3.connect(folder / "roadstead.lock", timeout=0.5, isolation_level=None, check_same_thread=False)
    except (OSError, sqlite3.Error) as error:
        reason = error.strerror if isinstance(error, OSError) else error
        raise InputError(f"{folder}: cannot keep data here: {reason}. Give --data a writable folder.") from None
    try:
        claim.execute("PRAGMA journal_mode = OFF")
        claim.execute("BEGIN EXCLUSIVE")
    except sqlite3.Error as error:
        claim.close()
        if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
            raise _problem(folder / "roadstead.lock", error) from None
        raise RunError(
            f"{folder}: another daemon is already running on this folder. Stop it, or give --data another folder."
        ) from None
    return claim


def _connect(path: Path, factory: type[sqlite3.Connection]) -> sqlite3.Connection:
    try:
        db = sqlite3.connect(path, isolation_level=None, check_same_thread=False, factory=factory)
        (version,) = db.execute("PRAGMA user_version").fetchone()
        if version > FORMAT:
            db.close()
            raise UnreadableError(
                f"{path} has format {version}, which is newer than this Roadstead's format {FORMAT}. Upgrade Roadstead."
            )
        db.execute("PRAGMA journal_mode = WAL")
        db.execute("PRAGMA synchronous = FULL")  # an acknowledged event outlasts a power cut
        db.execute(f"PRAGMA journal_size_limit = {64 << 20}")
        if version == 0:
            db.executescript(_SCHEMA)
    except sqlite3.Error as error:
        raise _problem(path, error) from None
    return db


def _problem(path: Path, error: Exception) -> RunError:
    code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    if isinstance(error, zlib.error) or code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
        return UnreadableError(f"{path} is damaged: {error}. Restore it from a backup, or give --data another folder.")
    remedy = " Free some space on its disk." if code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR) else ""
    return RunError(f"{path}: {error}.{remedy}")
