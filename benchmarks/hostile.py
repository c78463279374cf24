"""Policies that try to cost much, each with the outcomes that it may have."""

import random
from collections.abc import Callable
from typing import NamedTuple

VALID, EXCEEDED, UNDECIDED, REFUSED = "valid", "over the bound", "undecided", "refused"
_MEGABYTES_15 = 15_000_000


class Attack(NamedTuple):
    text: Callable[[], str | bytes]
    allowed: tuple[str, ...]
    slow: bool = False


def _each(count: int, template: str, between: str = " ") -> str:
    """The template for each number `n`, with `m` as the next."""
    return between.join(template.format(n=n, m=n + 1) for n in range(count))


def _all(count: int, template: str) -> str:
    return _each(count, template, " and ")


def _holds(goal: str) -> str:
    """Makes a wrong model an invalid one."""
    return f" error if not {goal}."


def _shapes(count: int) -> str:
    """Rules that no two can share their code."""
    rng = random.Random(0)
    words = ["X", "a", "(X a)", "(a X)", "_"]
    patterns = (" ".join(rng.choices(words, k=8)) for _ in range(count))
    return " ".join(f"p X if X {pattern}." for pattern in patterns)


_WIDE = f"({_each(900, 'w{n}')})"
_THOUSANDS = _each(3000, "n c{n}.")
_THREE = "n A and n B and n C"
_ENDS = (VALID, UNDECIDED)

ATTACKS = {
    "endless derivation": Attack(lambda: "x. f X if X.", (EXCEEDED,)),
    "facts that double in size": Attack(lambda: "p x. p (X X) if p X.", (EXCEEDED,)),
    "facts that grow 900-fold": Attack(lambda: f"p x. p ({'X ' * 900}) if p X.", (EXCEEDED,)),
    "a product that derives billions": Attack(
        lambda: f"{_THOUSANDS} p A B C if {_THREE}.", (EXCEEDED,)
    ),
    "the same, behind a negation": Attack(
        lambda: f"{_THOUSANDS} p A B C if {_THREE} and not q A.", (EXCEEDED,)
    ),
    "a product that derives one fact": Attack(lambda: f"{_THOUSANDS} p if {_THREE}.", (VALID,)),
    "a product that fails a check": Attack(
        lambda: f"{_THOUSANDS} p if {_THREE} and same {{ (A B) (C x) }}.", _ENDS, slow=True
    ),
    "a product that fails a wildcard check": Attack(
        lambda: f"{_THOUSANDS} p if {_THREE} and same {{ (A B C) (_ _ x) }}.", _ENDS, slow=True
    ),
    "a product of negations": Attack(
        lambda: f"{_THOUSANDS} p if {_THREE} and not q A B C.", _ENDS, slow=True
    ),
    "a product of comparisons": Attack(
        lambda: f"{_each(3000, 'n {n}.')} p if {_THREE} and {{ A + B < C + -9999 }}.",
        _ENDS,
        slow=True,
    ),
    "a product of unknown comparisons": Attack(
        lambda: f"{_each(900, 'n c{n}.')} p if n A and n B and {{ A < B }}.", _ENDS, slow=True
    ),
    "a product of values to read": Attack(
        lambda: (
            f"{_each(3000, 'n {n}' + '9' * 95 + '.')} p if n A and n B and {{ (A B) < (1 day) }}."
        ),
        _ENDS,
        slow=True,
    ),
    "a number of 15 million digits": Attack(
        lambda: f"n {'9' * _MEGABYTES_15}. p if n N and {{ N > 0 }}.", _ENDS
    ),
    "a product of partial results": Attack(
        lambda: (
            f"{_THOUSANDS} p if n _ and {_THREE} and n D and diff {{ A B C D }}"
            " and n E and same { (A B C) (E x y) }."
        ),
        _ENDS,
        slow=True,
    ),
    "a product of wide values": Attack(
        lambda: f"{_each(1000, f'n (c{{n}} {_WIDE}).')} p if {_THREE} and diff {{ A B C }}.",
        _ENDS,
        slow=True,
    ),
    "29,000 wide facts": Attack(
        lambda: f"{_each(170, 'n c{n}.')} p A B {'(A B) ' * 450} if n A and n B.", _ENDS, slow=True
    ),
    "29,000 copies of a 1 MB constant": Attack(
        lambda: f"{_each(170, 'n c{n}.')} p A B {'x' * 10**6} if n A and n B.", _ENDS
    ),
    "140 MB of true facts": Attack(
        lambda: f"{_each(170, 'n c{n}.')} p A B {'x' * 4800} if n A and n B.", _ENDS, slow=True
    ),
    "200,000 nested parentheses": Attack(lambda: f"{'(' * 200_000}a{')' * 200_000}.", (REFUSED,)),
    "200,000 nested comments": Attack(lambda: f"{'/*' * 200_000}{'*/' * 200_000}a.", (REFUSED,)),
    "a million accents on a letter": Attack(lambda: "a" + "\u0316\u0301" * 500_000, (REFUSED,)),
    "a 100 MB file": Attack(lambda: b"a b.\n" * 20_000_000, (REFUSED,)),
    "binary data": Attack(lambda: random.Random(0).randbytes(10**6), (REFUSED,)),
    "15 MB of one fact, repeated": Attack(lambda: "a." * (_MEGABYTES_15 // 2), (VALID,), slow=True),
    "15 MB of distinct facts": Attack(lambda: _each(2_000_000, "{n}.", ""), (EXCEEDED,), slow=True),
    "15 MB of empty comments": Attack(lambda: "/**/" * (_MEGABYTES_15 // 4), (VALID,), slow=True),
    "15 MB in one fact": Attack(
        lambda: "(a b)" * (_MEGABYTES_15 // 5) + ".", (EXCEEDED, REFUSED), slow=True
    ),
    "15 MB of rules": Attack(
        lambda: _each(650_000, "p{n} if q{n}.\n"), (*_ENDS, REFUSED), slow=True
    ),
    "20,000 heads on 20,000 conditions": Attack(
        lambda: f"{_all(20_000, 'h{n}')} if {_all(20_000, 'c{n}')}.", (*_ENDS, REFUSED)
    ),
    "a rule with 20,000 conditions": Attack(
        lambda: f"{_each(20_000, 'c{n}.')} p if {_all(20_000, 'c{n}')}." + _holds("p"), _ENDS
    ),
    "a rule with 1,500 conditions": Attack(
        lambda: f"{_each(1500, 'c{n} a.')} p X if {_all(1500, 'c{n} X')}." + _holds("p a"),
        _ENDS,
        slow=True,
    ),
    "20,000 rules of different shapes": Attack(
        lambda: _each(3000, "c{n} a a a a a a a a.") + _shapes(20_000), _ENDS, slow=True
    ),
    "3,000 idle rules through 14,000 rounds": Attack(
        lambda: (
            f"{_each(14_000, 'c{n} to c{m}.')} r c0. r Y if r X and X to Y. "
            + _each(3000, "z if r X and y{n} X.")
        ),
        _ENDS,
        slow=True,
    ),
    "a join of 30 conditions": Attack(
        lambda: (
            f"{_each(200, 'c{n} to c{m}. c{n} to d{m}. d{n} to c{m}. d{n} to d{m}.')}"
            f" X0 far X30 if {_all(30, 'X{n} to X{m}')}." + _holds("c0 far d30")
        ),
        (VALID,),
    ),
    "a chain of 20,000 rules with negation": Attack(
        lambda: "p0. " + _each(20_000, "p{m} if not p{n}.") + _holds("p20000"), (VALID,), slow=True
    ),
    "the same, with variables": Attack(
        lambda: "n a. p0 a. " + _each(20_000, "p{m} X if n X and not p{n} X.") + _holds("p20000 a"),
        (VALID,),
        slow=True,
    ),
    "the same, with a loop at each link": Attack(
        lambda: "p0. " + _each(20_000, "p{m} if not p{n}. p{m} if p{m}.") + _holds("p20000"),
        (VALID,),
        slow=True,
    ),
    "a chain of 20,000 rounds": Attack(
        lambda: "p0 a. " + _each(20_000, "p{m} X if p{n} X and not q{n} X.") + _holds("p20000 a"),
        (VALID,),
        slow=True,
    ),
    "constants that look like Python": Attack(
        lambda: (
            """v0 "__import__('os').abort()" "'); raise #" \\. """
            """c0 Left "{0}%s" if v0 Left "'); raise #" \\ and diff { Left out }."""
            + _holds("""c0 "__import__('os').abort()" "{0}%s" """)
        ),
        (VALID,),
    ),
}
