"""Agreements, attacks on them, and claims.

Random claims seldom come near the truth. So most describe what one attack has made true, and say
that it cannot happen: a verifier that overlooks that attack then proves them.
"""

from collections.abc import Iterator, Mapping
from random import Random
from typing import Any

from hypothesis import strategies as st

from justact.slick.printer import show_atom, show_term, sorted_facts
from justact.slick.reader import parse, parse_fact, read
from justact_spec.runtime.messages import Action, Message, Slick
from justact_spec.slick import semantics
from justact_spec.slick.syntax import Bounds, Fact, Rule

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
_CHAINS = (
    "X t Y if X r Y. X t Z if X t Y and Y r Z.",
    "q X if p X. q Y if q X and X says (X r Y).",
    "q X if p X and not X t X. X t X if X r Y and not q Y.",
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
    if random.random() < 0.35:
        conditions.append("not " + _atom(random, (*_STATED, *_DERIVED), loose, "1"))
    if random.random() < 0.25:
        conditions.append(random.choice(_TESTS).format(random.choice(words), random.choice(words)))
    if "V" in spelt:
        conditions.append(random.choice(_COMPARISONS).format())
    return f"{_atom(random, head, loose, '2')} if {' and '.join(conditions)}."


def _agreement(random: Random) -> str:
    rules = [_rule(random, _DERIVED) for _ in range(random.randint(2, 4))]
    rules += [_rule(random, ("error", *_STATED)) for _ in range(random.randint(0, 1))]
    rules += [guard for guard in _GUARDS if random.random() < 0.85]
    rules += random.sample(_CHAINS, random.randint(0, 1))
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


def _attack(random: Random, basis: Message) -> tuple[Slick, Action]:
    texts = [" ".join(_statement(random) for _ in range(random.randint(1, 4))) for _ in _AGENTS]
    extra = tuple(Message(author, parse(text)) for author, text in zip(_AGENTS, texts, strict=True))
    actor = random.choice((*_AGENTS, *_AGENTS, "office"))
    return Slick(_BOUNDS, random.randrange(3) * _DAY), Action(actor, basis, extra)


def _denials(random: Random, slick: Slick, action: Action) -> Iterator[str]:
    """Claims that this action breaks, if it is valid."""
    model = semantics.model(slick.extract(action.payload), slick.bounds, slick.now)
    trues = [fact for fact in sorted_facts(model.trues) if "under" not in show_atom(fact)]
    derived = [fact for fact in trues if fact[:2] == ("office", "says")]
    for fact in (
        [] if "error" in trues else random.sample(derived, min(2, len(derived))) or trues[:1]
    ):
        chosen = [fact, *random.sample(trues, random.randint(0, 2))]
        absent = [parse_fact(_atom(random, _STATED + _DERIVED, _THINGS, "1")) for _ in range(3)]
        absent += [f[2] for f in sorted_facts(model.unknowns)[:2] if f[1:2] == ("says",)]
        names = {"amy": "A", "bob": "B"} if random.random() < 0.5 else {}
        names = {word: name for word, name in names.items() if word in show_term(tuple(chosen))}
        body = [_with(each, names) for each in chosen]
        body += [f"not {_with(each, names)}" for each in absent if each not in trues]
        # Where it had no other choice, the verifier has to allow what this attack did.
        for shape in ("p _", "_ r _", "_ has _"):
            kind = [f for f in trues if len(f) == len(shape.split()) and shape.strip("_ ") in f[:2]]
            body += [] if kind else [f"not {shape}"]
        body += [show_atom(f) for f in trues if f[1:2] == ("has",) and random.random() < 0.5]
        yield f"error if {' and '.join(body)}."


def _with(fact: Fact, names: Mapping[str, str]) -> str:
    if isinstance(fact, str):
        return names.get(fact, show_term(fact))
    return f"({' '.join(_with(part, names) for part in fact)})"


def _converses(random: Random, rules: tuple[Rule, ...]) -> Iterator[str]:
    """That a conclusion needs one of its conditions, which is so unless there is another way."""
    for head, body in random.sample(rules, 2):
        needed = [cond.atom for positive, cond in body if positive and hasattr(cond, "atom")]
        if needed and head != "error":
            atom, conclusion = show_atom(random.choice(needed)), show_atom(head)
            for name in "XYZV":
                atom = atom if name in conclusion else atom.replace(name, "_")
            yield f"{atom} if {conclusion}."


def case(random: Random) -> Mapping[str, Any]:
    basis = Message("office", parse(_agreement(random)))
    attacks = [_attack(random, basis) for _ in range(4)]
    texts = [*_converses(random, basis.contents), _rule(random, ("error", *_STATED), claim=True)]
    texts += [text for attack in attacks[:2] for text in _denials(random, *attack)]
    return {
        "basis": basis,
        "claims": read("\n".join(texts), claims=True).policy,
        "attacks": attacks,
    }


def cases() -> st.SearchStrategy[Mapping[str, Any]]:
    return st.integers(0, 2**32).map(lambda seed: case(Random(seed)))
