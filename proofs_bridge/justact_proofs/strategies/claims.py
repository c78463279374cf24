"""Agreements, attacks on them, and claims.

Random claims seldom come near the truth. So most describe what one attack has made true, and say
that it cannot happen: a verifier that overlooks that attack then proves them.
"""

from collections.abc import Iterator, Mapping
from random import Random
from typing import Any

from hypothesis import strategies as st

from justact.slick.engine import Model, evaluate
from justact.slick.patterns import match, substitute
from justact.slick.printer import show_atom, show_rule, show_term, sorted_facts
from justact.slick.reader import parse, parse_fact, parse_pattern, read
from justact.slick.values import show_instant
from justact_spec.runtime.messages import Action, Message, Slick
from justact_spec.slick.claims import true_of
from justact_spec.slick.syntax import Bounds, Fact, Holds, Rule

_BOUNDS = Bounds(facts=250, depth=6, leaves=30)
_DAY = 86_400 * 10**9
_AGENTS = ("amy", "bob")
_THINGS = ("amy", "bob", "(amy bob)", "office")
_VALUES = ("1", "2", '"1.5"', "1970-01-02", "1970-01-03", "(1 day)", "(24 hours)", "soon")
_STATED = ("p {}", "{} r {}", "{} has {v}")
_DERIVED = ("q {}", "{} t {}", "{} reads {}", "s")
_GUARDS = (
    "error if _ says (_ says _).",
    "error if actor A and actor B and diff { A B }.",
    "error if A says (q _) and diff { A office }.",
    "error if A says (_ t _) and diff { A office }.",
    "error if A says (_ reads _) and diff { A office }.",
    "error if A says s and diff { A office }.",
)
_CHAINS = {
    "X t Y if X r Y. X t Z if X t Y and Y r Z.": "X r Y if X t Y.",
    "q X if p X. q Y if q X and X says (X r Y).": "p X if q X.",
    "q amy if s. q (X bob) if q X and p (X bob). s if p amy.": "error if q (((_ _) _) _).",
    "q X if p X and not X t X. X t X if X r Y and not q Y.": "error if q X and X r _.",
}
"""Each with a claim that is true only of short chains."""

_LONG_CHAIN = (
    "p amy. amy r bob. bob r (amy bob). p bob if not p bob."
    " p (amy bob). p ((amy bob) bob). p (((amy bob) bob) bob)."
)
_TESTS = (
    *("diff {{ {0} {1} }}", "same {{ {0} {1} }}", "not diff {{ {0} {1} amy }}"),
    *("same {{ {0} (amy _) }}", "not same {{ {0} (_ {1}) }}", "diff {{ {0} (_ bob) }}"),
)
_COMPARISONS = (
    *("{{ V < 2 }}", "{{ V <= 1 }}", "{{ V + V >= 3 }}", "{{ now < V }}", "{{ V <= now }}"),
    *("{{ now < V + (1 day) }}", "{{ now + V > 1970-01-02 }}", "{{ V >= (24 hours) }}"),
)
_TABLE = "".join(f"n{n} under n{n // 9}. " for n in range(1, 67))


def _atom(random: Random, shapes: tuple[str, ...], words: tuple[str, ...], value: str) -> str:
    return random.choice(shapes).format(random.choice(words), random.choice(words), v=value)


def _rule(random: Random, head: tuple[str, ...], claim: bool = False) -> str:
    conditions = []
    for _ in range(random.choice((1, 1, 2))):
        atom = _atom(random, (*_STATED, *_DERIVED, "actor {}"), ("X", "X", "Y", "Y", "amy"), "V")
        author = random.choice(("X", "Y", "bob", "office"))
        conditions.append(f"{author} says ({atom})" if random.random() < 0.3 else atom)
    spelt = " ".join(conditions)
    words = (*(name for name in "XXYY" if name in spelt), random.choice(_THINGS))
    loose = (*words, "_") if claim else words
    if random.random() < 0.5:
        conditions.append("not " + _atom(random, (*_STATED, *_DERIVED), loose, "1"))
    if random.random() < 0.25:
        conditions.append(random.choice(_TESTS).format(random.choice(words), random.choice(words)))
    if "V" in spelt:
        conditions.append(random.choice(_COMPARISONS).format())
    return f"{_atom(random, head, loose, '2')} if {' and '.join(conditions)}."


def _agreement(random: Random) -> str:
    if random.random() < 0.25:
        return "\n".join([random.choice(list(_CHAINS)), *_GUARDS])
    rules = [_rule(random, _DERIVED) for _ in range(random.randint(2, 4))]
    rules += [_rule(random, ("error", *_STATED)) for _ in range(random.randint(0, 1))]
    rules += [guard for guard in _GUARDS if random.random() < 0.85]
    rules += random.sample(list(_CHAINS), random.randint(0, 1))
    if random.random() < 0.04:
        rules += [_TABLE, "X reads Y if actor X and office says (Y under n7)."]
    rules += [f"{_atom(random, _STATED, _THINGS, '1')}." for _ in range(random.randint(0, 1))]
    return "\n".join(rules)


def _statement(random: Random) -> str:
    if random.random() < 0.1:
        return _rule(random, _STATED)
    shapes = random.choice((_STATED,) * 8 + (_DERIVED, ("actor {}",)))
    fact = _atom(random, shapes, (*_AGENTS, *_THINGS), random.choice(_VALUES))
    if random.random() < 0.05:
        fact = f"{random.choice((*_AGENTS, 'office'))} says ({fact})"
    return f"{fact} if not {fact}." if random.random() < 0.2 else f"{fact}."


def _firing(random: Random, rule: Rule) -> Iterator[tuple[str, str]]:
    """Who states what, so that the rule's conditions are true and those after `not` unknown."""
    values = {name: parse_fact(random.choice(_AGENTS)) for name in "XYZAB"}
    values["V"] = parse_fact(random.choice(_VALUES))
    for positive, cond in rule.body:
        if isinstance(cond, Holds):
            fact = parse_fact(show_atom(substitute(cond.atom, values)).replace("_", "bob"))
            author, fact = (fact[0], fact[2]) if fact[1:2] == ("says",) else ("amy", fact)
            text = show_atom(fact)
            yield str(author), f"{text}." if positive else f"{text} if not {text}."


def _attack(random: Random, basis: Message, target: Rule) -> tuple[Slick, Action, Model]:
    said = [
        (author, _statement(random)) for author in random.choices(_AGENTS, k=random.randrange(4))
    ]
    said += _firing(random, target)
    extra = [Message(a, parse(" ".join(text for by, text in said if by == a))) for a in _AGENTS]
    action = Action(random.choice((*_AGENTS, "office")), basis, tuple(extra))
    slick = Slick(_BOUNDS, random.randrange(3) * _DAY)
    return slick, action, evaluate(slick.extract(action.payload), slick.bounds, slick.now)


def _denial(random: Random, slick: Slick, action: Action, model: Model) -> str:
    """A claim that this valid action breaks."""
    trues = [fact for fact in sorted_facts(model.trues) if "under" not in show_atom(fact)]
    derived = [fact for fact in trues if fact[:2] == ("office", "says")]
    chosen = [*random.sample(derived, min(2, len(derived))), *random.sample(trues, 2)]
    absent = [parse_fact(_atom(random, _STATED + _DERIVED, _THINGS, "1")) for _ in range(3)]
    absent += sorted_facts(model.unknowns)[:3]
    names = {"amy": "X", "bob": "Y"} if random.random() < 0.5 else {}
    names = {word: name for word, name in names.items() if word in show_term(tuple(chosen))}
    body = [_with(each, names) for each in (*chosen, ("actor", action.actor))]
    body += [f"not {_with(each, names)}" for each in absent if each not in trues]
    # Where it had no other choice, the verifier has to allow what this attack did.
    body += [
        f"not {s}"
        for s in ("p _", "_ r _")
        if not any(match(parse_pattern(s), f) == {} for f in trues)
    ]
    if valued := [fact for fact in trues if fact[1:2] == ("has",)]:
        body += [f"{_with(valued[0][0], names)} has V", f"V = {show_term(valued[0][2])}"]
    tests = [each.format(*random.choices((*_THINGS, *names.values()), k=2)) for each in _TESTS]
    tests += [each.format() for each in _COMPARISONS if valued]
    day = show_instant(slick.now or 0)
    body += [f"{{ now <= {day} }} and {{ now >= {day} }}"] if valued else []
    for test in random.sample(tests, len(tests) // 2):
        [claim] = read(f"error if {' and '.join([*body, test])}.", claims=True).policy
        body += [] if true_of(claim, frozenset(trues), slick.now) else [test]
    return f"error if {' and '.join(body)}."


def _with(fact: Fact, names: Mapping[str, str]) -> str:
    if isinstance(fact, str):
        return names.get(fact, show_term(fact))
    return f"({' '.join(_with(part, names) for part in fact)})"


def _converses(random: Random, rules: tuple[Rule, ...]) -> Iterator[str]:
    """That a conclusion needs one of its conditions, which is so unless there is another way."""
    for head, body in random.sample(rules, 2):
        needed = [cond.atom for positive, cond in body if positive and isinstance(cond, Holds)]
        if needed and head != "error":
            atom, conclusion = show_atom(random.choice(needed)), show_atom(head)
            for name in "XYZV":
                atom = atom if name in conclusion else atom.replace(name, "_")
            yield f"{atom} if {conclusion}."


def case(random: Random) -> Mapping[str, Any]:
    basis = Message("office", parse(agreement := _agreement(random)))
    targets = random.sample([rule for rule in basis.contents[:5] if rule.body], 2)
    texts = [*_converses(random, basis.contents), _rule(random, ("error", *_STATED), claim=True)]
    attacks = []
    for claim in (claim for rules, claim in _CHAINS.items() if rules in agreement):
        texts += [claim, claim.replace(".", " and actor _.")]
        chain = Message("amy", parse(_LONG_CHAIN))
        attacks.append((Slick(_BOUNDS, 0), Action("amy", basis, (chain,))))
    for target in targets:
        tries = (_attack(random, basis, target) for _ in range(5))
        if attack := next((each for each in tries if each[2].valid), None):
            attacks.append(attack[:2])
            texts += [_denial(random, *attack), show_rule(target)]
    claims = read("\n".join(texts), claims=True).policy
    return {"basis": basis, "claims": claims, "attacks": attacks}


def cases() -> st.SearchStrategy[Mapping[str, Any]]:
    return st.integers(0, 2**32).map(lambda seed: case(Random(seed)))
