"""The spec's Slick with a memory: an action is judged again after each later step."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from justact_spec.ledger import dialect
from justact_spec.runtime import messages
from justact_spec.runtime.messages import Message, Slick
from justact_spec.slick import semantics
from justact_spec.slick.syntax import Bounds, Fact, Policy

_model = lru_cache(maxsize=4096)(semantics.model)
_extract = lru_cache(maxsize=512)(messages.extract)
_readable = lru_cache(maxsize=512)(dialect.SlickDialect().readable)
_possible = lru_cache(maxsize=4096)(dialect.SlickDialect().possible)


@dataclass(frozen=True)
class RememberingSlick(Slick):
    def truths(self, policy: Policy) -> frozenset[Fact]:
        return _model(policy, self.bounds, self.now).trues

    def truth(self, policy: Policy, fact: Fact) -> bool:
        return fact in self.truths(policy)

    def valid(self, policy: Policy) -> bool:
        return not self.truth(policy, "error")

    def extract(self, messages: Sequence[Message]) -> Policy:
        return tuple(rule for message in messages for rule in _extract(message))


class SlickDialect(dialect.SlickDialect):
    def at(self, bounds: Bounds, now: int | None, /) -> RememberingSlick:
        return RememberingSlick(bounds, now)

    def readable(self, message: Message, edition: int, /) -> bool:
        return _readable(message, edition)

    def possible(self, bounds: Bounds, now: int, messages: Sequence[Message], /) -> list[Fact]:
        return _possible(bounds, now, tuple(messages))


SLICK = SlickDialect()
