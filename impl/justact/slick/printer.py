"""From rules and facts to Slick text."""

import json
from collections.abc import Iterable
from functools import lru_cache

from justact.slick.characters import is_printable
from justact.slick.tokens import COMPARISON_WORDS, CURLY_QUOTES, MARKS, leaf_of
from justact_spec.slick.syntax import (
    Atom,
    Compare,
    Fact,
    Holds,
    Literal,
    Now,
    Operand,
    Policy,
    Rule,
    Same,
    Var,
)

_NEEDS_QUOTES = frozenset(' "(){}.,' + CURLY_QUOTES)
OVER_THE_BOUND = (
    "exceeds the bound, so `error` is its only truth; "
    "--max-facts, --max-depth and --max-leaves raise the bound"
)


def is_plain_word(text: str) -> bool:
    """Whether the constant can be written without quotes, in any position."""
    return (
        text != ""
        and is_printable(text)
        and _NEEDS_QUOTES.isdisjoint(text)
        and text not in MARKS
        and text[0] != "!"
        and "//" not in text
        and "/*" not in text
        and leaf_of(text) is text
    )


@lru_cache(maxsize=4096)
def _is_plain_short_word(text: str) -> bool:
    return is_plain_word(text)


def show_term(atom: Atom) -> str:
    """An atom, written so that it stays one inside any other Slick text."""
    if isinstance(atom, str):
        plain = _is_plain_short_word(atom) if len(atom) < 100 else is_plain_word(atom)
        return atom if plain else f'"{atom}"'
    if isinstance(atom, tuple):
        return f"({' '.join(map(show_term, atom))})"
    return atom.name if isinstance(atom, Var) else "_"


def show_atom(atom: Atom) -> str:
    """An atom, without outer parentheses."""
    return " ".join(map(show_term, atom)) if isinstance(atom, tuple) else show_term(atom)


def show_operand(operand: Operand) -> str:
    """Quotes tell the constant `now` from the moment."""
    if isinstance(operand, Now):
        return "now"
    return f'"{operand}"' if operand in COMPARISON_WORDS else show_term(operand)


def show_comparison(comparison: Compare) -> str:
    left, right = (" + ".join(map(show_operand, s)) for s in (comparison.left, comparison.right))
    return f"{{ {left} {comparison.operator} {right} }}"


def show_literal(literal: Literal) -> str:
    positive, cond = literal
    if isinstance(cond, Holds):
        text = show_atom(cond.atom)
    elif isinstance(cond, Compare):
        text = show_comparison(cond)
    else:
        keyword = "same" if isinstance(cond, Same) else "diff"
        text = " ".join([keyword, "{", *map(show_term, cond.atoms), "}"])
    return text if positive else f"not {text}"


def show_rule(rule: Rule) -> str:
    """A rule on one line, with its full stop."""
    conditions = " if " + " and ".join(map(show_literal, rule.body)) if rule.body else ""
    return f"{show_atom(rule.head)}{conditions}."


def show_policy(policy: Policy) -> str:
    """One rule a line."""
    return "".join(f"{show_rule(rule)}\n" for rule in policy)


def sorted_facts(facts: Iterable[Fact]) -> list[Fact]:
    """Facts in the order of their JSON texts, which is the order of all output."""
    return sorted(facts, key=json.dumps)
