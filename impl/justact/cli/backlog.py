"""Writing to a pipe or a terminal that nobody may be reading, without being stopped by it."""

import math
import select
import threading
import time
from collections import deque
from contextlib import suppress
from typing import TextIO

# A pipe that has any room takes 4 kB at once.
_CHUNK_CHARACTERS = 1000
_MOST_CHUNKS = 10_000


class Backlog:
    """What the stream does not take at once, a thread writes later."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self._chunks: deque[str] = deque()
        self._lock = threading.RLock()

    @property
    def is_full(self) -> bool:
        return len(self._chunks) >= _MOST_CHUNKS

    def write(self, text: str) -> None:
        with self._lock:
            jammed, starts = bool(self._chunks), range(0, len(text), _CHUNK_CHARACTERS)
            self._chunks += (text[start : start + _CHUNK_CHARACTERS] for start in starts)
            if not (jammed or self.flush(0)):
                threading.Thread(target=self.flush, daemon=True).start()

    def flush(self, seconds: float = math.inf) -> bool:
        """Says whether all was written in time. What a full disk refuses is dropped."""
        deadline = time.monotonic() + seconds
        while True:
            with self._lock:
                while self._chunks and self._has_room():
                    with suppress(OSError):
                        self._stream.write(self._chunks.popleft())
                        self._stream.flush()
            if not self._chunks or time.monotonic() >= deadline:
                return not self._chunks
            time.sleep(0.01)

    def _has_room(self) -> bool:
        with suppress(OSError, ValueError):
            return bool(select.select([], [self._stream], [], 0)[1])
        return True
