"""An agent's name and private keys, and signing with them."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from msgspec.structs import replace

from justact.errors import RefusedError
from justact.signing.documents import AccessRequest, Checkpoint, Citation, Enactment
from justact.signing.keys import PrivateKeys
from justact.signing.ledger import Ledger

S = TypeVar("S", Citation, Enactment, AccessRequest, Checkpoint)


class Identity:
    """Older keys are kept to decrypt letters that were under way during a rotation."""

    def __init__(
        self, name: str, keys: Sequence[PrivateKeys], ledger: Ledger, nonce: Callable[[], str]
    ) -> None:
        self.name = name
        self.keys = keys
        self.nonce = nonce
        self._ledger = ledger

    @property
    def current(self) -> PrivateKeys | None:
        """The keys that the roster lists for this agent now."""
        listed = self._ledger.now.roster.agents.get(self.name)
        return next((keys for keys in self.keys if keys.public == listed), None)

    def sign(self, claimed: bytes) -> str:
        keys = self.current
        if keys is None:
            raise RefusedError(f"{self.name} cannot sign: the roster lists none of its keys")
        return keys.sign(claimed)

    def signed(self, document: S) -> S:
        return replace(document, signature=self.sign(document.claim(self._ledger.system)))
