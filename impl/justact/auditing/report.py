"""The outcome of an audit. `None` always means undecided."""

from dataclasses import dataclass, field

from justact.auditing.obligations import AuditedDuty, AuditedVouching
from justact.core.judge import Verdict
from justact.core.standing import KnownAction
from justact.core.statements import Action
from justact.slick.printer import sorted_facts
from justact.slick.values import show_instant
from justact.trace.events import Accessed, Refused, Testimony, Withdrew
from justact_spec.slick.syntax import DEFAULT_BOUNDS, Bounds, Fact


@dataclass(slots=True)
class AuditedAction:
    """An enactment. It has no action and no verdict unless some trace shows its contents."""

    place: str
    name: str
    actor: str
    action: Action | None = None
    verdict: Verdict | None = None
    known: KnownAction | None = None
    """Only in a signed trace."""
    position: int = 0
    commitment: str = ""

    @property
    def bounds(self) -> Bounds:
        return self.known.slot.epoch.bounds if self.known else DEFAULT_BOUNDS

    @property
    def time(self) -> int | None:
        return self.known.time if self.known else None

    @property
    def lapsed(self) -> bool:
        return self.known is not None and self.known.lapsed

    @property
    def why_no_longer_stands(self) -> str | None:
        """Why a permitted action no longer stands where the ledger ends. Time is left aside."""
        known = self.known
        if known is None or not self.permitted or not known.ledger.now.takes_back:
            return None
        return known.why_no_longer_stands(known.ledger.position)

    @property
    def permitted(self) -> bool | None:
        return None if self.verdict is None else self.verdict.permitted

    @property
    def effects(self) -> frozenset[Fact]:
        return frozenset() if self.verdict is None else self.verdict.assessment.effects

    def as_json(self, edition: int = 1) -> dict[str, object]:
        verdict = self.verdict
        return {
            "name": self.name,
            "actor": self.actor,
            "valid": verdict and verdict.valid,
            "sourced": verdict and verdict.sourced,
            "based": verdict and verdict.based,
            "permitted": self.permitted,
            "effects": sorted_facts(self.effects),
            **(self._of_edition_2() if edition == 2 else {}),
        }

    def _of_edition_2(self) -> dict[str, object]:
        reason = self.why_no_longer_stands
        return {
            "time": shown_time(self.time),
            "lapsed": self.lapsed,
            "stands": self.permitted and reason is None,
            "reason": reason,
        }


def shown_time(time: int | None) -> str | None:
    return None if time is None else show_instant(time)


@dataclass(slots=True)
class AuditedAccess:
    """An access, and the earlier action that it cites: the best one, if several have that name."""

    event: Accessed
    cited: AuditedAction | None
    justified: bool | None = None
    reason: str | None = None
    position: int | None = None
    time: int | None = None
    word_of: str | None = None
    """The one agent on whose word it rests, where nothing else shows it."""

    @property
    def identity(self) -> object:
        proof = self.event.proof
        return proof.request if isinstance(proof, Testimony) else proof

    def as_json(self, edition: int = 1) -> dict[str, object]:
        event = self.event
        fields = {"effect": event.effect, "action": event.action, "justified": self.justified}
        if edition == 2:
            fields |= {"holder": event.holder, "time": shown_time(self.time), "reason": self.reason}
        alone = self.word_of and event.agent != event.holder
        return {**fields, **({"word_of": self.word_of} if alone else {})}


def justification(action: AuditedAction | None, effect: Fact) -> bool | None:
    """For an unsigned trace, which has no ledger."""
    if action is None:
        return False
    return action.permitted and effect in action.effects


@dataclass(frozen=True, slots=True)
class Finding:
    """Misbehaviour, or a fault of the trace. `details` are further lines of plain text."""

    kind: str
    place: str
    message: str
    details: tuple[str, ...] = ()
    action: AuditedAction | None = None
    access: AuditedAccess | None = None
    blames: tuple[str, ...] = ()
    """The agents whose own signatures show that they are at fault."""
    elsewhere: tuple[str, ...] = ()
    """Further places that it rests on."""

    def as_json(self) -> dict[str, object]:
        fields: dict[str, object] = {"kind": self.kind, "place": self.place}
        fields |= {"message": self.message, "details": self.details, "blames": self.blames}
        if self.access:
            fields |= {"action": self.access.event.action, "effect": self.access.event.effect}
        elif self.action and self.action.verdict:
            errors = self.action.verdict.assessment.errors
            fields |= {"action": self.action.name, "errors": sorted_facts(errors)}
        return fields


@dataclass
class Report:
    """`signed` means that every trace is sealed, whole and of one system. `gaps` are in words."""

    bounds: Bounds
    signed: bool = False
    system: str | None = None
    edition: int = 1
    witnesses: list[str] = field(default_factory=list)
    actions: list[AuditedAction] = field(default_factory=list)
    accesses: list[AuditedAccess] = field(default_factory=list)
    refusals: list[Refused] = field(default_factory=list)
    withdrawals: list[Withdrew] = field(default_factory=list)
    duties: list[AuditedDuty] = field(default_factory=list)
    vouched: list[AuditedVouching] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    gaps: list[str] = field(default_factory=list)
    excerpt: bool = False
    """Evidence is among what was read. It can show a fault, but never that there is none."""

    @property
    def well_behaved(self) -> bool | None:
        if self.findings:
            return False
        verdicts = [a.permitted for a in self.actions] + [a.justified for a in self.accesses]
        return None if self.excerpt or None in verdicts else True

    def as_json(self) -> dict[str, object]:
        return {
            "well_behaved": self.well_behaved,
            "signed": self.signed,
            "system": self.system,
            "edition": self.edition,
            "witnesses": self.witnesses,
            "findings": [finding.as_json() for finding in self.findings],
            "actions": [action.as_json(self.edition) for action in self.actions],
            "accesses": [access.as_json(self.edition) for access in self.accesses],
            "refusals": list(map(_refusal_json, self.refusals)),
            "withdrawals": list(map(_withdrawal_json, self.withdrawals)),
            "duties": [duty.as_json() for duty in self.duties],
            "vouched": [vouching.as_json() for vouching in self.vouched],
            "not_seen": self.gaps,
        }


def _refusal_json(event: Refused) -> dict[str, object]:
    fields = {
        "agent": event.agent,
        "attempt": event.attempt,
        "reason": event.reason,
        "by": event.by,
    }
    more = {"errors": event.errors} if event.errors else {}
    return {**fields, "word_of": event.by if event.backing == "word" else None, **more}


def _withdrawal_json(event: Withdrew) -> dict[str, object]:
    names = [statement.name for statement in event.statements]
    return {"author": event.agent, "position": event.position, "statements": names}
