"""Theorems of tables: whose rows a reader gets."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from justact_proofs.theorems.claims import implies
from justact_spec.runtime.messages import Action, Slick, extract
from justact_spec.runtime.rows import sees
from justact_spec.slick import semantics
from justact_spec.slick.syntax import Fact, Holds, Literal, Rule


@dataclass(frozen=True)
class Reading:
    """A read of a table with these `subjects`. The register pairs each fact with its subject."""

    slick: Slick
    action: Action
    reader: str
    holder: str
    asset: Fact
    register: Sequence[tuple[str, Fact]]
    subjects: Sequence[str]

    def facts(self, subject: str) -> set[Fact]:
        return {fact for about, fact in self.register if about == subject}

    def words(self) -> tuple[set[Fact], set[Fact]]:
        """What all but the basis's author say in the action: what is true, and what is unknown."""
        slick, author = self.slick, self.action.basis.author
        model = semantics.model(slick.extract(self.action.payload), slick.bounds, slick.now)
        said: set[Fact] = {
            fact
            for fact in model.trues | model.unknowns
            if isinstance(fact, tuple) and len(fact) == 3 and fact[1] == "says"
            if fact[0] != author
        }
        return said & model.trues, said & model.unknowns


Served: TypeAlias = Callable[[Reading], Collection[str]]


def _by_the_spec(read: Reading) -> set[str]:
    given = read.slick, read.action, read.reader, read.holder, read.asset, read.register
    return {subject for subject in read.subjects if sees(*given, subject)}


def no_row_without_consent(read: Reading, served: Served = _by_the_spec) -> bool:
    """A subject is served only on facts of its own, from which the agreement concludes `sees`.

    Beside those it may use who acts and what others say, and nothing else. No `error` follows.
    """
    action, slick, subjects = read.action, read.slick, served(read)
    trues, unknowns = read.words()
    in_doubt = [Rule(fact, (Literal(False, Holds(fact)),)) for fact in unknowns]

    def has_consented(subject: str) -> bool:
        own = [(read.holder, "says", fact) for fact in read.facts(subject)]
        given = (*map(Rule, [("actor", action.actor), *trues, *own]), *in_doubt)
        bounds = slick.bounds._replace(facts=slick.bounds.facts + len(given))
        truths = semantics.eval(extract(action.basis) + given, bounds, slick.now)
        seen = (read.reader, "sees", subject, "in", read.asset) in truths
        return bool(own) and seen and "error" not in truths

    return implies(bool(subjects), all(map(has_consented, subjects)))


def consents_are_independent(one: Reading, other: Reading, served: Served = _by_the_spec) -> bool:
    """Whether a subject is served depends on no other's facts, and on the action only by `says`.

    The reads share actor, basis, reader, table and moment, and the subject has the same facts.
    """
    settings = [
        (r.slick, r.action.actor, r.action.basis, r.reader, r.holder, r.asset) for r in (one, other)
    ]
    alike = {s for s in one.subjects if s in other.subjects and one.facts(s) == other.facts(s)}
    return implies(
        settings[0] == settings[1] and one.words() == other.words() and any(map(one.facts, alike)),
        alike.intersection(served(one)) == alike.intersection(served(other)),
    )


def rows_match_spec(read: Reading, served: Served) -> bool:
    """Though subjects share evaluations, a holder serves exactly those that the spec sees."""
    seen = _by_the_spec(read)
    return implies(bool(seen), True) and {*served(read)} == seen
