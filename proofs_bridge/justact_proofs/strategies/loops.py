"""Policies whose loops fall one after another, which drawn rules almost never do."""

from hypothesis import strategies as st

from justact_spec.slick.syntax import Holds, Literal, Policy, Rule


def _rule(head: str, *body: tuple[bool, str]) -> Rule:
    return Rule(head, tuple(Literal(sign, Holds(atom)) for sign, atom in body))


@st.composite
def tangles(draw: st.DrawFn) -> Policy:
    """Each `p` has only a loop for support once the one before is false, and all are in one cycle.

    Then a few rules are dropped, and a few are added at random.
    """
    last = draw(st.integers(1, 3))
    rules = [_rule("p0", (True, "p0"), (draw(st.booleans()), f"p{last}"))]
    for n in range(1, last + 1):
        rules += [_rule(f"q{n}", (False, f"p{n - 1}")), _rule(f"p{n}", (False, f"q{n}"))]
        rules.append(_rule(f"p{n}", (True, f"p{n}")))
    atoms = st.sampled_from([rule.head for rule in rules])
    for head in draw(st.lists(atoms, max_size=3)):
        body = draw(st.lists(st.tuples(st.booleans(), atoms.map(str)), max_size=2))
        rules.append(_rule(str(head), *body))
    return tuple(draw(st.permutations(rules))[draw(st.integers(0, 1)) :])
