"""An action at its place in the ledger, and what it justifies later.

A holder asks this for every piece that it serves, and an auditor for every access that it is shown.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from justact.core.decisions import access_refusal
from justact.core.documents import AccessRequest, Citation, Opening, Receipt, Writing
from justact.core.duties import Duty, duties_of, erasure, own_duty_facts
from justact.core.judge import Verdict, judge
from justact.core.ledger import Fulfilled, Ledger, Slot, Texts
from justact.core.payloads import Assessment, Memory
from justact.core.statements import Action, Statement
from justact.slick.printer import show_atom, sorted_facts
from justact.slick.values import SECOND, Span, show_second
from justact_spec.slick.syntax import Fact

SKEW = 300 * SECOND
"""How far two honest clocks may differ."""

_ENACT_ANEW = "enact a new action"


class Evidence(NamedTuple):
    """An opened action, with all that its verdict depends on."""

    action: Action
    stated: frozenset[Statement]
    agreements: tuple[Statement, ...]


def evidence(opening: Opening, ledger: Ledger, position: int, texts: Texts) -> Evidence:
    """What a verdict depends on: the signatures in the opening, and the ledger at a position."""
    epoch = ledger.epoch_at(position)
    cited = [(citation, epoch.reading(texts[citation.message])) for citation in opening.citations]
    basis, *extra = (statement for _, statement in cited)
    reasons = [
        ledger.why_not_counting(citation, statement, position) for citation, statement in cited
    ]
    stated = {
        statement for (_, statement), reason in zip(cited, reasons, strict=True) if not reason
    }
    if epoch.takes_back:
        stated -= {
            statement for (_, statement), reason in zip(cited, reasons, strict=True) if reason
        }
    return Evidence(Action(opening.actor, basis, tuple(extra)), frozenset(stated), epoch.agreements)


class Ending(NamedTuple):
    """Why a permitted action no longer stands, and what would help."""

    cause: str
    advice: str = ""

    def __str__(self) -> str:
        return "; ".join(filter(None, self))


class Ruling(NamedTuple):
    """Whether an access is justified, or `None` if that is undecided. If not, the reason."""

    justified: bool | None
    reason: str | None = None
    ending: Ending | None = None


NOT_ENACTED = Ruling(False, "the cited action had not been enacted")


@dataclass(eq=False)
class KnownAction:
    """An enacted action. Nothing is verified or evaluated until it is asked for."""

    slot: Slot
    opening: Opening
    ledger: Ledger
    texts: Texts
    memory: Memory = field(default_factory=Memory)
    _cleared: tuple[str, Assessment | None] = field(default=("", None), init=False, repr=False)
    """A revision of the ledger, with the effects that it is known to justify then, and when."""

    @property
    def name(self) -> str:
        return self.slot.name

    @property
    def time(self) -> int | None:
        return self.slot.mark.time if self.slot.mark else None

    @property
    def _key(self) -> str:
        """Stands for the action and for all that came before it."""
        return self.ledger.heads[self.slot.position]

    @cached_property
    def evidence(self) -> Evidence:
        return evidence(self.opening, self.ledger, self.slot.position, self.texts)

    @cached_property
    def verdict(self) -> Verdict:
        """The verdict at its place, and at its actor's time. No later entry changes it."""
        return judge(*self.evidence, self.slot.epoch.bounds, self.memory.assess, self.time)

    @cached_property
    def lapsed(self) -> bool:
        """Whether it is prohibited at its place, but was permitted where its actor stood."""
        if self.slot.mark is None or self.verdict.permitted is not False:
            return False
        seen = self.slot.mark.position
        found = evidence(self.opening, self.ledger, seen, self.texts)
        bounds = self.ledger.epoch_at(seen).bounds
        return judge(*found, bounds, self.memory.assess, self.time).permitted is True

    @cached_property
    def duties(self) -> list[Duty]:
        """What it binds its actor to do. Only a permitted action of edition 2 does."""
        if self.time is None or not self.verdict.permitted:
            return []
        return duties_of(self.opening.actor, self.verdict.assessment, self.time)

    def fulfilled(self, deed: Fact, position: int) -> Fulfilled | None:
        """The actor's word, by that position, that it has done a deed under this action."""
        if not self.ledger.fulfilled:
            return None
        found = self.ledger.fulfilled.get((self.opening.actor, self.opening.tag_of(deed)))
        return found if found and self.slot.position < found.position <= position else None

    def _breach(
        self, later: Assessment, effects: frozenset[Fact], position: int, now: int | None
    ) -> Ending | None:
        """How duties keep it from standing. `later` is its payload, evaluated now."""
        actor = self.opening.actor
        if self.time is None:
            return None
        if own_duty_facts(actor, later) - own_duty_facts(actor, self.verdict.assessment):
            return Ending("it would now bring a duty that it lacked", _ENACT_ANEW)
        for duty in self.duties:
            if now is not None and now >= duty.due and not self.fulfilled(duty.deed, position):
                cause = f"its duty `{show_atom(duty.deed)}` is overdue"
                return Ending(cause, f"{actor} must fulfil it")
        for effect in sorted_facts(effects) if self.ledger.fulfilled else ():
            if self.fulfilled(erasure(effect[2]), position):
                cause = f"{actor} has declared {show_atom(effect[2])} erased under it"
                return Ending(cause, _ENACT_ANEW)
        return None

    @property
    def digests(self) -> tuple[str, ...]:
        """Those of the statements that it carries. A reason that it gives may show any of them."""
        return tuple(citation.message for citation in self.opening.citations)

    def carried(self) -> list[tuple[Citation, Statement]]:
        return [(citation, self.texts[citation.message]) for citation in self.opening.citations]

    def _taken_back(self, position: int) -> Ending | None:
        epoch, actor = self.ledger.epoch_at(position), self.opening.actor
        if not epoch.agreements:
            return Ending("there are no agreements, so all access is stopped")
        if (basis := self.evidence.action.basis) not in epoch.agreements:
            return Ending(f"its basis, {basis.name}, is no longer agreed", _ENACT_ANEW)
        for citation, statement in self.carried():
            if reason := self.ledger.why_not_counting(citation, statement, position):
                return Ending(reason, f"{_ENACT_ANEW} with statements that count")
        if epoch.since.get(actor, position + 1) > self.slot.position:
            return Ending(f"{actor} has left the roster since", f"a member must {_ENACT_ANEW}")
        if self.ledger.key_at(actor, self.slot.position) in epoch.roster.revoked:
            return Ending("the key that enacted it is revoked", _ENACT_ANEW)
        return None

    def _assessment_at(self, position: int, now: int | None) -> Assessment:
        """A permitted payload's assessment at a later time, which no raised bound changes."""
        if now is None or self.verdict.assessment.span.covers(now):
            return self.verdict.assessment
        return self.memory.assess(self.evidence.action, self.ledger.epoch_at(position).bounds, now)

    def stands(self, position: int, now: int | None, effect: "Fact | None" = None) -> Ruling:
        """Whether a permitted action stands at a position of edition 2.

        That is with one effect, or else with all that it had. Without `now`, time is left aside.
        """
        effects = self.verdict.assessment.effects if effect is None else frozenset([effect])
        if not (ending := self._taken_back(position)):
            later = self._assessment_at(position, now)
            if now is None or (later.valid and effects <= later.effects):
                ending = self._breach(later, effects, position, now)
            else:
                when = f"at {show_second(now)}"
                if later.valid is None:
                    return Ruling(None, f"whether {self.name} stands {when} is undecided")
                loss = "it has lost an effect" if later.valid else "it is not valid"
                cause = f"a permission has run out, and {when} {loss}"
                ending = Ending(cause, "it must be renewed")
        if ending is None:
            return Ruling(True)
        return Ruling(False, f"{self.name} no longer stands: {ending}", ending)

    def once_justified(self, effect: Fact, *, halted: bool = False) -> Ruling:
        """Whether it was permitted with the effect. `halted` says that all access has stopped."""
        permitted, effects = self.verdict.permitted, self.verdict.assessment.effects
        if reason := access_refusal("enforce", effect in effects, permitted, not halted):
            return Ruling(None if permitted is None and not halted else False, reason)
        return Ruling(True)

    def justifies(self, effect: Fact, position: int, now: int) -> Ruling:
        """Whether it justifies an access at a position and a time."""
        if self.is_cleared(effect, position, now):
            return Ruling(True)
        ruling = self._ruling(effect, position, now)
        if ruling.justified:
            self._clear(position, now)
        return ruling

    def is_cleared(self, effect: Fact, position: int, now: int) -> bool:
        """Whether an earlier access shows that this one is justified. It reads no statement.

        An action may cover thousands of assets, and is asked about each piece of each.
        """
        if position < self.slot.position:
            return False
        if self._cleared[0] != (revision := self.ledger.revision(position)):
            self._cleared = revision, self.memory.recall(self._key, revision)
        cleared = self._cleared[1]
        covered = cleared is not None and cleared.span.covers(now) and effect in cleared.effects
        return covered and not self.fulfilled(erasure(effect[2]), position)

    def _clear(self, position: int, now: int) -> None:
        """Note that it stands with its present effects, until the next deadline or duty."""
        later, revision = self._assessment_at(position, now), self.ledger.revision(position)
        dues = [duty.due for duty in self.duties if not self.fulfilled(duty.deed, position)]
        span = Span(later.span.first, min([later.span.last, *(due - 1 for due in dues)]))
        cleared = Assessment(True, later.effects & self.verdict.assessment.effects, span=span)
        self._cleared = revision, cleared
        self.memory.remember(self._key, revision, cleared)

    def _ruling(self, effect: Fact, position: int, now: int) -> Ruling:
        epoch = self.ledger.epoch_at(position)
        if position < self.slot.position:
            return NOT_ENACTED
        if not epoch.takes_back:
            halted = epoch.roster.mode == "enforce" and not epoch.agreements
            return self.once_justified(effect, halted=halted)
        ruling = self.once_justified(effect)
        return self.stands(position, now, effect) if ruling.justified else ruling

    def refusal(self, effect: Fact, position: int, now: int) -> str | None:
        """Why a node does not let an access through. `observe` asks only for the effect."""
        justified, reason, _ = self.justifies(effect, position, now)
        if justified or self.slot.epoch.roster.mode == "enforce" or position < self.slot.position:
            return reason
        return access_refusal("observe", effect in self.verdict.assessment.effects, None, True)

    def write_refusal(self, write: Writing) -> str | None:
        """Why an accepted write that cites it was not let through."""
        return self.refusal(write.effect, *self.ledger.place_of(write))


def request_problem(
    ledger: Ledger, request: AccessRequest, action: int, position: int
) -> str | None:
    """Why a request is not the reader's own, made here and after the position `action`."""
    epoch, mark = ledger.epoch_at(position), request.mark
    claimed = request.claim(ledger.system)
    if problem := epoch.signature_problem(request.agent, request.signature, claimed, current=True):
        return problem
    if mark is None:
        return "the request is not in the form of edition 2" if epoch.signs_marks else None
    if not ledger.on_record(mark, position):
        return "the request was made for another ledger"
    return None if action <= mark.position else "the request is placed before its action"


def untimely(request: AccessRequest, enacted: int | None, now: int) -> str | None:
    """Why a holder does not start to serve a request, by its own clock."""
    if request.mark and abs(request.mark.time - now) > SKEW:
        return "the request is dated over five minutes from the holder's time; check both clocks"
    if enacted is not None and enacted > now + SKEW:
        return "the cited action is dated over five minutes into the holder's future"
    return None


def receipt_problem(ledger: Ledger, receipt: Receipt) -> str | None:
    """Why a receipt cannot be an honest answer to its request."""
    asked, mark = receipt.request.mark, receipt.mark
    if asked is None or mark.position < asked.position:
        return "the receipt is placed before its request"
    if abs(mark.time - asked.time) > SKEW:
        return "the receipt is dated over five minutes from its request"
    holder, write = receipt.request.holder, receipt.write
    if write is None:
        wrote_before = any(not e.signs_marks and holder in e.roster.agents for e in ledger.epochs)
        return None if wrote_before and not receipt.rows else "the receipt names no write"
    slot = ledger.writes.get((holder, write.commitment))
    named = write.writer == holder and slot is not None and slot.position <= mark.position
    asset = receipt.request.asset
    fits = (
        write.asset == asset if receipt.rows else write.holds(asset, receipt.contents, receipt.salt)
    )
    if not (named and fits):
        return "the receipt is for other contents than the write that it names"
    return None
