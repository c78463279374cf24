"""All that a node needs from the world: somewhere to keep things, and a way to reach others."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Protocol

from justact.core.documents import Blob
from justact.trace.records import Line

MAX_PACKET = 1_000_000
"""The most bytes in one letter or ledger entry."""


class BlobWriter(Protocol):
    def write(self, data: bytes, /) -> None: ...

    def finish(self) -> Blob:
        """Make the contents durable and readable."""

    def discard(self) -> None: ...


class Store(Protocol):
    """One agent's journal, its private notes, and the contents of assets."""

    def lines(self) -> Iterable[Line]: ...

    def notes(self) -> Mapping[str, bytes]: ...

    def commit(self, lines: Sequence[Line], notes: Mapping[str, bytes | None], /) -> None:
        """Add lines and set notes (`None` deletes one), durably, and all or nothing."""

    def remember(self, key: str, value: bytes, /) -> None:
        """Keep a result that can be computed again. It needs no commit, and may be lost."""

    def recall(self, key: str, /) -> bytes | None: ...

    def new_blob(self) -> BlobWriter: ...

    def keep_only(self, blobs: Collection[Blob], /) -> None:
        """Delete all other contents for good, and those that were left unfinished."""

    def read_blob(self, blob: Blob, offset: int, size: int, /) -> bytes: ...


class Transport(Protocol):
    """One agent's connection. Any call may raise `UnavailableError`. No content is trusted."""

    def append(self, entries: Sequence[bytes], /) -> None:
        """Add to the ledger. After an error they may be in it or not; a repeat does no harm."""

    def entries(self, after: int, /) -> Iterable[bytes]:
        """The ledger without its first `after` entries, up to where it ended at this call."""

    def send(self, letters: Sequence[tuple[str, bytes]], durable: bool, /) -> None:
        """Send each letter to its receiver. A durable one waits for a receiver who is down."""

    def receive(self) -> Sequence[bytes]:
        """Letters that have arrived, without waiting for more."""

    def acknowledge(self) -> None:
        """The letters received so far need not come again."""
