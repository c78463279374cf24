"""A backup's file: a tar archive, and after its end a line with the SHA-256 of all before it."""

import grp
import hashlib
import os
import pwd
import re
import shutil
import stat
import tarfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import BinaryIO, Literal

from justact.errors import InputError, warn
from justact.hosts.folder.database import sync_folder
from justact.signing.encoding import Document
from justact.signing.stored import read_stored, stored_text

LABEL = "justact-backup.json"
_PIECE_BYTES = 1 << 20
_LAST_LINE = b"justact-backup sha256 %s\n"
_LAST_BYTES = len(_LAST_LINE % (b"0" * 64))
_SLUG = "(?:[a-z0-9][a-z0-9-]{0,39}|_[0-9a-f]{32})"
_FOLDERS = re.compile(rf"\.|agents(/{_SLUG}(/assets)?)?")
FILES = re.compile(
    rf"roster\.json|broker\.(json|db)|{_SLUG}\.pub"
    rf"|agents/{_SLUG}/(keys\.json|journal\.db|assets/(?P<sha256>[0-9a-f]{{64}}))"
)
"""All that a backup can hold. Whatever can be worked out again stays out."""


class Label(Document, frozen=True):
    """The first member. `origin` is the folder, as a `file:` URI."""

    format: Literal["justact-backup"]
    version: int
    time: str
    origin: str


def packed(
    label: Label, members: Iterable[tuple[str, Path, Path]], intact: set[Path]
) -> Iterator[bytes]:
    """Each member has a name, a path whose permissions it gets, and one with its contents.

    The assets that match their hashes are added to `intact`.
    """
    digest = hashlib.sha256()
    for piece in _tar(label, members, intact):
        digest.update(piece)
        yield piece
    yield _LAST_LINE % digest.hexdigest().encode()


def _tar(
    label: Label, members: Iterable[tuple[str, Path, Path]], intact: set[Path]
) -> Iterator[bytes]:
    text, first = stored_text(label).encode(), tarfile.TarInfo(LABEL)
    first.size = len(text)
    yield first.tobuf() + text + bytes(-len(text) % tarfile.BLOCKSIZE)
    for name, original, contents in members:
        if _FOLDERS.fullmatch(name):
            yield _header(name, original.stat(), 0)
            continue
        matched = FILES.fullmatch(name)
        assert matched is not None
        try:
            status, file = original.stat(), contents.open("rb")
        except FileNotFoundError:
            if matched["sha256"]:
                continue  # It has just been erased.
            raise
        with file:
            size, digest = os.fstat(file.fileno()).st_size, hashlib.sha256()
            yield _header(name, status, size)
            for piece in _first(size, file):
                digest.update(piece)
                yield piece
            yield bytes(-size % tarfile.BLOCKSIZE)
        if matched["sha256"] == digest.hexdigest():
            intact.add(original)
        elif matched["sha256"]:
            warn(f"{original} does not match its hash")
    yield bytes(2 * tarfile.BLOCKSIZE)


def _first(size: int, file: BinaryIO) -> Iterator[bytes]:
    while size:
        if not (piece := file.read(min(size, _PIECE_BYTES))):
            raise InputError.at(file.name, "this file was cut short while it was being read")
        size -= len(piece)
        yield piece


@cache
def _name_of(number: int, find: Callable[[int], tuple[str, ...]]) -> str:
    with suppress(KeyError):
        return find(number)[0]
    return ""


def _header(name: str, status: os.stat_result, size: int) -> bytes:
    member = tarfile.TarInfo(name)
    member.type = tarfile.DIRTYPE if stat.S_ISDIR(status.st_mode) else tarfile.REGTYPE
    member.size, member.mtime = size, int(status.st_mtime)
    member.mode, member.uid, member.gid = stat.S_IMODE(status.st_mode), status.st_uid, status.st_gid
    member.uname = _name_of(status.st_uid, pwd.getpwuid)
    member.gname = _name_of(status.st_gid, grp.getgrgid)
    return member.tobuf()


def check(file: BinaryIO) -> None:
    """Reads all of it. The hash shows damage, but has no key: it does not show who made it."""
    if not file.seekable():
        raise InputError.at(file.name, "a backup is read twice, so it cannot come from a pipe")
    if file.read(len(LABEL)) != LABEL.encode():
        raise InputError.at(file.name, "this is not a file from `justact backup`, or it is damaged")
    size, digest = file.seek(0, os.SEEK_END), hashlib.sha256()
    file.seek(0)
    for piece in _first(max(size - _LAST_BYTES, 0), file):
        digest.update(piece)
    if file.read() != _LAST_LINE % digest.hexdigest().encode():
        raise InputError.at(
            file.name, "this backup is damaged or cut short: it does not match its hash"
        )


def unpack(file: BinaryIO, folder: Path) -> tuple[Label, tarfile.TarInfo]:
    """Fill an empty folder from a checked file. Also returns what it says of the folder itself."""
    file.seek(0)
    try:
        with tarfile.open(fileobj=file, mode="r:") as tar:
            first, *members = tar.getmembers()
            if first.name != LABEL or not first.isreg():
                raise tarfile.ReadError("it has no label")
            _extract(tar, first, folder)
            label = read_stored(folder / LABEL, Label, "a backup's label")
            (folder / LABEL).unlink()
            _check_names(members)
            for member in members[1:]:
                _extract(tar, member, folder)
    except (tarfile.TarError, ValueError) as error:
        raise InputError.at(file.name, f"this backup is malformed: {error}") from None
    except InputError as error:
        cause = str(error).removeprefix(f"{error.place}: ")
        raise InputError.at(file.name, cause) from None
    for member in reversed(members[1:]):
        give_permissions(folder / member.name, member)
        if member.isdir():
            sync_folder(folder / member.name)
    return label, members[0]


def _check_names(members: list[tarfile.TarInfo]) -> None:
    if not members or members[0].name != ".":
        raise tarfile.ReadError("it holds no folder")
    seen = set[str]()
    for member in members:
        names = {tarfile.DIRTYPE: _FOLDERS, tarfile.REGTYPE: FILES}.get(member.type)
        placed = member is members[0] or (os.path.dirname(member.name) or ".") in seen
        fits = names and names.fullmatch(member.name) and not member.issparse()
        if not (fits and placed) or member.name in seen:
            raise tarfile.ReadError(f"{member.name!r} has no place in it")
        seen.add(member.name)


def _extract(tar: tarfile.TarFile, member: tarfile.TarInfo, folder: Path) -> None:
    if member.isdir():
        (folder / member.name).mkdir(0o700)
        return
    source = tar.extractfile(member)
    assert source is not None
    with open(folder / member.name, "xb") as target:
        shutil.copyfileobj(source, target, _PIECE_BYTES)
        target.flush()
        os.fsync(target.fileno())


def give_permissions(path: Path, member: tarfile.TarInfo) -> None:
    """Owner and group go by name, as a number may be another's here, and as far as allowed."""
    with suppress(LookupError, ValueError, OSError):
        shutil.chown(path, group=member.gname)
    with suppress(LookupError, ValueError, OSError):
        shutil.chown(path, user=member.uname)
    path.chmod(member.mode & (0o3777 if member.isdir() else 0o777))
