"""The reads that a command waits for, while the agent's listener downloads them."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

from justact.core.documents import Blob
from justact.hosts.folder.blobs import Blobs, Partial
from justact.node.node import Node
from justact_spec.slick.syntax import Fact


class Begun(NamedTuple):
    """What the holder sends, and how many bytes of it an interrupted read had left."""

    contents: Blob
    kept: int


class FolderCallers:
    """A note in the journal marks such a read, and a lock shows that its caller lives."""

    def __init__(self, node: Node, blobs: Blobs) -> None:
        self._node, self._blobs = node, blobs
        self._notes = node.journal.notes("caller")

    def __contains__(self, ticket: str) -> bool:
        return ticket in self._notes

    @contextmanager
    def add(self, ticket: str) -> Iterator[None]:
        """Once this ends, nobody goes on with the read."""
        with self._blobs.as_caller(ticket):
            self._notes.put(ticket, ())
            yield

    def remove(self, ticket: str) -> None:
        self._node.reads.cancel(ticket)
        self._notes.drop(ticket)

    def prune(self) -> None:
        for ticket in self._notes.names():
            if not self._blobs.has_caller(ticket):
                self._blobs.forget_caller(ticket)
                self.remove(ticket)

    def begun(self, ticket: str) -> Begun | None:
        return next(iter(self._notes.get(ticket, tuple[Begun, ...])), None)

    def writer(self, ticket: str, asset: Fact, contents: Blob, stride: int) -> tuple[Partial, int]:
        # The receipt comes first: by that, `erase` knows that the node has had the asset.
        self._node.journal.commit()
        partial, before = self._blobs.partial(asset, contents, ticket, stride), self.begun(ticket)
        kept = min(before.kept, partial.kept) if before else partial.kept
        self._notes.put(ticket, [Begun(contents, kept)])
        return partial, partial.kept

    def received(self, ticket: str, asset: Fact) -> int:
        """How many bytes have arrived, in whichever process."""
        if not (size := self._node.reads.progress(ticket)) and (begun := self.begun(ticket)):
            with suppress(FileNotFoundError):
                return self._blobs.partial_path(asset, begun.contents, ticket).stat().st_size
        return size
