"""Taking turns at an agent's node. The kernel frees a lock when its holder dies."""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO
from weakref import WeakSet

from justact.errors import InputError, UnavailableError

try:
    import fcntl
except ImportError:
    raise InputError("running a node needs Linux, macOS or another POSIX system") from None

_POLL_SECONDS = 0.001


def try_lock(descriptor: int, *, shared: bool = False) -> bool:
    try:
        fcntl.flock(descriptor, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def is_locked(path: Path) -> bool:
    with suppress(OSError), open(path, "rb") as file:
        try:
            return not try_lock(file.fileno(), shared=True)
        finally:
            unlock_and_close(file)
    return False


def wait_for_lock(descriptor: int, seconds: float, *, shared: bool = False) -> bool:
    deadline = time.monotonic() + seconds
    while not try_lock(descriptor, shared=shared):
        if time.monotonic() >= deadline:
            return False
        time.sleep(_POLL_SECONDS)
    return True


def unlock_and_close(file: IO[bytes]) -> None:
    """Closing alone would leave the lock with any child that was forked meanwhile."""
    with suppress(OSError, ValueError):
        fcntl.flock(file, fcntl.LOCK_UN)
    with suppress(OSError):
        file.close()


class FileLock:
    """A forked child has no share in it."""

    def __init__(self, path: Path, like: os.stat_result | None = None) -> None:
        """It is private, or else has the owner and permissions of the file that it guards."""
        self._path, self._like = path, like
        self._opened: int | None = None
        _LOCKS.add(self)

    @property
    def _descriptor(self) -> int:
        if self._opened is None:
            self._opened = os.open(self._path, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o600)
            if self._like:
                with suppress(OSError):
                    os.fchmod(self._opened, self._like.st_mode & 0o666)
            # What root makes must not shut out the folder's own user.
            like = self._like or self._path.parent.stat()
            for owner in (-1, like.st_uid):
                with suppress(OSError):
                    os.fchown(self._opened, owner, like.st_gid)
        return self._opened

    def acquire(self, seconds: float) -> bool:
        """Says whether it got the lock in time."""
        return wait_for_lock(self._descriptor, seconds)

    def release(self) -> None:
        fcntl.flock(self._descriptor, fcntl.LOCK_UN)

    def close(self) -> None:
        """The next use opens it again."""
        descriptor, self._opened = self._opened, None
        if descriptor is not None:
            os.close(descriptor)


_LOCKS: WeakSet[FileLock] = WeakSet()


def _close_inherited() -> None:
    for lock in list(_LOCKS):
        lock.close()


os.register_at_fork(after_in_child=_close_inherited)


@contextmanager
def file_locked(path: str | os.PathLike[str] | None, seconds: float) -> Iterator[None]:
    """Keeps others from replacing a file between our reading and replacing it, if there is one."""
    deadline = time.monotonic() + seconds
    while path is not None and os.path.isfile(path):
        # A network file system locks only a file that is open for writing.
        with open(path, "r+b" if os.access(path, os.W_OK) else "rb") as file:
            # Whoever had the lock before may have put another file in its place.
            if try_lock(file.fileno()) and os.path.samestat(os.fstat(file.fileno()), os.stat(path)):
                try:
                    yield
                finally:
                    unlock_and_close(file)
                return
        if time.monotonic() >= deadline:
            raise UnavailableError.at(path, "another command is still using this file; try again")
        time.sleep(_POLL_SECONDS)
    yield


class NodeLock:
    """Whoever waits for the node holds the queue, so its last user cannot take it straight back."""

    def __init__(self, home: Path) -> None:
        self._queue = FileLock(home / "queue.lock")
        self._node = FileLock(home / "node.lock")

    def acquire(self, seconds: float) -> bool:
        deadline = time.monotonic() + seconds
        if not self._queue.acquire(seconds):
            return False
        try:
            return self._node.acquire(deadline - time.monotonic())
        finally:
            self._queue.release()

    def release(self) -> None:
        self._node.release()

    def close(self) -> None:
        self._queue.close()
        self._node.close()
