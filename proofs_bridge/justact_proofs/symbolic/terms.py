"""The framework's parameters, filled in with integers. No definition of the spec is copied."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ParamSpec, TypeAlias

from crosshair.enforce import PostconditionFailed
from icontract import ensure

from justact_spec.framework.ontology import Agent

Ints: TypeAlias = tuple[int, ...]
Pairs: TypeAlias = tuple[tuple[int, int], ...]
Arguments = ParamSpec("Arguments")

# icontract makes a set on the first call of a contracted function, and keeps it. Made during an
# analysis, it is one of CrossHair's lazy sets, and grows with each path until the stack overflows.
ensure(lambda: True)(lambda: None)()


def holds(
    theorem: Callable[Arguments, bool], *args: Arguments.args, **kwargs: Arguments.kwargs
) -> bool:
    """The theorem is true, and every function that it calls keeps its own contract.

    By itself, CrossHair drops a path on which a callee breaks its `@ensure`, and confirms the rest.
    """
    try:
        return theorem(*args, **kwargs)
    except PostconditionFailed:
        return False


@dataclass(frozen=True)
class AnyAction:
    """The framework's action. Its payload need not even hold its basis."""

    basis: int
    payload: Ints
    actor: int = 0


@dataclass(frozen=True)
class Composed:
    """The runtime's action. The actor's number also serves as the message that names it."""

    actor: int
    basis: int
    extra: Ints = ()

    @property
    def payload(self) -> Ints:
        return (self.basis, self.actor, *self.extra)


@dataclass(frozen=True)
class Snapshot:
    """The framework's configuration."""

    stated: Ints = ()
    enacted: tuple[AnyAction, ...] = ()
    agreed: Ints = ()


def acts(numbers: Ints) -> tuple[AnyAction, ...]:
    """Actions that each carry one message."""
    return tuple([AnyAction(number, (number,)) for number in numbers])


@dataclass(frozen=True)
class Oracle:
    """A language with a free answer on validity. Each message makes its own number true."""

    is_valid: bool = True
    is_affected: bool = True

    def truth(self, policy: Sequence[int], fact: int) -> bool:
        return fact in policy

    def valid(self, policy: Sequence[int]) -> bool:
        return self.is_valid

    def author(self, message: int) -> Agent:
        return 0

    def extract(self, messages: Sequence[int]) -> Sequence[int]:
        return messages

    def affects(self, agent: Agent, fact: int) -> bool:
        return self.is_affected
