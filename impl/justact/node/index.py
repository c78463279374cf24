"""A node's knowledge in rows that are read when they are asked for.

The rules know nothing of this: the same fold runs over these tables as over dicts.
"""

import hashlib
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, MutableMapping
from typing import Any, NamedTuple, cast

import msgspec

from justact.core import documents
from justact.core.documents import Text
from justact.core.epoch import Epoch
from justact.core.knowledge import Held, Holding, Knowledge
from justact.core.ledger import Fulfilled, Slot
from justact.core.standing import KnownAction
from justact.core.statements import Statement
from justact.core.tables import Tables
from justact.signing.encoding import Document

FORMAT = 7
"""Raise it with every change to what the fold keeps, or to how that is written."""

_CHUNK = 32
_ROWS_KEPT = 30_000
_FEW_MISSES = 64
_TUPLES: dict[str, Any] = {kind.__name__: kind for kind in (Held, Holding, Slot, Fulfilled)}
_COLLECTIONS: dict[str, Any] = {"list": list, "frozenset": frozenset}
_PLAIN = {str, int, bool, bytes, type(None)}


class Index(Tables):
    """Tables as rows. `fetch` gives a saved row, and changes stay here until they are `saved`."""

    knows: Knowledge

    def __init__(self, fetch: Callable[[bytes], bytes | None] | None = None) -> None:
        self.reset(fetch)

    def reset(self, fetch: Callable[[bytes], bytes | None] | None) -> None:
        """Forget all changes. Without `fetch`, no rows are saved."""
        self._fetch = fetch
        self._forget_rows()
        self._changed: set[tuple[Hashable, ...]] = set()
        self._encoded: dict[bytes, bytes | None] = {}

    def _forget_rows(self) -> None:
        self._rows: dict[tuple[Hashable, ...], Any] = {}
        self.misses = Counter[Hashable]()
        """By table, how many rows were looked for in vain."""
        self.loaded: set[Hashable] = set()
        """The tables of which all rows are in memory."""

    def saved(self, fetch: Callable[[bytes], bytes | None]) -> None:
        self._fetch, self._encoded = fetch, {}
        self.shrink()

    def shrink(self) -> None:
        """If there are many rows, keep just the changed ones, as bytes."""
        if len(self._rows) > _ROWS_KEPT:
            self.changes()
            self._forget_rows()

    def changes(self) -> dict[bytes, bytes | None]:
        for key in self._changed:
            row = self._rows[key]
            self._encoded[_address(key)] = None if row is None else self.encode(row)
        self._changed = set()
        return self._encoded

    def get(self, *key: Hashable) -> Any:
        if key not in self._rows:
            if not (self._fetch or self._encoded) or key[0] in self.loaded:
                return None
            data = self._encoded.get(address := _address(key))
            if self._fetch and address not in self._encoded:
                data = self._fetch(address)
            self._rows[key] = None if data is None else self.decode(data)
            self.misses[key[0]] += data is None
        return self._rows[key]

    def put(self, row: object, *key: Hashable) -> None:
        self._rows[key] = row
        self._changed.add(key)

    def table(self, name: str) -> dict[Any, Any]:
        return cast("dict[Any, Any]", (_Texts if name == "texts" else _Table)(self, name))

    def lookup(self, name: str) -> dict[Any, Any]:
        return cast("dict[Any, Any]", _Lookup(self, name))

    def log(self, name: str) -> list[Any]:
        return cast("list[Any]", _Log(self, name))

    def encode(self, value: object) -> bytes:
        return msgspec.msgpack.encode(_packed(value))

    def decode(self, data: bytes) -> Any:
        return self._unpacked(msgspec.msgpack.decode(data))

    def _unpacked(self, value: Any) -> Any:
        if type(value) is list:
            return tuple([v if type(v) in _PLAIN else self._unpacked(v) for v in value])
        if type(value) is not dict:
            return value
        ((kind, inner),) = value.items()
        match kind:
            case "Statement":
                return self.knows.texts[inner]
            case "Quoted":
                return _Quoted(Statement(*inner))
            case "Epoch":
                return self.knows.ledger.epochs[inner]
            case "KnownAction":
                return self.knows.known(self._unpacked(inner))
        if kind in _TUPLES:
            return _TUPLES[kind](*self._unpacked(inner))
        if kind in _COLLECTIONS:
            return _COLLECTIONS[kind](self._unpacked(inner))
        return msgspec.convert(inner, getattr(documents, kind))


def _packed(value: Any) -> object:
    kind = type(value)
    if kind in _PLAIN:
        return value
    if kind is tuple:
        return [part if type(part) in _PLAIN else _packed(part) for part in value]
    if kind.__name__ in _TUPLES or kind.__name__ in _COLLECTIONS:
        return {kind.__name__: _packed(tuple(value))}
    match value:
        case Statement():
            return {"Statement": Text.of(value).digest}
        case _Quoted():
            return {"Quoted": [value.statement.author, value.statement.text, value.statement.name]}
        case Epoch():
            return {"Epoch": value.serial}
        case KnownAction():
            return {"KnownAction": _packed(value.opening)}
        case Document():
            return {kind.__name__: value}
    raise AssertionError(kind)


def _address(key: tuple[Hashable, ...]) -> bytes:
    """The hash that a row is saved under. Equal statements have one, however they are spelled."""
    parts = [ascii(part.identity) if isinstance(part, Statement) else part for part in key]
    try:
        return hashlib.sha256(msgspec.msgpack.encode(parts, enc_hook=str)).digest()
    except UnicodeError:
        # A name that was typed may be no text, and then nothing has it.
        return bytes(32)


class _Log:
    """A list. One row has its length, and each other some items, encoded unless they are plain."""

    def __init__(self, index: Index, name: str) -> None:
        self._index, self._name = index, name

    def __len__(self) -> int:
        return self._index.get(self._name) or 0

    def __getitem__(self, at: int) -> Any:
        chunk, offset = divmod(range(len(self))[at], _CHUNK)
        item = self._index.get(self._name, chunk)[offset]
        return self._index.decode(item) if type(item) is bytes else item

    def __iter__(self) -> Iterator[Any]:
        return map(self.__getitem__, range(len(self)))

    def append(self, item: object) -> None:
        index, length = self._index, len(self)
        chunk, offset = divmod(length, _CHUNK)
        earlier = index.get(self._name, chunk) if offset else ()
        stored = item if type(item) in (str, int) else index.encode(item)
        index.put((*earlier, stored), self._name, chunk)
        index.put(length + 1, self._name)


class _Lookup:
    def __init__(self, index: Index, name: str) -> None:
        self._index, self._name = index, name

    def get(self, key: Hashable, default: object = None) -> Any:
        row = self._index.get(self._name, key)
        return default if row is None else row

    def __contains__(self, key: Hashable) -> bool:
        return self.get(key) is not None

    def __getitem__(self, key: Hashable) -> Any:
        if (row := self.get(key)) is None:
            raise KeyError(key)
        return row

    def __setitem__(self, key: Hashable, value: object) -> None:
        self._index.put(value, self._name, key)

    def setdefault(self, key: Hashable, value: object) -> None:
        if key not in self:
            self[key] = value


class _Table(MutableMapping[Any, Any]):
    """A dict. A row has its key's place in a log, and the value. One more counts the deleted."""

    def __init__(self, index: Index, name: str) -> None:
        self._index, self._name = index, name
        self._keys = _Log(index, f"keys of {name}")

    def __len__(self) -> int:
        return len(self._keys) - (self._index.get(self._name) or 0)

    def _row(self, key: Hashable) -> Any:
        """A table that has had more misses than it has keys is read whole, which ends them."""
        index, name = self._index, self._name
        misses = index.misses.get(name, 0)
        if misses > _FEW_MISSES and name not in index.loaded and misses > len(self._keys):
            for each in self._keys:
                index.get(name, each)
            index.get(name)
            index.loaded.add(name)
        return index.get(name, key)

    def __contains__(self, key: object) -> bool:
        return self._row(key) is not None

    def __getitem__(self, key: Any) -> Any:
        if (row := self._row(key)) is None:
            raise KeyError(key)
        return row[1]

    def __setitem__(self, key: Any, value: Any) -> None:
        row = self._index.get(self._name, key)
        self._index.put((row[0] if row else len(self._keys), value), self._name, key)
        if row is None:
            self._keys.append(key)

    def __delitem__(self, key: Any) -> None:
        if key not in self:
            raise KeyError(key)
        self._index.put(None, self._name, key)
        self._index.put(len(self._keys) - len(self) + 1, self._name)

    def _at(self, places: range) -> Iterator[Any]:
        for place in places:
            row = self._index.get(self._name, key := self._keys[place])
            if row and row[0] == place:
                yield key

    def __iter__(self) -> Iterator[Any]:
        return self._at(range(len(self._keys)))

    def __reversed__(self) -> Iterator[Any]:
        return self._at(range(len(self._keys))[::-1])


class _Quoted(NamedTuple):
    """A statement that is written in full. Elsewhere its digest stands for it."""

    statement: Statement


class _Texts(_Table):
    def __getitem__(self, key: str) -> Statement:
        return cast("_Quoted", super().__getitem__(key)).statement

    def __setitem__(self, key: str, value: Statement) -> None:
        super().__setitem__(key, _Quoted(value))
