"""Sending and taking in requests, the decisions on them, and the descriptions of assets.

Each is signed by itself, and travels as an enclosure of a numbered letter.
"""

from collections.abc import Mapping, Sequence

from justact.core.documents import Decision, Listing, Request, Signable, Writing
from justact.core.requests import Case
from justact.errors import InputError
from justact.node.control import ControlPlane
from justact.node.identity import Identity
from justact.node.journal import Journal
from justact.node.letters import Enclosure, Greeting, Letter, News, Offer
from justact.node.mailings import Mailing
from justact.node.post import BadLetterError, Post, check_size
from justact.signing.encoding import MALFORMED
from justact.slick.printer import show_atom, show_term
from justact.slick.reader import parse_fact
from justact.slick.values import SECOND
from justact.trace.records import Decided, Described, Requested
from justact_spec.slick.syntax import Fact

MOST_UNANSWERED = 100
"""How many of one reader's requests may wait for one agent. That agent drops any more."""
MOST_ANSWERS = 20
_LONGEST_ASSET = 10_000


class RequestDesk:
    def __init__(self, me: Identity, journal: Journal, post: Post, control: ControlPlane) -> None:
        self._me = me
        self._journal = journal
        self._knows = journal.knows
        self._book = journal.knows.requests
        self._post = post
        self._control = control

    def require_room(self, asset: Fact, asked: Sequence[str]) -> None:
        for name in asked:
            if self._book.unanswered(name, self._me.name) >= MOST_UNANSWERED:
                reason = f"{name} has yet to answer {MOST_UNANSWERED} others, which is the limit"
                self._journal.refuse("make a request", reason)
        if not _is_writable(asset):
            raise InputError(f"a request's asset has at most {_LONGEST_ASSET:,} characters")

    def ask(
        self,
        asset: Fact,
        asked: Sequence[str],
        fields: Mapping[str, str],
        note: str = "",
        statements: Sequence[str] = (),
    ) -> Request:
        """`statements` are the digests of the reader's own part, which it has sent them."""
        me, to = self._me, tuple(self._post.audience(asked))
        self.require_room(asset, to)
        where = self._knows.ledger.position, me.sure_time(), me.nonce()
        told = tuple(fields.items()), note, tuple(statements)
        request = me.signed(Request(me.name, asset, to, *where, *told))
        self._journal.record(Requested(request))
        self.send(request, to)
        return request

    def send(self, request: Request, to: Sequence[str]) -> None:
        """Again, it reaches an agent who dropped it, or whose earlier release skipped it."""
        self._post.mail(to, Mailing(Greeting(), enclosure=Enclosure(request=request)))

    def check_answerable(self, id: str) -> None:
        """Raises unless `decide` would work, so that no grant is signed without its decision."""
        me, case = self._me, self._book.case(id)
        if case and _answers_by(me.name, case) >= MOST_ANSWERS:
            reason = f"it has answered that {MOST_ANSWERS} times, which is the limit"
            self._journal.refuse("answer a request", reason)
        me.sure_time()

    def decide(
        self, id: str, *, statement: str = "", ends: int | None = None, reason: str = ""
    ) -> None:
        """Grant a request with a `statement`, or else refuse it. Only its reader is told."""
        me, case = self._me, self._book.case(id)
        assert case and me.name in case.request.asked
        earlier, request = case.decision_of(me.name), case.request
        if earlier and (earlier.statement, earlier.reason) == (statement, reason) and not statement:
            return
        self.check_answerable(id)
        time = max(me.sure_time(), earlier.time + 1 if earlier else 0)
        told = request.reader, request.commitment, time, statement, ends and ends // SECOND, reason
        decision = me.signed(Decision(me.name, *told))
        self._journal.record(Decided(decision))
        enclosure = Enclosure(request, decision)
        self._post.mail([request.reader], Mailing(Greeting(), enclosure=enclosure))

    def describe(self, write: Writing, description: str, columns: Sequence[str]) -> None:
        """From now on, word of this write brings its listing along."""
        told = write.asset, write.commitment, description, tuple(columns)
        listing = self._me.signed(Listing(self._me.name, *told))
        texts = self._knows.texts_of(self._knows.actions[write.action].opening)
        check_size("the action with the description", (*texts, Enclosure(listing=listing).text))
        self._journal.record(Described(listing))

    def on_letter(self, letter: Letter) -> None:
        """Each side sends back what the other has signed, in case that was restored since."""
        try:
            enclosure = Enclosure.of(letter)
        except (*MALFORMED, ValueError):
            raise BadLetterError("what it encloses is malformed") from None
        if enclosure.request:
            self._on_request(letter.sender, enclosure.request)
        if enclosure.grant:
            self._control.on_news(letter, News(enclosure.grant, False), relayed=True)
        if enclosure.decision:
            self._on_decision(letter.sender, enclosure.decision)
        if enclosure.listing and isinstance(letter.content, Offer) and letter.content.write:
            self._on_listing(letter.content.write, enclosure.listing)

    def _require_signed(self, agent: str, document: Signable, what: str) -> None:
        now = self._knows.ledger.now
        if not (now.takes_back and now.has_signed(agent, document)):
            raise BadLetterError(f"it brings {what} that {agent} has not signed")

    def _on_request(self, sender: str, request: Request) -> None:
        me, reader, asked = self._me.name, request.reader, request.asked
        is_between = any(reader == a and b in asked for a, b in ((sender, me), (me, sender)))
        if reader in asked or not is_between:
            raise BadLetterError("it brings a request between other agents")
        self._require_signed(reader, request, "a request")
        if self._book.case(request.id):
            return
        known = self._knows.ledger.now.keys
        if len(set(asked)) < len(asked) or any(name not in known for name in asked):
            raise BadLetterError("it brings a request to agents who do not exist")
        if not _is_writable(request.asset):
            raise BadLetterError("it brings a request for what cannot name an asset")
        if self._book.unanswered(me, reader) >= MOST_UNANSWERED:
            raise BadLetterError(f"{MOST_UNANSWERED} of its requests are unanswered already")
        self._journal.record(Requested(request))

    def _on_decision(self, sender: str, decision: Decision) -> None:
        case, agent = self._book.case(Request.id_of(decision.request)), decision.agent
        is_between = {agent, decision.reader} == {sender, self._me.name}
        if not (case and is_between and decision.answers(case.request)):
            raise BadLetterError("it answers a request between other agents")
        self._require_signed(agent, decision, "an answer")
        if self.is_news(decision):
            if _answers_by(agent, case) >= MOST_ANSWERS:
                raise BadLetterError(f"it has answered that request {MOST_ANSWERS} times already")
            self._journal.record(Decided(decision))

    def is_news(self, decision: Decision) -> bool:
        """Whether it is its agent's latest. Of this agent's own grants, the text must be here."""
        case = self._book.case(Request.id_of(decision.request))
        is_own_grant = decision.agent == self._me.name and decision.statement
        if case is None or (is_own_grant and decision.statement not in self._knows.texts):
            return False
        earlier = case.decision_of(decision.agent)
        return earlier is None or earlier.time < decision.time

    def _on_listing(self, write: Writing, listing: Listing) -> None:
        if (listing.holder, listing.asset, listing.write) != (
            write.writer,
            write.asset,
            write.commitment,
        ):
            raise BadLetterError(
                f"it describes another write than that of {show_atom(write.asset)}"
            )
        if listing.write not in self._book.listings:
            self._require_signed(listing.holder, listing, "a description")
            self._journal.record(Described(listing))


def _answers_by(agent: str, case: Case) -> int:
    return sum(each.agent == agent for each in case.decisions)


def _is_writable(asset: Fact) -> bool:
    try:
        return len(text := show_term(asset)) <= _LONGEST_ASSET and parse_fact(text) == asset
    except InputError:
        return False
