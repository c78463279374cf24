"""The broker of a system that lives in one folder: a SQLite file that all its agents open."""

import hashlib
import sqlite3
import time
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from justact.hosts.channel import BATCH_BYTES, BATCH_MESSAGES, BrokenLedgerError, slug
from justact.hosts.folder.database import Database, Schema

SCHEMA = Schema(
    "a folder's ledger",
    mark=0x4A414252,
    version=1,
    tables=(
        "CREATE TABLE ledger (position INTEGER PRIMARY KEY AUTOINCREMENT, entry BLOB NOT NULL)",
        "CREATE TABLE mail (number INTEGER PRIMARY KEY AUTOINCREMENT,"
        " receiver TEXT NOT NULL, expires REAL, letter BLOB NOT NULL)",
        "CREATE INDEX mailboxes ON mail (receiver, number)",
        "CREATE INDEX expiries ON mail (expires) WHERE expires IS NOT NULL",
    ),
)
# Made on first use, so older releases can share the file. Their entries have no row here.
_CHECKSUMS = "CREATE TABLE IF NOT EXISTS checksums (position INTEGER PRIMARY KEY, sha256 BLOB)"
_ENDS = (
    "SELECT (SELECT seq FROM sqlite_sequence WHERE name = 'ledger'), max(position),"
    " (SELECT count(*) FROM sqlite_master WHERE name = 'checksums') FROM ledger"
)
# A request that nobody waits for any more should not be served, and so recorded as an access.
_PASSING_SECONDS = 10
_POLL_SECONDS = 0.005


def append_entries(sql: sqlite3.Connection, entries: Iterable[bytes]) -> None:
    sql.execute(_CHECKSUMS)
    for entry in entries:
        position = sql.execute("INSERT INTO ledger (entry) VALUES (?)", [entry]).lastrowid
        checksum = hashlib.sha256(entry).digest()
        sql.execute("INSERT OR REPLACE INTO checksums VALUES (?, ?)", [position, checksum])


def read_entries(database: Database, after: int) -> Iterator[bytes]:
    """Those up to the present end. A damaged one is an error: it might be a withdrawal."""
    end, last, has_checksums = database.rows(_ENDS)[0]
    if (end := end if isinstance(end, int) else 0) < after:
        raise BrokenLedgerError.shortened(end, after)
    if (last or 0) > end:
        raise _damaged(database.path, end + 1)
    for position in range(after + 1, end + 1):
        query = "SELECT CAST(entry AS BLOB) FROM ledger WHERE position = ?"
        if (entry := database.value(query, [position])) is None:
            raise BrokenLedgerError.gap(position)
        query = "SELECT CAST(sha256 AS BLOB) FROM checksums WHERE position = ?"
        checksum = database.value(query, [position]) if has_checksums else None
        if checksum not in (None, hashlib.sha256(entry).digest()):
            raise _damaged(database.path, position)
        yield entry


def _damaged(path: Path, position: int) -> BrokenLedgerError:
    advice = "move this file away, and run: justact restore FILE --ledger"
    return BrokenLedgerError.at(path, f"entry {position} of the ledger is damaged; {advice}")


class LocalChannel:
    def __init__(self, path: Path, name: str) -> None:
        self.backlog = self.missed = False
        self._path = path
        self._mailbox = slug(name)
        self._opened: Database | None = None
        self._listening = True
        self._received = self._acknowledged = 0
        self._seen: object = None

    @property
    def _database(self) -> Database:
        if self._opened is None:
            self._opened = Database(self._path, SCHEMA)
        return self._opened

    def connect(self, *, listening: bool) -> None:
        if listening != self._listening:
            self._listening, self._seen = listening, None
            self._received = self._acknowledged = 0

    def append(self, entries: Sequence[bytes]) -> None:
        with self._database.transaction() as sql:
            append_entries(sql, entries)
        self.look_again()

    def entries(self, after: int) -> Iterator[bytes]:
        return read_entries(self._database, after)

    def send(self, letters: Sequence[tuple[str, bytes]], durable: bool) -> Sequence[int]:
        now = time.time()
        expires = None if durable else now + _PASSING_SECONDS
        rows = [(slug(receiver), expires, letter) for receiver, letter in letters]
        with self._database.transaction(durable=durable) as sql:
            sql.execute("DELETE FROM mail WHERE expires < ?", [now])
            sql.executemany("INSERT INTO mail (receiver, expires, letter) VALUES (?, ?, ?)", rows)
        return ()

    def receive(self) -> Sequence[bytes]:
        self._seen, self.backlog = self._database.revision(), False
        query = (
            "SELECT number, CAST(letter AS BLOB) FROM mail WHERE receiver = ? AND number > ?"
            " AND (expires IS NULL OR (? AND expires >= ?)) ORDER BY number"
        )
        wanted = [self._mailbox, self._received, self._listening, time.time()]
        letters, size = [], 0
        with self._database.connected() as sql:
            for number, letter in sql.execute(query, wanted):
                letters.append(letter)
                self._received, size = number, size + len(letter)
                if len(letters) >= BATCH_MESSAGES or size >= BATCH_BYTES:
                    self.backlog = True
                    break
        return letters

    def acknowledge(self) -> None:
        if self._received > self._acknowledged:
            with self._database.transaction(durable=False) as sql:
                query = "DELETE FROM mail WHERE receiver = ? AND number <= ?"
                query += "" if self._listening else " AND expires IS NULL"
                sql.execute(query, [self._mailbox, self._received])
            self._acknowledged = self._received

    def wait(self, seconds: float) -> bool:
        deadline = time.monotonic() + seconds
        while not self.backlog and self._database.revision() == self._seen:
            if time.monotonic() >= deadline:
                return False
            time.sleep(_POLL_SECONDS)
        return True

    def look_again(self) -> None:
        self._seen = None

    def brokers_time(self) -> None:
        return None

    def lost_letters(self) -> int:
        return 0

    def would_lose_letters(self) -> bool:
        return False

    def close(self) -> None:
        if self._opened is not None:
            self._opened.close()
        self._opened, self._seen = None, None
        self._received = self._acknowledged = 0
