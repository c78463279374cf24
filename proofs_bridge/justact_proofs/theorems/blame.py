"""Theorems of the audit: whom its findings blame, whatever the others sign.

Each is about a `Dispute`: symbolic traces before the spec or the real auditor, or the traces of
real nodes.
"""

from collections.abc import Callable, Sequence
from typing import Protocol, TypeVar

from justact_proofs.theorems.claims import implies
from justact_spec.framework.ontology import Agent

T_contra = TypeVar("T_contra", contravariant=True)
T = TypeVar("T")


class Dispute(Protocol[T_contra]):
    """An auditor who has the founding roster, beside what the agents really did."""

    def blamed(self, traces: Sequence[T_contra], /) -> set[Agent]:
        """Those whom the audit of these traces blames."""

    def outcome(self, traces: Sequence[T_contra], /) -> object:
        """All its verdicts and findings."""

    def is_honest(self, agent: Agent, traces: Sequence[T_contra], /) -> bool:
        """Its keys signed only what follows the rules, and no trace gives its name to another."""

    def culprits(self, trace: T_contra, /) -> set[Agent]:
        """The actors of the prohibited actions that a trace shows and that have not lapsed, and
        under `enforce` the holders who signed its receipts for unjustified reads. A key that a
        fork puts in dispute makes none.
        """


class Fork(Dispute[T_contra], Protocol[T_contra]):
    def is_framed(self, agent: Agent, traces: Sequence[T_contra], /) -> bool:
        """Its keys signed only what follows the rules, and it sealed one of the traces. Others give
        its name to a key that is not its own, but all of those part from that one.
        """


def honest_never_blamed(dispute: Dispute[T], traces: Sequence[T], agent: Agent) -> bool:
    """Whichever traces are audited, no finding blames an agent who followed the rules."""
    return implies(dispute.is_honest(agent, traces), agent not in dispute.blamed(traces))


def past_administrators_cannot_frame(fork: Fork[T], traces: Sequence[T], agent: Agent) -> bool:
    """At a fork, no finding blames an agent for a key that its own sealed branch never gave it."""
    return implies(fork.is_framed(agent, traces), agent not in fork.blamed(traces))


def blame_is_complete(dispute: Dispute[T], traces: Sequence[T]) -> bool:
    """A prohibited action or a receipt for an unjustified read is blamed if one trace shows it."""
    culprits = {agent for trace in traces for agent in dispute.culprits(trace)}
    return implies(bool(culprits), culprits <= dispute.blamed(traces))


def audit_order_independent(
    dispute: Dispute[T], traces: Sequence[T], rearranged: Sequence[T]
) -> bool:
    """The order and repetition of the trace files change no verdict and no finding."""
    same_files = {*map(id, traces)} == {*map(id, rearranged)}
    return implies(same_files, dispute.outcome(traces) == dispute.outcome(rearranged))


def blame_matches_spec(
    traces: T, blamed: set[Agent], agents: Sequence[Agent], blames: Callable[[T, Agent], bool]
) -> bool:
    """For deeds, receipts and heads, the auditor blames exactly those whom the spec blames."""
    return blamed == {agent for agent in agents if blames(traces, agent)}
