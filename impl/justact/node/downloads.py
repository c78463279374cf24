"""One asset on its way in: which pieces to ask for, and putting them in order."""

from collections import deque
from collections.abc import Iterator

from justact.core.documents import AccessRequest, Blob
from justact.node import frames
from justact.node.letters import PIECES_PER_FETCH
from justact.node.ports import BlobWriter
from justact.slick.values import SECOND

WINDOW = 32
"""The most pieces that a node has asked for and not yet written. It bounds a reader's memory."""


class Download:
    """`stride` is the size of the holder's pieces. The writer has `kept` bytes from before."""

    def __init__(
        self, request: AccessRequest, contents: Blob, stride: int, writer: BlobWriter, kept: int
    ) -> None:
        self.request, self.contents, self.writer = request, contents, writer
        self.kept = self.received = kept
        self.keys: dict[bytes, bytes] = {}
        self._stride, self._asked = stride, kept
        self._cut_short = False
        self._early: dict[int, bytes] = {}
        self._arrivals: deque[int] = deque(maxlen=WINDOW)

    @property
    def ended(self) -> bool:
        return self._cut_short or self.received >= self.contents.size

    def take(self, offset: int, data: bytes, now: int) -> None:
        """Pieces may come twice, or in any order."""
        ahead, unaligned = divmod(offset - self.received, self._stride)
        if 0 <= ahead < WINDOW and not unaligned:
            self._early[offset] = data
        while not self.ended and self.received in self._early:
            data = self._early.pop(self.received)
            self.writer.write(data)
            self.received += len(data)
            self._cut_short = len(data) != self._stride
            self._arrivals.append(now)

    def ask_again(self) -> None:
        self._asked = self.received
        self._arrivals.clear()

    def wanted(self, now: int, share: int) -> Iterator[tuple[int, int]]:
        """Offsets to ask for now, each with a number of pieces. `share` downloads are under way.

        As many may be in flight as arrived in the last half second. So a read starts with one, and
        a slow line never queues so much that the ledger's answers time out behind it.
        """
        recent = sum(now - arrival < SECOND // 2 for arrival in self._arrivals)
        window = max(1, min(recent, WINDOW // share))
        # A holder of edition 1 may be of a release that takes one piece for each letter.
        count = min(max(1, window // 4), PIECES_PER_FETCH) if self.request.mark else 1
        self._asked = max(self._asked, self.received)
        room = self.received + (window - count) * self._stride
        while self._asked <= room and (left := self.contents.size - self._asked) > 0:
            yield self._asked, min(count, -(-left // self._stride))
            self._asked += count * self._stride

    def new_key(self) -> bytes:
        key = frames.new_key()
        self.keys[frames.label(key)] = key
        if len(self.keys) > 2 * WINDOW:
            del self.keys[next(iter(self.keys))]
        return key
