"""The errors and warnings that users are meant to see. Their text is the whole message."""

import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple, Self

from justact.terminal import visible


class Place(NamedTuple):
    """A file, and where in it. Lines and columns count from 1."""

    file: str
    line: int | None = None
    column: int | None = None

    def __str__(self) -> str:
        return ":".join(str(part) for part in self if part is not None)


class JustActError(Exception):
    """The base of every error that this package raises on purpose. `place` may say where."""

    exit_code = 2
    place: Place | None = None

    @classmethod
    def at(cls, place: Place | str | os.PathLike[str], cause: str) -> Self:
        """An error whose message starts with its place."""
        place = place if isinstance(place, Place) else Place(os.fspath(place))
        return cls(f"{visible(str(place))}: {cause}").placed(place)

    def placed(self, place: Place | None) -> Self:
        self.place = place
        return self


class InputError(JustActError):
    """A file, text or argument cannot be used. The message names the place and the cause."""


class RefusedError(JustActError):
    """The rules of the system do not allow what was asked."""

    exit_code = 1


class UnavailableError(JustActError):
    """Nothing can be decided now: the ledger or a peer is away, or a search ran out of work."""

    exit_code = 3


class ClockError(UnavailableError):
    """The agent's clock seems wrong, so it signs no time."""


class StorageError(JustActError):
    """A database cannot be read or written. A node that meets this must be opened again."""


class JustActWarning(UserWarning):
    """The operation went on, but its caller should know this."""


class PolicyWarning(JustActWarning):
    """A policy may not mean what it seems to. The text shows the place."""


def warn(text: str, kind: type[JustActWarning] = JustActWarning) -> None:
    """Warn, pointing at the nearest line of the caller's own code."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(
        ("justact.", "contextlib")
    ):
        frame, level = frame.f_back, level + 1
    warnings.warn(text, kind, level)


@contextmanager
def files_as_input() -> Iterator[None]:
    """Turns a failure to read or write a file into an `InputError`. Also a decorator."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        cause = str(error.strerror or error)
        named = isinstance(error.filename, str | os.PathLike) and error.filename
        raise (InputError.at(named, cause) if named else InputError(cause)) from error
