"""`justact test`."""

from xml.etree import ElementTree

import pytest

from justact.search.outcomes import Outcome, Space
from justact.slick.engine import UNDECIDED

AGREEMENT = """\
error if error _.
error (A speaks for B) if A says (B says _).
error (A asserts) if A says (_ reads _) and diff { A board }.
W reads D if actor W and bob says (W may read D).
W writes D if actor W and W wants D and not D is locked.
"""
START = "basis board=agreement.slick\nactor amy\n"
OVER_THE_BOUND = "the action exceeds the bound, so `error` is its only truth"


@pytest.fixture
def run(cli, write):
    write("t/agreement.slick", AGREEMENT)
    write("t/my grant.slick", "amy may read notes.")

    def run(text, *options, start=START):
        write("t/a.slicktest", start + text)
        return cli("test", "t", *options)

    return run


def test_every_expectation_can_pass(run):
    outcome = run(
        "message bob=my grant.slick // for all\n"
        "test one\n valid\n has amy reads notes. // a comment\n lacks _ writes _\n"
        " unreachable amy reads mail\n reachable amy writes mail\n"
        'test two\n actor "dan"\n states dan: amy says "// hi".\n invalid\n has error (dan _ _ _)\n'
        "test three starts afresh\n valid\n has actor amy\n"
    )
    assert (outcome.code, outcome.err) == (0, "")
    assert outcome.out.endswith("\n3 passed\n")


@pytest.mark.parametrize(
    ("lines", "message", "shown"),
    [
        ("states amy: a reads b.\nvalid", "the action is invalid", "[amy, t/a.slicktest:4]"),
        ("states amy: a reads b. a says b.\nvalid", "the action is invalid", "amy speaks for a"),
        ("states amy: f a. f (X X) if f X.\nvalid", OVER_THE_BOUND, "`exceeds-bound`"),
        ("invalid", "the action is valid", "stops: error _"),
        ("has amy reads notes", "it is false", "stops: bob says (amy may read notes)"),
        ("states amy: a if not a.\nhas a", "it is unknown", "The cycle through `not`"),
        ("has _ reads _", "no true fact matches", ""),
        ("message bob=my grant.slick\nlacks amy reads _", "it is true", "t/my grant.slick:1]"),
        ("unreachable amy writes mail", "a probe reaches it", "amy states:"),
        ("reachable amy reads mail", "no probe reaches it", "stops: bob says"),
    ],
)
def test_every_expectation_can_fail_and_says_why(run, lines, message, shown):
    outcome = run(f"test it\n{lines}")
    *earlier, last = lines.split("\n")
    assert outcome.code == 1
    assert f"t/a.slicktest:{4 + len(earlier)}: expected `{last}`, but {message}\n" in outcome.out
    assert shown in outcome.out


def test_rules_that_never_fired(run):
    def silent(text):
        return [each["line"] for each in run(text, "--json").json["never_fired"]]

    assert silent("test a\nvalid") == [1, 2, 3, 4, 5]
    assert silent("test a\nstates amy: amy wants x.\nvalid") == [1, 2, 3, 4]
    assert silent("test a\nstates amy: amy wants x. x is locked. amy writes x.\nvalid")[-1] == 5
    unknown = "states amy: amy wants x. x is locked if not x is locked."
    assert silent(f"test a\n{unknown}\nvalid")[-1] == 5
    both = "test a\nstates amy: a says b.\ninvalid\ntest b\nstates amy: amy wants x.\nvalid"
    assert silent(both) == [3, 4]
    assert "3 of 5 rules fired; these never fired:\n  t/agreement.slick:3: " in run(both).out


def test_what_is_undecided_does_not_pass(run, monkeypatch):
    monkeypatch.setattr("justact.core.invalidity.payload_model", lambda *_: UNDECIDED)
    cut_short = Outcome(None, space=Space(2))
    monkeypatch.setattr("justact.authoring.suites.runner.probe", lambda *_, **__: cut_short)
    tests = "test a\nlacks x\ntest b\nunreachable amy reads x\ntest c\ninvalid"
    outcome = run(tests, "--json", "--junit", "out.xml")
    assert outcome.code == 3
    assert [test["status"] for test in outcome.json["tests"]] == ["undecided"] * 3
    assert ElementTree.parse("out.xml").getroot().get("errors") == "3"


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("", "1:1: the file has no tests"),
        ("version 2", "1:1: this version line"),
        ("amy reads notes.", "1:1: `amy` is not a keyword"),
        ("valid", "1:1: this expectation is in no test"),
        ("test", "1:1: `test` needs something"),
        ("test a\nvalid", "1:1: this test has no `actor NAME`"),
        ("test a\nactor amy\nvalid", "1:1: this test has no `basis"),
        ("now 31-12-2027", "1:1: `31-12-2027` is not an instant"),
        ("now 2027-01-01\nnow 2027-01-02", "2:1: an action has one time"),
        ('states "a:b" p.', "1:1: "),
        ("actor amy.", "1:1: `amy.` is not one name"),
        ("actor amy\n  actor bob", "2:3: an action has one actor"),
        ("basis agreement.slick", "1:1: expected `basis AUTHOR=FILE`"),
        ("basis a=nowhere.slick", "1:1: there is no policy file t/nowhere.slick"),
        ("\n  states amy: p X.", "2:17: the variable X is not bound"),
        (START + "test a", "3:1: this test expects nothing"),
        (START + "test a\nvalid now", "4:1: `valid` takes nothing"),
        (START + "test a\nvalid\ntest a\nvalid", "5:1: the test on line 3"),
        (START + "test a\n  has a (b", "4:9: this `(` is never closed"),
        (START + "test a\nlacks Amy reads x", "4:1: Amy is a variable"),
        (START + "test a\nunreachable _ reads x", "4:13: _ is not a constant"),
    ],
)
def test_bad_test_files(run, text, error):
    outcome = run(text, start="")
    assert outcome.code == 2 and outcome.err.startswith(f"t/a.slicktest:{error}")


def test_an_error_in_a_line_shows_that_whole_line(run):
    assert run("test a\n  has a (b").err.split("\n")[1:3] == ["    has a (b", "          ^"]


def test_a_statement_on_a_line_gets_its_warnings(run):
    assert run("test a\nstates amy: a. /* b.\nvalid").err.startswith("t/a.slicktest:4:16: warning")


def test_a_statement_on_a_line_gets_its_slips(run):
    outcome = run("test a\nstates amy: dose 0.75.\nvalid")
    assert outcome.code == 0 and outcome.err.startswith("t/a.slicktest:4:18: warning: the full")
    assert '`"a.b"`' in run("test a\nstates amy: X reads a.b if X acts.\nvalid").err
    assert " ^^\n" in run("test a\nstates amy: a b\u3002 c.\nvalid").err


@pytest.mark.parametrize(
    ("line", "author"),
    [
        ('states "did:web:lab": p.', "did:web:lab"),
        ("states did:web:lab: p.", "did:web:lab"),
        ('states "https://lab: 1" :p.', "https://lab: 1"),
        ("states lab:p.", "lab"),
        ('message "cn=lab"=p.slick', "cn=lab"),
    ],
)
def test_an_author_may_have_any_name(run, write, line, author):
    write("t/p.slick", "p.")
    assert run(f'test a\n{line}\nhas "{author}" says p').code == 0


@pytest.mark.parametrize(
    ("line", "code", "report"),
    [
        ("lacks amy raeds notes", 1, "`raeds`; is `reads` meant?"),
        ("lacks amy writes ntoes", 1, "`ntoes`; is `notes` meant?"),
        ("unreachable amy reads ntoes", 1, "`ntoes`; is `notes` meant?"),
        ("lacks amy devours notes", 0, "t/a.slicktest:4: warning: `lacks amy devours notes` can"),
        ("lacks amy reads", 0, "no rule concludes a fact of this form"),
        ("lacks error amy asserts", 0, "no rule concludes a fact of this form"),
        ('lacks amy writes "ntoes"', 0, ""),
        ("lacks amy writes notes", 0, ""),
        ("lacks _ says (_ may read _)", 0, ""),
        ("lacks error (_ asserts)", 0, ""),
        ("unreachable amy reads mail", 0, ""),
    ],
)
def test_what_can_never_fail_is_reported(run, line, code, report):
    outcome = run(f"test a\n{line}\ntest b\nmessage bob=my grant.slick\nvalid")
    assert outcome.code == code and report in outcome.out + outcome.err
    assert ("can never fail" in outcome.out + outcome.err) == bool(report)


LEASE = """\
error if A says (_ writes _) and diff { A board }.
A reads D if actor A and bob says (A may read D until End) and { now < End }.
A writes D if actor A and A wants D and { now < 2000-01-01 }.
"""


@pytest.fixture
def timed(run, write):
    write("t/agreement.slick", LEASE)
    return lambda text, *options, end="2000-01-01": run(
        f"states bob: amy may read x until {end}.\n{text}", *options
    )


def test_a_tests_time_comes_before_the_files_and_the_flags(timed):
    text = (
        "now 1999-12-31T23:59:59Z\n"
        "test before\nhas amy reads x\nreachable amy writes x\n"
        "test after\nnow 2000-01-01\nlacks amy reads x\nunreachable amy writes x\n"
    )
    for options in ([], ["--now", "2050-01-01"]):
        outcome = timed(text, *options)
        assert (outcome.code, outcome.err) == (0, "") and "1 of 3 rules fired" in outcome.out


def test_without_a_time_the_flag_or_the_clock_gives_one(timed):
    assert timed("test a\nhas amy reads x", "--now", "1999-01-01")[::2] == (0, "")
    outcome = timed("test a\nhas amy reads x")
    assert outcome.code == 1 and outcome.err.count("by the clock") == 1
    assert timed("test a\nvalid", "--now", "soon").code == 2


def test_an_unknown_comparison_is_warned_of(timed):
    outcome = timed("now 1999-01-01\ntest a\nlacks amy reads x", end="31-12-2027")
    assert outcome.code == 0 and "31-12-2027 is not" in outcome.err


def test_junit(run, write):
    write("t/broken\x1b.slicktest", "nonsense")
    outcome = run('test <a> & "b" \uffff\nvalid\ntest c\nvalid\ninvalid', "--junit", "out.xml")
    root = ElementTree.parse("out.xml").getroot()
    assert outcome.code == 2
    assert [root.get(count) for count in ("tests", "failures", "errors")] == ["3", "1", "1"]
    passed, failed, broken = root.iter("testcase")
    assert (passed.get("name"), len(passed)) == ('<a> & "b" \\uffff', 0)
    assert failed[0].get("message") == "expected `invalid`, but the action is valid"
    assert "false: error" in failed[0].text and "nonsense" in broken.find("error").text


def test_junit_never_replaces_a_test_file(run):
    outcome = run("test a\nvalid", "--junit", "t/a.slicktest")
    assert outcome.code == 2 and "--junit takes" in outcome.err


def test_a_file_from_windows_and_one_from_a_pipe(cli, run, write, stdin):
    write("t/b.slicktest", f"{START}test é\nvalid\n".replace("\n", "\r\n").encode("utf-16"))
    stdin("actor amy\nbasis board=t/agreement.slick\ntest piped\nvalid")
    tests = cli("test", "--json", "t/b.slicktest", "-").json["tests"]
    assert [(test["name"], test["status"]) for test in tests] == [
        ("é", "passed"),
        ("piped", "passed"),
    ]
