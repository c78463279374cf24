"""The answer to "why?" or "why not?", as Python callers, commands and the inspector get it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from justact.slick.explain.render import attempt_lines, link_lines, proof_lines, show_origin
from justact.slick.explain.steps import Attempt, Doubt, Link, Proof, lazy
from justact.slick.printer import OVER_THE_BOUND, show_atom
from justact.terminal import visible
from justact_spec.slick.syntax import Atom, Fact

Status: TypeAlias = Literal["true", "false", "unknown", "undecided"]


@dataclass(frozen=True, repr=False)
class Explanation:
    """Why a fact has its `status`. Print it to read it. It is truthy if the question's premise is
    right: for `why` that the fact is true, and for `why_not` that it is not.
    """

    _atom: Atom
    fact: Fact = field(init=False, default=lazy(lambda self: _as_fact(self._atom)))
    """For a question with `_`, a true instance, or an unknown one, or else the question."""
    status: Status
    proof: Proof | None = None
    """A true fact has one, unless the policy exceeds the bound."""
    attempts: tuple[Attempt, ...] = ()
    """For a fact that is not true, the rules that could conclude it, closest first."""
    omitted: int = 0
    """How many more such rules there are."""
    chain: tuple[Link, ...] = ()
    """For an unknown fact, the links from it to the cycle or the doubt."""
    cycle: tuple[Link, ...] = ()
    """Links of which the last leads back to the first, and at least one is negated."""
    bound_exceeded: bool = False
    cut_short: bool = False
    """The status is known, but explaining it took too much work."""
    doubt: Doubt | None = None
    """In place of a cycle."""
    others: int = 0
    """How many more instances of the question have this status."""
    _expected: bool = True
    _notes: tuple[str, ...] = field(default=(), compare=False)

    @property
    def answer(self) -> bool | None:
        """Whether the question's premise is right, or `None` if that is undecided."""
        undecided = self.status == "undecided" or self.cut_short
        return None if undecided else (self.status == "true") == self._expected

    @property
    def lines(self) -> list[str]:
        """Safe to print on a terminal."""
        return [*map(visible, self._lines()), *self._notes]

    def __bool__(self) -> bool:
        return self.answer is True

    def __str__(self) -> str:
        return "\n".join(self.lines)

    def __repr__(self) -> str:
        return f"<Explanation: {show_atom(self.fact)!r} is {self.status}>"

    def _lines(self) -> Iterator[str]:
        yield f"{self.status}: {show_atom(self._atom)}"
        if self.status == "undecided":
            yield "The policy asks for more work than the engine allows."
        elif self.bound_exceeded:
            yield f"The policy {OVER_THE_BOUND}."
        elif self.cut_short:
            yield "Explaining this takes more work than is allowed."
        elif self.proof:
            yield from proof_lines(self.proof)
        elif doubt := self.doubt:
            yield from link_lines("It depends on:", self.chain)
            yield "The comparison that is unknown:"
            yield f"  {show_atom(doubt.fact)} if {doubt.comparison}  [{show_origin(doubt.origin)}]"
            yield f"{doubt.reason}."
        elif self.cycle:
            yield from link_lines("It depends on:", self.chain)
            yield from link_lines("The cycle through `not`:", self.cycle)
        elif not self.attempts:
            yield "No rule concludes it."
        else:
            yield from attempt_lines(self.attempts, "")
            if self.omitted:
                yield f"Other rules that could conclude it: {self.omitted:,}."
        if self.others:
            yield f"Other {self.status} facts that fit: {self.others:,}."


def _as_fact(question: Atom) -> Fact:
    if isinstance(question, tuple):
        return tuple(map(_as_fact, question))
    return question if isinstance(question, str) else "_"
