"""All that a node needs from the world: somewhere to keep things, and a way to reach others."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple, Protocol

from justact.core.documents import Blob
from justact.trace.records import Line
from justact_spec.slick.syntax import Fact

MAX_PACKET = 1_000_000
"""The most bytes in one letter or ledger entry."""

FILED = "~"
"""How the keys of notes start that grow with the history, and so are read only on demand."""


class BlobWriter(Protocol):
    def write(self, data: bytes, /) -> None: ...

    def finish(self) -> Blob:
        """Make the contents durable and readable."""

    def discard(self) -> None: ...

    def close(self) -> None:
        """Stop writing. What a later read could go on from is kept."""


class Callers(Protocol):
    """The processes that wait for a read. What arrives for them does not enter the store."""

    def __contains__(self, ticket: str, /) -> bool: ...

    def writer(
        self, ticket: str, asset: Fact, contents: Blob, stride: int, /
    ) -> tuple[BlobWriter, int]:
        """For pieces of the size `stride`. Also gives how many bytes it has from before."""

    def received(self, ticket: str, asset: Fact, /) -> int: ...


class Stamp(NamedTuple):
    """Rows with the hash `root` follow from so many lines, up to this hash and this clock."""

    lines: int = 0
    head: bytes = b""
    clock: int = 0
    root: bytes = b""


class DamagedError(Exception):
    """The saved rows are not those that were stamped."""


class IndexFile(Protocol):
    """Keeps rows that follow from the start of a journal. They may be lost at any moment."""

    def open(self, version: str) -> Stamp:
        """Look again at what is saved. Rows of another version or journal count as none."""

    def get(self, stamp: Stamp, key: bytes) -> bytes | None:
        """A row as it was stamped, or else `DamagedError`. A key is a SHA-256 hash."""

    def save(self, old: Stamp, rows: Mapping[bytes, bytes | None], clock: int) -> Stamp | None:
        """Change the stamped rows into those for the lines so far, if that can be done."""

    def rewind(self, stamp: Stamp) -> None:
        """Have the store's `new_lines` start after those that are stamped."""


class Store(Protocol):
    """One agent's journal, its private notes, and the contents of assets."""

    @property
    def index_file(self) -> IndexFile | None: ...

    def lines(self) -> Iterable[Line]: ...

    def new_lines(self) -> Iterable[Line]:
        """Those that the node has not seen. Only a store with an index file is asked twice."""

    def notes(self) -> Mapping[str, bytes]:
        """Without those that are `FILED`."""

    def filed(self, after: str, count: int, /) -> Sequence[tuple[str, bytes]]:
        """The next notes after a key, in the order of their keys."""

    def commit(self, lines: Sequence[Line], notes: Mapping[str, bytes | None], /) -> None:
        """Add lines and set notes (`None` deletes one), durably, and all or nothing."""

    def remember(self, key: str, value: bytes, /) -> None:
        """Keep a result that can be computed again. It needs no commit, and may be lost."""

    def recall(self, key: str, /) -> bytes | None: ...

    def new_blob(self) -> BlobWriter: ...

    def keep_only(self, blobs: Collection[Blob], /) -> None:
        """Delete all other contents for good, and those that were left unfinished."""

    def delete_blob(self, blob: Blob, /) -> None: ...

    def read_blob(self, blob: Blob, offset: int, size: int, /) -> bytes: ...


class Transport(Protocol):
    """One agent's connection. Any call may raise `UnavailableError`. No content is trusted."""

    def append(self, entries: Sequence[bytes], /) -> None:
        """Add to the ledger. After an error they may be in it or not; a repeat does no harm."""

    def entries(self, after: int, /) -> Iterable[bytes]:
        """The ledger without its first `after` entries, up to where it ended at this call."""

    def send(self, letters: Sequence[tuple[str, bytes]], durable: bool, /) -> Sequence[int]:
        """Send each letter to its receiver. A durable one waits for a receiver who is down.

        Returns the places in the list of those for which there was no room.
        """

    def receive(self) -> Sequence[bytes]:
        """Letters that have arrived, without waiting for more."""

    def acknowledge(self) -> None:
        """The letters received so far need not come again."""
