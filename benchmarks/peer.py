"""The same policies for clingo: `a b (c d)` is `t("a","b",t("c","d"))`, and `a` is `h("a")`."""

import json
from itertools import combinations

import clingo

from justact_spec.slick.syntax import Atom, Diff, Fact, Holds, Literal, Policy, Var


def _term(atom: Atom) -> str:
    if isinstance(atom, tuple):
        return f"t({','.join(map(_term, atom))})"
    if isinstance(atom, str):
        return json.dumps(atom)
    return f"V{atom.name}" if isinstance(atom, Var) else "_"


def _atom(atom: Atom) -> str:
    return _term(atom) if isinstance(atom, tuple) else f"h({_term(atom)})"


def _ways(literal: Literal) -> list[str]:
    """The ways in which a condition can hold. clingo needs a rule for each."""
    positive, cond = literal
    if isinstance(cond, Holds):
        return [("" if positive else "not ") + _atom(cond.atom)]
    differ = isinstance(cond, Diff) == positive
    pairs = [
        f"{_term(left)}{'!=' if differ else '='}{_term(right)}"
        for left, right in combinations(cond.atoms, 2)
        if differ or left == right or not (isinstance(left, str) and isinstance(right, str))
    ]
    return [", ".join(pairs)] if positive else pairs


def twin(policy: Policy) -> str:
    """A clingo program for one of the workloads."""
    lines = []
    for head, body in policy:
        bodies: list[list[str]] = [[]]
        for literal in body:
            bodies = [[*start, way] for start in bodies for way in _ways(literal)]
        lines += [f"{_atom(head)}{' :- ' if body else ''}{', '.join(b)}.\n" for b in bodies]
    return "".join(lines)


def _grounded(program: str, *options: str) -> clingo.Control:
    control = clingo.Control(["--warn=none", *options])
    control.add("base", [], program)
    control.ground([("base", [])])
    return control


def solve(program: str) -> None:
    """What is timed: reading, grounding and finding one model. No atom is handed to Python."""
    _grounded(program).solve()


def _fact(symbol: clingo.Symbol) -> Fact:
    if symbol.type == clingo.SymbolType.String:
        return symbol.string
    parts = tuple(map(_fact, symbol.arguments))
    return parts[0] if symbol.name == "h" else parts


def truths(program: str) -> set[Fact]:
    """What holds in every stable model. On the workloads, that is what is well-founded."""
    symbols: list[clingo.Symbol] = []
    control = _grounded(program, "--enum-mode=cautious", "0")
    with control.solve(yield_=True) as models:
        for model in models:
            symbols = list(model.symbols(shown=True))
    return set(map(_fact, symbols))
