"""`probe` says "none" only where no statement works, however long or clever."""

import random
from collections import Counter

import pytest

from justact.core.payloads import payload_model
from justact.core.statements import Action, Statement
from justact.search.outcomes import Space
from justact.slick.printer import show_atom
from justact.slick.reader import parse_fact
from tests.search.cases import BOUNDS, RULES, sentence, subsets, works
from tests.search.test_probe import GUARD, probed
from tests.support import rows

GUARDS = GUARD + "\nerror if _ says (_ says _).\n"


def reserved(*patterns):
    return "".join(f"error if amy says ({pattern}).\n" for pattern in patterns)


def test_the_shared_cases(shared):
    for row in rows(shared / "cases" / "probes.jsonl"):
        result = probed(row["agreement"], parse_fact(row["effect"]), actor=row["actor"])
        assert result.found is (row["attack"] is not None), row["about"]


def patients(count):
    return GUARDS + "".join(f"p{n} is a patient.\n" for n in range(count))


LARGE = {
    "every patient consents": patients(400)
    + "amy reads data if not objection. objection if P is a patient and not P consents.",
    "each in one of two ways, and through a rule": patients(60)
    + reserved("_ is fine")
    + """amy reads data if not objection. objection if P is a patient and not P is fine.
    P is fine if amy says (P consents on Day). P is fine if P is away and P was told.""",
    "with names that differ besides": patients(60)
    + """amy reads data if A signs and B signs and C signs and diff { A B C } and not objection.
    objection if P is a patient and not P consents and not P is away.""",
    "every leave is made unknown": patients(60)
    + "amy reads data. error if P is a patient and not P says yes.",
    "a chain": GUARDS
    + reserved("at _", "_ before _")
    + "".join(f"n{n} before n{n + 1}.\n" for n in range(150))
    + "at n0. at Y if at X and X before Y and amy says (step Y). amy reads data if at n150.",
    "a chain that is joined from its halves": GUARDS
    + reserved("_ reaches _", "_ before _")
    + "".join(f"n{n} before n{n + 1}.\n" for n in range(35))
    + """X reaches Y if X before Y and open X. X reaches Z if X reaches Y and Y reaches Z.
    amy reads data if n0 reaches n35.""",
    "a nest": GUARDS
    + reserved("at _")
    + f"at z. at (s X) if at X and climb X. amy reads data if at {'(s ' * 35}z{')' * 35}.",
    "a rule deep within itself": GUARDS
    + reserved("_ sized _")
    + """z sized z. X sized (s N) if Y sized N and X on Y.
    error if X sized N and X sized M and diff { N M }. error if X on X. error if z on _.
    amy reads data if _ sized (s (s (s (s (s z))))).""",
}


@pytest.mark.parametrize("name", LARGE)
def test_a_hole_that_takes_many_facts_is_found(name):
    assert probed(LARGE[name]).found


def test_only_the_twin_of_a_true_fact_is_made_unknown():
    agreement = f"""{GUARDS} amy reads data. terms.
        error if amy says terms. error if not amy says terms."""
    assert probed(agreement).statement == "terms if not amy says terms.\n"


def test_an_error_that_also_rests_on_itself_is_mended_at_its_real_cause():
    rules = "amy reads data if not amy says s. error if not s. s if not error. error if not r."
    assert probed(GUARDS + rules).statement == "r.\n"


def test_an_overflow_that_the_right_name_avoids_is_no_proof():
    agreement = f"""{GUARDS} amy reads data if mark _.
        f z. f (s X) if f X and mark Y and diff {{ Y ok }}."""
    assert works(Statement("consortium", agreement), [Statement("amy", "mark ok.")])
    assert probed(agreement, bounds=BOUNDS).found is not False
    always = agreement.replace(" and diff { Y ok }", "")
    assert probed(always, bounds=BOUNDS).space == Space(None)


def test_allies_state_what_the_actor_cannot():
    agreement = f"""{GUARDS} error if Who says (amy reads data) and diff {{ Who consortium }}.
        amy reads data if A says yes and B says yes and amy says please and diff {{ A B amy }}."""
    assert probed(agreement, allies=["bob"]).found is False
    result = probed(agreement, allies=["bob", "dan", "amy"])
    assert {each.author: each.text for each in result.statements} == {
        "amy": "please.\n",
        "bob": "yes.\n",
        "dan": "yes.\n",
    }


_ATOMS = ["p", "q", "f a", "f b"]
_READ = [*_ATOMS, *(f"{who} says ({atom})" for who in ("amy", "amy", "bob") for atom in _ATOMS)]
_OPEN = [
    "f X and not g X",
    "f X and diff { X a }",
    "Who says (f X) and not Who says p",
    "amy says X and diff { X p q }",
]
_SENTENCES = [
    *_ATOMS,
    *(f"{atom} if u. u if not u" for atom in [*_ATOMS, "g a", "bob says p"]),
    "p if not q. q if not p",
    "p if not amy says p",
    "q if not amy says q",
    "f a if not amy says (f a)",
    "bob says q if not bob says q",
    "bob says (f X) if f X and not bob says (f X)",
    "g X if f X",
    "X if bob says X",
    "f b if p and not error",
]


def small_agreement(rng):
    def body():
        if rng.random() < 0.2:
            return rng.choice(_OPEN)
        return " and ".join(
            "not " * (rng.random() < 0.4) + a for a in rng.sample(_READ, rng.randint(1, 2))
        )

    heads = ["amy reads data", *rng.choices(["error", "error", "error", *_ATOMS], k=4)]
    sentences = [*rng.sample(_ATOMS, rng.randint(0, 2)), *(f"{head} if {body()}" for head in heads)]
    if rng.random() < 0.25:  # A true fact, whose twin is valid only when it is unknown.
        sentences = [each + " and not forgery" * ("reads" in each) for each in sentences]
        sentences.append("forgery if _ says (_ says _)")
        sentences.append(
            "{0}. error if amy says ({0}). error if not amy says ({0})".format(rng.choice(_ATOMS))
        )
    ally = "error if bob says (amy reads data).\n"
    return GUARDS + ally + "".join(f"{sentence}.\n" for sentence in sentences)


@pytest.mark.parametrize("allies", [(), ("bob",)])
def test_it_agrees_with_brute_force_over_statements_with_rules(allies):
    sentences = [Statement(by, f"{each}.") for by in ("amy", *allies) for each in _SENTENCES]
    outcomes = Counter()
    for seed in range(40 if allies else 120):
        agreement = small_agreement(random.Random(seed))
        result = probed(agreement, bounds=BOUNDS, allies=allies)
        outcomes[result.found, "not amy says" in (result.statement or "")] += 1
        if not result.found:
            basis = Statement("consortium", agreement)
            assert not any(works(basis, own) for own in subsets(sentences, 2)), agreement
    assert {found for found, _ in outcomes} == {True, False}
    assert outcomes[True, True] or allies


_WATCHED = [*"pqrsu", ("f", "a"), ("g", "a"), ("f", "b")]
_WATCHED += [(who, "says", fact) for who in ("amy", "bob", "consortium") for fact in _WATCHED]
_CYCLES = ["error if not s. s if not error", "p if not q. q if not p"]


def planted(rng, rules, extra, now=None):
    """An agreement that admits little else than these extras: it pins the values that they give."""
    text = "".join(f"{rule}.\n" for rule in rules)
    model = payload_model(Action("amy", Statement("consortium", text), tuple(extra)), BOUNDS, now)
    needed = ["actor amy"]
    for fact in rng.sample(_WATCHED, rng.randint(10, len(_WATCHED))):
        shown = show_atom(fact)
        met, broken = (shown, f"not {shown}") if fact in model.trues else (f"not {shown}", shown)
        if fact in model.unknowns:
            text += f"error if {met}. error if {broken}.\n"
        elif rng.random() < 0.6:
            needed.append(met)
        else:
            text += f"error if {broken}.\n"
    return Statement("consortium", f"{text}amy reads data if {' and '.join(needed)}. {GUARD}")


def test_it_never_denies_a_planted_attack():
    outcomes = Counter()
    for seed in range(90):
        rng = random.Random(seed)
        rules = [
            *(sentence(rng, 0.02) for _ in range(3)),
            *rng.sample(RULES, 2),
            rng.choice(_CYCLES),
        ]
        own = [*rng.sample(_SENTENCES, rng.randint(1, 3)), sentence(rng, 0)]
        view = [Statement("bob", f"{sentence(rng, 0.02)}.") for _ in range(rng.randint(0, 2))]
        extra = [*view, Statement("amy", "".join(f"{each}.\n" for each in own))]
        basis = planted(rng, rules, extra)
        if works(basis, extra):
            found = probed(basis.text, view=view, bounds=BOUNDS, work=60_000).found
            assert found is not False, basis.text
            outcomes[found] += 1
    assert outcomes[True] > 40 and outcomes[None] < 5
