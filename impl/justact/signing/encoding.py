"""The one byte form in which things are hashed and signed, and the types of their fields."""

import hashlib
import json
from typing import Annotated

import msgspec

from justact_spec.slick.syntax import Fact

Hex32 = Annotated[str, msgspec.Meta(pattern=r"\A[0-9a-f]{64}\Z")]
Signature = Annotated[str, msgspec.Meta(pattern=r"\A[0-9a-f]{128}\Z")]
Nonce = Annotated[str, msgspec.Meta(pattern=r"\A[0-9a-f]{32}\Z")]
Count = Annotated[int, msgspec.Meta(ge=0, lt=2**62)]
LAST_INSTANT = 2**63 - 1
Instant = Annotated[int, msgspec.Meta(ge=0, le=LAST_INSTANT)]
"""Nanoseconds since 1970, up to the year 2262."""

MAX_FACT_DEPTH = 200
# What msgspec raises on bytes that are not what they should be.
MALFORMED = (msgspec.DecodeError, RecursionError, UnicodeError)

_ENCODER = json.JSONEncoder(separators=(",", ":"), sort_keys=True, check_circular=False)
_encode_sorted = msgspec.json.Encoder(order="sorted").encode


class Document(msgspec.Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    """The base of all that is signed. Defaults are left out, so a new field breaks no signature.

    In a ledger entry, a later field's default must not be writable: an older release takes the
    field for junk, whatever it holds, and so must this one.
    """


def canonical(*parts: object) -> bytes:
    """A JSON array in ASCII, with sorted keys and no spaces. No document has a float."""
    plain = msgspec.to_builtins(parts)
    # msgspec is quicker, but does not escape DEL or what is not ASCII.
    try:
        if (quick := _encode_sorted(plain)).isascii() and 0x7F not in quick:
            return quick
    except UnicodeEncodeError:
        pass
    return _ENCODER.encode(plain).encode("ascii")


def digest(*parts: object) -> str:
    return hashlib.sha256(canonical(*parts)).hexdigest()


def as_fact(value: object, depth: int = 0) -> Fact:
    """A fact from its JSON form."""
    if isinstance(value, str):
        return value
    if isinstance(value, list | tuple) and depth < MAX_FACT_DEPTH:
        return tuple([as_fact(part, depth + 1) for part in value])
    raise ValueError(f"a fact is a string or an array of facts, at most {MAX_FACT_DEPTH} deep")
