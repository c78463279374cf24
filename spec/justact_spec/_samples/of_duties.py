"""Samples for duties, confidence and vouching, in the histories of `of_ledger`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeAlias

from justact_spec._samples.choices import Make, Sample, one_of
from justact_spec._samples.of_ledger import ENACTED, FORGED, GARBLE, GRANT, RULES, by
from justact_spec.framework.ontology import F, M
from justact_spec.ledger.confidence import Addressing, Disclosure
from justact_spec.ledger.entries import Copy, Duty, Mark
from justact_spec.ledger.signatures import Signed
from justact_spec.ledger.vouching import Grounds

Marks: TypeAlias = Sequence[Mark[M, F]]
Copies: TypeAlias = Sequence[Copy[M]]
SignedDisclosure: TypeAlias = Signed[Disclosure[M]]


def addressing(make: Make) -> Addressing[object]:
    """Every copy is Amy's, and has the same audience."""
    named = one_of(make, (), ("bob",), None)
    return Addressing(lambda _: "amy", lambda _: named)


def disclosure(make: Make) -> Disclosure[int]:
    return Disclosure("amy", one_of(make, "bob", "amy"), one_of(make, (0,), ()))


def signed_disclosure(make: Make) -> Signed[Disclosure[int]]:
    told = Disclosure("amy", "bob", (0,))
    others = replace(told, receiver="amy"), replace(told, copies=())
    return one_of(make, by("amy", told), by("bob", told), *(by("amy", each) for each in others))


def copies(make: Make) -> tuple[Copy[str], ...]:
    return one_of(make, (GRANT,), (RULES,), (GRANT, FORGED), (GRANT, GARBLE), ())


SAMPLES: dict[Any, Sample] = {
    Duty: lambda make: Duty("amy", "erase", one_of(make, 50, -1)),
    Marks: lambda make: one_of(make, (), (Mark(ENACTED.seen, 60),)),
    Addressing: addressing,
    Disclosure: disclosure,
    SignedDisclosure: signed_disclosure,
    SignedDisclosure | None: lambda make: one_of(make, None, signed_disclosure(make)),
    Copies: copies,
    Grounds: lambda make: Grounds(0, copies(make), one_of(make, ENACTED, Mark((), 0))),
}
