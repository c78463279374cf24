import os
import subprocess
import sys
from collections import Counter

import pytest

from benchmarks import search as workloads
from justact.core.statements import Statement
from justact.search.justify import justify
from justact.search.outcomes import Outcome
from justact.search.ways_forward import ways_forward
from justact.slick.reader import parse_fact
from tests.search.cases import BOUNDS, EFFECT, random_case, subsets, tangled_case, works
from tests.support import ROOT

BRANE = Statement("consortium", workloads.AGREEMENT.read_text("utf-8"))


def chosen(agreement, *texts, bounds=BOUNDS, **options):
    """The numbers of the statements that justify the effect, or else `False` or `None`."""
    statements = [Statement("bob", text, str(number)) for number, text in enumerate(texts)]
    basis = Statement("consortium", agreement)
    result = justify("amy", EFFECT, [basis], statements, bounds, **options)
    return [int(each.name) for each in result.action.extra] if result.found else result.found


@pytest.mark.parametrize(("make", "seeds"), [(random_case, 100), (tangled_case, 50)])
def test_agrees_with_brute_force(make, seeds):
    sizes = Counter()
    for seed in range(seeds):
        basis, statements = make(seed)
        result = justify("amy", EFFECT, [basis], statements, BOUNDS)
        if result.found:
            extra = result.action.extra
            assert works(basis, extra), seed
            assert not any(works(basis, fewer) for fewer in subsets(extra, len(extra) - 1)), seed
            assert list(extra) == [each for each in dict.fromkeys(statements) if each in extra]
        else:
            assert result.found is False, seed
            assert not any(works(basis, extra) for extra in subsets(statements)), seed
        sizes[len(result.action.extra) if result.found else None] += 1
    assert sizes[None] and sizes[2] and sizes[3]


def test_a_statement_can_cure_one_error_and_cause_another():
    agreement = "amy reads data if a. error if a and not b. error if c and not d. error if e."
    assert chosen(agreement, "a.", "b. e.", "b. c.", "d.", "x.") == [0, 2, 3]


def test_no_subset_will_do_even_where_no_single_statement_can_go():
    agreement = "amy reads data if a. error if b and not c. error if c and not b."
    assert chosen(agreement, "b.", "c.", "a.") == [2]


def test_an_unknown_error_is_valid_and_an_unknown_effect_is_none():
    assert chosen("amy reads data. error if not a.", "a if not a.") == [0]
    cycle = "p if not q. q if not p. amy reads data if p."
    assert chosen(cycle, "x.") is False
    assert chosen(cycle, *(f"p if x{n}." for n in range(40)), "x17.") == [17, 40]


def test_unknowns_do_not_make_it_try_every_set():
    texts = [f"p{n} if not q{n}. q{n} if not p{n}. amy reads data if p{n}." for n in range(30)]
    assert chosen("", *texts) is False


def test_one_statement_can_stop_another_from_diverging():
    diverges = "amy reads data. f a. f (s X) if f X and not stop."
    assert chosen("", diverges, "x.", "stop.") == [0, 2]
    assert chosen("", diverges, "x.") is False


def test_an_unreadable_statement_and_a_repeated_one_are_passed_over():
    assert chosen("amy reads data if a.", "a if", "a.", "a. // again") == [1]


def test_the_first_agreement_that_will_do_is_the_basis():
    bases = [Statement("consortium", text) for text in ["x.", "(", "amy reads data.", "y."]]
    assert justify("amy", EFFECT, bases, []).action.basis is bases[2]
    assert justify("amy", EFFECT, [], bases) == Outcome(False)


def test_a_statement_that_unifies_into_an_enormous_term():
    names = [f"X{n}" for n in range(60)]
    doubled = " ".join(f"({name} {name})" for name in names[1:])
    head = f"twice ({' '.join(names[:-1])}) ({doubled})"
    hostile = f"{head} if f ({' '.join(names)})."
    assert chosen("amy reads data if twice X X.", hostile, "twice a a.") == [1]


def pigeons(holes):
    agreement = """
        amy reads data if not someone is out.
        someone is out if pigeon P and not P is in.
        P is in if P sits _.
        error if P sits H and Q sits H and diff { P Q }.
    """ + "".join(f"pigeon p{n}." for n in range(holes + 1))
    return agreement, *(f"p{p} sits h{h}." for p in range(holes + 1) for h in range(holes))


def test_a_search_that_is_cut_short_is_undecided():
    assert chosen(*pigeons(4)) is False
    assert chosen(*pigeons(12), work=60_000) is None


def test_less_work_never_turns_found_into_none():
    for seed in range(12):
        basis, statements = tangled_case(seed)
        right = justify("amy", EFFECT, [basis], statements, BOUNDS).found
        for work in (1, 200, 1_000):
            assert justify("amy", EFFECT, [basis], statements, BOUNDS, work).found in (right, None)


@pytest.mark.parametrize("title", workloads.VIEWS)
def test_a_thousand_statements_in_view(title):
    view = workloads.VIEWS[title]
    result = justify("amy", parse_fact(workloads.EFFECT), [BRANE], view.statements())
    assert result.found is view.authorised
    assert not result.found or list(result.action.extra) == workloads.needed()


def test_hash_seeds_change_nothing():
    script = """if True:
        from justact.search.justify import justify
        from justact.search.probe import probe
        from justact.search.ways_forward import ways_forward
        from tests.search.cases import BOUNDS, EFFECT, random_case
        for seed in range(25):
            basis, view = random_case(seed, guarded=True)
            print(justify("amy", EFFECT, [basis], view, BOUNDS))
            print(probe("amy", EFFECT, basis, view, BOUNDS, work=20_000))
            print(ways_forward("amy", EFFECT, basis, view, BOUNDS, work=3_000))
    """
    first, second = (
        subprocess.check_output(
            [sys.executable, "-c", script], cwd=ROOT, env=os.environ | {"PYTHONHASHSEED": seed}
        )
        for seed in "12"
    )
    assert first == second and b"found=True" in first


def stated(way):
    return [(new.author, line) for new in way.statements for line in new.text.splitlines()]


def test_ways_forward_work_and_need_all_their_facts():
    listed = 0
    for seed in range(40):
        basis, statements = random_case(seed, most=3, divergent=0, guarded=True)
        if justify("amy", EFFECT, [basis], statements, BOUNDS).found:
            continue
        ways = ways_forward("amy", EFFECT, basis, statements, BOUNDS, work=10_000).ways
        sizes = [len(stated(way)) for way in ways]
        assert sizes == sorted(sizes) and 0 not in sizes
        for way in ways:
            facts = [Statement(*each) for each in stated(way)]
            assert works(basis, way.action.extra) and set(way.messages) <= set(statements)
            for fewer in subsets(facts, len(facts) - 1):
                assert not works(basis, [*way.messages, *fewer])
        listed += len(ways)
    assert listed > 30


def test_the_way_that_asks_another_agent_is_not_crowded_out():
    view = workloads.VIEWS["the same, without the hospital's leave"].statements(100)
    ways = ways_forward("amy", parse_fact(workloads.EFFECT), BRANE, view)
    assert stated(ways.ways[0]) == [("st-antonius", workloads.needed()[-1].text)]
    assert not ways.complete


def test_a_way_names_nobody_where_anyone_else_would_do():
    basis = Statement(
        "consortium",
        """amy reads data if Who says yes and diff { Who amy }.
        error if Who says (amy reads data) and diff { Who consortium }.""",
    )
    ways = ways_forward("amy", EFFECT, basis, [])
    assert ways.complete
    assert list(map(stated, ways.ways)) == [
        [("anyone1", "yes.")],
        [("consortium", "amy reads data.")],
    ]
