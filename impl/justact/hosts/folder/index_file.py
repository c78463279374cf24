"""The saved index: rows in a tree of hashes, whose root is stamped with a place in the journal.

Every node is checked against its parent when it is read. So a row that is altered, lost or out of
date is never used, and nor is one taken for absent.
"""

import hashlib
import os
import sqlite3
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Protocol, TypeAlias

import msgspec

from justact.errors import JustActError
from justact.hosts.folder.database import Database, Schema, create_database
from justact.node.ports import DamagedError, Stamp

INDEX = "index.db"
SCHEMA = Schema(
    "an agent's index",
    mark=0x4A414958,
    version=1,
    tables=("CREATE TABLE nodes (path TEXT PRIMARY KEY, node BLOB NOT NULL)",),
)
_STAMP = "stamp"
_WRITE = "INSERT OR REPLACE INTO nodes VALUES (?, ?)"
_LEAF_BYTES = 3_800
_BRANCHES_KEPT = 5_000
# What a damaged or missing file can raise.
_FAILURES = (JustActError, OSError, ValueError, MemoryError)

_Node: TypeAlias = dict[bytes, bytes] | list[bytes]
"""Rows, or the hash of a node for each next hex digit of their keys. That of no rows is empty."""


class Chain(Protocol):
    @property
    def place(self) -> tuple[int, bytes]: ...

    def has(self, length: int, head: bytes, /) -> bool: ...

    def move_to(self, length: int, head: bytes, /) -> None: ...


def _hash(data: bytes) -> bytes:
    return hashlib.sha256(data).digest()


class SqliteIndexFile:
    """From `open` until `rest`, it does not see what other processes save."""

    def __init__(self, path: Path, journal: Chain) -> None:
        self._path = path
        self._journal = journal
        self._version = b""
        self._database: Database | None = None
        self._file: os.stat_result | None = None
        self._branches: dict[bytes, _Node] = {}

    def open(self, version: str) -> Stamp:
        self._version = version.encode()
        stamp = None
        with suppress(*_FAILURES):
            self._look()
            data = self._read(_STAMP)
            if data[:32] == _hash(self._version + data[32:]):
                stamp = msgspec.msgpack.decode(data[32:], type=Stamp)
        if stamp and self._journal.has(stamp.lines, stamp.head):
            return stamp
        self.close()
        return Stamp()

    def sweep(self) -> None:
        """Delete a file that `open` had no use for: it may hold what the journal no longer does."""
        if self._database is None:
            self._discard()

    def _look(self) -> None:
        self.rest()
        file = self._path.stat()
        if not (self._database and self._file and os.path.samestat(file, self._file)):
            self.close()
            self._database, self._file = Database(self._path, SCHEMA), file
        self._database.pin()

    def rest(self) -> None:
        """A reader that stays keeps SQLite's log growing."""
        if self._database:
            with suppress(*_FAILURES):
                self._database.value("ROLLBACK")

    def rewind(self, stamp: Stamp) -> None:
        self._journal.move_to(stamp.lines, stamp.head)

    def _read(self, path: str) -> bytes:
        query = "SELECT CAST(node AS BLOB) FROM nodes WHERE path = ?"
        with suppress(*_FAILURES):
            return (self._database and self._database.value(query, [path])) or b""
        return b""

    def _node(self, path: str, expected: bytes) -> _Node:
        if not expected:
            return {}
        if expected in self._branches:
            return self._branches[expected]
        if _hash(data := self._read(path)) != expected:
            raise DamagedError
        node: _Node = msgspec.msgpack.decode(data)
        if isinstance(node, list):
            if len(self._branches) >= _BRANCHES_KEPT:
                self._branches.clear()
            self._branches[expected] = node
        return node

    def get(self, stamp: Stamp, key: bytes) -> bytes | None:
        digits, depth, node = key.hex(), 0, self._node("", stamp.root)
        while isinstance(node, list):
            depth += 1
            node = self._node(digits[:depth], node[int(digits[depth - 1], 16)])
        return node.get(key)

    def _change(
        self, sql: sqlite3.Connection, path: str, old: bytes, rows: Mapping[bytes, bytes | None]
    ) -> bytes:
        """Change the rows under a node, and return its new hash."""
        node = self._node(path, old)
        if isinstance(node, dict):
            rows = node = {key: row for key, row in {**node, **rows}.items() if row is not None}
            if len(node) > 1 and sum(map(len, node.values())) + 36 * len(node) > _LEAF_BYTES:
                node = [b""] * 16
        if isinstance(node, list):
            node, depth = list(node), len(path)
            groups: dict[str, dict[bytes, bytes | None]] = defaultdict(dict)
            for key, row in rows.items():
                groups[key.hex()[depth]][key] = row
            for digit, group in groups.items():
                at = int(digit, 16)
                node[at] = self._change(sql, path + digit, node[at], group)
        sql.execute(_WRITE, [path, data := msgspec.msgpack.encode(node)])
        return _hash(data)

    def save(self, old: Stamp, rows: Mapping[bytes, bytes | None], clock: int) -> Stamp | None:
        """Only the holder of the node's lock may save."""
        try:
            if not old.root:
                self._discard()
                create_database(self._path, SCHEMA, mode=0o600)
                self._look()
            if self._database is None:
                raise DamagedError
            self.rest()
            with self._database.transaction(durable=False) as sql:
                stamp = Stamp(*self._journal.place, clock, self._change(sql, "", old.root, rows))
                data = msgspec.msgpack.encode(stamp)
                sql.execute(_WRITE, [_STAMP, _hash(self._version + data) + data])
            self._look()
        except _FAILURES as error:
            # A full disk leaves the index behind. Any other failure might never end.
            if old.root and not str(error).endswith(("full", "full?")):
                raise DamagedError from None
            return None
        return stamp

    def _discard(self) -> None:
        self.close()
        for ending in ("", "-wal", "-shm"):
            with suppress(OSError):
                self._path.with_name(self._path.name + ending).unlink()

    def close(self) -> None:
        if self._database:
            self._database.close()
        self._database = None
