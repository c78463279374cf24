"""The files that hold an agent's private keys, and the public ones that it hands out."""

import os
import secrets
from pathlib import Path
from typing import Annotated, Literal

import msgspec

from justact.core.roster import name_problem
from justact.errors import InputError
from justact.files import write_atomically
from justact.hosts.channel import slug
from justact.hosts.folder.database import sync_folder
from justact.signing.encoding import Document
from justact.signing.keys import SECRET_BYTES, PrivateKeys, PublicKeys
from justact.signing.stored import read_stored, stored_text
from justact.terminal import shell_words

_Secret = Annotated[str, msgspec.Meta(pattern=rf"\A[0-9a-f]{{{2 * SECRET_BYTES}}}\Z")]


class _PrivateFile(Document, frozen=True):
    """The newest secret comes first."""

    format: Literal["justact-private-keys"]
    version: int
    agent: str
    secrets: Annotated[tuple[_Secret, ...], msgspec.Meta(min_length=1)]

    def __repr__(self) -> str:
        return f"<the private keys of {self.agent}>"


class PublicFile(Document, frozen=True):
    format: Literal["justact-public-keys"]
    version: int
    agent: str
    keys: PublicKeys

    def __post_init__(self) -> None:
        if problem := name_problem(self.agent):
            raise ValueError(problem)


def check_private(path: Path) -> None:
    if path.stat().st_mode & 0o077:
        command = shell_words("chmod", "600", str(path.absolute()))
        raise InputError.at(path, f"others have access to this secret; run: {command}")


def save_private(path: Path, document: Document) -> None:
    """The file is its owner's alone from the moment that it is made."""
    write_atomically(str(path), [stored_text(document).encode()], mode=0o600)
    sync_folder(path.parent)


def _read_private(path: Path) -> _PrivateFile:
    check_private(path)
    file = read_stored(path, _PrivateFile, "a file of private keys")
    if slug(file.agent) != path.parent.name:
        cause = f"this names {file.agent}, in another agent's folder: it is damaged or misplaced"
        raise InputError.at(path, cause)
    return file


def owner_of(path: Path) -> str:
    return _read_private(path).agent


def load_keys(path: Path) -> list[PrivateKeys]:
    return [PrivateKeys(bytes.fromhex(secret)) for secret in _read_private(path).secrets]


def add_keys(path: Path, name: str) -> None:
    """Make new random keys, and keep any older ones behind them."""
    older = _read_private(path).secrets if path.exists() else ()
    newest = secrets.token_hex(SECRET_BYTES)
    save_private(path, _PrivateFile("justact-private-keys", 1, name, (newest, *older)))


def save_public(path: Path, name: str, keys: PublicKeys) -> None:
    text = stored_text(PublicFile("justact-public-keys", 1, name, keys))
    write_atomically(str(path), [text.encode()])


def read_public(path: str | os.PathLike[str]) -> PublicFile:
    return read_stored(path, PublicFile, "a file of public keys, such as `justact keys` writes")
