"""The contents of assets, as files named by their hash."""

import hashlib
import math
import os
import re
import sys
import tempfile
import time
from collections import deque
from collections.abc import Collection, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from justact.core.documents import Blob
from justact.hosts.folder.database import sync_folder
from justact.hosts.folder.locks import FileLock, is_locked, unlock_and_close, wait_for_lock
from justact.signing.encoding import digest
from justact_spec.slick.syntax import Fact

ASSETS = "assets"
_HASH = re.compile("[0-9a-f]{64}")
_DRAFT = "draft-"
_UNRECORDED = "unrecorded-assets"
# A draft is locked just after it is made, so a young one may be in use without a lock.
_ABANDONED_SECONDS = 60
_ADVISE_BYTES = 8 << 20
_WRITES_BEHIND = 4
_PARTIAL = _DRAFT + "read-"
_CALLER = _DRAFT + "caller-"
PARTIAL_SECONDS = 24 * 3600
"""How long an interrupted read can be resumed."""


def _partials_of(asset: Fact) -> str:
    """How their names start. The hash of the contents follows, and then a read's ticket."""
    return f"{_PARTIAL}{digest('asset', asset)[:32]}-"


def unrecorded(home: Path) -> set[str]:
    """The hashes of contents that were stored, and that the journal may not know."""
    with suppress(FileNotFoundError):
        return set(_HASH.findall((home / _UNRECORDED).read_text("ascii", "replace")))
    return set()


class Blobs:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.drafts: set[Draft] = set()
        self.unrecorded_file = folder.with_name(_UNRECORDED)
        """Lists new contents until the next commit, so that a failure leaves none behind unseen."""
        folder.mkdir(mode=0o700, exist_ok=True)
        self.sweep()

    def sweep(self, idle_seconds: float = _ABANDONED_SECONDS) -> None:
        """Delete what was left unfinished, and is of no more use."""
        for draft in self.folder.glob(_DRAFT + "*"):
            with suppress(OSError):
                status = draft.stat()
                # One with contents has been locked, however young it is.
                limit = idle_seconds if status.st_size else _ABANDONED_SECONDS
                limit = PARTIAL_SECONDS if draft.name.startswith(_PARTIAL) else limit
                if time.time() - status.st_mtime > limit:
                    self._unlink_unless_used(draft)

    def keep_only(self, blobs: Collection[Blob]) -> None:
        kept = {blob.sha256 for blob in blobs}
        for file in self.folder.iterdir():
            found = _HASH.search if file.name.startswith(_PARTIAL) else _HASH.fullmatch
            if (named := found(file.name)) and named[0] not in kept:
                file.unlink(missing_ok=True)
        self.sweep(-math.inf)
        sync_folder(self.folder)

    def _is_used(self, draft: Path) -> bool:
        """By its writer, or by the caller of its read, who may have yet to open it."""
        return is_locked(draft) or self.has_caller(draft.name.rpartition("-")[2])

    def _unlink_unless_used(self, draft: Path) -> None:
        if not self._is_used(draft):
            draft.unlink(missing_ok=True)

    @contextmanager
    def as_caller(self, ticket: str) -> Iterator[None]:
        """Shows other processes that this one waits for a read, until it stops or dies."""
        with closing(FileLock(self.folder / (_CALLER + ticket))) as lock:
            lock.acquire(math.inf)
            try:
                yield
            finally:
                self.forget_caller(ticket)

    def has_caller(self, ticket: str) -> bool:
        return is_locked(self.folder / (_CALLER + ticket))

    def forget_caller(self, ticket: str) -> None:
        (self.folder / (_CALLER + ticket)).unlink(missing_ok=True)

    def partial_path(self, asset: Fact, contents: Blob, ticket: str) -> Path:
        """Each read has a name of its own, so that none can move or delete another's."""
        return self.folder / f"{_partials_of(asset)}{contents.sha256}-{ticket}"

    def partial(self, asset: Fact, contents: Blob, ticket: str, stride: int) -> "Partial":
        """A copy to go on with, in whole pieces of this size. Those of other versions go."""
        path = self.partial_path(asset, contents, ticket)
        for left in self.folder.glob(self.partial_path(asset, contents, "*").name):
            if not (path.exists() or self._is_used(left)):
                with suppress(FileNotFoundError):
                    left.rename(path)
        partial = Partial(self, path, stride)
        self.drop_partials(asset)
        return partial

    def drop_partials(self, asset: Fact) -> None:
        for left in self.folder.glob(_partials_of(asset) + "*"):
            self._unlink_unless_used(left)

    def path(self, blob: Blob) -> Path:
        return self.folder / blob.sha256

    def draft(self) -> "Draft":
        return Draft(self, *tempfile.mkstemp(prefix=_DRAFT, dir=self.folder))

    def close(self) -> None:
        for draft in list(self.drafts):
            draft.close()


class Draft:
    """A `BlobWriter`."""

    def __init__(self, blobs: Blobs, descriptor: int, path: str) -> None:
        self._blobs, self.path = blobs, path
        self.file: BinaryIO = open(descriptor, "r+b")  # noqa: SIM115 (closed by `discard`)
        wait_for_lock(descriptor, 1)  # `is_locked` takes it for a moment.
        self._hash = hashlib.sha256()
        blobs.drafts.add(self)

    @contextmanager
    def _naming_the_folder(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            error.filename = str(self._blobs.folder)
            raise

    def write(self, data: bytes) -> None:
        with self._naming_the_folder():
            self.file.write(data)
        self._hash.update(data)

    def finish(self) -> Blob:
        blob = Blob(self._hash.hexdigest(), self.file.tell())
        target = self._blobs.path(blob)
        with self._naming_the_folder():
            self.file.flush()
            os.fsync(self.file.fileno())
            if not target.exists():
                with open(self._blobs.unrecorded_file, "a", encoding="ascii") as listing:
                    print(blob.sha256, file=listing)
            os.replace(self.path, target)
            sync_folder(self._blobs.folder)
        self.discard()
        return blob

    def discard(self) -> None:
        with suppress(OSError):
            os.unlink(self.path)
        self._let_go()

    def close(self) -> None:
        self.discard()

    def _let_go(self) -> None:
        self._blobs.drafts.discard(self)
        unlock_and_close(self.file)


class Partial(Draft):
    """What a command has read so far. It outlives an interruption, and never enters the store.

    `kept` is how many bytes an earlier command had left in it.
    """

    def __init__(self, blobs: Blobs, path: Path, stride: int) -> None:
        self._worker = ThreadPoolExecutor(1)
        self._writes: deque[Future[None]] = deque()
        super().__init__(blobs, os.open(path, os.O_RDWR | os.O_CREAT, 0o600), str(path))
        self.kept = os.fstat(self.file.fileno()).st_size // stride * stride
        self.file.truncate(self.kept)
        self._advised = self.kept
        while data := self.file.read(1 << 20):
            self._hash.update(data)

    def write(self, data: bytes) -> None:
        """Hashing and writing take a third of a read's time, and go on beside the rest."""
        self._settle(_WRITES_BEHIND)
        self._writes.append(self._worker.submit(self._write, data))

    def _settle(self, unsettled: int) -> None:
        while len(self._writes) > unsettled:
            self._writes.popleft().result()

    def _write(self, data: bytes) -> None:
        super().write(data)
        # Linux starts to write out what is new, and forgets what is written. So the last sync has
        # little to wait for, and a large read does not push all else out of the page cache.
        if sys.platform == "linux" and (end := self.file.tell()) >= self._advised + _ADVISE_BYTES:
            start, self._advised = max(0, end - 8 * _ADVISE_BYTES), end
            with suppress(OSError):
                os.posix_fadvise(self.file.fileno(), start, end - start, os.POSIX_FADV_DONTNEED)

    def finish(self) -> Blob:
        """It stays where it is, for its caller to take."""
        self._settle(0)
        with self._naming_the_folder():
            self.file.flush()
        return Blob(self._hash.hexdigest(), self.file.tell())

    def close(self) -> None:
        self._let_go()

    def _let_go(self) -> None:
        self._worker.shutdown()
        super()._let_go()
