"""The later pieces of an asset, in edition 2. A frame is much cheaper than a letter.

Each `Fetch` brings a fresh AES-GCM key, inside a letter that only the holder can open. So a frame
that opens under it is that holder's answer, and needs no signature: the receipt signs the hash of
the whole. The broker sees a frame's offset, which it could also count.
"""

import hashlib
import os
import struct
from collections.abc import Mapping
from functools import cache

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESGCM

# A letter starts with a random public key, so none starts like this.
_START = b"justact frame 1\0"
_HEADER = struct.Struct(">16s8sQ12s")


@cache
def _reuse_memory() -> None:
    """glibc gives each turn's buffers back to the kernel, and faults them in again in the next.

    That doubles the cost of a transfer. It stops once it has seen a larger block freed: see the
    dynamic threshold in mallopt(3). This one is never touched, so it takes no memory.
    """
    bytes(24 << 20)


def new_key() -> bytes:
    return AESGCM.generate_key(256)


def label(key: bytes) -> bytes:
    """Tells a reader which of its keys to try."""
    return hashlib.sha256(_START + key).digest()[:8]


def is_frame(sealed: bytes) -> bool:
    return sealed.startswith(_START)


def seal(key: bytes, offset: int, data: bytes) -> bytes:
    _reuse_memory()
    # The broker can repeat a `Fetch`, so the nonce must not follow from it.
    nonce = os.urandom(12)
    header = _HEADER.pack(_START, label(key), offset, nonce)
    return header + AESGCM(key).encrypt(nonce, data, header)


def unseal(keys: Mapping[bytes, bytes], frame: bytes) -> tuple[int, bytes] | None:
    """The offset and the data, if it is whole and for one of these keys, by their labels."""
    _reuse_memory()
    header, body = frame[: _HEADER.size], memoryview(frame)[_HEADER.size :]
    try:
        _, labelled, offset, nonce = _HEADER.unpack(header)
        return offset, AESGCM(keys[labelled]).decrypt(nonce, body, header)
    except (struct.error, KeyError, InvalidTag):
        return None
