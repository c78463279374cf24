"""The later pieces of an asset, in edition 2. A frame costs a third of what a letter does.

Each `Fetch` brings a fresh AES-GCM key, inside a letter that only the holder can open. So a frame
that opens under it is that holder's answer, and needs no signature: the receipt signs the hash of
the whole. The broker sees a frame's offset, which it could also count.
"""

import hashlib
import os
import struct
from collections.abc import Mapping

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESGCM

# A letter starts with a random public key, so none starts like this.
_START = b"justact frame 1\0"
_HEADER = struct.Struct(">16s8sQ12s")


def new_key() -> bytes:
    return AESGCM.generate_key(256)


def label(key: bytes) -> bytes:
    """Tells a reader which of its keys to try."""
    return hashlib.sha256(_START + key).digest()[:8]


def is_frame(sealed: bytes) -> bool:
    return sealed.startswith(_START)


def seal(key: bytes, offset: int, data: bytes) -> bytes:
    # The broker can repeat a `Fetch`, so the nonce must not follow from it.
    nonce = os.urandom(12)
    header = _HEADER.pack(_START, label(key), offset, nonce)
    return header + AESGCM(key).encrypt(nonce, data, header)


def unseal(keys: Mapping[bytes, bytes], frame: bytes) -> tuple[int, bytes] | None:
    """The offset and the data, if it is whole and for one of these keys, by their labels."""
    header, body = frame[: _HEADER.size], memoryview(frame)[_HEADER.size :]
    try:
        _, labelled, offset, nonce = _HEADER.unpack(header)
        return offset, AESGCM(keys[labelled]).decrypt(nonce, body, header)
    except (struct.error, KeyError, InvalidTag):
        return None
