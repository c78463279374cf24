"""Documents as JSON files that people copy and mail. Each has a format and a version."""

import codecs
import os
from typing import TypeVar

import msgspec

from justact.errors import InputError
from justact.signing.encoding import MALFORMED, Document

D = TypeVar("D", bound=msgspec.Struct)
_MAX_BYTES = 16 << 20


class Versioned(msgspec.Struct):
    version: int = 1


def stored_text(document: Document) -> str:
    return msgspec.json.format(msgspec.json.encode(document)).decode() + "\n"


def check_version(path: str | os.PathLike[str], version: int, newest: int) -> None:
    if version > newest:
        raise InputError.at(path, f"this file is of version {version}; upgrade justact to read it")
    if version < 1:
        raise InputError.at(path, f"this file claims version {version}, and none such exists")


def read_stored(path: str | os.PathLike[str], kind: type[D], what: str, newest: int = 1) -> D:
    """`what` names the kind of file in an error."""
    with open(path, "rb") as file:
        data = file.read(_MAX_BYTES)
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = data.decode("utf-16" if wide else "utf-8-sig")
        check_version(path, msgspec.json.decode(text, type=Versioned).version, newest)
        return msgspec.json.decode(text, type=kind)
    except UnicodeError:
        raise InputError.at(path, f"this is not {what}: it is not UTF-8 text") from None
    except MALFORMED as error:
        raise InputError.at(path, f"this is not {what}: {error}") from None
