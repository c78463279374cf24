"""Writing a file whole or not at all."""

import errno
import os
import stat
import sys
from collections.abc import Iterable
from contextlib import suppress


def write_atomically(path: str, pieces: Iterable[bytes], mode: int | None = None) -> None:
    """Replace a file, which keeps its permissions unless `mode` is given. A link is followed.

    It keeps its owner and group too, as far as this user may set them.
    """
    try:
        existing = os.stat(path)
    except FileNotFoundError:
        existing = None
    if existing is not None and not stat.S_ISREG(existing.st_mode):
        # A device or a pipe cannot be replaced, and a folder fails here with the right error.
        with open(path, "wb") as stream:
            stream.writelines(pieces)
        return
    if mode is None and existing is not None:
        mode = stat.S_IMODE(existing.st_mode)
    target = os.path.realpath(path)
    draft = _beside(target)
    try:
        flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL
        with open(os.open(draft, flags, 0o666 if mode is None else mode), "wb") as file:
            file.writelines(pieces)
            file.flush()
            if existing is not None:
                _give(file.fileno(), existing.st_uid, existing.st_gid)
            # Windows has neither this, before Python 3.13, nor owners.
            if mode is not None and hasattr(os, "fchmod"):
                os.fchmod(file.fileno(), mode)
            os.fsync(file.fileno())
        os.replace(draft, target)
    except BaseException as error:
        with suppress(OSError):
            os.unlink(draft)
        if isinstance(error, OSError) and error.filename in (None, draft):
            error.filename = path
        raise


def move_atomically(file: int, source: str, path: str) -> bool:
    """Leaves what `write_atomically` would, by renaming an open file. Says whether it could."""
    target = os.path.realpath(path)
    # Only Linux shows here what else a file takes from its folder: access lists and labels.
    if sys.platform != "linux" or (os.path.exists(path) and not os.path.isfile(path)):
        return False
    model, before = _beside(target), os.fstat(file)
    try:
        os.close(os.open(model, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o666))
        try:
            wanted, attributes = os.stat(model), _attributes(model)
        finally:
            os.unlink(model)
        if (wanted.st_dev, attributes) != (before.st_dev, _attributes(source)):
            return False
        with suppress(FileNotFoundError):
            wanted = os.stat(target)
        os.fsync(file)
        _give(file, wanted.st_uid, wanted.st_gid)
        os.fchmod(file, stat.S_IMODE(wanted.st_mode))
        os.replace(source, target)
    except OSError as error:
        # After a failed sync, a copy could be made of bytes that are not the file's any more.
        if error.errno in (errno.EIO, errno.ENOSPC, errno.EDQUOT):
            error.filename = path
            raise
        with suppress(OSError):
            os.fchmod(file, stat.S_IMODE(before.st_mode))
        return False
    return True


def _attributes(path: str) -> dict[str, bytes]:
    return {name: os.getxattr(path, name) for name in os.listxattr(path)}


def _beside(target: str) -> str:
    return os.path.join(os.path.dirname(target), f".justact-{os.urandom(8).hex()}")


def _give(file: int, owner: int, group: int) -> None:
    if not hasattr(os, "fchown"):
        return
    try:
        os.fchown(file, owner, group)
    except OSError:
        with suppress(OSError):
            os.fchown(file, -1, group)
