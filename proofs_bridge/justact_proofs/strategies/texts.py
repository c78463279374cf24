"""Slick texts as people might write them, made without the printer."""

from hypothesis import strategies as st

from justact_proofs.strategies.comparisons import comparing_policies
from justact_proofs.strategies.policies import CONSTANTS, policies
from justact_spec.slick.syntax import (
    Atom,
    Compare,
    Holds,
    Literal,
    Now,
    Policy,
    Rule,
    Same,
    Side,
    Var,
)

_AWKWARD = (
    *["if", "and", "not", "same", "diff", ":-", "=", "!", "!x", "X", "_X", "_", "_x", "Élan"],
    *["", " ", "a b", "a.b", "a,b", "(a)", "{", "//", "a//b", "/*", "*/", "a\nb", "a\u00a0b"],
    *["notary", "a=b", "isn't", "nice!", "e\u0301", "1", "\\", "<", "+", "now"],
)
_words = st.one_of(st.sampled_from(_AWKWARD), st.text(max_size=3))
_spellings = st.one_of(_words.map('"{}"'.format), _words.map('"{}"'.format), _words)
_spaces = st.sampled_from([" ", " ", "\n", "\r\n", "\t", " /* a /* b. */ */ ", " // c.\n"])
_TOKENS = ("a", "b", "X", "_", ".", "if", "and", "not", "!", "(", ")", "same", "{", "}", "=", ",")


@st.composite
def _written_policies(draw: st.DrawFn, source: st.SearchStrategy[Policy]) -> str:
    spelling = {constant: draw(_spellings) for constant in CONSTANTS}
    space = draw(_spaces)

    def either(*ways: str) -> str:
        return draw(st.sampled_from(ways))

    def term(atom: Atom) -> str:
        if isinstance(atom, tuple):
            return f"({phrase(atom)})"
        if isinstance(atom, str):
            return spelling.get(atom, f'"{atom}"' if "." in atom else atom)
        return atom.name if isinstance(atom, Var) else "_"

    def phrase(atom: Atom) -> str:
        return space.join(map(term, atom)) if isinstance(atom, tuple) else term(atom)

    def side(operands: Side) -> str:
        return f" +{space}".join("now" if isinstance(o, Now) else term(o) for o in operands)

    def literal(item: Literal) -> str:
        sign = "" if item.positive else either("not ", "!")
        if isinstance(item.cond, Holds):
            return sign + phrase(item.cond.atom)
        if isinstance(item.cond, Compare):
            return f"{{{side(item.cond.left)} {item.cond.operator}{space}{side(item.cond.right)}}}"
        terms = [term(atom) for atom in item.cond.atoms]
        if isinstance(item.cond, Same) and len(terms) == 2 and draw(st.booleans()):
            return sign + " = ".join(terms)
        return f"{sign}{type(item.cond).__name__.lower()} {{{' '.join(terms)}}}"

    def sentence(rule: Rule) -> str:
        body = either(" and ", ", ").join(map(literal, rule.body))
        return phrase(rule.head) + (either(" if ", " :- ") + body if body else "") + "."

    return space.join(map(sentence, draw(source)))


def texts() -> st.SearchStrategy[str]:
    """Mostly well-formed policies with awkward constants, and some tokens in any order."""
    jumble = st.lists(st.sampled_from(_TOKENS), max_size=8).map(lambda ts: " ".join([*ts, "."]))
    sources = [policies(max_rules=4), policies(max_rules=4), comparing_policies(max_rules=4)]
    return st.one_of(*map(_written_policies, sources), jumble)
