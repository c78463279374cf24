"""`check` on claims as a researcher would write them."""

import re
from collections.abc import Callable, Sequence
from typing import Annotated

import pytest
from hypothesis import find
from hypothesis import strategies as st
from icontract import ViolationError, require

from justact import InputError
from justact_proofs import check, generators, implies
from justact_proofs.properties.checks import settings
from justact_spec.framework import ontology
from justact_spec.framework.effects import Effect
from justact_spec.framework.growth import growing
from justact_spec.framework.ontology import Agent, M
from justact_spec.framework.permission import based, sourced, weak_based
from justact_spec.ledger.accesses import Request, serves
from justact_spec.ledger.conduct import Trace
from justact_spec.ledger.entries import Change, Copy, Dialect, Duty, Entry, Mark, Opening
from justact_spec.ledger.history import Ledger, extend
from justact_spec.ledger.receipts import Receipt
from justact_spec.ledger.roster import Roster
from justact_spec.ledger.signatures import Signed
from justact_spec.runtime.configs import Config
from justact_spec.runtime.messages import Action, Message
from justact_spec.runtime.updates import System, Update
from justact_spec.slick.semantics import model
from justact_spec.slick.syntax import Atom, Bounds, Fact, Policy, Rule, Var
from justact_spec.slick.values import Moment


def stays_based(before: Config[Message], after: Config[Message], action: Action) -> bool:
    """Growth keeps an action based."""
    return implies(growing(before, after) and based(before, action), based(after, action))


def test_a_false_claim_gives_its_case_in_slick_and_a_line_that_replays_it():
    result = check(stays_based)
    assert not result and not stays_based(**result.counterexample)
    assert re.search(r"m1 = amy: `.*`\n(?s:.*)It claims: Growth keeps", str(result))
    again = eval(str(result).partition("To replay: ")[2])
    assert (again.cases, again.counterexample) == (1, result.counterexample)


def test_a_ledger_prints_as_a_short_history():
    def stays_served(
        dialect: Dialect, ledger: Ledger, later: Sequence[Entry], request: Signed[Request], now: int
    ) -> bool:
        after = extend(dialect, ledger, later)
        return implies(serves(dialect, ledger, request, now), serves(dialect, after, request, now))

    lines = str(check(stays_served)).split("\n")
    assert len(lines) < 40 and max(map(len, lines)) <= 100
    assert any(re.match(r" +\d: \w+ enacts \[c\d.*seen \d at 202\d-", line) for line in lines)


def test_a_true_claim_says_what_was_tried():
    def holds(config: ontology.Config[M], action: "ontology.Action[M]") -> bool:
        return implies(based(config, action), weak_based(config, action))

    result = check(holds, cases=30)
    assert result and result.counterexample is None
    assert 0 < result.premise_held < result.cases == 30
    assert re.fullmatch(r"[1-9]\d* paths", result.crosshair)
    with pytest.raises(ViolationError):  # CrossHair has left the spec's preconditions on.
        model((Rule(Var("X")),))


def test_crosshair_finds_what_chance_does_not():
    def misses(n: int) -> bool:
        return n * 3 != 370_370_367

    assert check(misses).counterexample == {"n": 123_456_789}


def by_implies(config: Config[Message], action: Action) -> bool:
    return implies(based(config, action) and not config.agreed, False)


def by_or(config: Config[Message], action: Action) -> bool:
    return not (based(config, action) and not config.agreed) or sourced(config, action)


@require(lambda config, action: based(config, action) and not config.agreed)
def by_require(config: Config[Message], action: Action) -> bool:
    return False


@pytest.mark.parametrize("claim", [by_implies, by_or, by_require])
def test_a_premise_that_never_holds_does_not_pass(claim):
    result = check(claim, cases=20)
    assert (result.holds, result.premise_held, result.counterexample) == (False, 0, None)
    assert "its premise never held" in str(result)


def test_a_premise_before_an_or_is_counted():
    def some(n: Annotated[int, st.integers(0, 39)]) -> bool:
        return not n < 10 or abs(n) < 10

    result = check(some)
    assert (result.holds, result.premise_held, result.cases) == (True, 10, 40)


def test_an_error_in_the_claim_is_a_counterexample():
    def divides(fact: Fact) -> bool:
        return 1 / (len(fact) - 1) > 0

    assert "It raises ZeroDivisionError" in str(check(divides))


@pytest.mark.parametrize(
    ("hint", "kind"),
    [
        *[(each, each) for each in (Message, Action, Config, System, Rule, Bounds, Roster, Ledger)],
        *[(each, each) for each in (Change, Opening, Mark, Request, Receipt, Duty, bool)],
        *[(each, Signed) for each in (Copy, Trace[Message, Fact], Signed[Receipt])],
        *[(each, tuple) for each in (Policy, Effect[Fact], Sequence[Update], tuple[Atom, ...])],
        (Agent, str),
        (Moment, int | None),
        (frozenset[Fact], frozenset),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_the_types_of_the_spec_have_generators(hint, kind):
    def is_one(value: hint) -> bool:
        return isinstance(value, kind)

    drawn = find(generators.arguments(is_one), bool, settings=settings(50, shrink=False))
    assert is_one(**drawn)


@pytest.mark.parametrize("name", sorted({*generators.__all__} - {"arguments"}))
def test_an_exported_generator_gives_values(name):
    assert find(getattr(generators, name)(), bool, settings=settings(50, shrink=False))


def bare(policy): ...
def strange(judge: Callable[[int], bool]): ...
def misspelt(policy: "Polcy"): ...  # noqa: F821
def numbered(config: Config[int]): ...
def starred(*policies: Policy): ...
def silent(n: int): ...


@pytest.mark.parametrize(
    ("claim", "options", "complaint"),
    [
        ("prospection", {}, "takes a function"),
        (bare, {}, "`policy` of bare needs an annotation"),
        (strange, {}, "`judge` of strange: there is no generator for .*Callable"),
        (misspelt, {}, "`policy` of misspelt .*Polcy"),
        (numbered, {}, "no generator for messages or facts of the type int"),
        (starred, {}, "`policies` of starred must be"),
        (silent, {}, "silent must return a bool, and returned None"),
        (stays_based, {"cases": 0}, "cases=0"),
        (stays_based, {"replay": "nonsense"}, "'nonsense' is no case of stays_based"),
    ],
)
def test_bad_input(claim, options, complaint):
    with pytest.raises(InputError, match=complaint):
        check(claim, **options)
