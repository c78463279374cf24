"""Statements for some eyes only, in edition 2.

An author signs an audience into a copy of its statement. Nothing can keep a member of that audience
from telling others. But a letter must own up to such copies, so a leak that a node takes notice of
bears its sender's signature.

Here `M` is a signed copy, since two copies of one message can have different audiences. In the
paper's updates, a letter is a `Gossip` for each copy that it or its action carries.

Theorems: `honest_never_leaks`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic

from justact_spec._contracts import ensure
from justact_spec.framework.ontology import Agent, M
from justact_spec.ledger.history import Ledger, vouches
from justact_spec.ledger.signatures import Signed
from justact_spec.runtime.configs import Agree
from justact_spec.runtime.updates import Gossip, Update


@dataclass(frozen=True)
class Addressing(Generic[M]):
    """What a copy says of itself: its `author`, and the agents that it is `only` for, if any."""

    author: Callable[[M], Agent]
    only: Callable[[M], tuple[Agent, ...] | None]


@dataclass(frozen=True)
class Disclosure(Generic[M]):
    """A sender signs which confidential copies it sends to whom. The receiver keeps that."""

    sender: Agent
    receiver: Agent
    copies: tuple[M, ...]


def confidential(addressing: Addressing[M], copies: Sequence[M]) -> tuple[M, ...]:
    """Those that have an audience."""
    return tuple([copy for copy in copies if addressing.only(copy) is not None])


@ensure(
    lambda addressing, agent, copy, result: result or agent != addressing.author(copy),
    "An author is always in its own audience.",
)
def may_see(addressing: Addressing[M], agent: Agent, copy: M) -> bool:
    """The copy is for all, or the agent is in its audience."""
    named = addressing.only(copy)
    return named is None or agent == addressing.author(copy) or agent in named


@ensure(
    lambda update, result: result or isinstance(update, Gossip | Agree),
    "An action stays with its actor until it is sent, which is gossip.",
)
def discreet(addressing: Addressing[M], update: Update[M]) -> bool:
    """An honest node sends a copy only to its audience, and proposes none that has one."""
    if isinstance(update, Gossip):
        return may_see(addressing, update.receiver, update.message)
    if isinstance(update, Agree):
        return confidential(addressing, update.agreements) == ()
    return True


def leaks(addressing: Addressing[M], disclosure: Disclosure[M]) -> bool:
    """The receiver is outside the audience of some copy."""
    return not all([may_see(addressing, disclosure.receiver, copy) for copy in disclosure.copies])


@ensure(
    lambda addressing, letter, result: not result or not leaks(addressing, letter),
    "No leak reaches an honest view, whatever is signed for it.",
)
def admits(
    addressing: Addressing[M],
    ledger: Ledger[Any, Any],
    letter: Disclosure[M],
    signed: Signed[Disclosure[M]] | None,
) -> bool:
    """Whether a receiver takes anything from a letter that comes with this disclosure, or none.

    `letter` is what really happens: its sender, its receiver, and all the copies in it.
    """
    secrets = confidential(addressing, letter.copies)
    if signed is None:
        return secrets == ()
    said = signed.content
    return (
        (said.sender, said.receiver) == (letter.sender, letter.receiver)
        and all([copy in said.copies for copy in secrets])
        and vouches(ledger, said.sender, signed)
        and not leaks(addressing, said)
    )


@ensure(
    lambda ledger, signed, agent, result: not result or vouches(ledger, agent, signed),
    "A receiver cannot make up a leak.",
)
def leaked_by(
    addressing: Addressing[M], ledger: Ledger[Any, Any], signed: Signed[Disclosure[M]], agent: Agent
) -> bool:
    """An audit blames the agent for this disclosure."""
    said = signed.content
    return said.sender == agent and vouches(ledger, agent, signed) and leaks(addressing, said)
