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


READ = (
    "R reads (O N) if actor R and R says (use (O N) for P) and O says (N has Code) and not R is "
    "barred from (O N).\nerror if A says (B says _). error if error _.\n"
)
BARRED = READ + 'R is barred from (O N) if O says (N has "NPU") and actor R.\n'


@pytest.mark.parametrize(
    ("rules", "named"),
    [
        ('R is barred from (O N) if O says (N has "NPU") and actor R.', ['O says (N has "NPU")']),
        (
            "R is barred from D if D is closed and R is a firm. R is a firm if R trades."
            "(O N) is closed if O says (close N).",
            ["R trades", "O says (close N)"],
        ),
        # Two `not`s make a permission again, and a third a restriction.
        ("R is barred from D if R says (use D for _) and not D is open.", []),
        (
            "R is barred from D if R says (use D for _) and not D is open."
            "D is open if _ says (use D for _) and not D is held.",
            ["D is held"],
        ),
        ("error (R is late) if R reads (O N) and O says (freeze N).", ["O says (freeze N)"]),
        ("error if R reads D and _ says (freeze D).", ["_ says (freeze D)"]),
        ("error if board says halt.", ["board says halt"]),
        ("R must report by (1 day) if R reads (O N) and O says (watch N).", ["O says (watch N)"]),
        (
            "error if R reads (O N) and O says (N has K) and K is bad. x is bad.",
            ["O says (N has K)"],
        ),
        ("R must report by (1 day) if R reads (O N) and O says (N has _).", []),
        ("error if R reads D and R says (use D for P) and P is bad. ads is bad.", []),
        (
            "eve is barred from (lab x). R is barred from D if office says (R hates D). a hates b.",
            [],
        ),
        ("error (A usurps) if A says (_ holds _) and diff { A office }.", []),
        ("N approved if board says (approve N).", []),
        (
            "error if R reads D and D in bad. A in C if A in B and B in C.",
            ["D in bad", "A in B", "B in C"],
        ),
    ],
)
def test_lint_names_each_restriction_that_can_be_left_out(cli, tmp_path, rules, named):
    agreement = (
        READ if "is barred" in rules else READ.replace(" and not R is barred from (O N)", "")
    )
    (file := tmp_path / "agreement.slick").write_text(agreement + rules)
    findings = cli("lint", file, "--json").json["findings"]
    assert [f["message"].split("`")[1] for f in findings if f["code"] == "omittable"] == named


def test_a_restriction_that_is_stated_apart_draws_warnings(folder):
    file, proposal = folder.file("new.slick", BARRED), folder.path / "proposal.json"
    commands = [("agree", file, "--proposal", proposal), ("approve", proposal, "--show")]
    for command in [*commands, ("agree", file)]:
        warnings = folder(*command, "--as=consortium").err
        assert "new.slick:3:27: warning: omittable" in warnings and "a permission" in warnings
    for text, restricts in [
        ('x has "NPU".', True),
        ("error if dan reads _.", True),
        ('x has "GRU".', False),
        ('x has "GRU". x has "NPU".', False),
        ("x is large.", False),
    ]:
        outcome = folder("state", folder.file("terms.slick", text), "--as=amy")
        assert outcome.code == 0 and ("only restricts" in outcome.err) is restricts


def test_a_lacks_that_rests_on_a_restriction_draws_a_warning(cli, tmp_path):
    (tmp_path / "a.slick").write_text(BARRED)
    (file := tmp_path / "a.slicktest").write_text(
        "actor dan\nbasis office=a.slick\nstates dan: use (lab x) for ads.\n"
        'test apart\nstates lab: x has "GRU".\nstates lab: x has "NPU".\nlacks dan reads _\n'
        'test twice\nstates lab: x has "GRU".\nstates lab: x has "NPU".\n'
        'states lab: x has "NPU". y has "NPU".\nlacks dan reads (lab x)\n'
        'test together\nstates lab: x has "GRU". x has "NPU".\nlacks dan reads _\n'
    )
    outcome = cli("test", file, "--json")
    warned = ["can leave out" in "".join(each["warnings"]) for each in outcome.json["tests"]]
    assert outcome.code == 0 and warned == [True, True, False]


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
