"""One agent's store on disk: a hash-chained journal in SQLite, and files for assets."""

import hashlib
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import cast

import msgspec

from justact.core.documents import Blob
from justact.errors import JustActError, StorageError
from justact.hosts.folder.blobs import ASSETS, Blobs, Draft
from justact.hosts.folder.database import Database, Schema, create_database, ensure_journal
from justact.hosts.folder.index_file import INDEX, SqliteIndexFile
from justact.node.ports import FILED
from justact.signing.encoding import canonical
from justact.trace.records import Line, format_version

SCHEMA = Schema(
    "an agent's journal",
    mark=0x4A414A4F,
    version=3,
    tables=(
        "CREATE TABLE lines (number INTEGER PRIMARY KEY, line BLOB NOT NULL, hash BLOB NOT NULL)",
        "CREATE TABLE notes (key TEXT PRIMARY KEY, value BLOB NOT NULL)",
        # `length` repeats the last line's number, so that a lost end shows too.
        "CREATE TABLE progress (length INTEGER NOT NULL, mail INTEGER NOT NULL)",
        "INSERT INTO progress VALUES (0, 0)",
    ),
)
CACHE = Schema(
    "an agent's cache",
    mark=0x4A414341,
    version=1,
    tables=("CREATE TABLE results (key TEXT PRIMARY KEY, value BLOB NOT NULL)",),
)
_LINE = msgspec.json.Decoder(Line)


class SqliteStore:
    """Anyone may read it, but only the holder of the node's lock may commit.

    Its version is the lowest that has its records. So an older release can use it for as long as
    that knows the system's edition, and the agent has no table that it would serve whole.
    """

    def __init__(self, home: Path, system: str, name: str, edition: int) -> None:
        path = home / "journal.db"
        ensure_journal(path, SCHEMA._replace(version=edition))
        self.blobs = Blobs(home / ASSETS)
        self.on_commit: Callable[[Sequence[Line]], None] = lambda lines: None
        self._database = Database(path, SCHEMA)
        self._origin = hashlib.sha256(canonical("journal", system, name)).digest()
        self._length, self._head = 0, self._origin
        self._cache_path = home / "cache.db"
        self._cache: Database | None = None
        self.index_file = SqliteIndexFile(home / INDEX, self)

    def lines(self) -> Iterator[Line]:
        return (line for line, _ in self._checked(0, self._origin))

    def new_lines(self) -> Iterator[Line]:
        """Those that other processes have added since this object last read or wrote."""
        for line, head in self._checked(self._length, self._head):
            self._length, self._head = self._length + 1, head
            yield line

    def lines_after(self, place: tuple[int, bytes]) -> Iterator[tuple[Line, tuple[int, bytes]]]:
        """Those of the `known_lines` after a place, each with its own."""
        later = islice(self._checked(*place), max(0, self._length - place[0]))
        return ((line, (number, head)) for number, (line, head) in enumerate(later, place[0] + 1))

    def known_lines(self) -> Iterator[Line]:
        """All up to the last that this object has read or written, whatever others add."""
        return islice(self.lines(), self._length)

    @property
    def place(self) -> tuple[int, bytes]:
        """The number and the hash of the last line that this object has read or written."""
        return self._length, self._head

    def has(self, length: int, head: bytes) -> bool:
        """Whether the chain passes through this place."""
        query = "SELECT hash FROM lines WHERE number = ?"
        return bool(head == (self._database.value(query, [length]) if length else self._origin))

    def move_to(self, length: int, head: bytes) -> None:
        if not self.has(*self.place):
            raise self._damaged(self._length)
        self._length, self._head = length, head or self._origin

    def _checked(self, length: int, head: bytes) -> Iterator[tuple[Line, bytes]]:
        at_least = self._database.value("SELECT length FROM progress")
        query = (
            "SELECT CAST(line AS BLOB), hash FROM lines WHERE number > ? ORDER BY number LIMIT 64"
        )
        while page := self._database.rows(query, [length]):
            for line, recorded in page:
                length, head = length + 1, hashlib.sha256(head + (line or b"")).digest()
                if head != recorded:
                    raise self._damaged(length)
                yield _LINE.decode(line), head
        if not isinstance(at_least, int) or length < at_least:
            raise self._damaged(length + 1)

    def _damaged(self, number: int) -> StorageError:
        other = ", or this journal is of another agent or system than roster.json" * (number == 1)
        return StorageError.at(
            self._database.path, f"line {number} is altered or missing{other}; restore a backup"
        )

    def revision(self) -> object:
        """It changes when another process commits."""
        return self._database.revision()

    def notes(self) -> Mapping[str, bytes]:
        return dict(self._database.rows("SELECT key, value FROM notes WHERE key < ?", [FILED]))

    def filed(self, after: str, count: int) -> Sequence[tuple[str, bytes]]:
        query = "SELECT key, value FROM notes WHERE key > ? ORDER BY key LIMIT ?"
        return self._database.rows(query, [after, count])

    def commit(self, lines: Sequence[Line], notes: Mapping[str, bytes | None]) -> None:
        length, head, rows = self._length, self._head, []
        for line in map(msgspec.json.encode, lines):
            length, head = length + 1, hashlib.sha256(head + line).digest()
            rows.append((length, line, head))
        kept = [(key, value) for key, value in notes.items() if value is not None]
        dropped = [(key,) for key, value in notes.items() if value is None]
        with self._database.transaction() as sql:
            sql.executemany("INSERT INTO lines VALUES (?, ?, ?)", rows)
            sql.executemany("INSERT OR REPLACE INTO notes VALUES (?, ?)", kept)
            sql.executemany("DELETE FROM notes WHERE key = ?", dropped)
            version = max((format_version(line.event) for line in lines), default=1)
            if version > 1 and version > sql.execute("PRAGMA user_version").fetchone()[0]:
                sql.execute(f"PRAGMA user_version = {version}")
            if rows:
                sql.execute("UPDATE progress SET length = ?", [length])
        self._length, self._head = length, head
        self.blobs.unrecorded_file.unlink(missing_ok=True)
        self.on_commit(lines)

    def mail_position(self) -> int:
        """How far the broker's mail has been read."""
        return int(self._database.value("SELECT mail FROM progress"))

    def save_mail_position(self, position: int) -> None:
        """If a power cut undoes this, letters only come again."""
        with self._database.transaction(durable=False) as sql:
            sql.execute("UPDATE progress SET mail = ?", [position])

    def _cached(self) -> Database:
        if self._cache is None:
            if not self._cache_path.exists():
                create_database(self._cache_path, CACHE, mode=0o600)
            self._cache = Database(self._cache_path, CACHE)
        return self._cache

    def remember(self, key: str, value: bytes) -> None:
        with suppress(JustActError, OSError), self._cached().transaction(durable=False) as sql:
            sql.execute("INSERT OR REPLACE INTO results VALUES (?, ?)", [key, value])

    def recall(self, key: str) -> bytes | None:
        query = "SELECT CAST(value AS BLOB) FROM results WHERE key = ?"
        with suppress(JustActError, OSError):
            return cast("bytes | None", self._cached().value(query, [key]))
        return None

    def new_blob(self) -> Draft:
        return self.blobs.draft()

    def keep_only(self, blobs: Collection[Blob]) -> None:
        self.blobs.keep_only(blobs)

    def delete_blob(self, blob: Blob) -> None:
        self.blobs.path(blob).unlink(missing_ok=True)

    def read_blob(self, blob: Blob, offset: int, size: int) -> bytes:
        with open(self.blobs.path(blob), "rb") as file:
            file.seek(offset)
            return file.read(size)

    def close(self) -> None:
        self.blobs.close()
        self.index_file.close()
        self._database.close()
        if self._cache:
            self._cache.close()
