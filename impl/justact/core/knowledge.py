"""What one agent knows. It follows from the agent's journal alone, so a restart rebuilds it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from justact.core.decisions import access_refusal
from justact.core.documents import (
    AccessRequest,
    AgreementsChange,
    Blob,
    Citation,
    Entry,
    Opening,
    Text,
)
from justact.core.judge import Verdict, judge
from justact.core.ledger import Evidence, Ledger, Slot, Texts, evidence
from justact.core.payloads import Assessor
from justact.core.roster import Roster
from justact.core.statements import Statement
from justact_spec.slick.syntax import Fact


class Held(NamedTuple):
    """A statement in view, with its proof. It is `public` once it has been sent to everyone."""

    statement: Statement
    citation: Citation
    public: bool


@dataclass(frozen=True, eq=False)
class KnownAction:
    """An enacted action. Nothing is verified or evaluated until it is asked for."""

    slot: Slot
    opening: Opening
    texts: Texts
    assess: Assessor

    @property
    def name(self) -> str:
        return self.slot.name

    @cached_property
    def evidence(self) -> Evidence:
        return evidence(self.opening, self.slot.epoch, self.texts)

    @cached_property
    def verdict(self) -> Verdict:
        """This agent's own judgement. Nobody's word is taken for it."""
        return judge(*self.evidence, self.slot.epoch.bounds, self.assess)


class Holding(NamedTuple):
    """Who has an asset, and the ledger position of the action that wrote it."""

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
        self.actions: dict[str, KnownAction] = {}
        self.holders: dict[Fact, Holding] = {}
        self.assets: dict[Fact, Blob] = {}
        self.served: dict[AccessRequest, Blob] = {}
        self.diverged: set[str] = set()
        self.crashed = False

    def log(self, entry: Entry, accepted: bool) -> None:
        self.ledger.append(entry, self.texts, accepted=accepted)
        if isinstance(entry, AgreementsChange) and accepted:
            for citation in entry.agreements:
                self.hold(citation, public=True)

    def open(self, opening: Opening) -> None:
        slot = self.ledger.slots[opening.actor, opening.commitment]
        self.actions[slot.name] = KnownAction(slot, opening, self.texts, self.assess)

    def forget(self, message: str) -> None:
        del self.view[self.texts[message]]

    def hold(self, citation: Citation, public: bool) -> None:
        statement = self.texts[citation.message]
        old = self.view.get(statement)
        self.view[statement] = Held(statement, citation, public or (old is not None and old.public))

    def locate(self, asset: Fact, holder: str, action: str) -> None:
        """Of several writers, the one with the latest action counts, whoever was heard first."""
        holding = Holding(self.actions[action].slot.position, holder)
        self.holders[asset] = max(holding, self.holders.get(asset, holding))

    def counts(self, held: Held) -> bool:
        """Whether the statement's signature would source an action now."""
        return self.ledger.now.statement_problem(held.citation, held.statement) is None

    def usable(self) -> tuple[list[Statement], list[Statement]]:
        """The agreements, and all the statements, that would source an action now.

        They are sorted, so that a search does not depend on the order in which gossip arrived.
        """
        usable = {held.statement for held in self.view.values() if self.counts(held)}
        agreements = [statement for statement in self.ledger.now.agreements if statement in usable]
        return agreements, sorted(usable, key=lambda s: (s.author, s.name, s.text))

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
