"""An agent's name, private keys and clock, and signing with them."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

from msgspec.structs import replace

from justact.core.documents import (
    AccessRequest,
    Checkpoint,
    Citation,
    Decision,
    Disclosure,
    Enactment,
    Fulfilment,
    Listing,
    Mark,
    Receipt,
    Request,
    Withdrawal,
    Write,
)
from justact.errors import ClockError, StorageError
from justact.node.journal import Journal
from justact.signing.keys import PrivateKeys, are_damaged

S = TypeVar(
    "S",
    Citation,
    Enactment,
    Write,
    Withdrawal,
    Fulfilment,
    Disclosure,
    AccessRequest,
    Receipt,
    Checkpoint,
    Request,
    Decision,
    Listing,
)


class Doubt(NamedTuple):
    """Why a clock seems wrong, what to do about it, and what time it should be."""

    reason: str
    advice: str
    expected: int


class Identity:
    """Signs for an agent. Its newest keys come first; older ones open letters sent before."""

    def __init__(
        self,
        journal: Journal,
        keys: Sequence[PrivateKeys],
        nonce: Callable[[], str],
        clock: Callable[[], int],
    ) -> None:
        self.name = journal.name
        self.keys = keys
        self.nonce = nonce
        self.clock = clock
        self.doubt: Callable[[int], Doubt | None] = lambda now: None
        """Asked of each time before it is signed. A host knows more clocks than one."""
        self._journal = journal
        self._ledger = journal.knows.ledger

    @property
    def current(self) -> PrivateKeys | None:
        """The keys that the roster lists for this agent now."""
        listed = self._ledger.now.roster.agents.get(self.name)
        return next((keys for keys in self.keys if keys.public == listed), None)

    def check_keys(self) -> None:
        """With damaged keys, every letter would be taken for junk."""
        rosters = (epoch.roster.agents for epoch in self._ledger.epochs)
        if are_damaged(self.keys, {each[self.name] for each in rosters if self.name in each}):
            raise StorageError(f"the keys.json of {self.name} is damaged; put back a copy of it")

    def mark(self) -> Mark | None:
        """Where this agent stands now. Edition 1 signs no such thing."""
        return self._ledger.mark(self.sure_time()) if self._ledger.now.signs_marks else None

    def sure_time(self) -> int:
        """The time, for signing. Raises `ClockError` if it is in doubt."""
        if doubt := self.doubt(now := self.clock()):
            raise ClockError(f"{self.name} signs no time: {doubt.reason}\n{doubt.advice}")
        return now

    def clock_error(self) -> ClockError | None:
        """What `mark` would raise."""
        try:
            self.mark()
        except ClockError as error:
            return error
        return None

    def time_at_least(self) -> int:
        """For what cannot be undone: a time that has come, whichever clock is wrong."""
        doubt = self.doubt(now := self.clock())
        return min(now, doubt.expected) if doubt else now

    def signing_keys(self) -> PrivateKeys:
        keys = self.current
        if keys is None:
            self._journal.refuse("sign", self.why_unlisted())
        return keys

    def sign(self, claimed: bytes) -> str:
        return self.signing_keys().sign(claimed)

    def why_unlisted(self) -> str:
        """Why there are no `current` keys."""
        roster = self._ledger.now.roster
        if any(keys.public.sign in roster.revoked for keys in self.keys[:1]):
            return "its key is revoked"
        if self.name not in roster.agents:
            return "it is not on the roster"
        return "the roster lists another key for it"

    def signed(self, document: S) -> S:
        return replace(document, signature=self.sign(document.claim(self._ledger.system)))
