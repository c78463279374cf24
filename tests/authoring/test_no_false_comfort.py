"""What would pass for the wrong reason does not pass, or draws a warning."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import justact
from justact.api.slips import refuse_slips
from justact.core.statements import Statement

GRANT = "Who reads (Owner Name) if actor Who and Owner says (Who may read Name).\n"
HUGE = "Who reads data if actor Who.\n" + "".join(f"item {n}.\n" for n in range(15_001))


def codes(cli, tmp_path, text):
    (file := tmp_path / "agreement.slick").write_text(text)
    return [finding["code"] for finding in cli("lint", file, "--json").json["findings"]]


@pytest.mark.parametrize(
    ("text", "forgeable"),
    [
        (GRANT, True),
        (GRANT + "error if A says (B says _) and diff { A B }.", False),
        (GRANT + "error if error _. error (A forges) if A says (_ says _).", False),
        (GRANT + "error (A forges) if A says (_ says _).", True),
        (GRANT + "error if _ says (_ says (_ may read _)).", False),
        (GRANT + "error if _ says (_ says (_ may write _)).", True),
        ("Who reads data if actor Who and ok. ok if lab says fine.", True),
        ("Who reads data if actor Who. error if not lab says fine.", True),
        ("Who reads data if actor Who. error if _ says (_ writes _).", False),
        ("ok if lab says fine.", False),
    ],
)
def test_lint_tells_whether_says_can_be_forged(cli, tmp_path, text, forgeable):
    assert ("forgery" in codes(cli, tmp_path, text)) is forgeable


@pytest.mark.parametrize(
    ("deadline", "wrong"),
    [("(12 months)", True), ("30", True), ("soon", True), ("31-12-2027", True)]
    + [(each, False) for each in ("(30 days)", "(N days)", "N", "2027-12-31")],
)
def test_lint_tells_of_a_deadline_that_is_no_time(cli, tmp_path, deadline, wrong):
    text = f"R must (erase d) by {deadline} if actor R and limit N."
    assert ("deadline" in codes(cli, tmp_path, text)) is wrong


def test_administrators_are_warned_before_they_sign(folder):
    text = GRANT + "R must (erase d) by (12 months) if actor R."
    file, proposal = folder.file("new.slick", text), folder.path / "proposal.json"
    for command in [("agree", file, "--proposal", proposal), ("approve", proposal, "--show")]:
        outcome = folder(*command, "--as=consortium")
        assert outcome.code == 0 and "new.slick:1:41: warning: forgery" in outcome.err
        assert "new.slick:2:1: warning: deadline" in outcome.err and "Count days" in outcome.err
    folder.file("new.slick", GRANT.rstrip() + " // lint: ignore forgery")
    assert folder("agree", file, "--as=consortium").err == ""


def test_past_the_bound_no_expectation_passes_unless_the_test_asks_for_it(cli, tmp_path):
    (tmp_path / "huge.slick").write_text(HUGE)
    (tmp_path / "small.slick").write_text("Who reads data if actor Who.")
    expectations = "lacks dan reads data\nunreachable dan reads data\ninvalid\nhas error\n"
    (file := tmp_path / "a.slicktest").write_text(
        f"actor dan\nbasis office=huge.slick\ntest unasked\n{expectations}"
        f"test asked\n{expectations}exceeds-bound\n"
        "test within\nbasis office=small.slick\nexceeds-bound\n"
        "test left out\nbasis office=small.slick\nmessage a=huge.slick\nreachable dan reads data\n"
    )
    unasked, *others = cli("test", file, "--json").json["tests"]
    assert ["exceeds the bound" in each["message"] for each in unasked["failures"]] == [True] * 4
    assert [each["status"] for each in others] == ["passed", "failed", "passed"]
    basis = f"--basis=office={tmp_path / 'huge.slick'}"
    outcome = cli("probe", "--effect=dan reads data", "--actor=dan", basis)
    assert outcome.code == 2 and "exceeds the bound" in outcome.err


def test_an_agreement_past_the_bound_takes_force(folder):
    command = ("agree", "--as=consortium", folder.file("huge.slick", HUGE))
    outcome = folder(*command)
    assert outcome.code == 2 and "huge.slick: this exceeds the bound" in outcome.err
    assert folder.ok("status", "--as=amy")["position"] == 1
    folder.ok(*command, "--force")


PLACES = [
    *("p {} q.", "{}.", "amy reads x {} q.", "amy reads x {} if q.", "error {} error."),
    *("h if a {} b.", "h if {} b.", "h X if a X {} b.", "h if {}.", "h if a {}."),
]
WORDS = "unless <- 'a' `a` := when or | ; a; < a=b true but only # % -- ~a _x ?x a:-b error: a's"


def assert_can_be_stated(value):
    for place in PLACES:
        refuse_slips(Statement("amy", place.format(justact.quote(value))))
    assert justact.parse(f"{justact.quote(value)}.")[0].head == value


@pytest.mark.parametrize("word", WORDS.split())
def test_a_quoted_word_of_another_language_is_no_slip(word):
    assert_can_be_stated(word)
    assert_can_be_stated(("a", word, "b"))


@given(st.text("ab1_-:;<>=|&'`~#%?$@+/*\\![] ", min_size=1, max_size=5))
def test_whatever_quote_gives_can_be_stated(text):
    assert_can_be_stated(text)
