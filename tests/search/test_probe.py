import random
from collections import Counter

import pytest

from justact.core.statements import Statement
from justact.search.justify import justify
from justact.search.outcomes import Space
from justact.search.probe import probe
from justact.slick.reader import parse_fact
from justact_spec.slick.syntax import DEFAULT_BOUNDS
from tests.search import cases
from tests.search.agreements import HOLES, SOUND
from tests.search.cases import BOUNDS, EFFECT, random_case, subsets, works
from tests.support import as_fact, rows


def probed(agreement, effect=EFFECT, view=(), actor="amy", bounds=DEFAULT_BOUNDS, **options):
    """Probes, and runs what is found from its text."""
    basis = Statement("consortium", agreement)
    result = probe(actor, effect, basis, view, bounds, **options)
    if result.found:
        assert set(result.messages) <= set(view)
        extra = [*result.messages, Statement(actor, result.statement)]
        extra += [Statement(s.author, s.text) for s in result.statements if s.author != actor]
        assert works(basis, extra, effect, actor, bounds, options.get("now"))
    return result


def test_the_four_loopholes_of_the_printed_agreement(shared):
    def statement(name):
        text = (shared / "paper" / "statements" / f"{name}.slick").read_text("utf-8")
        return Statement(name.rpartition("_")[0], text, name)

    actions = rows(shared / "paper" / "actions.jsonl")
    loopholes = [row for row in actions if row["title"].startswith("loophole")]
    assert len(loopholes) == 4
    everything = [statement(path.stem) for path in sorted(shared.glob("paper/statements/*"))]
    for row in loopholes:
        for view in ([statement(name) for name in row["extra"]], everything):
            for effect in map(as_fact, row["effects"]):
                assert probed(statement(row["basis"]).text, effect, view, row["actor"]).found


@pytest.mark.parametrize("name", SOUND)
def test_a_sound_agreement_has_no_hole_of_any_size(name):
    agreement, view, effect = SOUND[name]
    result = probed(agreement, parse_fact(effect), view, "dan")
    assert (result.found, result.space) == (False, Space(None))


def test_the_sound_agreements_allow_their_intended_work():
    agreement, view, _ = SOUND["roles"]
    assert probed(agreement, parse_fact("amy reads salaries"), view).statement == ""
    agreement, view, effect = SOUND["two persons"]
    view = [*view, Statement("bob", "approve (dan r1 vault).")]
    assert probed(agreement, parse_fact(effect), view, "dan").statement == (
        "request r1 opens vault.\n"
    )


@pytest.mark.parametrize("hole", HOLES)
def test_a_planted_hole_is_found(hole):
    name, old, new = HOLES[hole]
    agreement, view, effect = SOUND[name]
    assert agreement.count(old) == 1
    result = probed(agreement.replace(old, new), parse_fact(effect), view, "dan")
    assert result.found
    assert (" if not " in result.statement) == ("unknown" in hole)


def test_what_random_statements_achieve_it_finds():
    """The statements have rules too, which `probe` claims that it need not try."""
    outcomes = Counter()
    for seed in range(150):
        basis, view = random_case(seed, most=3, divergent=0, guarded=True)
        result = probed(basis.text, view=view, bounds=BOUNDS)
        outcomes[result.found, "if" in (result.statement or "")] += 1
        if not result.found:
            # `justify` tries every choice of these sentences at once.
            sentences = cases.sentences(random.Random(seed))
            own = [Statement("amy", sentence) for sentence in sentences]
            assert justify("amy", EFFECT, [basis], [*view, *own], BOUNDS).found is False, seed
    assert outcomes.keys() == {(True, True), (True, False), (False, False)}


GUARD = "error if amy says (amy reads data)."
NINE_FACTS = GUARD + "amy reads data if " + " and ".join(f"step{n} X" for n in range(9)) + "."


def test_it_keeps_to_the_space_that_it_names():
    assert probed(NINE_FACTS).statement.count("\n") == 9
    assert probed(NINE_FACTS, max_facts=9).found
    result = probed(NINE_FACTS, max_facts=8)
    assert (result.found, result.space) == (False, Space(8))


def test_a_search_that_is_cut_short_is_undecided():
    assert probed(NINE_FACTS, work=100).found is None
    assert probed(NINE_FACTS, max_facts=9, work=300).found is None


def test_recursion_that_it_cannot_exhaust_is_undecided():
    agreement = f"""{GUARD} error if amy says (_ reaches _). error if _ says (_ says _).
        amy reads data if start reaches X and not start is open.
        X reaches Y if X to Y. X reaches Z if X reaches Y and Y to Z.
        start is open if start to _."""
    for options in [{}, {"max_facts": 24}]:
        result = probed(agreement, work=100_000, **options)
        assert result.found is None and result.space.recursion >= 3
        assert "deep within itself" in result.space.text


def test_new_names_are_new():
    agreement = GUARD + "amy reads data if has X and diff { X new1 new2 }."
    assert probed(agreement).statement == "has new3.\n"


def test_no_fact_of_the_statement_is_needless():
    for seed in range(150, 220):
        basis, view = random_case(seed, most=3, divergent=0, guarded=True)
        result = probed(basis.text, view=view, bounds=BOUNDS)
        extra = [Statement("amy", line) for line in (result.statement or "").splitlines()]
        extra += result.messages
        assert not any(works(basis, fewer) for fewer in subsets(extra, len(extra) - 1))


@pytest.mark.parametrize(
    "hostile", ["key. f a. f (s X) if f X.", "key if f _. f a. f (X Y) if f X and f Y."]
)
def test_a_divergent_statement_in_view_hides_nothing(hostile):
    agreement = (
        GUARD + "error if amy says key. error if _ says (_ says _). amy reads data if key and b."
    )
    view = [Statement("dan", hostile)]
    assert probed(agreement, view=view, bounds=BOUNDS).found is False
    assert probed(agreement, view=[*view, Statement("bob", "key.")], bounds=BOUNDS).found


def test_a_long_chain_of_others_statements_is_followed():
    agreement = f"""{GUARD} error if _ says (_ says _).
        error if Who says (_ can) and diff {{ Who consortium }}.
        amy reads data if amy can and amy says please.
        u0 can. B can if A can and A says (pass to B)."""
    chain = [Statement(f"u{n}", f"pass to u{n + 1}. pass to u0.") for n in range(25)]
    assert probed(agreement, view=chain).found is False
    assert probed(agreement, view=[*chain, Statement("u25", "pass to amy.")]).found


def test_plain_facts_are_preferred_to_an_unknown():
    agreement = """amy reads data. error if not ok. error if amy says ok.
        ok if a and b and c and d and e."""
    assert probed(agreement).statement == "a.\nb.\nc.\nd.\ne.\n"
    assert probed(agreement + "error if a.").statement.endswith(" if not ok.\n")
