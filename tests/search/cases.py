"""Small random systems in which statements help, hinder and cure each other."""

import random
from itertools import combinations

from justact.core.payloads import assess
from justact.core.statements import Action, Statement
from justact_spec.slick.syntax import Bounds

BOUNDS = Bounds(facts=150, depth=6, leaves=40)
EFFECT = ("amy", "reads", "data")
AUTHORS = ("amy", "bob", "dan")

_GROUND = ["p", "q", "r", "s", "f a", "f b", "g a", "g b", "e a b", "e b a", "e b b"]
RULES = [
    "g X if f X",
    "g X if f X and not e X X",
    "f Y if f X and e X Y",
    "e X Z if e X Y and e Y Z",
    "p if f X and not g X",
    "q if f X and g Y and diff { X Y }",
    "r if e X Y and same { X Y }",
    "s if Who says p and not Who says q",
    "s if Who says (f X) and Other says (g X) and diff { Who Other }",
    "q if e X Y and not diff { X Y a }",
    "r if e X Y and not same { (X Y) (a _) }",
    "X if bob says (t X)",
    "t p",
    "error if g X and not f X",
    "error if Who says (g _) and diff { Who bob }",
    "error if Who says r and not Who says s",
    "error if f X and g X",
    "p if not q. q if not p",
    "r if not r",
    "error if not s. s if not error",
]
_DIVERGENT = ["f (n X) if f X", "f (n X) if f X and not r", "g (X Y) if g X and g Y and p"]


def _conditions(rng, count, says=0.2):
    def one():
        atom = rng.choice(_GROUND)
        if rng.random() < says:
            atom = f"{rng.choice(AUTHORS)} says ({atom})"
        return "not " * (rng.random() < 0.3) + atom

    return " and ".join(one() for _ in range(count))


def sentence(rng, divergent):
    roll = rng.random()
    if roll < 0.45:
        return rng.choice(_GROUND)
    if roll < 0.65:
        return rng.choice(RULES)
    if roll < 0.65 + divergent:
        return rng.choice(_DIVERGENT)
    head = "error" if roll > 0.92 else rng.choice(_GROUND)
    return f"{head} if {_conditions(rng, rng.randint(1, 2))}"


def _text(sentences):
    return "".join(f"{sentence}.\n" for sentence in sentences)


def random_case(seed, most=10, divergent=0.03, guarded=False):
    """An agreement and the statements in view. A `guarded` one leaves fewer easy loopholes."""
    rng = random.Random(seed)
    says = 0.5 if guarded else 0.2
    sentences = [
        f"amy reads data if {_conditions(rng, rng.randint(1, 3), says)}"
        for _ in range(rng.randint(1, 2))
    ]
    sentences += [f"error if {_conditions(rng, 2, says)}" for _ in range(rng.randint(0, 2))]
    sentences += rng.sample(RULES, rng.randint(0, 4))
    if guarded:
        sentences += ["error if amy says (amy reads data)", "error if _ says (_ says _)"]
        sentences += [f"error if amy says ({atom})" for atom in rng.sample(_GROUND, 5)]
    statements = [
        Statement(
            rng.choice(AUTHORS),
            _text(sentence(rng, divergent) for _ in range(rng.randint(1, 3))),
            f"m{number}",
        )
        for number in range(rng.randint(0, most))
    ]
    return Statement("consortium", _text(sentences), "agreement"), statements


def tangled_case(seed, size=10):
    """A case whose answers need several statements, many of them only to cure an error."""
    rng = random.Random(seed)
    atoms = rng.sample(_GROUND, 8)
    sentences = [f"amy reads data if {' and '.join(rng.sample(atoms, 2))}"]
    sentences += ["error if {} and not {}".format(*rng.sample(atoms, 2)) for _ in range(4)]
    sentences += ["error if {} and {} and not {}".format(*rng.sample(atoms, 3))]

    def any_sentence():
        roll = rng.random()
        if roll < 0.25:
            return "{0} if not {1}. {1} if not {0}".format(*rng.sample(atoms, 2))
        return rng.choice(atoms) if roll < 0.8 else sentence(rng, divergent=0.05)

    statements = [
        Statement(
            rng.choice(AUTHORS), _text(any_sentence() for _ in range(rng.randint(1, 2))), f"m{n}"
        )
        for n in range(size)
    ]
    return Statement("consortium", _text(sentences), "agreement"), statements


def sentences(rng):
    """Much of what one might try to state: each fact, true and unknown, and some rules."""
    facts = [*_GROUND, "e a a", "f c", "g c", "t q", "t s"]
    forged = [f"{author} says ({fact})" for author in ("bob", "dan") for fact in _GROUND]
    unknown = [f"{fact} if not {fact}" for fact in [*facts, *forged]]
    return [f"{each}." for each in [*facts, *unknown, *rng.sample(RULES, 4)]]


def works(basis, extra, effect=EFFECT, actor="amy", bounds=BOUNDS, now=None):
    result = assess(Action(actor, basis, tuple(extra)), bounds, now)
    return result.valid is True and effect in result.effects


def subsets(items, most=None):
    for size in range(len(items) + 1 if most is None else most + 1):
        yield from combinations(items, size)
