"""Where a result may be written: never over keys, a roster, a store, or what it was made from."""

import io
import os
import re
import sys
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Protocol, TypeAlias, runtime_checkable

import msgspec

from justact.api.messages import FilePath
from justact.errors import InputError
from justact.files import write_atomically
from justact.signing.stored import read_stored

_FORMATS = {
    "justact-private-keys": "a file of private keys",
    "justact-public-keys": "a file of public keys",
    "justact-broker": "a broker's settings",
    "justact-roster": "a roster",
    "justact-proposal": "a proposal",
}
_TRACE = re.compile(rb'\{"(format":"justact-(trace|evidence)"|kind":"(Control|Data)")')
# SQLite's header, with an application id that starts as all of ours do.
_STORE = re.compile(rb"SQLite format 3\0.{52}JA(JO|BR|CA)", re.DOTALL)
_OF_A_SYSTEM = re.compile(r"roster\.json|broker\.json|broker\.db(-.*)?|agents/\.lock")
_OF_AN_AGENT = re.compile(
    r"(keys|restored)\.json|has-journal|(journal|cache|index)\.db(-.*)?|\w+\.lock|assets(/.*)?"
)


@runtime_checkable
class Writable(Protocol):
    def write(self, data: bytes, /) -> object: ...


Output: TypeAlias = FilePath | Writable
"""The path of a file to replace, or a file that is open for writing bytes."""


class _Labelled(msgspec.Struct):
    format: str


def check_output(
    output: Output,
    *,
    inputs: Iterable[FilePath | None] = (),
    folder: Path | None = None,
    replaces: Collection[str] = (),
) -> None:
    """Raises `InputError` unless the output is fit to write. Call it before anything is done.

    `folder` is that of the system in use. `replaces` lists the kinds of our own files that it may.
    """
    if not isinstance(output, str | os.PathLike):
        if isinstance(output, io.TextIOBase) or not isinstance(output, Writable):
            raise InputError("an output is a path, or a file that is open for bytes, in mode 'wb'")
        return
    path = os.fspath(output)
    if not path or "\0" in path:
        raise InputError("the output needs the name of a file")
    if os.path.isdir(path):
        raise InputError.at(path, "this is a folder; give the name of a file")
    if not os.path.isdir(parent := os.path.dirname(path) or "."):
        raise InputError.at(path, f"No such file or directory: there is no folder {parent}")
    if os.path.exists(path) and not os.path.isfile(path):
        return  # A device or a pipe is written to, and not replaced.
    for source in filter(None, inputs):
        if _same_file(source, path):
            raise InputError.at(path, f"this would overwrite its own input, {os.fspath(source)}")
    kind = next(filter(None, map(_kind_by_place, _names_of(path, folder))), None)
    if (kind := kind or _kind_by_contents(path)) and kind not in replaces:
        raise InputError.at(path, f"this looks like {kind}, so it is not replaced")


def write_output(output: Output, data: Iterable[bytes], mode: int | None = None) -> None:
    if isinstance(output, str | os.PathLike):
        write_atomically(os.fspath(output), data, mode)
    else:
        for piece in data:
            output.write(piece)


def _same_file(source: FilePath, path: str) -> bool:
    with suppress(OSError, ValueError, AttributeError):
        read = os.fstat(sys.stdin.fileno()) if os.fspath(source) == "-" else os.stat(source)
        return os.path.samestat(read, os.stat(path))
    return os.path.realpath(source) == os.path.realpath(path)


def _names_of(path: str, folder: Path | None) -> Iterator[Path]:
    """The path as given, where it leads, and whatever else the system's folder calls that file."""
    yield Path(os.path.realpath(os.path.dirname(path)), os.path.basename(path))
    yield Path(os.path.realpath(path))
    if folder and os.path.isfile(path):
        own = ["broker.*", "roster.json", "agents/*/*"]
        # An asset is named by its hash, which spares listing them all unless there is a hard link.
        own.append("agents/*/assets/" + ("*" if os.stat(path).st_nlink > 1 else _hash_name(path)))
        for pattern in own:
            yield from (file for file in folder.glob(pattern) if _same_file(file, path))


def _hash_name(path: str) -> str:
    name = os.path.basename(os.path.realpath(path))
    return name if name.isalnum() else "none"


def _kind_by_place(path: Path) -> str | None:
    """This also covers files that are damaged, or yet to be made."""
    for parent in path.parents[:2]:
        name = path.relative_to(parent).as_posix()
        is_home = parent.parent.name == "agents" or os.path.isfile(parent / "journal.db")
        if _OF_AN_AGENT.fullmatch(name) and is_home and os.path.isfile(parent / "keys.json"):
            return "one of an agent's own files"
        has_agents = os.path.isdir(parent / "agents")
        if _OF_A_SYSTEM.fullmatch(name) and has_agents and os.path.isfile(parent / "roster.json"):
            return "one of a system's own files"
    return None


def _kind_by_contents(path: str) -> str | None:
    with suppress(OSError, InputError):
        with open(path, "rb") as file:
            start = file.read(128)
        if _STORE.match(start):
            return "a journal or a ledger"
        if start.startswith(b"justact-backup.json\0"):
            return "a backup"
        if _TRACE.match(start.replace(b" ", b"")):
            return "a trace"
        if b"{" in start:
            kind = _FORMATS.get(read_stored(path, _Labelled, "", sys.maxsize).format)
            return f"a hard link to {kind}" if kind and os.stat(path).st_nlink > 1 else kind
    return None
