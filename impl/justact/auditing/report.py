"""The outcome of an audit. `None` always means undecided."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any

from justact.auditing.results import (
    Access,
    Asked,
    Duty,
    Finding,
    Judged,
    Recheck,
    Recorded,
    Vouching,
    Withdrawal,
    row_json,
)
from justact.core.judge import Verdict
from justact.core.requests import Case
from justact.core.standing import Ending, KnownAction, Ruling
from justact.core.statements import Action
from justact.slick.printer import sorted_facts
from justact.slick.values import show_instant
from justact.trace.events import Accessed, Refused, Testimony, Withdrew
from justact_spec.slick.syntax import DEFAULT_BOUNDS, Bounds, Fact

LISTS = (
    "findings",
    "actions",
    "accesses",
    "refusals",
    "withdrawals",
    "duties",
    "vouched",
    "requests",
)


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
    at: int | None = None
    """The time at which it is asked whether it stands. Without one, time is left aside."""
    _standing: Ruling | None = field(default=None, init=False, repr=False, compare=False)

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
    def standing(self) -> Ruling:
        """Whether it stands where the ledger ends, with all the effects that it had."""
        known = self.known
        if known is None or not self.permitted or not known.ledger.now.takes_back:
            return Ruling(self.permitted)
        self._standing = self._standing or known.stands(known.ledger.position, self.at)
        return self._standing

    @property
    def ending(self) -> Ending | None:
        return self.standing.ending

    @property
    def criteria(self) -> tuple[bool | None, bool | None, bool | None]:
        """Whether it is valid, sourced and based."""
        verdict = self.verdict
        return (verdict.valid, verdict.sourced, verdict.based) if verdict else (None, None, None)

    @property
    def permitted(self) -> bool | None:
        return None if self.verdict is None else self.verdict.permitted

    @property
    def effects(self) -> frozenset[Fact]:
        return frozenset() if self.verdict is None else self.verdict.assessment.effects

    def row(self, with_standing: bool) -> Judged:
        effects = tuple(sorted_facts(self.effects))
        row = Judged(self.name, self.actor, *self.criteria, self.permitted, effects)
        if not with_standing:
            return row
        time, (stands, reason, ending) = shown_time(self.time), self.standing
        reason = str(ending) if ending else reason
        return replace(row, time=time, lapsed=self.lapsed, stands=stands, reason=reason)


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
    ending: Ending | None = None
    arrived: int | None = None
    """If the read broke off, how many bytes its reader says that it had."""
    subjects: int | None = None
    """For a read of rows that a trace opens, how many subjects it served."""

    @property
    def identity(self) -> object:
        proof = self.event.proof
        return proof.request if isinstance(proof, Testimony) else proof

    def row(self, with_receipt: bool) -> Access:
        event = self.event
        more = (event.holder, shown_time(self.time), self.reason) if with_receipt else (None,) * 3
        word_of = self.word_of if event.agent != event.holder else None
        sizes = (None, None) if self.arrived is None else (event.size, self.arrived)
        row = Access(event.effect, event.action, self.justified, *more, word_of, *sizes)
        return replace(row, subjects=self.subjects)


def justification(action: AuditedAction | None, effect: Fact) -> bool | None:
    """Whether an action justifies an effect in an unsigned trace, which has no ledger."""
    if action is None:
        return False
    return action.permitted and effect in action.effects


@dataclass
class Report:
    """All that an audit found, with the traces' events behind it.

    `signed` means that every trace is sealed, whole and of one system. `gaps` are in words.
    """

    bounds: Bounds
    signed: bool = False
    system: str | None = None
    edition: int = 1
    takes_back: bool = False
    """What the edition can do. If not, a verdict has no time and never ends."""
    witnesses: list[str] = field(default_factory=list)
    offices: frozenset[str] = frozenset()
    """Authors of agreements that never had keys, and so are no agents."""
    actions: list[AuditedAction] = field(default_factory=list)
    accesses: list[AuditedAccess] = field(default_factory=list)
    refusals: list[Refused] = field(default_factory=list)
    withdrawals: list[Withdrew] = field(default_factory=list)
    duties: list[Duty] = field(default_factory=list)
    vouched: list[Vouching] = field(default_factory=list)
    requests: list[Case] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    gaps: list[str] = field(default_factory=list)
    excerpt: bool = False
    """Evidence is among what was read. It can show a fault, but never that there is none."""
    recheck: Recheck | None = None

    @property
    def well_behaved(self) -> bool | None:
        if self.recheck and self.recheck.differences:
            return None
        if self.findings:
            return False
        verdicts = [a.permitted for a in self.actions] + [a.justified for a in self.accesses]
        return None if self.excerpt or None in verdicts else True

    def results(self) -> dict[str, Any]:
        """The fields of `justact.audit`'s result."""
        return {
            "well_behaved": self.well_behaved,
            "signed": self.signed,
            "system": self.system,
            "edition": self.edition,
            "witnesses": tuple(self.witnesses),
            "findings": tuple(self.findings),
            "actions": tuple(action.row(self.takes_back) for action in self.actions),
            "accesses": tuple(access.row(self.takes_back) for access in self.accesses),
            "refusals": tuple(map(_refusal_row, self.refusals)),
            "withdrawals": tuple(map(_withdrawal_row, self.withdrawals)),
            "duties": tuple(self.duties),
            "vouched": tuple(self.vouched),
            "requests": tuple(map(_request_row, self.requests)),
            "not_seen": tuple(self.gaps),
            "recheck": self.recheck,
        }

    def as_json(self) -> dict[str, object]:
        found = self.results()
        found["recheck"] = self.recheck and asdict(self.recheck)
        return found | {n: [row_json(row, self.takes_back) for row in found[n]] for n in LISTS}


def _request_row(case: Case) -> Asked:
    request, reason = case.request, case.refusal.reason if case.refusal else None
    answers = tuple[dict[str, object], ...](
        {
            "agent": each.agent,
            "granted": bool(each.statement),
            "reason": None if each.statement else each.reason,
            "time": shown_time(each.time),
        }
        for each in case.decisions
    )
    told = dict(request.fields), reason, request.note, request.asked, show_instant(request.time)
    return Asked(request.id, request.reader, request.asset, case.status(), *told, answers)


def _refusal_row(event: Refused) -> Recorded:
    word_of = event.by if event.backing == "word" else None
    told = event.agent, event.attempt, event.reason
    return Recorded(*told, event.by, word_of, event.errors, event.kind)


def _withdrawal_row(event: Withdrew) -> Withdrawal:
    return Withdrawal(event.agent, event.position, tuple(each.name for each in event.statements))
