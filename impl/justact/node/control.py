"""The five updates, as one agent makes them. The core decides each one."""

from collections.abc import Mapping, Sequence
from operator import attrgetter

from msgspec.structs import replace

from justact.auditing.findings import objections
from justact.core.documents import (
    AgreementsChange,
    Change,
    Citation,
    Enactment,
    Opening,
    Text,
    describe,
)
from justact.core.judge import judge
from justact.core.ledger import evidence
from justact.core.statements import Action, Statement
from justact.core.updates import Refusal, plan
from justact.errors import InputError
from justact.node.follower import Follower, Packet
from justact.node.identity import Identity
from justact.node.journal import Journal
from justact.node.letters import Letter, News, Show
from justact.node.post import BadLetterError, Post, check_size
from justact.trace import records
from justact_spec.runtime.configs import Enact
from justact_spec.runtime.updates import Forget, Gossip, StateAs, Update

NETWORK = None
"""In terms of the spec, gossip goes first to one more view: that of the network."""


class ControlPlane:
    """Wherever there is a `to`, `None` means everyone."""

    def __init__(self, me: Identity, journal: Journal, post: Post, follower: Follower) -> None:
        self._me = me
        self._journal = journal
        self._knows = journal.knows
        self._post = post
        self._follower = follower

    def _require(self, attempt: str, update: Update[Statement]) -> None:
        outcome = plan(attrgetter("author"), self._knows.view, update)
        if isinstance(outcome, Refusal):
            self._journal.refuse(attempt, f"{outcome.message.name} {outcome.reason}")

    def needs_stating(self, statement: Statement) -> bool:
        """True if it is not in view, or is there under a key that its author has replaced."""
        held = self._knows.view.get(statement)
        return held is None or not self._knows.is_current(held.citation, held.statement)

    def state(self, statement: Statement) -> None:
        """State a message. After a change of keys, this signs it again."""
        statement.require_readable()
        text = Text.of(statement)
        check_size(statement.name, [text])
        renewing = statement.author == self._me.name and statement in self._knows.view
        if not (renewing and self.needs_stating(statement)):
            self._require(f"state {statement.name}", StateAs(self._me.name, statement))
        citation = self._me.signed(Citation(text.digest))
        self._journal.quote(text)
        self._journal.record(records.Stated(citation))

    def gossip(self, statement: Statement, to: Sequence[str] | None) -> None:
        audience = self._post.audience(to)
        self._require(f"gossip {statement.name}", Gossip(self._me.name, NETWORK, statement))
        held = self._knows.view[statement]
        sent = records.Sent(held.citation.message, None if to is None else tuple(audience))
        self._journal.record(sent)
        news = News(held.citation, public=to is None)
        self._post.send(audience, news, (Text.of(held.statement),), durable=True)

    def on_news(self, letter: Letter, news: News) -> None:
        citation = news.statement
        text = next((text for text in letter.texts if text.digest == citation.message), None)
        if text is None:
            raise BadLetterError("the text of a message is missing")
        statement = self._knows.texts.get(citation.message) or text.statement()
        if problem := self._knows.ledger.now.statement_problem(citation, statement):
            raise BadLetterError(f"it passes on a statement, but {problem}")
        if statement.problem:
            raise BadLetterError("it passes on a statement that is not a safe policy")
        held = self._knows.view.get(statement)
        if held is not None:
            renews = self.needs_stating(statement) and self._knows.is_current(citation, statement)
            if not renews and self._knows.counts(held):
                if held.public or not news.public:
                    return
                citation, text = held.citation, Text.of(held.statement)
        self._journal.quote(text)
        self._journal.record(records.Received(citation, letter.sender, news.public))

    def forget(self, statement: Statement) -> None:
        self._require(f"forget {statement.name}", Forget(self._me.name, statement))
        # An action is enacted at its place in the ledger, and needs its messages in view till then.
        if self._follower.is_enacting(statement):
            self._journal.refuse(f"forget {statement.name}", "an enactment of it is under way")
        self._journal.record(records.Forgot(self._knows.view[statement].citation.message))

    def propose_agreements(self, agreements: Sequence[Statement]) -> Packet:
        """A change to these agreements, still without approvals. They must be in view."""
        for statement in agreements:
            self._require(f"propose {statement.name}", Gossip(self._me.name, NETWORK, statement))
        held = [self._knows.view[statement] for statement in agreements]
        texts = tuple(Text.of(entry.statement) for entry in held)
        check_size("the change of agreements", texts)
        serial = self._knows.ledger.now.serial
        return Packet(AgreementsChange(serial, tuple(entry.citation for entry in held)), texts)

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
        it vouches for messages that are not in view.
        """
        me, view = self._me.name, self._knows.view
        chosen = [basis, *extra]
        if signatures is None:
            self._require("enact the action", Enact(Action(me, basis, tuple(extra))))
        public = all(message in view and view[message].public for message in chosen)
        audience = self._post.audience(() if to is None and not public else to)
        texts = [Text.of(view[m].statement if m in view else m) for m in chosen]
        check_size("the action", texts)
        citations = [
            view[message].citation
            if message in view
            else Citation(self._journal.quote(text), (signatures or {})[message])
            for message, text in zip(chosen, texts, strict=True)
        ]
        opening = Opening(me, self._me.nonce(), citations[0], tuple(citations[1:]))
        if not force:
            self._require_permitted(opening)
        enactment = self._me.signed(Enactment(me, opening.commitment))
        return self._follower.submit(Packet(enactment), opening, tuple(audience))

    def _require_permitted(self, opening: Opening) -> None:
        now = self._knows.ledger.now
        found, bounds = evidence(opening, now, self._knows.texts), now.bounds
        verdict = judge(*found, bounds, self._knows.assess)
        if verdict.permitted is None:
            self._journal.refuse("enact the action", "its validity cannot be decided")
        if not verdict.permitted:
            failed, details = objections(found.action, verdict, bounds)
            self._journal.refuse("enact the action", f"it is {failed}", details)

    def show(self, action: str, to: Sequence[str] | None) -> None:
        """Gossip an action."""
        audience = self._post.audience(to)
        if action not in self._knows.actions:
            self._journal.refuse(f"gossip {action}", "it knows no action of that name")
        opening = self._knows.actions[action].opening
        self._post.send(audience, Show(opening), self._knows.texts_of(opening), durable=True)


def _change_in(proposal: Packet) -> Change:
    if not isinstance(proposal.entry, Change):
        raise InputError("this is not a change of agreements or of the roster")
    return proposal.entry
