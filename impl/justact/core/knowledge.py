"""What one agent knows. It follows from the agent's journal alone, so a restart rebuilds it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from justact.core.decisions import access_refusal
from justact.core.documents import AccessRequest, AgreementsChange, Citation, Opening, Text
from justact.core.judge import Verdict, judge
from justact.core.ledger import Evidence, Ledger, Slot, evidence
from justact.core.roster import Roster
from justact.core.statements import Statement
from justact.trace import records
from justact.trace.records import Blob, Record
from justact_spec.slick.syntax import Fact


class Held(NamedTuple):
    """A statement in view, with its proof. It is `public` once it has been sent to everyone."""

    statement: Statement
    citation: Citation
    public: bool


@dataclass(frozen=True)
class KnownAction:
    slot: Slot
    opening: Opening
    evidence: Evidence

    @property
    def name(self) -> str:
        return self.slot.name

    @cached_property
    def verdict(self) -> Verdict:
        """This agent's own judgement. Nobody's word is taken for it."""
        return judge(*self.evidence, self.slot.epoch.roster.bounds.bounds)


class Holding(NamedTuple):
    """Who has an asset, and the ledger position of the action that wrote it."""

    position: int
    holder: str


class Knowledge:
    def __init__(self, name: str, founding: Roster) -> None:
        self.name = name
        self.ledger = Ledger(founding)
        self.texts: dict[str, Statement] = {}
        self.view: dict[Statement, Held] = {}
        self.actions: dict[str, KnownAction] = {}
        self.holders: dict[Fact, Holding] = {}
        self.assets: dict[Fact, Blob] = {}
        self.served: dict[AccessRequest, Blob] = {}
        self.diverged: set[str] = set()
        self.crashed = False

    def learn(self, record: Record) -> None:
        """Take in a record that has been checked already."""
        match record:
            case records.Quoted(text):
                self.texts[text.digest] = text.statement()
            case records.Stated(citation):
                self._hold(citation, public=False)
            case records.Received(citation, _, public):
                self._hold(citation, public)
            case records.Sent(message, None):
                self._hold(self.view[self.texts[message]].citation, public=True)
            case records.Forgot(message):
                del self.view[self.texts[message]]
            case records.Logged(entry, refused):
                self.ledger.append(entry, self.texts, accepted=refused is None)
                if isinstance(entry, AgreementsChange) and refused is None:
                    for citation in entry.agreements:
                        self._hold(citation, public=True)
            case records.Opened(opening):
                slot = self.ledger.slots[opening.actor, opening.commitment]
                found = evidence(opening, slot.epoch, self.texts)
                self.actions[slot.name] = KnownAction(slot, opening, found)
            case records.Offered(asset, holder, action):
                self._locate(asset, holder, action)
            case records.Accessed(request, contents) if request.verb == "writes":
                self.assets[request.asset] = contents
                self._locate(request.asset, self.name, request.action)
            case records.Accessed(request, contents) if request.holder == self.name:
                self.served[request] = contents
            case records.Diverged(checkpoint):
                self.diverged.add(checkpoint.agent)
            case records.Crashed() | records.Restarted():
                self.crashed = isinstance(record, records.Crashed)

    def _hold(self, citation: Citation, public: bool) -> None:
        statement = self.texts[citation.message]
        old = self.view.get(statement)
        self.view[statement] = Held(statement, citation, public or (old is not None and old.public))

    def _locate(self, asset: Fact, holder: str, action: str) -> None:
        """Of several writers, the one with the latest action counts, whoever was heard first."""
        holding = Holding(self.actions[action].slot.position, holder)
        self.holders[asset] = max(holding, self.holders.get(asset, holding))

    def counts(self, held: Held) -> bool:
        """Whether the statement's signature would source an action now."""
        return self.ledger.now.statement_problem(held.citation, held.statement) is None

    def is_current(self, citation: Citation, statement: Statement) -> bool:
        """Whether the signature was made with the author's present key."""
        claimed = citation.claim(self.ledger.system)
        return not self.ledger.now.signature_problem(
            statement.author, citation.signature, claimed, current=True
        )

    def texts_of(self, opening: Opening) -> tuple[Text, ...]:
        cited = dict.fromkeys(citation.message for citation in opening.citations)
        return tuple(Text.of(self.texts[message]) for message in cited)

    def is_public(self, action: KnownAction) -> bool:
        """Whether showing the action to everyone would disclose no private statement."""
        held = [self.view.get(self.texts[cited.message]) for cited in action.opening.citations]
        return all(entry is not None and entry.public for entry in held)

    def access_refusal(
        self, effect: Fact, action: KnownAction, *, past: bool = False
    ) -> str | None:
        """A `past` access is not undone when the agreements are withdrawn."""
        now, verdict = self.ledger.now, action.verdict
        has_effect = effect in verdict.assessment.effects
        any_agreements = past or bool(now.agreements)
        return access_refusal(now.roster.mode, has_effect, verdict.permitted, any_agreements)
