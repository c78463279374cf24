"""The five updates and withdrawal, as one agent makes them. The core decides each one."""

from collections.abc import Collection, Mapping, Sequence
from operator import attrgetter

from msgspec import UNSET
from msgspec.structs import replace

from justact.auditing.findings import objections_to
from justact.core.documents import (
    UNSIGNED,
    AgreementsChange,
    Change,
    Citation,
    Enactment,
    Fulfilment,
    Mark,
    Opening,
    Text,
    Withdrawal,
    describe,
)
from justact.core.duties import due_already
from justact.core.ledger import Slot
from justact.core.standing import KnownAction
from justact.core.statements import Action, Statement
from justact.core.updates import why_disabled
from justact.errors import InputError
from justact.node.follower import Follower, Packet
from justact.node.identity import Identity
from justact.node.journal import Journal
from justact.node.letters import Letter, News, Show
from justact.node.post import BadLetterError, Post, check_size
from justact.slick.printer import show_atom, sorted_facts
from justact.trace import records
from justact_spec.runtime.configs import Enact
from justact_spec.runtime.updates import Forget, Gossip, StateAs, Update
from justact_spec.slick.syntax import Fact

NETWORK = None
"""In terms of the spec, gossip goes first to one more view: that of the network."""

_ERRORS_KEPT = 20


class ControlPlane:
    """States, gossips, enacts and agrees for one agent. A `to` of `None` means everyone."""

    def __init__(self, me: Identity, journal: Journal, post: Post, follower: Follower) -> None:
        self._me = me
        self._journal = journal
        self._knows = journal.knows
        self._post = post
        self._follower = follower

    def _require(self, attempt: str, update: Update[Statement]) -> None:
        if refusal := why_disabled(attrgetter("author"), self._knows.view, update):
            message = refusal.message
            self._journal.refuse_over(message, attempt, f"{message.name} {refusal.reason}")

    def own_copy(self, statement: Statement, audience: Sequence[str] = ()) -> Citation | None:
        """A plain copy in view, for this audience, that counts and bears the present key."""
        knows, wanted = self._knows, self._audience(audience)
        if statement not in knows.view:
            return None
        for copy in reversed(knows.copies_to_use(statement)):
            fits = copy.audience == wanted and not copy.grounds
            if fits and not knows.why_not_counting(copy) and knows.is_current(copy, statement):
                return copy
        return None

    def needs_stating(self, statement: Statement) -> bool:
        return self.own_copy(statement) is None

    def _audience(self, names: Sequence[str]) -> tuple[str, ...]:
        """A confidential copy's audience, which always has its author."""
        return tuple(sorted({self._me.name, *self._post.audience(names)})) if names else ()

    def check_statable(self, statement: Statement) -> None:
        self._knows.ledger.now.require_readable(statement)
        check_size(statement.name, [Text.of(statement)])
        if statement.author != self._me.name:
            self._require(f"state {statement.name}", StateAs(self._me.name, statement))

    def state(
        self,
        statement: Statement,
        *,
        draft: bool = False,
        audience: Sequence[str] = (),
        grounds: str = "",
    ) -> Citation:
        """State a message, or sign another copy of it, such as after a withdrawal.

        The options are those of a copy in edition 2.
        """
        self.check_statable(statement)
        now = self._knows.ledger.now
        if audience:
            now.require_edition_2("a confidential statement")
        is_another = grounds or self.own_copy(statement, audience) is None
        if not (statement in self._knows.view and is_another):
            self._require(f"state {statement.name}", StateAs(self._me.name, statement))
        text = Text.of(statement)
        copy = Citation(text.digest)
        if now.takes_back:
            form = (self._me.nonce(), draft or UNSET, self._audience(audience), grounds)
            copy = Citation(text.digest, UNSIGNED, *form)
        citation = self._me.signed(copy)
        self._journal.quote(text)
        self._journal.record(records.Stated(citation))
        return citation

    def fulfil(self, deeds: Collection[Fact]) -> str | None:
        """Declare its duties with these deeds done. Returns a ticket, unless none is left."""
        position = self._knows.ledger.position
        tags = {
            known.opening.tag_of(duty.deed)
            for deed in deeds
            for known in self._knows.owing(deed)
            for duty in known.duties
            if duty.deed == deed and not known.fulfilled(duty.deed, position)
        }
        if not (tags and (mark := self._me.mark())):
            return None
        entry = Fulfilment(self._me.name, tuple(sorted(tags)), mark)
        return self._follower.submit(Packet(self._me.signed(entry)))

    def withdraw(self, statements: Sequence[Statement]) -> str | None:
        """Take back every signed copy of these. Returns a ticket, unless that was all done."""
        knows, ledger = self._knows, self._knows.ledger
        ledger.now.require_edition_2("a withdrawal")
        tags = set[str]()
        for statement in statements:
            attempt = f"withdraw {statement.name}"
            if statement.author != self._me.name:
                reason = f"only its author can, and that is {statement.author}"
                self._journal.refuse_over(statement, attempt, reason)
            if statement in ledger.now.agreements:
                self._journal.refuse(attempt, "it is agreed, and only `agree` can end that")
            if not (own := knows.own_copies(statement)) and statement not in knows.view:
                reason = "it knows no signed copy; a peer can send one back"
                self._journal.refuse_over(statement, attempt, reason)
            tags.update(copy.tag for copy in own)
        if not (
            fresh := sorted(tag for tag in tags if (self._me.name, tag) not in ledger.withdrawn)
        ):
            return None
        return self._follower.submit(
            Packet(self._me.signed(Withdrawal(self._me.name, tuple(fresh))))
        )

    def gossip(
        self,
        statement: Statement,
        to: Sequence[str] | None,
        copy: Citation | None = None,
        *,
        force: bool = False,
    ) -> None:
        """Send a statement in view, by default its best copy. `force` is for playing a leaker."""
        audience, attempt = self._post.audience(to), f"gossip {statement.name}"
        self._require(attempt, Gossip(self._me.name, NETWORK, statement))
        copy = copy or self._knows.best(statement, audience).citation
        if not force:
            self._post.require_audience(attempt, [copy], audience)
        public = to is None and not copy.audience
        self._journal.record(records.Sent(copy.message, None if public else tuple(audience)))
        text = Text.of(self._knows.texts[copy.message])
        self._post.send(audience, News(copy, public), (text,), durable=True, public=public)

    def on_news(self, letter: Letter, news: News, *, relayed: bool = False) -> None:
        citation, knows, now = news.statement, self._knows, self._knows.ledger.now
        text = next((text for text in letter.texts if text.digest == citation.message), None)
        if text is None:
            raise BadLetterError("the text of a message is missing")
        statement = knows.texts.get(citation.message) or text.statement()
        if problem := now.statement_problem(citation, statement):
            raise BadLetterError(f"it passes on a statement, but {problem}")
        if now.reading(statement).problem:
            raise BadLetterError("it passes on a statement that is not a safe policy")
        # Nobody signs for the office, so only the ledger can show that a message is its own.
        if statement.author in now.offices and not (
            citation in knows.copies.get(statement, ())
            and knows.ledger.was_agreed(statement, knows.ledger.position)
        ):
            raise BadLetterError("it passes on a message of the office that was never agreed")
        held, public = knows.view.get(statement), news.public and not citation.audience
        if relayed and held is None and citation in knows.copies.get(statement, ()):
            return  # It has chosen to forget this.
        if held is not None and not self._improves(citation, statement):
            if held.public or not public:
                return
            # To record a copy whose key has been revoked since would be taken for a forgery.
            if not knows.why_not_counting(held.citation):
                citation, text = held.citation, Text.of(held.statement)
        self._journal.quote(text)
        self._journal.record(records.Received(citation, letter.sender, public))

    def _improves(self, citation: Citation, statement: Statement) -> bool:
        """Whether to keep another copy of a statement. In edition 2 each has its own fate."""
        if self._knows.ledger.now.takes_back:
            return citation not in self._knows.copies[statement]
        renews = self.needs_stating(statement) and self._knows.is_current(citation, statement)
        return renews or not self._knows.counts(statement)

    def forget(self, statement: Statement) -> None:
        self._require(f"forget {statement.name}", Forget(self._me.name, statement))
        # An action is enacted at its place in the ledger, and needs its messages in view till then.
        if self._follower.is_enacting(statement):
            reason = "an enactment of it is under way, or in doubt"
            self._journal.refuse_over(statement, f"forget {statement.name}", reason)
        self._journal.record(records.Forgot(self._knows.view[statement].citation.message))

    def propose_agreements(self, agreements: Sequence[Statement]) -> Packet:
        """A change to these agreements, without approvals. All but the office's are in view."""
        copies = list(map(self._to_propose, agreements))
        texts = tuple(Text.of(statement) for statement, _ in copies)
        check_size("the change of agreements", texts)
        serial = self._knows.ledger.now.serial
        return Packet(AgreementsChange(serial, tuple(citation for _, citation in copies)), texts)

    def _to_propose(self, statement: Statement) -> tuple[Statement, Citation]:
        if statement.author in self._knows.ledger.now.offices:
            self._knows.ledger.now.require_readable(statement)
            return statement, Citation(Text.of(statement).digest, draft=True)
        self._require(f"propose {statement.name}", Gossip(self._me.name, NETWORK, statement))
        copies = [self.own_copy(statement), self._knows.best(statement).citation]
        copies += reversed(self._knows.copies[statement])
        copy = next((each for each in copies if each and not each.audience), None)
        if copy is None:
            # The ledger is read by the broker, and by every member to come.
            outsiders = [
                name
                for name in self._post.audience(None)
                if not self._knows.best(statement).citation.admits(name)
            ]
            lacks = ", ".join([*outsiders, "whoever else reads the ledger"])
            name = f"{statement.name} by {statement.author}"
            reason = f"{name} is confidential, and its audience lacks {lacks}"
            self._journal.refuse_over(statement, f"propose {statement.name}", reason)
        return self._knows.texts[copy.message], copy

    def approved(self, proposal: Packet) -> Packet:
        """A proposed change of agreements or roster, with this agent's signature added."""
        change = _change_in(proposal)
        if self._me.name not in self._knows.ledger.now.roster.administrators:
            self._journal.refuse(describe(change), "it is not an administrator")
        signature = self._me.sign(change.claim(self._knows.ledger.system))
        approvals = {**change.approvals, self._me.name: signature}
        return replace(proposal, entry=replace(change, approvals=approvals))

    def submit(self, proposal: Packet) -> str:
        """Put a change into the ledger, which tells everyone its agreements. Returns a ticket."""
        change = _change_in(proposal)
        texts = {text.digest: text.statement() for text in proposal.texts}
        if reason := self._knows.ledger.refusal(change, texts):
            self._journal.refuse(describe(change), reason)
        for citation in change.agreements if isinstance(change, AgreementsChange) else ():
            held = self._knows.view.get(texts[citation.message])
            if held and not held.public:
                self._journal.record(records.Sent(held.citation.message, None))
        return self._follower.submit(proposal)

    def enact(
        self,
        basis: Statement,
        extra: Sequence[Statement],
        to: Sequence[str] | None = None,
        *,
        force: bool = False,
        signatures: Mapping[Statement, str] | None = None,
    ) -> str:
        """Enact an action and show it to others. Returns a ticket.

        Without `to`, everyone is shown it, unless it carries a private statement. Without `force`,
        an action that would not be permitted is refused. `signatures` is for playing a forger:
        it supplies those of messages that are not in view.
        """
        me, view = self._me.name, self._knows.view
        chosen = [basis, *extra]
        if signatures is None:
            self._require("enact the action", Enact(Action(me, basis, tuple(extra))))
        held = {m: self._knows.best(m, self._post.audience(to or ())) for m in chosen if m in view}
        public = all(message in held and held[message].public for message in chosen)
        audience = self._post.audience(() if to is None and not public else to)
        copies = [entry.citation for entry in held.values()]
        self._post.require_audience("enact the action", copies, audience)
        texts = [Text.of(held[m].statement if m in held else m) for m in chosen]
        check_size("the action", texts, copies)
        citations = [
            held[message].citation
            if message in held
            else Citation(self._journal.quote(text), (signatures or {})[message])
            for message, text in zip(chosen, texts, strict=True)
        ]
        opening = Opening(me, self._me.nonce(), citations[0], tuple(citations[1:]))
        mark = self._me.mark()
        if not force:
            self._require_permitted(opening, mark)
        enactment = self._me.signed(Enactment(me, opening.commitment, mark=mark or UNSET))
        return self._follower.submit(
            Packet(enactment), opening, tuple(audience), public=public and to is None
        )

    def _require_permitted(self, opening: Opening, mark: Mark | None) -> None:
        knows, ledger = self._knows, self._knows.ledger
        slot = Slot("", ledger.position, ledger.now, mark)
        action = KnownAction(slot, opening, ledger, knows.texts, knows.memory)
        if action.verdict.permitted is None:
            self._journal.refuse("enact the action", "its validity cannot be decided")
        if not action.verdict.permitted:
            failed, details = objections_to(action)
            # A journal of edition 1 must stay as an older release can read it.
            errors = sorted_facts(action.verdict.assessment.errors)[:_ERRORS_KEPT] if mark else []
            cites = action.digests if errors else ()
            self._journal.refuse("enact the action", f"it is {failed}", details, errors, cites)
        due = due_already(opening.actor, action.verdict.assessment, mark.time) if mark else []
        if due:
            reason = f"its duty `{show_atom(due[0].deed)}` would be due already"
            self._journal.refuse("enact the action", reason, cites=action.digests)

    def show(self, action: str, to: Sequence[str] | None) -> None:
        """Gossip an action."""
        audience = self._post.audience(to)
        if action not in self._knows.actions:
            self._journal.refuse(f"gossip {action}", "it knows no action of that name")
        opening = self._knows.actions[action].opening
        self._post.require_audience(f"gossip {action}", opening.citations, audience)
        texts = self._knows.texts_of(opening)
        self._post.send(audience, Show(opening), texts, durable=True, public=to is None)


def _change_in(proposal: Packet) -> Change:
    if not isinstance(proposal.entry, Change):
        raise InputError("this is not a change of agreements or of the roster")
    return proposal.entry
