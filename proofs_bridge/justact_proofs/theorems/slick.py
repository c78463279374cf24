"""Theorems of Slick: its safety check, its meaning, and its text."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, Protocol, TypeAlias

from justact.errors import InputError
from justact.slick.engine import evaluate
from justact.slick.printer import show_policy, show_rule
from justact.slick.reader import parse
from justact.slick.source import clean
from justact_proofs.theorems.claims import implies, whenever
from justact_spec.runtime.messages import Message, Slick
from justact_spec.slick.comparisons import outcome, timed
from justact_spec.slick.matching import instances, match_atom
from justact_spec.slick.reader import read
from justact_spec.slick.reflection import Agent, reflect_author
from justact_spec.slick.safety import comparisons, fact_rule, safe, truth_atoms
from justact_spec.slick.semantics import EXCEEDED, Model, ground, model, valid, within
from justact_spec.slick.syntax import Bounds, Fact, Holds, Literal, Policy, Rule, Var
from justact_spec.slick.values import Moment


class Meaning(Protocol):
    """A model, whether the spec's or the engine's."""

    @property
    def trues(self) -> frozenset[Fact]: ...
    @property
    def unknowns(self) -> frozenset[Fact]: ...
    @property
    def bound_exceeded(self) -> bool: ...


Evaluate: TypeAlias = Callable[..., Meaning]
"""Takes a policy and bounds, and `now=` if the theorem is given a moment."""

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


def _at(now: Moment, model: Evaluate) -> Evaluate:
    return model if now is None else partial(model, now=now)


def _plain_model(policy: Policy, bounds: Bounds) -> Model:
    """The meaning of Slick without comparisons, under which policies were signed."""

    def gamma(assumed: Callable[[Fact], bool]) -> frozenset[Fact] | None:
        facts: frozenset[Fact] = frozenset()
        while within(bounds, facts):
            following = frozenset(
                ground(rule.head, binding)
                for rule in policy
                for binding in instances(rule, facts)
                if not any(assumed(ground(a, binding)) for a in truth_atoms(rule.body, False))
            )
            if following == facts:
                return facts
            facts = following
        return None

    under = gamma(lambda _: True)
    while under is not None and (over := gamma(under.__contains__)) is not None:
        if (raised := gamma(over.__contains__)) == under:
            return Model(under, over - under, bound_exceeded=False)
        under = raised
    return EXCEEDED


def _alike(one: Meaning, other: Meaning) -> bool:
    same_facts = one.trues == other.trues and one.unknowns == other.unknowns
    return same_facts and one.bound_exceeded == other.bound_exceeded


def _supported_heads(rules: Iterable[Rule], meaning: Meaning, now: Moment) -> set[Fact]:
    """The heads of instances whose negated conditions are false, and all others true."""
    possible = meaning.trues | meaning.unknowns
    return {
        ground(rule.head, binding)
        for rule in rules
        for binding in instances(rule, meaning.trues)
        if possible.isdisjoint(ground(atom, binding) for atom in truth_atoms(rule.body, False))
        if all(outcome(each, binding, now) for each in comparisons(rule.body, True))
    }


def dec_safe(rule: Rule) -> bool:
    """Safety is decided, by the reader for a text and by the engine for a rule made in code.

    Paper: Theorem 4.5.
    """
    return reader_accepts(rule) == safe(rule) == _engine_accepts(rule)


def fact_rule_safe(fact: Fact, safe: Callable[[Rule], bool] = safe) -> bool:
    """A fact is a safe rule.

    Paper: Lemma 4.8.
    """
    return safe(fact_rule(fact))


def dec_valid(policy: Policy, bounds: Bounds, now: Moment = None) -> bool:
    """Validity is decided, unless the engine's work guard stops it.

    Paper: Lemma 4.12.
    """
    answer = evaluate(policy, bounds, now).valid
    return whenever(answer, lambda answer: answer == valid(policy, bounds, now))


def reflect_safe(
    rule: Rule,
    author: Agent,
    reflect_author: Callable[[Rule, Any], Rule] = reflect_author,
    safe: Callable[[Rule], bool] = safe,
) -> bool:
    """Reflecting the author keeps a rule safe.

    Paper: Lemma 4.14.
    """
    return whenever(rule if safe(rule) else None, lambda rule: safe(reflect_author(rule, author)))


def eval_order_independent(
    policy: Policy, rearranged: Policy, bounds: Bounds, model: Evaluate = model, now: Moment = None
) -> bool:
    """Order and repetition of rules change nothing, the bound included."""
    model = _at(now, model)
    return implies(
        set(policy) == set(rearranged), _alike(model(policy, bounds), model(rearranged, bounds))
    )


def eval_supported(
    policy: Policy, bounds: Bounds, model: Evaluate = model, now: Moment = None
) -> bool:
    """Within the bound, the truths are exactly the heads of instances whose conditions hold.

    A negated condition holds when its fact is false: neither true nor unknown.
    """
    meaning = _at(now, model)(policy, bounds)
    supported = _supported_heads(policy, meaning, now)
    return implies(not meaning.bound_exceeded, meaning.trues == supported)


def says_is_authentic(
    payload: Sequence[Message],
    bounds: Bounds,
    extract: Callable[[Sequence[Message]], Policy] = _extract,
    model: Evaluate = model,
    now: Moment = None,
) -> bool:
    """In a valid payload that forbids nested `says`, `A says F` comes from a rule that A authored.

    Conversely, A says all that its rules conclude. A payload forbids nesting by holding the rule
    `error if A says (B says F).`
    """
    meaning = _at(now, model)(extract(payload), bounds)
    forbids_nesting = any([NO_NESTED_SAYS in message.contents for message in payload])
    said = {fact for fact in meaning.trues if match_atom(_SAYING, fact, {}) is not None}
    authored = {
        (message.author, "says", head)
        for message in payload
        for head in _supported_heads(message.contents, meaning, now)
    }
    return implies(forbids_nesting and "error" not in meaning.trues, said == authored)


def timeless_without_now(
    policy: Policy,
    bounds: Bounds,
    now: Moment,
    later: Moment,
    model: Evaluate = model,
    timed: Callable[[Policy], bool] = timed,
) -> bool:
    """Without `now` a policy has one model at all times, and without comparisons the one it had."""
    meaning = _at(now, model)(policy, bounds)
    plain = not any(comparisons(rule.body, True) for rule in policy)
    timeless = implies(not timed(policy), _alike(meaning, _at(later, model)(policy, bounds)))
    return timeless and (not plain or _alike(meaning, _plain_model(policy, bounds)))


def engine_matches_spec(policy: Policy, bounds: Bounds, now: Moment = None) -> bool:
    """Where the engine decides, its model is the spec's."""
    computed = evaluate(policy, bounds, now)
    return implies(computed.valid is not None, _alike(computed, model(policy, bounds, now)))


def print_then_parse(text: str) -> bool:
    """A policy that was read from text prints to a text that reads the same."""
    return whenever(_read(text), lambda policy: _read(show_policy(policy)) == policy)


def reader_matches_grammar(text: str) -> bool:
    """The fast reader accepts exactly the texts that the spec's does, with the same rules.

    It also refuses a text that cannot be made clean, and one beyond its limits on size and nesting.
    """
    try:
        cleaned = clean(text, "text").text
    except InputError:
        return _read(text) is None
    return _read(text) == read(cleaned)
