"""The contents of assets, as files named by their hash."""

import hashlib
import math
import os
import re
import tempfile
import time
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from justact.core.documents import Blob
from justact.hosts.folder.database import sync_folder
from justact.hosts.folder.locks import try_lock

ASSETS = "assets"
_HASH = re.compile("[0-9a-f]{64}")
_DRAFT = "draft-"
# A draft is locked just after it is made, so a young one may be in use without a lock.
_ABANDONED_SECONDS = 60


class Blobs:
    """`added` holds those that were not there before this object finished them."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.added: set[Blob] = set()
        self.drafts: set[Draft] = set()
        folder.mkdir(mode=0o700, exist_ok=True)
        self._sweep(_ABANDONED_SECONDS)

    def _sweep(self, idle_seconds: float) -> None:
        for draft in self.folder.glob(_DRAFT + "*"):
            with suppress(OSError), open(draft, "rb") as file:
                status = draft.stat()
                # One with contents has been locked, however young it is.
                old = time.time() - status.st_mtime > (
                    idle_seconds if status.st_size else _ABANDONED_SECONDS
                )
                if old and try_lock(file.fileno()):
                    draft.unlink()

    def keep_only(self, blobs: Collection[Blob]) -> None:
        kept = {blob.sha256 for blob in blobs}
        for file in self.folder.iterdir():
            if _HASH.fullmatch(file.name) and file.name not in kept:
                file.unlink(missing_ok=True)
        self._sweep(-math.inf)
        sync_folder(self.folder)

    def path(self, blob: Blob) -> Path:
        return self.folder / blob.sha256

    def draft(self) -> "Draft":
        return Draft(self)

    def close(self) -> None:
        for draft in list(self.drafts):
            draft.discard()


class Draft:
    """A `BlobWriter`."""

    def __init__(self, blobs: Blobs) -> None:
        self._blobs = blobs
        descriptor, self._path = tempfile.mkstemp(prefix=_DRAFT, dir=blobs.folder)
        self._file = open(descriptor, "wb")  # noqa: SIM115 (closed by `discard`)
        try_lock(descriptor)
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
            self._file.write(data)
        self._hash.update(data)

    def finish(self) -> Blob:
        blob = Blob(self._hash.hexdigest(), self._file.tell())
        target = self._blobs.path(blob)
        if not target.exists():
            self._blobs.added.add(blob)
        with self._naming_the_folder():
            self._file.flush()
            os.fsync(self._file.fileno())
            os.replace(self._path, target)
            sync_folder(self._blobs.folder)
        self.discard()
        return blob

    def discard(self) -> None:
        self._blobs.drafts.discard(self)
        with suppress(OSError):
            os.unlink(self._path)
        with suppress(OSError):
            self._file.close()
