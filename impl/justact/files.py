"""Writing a file whole or not at all."""

import os
import stat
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
    draft = os.path.join(os.path.dirname(target), f".justact-{os.urandom(8).hex()}")
    try:
        flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL
        with open(os.open(draft, flags, 0o666 if mode is None else mode), "wb") as file:
            file.writelines(pieces)
            file.flush()
            if existing is not None:
                _give(file.fileno(), existing.st_uid, existing.st_gid)
            if mode is not None:
                os.fchmod(file.fileno(), mode)
            os.fsync(file.fileno())
        os.replace(draft, target)
    except BaseException as error:
        with suppress(OSError):
            os.unlink(draft)
        if isinstance(error, OSError) and error.filename in (None, draft):
            error.filename = path
        raise


def _give(file: int, owner: int, group: int) -> None:
    try:
        os.fchown(file, owner, group)
    except OSError:
        with suppress(OSError):
            os.fchown(file, -1, group)
