"""The catalogues miss nothing, and a shortlist gives only what the search of all would accept."""

from collections import Counter
from random import Random

from hypothesis import given, settings
from hypothesis import strategies as st

from justact.core import catalogues
from justact.core.catalogues import ActionCatalogue, StatementCatalogue
from justact.core.invalidity import part_of
from justact.core.payloads import may_conclude
from justact.core.statements import Action, Statement
from justact.core.tables import Postings, Tables
from justact.search.justify import justify
from justact.search.shortlist import Library, shortlisted
from justact.slick.reader import parse_fact
from justact.slick.reasoning.terms import shift, unify
from justact_spec.slick.syntax import DEFAULT_BOUNDS, Rule, Var
from tests.support import ROOT

BRANE = Statement("consortium", (ROOT / "impl/justact/brane/policies/agreement.slick").read_text())
WORDS = st.sampled_from(["amy", "bob", "says", "a"])
few = settings(max_examples=100, deadline=None, derandomize=True, database=None)


def terms(variables):
    return st.recursive(
        WORDS | variables,
        lambda inner: st.lists(inner, min_size=2, max_size=3).map(tuple),
        max_leaves=6,
    )


statements = st.builds(
    lambda author, heads: Statement(author, "", rules=tuple(map(Rule, heads))),
    st.sampled_from(["amy", "bob"]),
    st.lists(terms(st.just(Var("X"))), max_size=3),
)


def numbered(atom):
    return tuple(map(numbered, atom)) if type(atom) is tuple else 0 if atom == Var("X") else atom


def catalogue_of(given):
    catalogue = StatementCatalogue(Tables())
    for statement in given:
        catalogue.add(statement, "")
    return catalogue


@few
@given(st.lists(statements, max_size=6), terms(st.integers(0, 1)), st.booleans())
def test_every_statement_with_a_head_that_fits_is_found(given, pattern, said):
    catalogue, pattern = catalogue_of(given), (2, "says", pattern) if said else pattern
    found = [catalogue[number] for number in catalogue.concluding(pattern)]
    for statement in given:
        heads = [numbered(clause.head) for clause in part_of(statement).clauses]
        assert statement in found or all(unify(h, shift(pattern, 1)) is None for h in heads)


@few
@given(
    st.lists(st.builds(Action, WORDS, statements, st.tuples(statements)), max_size=4), terms(WORDS)
)
def test_just_the_actions_that_may_conclude_a_fact_are_found_latest_first(actions, fact):
    catalogue = ActionCatalogue(Tables())
    for at in sorted(range(len(actions)), key=lambda at: at % 2):
        catalogue.add(str(at), 300 * at, actions[at])
    due = [at for at in reversed(range(len(actions))) if may_conclude(actions[at], fact)]
    assert [*catalogue.mentioning(fact)] == [*map(str, due)]
    assert [*catalogue.mentioning(fact, "amy")] == [
        str(n) for n in due if actions[n].actor == "amy"
    ]


def test_what_is_too_large_or_deep_to_take_apart_is_still_found(monkeypatch):
    monkeypatch.setattr(catalogues, "_MAX_LEAVES", 8)
    deep, wide = "a (a (a (a (a (a b)))))", "a b c d e f g h i"
    catalogue = catalogue_of([Statement("amy", f"{deep}."), Statement("amy", f"{wide}.")])
    assert 0 in catalogue.concluding(parse_fact(deep)) and 1 in catalogue.concluding(
        parse_fact(wide)
    )
    actions = ActionCatalogue(Tables())
    actions.add("amy 1", 1, Action("amy", BRANE, (Statement("amy", "rare. " * 2_000),)))
    assert [*actions.mentioning("rare")] == ["amy 1"]


def test_postings_give_what_is_under_all_keys():
    postings = Postings(Tables(), "test")
    for number in range(2_000):
        postings.add(number, [prime for prime in (2, 3, 7) if number % prime == 0])
    assert [*postings.under(2, 7)] == [*range(0, 2_000, 14)][::-1]


def shortlist(effect, bases, given):
    catalogue, read = catalogue_of(given), set()
    library = Library(catalogue.concluding, lambda n: read.add(n) or catalogue[n])
    return shortlisted("amy", parse_fact(effect), bases, library, DEFAULT_BOUNDS, None), read


def workflow(number, data):
    task = f"(amy task-{number})"
    return [
        Statement("amy", f"{task} has input {data}. {task} executed."),
        Statement("lab", f"authorise read of {data} for {task} by amy."),
    ]


def test_what_an_error_lacks_is_fetched_from_far_back():
    making = Statement("lab", "(lab make) executed.")
    needed = [making, *workflow(0, "((lab make) scans)")]
    needed[1] = Statement("amy", needed[1].text + " lab controls ((lab make) scans).")
    alike = [each for n in range(1, 300) for each in workflow(n, f"((lab make) scan-{n})")]
    short, read = shortlist("amy reads ((lab make) scans)", [BRANE], needed + alike)
    assert set(short.statements) == set(needed) and short.found and len(read) < 20


def test_of_many_that_would_do_a_late_one_is_taken():
    given = [each for n in range(300) for each in workflow(n, "scans")]
    short, read = shortlist("amy reads scans", [BRANE], given)
    assert len(short.statements) == 1 and short.statements[0] in given[-8:] and len(read) < 20


def test_no_agreement_is_passed_over_that_might_do():
    picky = Statement("consortium", "amy reads scans if ask N and grant N.")
    idle, lax = Statement("consortium", "nothing."), Statement("consortium", "amy reads scans.")
    given = [Statement("amy", "ask 0. grant 0.")]
    given += [Statement("amy", f"ask a{n}. grant b{n}.") for n in range(300)]
    assert shortlist("amy reads scans", [idle, lax], given)[0] == (True, ())
    assert shortlist("amy reads scans", [picky, lax], given[:20])[0] == (True, (given[0],))
    assert shortlist("amy reads scans", [picky, lax], given)[0].found is None


def test_a_shortlist_decides_as_the_search_of_all_does():
    dice, outcomes = Random(0), Counter()

    def rule():
        head = dice.choice(["goal", "error", "error", "p a", "p b", "q a", "q b", "r"])
        conditions = ["p X", "q X", "r", "not r", "not p a", "not q b", "bob says (q a)", "goal"]
        body = dice.sample(conditions, dice.randint(head in ("goal", "error"), 2))
        return f"{head} if {' and '.join(body)}." if body else f"{head}."

    for _ in range(150):
        basis = Statement("consortium", f"goal if p X. error if not {dice.choice(['r', 'q a'])}.")
        given = [Statement(dice.choice(["amy", "bob"]), rule() + " " + rule()) for _ in range(5)]
        short, _ = shortlist("goal", [basis], given)
        assert short.found is justify("amy", "goal", [basis], given).found
        outcomes[short.found] += 1
    assert min(outcomes[True], outcomes[False]) > 30
