"""An agent's keys: Ed25519 to sign, and X25519 to receive letters by HPKE."""

from collections.abc import Collection, Sequence
from contextlib import suppress

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives import hpke
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from cryptography.hazmat.primitives.asymmetric.x25519 import X25519PrivateKey, X25519PublicKey

from justact.signing.ed25519 import is_genuine, token
from justact.signing.encoding import Document, Hex32, canonical, digest

SECRET_BYTES = 64
_SUITE = hpke.Suite(hpke.KEM.X25519, hpke.KDF.HKDF_SHA256, hpke.AEAD.CHACHA20_POLY1305)

_FIELD = 2**255 - 19
_OF_ORDER_8 = 0x7A03AC9277FDC74EC6CC392CFA53202A0F67100D760B3CBA4FD84D3D706A17C7
_SMALL_ORDER = {0, 1, _FIELD - 1, _OF_ORDER_8, _FIELD - _OF_ORDER_8}
"""The y of each of Ed25519's eight points of small order."""

# Signatures that were verified or made here. A statement's comes back in many actions, and a node
# reads each of its own entries back from the ledger.
_GENUINE: set[bytes] = set()
_MAX_GENUINE = 65_536


class PublicKeys(Document, frozen=True):
    sign: Hex32
    box: Hex32

    @property
    def fingerprint(self) -> str:
        """Short enough to read out, and covers both keys."""
        return digest("keys", self)[:32]

    @property
    def weakness(self) -> str | None:
        """Why these keys would protect nothing. The library verifies under such a key unasked."""
        if int.from_bytes(bytes.fromhex(self.sign), "little") % 2**255 % _FIELD in _SMALL_ORDER:
            return "anyone can sign for a key of small order"
        try:
            encrypt(self, b"", b"")
        except ValueError:
            return "nothing can be encrypted to a key of small order"
        return None


class PrivateKeys:
    """Both private keys, from 64 secret bytes. Nothing here prints or encodes them."""

    def __init__(self, secret: bytes) -> None:
        self._sign = Ed25519PrivateKey.from_private_bytes(secret[:32])
        self._box = X25519PrivateKey.from_private_bytes(secret[32:])
        self.public = PublicKeys(
            self._sign.public_key().public_bytes_raw().hex(),
            self._box.public_key().public_bytes_raw().hex(),
        )

    def sign(self, claim: bytes) -> str:
        signature = self._sign.sign(claim).hex()
        remember(token(self.public.sign, signature, claim))
        return signature

    def decrypt(self, sealed: bytes, context: bytes) -> bytes | None:
        """The plain text, or `None` if it was not encrypted to this key in this context."""
        for second_try in (False, True):
            with suppress(InvalidTag, ValueError):
                plain = _SUITE.decrypt(sealed, self._box, info=context)
                if second_try:
                    # The library turns whatever a signal's handler raises into `InvalidTag`.
                    raise KeyboardInterrupt
                return plain
        return None


def are_damaged(keys: Sequence[PrivateKeys], listed: Collection[PublicKeys]) -> bool:
    """Whether some match only half of a pair that was listed. New keys would match neither half."""
    halves = {half for public in listed for half in (public.sign, public.box)}
    strays = (each.public for each in keys if each.public not in listed)
    return any(public.sign in halves or public.box in halves for public in strays)


def claim(system: str, kind: str, *content: object) -> bytes:
    """What a signature covers. The system and the kind keep it from being used anywhere else."""
    return canonical("justact", 1, system, kind, *content)


def remember(genuine: bytes) -> None:
    if len(_GENUINE) >= _MAX_GENUINE:
        _GENUINE.clear()
    _GENUINE.add(genuine)


def verifies(key: str, signature: str, claimed: bytes) -> bool:
    if (asked := token(key, signature, claimed)) in _GENUINE:
        return True
    if not is_genuine(key, signature, claimed):
        return False
    remember(asked)
    return True


def encrypt(receiver: PublicKeys, plain: bytes, context: bytes) -> bytes:
    key = X25519PublicKey.from_public_bytes(bytes.fromhex(receiver.box))
    return _SUITE.encrypt(plain, key, info=context)
