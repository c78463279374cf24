"""The contents of assets, as files named by their hash."""

import hashlib
import os
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from justact.core.documents import Blob
from justact.hosts.folder.database import sync_folder
from justact.hosts.folder.locks import try_lock

ASSETS = "assets"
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
        for draft in folder.glob(_DRAFT + "*"):
            with suppress(OSError), open(draft, "rb") as file:
                idle = time.time() - draft.stat().st_mtime
                if idle > _ABANDONED_SECONDS and try_lock(file.fileno()):
                    draft.unlink()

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
