"""For each law of a language, a wrong one that fails it."""

from dataclasses import replace
from itertools import count

import pytest

from justact_proofs.properties import laws, sides
from justact_proofs.properties.instances import law_checks
from tests.spec.slips import SLIPS, Request, Slips

TICKS = count()


def speaking(**methods):
    wrong = type("Wrong", (Slips,), {name: staticmethod(f) for name, f in methods.items()})
    return replace(SLIPS, language=wrong())


class Forgetful(Request):
    payload = property(lambda self: (self.basis, *self.extra[:1]))


WRONG = [
    ("language_is_static", speaking(valid=lambda policy: next(TICKS) % 2 == 0)),
    ("actions_carry_what_was_chosen", replace(SLIPS, compose=Forgetful)),
    ("authors_differ", speaking(author=lambda slip: "amy")),
    ("truth_depends_on_the_policy", speaking(truth=lambda policy, deed: True)),
    ("validity_depends_on_the_policy", speaking(valid=lambda policy: True)),
    ("effects_have_their_affectors", speaking(affects=lambda agent, deed: True)),
    ("the_basis_counts", speaking(extract=lambda slips: slips[1:])),
    ("every_extra_counts", speaking(extract=lambda slips: slips[:1])),
]


def test_each_law_has_a_wrong_language():
    assert [name for name, _ in WRONG] == [law.__name__ for law in laws.ALWAYS + laws.SOMETIMES]


@pytest.mark.parametrize(("law", "instance"), WRONG, ids=[name for name, _ in WRONG])
def test_a_wrong_language_fails(law, instance, monkeypatch):
    monkeypatch.setattr(laws, "_PATIENCE", 1)
    (check,) = [each for each in instance.checks() if str(each) == law]
    with pytest.raises(AssertionError, match=f"{law} (is false|holds in none)"):
        check(examples=100, shrink=False)


@pytest.mark.parametrize("side", ["SPEC", "IMPLEMENTATION"])
def test_slick_has_the_laws(side):
    assert all(check(examples=20).cases for check in law_checks(getattr(sides, side)))
