"""Theorems of the audit: whom its findings blame, whatever the others sign.

An agent is honest if its `keys` signed only what the rules allow in the one `history` that it was
shown. So they never leaked, and its journal was never rewound.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from justact_proofs.theorems.claims import implies
from justact_spec.framework.ontology import Agent, F, M, P
from justact_spec.ledger import blame, findings
from justact_spec.ledger.blame import disputed, ledger_of
from justact_spec.ledger.conduct import Trace, claims, follows_rules, marks_in, punctual
from justact_spec.ledger.confidence import Addressing, leaked_by, leaks
from justact_spec.ledger.duties import in_default
from justact_spec.ledger.entries import Copy, Dialect, Entry, Mark
from justact_spec.ledger.findings import starts
from justact_spec.ledger.history import Ledger, current, extend, founded, rewound, vouches
from justact_spec.ledger.receipts import Receipt, at_mark, attested, holder_of, justified_at
from justact_spec.ledger.roster import Roster
from justact_spec.ledger.signatures import Key, Signed
from justact_spec.ledger.verdicts import action_of, enactment_at, lapsed, legible, was_permitted
from justact_spec.ledger.vouching import grounded, groundless

T = TypeVar("T")


@dataclass(frozen=True)
class Audit(Generic[M, P, F]):
    """What an auditor is given. The real auditor takes the place of its last two methods."""

    dialect: Dialect[M, P, F]
    addressing: Addressing[Copy[M]]
    founding: Roster
    traces: Sequence[Trace[M, F]]
    now: int | None = None

    def ledger(self, trace: Trace[M, F]) -> Ledger[M, F]:
        return ledger_of(self.dialect, self.founding, trace)

    def keys(self, trace: Trace[M, F], agent: Agent) -> set[Key]:
        """Those that the trace's ledger has ever given to the agent."""
        rosters = self.ledger(trace).rosters
        return {key for _, roster in rosters for name, key in roster.members if name == agent}

    def disputed(self, agent: Agent, key: Key) -> bool:
        return disputed(self.dialect, self.founding, self.traces, agent, key)

    def blames(self, agent: Agent) -> bool:
        """For a deed, a receipt or a head."""
        return blame.blames(self.dialect, self.founding, self.traces, agent)

    def blamed(self, agent: Agent) -> bool:
        """For anything: also for a duty, a leak or a vouched fact."""
        given = self.dialect, self.addressing, self.founding, self.traces
        return findings.blamed(*given, agent, self.now)


def _own(audit: Audit[M, P, F], keys: Collection[Key], signed: Signed[Any]) -> bool:
    return signed.key in keys and signed.system == audit.founding.system


def _honest(audit: Audit[M, P, F], keys: Collection[Key], history: tuple[Entry[M, F], ...]) -> bool:
    return all(
        follows_rules(audit.dialect, audit.founding, history, claim.content)
        for trace in audit.traces
        for claim in claims(trace)
        if _own(audit, keys, claim)
    )


def _diligent(
    audit: Audit[M, P, F], agent: Agent, keys: Collection[Key], history: tuple[Entry[M, F], ...]
) -> bool:
    """It signed no leak, vouched only on good grounds, and was punctual.

    If the auditor gives a time, a trace shows all the history, and it was punctual until then.
    """
    dialect, journals = audit.dialect, [trace.content for trace in audit.traces]
    told = [signed for j in journals for _, signed in j.disclosures if _own(audit, keys, signed)]
    vouched = [each for j in journals for _, each in j.vouchings if _own(audit, keys, each.copy)]
    signed = [mark for trace in audit.traces for mark in marks_in(dialect, trace, agent)]
    marks = [mark.content for mark in signed if _own(audit, keys, mark)]
    marks += [] if audit.now is None else [Mark(history, audit.now + 1)]
    first: Ledger[M, F] = founded(audit.founding)
    return (
        (audit.now is None or history in [journal.shown for journal in journals])
        and not any(leaks(audit.addressing, each.content) for each in told)
        and all(
            grounded(dialect, extend(dialect, first, v.grounds.mark.seen), v.grounds, v.fact)
            for v in vouched
        )
        and all(
            punctual(dialect, ledger, agent, mark)
            for ledger in map(audit.ledger, audit.traces)
            for mark in marks
        )
    )


def _is_cleared(
    audit: Audit[M, P, F], agent: Agent, keys: Collection[Key], history: tuple[Entry[M, F], ...]
) -> bool:
    """Nothing blames it, or else only a duty, a leak or a vouched fact, and it was not diligent."""
    return not audit.blamed(agent) or not (
        audit.blames(agent) or _diligent(audit, agent, keys, history)
    )


def honest_never_blamed(
    audit: Audit[M, P, F], agent: Agent, keys: Collection[Key], history: tuple[Entry[M, F], ...]
) -> bool:
    """Whichever traces are audited, no finding blames an agent who followed the rules.

    No trace may give its name to a key that is not its own.
    """
    named = all(audit.keys(trace, agent) <= {*keys} for trace in audit.traces)
    return implies(
        named and _honest(audit, keys, history), _is_cleared(audit, agent, keys, history)
    )


def past_administrators_cannot_frame(
    audit: Audit[M, P, F], agent: Agent, keys: Collection[Key], history: tuple[Entry[M, F], ...]
) -> bool:
    """At a fork, no finding blames an agent for a key that its own sealed branch never gave it."""
    framing = [trace for trace in audit.traces if not audit.keys(trace, agent) <= {*keys}]
    parting = [
        own
        for own in audit.traces
        if own.content.keeper == agent and vouches(audit.ledger(own), agent, own)
        if not any(starts(own, other) or starts(other, own) for other in framing)
    ]
    return implies(
        bool(framing and parting) and _honest(audit, keys, history),
        _is_cleared(audit, agent, keys, history),
    )


def _has_unseen_row(dialect: Dialect[M, P, F], ledger: Ledger[M, F], answer: Receipt[M, F]) -> bool:
    asked, then = answer.request.content, at_mark(dialect, ledger, answer.mark)
    if answer.rows is None or (signed := enactment_at(then, asked.action)) is None:
        return False
    if not legible(dialect, then, signed.content.opening):
        return True
    gone = [tag for agent, tag in then.withdrawn if agent == asked.holder]
    facts = [(each.subject, each.fact) for each in answer.rows.register if each.tag not in gone]
    read = current(then).bounds, answer.mark.time, action_of(dialect, signed.content.opening)
    seen = [dialect.sees(*read, asked.effect, asked.holder, facts, s) for s in answer.rows.subjects]
    return not all(seen)


def _signed_a_fault(audit: Audit[M, P, F], trace: Trace[M, F], agent: Agent) -> bool:
    """A prohibited action that has not lapsed, or a receipt for an unjustified read or row."""
    dialect, ledger = audit.dialect, audit.ledger(trace)
    actions = [
        signed.key
        for at, _ in ledger.deeds
        if (signed := enactment_at(ledger, at)) and signed.content.actor == agent
        if signed.content.mark
        if not (was_permitted(dialect, ledger, at) or lapsed(dialect, ledger, at))
    ]
    receipts = [
        receipt.key
        for other in audit.traces
        for receipt in other.content.receipts
        if holder_of(answer := receipt.content) == agent and answer.contents is not None
        if attested(dialect, ledger, receipt)
        if _has_unseen_row(dialect, ledger, answer)
        or (
            audit.founding.enforcing
            and not justified_at(dialect, ledger, answer.request.content, answer.mark)
        )
    ]
    return not all(audit.disputed(agent, key) for key in actions + receipts)


def _was_negligent(audit: Audit[M, P, F], trace: Trace[M, F], agent: Agent) -> bool:
    """A late duty, a leak, a groundless fact, or an overdue duty where nothing parts."""
    dialect, ledger, journal = audit.dialect, audit.ledger(trace), trace.content
    now = audit.now if all(starts(other, trace) for other in audit.traces) else None
    faults = [in_default(dialect, ledger, at, agent, now) for at, _ in ledger.deeds]
    faults += [
        leaked_by(audit.addressing, rewound(dialect, ledger, at), signed, agent)
        for at, signed in journal.disclosures
    ]
    faults += [
        groundless(dialect, ledger, vouched.grounds, vouched.fact)
        for at, vouched in journal.vouchings
        if dialect.author(vouched.copy.content.message) == agent
        if vouches(rewound(dialect, ledger, at), agent, vouched.copy)
    ]
    keys = [key for other in audit.traces for key in audit.keys(other, agent)]
    return any(faults) and not any(audit.disputed(agent, key) for key in keys)


def blame_is_complete(audit: Audit[M, P, F], agent: Agent) -> bool:
    """A prohibited action, unjustified read or row, broken duty, leak or groundless fact is blamed.

    It is enough that one trace shows it, unless a fork puts the agent's key in dispute.
    """
    signed = any(_signed_a_fault(audit, trace, agent) for trace in audit.traces)
    guilty = signed or any(_was_negligent(audit, trace, agent) for trace in audit.traces)
    return implies(guilty, not guilty or (audit.blames if signed else audit.blamed)(agent))


def audit_order_independent(
    outcome: Callable[[Sequence[T]], object], traces: Sequence[T], rearranged: Sequence[T]
) -> bool:
    """The order and repetition of the trace files change no verdict and no finding."""
    same_files = {*map(id, traces)} == {*map(id, rearranged)}
    return implies(same_files, outcome(traces) == outcome(rearranged))


def blame_matches_spec(
    traces: T, blamed: set[Agent], agents: Sequence[Agent], blames: Callable[[T, Agent], bool]
) -> bool:
    """For deeds, receipts, heads and duties, the auditor blames just whom the spec does."""
    return blamed == {agent for agent in agents if blames(traces, agent)}
