"""A versioned SQLite file whose failures name it."""

import os
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from justact.errors import StorageError
from justact.hosts.folder.forking import disconnect_before_fork, no_fork
from justact.hosts.folder.locks import FileLock
from justact.signing.stored import check_version
from justact.terminal import flag, shell_words

JOURNAL_MARK = "has-journal"
_BUSY_SECONDS = 60


class Schema(NamedTuple):
    """`mark` and `version` are stored as SQLite's `application_id` and `user_version`."""

    what: str
    mark: int
    version: int
    tables: tuple[str, ...]


def sync_folder(path: Path) -> None:
    """Make the names in a folder durable."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


@contextmanager
def _reported(path: Path) -> Iterator[None]:
    try:
        yield
    except sqlite3.Error as error:
        hint = "; is the disk full?" if "I/O" in str(error) else ""
        raise StorageError.at(path, f"{error}{hint}") from None
    except UnicodeDecodeError:
        # SQLite has quoted a damaged part of the file in its own message.
        raise StorageError.at(path, "database disk image is malformed") from None


def create_database(path: Path, schema: Schema, mode: int) -> None:
    """Make an empty database, whole or not at all. One that exists is left alone."""
    draft = path.with_name(f".{path.name}-{os.urandom(8).hex()}")
    os.close(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode))
    try:
        with no_fork(), _reported(path), closing(sqlite3.connect(draft)) as connection:
            connection.executescript(
                f"BEGIN; {';'.join(schema.tables)}; PRAGMA application_id = {schema.mark};"
                f"PRAGMA user_version = {schema.version}; COMMIT; PRAGMA journal_mode = WAL"
            )
        with suppress(FileExistsError):
            os.link(draft, path)
    finally:
        draft.unlink()
    sync_folder(path.parent)


def lost_journal(path: Path) -> StorageError | None:
    """The error for a journal that is gone or empty, unless its agent has never had one."""
    # These come after the journal, so they are looked at before it. A release left only `assets`.
    had_one = any(path.with_name(name).exists() for name in (JOURNAL_MARK, "assets"))
    try:
        state = None if path.stat().st_size else "empty"
    except FileNotFoundError:
        state = "missing" if had_one else None
    if state is None:
        return None
    folder = shell_words(*flag("--dir", str(path.absolute().parents[2])))
    return StorageError.at(
        path,
        f"this journal is {state}, and with it the agent's statements, actions, duties and assets\n"
        f"Put it back from a backup: justact restore FILE --as AGENT {folder}\n"
        f"Without a backup, start an empty one: justact restore --anew --as AGENT {folder}",
    )


def ensure_journal(path: Path, schema: Schema) -> None:
    """Make an agent's first journal, but never a second."""
    if error := lost_journal(path):
        raise error
    if not path.exists():
        create_database(path, schema, mode=0o600)
    if not path.with_name(JOURNAL_MARK).exists():
        with suppress(OSError):
            path.with_name(JOURNAL_MARK).touch(0o600)


class Database:
    """Any thread may use it, but only one at a time. After `close`, each use connects anew."""

    def __init__(self, path: Path, schema: Schema) -> None:
        self.path = path
        self._address = path.absolute().as_uri() + "?mode=rw"
        self._connection: sqlite3.Connection | None = None
        self._connections, self._closed = 0, False
        self._writing: FileLock | None = None
        disconnect_before_fork(self)
        try:
            mark, self._file = self.value("PRAGMA application_id"), os.stat(path)
            if mark != schema.mark:
                raise StorageError.at(path, f"this is not {schema.what}")
            check_version(path, self.value("PRAGMA user_version"), schema.version)
        except BaseException:
            self.close()
            raise

    @contextmanager
    def connected(self) -> Iterator[sqlite3.Connection]:
        with no_fork(), _reported(self.path):
            if self._connection is None:
                if self._connections:
                    self._check_in_place()
                self._connections += 1
                self._connection = sqlite3.connect(
                    self._address,
                    uri=True,
                    timeout=_BUSY_SECONDS,
                    isolation_level=None,
                    check_same_thread=False,
                )
                self._connection.execute("PRAGMA fullfsync = ON")
            try:
                yield self._connection
            finally:
                if self._closed:
                    self.disconnect()

    def rows(self, query: str, parameters: Sequence[object] = ()) -> list[Any]:
        with self.connected() as sql:
            return sql.execute(query, parameters).fetchall()

    def value(self, query: str, parameters: Sequence[object] = ()) -> Any:
        """The first column of the first row, if there is one."""
        rows = self.rows(query, parameters)
        return rows[0][0] if rows else None

    def revision(self) -> object:
        """It stays the same only while nobody else commits."""
        return self.value("PRAGMA data_version"), self._connections

    @contextmanager
    def transaction(self, *, durable: bool = True) -> Iterator[sqlite3.Connection]:
        """All or nothing. A power cut may undo one that is not `durable`."""
        if durable:
            self._check_in_place()
        with self._alone(), self.connected() as sql:
            sql.execute(f"PRAGMA synchronous = {'FULL' if durable else 'NORMAL'}")
            sql.execute("BEGIN IMMEDIATE")
            with sql:
                yield sql

    def _check_in_place(self) -> None:
        with suppress(OSError):
            if os.path.samestat(self._file, os.stat(self.path)):
                return
        raise StorageError.at(self.path, "this file was deleted or replaced while in use")

    @contextmanager
    def _alone(self) -> Iterator[None]:
        """Keeps out other writers until the checkpoint that may follow a commit is over too.

        SQLite's own lock ends with the commit. Before 3.51.3, a write that then restarts the log
        while the checkpoint begins can make it lose committed pages.
        """
        path = self.path.with_name(self.path.name + "-lock")
        self._writing = self._writing or FileLock(path, self._file)
        try:
            acquired = self._writing.acquire(_BUSY_SECONDS)
        except OSError as error:
            raise StorageError.at(path, str(error.strerror)) from None
        if not acquired:
            raise StorageError.at(self.path, "database is locked")
        try:
            yield
        finally:
            self._writing.release()

    def pin(self) -> None:
        """Until it is closed, this connection sees the database as it is now."""
        self.value("BEGIN")
        self.value("SELECT count(*) FROM sqlite_master")

    def copy_to(self, path: Path) -> None:
        """Write what this connection sees to a new, private file."""
        path.touch(0o600, exist_ok=False)
        with self.connected() as sql, _reported(path), closing(sqlite3.connect(path)) as copy:
            sql.backup(copy)

    def disconnect(self) -> None:
        with no_fork():
            connection, self._connection = self._connection, None
            if connection:
                connection.close()

    def close(self) -> None:
        self._closed = True
        self.disconnect()
        if self._writing:
            self._writing.close()
