"""One asset on its way in: which pieces to ask for, and putting them in order."""

from collections import deque
from collections.abc import Iterator

from justact.core.documents import AccessRequest, Blob
from justact.node import dataplane, frames
from justact.node.letters import PIECES_PER_FETCH, SMALLEST_PIECE
from justact.node.ports import BlobWriter
from justact.slick.values import SECOND

WINDOW = 32
"""The most pieces that a node has asked for and not yet written. It bounds a reader's memory."""

# The window is so many times what arrives in a round trip. A holder's turn takes most of one.
_GAIN = 3
_LONGEST_TRIP = 5 * SECOND


class Download:
    """`stride` is the size of the holder's first piece. The writer has `kept` bytes from before.

    If that piece is of the smallest size, the reader chooses a multiple for each of the others.
    """

    def __init__(
        self, request: AccessRequest, contents: Blob, stride: int, writer: BlobWriter, kept: int
    ) -> None:
        self.request, self.contents, self.writer = request, contents, writer
        self.kept = self.received = kept
        self.keys: dict[bytes, bytes] = {}
        self.latency = 0
        self._stride, self._asked = stride, kept
        self._chooses = stride == SMALLEST_PIECE and request.mark is not None
        self._largest = dataplane.PIECE_BYTES if self._chooses else stride
        self._cut_short = False
        self._early: dict[int, bytes] = {}
        self._arrivals: deque[tuple[int, int]] = deque(maxlen=2 * WINDOW)
        self._asked_at: dict[int, int] = {}
        self._round_trip: int | None = None

    @property
    def ended(self) -> bool:
        return self._cut_short or self.received >= self.contents.size

    def take(self, offset: int, data: bytes, now: int) -> None:
        """Pieces may come twice, in any order, and overlap."""
        if offset < self.received < offset + len(data):
            offset, data = self.received, data[self.received - offset :]
        ahead = offset - self.received
        room = WINDOW * self._largest - sum(map(len, self._early.values()))
        fits = ahead < WINDOW * self._largest and len(data) <= room
        if ahead == 0 or (ahead > 0 and fits and not ahead % self._stride):
            self._early[offset] = data
        while not self.ended and (start := min(self._early, default=-1)) in range(
            self.received + 1
        ):
            whole = self._early.pop(start)
            self._cut_short = not whole or len(whole) % self._stride != 0
            if data := whole[self.received - start :]:
                self.writer.write(data)
                self.received += len(data)
                self._arrivals.append((now, len(data)))
        for start in [start for start in self._asked_at if start < self.received]:
            self.latency = min(max(now - self._asked_at.pop(start), 0), _LONGEST_TRIP)
            shortest = _LONGEST_TRIP if self._round_trip is None else self._round_trip
            self._round_trip = min(self.latency, shortest)

    def ask_again(self) -> None:
        self._asked = self.received
        self._arrivals.clear()

    def _arrived_since(self, time: int) -> int:
        return sum(size for arrival, size in self._arrivals if arrival > time)

    def wanted(self, now: int, share: int) -> Iterator[tuple[int, int, int | None]]:
        """Offsets to ask for now, each with a number of pieces and any size for them.

        `share` downloads are under way. The window fills the line, and queues only a few round
        trips' worth on it. A piece is a small part of that, since servers forward only whole ones.
        """
        if self._chooses:
            span = (self._round_trip or 0) + SECOND // 8
            least = self._stride * (8 if self._round_trip is None else 4)
            window = max(_GAIN * self._arrived_since(now - span), least)
        else:
            window = self._arrived_since(now - SECOND // 2)
        window = max(self._stride, min(window, WINDOW * self._largest // share))
        size = min(max(window // (WINDOW // 2) // self._stride, 1) * self._stride, self._largest)
        # A holder of edition 1 may be of a release that takes one piece for each letter.
        count = min(max(1, window // size // 4), PIECES_PER_FETCH) if self.request.mark else 1
        self._asked = max(self._asked, self.received)
        room = self.received + window - count * size
        while self._asked <= room and (left := self.contents.size - self._asked) > 0:
            self._asked_at.setdefault(self._asked, now)
            yield self._asked, min(count, -(-left // size)), size if self._chooses else None
            self._asked += count * size

    def new_key(self) -> bytes:
        key = frames.new_key()
        self.keys[frames.label(key)] = key
        if len(self.keys) > 2 * WINDOW:
            del self.keys[next(iter(self.keys))]
        return key
