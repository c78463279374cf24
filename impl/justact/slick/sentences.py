"""Parsing one sentence: the tokens up to a full stop. Tests hold this equal to `grammar.lark`."""

from typing import cast

from justact.slick.source import clipped
from justact.slick.tokens import CURLY_QUOTES, MARKS, MAX_NESTING, WORD, leaf_of
from justact.slick.values import OPERATORS, UNITS, flaw
from justact_spec.slick.syntax import (
    Atom,
    Compare,
    Cond,
    Diff,
    Holds,
    Literal,
    Now,
    Operand,
    Operator,
    Same,
    Side,
)

MASKED_DOT = "\0"
"""Stands for a dot inside quotes, so that every remaining dot ends a sentence."""

make = tuple.__new__
"""`make(Rule, (head, body))` is `Rule(head, body)` in half the time."""

_REMEMBERED_WORDS = 100_000
_NO_LEAVES = dict.fromkeys(MARKS)
_CONDITION = "A condition is an atom, `A = B`, `same { ... }` or `diff { ... }`, after one `not`."
_COMPARISON = "A comparison is `{ A < B }` or `{ A + B <= C }`, and a check `same { A B }`."
_OPPOSITES = {"<": ">=", "<=": ">", ">": "<=", ">=": "<"}


class Fault(Exception):
    """What is wrong with a sentence, at the token with this index."""

    def __init__(self, index: int, message: str, hint: str) -> None:
        super().__init__(index, message, hint)
        self.index, self.message, self.hint = index, message, hint


class Leaves(dict[str, "Atom | None"]):
    """What each token of a text stands for; `None` for marks and for malformed words."""

    def __init__(self) -> None:
        super().__init__(_NO_LEAVES)
        self.holes: set[str] = set()

    def __missing__(self, word: str) -> "Atom | None":
        leaf: Atom | None
        if ("a" <= word < "{" or "0" <= word < ":") and word.isascii():
            leaf = word
        elif word[0] == '"':
            leaf = word[1:-1].replace(MASKED_DOT, ".") if word.endswith('"', 1) else None
        elif not word.isascii() and any(quote in word for quote in CURLY_QUOTES):
            leaf = None
        elif (leaf := leaf_of(word)) is not word:
            self.holes.add(word)
        if len(self) < _REMEMBERED_WORDS:
            self[word] = leaf
        return leaf


def split(text: str) -> list[str]:
    """The tokens of a sentence, and a full stop."""
    if '"' in text or not text.isascii():
        return [*WORD.findall(text), "."]
    if "{" in text or "}" in text or "," in text:
        text = text.replace("{", " { ").replace("}", " } ").replace(",", " , ")
    return f"{text} .".replace("(", " ( ").replace(")", " ) ").split()


def terms_at(
    tokens: list[str], start: int, leaves: Leaves, only_one: bool = False
) -> tuple[list[Atom], int, int | None]:
    """Words and parenthesised atoms, the index of what stops them, and of a `(` still open.

    With `only_one`, they stop after the first atom in parentheses.
    """
    terms: list[Atom] = []
    outer: list[tuple[int, list[Atom]]] = []
    for at in range(start, len(tokens)):
        if (leaf := leaves[token := tokens[at]]) is not None:
            terms.append(leaf)
        elif token == "(":
            if len(outer) == MAX_NESTING:
                message = f"parentheses are nested more than {MAX_NESTING} deep"
                raise Fault(at, message, "Split the fact into several smaller ones.")
            outer.append((at, terms))
            terms = []
        elif token == ")" and outer and terms:
            inner = tuple(terms) if len(terms) > 1 else terms[0]
            terms = outer.pop()[1]
            terms.append(inner)
            if only_one and not outer:
                return terms, at + 1, None
        else:
            break
    return terms, at, outer[-1][0] if outer else None


def _is_glued(word: str) -> bool:
    """Whether a word looks like an operator, alone or with an operand, but is none."""
    return word not in OPERATORS and word != "+" and any(sign in word for sign in "<>≤≥+")


class Sentence:
    """A cursor over the tokens of one sentence. Its methods raise `Fault`."""

    __slots__ = ("at", "binding", "checked", "leaves", "made", "tokens")

    def __init__(self, tokens: list[str], leaves: Leaves) -> None:
        self.tokens, self.leaves, self.at = tokens, leaves, 0
        # The tokens of positive conditions, of heads and negated conditions, and of checks.
        self.binding: list[range] = []
        self.made: list[range] = []
        self.checked: list[range] = []

    def heads(self) -> list[Atom]:
        """The atoms up to `if` or the full stop."""
        heads: list[Atom] = []
        while (kind := MARKS.get(self.tokens[self.at])) not in (".", "if"):
            if kind == "and":
                self.at += 1
            elif heads:
                raise self.unexpected("`and`, `if` or `.`")
            heads.append(self.atom("a fact"))
        self.made.append(range(self.at))
        return heads

    def body(self) -> tuple[Literal, ...]:
        """The conditions from `if`, if there is one, to the full stop."""
        if self.tokens[self.at] == ".":
            return ()
        self.at += 1
        body = []
        while self.tokens[self.at] != ".":
            if MARKS.get(self.tokens[self.at]) == "and":
                self.at += 1
            body.append(self._literal())
        return tuple(body)

    def _literal(self) -> Literal:
        tokens = self.tokens
        first = tokens[self.at]
        positive = first != "not" and (first[0] != "!" or first == "!=")
        if first in ("not", "!"):
            self.at += 1
        elif not positive:
            tokens[self.at] = first[1:]
        if not positive and (tokens[self.at] == "not" or tokens[self.at][0] == "!"):
            raise Fault(self.at, "a condition is negated twice", _CONDITION)
        start = self.at
        cond = self._comparison() if tokens[start] == "{" else self._cond()
        if not positive and type(cond) is Compare:
            hint = f"Drop the `not`, and write `{_OPPOSITES[cond.operator]}` for `{cond.operator}`."
            raise Fault(start - 1, "a comparison cannot be negated", hint)
        role = self.checked if type(cond) is not Holds else self.binding if positive else self.made
        role.append(range(start, self.at))
        return make(Literal, (positive, cond))

    def _cond(self) -> Cond:
        keyword = self.tokens[self.at]
        if keyword not in ("same", "diff"):
            atom = self.atom("a condition")
            if self.tokens[self.at] != "=":
                return Holds(atom)
            self.at += 1
            return Same((atom, self.atom("an atom after `=`")))
        if self.tokens[self.at + 1] != "{":
            hint = f'Write `{keyword} {{ A B }}`, or `"{keyword}"` for the constant.'
            raise Fault(self.at, f"the keyword `{keyword}` needs `{{` after it", hint)
        self.at += 2
        atoms = tuple(self._terms())
        if self.tokens[self.at] != "}":
            raise self.unexpected("`}`", "Only spaces separate what a check compares: `{ A B }`.")
        self.at += 1
        return Same(atoms) if keyword == "same" else Diff(atoms)

    def _comparison(self) -> Compare:
        starts: list[int] = []
        left = self._side(starts)
        if (operator := self.tokens[self.at]) not in OPERATORS:
            raise self._misplaced("`<`, `<=`, `>` or `>=`")
        right = self._side(starts)
        if self.tokens[self.at] != "}":
            raise self._misplaced("`}`")
        if "_" in self.tokens[starts[0] : self.at]:
            hint = "Nothing gives `_` a value. Use a variable that a positive condition binds."
            at = self.tokens.index("_", starts[0])
            raise Fault(at, "the wildcard `_` is not allowed in a comparison", hint)
        comparison = Compare(left, cast("Operator", operator), right)
        if found := flaw(comparison):
            raise Fault(starts[found[0]], *found[1:])
        self.at += 1
        return comparison

    def _side(self, starts: list[int]) -> Side:
        """The operands after the token at the cursor. Notes where each starts."""
        first = self._operand(starts)
        return (first, self._operand(starts)) if self.tokens[self.at] == "+" else (first,)

    def _operand(self, starts: list[int]) -> Operand:
        self.at += 1
        starts.append(self.at)
        token = self.tokens[self.at]
        if token == "(":
            return self._terms(only_one=True)[0]
        if (leaf := self.leaves[token]) is None or token == "+" or token in OPERATORS:
            raise self._misplaced("a value")
        self.at += 1
        return Now() if token == "now" else leaf

    def _misplaced(self, expected: str) -> Fault:
        """Why the token at the cursor cannot stand there in a comparison."""
        token, before = self.tokens[self.at], self.tokens[self.at - 1]
        hint = _COMPARISON
        if token == "." and before[-1] in "0123456789":
            hint = 'A full stop ends the rule, so quote a constant that has one: `"2.5"`.'
        elif token in ("=", "==", "!=", "<>"):
            hint = "For equal values, use `<=` and `>=` together. `A = B` compares spelling."
        elif any(_is_glued(word) for word in (token, before)):
            hint = "The operators are `<`, `<=`, `>`, `>=` and `+`, each with spaces around it."
        elif token in ("-", "*", "/", "+"):
            hint = "A side is one value, or two joined by `+`. To subtract, add to the other side."
        elif token in OPERATORS or token == "and":
            hint = "Make one comparison at a time: `{ A < B } and { B < C }`."
        elif token.removesuffix("s") in UNITS:
            hint = "A duration needs parentheses: `(30 days)`."
        elif token not in MARKS and self.leaves[token] is None:
            return self.unexpected(expected)
        return Fault(self.at, f"expected {expected}, but found `{clipped(token)}`", hint)

    def atom(self, expected: str) -> Atom:
        terms = self._terms()
        if not terms:
            raise self.unexpected(expected)
        return tuple(terms) if len(terms) > 1 else terms[0]

    def _terms(self, only_one: bool = False) -> list[Atom]:
        terms, self.at, unclosed = terms_at(self.tokens, self.at, self.leaves, only_one)
        if unclosed is None:
            return terms
        if self.tokens[self.at] == ")":
            raise Fault(
                unclosed, "the parentheses are empty", "Put a fact in them, or remove them."
            )
        if self.tokens[self.at] == ".":
            raise Fault(unclosed, "this `(` is never closed", "Add `)` before the full stop.")
        raise self.unexpected("`)`")

    def check_safety(self, claim: bool = False) -> None:
        """The spec's `safe`, for every head. A claim may have `_` there, and after `not`."""
        tokens, holes = self.tokens, self.leaves.holes
        if holes.isdisjoint(tokens):
            return
        unbound = holes.intersection(tokens)
        has_wildcard = "_" in unbound
        unbound.discard("_")
        for span in self.binding:
            unbound.difference_update(tokens[span.start : span.stop])
        if unbound:
            at = next(at for at, token in enumerate(tokens) if token in unbound)
            name = clipped(tokens[at])
            hint = (
                f"Every variable must occur in a positive condition, such as `{name} is known`."
                f' For a constant, write `"{name}"`.'
            )
            raise Fault(at, f"the variable {name} is not bound", hint)
        if claim or not has_wildcard:
            return
        for at in (at for span in self.made for at in span if tokens[at] == "_"):
            place = "a head" if at in self.made[0] else "a negated condition"
            hint = "Nothing gives `_` a value. Use a variable that a positive condition binds."
            raise Fault(at, f"the wildcard `_` is not allowed in {place}", hint)

    def unexpected(self, expected: str, hint: str = "") -> Fault:
        """Why the token at the cursor cannot stand there."""
        at, token = self.at, self.tokens[self.at]
        if token == "!=":
            return Fault(at, "`!=` is not Slick", "Write `diff { A B }` to say that two differ.")
        if token[0] == '"' and self.leaves[token] is None:
            return Fault(at, "this quote is never closed", 'Add a closing `"` on the same line.')
        if token not in MARKS and self.leaves[token] is None:
            message = f"the word {clipped(token)} has a curly quote"
            return Fault(at, message, "Type straight ones: `\"` to quote, `'` as an apostrophe.")
        if token == ")":
            return Fault(at, "this `)` closes nothing", "Remove it, or add the `(` that it closes.")
        if token == "{" and at == 0:
            hint = "This looks like JSON, not a policy. If it is a trace, use `justact audit`."
        elif token in ("{", "}"):
            hint = "Braces belong to conditions: `same { A B }`, `diff { A B }` and `{ A < B }`."
        elif token == ".":
            hint = hint or "A full stop ends the rule. Finish what comes before it."
        elif token in ("if", ":-") and expected == "a condition":
            hint = "A rule has one `if`. Is a full stop missing before this rule?"
        hint = hint or f'A rule is `heads if conditions.` For a constant, write `"{token}"`.'
        return Fault(at, f"expected {expected}, but found `{clipped(token)}`", hint)
