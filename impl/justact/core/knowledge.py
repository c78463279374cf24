"""What one agent knows. It follows from the agent's journal alone, so a restart rebuilds it."""

from collections.abc import Collection
from typing import NamedTuple

from justact.core.documents import (
    AccessRequest,
    AgreementsChange,
    Blob,
    Citation,
    Disclosure,
    Entry,
    Grounds,
    Opening,
    Receipt,
    RosterChange,
    Text,
    Writing,
)
from justact.core.ledger import Ledger
from justact.core.payloads import Assessor
from justact.core.roster import Roster
from justact.core.standing import KnownAction
from justact.core.statements import Statement
from justact_spec.slick.syntax import Fact


class Held(NamedTuple):
    """A statement in view, with its proof. It is `public` once it has been sent to everyone."""

    statement: Statement
    citation: Citation
    public: bool


class Holding(NamedTuple):
    """Who has an asset, and the position of the write. In edition 1, that of its action."""

    position: int
    holder: str


class Knowledge:
    """The methods that change it take only what has been checked already."""

    def __init__(self, name: str, founding: Roster, assess: Assessor) -> None:
        self.name = name
        self.assess = assess
        self.ledger = Ledger(founding)
        self.texts: dict[str, Statement] = {}
        self.view: dict[Statement, Held] = {}
        self.copies: dict[Statement, list[Citation]] = {}
        """Every signed copy that has been in view, the oldest first."""
        self.actions: dict[str, KnownAction] = {}
        self.holders: dict[Fact, Holding] = {}
        self._holdings: dict[Fact, set[Holding]] = {}
        self.assets: dict[Fact, Blob] = {}
        self.writings: dict[Fact, tuple[Writing, str]] = {}
        """For those of its assets that were written in edition 2: the write, and the salt."""
        self.versions: dict[Fact, set[Blob]] = {}
        """All contents that it has written or been served, by asset."""
        self.vouched: dict[Citation, Grounds] = {}
        self.disclosures: set[Disclosure] = set()
        self.served: dict[AccessRequest, Blob] = {}
        self.receipts: dict[AccessRequest, Receipt] = {}
        self.diverged: set[str] = set()
        self.crashed = False

    def log(self, entry: Entry, accepted: bool) -> None:
        self.ledger.append(entry, self.texts, accepted=accepted)
        if isinstance(entry, AgreementsChange) and accepted:
            for citation in entry.agreements:
                self.hold(citation, public=True)
        elif isinstance(entry, RosterChange) and accepted:
            for asset in self._holdings:
                self._choose_holder(asset)

    def open(self, opening: Opening) -> None:
        slot = self.ledger.slots[opening.actor, opening.commitment]
        self.actions[slot.name] = KnownAction(slot, opening, self.ledger, self.texts, self.assess)

    def forget(self, message: str) -> None:
        del self.view[self.texts[message]]

    def hold(self, citation: Citation, public: bool) -> None:
        statement = self.texts[citation.message]
        old = self.view.get(statement)
        self.view[statement] = Held(statement, citation, public or (old is not None and old.public))
        if citation not in (copies := self.copies.setdefault(statement, [])):
            copies.append(citation)

    def locate(self, asset: Fact, holder: str, action: str, write: Writing | None = None) -> None:
        self._holdings.setdefault(asset, set()).add(self.holding(holder, action, write))
        self._choose_holder(asset)

    def holding(self, holder: str, action: str, write: Writing | None) -> Holding:
        slot = self.ledger.writes[holder, write.commitment] if write else self.actions[action].slot
        return Holding(slot.position, holder)

    def has_heard(self, asset: Fact, holding: Holding) -> bool:
        if self.ledger.now.edition == 1:
            return self.holders.get(asset) == holding
        return holding in self._holdings.get(asset, ())

    def _choose_holder(self, asset: Fact) -> None:
        """The latest counts, whoever was heard first. Edition 2 passes over those who have left."""
        now = self.ledger.now
        present = [h for h in self._holdings[asset] if now.edition == 1 or h.holder in now.since]
        if present:
            self.holders[asset] = max(present)
        else:
            self.holders.pop(asset, None)

    def discount(self, citation: Citation) -> str | None:
        return self.ledger.discount(citation, self.texts[citation.message], self.ledger.position)

    def erase(self, asset: Fact) -> None:
        self.versions[asset] = set()
        self.assets.pop(asset, None)
        self.writings.pop(asset, None)
        self.served = {
            request: blob for request, blob in self.served.items() if request.asset != asset
        }
        if asset in self._holdings:
            self._holdings[asset] = {h for h in self._holdings[asset] if h.holder != self.name}
            self._choose_holder(asset)

    def best(self, statement: Statement, receivers: Collection[str] = ()) -> Held:
        """A statement in view, with the copy to use.

        That is the latest that counts, that the receivers may see, and that the most others may.
        """
        held = self.view[statement]
        if self.ledger.now.edition == 1 or len(copies := self.copies[statement]) == 1:
            return held

        def merit(copy: Citation) -> tuple[bool, bool, bool, int]:
            fits = all(map(copy.admits, receivers))
            return not self.discount(copy), fits, not copy.audience, len(copy.audience)

        copy = max(reversed(copies), key=merit)
        return Held(self.texts[copy.message], copy, held.public and not copy.audience)

    def counts(self, statement: Statement) -> bool:
        """Whether a statement in view would source an action now."""
        return self.discount(self.best(statement).citation) is None

    def usable(self) -> tuple[list[Statement], list[Statement]]:
        """The agreements, and all the statements, that would source an action now.

        They are sorted, so that a search does not depend on the order in which gossip arrived.
        """
        usable = {self.best(each).statement for each in self.view if self.counts(each)}
        agreements = [statement for statement in self.ledger.now.agreements if statement in usable]
        return agreements, sorted(usable, key=lambda s: (s.author, s.name, s.text))

    def is_current(self, citation: Citation, statement: Statement) -> bool:
        """Whether the signature was made with the author's present key."""
        claimed = citation.claim(self.ledger.system)
        return not self.ledger.now.signature_problem(
            statement.author, citation.signature, claimed, current=True
        )

    def all_copies(self) -> list[Citation]:
        """Those that have been in view, and those that only an action has shown."""
        cited = [copy for copies in self.copies.values() for copy in copies]
        cited += [copy for known in self.actions.values() for copy in known.opening.citations]
        return list(dict.fromkeys(cited))

    def own_copies(self) -> dict[Statement, list[Citation]]:
        """All that this agent is known to have signed."""
        own: dict[Statement, list[Citation]] = {}
        for copy in self.all_copies():
            statement = self.texts[copy.message]
            if statement.author == self.name and self.ledger.now.has_signed(self.name, copy):
                own.setdefault(statement, []).append(copy)
        return own

    def texts_of(self, opening: Opening) -> tuple[Text, ...]:
        cited = dict.fromkeys(citation.message for citation in opening.citations)
        return tuple(Text.of(self.texts[message]) for message in cited)

    def is_public(self, action: KnownAction) -> bool:
        """Whether showing the action to everyone would disclose no private statement."""
        held = [None if copy.audience else self.view.get(each) for copy, each in action.carried()]
        return all(entry is not None and entry.public for entry in held)
