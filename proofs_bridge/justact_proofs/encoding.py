"""The spec's symbolic rosters, copies and signatures as the implementation's, with real keys."""

import copy as copying
import hashlib
from functools import lru_cache
from typing import Any, TypeVar

import msgspec
from msgspec import UNSET
from msgspec.structs import force_setattr, replace

from justact.core import documents
from justact.core import roster as core_roster
from justact.core.documents import Citation, Text
from justact.core.statements import Statement
from justact.signing.encoding import digest
from justact.signing.keys import PrivateKeys
from justact.slick.printer import show_policy
from justact_spec.ledger.entries import Copy, Opening, Tag
from justact_spec.ledger.roster import Roster
from justact_spec.ledger.signatures import Key, Signed, SystemId
from justact_spec.runtime.messages import Message
from justact_spec.slick.syntax import Fact

D = TypeVar("D", bound=msgspec.Struct)
_KEYS: dict[str, Key] = {}


@lru_cache(maxsize=1024)
def keys_of(key: Key) -> PrivateKeys:
    keys = PrivateKeys(hashlib.sha512(repr(key).encode()).digest())
    _KEYS[keys.public.sign] = key
    return keys


@lru_cache(maxsize=4096)
def _sign(key: Key, claimed: bytes) -> str:
    return keys_of(key).sign(claimed)


def nonce_of(value: object) -> str:
    return digest(repr(value))[:32]


@lru_cache(maxsize=1024)
def statement_of(message: Message, salt: object = None) -> Statement:
    """The name tells apart the copies of edition 1, which have no salt."""
    return Statement(str(message.author), show_policy(message.contents), f"copy {salt}")


class Encoder:
    """For one system. It keeps each copy's citation, and the texts that those cite."""

    def __init__(self, founding: Roster) -> None:
        self._home = founding.system
        self.founding = core_roster.founding_roster(
            {str(name): keys_of(key).public for name, key in founding.members},
            tuple(map(str, founding.administrators)),
            founding.threshold,
            "enforce" if founding.enforcing else "observe",
            founding.bounds,
            nonce_of(founding.system),
            founding.edition,
            str(founding.office or ""),
        )
        self._id = self.founding.system_id
        self.texts: dict[str, Statement] = {}
        self.citations: dict[Copy[Message], Citation] = {}
        self.tags: dict[str, Tag[Message, Fact]] = {}

    def system(self, system: SystemId) -> str:
        return self._id if system == self._home else digest(repr(system))

    def signature(self, signed: Signed[object], document: Any) -> str:
        return _sign(signed.key, document.claim(self.system(signed.system)))

    def signed(self, signed: Signed[object], document: D) -> D:
        return replace(document, signature=self.signature(signed, document))

    def roster(self, roster: Roster) -> core_roster.Roster:
        """Also one that is ill-formed, as a dishonest administrator could write it."""
        fields = {
            "version": roster.edition,
            "mode": "enforce" if roster.enforcing else "observe",
            "bounds": core_roster.Limits(*roster.bounds),
            "agents": {name: keys_of(key).public for name, key in roster.members},
            "administrators": roster.administrators,
            "threshold": roster.threshold,
            "revoked": tuple(keys_of(key).public.sign for key in roster.revoked),
            "system": self.system(roster.system),
            "edition": roster.edition,
            "office": roster.office or "",
        }
        encoded = copying.copy(self.founding)
        for name, value in fields.items():
            force_setattr(encoded, name, value)
        return encoded

    def decoded(self, roster: core_roster.Roster) -> Roster:
        return Roster(
            self._home if roster.system in (None, self._id) else roster.system,
            tuple((name, _KEYS[keys.sign]) for name, keys in roster.agents.items()),
            roster.administrators,
            roster.threshold,
            tuple(_KEYS[key] for key in roster.revoked),
            roster.mode == "enforce",
            roster.bounds.bounds,
            roster.edition,
            roster.office or None,
        )

    def citation(self, copy: Copy[Message]) -> Citation:
        if (known := self.citations.get(copy)) is not None:
            return known
        said = copy.content
        statement = statement_of(said.message, said.salt if said.edition == 1 else None)
        unsigned = Citation(Text.of(statement).digest)
        if said.edition == 2:
            unsigned = replace(unsigned, salt=nonce_of(said.salt), draft=said.draft or UNSET)
        self.texts[unsigned.message] = statement
        return self.citations.setdefault(copy, self.signed(copy, unsigned))

    def opening(self, opening: Opening[Message]) -> documents.Opening:
        basis, extra = self.citation(opening.basis), tuple(map(self.citation, opening.extra))
        return documents.Opening(str(opening.actor), nonce_of(opening.nonce), basis, extra)

    def tag(self, tag: Tag[Message, Fact]) -> str:
        hashed = self.opening(tag[0]).tag_of(tag[1])
        self.tags[hashed] = tag
        return hashed
