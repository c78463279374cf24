"""A store in memory. It outlives a simulated crash, as a disk would."""

import hashlib
from collections.abc import Collection, Mapping, Sequence
from heapq import nsmallest

from justact.core.documents import Blob
from justact.node.ports import FILED
from justact.trace.records import Line


class MemoryStore:
    index_file = None

    def __init__(self) -> None:
        self._lines: list[Line] = []
        self._notes: dict[str, bytes] = {}
        self._results: dict[str, bytes] = {}
        self._blobs: dict[Blob, bytes] = {}

    def lines(self) -> Sequence[Line]:
        return self._lines

    new_lines = lines

    def notes(self) -> Mapping[str, bytes]:
        return {key: value for key, value in self._notes.items() if key < FILED}

    def filed(self, after: str, count: int) -> Sequence[tuple[str, bytes]]:
        return nsmallest(count, (note for note in self._notes.items() if note[0] > after))

    def commit(self, lines: Sequence[Line], notes: Mapping[str, bytes | None]) -> None:
        self._lines += lines
        for key, value in notes.items():
            if value is None:
                self._notes.pop(key, None)
            else:
                self._notes[key] = value

    def remember(self, key: str, value: bytes) -> None:
        self._results[key] = value

    def recall(self, key: str) -> bytes | None:
        return self._results.get(key)

    def new_blob(self) -> "_Writer":
        return _Writer(self._blobs)

    def keep_only(self, blobs: Collection[Blob]) -> None:
        for blob in self._blobs.keys() - blobs:
            del self._blobs[blob]

    def delete_blob(self, blob: Blob) -> None:
        self._blobs.pop(blob, None)

    def read_blob(self, blob: Blob, offset: int, size: int) -> bytes:
        return self._blobs[blob][offset : offset + size]


class _Writer:
    def __init__(self, blobs: dict[Blob, bytes]) -> None:
        self._blobs = blobs
        self._data = bytearray()

    def write(self, data: bytes) -> None:
        self._data += data

    def finish(self) -> Blob:
        blob = Blob(hashlib.sha256(self._data).hexdigest(), len(self._data))
        self._blobs[blob] = bytes(self._data)
        return blob

    def discard(self) -> None:
        self._data.clear()

    close = discard
