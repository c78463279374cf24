"""Theorems of Slick: its safety check, its meaning, and its text."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Protocol, TypeAlias

from justact.errors import InputError
from justact.slick.engine import evaluate
from justact.slick.printer import show_policy, show_rule
from justact.slick.reader import parse
from justact_proofs.theorems.claims import implies, whenever
from justact_spec.runtime.messages import Message, Slick
from justact_spec.slick.matching import instances, match_atom
from justact_spec.slick.reflection import Agent, reflect_author
from justact_spec.slick.safety import fact_rule, safe, truth_atoms
from justact_spec.slick.semantics import ground, model, valid
from justact_spec.slick.syntax import Bounds, Fact, Holds, Literal, Policy, Rule, Var


class Meaning(Protocol):
    """A model, whether the spec's or the engine's."""

    @property
    def trues(self) -> frozenset[Fact]: ...
    @property
    def unknowns(self) -> frozenset[Fact]: ...
    @property
    def bound_exceeded(self) -> bool: ...


Evaluate: TypeAlias = Callable[[Policy, Bounds], Meaning]

NO_NESTED_SAYS = Rule(
    "error", (Literal(True, Holds((Var("A"), "says", (Var("B"), "says", Var("F"))))),)
)
"""`error if A says (B says F).`"""

_SAYING = (Var("A"), "says", Var("F"))
_extract = Slick().extract


def _read(text: str) -> Policy | None:
    try:
        return parse(text)
    except InputError:
        return None


def reader_accepts(rule: Rule) -> bool:
    return _read(show_rule(rule)) is not None


def _engine_accepts(rule: Rule) -> bool:
    try:
        evaluate((rule,), Bounds(facts=10, depth=5, leaves=30))
    except InputError:
        return False
    return True


def _alike(one: Meaning, other: Meaning) -> bool:
    same_facts = one.trues == other.trues and one.unknowns == other.unknowns
    return same_facts and one.bound_exceeded == other.bound_exceeded


def _supported_heads(rules: Iterable[Rule], meaning: Meaning) -> set[Fact]:
    """The heads of instances whose positive conditions are true, and negated ones false."""
    possible = meaning.trues | meaning.unknowns
    return {
        ground(rule.head, binding)
        for rule in rules
        for binding in instances(rule, meaning.trues)
        if possible.isdisjoint(ground(atom, binding) for atom in truth_atoms(rule.body, False))
    }


def dec_safe(rule: Rule) -> bool:
    """Safety is decided, by the reader for a text and by the engine for a rule made in code."""
    return reader_accepts(rule) == safe(rule) == _engine_accepts(rule)


def fact_rule_safe(fact: Fact, safe: Callable[[Rule], bool] = safe) -> bool:
    """A fact is a safe rule."""
    return safe(fact_rule(fact))


def dec_valid(policy: Policy, bounds: Bounds) -> bool:
    """Validity is decided, unless the engine's work guard stops it."""
    return whenever(evaluate(policy, bounds).valid, lambda answer: answer == valid(policy, bounds))


def reflect_safe(
    rule: Rule,
    author: Agent,
    reflect_author: Callable[[Rule, Any], Rule] = reflect_author,
    safe: Callable[[Rule], bool] = safe,
) -> bool:
    """Reflecting the author keeps a rule safe."""
    return whenever(rule if safe(rule) else None, lambda rule: safe(reflect_author(rule, author)))


def eval_order_independent(
    policy: Policy, rearranged: Policy, bounds: Bounds, model: Evaluate = model
) -> bool:
    """Order and repetition of rules change nothing, the bound included."""
    return implies(
        set(policy) == set(rearranged), _alike(model(policy, bounds), model(rearranged, bounds))
    )


def eval_supported(policy: Policy, bounds: Bounds, model: Evaluate = model) -> bool:
    """Within the bound, the truths are exactly the heads of instances whose conditions hold.

    A negated condition holds when its fact is false: neither true nor unknown.
    """
    meaning = model(policy, bounds)
    return implies(not meaning.bound_exceeded, meaning.trues == _supported_heads(policy, meaning))


def says_is_authentic(
    payload: Sequence[Message],
    bounds: Bounds,
    extract: Callable[[Sequence[Message]], Policy] = _extract,
    model: Evaluate = model,
) -> bool:
    """In a valid payload that forbids nested `says`, `A says F` comes from a rule that A authored.

    Conversely, A says all that its rules conclude. A payload forbids nesting by holding the rule
    `error if A says (B says F).`
    """
    meaning = model(extract(payload), bounds)
    forbids_nesting = any([NO_NESTED_SAYS in message.contents for message in payload])
    said = {fact for fact in meaning.trues if match_atom(_SAYING, fact, {}) is not None}
    authored = {
        (message.author, "says", head)
        for message in payload
        for head in _supported_heads(message.contents, meaning)
    }
    return implies(forbids_nesting and "error" not in meaning.trues, said == authored)


def engine_matches_spec(policy: Policy, bounds: Bounds) -> bool:
    """Where the engine decides, its model is the spec's."""
    computed = evaluate(policy, bounds)
    return implies(computed.valid is not None, _alike(computed, model(policy, bounds)))


def print_then_parse(text: str) -> bool:
    """A policy that was read from text prints to a text that reads the same."""
    return whenever(_read(text), lambda policy: _read(show_policy(policy)) == policy)
