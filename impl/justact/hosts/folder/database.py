"""A versioned SQLite file whose failures name it."""

import os
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from justact.errors import StorageError
from justact.signing.stored import check_version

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


def create_database(path: Path, schema: Schema, mode: int) -> None:
    """Make an empty database, whole or not at all. One that exists is left alone."""
    draft = path.with_name(f".{path.name}-{os.urandom(8).hex()}")
    os.close(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode))
    try:
        with _reported(path):
            connection = sqlite3.connect(draft)
            try:
                connection.executescript(
                    f"BEGIN; {';'.join(schema.tables)}; PRAGMA application_id = {schema.mark};"
                    f"PRAGMA user_version = {schema.version}; COMMIT; PRAGMA journal_mode = WAL"
                )
            finally:
                connection.close()
        with suppress(FileExistsError):
            os.link(draft, path)
    finally:
        draft.unlink()
    sync_folder(path.parent)


class Database:
    """Any thread may use it, but only one at a time."""

    def __init__(self, path: Path, schema: Schema) -> None:
        self.path = path
        address = path.absolute().as_uri() + "?mode=rw"
        with _reported(path):
            self._connection = sqlite3.connect(
                address,
                uri=True,
                timeout=_BUSY_SECONDS,
                isolation_level=None,
                check_same_thread=False,
            )
        try:
            if self.value("PRAGMA application_id") != schema.mark:
                raise StorageError.at(path, f"this is not {schema.what}")
            check_version(path, self.value("PRAGMA user_version"), schema.version)
            self.value("PRAGMA fullfsync = ON")
        except BaseException:
            self.close()
            raise

    def rows(self, query: str, parameters: Sequence[object] = ()) -> Iterator[Any]:
        with _reported(self.path):
            yield from self._connection.execute(query, parameters)

    def value(self, query: str, parameters: Sequence[object] = ()) -> Any:
        """The first column of the first row, if there is one."""
        rows = list(self.rows(query, parameters))
        return rows[0][0] if rows else None

    @contextmanager
    def transaction(self, *, durable: bool = True) -> Iterator[sqlite3.Connection]:
        """All or nothing. A power cut may undo one that is not `durable`."""
        connection = self._connection
        with _reported(self.path):
            connection.execute(f"PRAGMA synchronous = {'FULL' if durable else 'NORMAL'}")
            connection.execute("BEGIN IMMEDIATE")
            with connection:
                yield connection

    def close(self) -> None:
        self._connection.close()
