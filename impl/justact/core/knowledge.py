"""What one agent knows. It follows from the agent's journal alone, so a restart rebuilds it."""

from collections.abc import Callable, Collection, Iterable, Iterator, Set
from itertools import takewhile
from typing import NamedTuple

import msgspec

from justact.core.catalogues import ActionCatalogue, StatementCatalogue
from justact.core.documents import (
    AccessRequest,
    AgreementsChange,
    Blob,
    Change,
    Citation,
    Disclosure,
    Enactment,
    Entry,
    Fulfilment,
    Grounds,
    Junk,
    Mark,
    Opening,
    Receipt,
    RosterChange,
    Table,
    Text,
    Withdrawal,
    Write,
    Writing,
)
from justact.core.ledger import Ledger
from justact.core.payloads import Memory
from justact.core.register import Amendment, Register, Selection
from justact.core.requests import RequestBook
from justact.core.roster import Roster
from justact.core.standing import KnownAction
from justact.core.statements import Action, Statement
from justact.core.tables import Tables
from justact_spec.slick.syntax import Fact

_REGISTER_LOG: msgspec.msgpack.Decoder[Amendment | Selection] = msgspec.msgpack.Decoder(
    Amendment | Selection
)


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
    """An agent's view, ledger, actions and assets. It takes in only what has been checked."""

    def __init__(self, name: str, founding: Roster, memory: Memory, tables: Tables) -> None:
        self.name = name
        self.memory = memory
        self.ledger = Ledger(founding, tables)
        self.texts: dict[str, Statement] = tables.table("texts")
        self.view: dict[Statement, Held] = tables.table("view")
        self.copies: dict[Statement, list[Citation]] = tables.table("copies")
        """Every signed copy that has been in view, the oldest first."""
        self.tagged: dict[str, Citation] = tables.table("tagged")
        """Those, and the copies that only an action has shown, by their tags."""
        self._in_own_name: dict[Statement, list[Citation]] = tables.lookup("claimed")
        self.catalogue = StatementCatalogue(tables)
        """The statements that have been in view, and this agent's own."""
        self.actions: dict[str, KnownAction] = tables.table("actions")
        self._opened_by: dict[str, int] = tables.lookup("opened")
        self._action_catalogue = ActionCatalogue(tables)
        self.holders: dict[Fact, Holding] = tables.table("holders")
        self._holdings: dict[Fact, frozenset[Holding]] = tables.table("holdings")
        self.assets: dict[Fact, Blob] = tables.table("assets")
        self.writings: dict[Fact, tuple[Writing, str]] = tables.table("writings")
        """For those of its assets that were written in edition 2: the write, and the salt."""
        self.tables: dict[Fact, Table] = tables.table("tables")
        """Those of its assets that are served by rows."""
        self.table_versions: dict[Fact, frozenset[Blob]] = tables.table("table versions")
        """All contents that it has ever written as a table, erased or not."""
        self._register_log: dict[int, bytes] = tables.table("register")
        self._register, self._folded = Register(), 0
        self.row_salts: dict[AccessRequest, str] = tables.lookup("row salts")
        """What conceals the contents in each of its receipts for rows."""
        self.notices: dict[Blob, tuple[str, Fact]] = tables.table("notices")
        """For the file of each notice that it has got, who sent it, and about which asset."""
        self.versions: dict[Fact, frozenset[Blob]] = tables.table("versions")
        """All contents that it has written or been served, by asset."""
        self.vouched: dict[Citation, Grounds] = tables.table("vouched")
        self.vouched_on: dict[str, list[Citation]] = tables.lookup("resting")
        """What it has vouched for, by the tag of each ground."""
        self.disclosures: dict[Disclosure, bool] = tables.table("disclosures")
        self.served: dict[AccessRequest, Blob] = tables.table("served")
        self.receipts: dict[AccessRequest, Receipt] = tables.table("receipts")
        self.requests = RequestBook(name, tables)
        self.refusals: list[tuple[str | None, str, str]] = tables.log("refusals")
        """Who was refused, if that is proven, the attempt, and the reason."""
        self.withdrawals: list[int] = tables.log("withdrawals")
        """The position of each withdrawal."""
        self.skipped: list[int] = tables.log("skipped")
        """The position of each entry that was refused, and may have been a change."""
        self._latest_mark: dict[str, Mark] = tables.lookup("latest mark")
        self.latest_before: dict[int, Mark] = tables.table("latest before")
        """For the position of each of its fulfilments, the mark of its own that dates it."""
        self._diverged: dict[str, bool] = tables.table("diverged")
        self._formats: dict[str, int] = tables.lookup("formats")
        self._flags: dict[str, bool] = tables.lookup("flags")
        self.is_withdrawing: Callable[[str], bool] = lambda tag: False
        """Whether this agent has taken a copy back, and the ledger has yet to hear of it."""

    @property
    def diverged(self) -> Set[str]:
        return self._diverged.keys()

    def diverge(self, agent: str) -> None:
        self._diverged[agent] = True

    @property
    def crashed(self) -> bool:
        return self._flags.get("crashed", False)

    @crashed.setter
    def crashed(self, crashed: bool) -> None:
        self._flags["crashed"] = crashed

    @property
    def format_version(self) -> int:
        """The first that has all the records that its trace would hold."""
        return self._formats.get("version", 1)

    @format_version.setter
    def format_version(self, version: int) -> None:
        self._formats["version"] = version

    @property
    def register(self) -> Register:
        """It is put together when first asked for, as most commands have no use for it."""
        while self._folded < len(self._register_log):
            self._register.apply(_REGISTER_LOG.decode(self._register_log[self._folded]))
            self._folded += 1
        return self._register

    def add_to_register(self, change: Amendment | Selection) -> None:
        self._register_log[len(self._register_log)] = msgspec.msgpack.encode(change)

    def keep_table(self, asset: Fact, contents: Blob, table: Table | None) -> None:
        if table is None:
            self.tables.pop(asset, None)
        else:
            self.tables[asset] = table
            self.table_versions[asset] = self.table_versions.get(asset, frozenset()) | {contents}

    def log(self, entry: Entry, accepted: bool) -> None:
        if isinstance(entry, Enactment | Write | Fulfilment) and entry.signer == self.name:
            if entry.mark and (accepted or self.ledger.now.has_signed(self.name, entry)):
                self.note_own_mark(entry.mark)
            if isinstance(entry, Fulfilment) and accepted:
                latest = self._latest_mark.get(self.name, entry.mark)
                self.latest_before[self.ledger.position + 1] = latest
        self.ledger.append(entry, self.texts, accepted=accepted)
        if isinstance(entry, Change | Junk) and not accepted:
            self.skipped.append(self.ledger.position)
        elif isinstance(entry, AgreementsChange) and accepted:
            for citation in entry.agreements:
                self.hold(citation, public=True)
        elif isinstance(entry, RosterChange) and accepted:
            for asset in self._holdings:
                self._choose_holder(asset)
        elif isinstance(entry, Withdrawal) and accepted:
            self.withdrawals.append(self.ledger.position)
            for tag in (
                entry.tags if entry.author == self.name and self.requests.has_granted else ()
            ):
                if copy := self.tagged.get(tag):
                    self.requests.end_grant(copy.message)

    def note_receipt(self, receipt: Receipt) -> None:
        if receipt.request not in self.receipts:
            cited = self.actions.get(receipt.request.action) if self.requests.has_granted else None
            self.requests.note_read(receipt, cited.digests if cited else ())
        self.receipts[receipt.request] = receipt

    @property
    def latest_signed(self) -> int:
        """Its next fulfilment dates no earlier than this."""
        mark = self._latest_mark.get(self.name)
        return mark.time if mark else 0

    def note_own_mark(self, mark: Mark) -> None:
        """An answer that comes late can show one from before the latest fulfilments."""
        if not self.ledger.on_record(mark, self.ledger.position):
            return
        if mark.time >= self._latest_mark.get(self.name, mark).time:
            self._latest_mark[self.name] = mark
        for at in list(takewhile(lambda at: at > mark.position, reversed(self.latest_before))):
            if mark.time > self.latest_before[at].time:
                self.latest_before[at] = mark

    def known(self, opening: Opening) -> KnownAction:
        slot = self.ledger.slots[opening.actor, opening.commitment]
        return KnownAction(slot, opening, self.ledger, self.texts, self.memory)

    def open(self, opening: Opening) -> None:
        known = self.known(opening)
        if known.name not in self.actions:
            self._opened_by[opening.actor] = self._opened_by.get(opening.actor, 0) + 1
        self.actions[known.name] = known
        basis, *extra = map(self._see, opening.citations)
        self._action_catalogue.add(
            known.name, known.slot.position, Action(opening.actor, basis, tuple(extra))
        )

    def _see(self, copy: Citation) -> Statement:
        statement, tag = self.texts[copy.message], copy.tag
        if tag not in self.tagged:
            self.tagged[tag] = copy
            if statement.author == self.name:
                self._in_own_name[statement] = [*self._in_own_name.get(statement, ()), copy]
                self.catalogue.add(statement, copy.message)
        return statement

    def lost_actions(self) -> list[str]:
        """The names of its own that only the ledger shows, as after a restore."""
        names = self.ledger.actions_of(self.name)
        if len(names) == self._opened_by.get(self.name, 0):
            return []
        return [name for name in names if name not in self.actions]

    def latest_actions(self) -> Iterator[KnownAction]:
        return map(self.actions.__getitem__, self._action_catalogue.latest())

    def mentioning(self, fact: Fact, actor: str | None = None) -> Iterator[KnownAction]:
        """The actions that may conclude anything with the fact's constants, latest first."""
        return map(self.actions.__getitem__, self._action_catalogue.mentioning(fact, actor))

    def owing(self, deed: Fact = ()) -> list[KnownAction]:
        """Its own actions that may bring a duty, or one with this deed."""
        return [*self.mentioning(("must", deed, "by"), self.name)][::-1]

    def vouch(self, copy: Citation, grounds: Grounds) -> None:
        self.vouched[copy] = grounds
        for tag in (ground.tag for ground in grounds.copies):
            self.vouched_on[tag] = [*self.vouched_on.get(tag, ()), copy]

    def forget(self, message: str) -> None:
        del self.view[self.texts[message]]

    def hold(self, citation: Citation, public: bool) -> None:
        statement = self._see(citation)
        old = self.view.get(statement)
        self.view[statement] = Held(statement, citation, public or (old is not None and old.public))
        if citation not in (copies := self.copies.get(statement, [])):
            self.copies[statement] = [*copies, citation]
            self.catalogue.add(statement, citation.message)

    def locate(self, asset: Fact, holder: str, action: str, write: Writing | None = None) -> None:
        holding = self.holding(holder, action, write)
        self._holdings[asset] = self._holdings.get(asset, frozenset()) | {holding}
        self._choose_holder(asset)

    def holding(self, holder: str, action: str, write: Writing | None) -> Holding:
        slot = self.ledger.writes[holder, write.commitment] if write else self.actions[action].slot
        return Holding(slot.position, holder)

    def written_at(self, asset: Fact) -> int:
        """The position of the write whose contents it holds, or 0."""
        if asset not in self.writings:
            return 0
        return self.ledger.writes[self.name, self.writings[asset][0].commitment].position

    def has_heard(self, asset: Fact, holding: Holding) -> bool:
        if not self.ledger.now.takes_back:
            return self.holders.get(asset) == holding
        return holding in self._holdings.get(asset, ())

    def _choose_holder(self, asset: Fact) -> None:
        """Pick the latest writer, whoever was heard first. Edition 2 skips those who have left."""
        now = self.ledger.now
        present = [h for h in self._holdings[asset] if h.holder in now.since or not now.takes_back]
        if present:
            self.holders[asset] = max(present)
        else:
            self.holders.pop(asset, None)

    def why_not_counting(self, citation: Citation) -> str | None:
        statement = self.texts[citation.message]
        if self.is_withdrawing(citation.tag):
            return f"{statement.name} by {statement.author} was withdrawn here"
        return self.ledger.why_not_counting(citation, statement, self.ledger.position)

    def still_counting(self, copies: Iterable[Citation]) -> Iterator[Statement]:
        """Of copies that have been in view, the statements of those that count now.

        Each signature was verified then, and only a revocation calls for that again.
        """
        ledger, now = self.ledger, self.ledger.now
        doubted = {name for name, keys in now.keys.items() if set(keys) & set(now.roster.revoked)}
        for copy in copies:
            statement = self.texts[copy.message]
            why = ledger.why_not_counting if statement.author in doubted else ledger.why_taken_back
            if not why(copy, statement, ledger.position):
                yield statement

    def erase(self, asset: Fact) -> None:
        self.versions[asset] = frozenset()
        self.assets.pop(asset, None)
        self.writings.pop(asset, None)
        self.tables.pop(asset, None)
        for request in [request for request in self.served if request.asset == asset]:
            del self.served[request]
        if asset in self._holdings:
            others = frozenset(h for h in self._holdings[asset] if h.holder != self.name)
            self._holdings[asset] = others
            self._choose_holder(asset)

    def copies_to_use(self, statement: Statement) -> list[Citation]:
        """The signed copies of a statement in view, the oldest first. Edition 1 keeps only one."""
        if self.ledger.now.takes_back:
            return self.copies[statement]
        return [self.view[statement].citation]

    def best(self, statement: Statement, receivers: Collection[str] = ()) -> Held:
        """A statement in view, with the copy to use.

        That is the latest that counts, that the receivers may see, and that the most others may.
        """
        held = self.view[statement]
        if len(copies := self.copies_to_use(statement)) == 1:
            return held

        def merit(copy: Citation) -> tuple[bool, bool, bool, int]:
            fits = all(map(copy.admits, receivers))
            return not self.why_not_counting(copy), fits, not copy.audience, len(copy.audience)

        copy = max(reversed(copies), key=merit)
        return Held(self.texts[copy.message], copy, held.public and not copy.audience)

    def counts(self, statement: Statement) -> bool:
        """Whether a statement in view would source an action now."""
        return self.why_not_counting(self.best(statement).citation) is None

    def usable(
        self, among: Iterable[Statement] | None = None
    ) -> tuple[list[Statement], list[Statement]]:
        """The agreements, and all the statements or those `among`, that would source an action now.

        They are sorted, so that a search does not depend on the order in which gossip arrived.
        """
        held = self.view if among is None else filter(self.view.__contains__, among)
        usable = {self.best(each).statement for each in held if self.counts(each)}
        agreements = [s for s in self.ledger.now.agreements if s in self.view and self.counts(s)]
        return agreements, sorted(usable, key=lambda s: (s.author, s.name, s.text))

    def is_current(self, citation: Citation, statement: Statement) -> bool:
        """Whether the signature was made with the author's present key."""
        claimed = citation.claim(self.ledger.system)
        return not self.ledger.now.signature_problem(
            statement.author, citation.signature, claimed, current=True
        )

    def all_copies(self) -> list[Citation]:
        """The signed copies that have been in view, and those that only an action has shown."""
        return list(self.tagged.values())

    def own_copies(self, statement: Statement) -> list[Citation]:
        """The copies of a statement that this agent is known to have signed."""
        claimed = self._in_own_name.get(statement, ())
        return [copy for copy in claimed if self.ledger.now.has_signed(self.name, copy)]

    def texts_of(self, opening: Opening) -> tuple[Text, ...]:
        cited = dict.fromkeys(citation.message for citation in opening.citations)
        return tuple(Text.of(self.texts[message]) for message in cited)

    def is_public(self, action: KnownAction) -> bool:
        """Whether showing the action to everyone would disclose no private statement."""
        held = [None if copy.audience else self.view.get(each) for copy, each in action.carried()]
        return all(entry is not None and entry.public for entry in held)
