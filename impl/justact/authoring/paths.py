"""From the files and folders on a command line to files."""

import os
from collections.abc import Iterable, Iterator

from justact.errors import InputError

CLAIMS = "claims.slick"


def expand(paths: Iterable[str], suffix: str) -> Iterator[str | InputError]:
    """Each file once, and what went wrong in between, so that a command can go on.

    A folder gives the files with the suffix below it, sorted. Hidden names, links to folders
    and what a package manager has installed are passed over there.
    """
    seen = set()
    for path in paths:
        for found in _below(path, suffix) if path != "-" and os.path.isdir(path) else [path]:
            identity = os.path.realpath(found) if isinstance(found, str) and found != "-" else found
            if identity not in seen:
                seen.add(identity)
                yield found


def _is_passed_over(parent: str, name: str) -> bool:
    """An environment, by whatever name, has this package's own policies."""
    marks = (os.path.join(parent, name, mark) for mark in ("pyvenv.cfg", "conda-meta"))
    installed = name in ("site-packages", "node_modules") or any(map(os.path.exists, marks))
    return name.startswith(".") or installed


def _below(folder: str, suffix: str) -> list[str | InputError]:
    found: list[str | InputError] = []

    def unreadable(error: OSError) -> None:
        found.append(InputError.at(error.filename, f"cannot be read: {error.strerror}"))

    for parent, folders, names in os.walk(folder, onerror=unreadable):
        folders[:] = sorted(name for name in folders if not _is_passed_over(parent, name))
        for name in sorted(names):
            if name.lower().endswith(suffix) and not name.startswith("."):
                path = os.path.join(parent, name)
                # Reading a pipe would wait for ever.
                special = os.path.exists(path) and not os.path.isfile(path)
                found.append(InputError.at(path, "this is not a regular file") if special else path)
    return found or [InputError.at(folder, f"this folder has no {suffix} files")]


def holds_claims(name: str) -> bool:
    """Whether a file is read as claims, which only its name can tell."""
    return f".{os.path.basename(name)}".endswith(f".{CLAIMS}")
