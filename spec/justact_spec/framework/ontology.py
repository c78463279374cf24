"""The parameters of JustAct: what a system must supply before permission means anything.

Agents, facts, policies and messages can be any values. Actions and configurations can be any
objects with the attributes below. Only configurations change over time. All else is *static*:
two agents who hold the same message or action agree on everything about it, without talking.

Paper: Section 3.1.

Theorems: `enacted_stated`, `dec_agreed`.
"""

from collections.abc import Collection, Hashable, Sequence
from typing import Protocol, TypeAlias, TypeVar

Agent: TypeAlias = Hashable
"""Someone who can author messages and enact actions, such as a hospital."""

M = TypeVar("M")  # messages
P = TypeVar("P")  # policies
F = TypeVar("F")  # facts
M_co = TypeVar("M_co", covariant=True)
M_contra = TypeVar("M_contra", contravariant=True)
F_contra = TypeVar("F_contra", contravariant=True)


class Language(Protocol[M_contra, P, F_contra]):
    """A policy language, and how messages carry it.

    A *fact* is a question with the answer yes or no, such as "does Bob read the patient table?"
    A *policy* answers all of them. A *message* is one agent's assertion of a policy.
    """

    def truth(self, policy: P, fact: F_contra, /) -> bool:
        """Whether the policy makes the fact true."""

    def valid(self, policy: P, /) -> bool:
        """Whether the policy is acceptable. Authors forbid things by making them invalid."""

    def author(self, message: M_contra, /) -> Agent:
        """The one agent who can state the message."""

    def extract(self, messages: Sequence[M_contra], /) -> P:
        """The policy that the messages carry together."""

    def affects(self, agent: Agent, fact: F_contra, /) -> bool:
        """Whether the fact, where true, calls on the agent to do something in the world."""


class Action(Protocol[M_co]):
    """One agent's deed, with the messages that are to justify it."""

    @property
    def actor(self) -> Agent:
        """Who acts, and answers for it."""

    @property
    def basis(self) -> M_co:
        """The message that the actor claims is agreed."""

    @property
    def payload(self) -> Sequence[M_co]:
        """All the messages that the action carries. They may have many authors."""


class Config(Protocol[M_co]):
    """A snapshot of the whole system. No single agent needs to know all of it."""

    @property
    def stated(self) -> Collection[M_co]:
        """The messages that have ever been stated: the *statements*."""

    @property
    def enacted(self) -> Collection[Action[M_co]]:
        """The actions that have ever been enacted."""

    @property
    def agreed(self) -> Collection[M_co]:
        """The messages that are agreed now: the *agreements*."""


def stated(config: Config[M], message: M) -> bool:
    """The message has been stated."""
    return message in config.stated


def enacted(config: Config[M], action: Action[M]) -> bool:
    """The action has been enacted."""
    return action in config.enacted


def agreed(config: Config[M], message: M) -> bool:
    """The message is one of the current agreements."""
    return message in config.agreed
