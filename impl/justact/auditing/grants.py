"""On whose say-so an access was justified: the stated facts in the proof of its effect."""

from typing import NamedTuple

from justact.auditing.report import AuditedAccess, AuditedAction
from justact.core.invalidity import explainer_of
from justact.slick.explain import Proof
from justact_spec.slick.syntax import Compare, Fact, Now

MOST_PROOFS = 200
"""Each costs an evaluation, so a long audit stops looking for them."""
_WORK = 100_000


class Grant(NamedTuple):
    """`said` has authors with what they stated, and `limits` the comparisons with `now`."""

    said: tuple[tuple[str, Fact], ...]
    limits: tuple[Compare, ...]


class Grants:
    """Finds the grants of the first accesses that it is asked about."""

    def __init__(self) -> None:
        self._found: dict[tuple[int, Fact], Grant | None] = {}

    def of(self, access: AuditedAccess) -> Grant | None:
        """`None` if it is not justified, or if finding the proof is too much work."""
        if not (access.justified and access.cited):
            return None
        key = id(access.cited), access.event.effect
        if key not in self._found and len(self._found) < MOST_PROOFS:
            self._found[key] = grant_of(access.cited, access.event.effect)
        return self._found.get(key)


def grant_of(audited: AuditedAction, effect: Fact) -> Grant | None:
    """For an effect of a permitted action."""
    assert audited.action is not None
    proof = explainer_of(audited.action, audited.bounds, _WORK, audited.time).explain(effect).proof
    return _grant(proof, audited.action.basis.author, audited.action.basis.name) if proof else None


def _grant(proof: Proof, *basis: str) -> Grant:
    """What the agreement's rules conclude is nobody's word, and nor is who the actor is."""
    said: dict[tuple[str, Fact], None] = {}
    for step in reversed(proof):
        origin = step.origin
        concluded = step.conditions and (origin.author, origin.name) == basis
        if origin.author is not None and origin.line is not None and not concluded:
            said[origin.author, step.fact[2] if origin.reflected else step.fact] = None
    compared = (each for step in proof for each in step.compared)
    limits = dict.fromkeys(each for each in compared if Now() in (*each.left, *each.right))
    return Grant(tuple(said), tuple(limits))
