"""The outcome of an audit. `None` always means undecided."""

from dataclasses import dataclass, field

from justact.core.judge import Verdict
from justact.core.statements import Action
from justact.slick.printer import sorted_facts
from justact.trace.events import Accessed, Refused
from justact_spec.slick.syntax import Bounds, Fact


@dataclass(slots=True)
class AuditedAction:
    """An enactment. It has no action and no verdict unless some trace shows its contents."""

    place: str
    name: str
    actor: str
    action: Action | None = None
    verdict: Verdict | None = None

    @property
    def permitted(self) -> bool | None:
        return None if self.verdict is None else self.verdict.permitted

    @property
    def effects(self) -> frozenset[Fact]:
        return frozenset() if self.verdict is None else self.verdict.assessment.effects

    def as_json(self) -> dict[str, object]:
        verdict = self.verdict
        return {
            "name": self.name,
            "actor": self.actor,
            "valid": verdict and verdict.valid,
            "sourced": verdict and verdict.sourced,
            "based": verdict and verdict.based,
            "permitted": self.permitted,
            "effects": sorted_facts(self.effects),
        }


@dataclass(slots=True)
class AuditedAccess:
    """An access, and the earlier action that it cites: the best one, if several have that name."""

    event: Accessed
    cited: AuditedAction | None

    @property
    def justified(self) -> bool | None:
        return justification(self.cited, self.event.effect)

    def as_json(self) -> dict[str, object]:
        event = self.event
        return {"effect": event.effect, "action": event.action, "justified": self.justified}


def justification(action: AuditedAction | None, effect: Fact) -> bool | None:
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

    def as_json(self) -> dict[str, object]:
        fields: dict[str, object] = {"kind": self.kind, "place": self.place}
        fields |= {"message": self.message, "details": self.details}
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
    witnesses: list[str] = field(default_factory=list)
    actions: list[AuditedAction] = field(default_factory=list)
    accesses: list[AuditedAccess] = field(default_factory=list)
    refusals: list[Refused] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    gaps: list[str] = field(default_factory=list)

    @property
    def well_behaved(self) -> bool | None:
        if self.findings:
            return False
        return None if any(action.permitted is None for action in self.actions) else True

    def as_json(self) -> dict[str, object]:
        return {
            "well_behaved": self.well_behaved,
            "signed": self.signed,
            "system": self.system,
            "witnesses": self.witnesses,
            "findings": [finding.as_json() for finding in self.findings],
            "actions": [action.as_json() for action in self.actions],
            "accesses": [access.as_json() for access in self.accesses],
            "refusals": [
                {"agent": r.agent, "attempt": r.attempt, "reason": r.reason, "by": r.by}
                for r in self.refusals
            ],
            "not_seen": self.gaps,
        }
