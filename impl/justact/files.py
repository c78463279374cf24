"""Writing a file whole or not at all."""

import os
import stat
from collections.abc import Iterable
from contextlib import suppress


def write_atomically(path: str, pieces: Iterable[bytes], mode: int | None = None) -> None:
    """Replace a file, which keeps its permissions unless `mode` is given. A link is followed."""
    try:
        existing = os.stat(path).st_mode
    except FileNotFoundError:
        existing = None
    if existing is not None and not stat.S_ISREG(existing):
        # A device or a pipe cannot be replaced, and a folder fails here with the right error.
        with open(path, "wb") as stream:
            stream.writelines(pieces)
        return
    if mode is None and existing is not None:
        mode = stat.S_IMODE(existing)
    target = os.path.realpath(path)
    draft = os.path.join(os.path.dirname(target), f".justact-{os.urandom(8).hex()}")
    try:
        flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL
        with open(os.open(draft, flags, 0o666 if mode is None else mode), "wb") as file:
            file.writelines(pieces)
            file.flush()
            os.fsync(file.fileno())
        if mode is not None:
            os.chmod(draft, mode)
        os.replace(draft, target)
    except BaseException as error:
        with suppress(OSError):
            os.unlink(draft)
        if isinstance(error, OSError) and error.filename in (None, draft):
            error.filename = path
        raise
