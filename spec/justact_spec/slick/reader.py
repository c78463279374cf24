"""Slick's text: which texts are policies, and which rules they hold.

`grammar.lark` is the syntax of record. The text here is *clean*: it is `characters.normal`, has
`\\n` for each line end, and has no control or invisible characters.

    >>> read("amy is trusted. // Since May.")
    (Rule(head=('amy', 'is', 'trusted'), body=()),)
    >>> read("Anyone is trusted.") is None
    True

Not in the paper, which describes the text in prose, and calls `!=` a form of `diff`. Here it is an
error.

Theorems: `reader_matches_grammar`, `print_then_parse`.
"""

from functools import cache
from importlib.resources import files
from itertools import product
from typing import Any

from lark import Lark, Token, Transformer, UnexpectedInput

from justact_spec.slick.characters import SPACES, is_variable
from justact_spec.slick.comparisons import outcome
from justact_spec.slick.safety import comparisons, safe
from justact_spec.slick.syntax import (
    Atom,
    Compare,
    Cond,
    Diff,
    Holds,
    Literal,
    Now,
    Operand,
    Policy,
    Rule,
    Same,
    Var,
    Wildcard,
)

Sentence = tuple[list[Atom], tuple[Literal, ...]]
"""Heads, and the conditions that they share."""


class _Builder(Transformer[Token, list[Sentence]]):
    policy = heads = list
    body = side = tuple
    OPERATOR = str

    def sentence(self, parts: list[object]) -> tuple[object, ...]:
        return (*parts, ())[:2]

    def positive(self, conds: list[Cond]) -> Literal:
        return Literal(True, conds[0])

    def negative(self, conds: list[Cond]) -> Literal:
        return Literal(False, conds[0])

    def holds(self, atoms: list[Atom]) -> Holds:
        return Holds(atoms[0])

    def same(self, atoms: list[Atom]) -> Same:
        return Same(tuple(atoms))

    def diff(self, atoms: list[Atom]) -> Diff:
        return Diff(tuple(atoms))

    def comparison(self, parts: list[Any]) -> Compare:
        return Compare(*parts)

    def NOW(self, word: Token) -> Now:
        return Now()

    def atom(self, terms: list[Atom]) -> Atom:
        return terms[0] if len(terms) == 1 else tuple(terms)

    def WORD(self, word: Token) -> Atom:
        if word == "_":
            return Wildcard()
        return Var(str(word)) if is_variable(word) else str(word)

    def BANG_WORD(self, word: Token) -> Atom:
        return str(word)

    def QUOTED(self, quoted: Token) -> Atom:
        return quoted[1:-1]


@cache
def _parser() -> Lark:
    grammar = files("justact_spec.slick").joinpath("grammar.lark").read_text("utf-8")
    return Lark(grammar, parser="lalr", start="policy", transformer=_Builder())


def without_comments(text: str) -> str:
    """Outside quotes, `//` runs to the end of the line, and `/*` to its matching `*/`.

    Each of those becomes a plain space, and so does any other white space.
    """
    kept, at, depth, closer = [], 0, 0, ""
    while at < len(text):
        pair, step = text[at : at + 2], 1
        if closer:
            kept.append(pair[0] if '"' in closer else " ")
            closer = "" if pair[0] in closer else closer
        elif pair == "/*" or (depth and pair == "*/"):
            kept.append(" ")
            depth, step = depth + (1 if pair == "/*" else -1), 2
        elif not depth and pair == "//":
            closer = "\n"
        elif not depth:
            kept.append(" " if pair[0] in SPACES else pair[0])
            closer = '"\n' if pair[0] == '"' else ""
        at += step
    return "".join(kept)


def sentences(clean_text: str) -> list[Sentence] | None:
    """The sentences of a text, safe or not; `None` if it is not Slick."""
    try:
        return _parser().parse(without_comments(clean_text))  # type: ignore[return-value]
    except UnexpectedInput:
        return None


def fillings(operand: Operand) -> list[Any]:
    """The operand with a number, an instant, a duration or a unit in place of each variable."""
    if isinstance(operand, Var):
        return ["1", "2027-12-31", ("1", "day"), "day"]
    if isinstance(operand, tuple) and len(operand) == 2:
        return list(product(*[[p] if isinstance(p, tuple) else fillings(p) for p in operand]))
    return [operand]


def can_be_known(comparison: Compare) -> bool:
    """Some values of its variables make it true or false. `{ now < tomorrow }` has none."""
    lefts = product(*[fillings(operand) for operand in comparison.left])
    rights = product(*[fillings(operand) for operand in comparison.right])
    filled = [Compare(left, comparison.operator, right) for left, right in product(lefts, rights)]
    return any([outcome(each, {}, 0) is not None for each in filled])


def read(clean_text: str) -> Policy | None:
    """One rule for each head; `None` unless all is safe and each comparison can be known."""
    parsed = sentences(clean_text)
    if parsed is None or not all([safe(Rule(tuple(heads), body)) for heads, body in parsed]):
        return None
    if not all([can_be_known(each) for _, body in parsed for each in comparisons(body, True)]):
        return None
    return tuple([Rule(head, body) for heads, body in parsed for head in heads])
