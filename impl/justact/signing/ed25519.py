"""Verifies a signature. `verifier_process` runs this file alone, so it imports nothing of ours."""

import hashlib
import sys

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

TOKEN_BYTES = 32


def token(key: str, signature: str, claimed: bytes) -> bytes:
    """A hash that stands for this key, signature and claim, whose size others choose."""
    start = f"{len(key)} {len(signature)} {key}{signature}".encode(errors="surrogatepass")
    return hashlib.sha256(start + claimed).digest()


def is_genuine(key: str, signature: str, claimed: bytes) -> bool:
    try:
        Ed25519PublicKey.from_public_bytes(bytes.fromhex(key)).verify(
            bytes.fromhex(signature), claimed
        )
    except (InvalidSignature, ValueError):
        return False
    return True


def _answer() -> None:
    """Reads lines of a key, a signature and a claim, and writes the token of each genuine one."""
    for line in sys.stdin.buffer:
        key, signature, claimed = line.removesuffix(b"\n").split(b" ", 2)
        if is_genuine(*(question := (key.decode(), signature.decode(), claimed))):
            sys.stdout.buffer.write(token(*question))
            sys.stdout.buffer.flush()


if __name__ == "__main__":
    _answer()
