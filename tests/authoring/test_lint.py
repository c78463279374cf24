"""What lint finds, what it lets pass, and how it is silenced."""

import pytest
from hypothesis import HealthCheck, given, settings

from justact.authoring.layout import lay_out
from justact.authoring.lint import lint
from justact.authoring.lint.findings import CODES, File
from justact.slick.engine import evaluate
from justact.slick.printer import show_policy
from justact.slick.source import Source
from justact_proofs.strategies.policies import SMALL_BOUNDS, policies


def files_of(*texts):
    return [File(Source(f"{at}.slick", text)) for at, text in enumerate(texts)]


def found(*texts):
    """Each finding's code, and the text that it points at."""
    return [
        f"{each.code} {each.file.source.text[each.offset : each.offset + each.length]}"
        for each in lint(files_of(*texts)).findings
    ]


NO_FORGING = " error if _ says (_ says _). "
READS = "W reads D if actor W and O says (W may read D) and O owns D." + NO_FORGING
Q = "// lint: given q _\n// lint: given q _ _\n// lint: given r _\n"
MAY, OWNS = "amy may read notes. ", "bob owns notes. "
GRANT = "A reads x if actor A. "
GUARD = "error if W reads D and O owns D and not O says (W may read D)."
UNTIL = "A reads x if actor A and bob says (A may until End) and { now < End }." + NO_FORGING
FINDINGS = [
    (["A reads x if actor A and bob says ok."], ["forgery bob says ok"]),
    (["A must stop by (1 year) if actor A."], ["deadline A must stop by (1 year)"]),
    (["p Checker if q Checker and not checker says (r Checker)."], ["variable-case checker"]),
    ([Q + "p X if q X and diff { X x }."], ["variable-case x"]),
    (["p Actor if actor Actor and actor says (q Actor)."], ["variable-case actor"]),
    ([Q + "p if q X."], ["single-use X"]),
    ([Q + "p X if q X Y and r Y. p A if r B, q A B."], ["duplicate p A"]),
    (['a b. (a "b").'], ['duplicate (a "b")']),
    (["a and b if c. b if c. c."], ["duplicate b"]),
    (["a. error if a.", "error if a."], ["duplicate error"]),
    (["error if c."], ["underivable c"]),
    (["a. b if a and c."], ["underivable c"]),
    (["a. b if a and not c."], ["underivable c"]),
    (["a. b if c. d if b."], ["underivable c"]),
    (["a. b if a, c. c if b. d if c."], ["underivable c", "underivable b"]),
    ([READS, MAY], ["underivable O owns D"]),
    ([READS, OWNS], ["underivable O says (W may read D)"]),
    ([READS, MAY + OWNS + "bob likes tea."], ["unread bob likes tea"]),
    (["a. b if a. error if not a."], ["unread b"]),
    (["error if _ says (_ V _) and not diff { V reads writes }.", "a b c."], ["unread a b c"]),
    (
        ["error if _ has V and V is secret.", "x has ((t 1) out). (t 1) is secret."],
        ["unread (t 1) is secret"],
    ),
    ([READS, MAY + "bob onws notes. bob owns pens."], ["near-miss onws"]),
    ([READS.replace("owns", "own"), MAY + OWNS + "a owns b."], ["near-miss own"]),
    (
        [READS.replace("O says", "O say"), MAY + OWNS],
        ["near-miss say", "unread amy may read notes"],
    ),
    ([READS.replace("actor", "actr")], ["near-miss actr"]),
    ([READS.replace("reads", "raeds")], ["near-miss raeds"]),
    (["a. eror if a."], ["near-miss eror"]),
    (["amy is trust. ok X if X is trusted."], ["near-miss trust"]),
    (["hospital a. hospital b. hosptial c."], ["near-miss hosptial"]),
    (["st-antonius a. st-antonius b. st_antonius c."], ["near-miss st_antonius"]),
    (["a moves b. X wins if X moves Y and not Y wins."], ["negation-cycle Y wins"]),
    (["a if not amy says b.", "b if c. c if a."], ["negation-cycle amy says b"]),
    (["t 1. error if t X and X executed."], ["underivable X executed"]),
    (["t 1. X exists if t X. error if t 2."], ["unread X exists", "underivable t 2"]),
    (["a. /* b."], ["suspicious /*"]),
    (["a. if a."], ["suspicious if"]),
    ([Q + "p if q a and { 1 < 2 }."], ["comparison { 1 < 2 }"]),
    ([Q + "p N if q N and { N < N }."], ["comparison { N < N }"]),
    ([Q + "p N if q N and { N < 5 } and { 5 <= N }."], ["comparison { 5 <= N }"]),
    (["p if { now > 2028-01-01 } { now < 2027-01-01 }."], ["comparison { now < 2027-01-01 }"]),
    ([UNTIL, "amy may until 31-12-2027."], ["comparison amy may until 31-12-2027"]),
    ([UNTIL, "amy may until 2028."], ["comparison amy may until 2028"]),
    (["p if age N and { N < 18 }. age ten."], ["comparison age ten"]),
    ([Q + "p N if q N and { N < 5 }. p M if { M < 5 } and q M."], ["duplicate p M"]),
    (["dose 0.75."], ["suspicious 0.75"]),
    (["a. error (one) if a. error (two) if a."], ["idle-error error (one)"]),
    ([READS + "error (W late) if W reads _ and W is late."], ["idle-error error (W late)"]),
    ([GRANT + "error if actor A and not bob says (A may)."], ["weak-guard bob says (A may)"]),
    # One owner's leave is needed, and a second owner can be left out.
    ([READS + GUARD], ["omittable O owns D"]),
    ([GRANT + READS + GUARD], ["omittable O owns D", "weak-guard O says (W may read D)"]),
    (["a. // lint: ignore duplicate"], ["unused-ignore // lint: ignore duplicate"]),
    (["// lint: ignore-file\na."], ["unused-ignore // lint: ignore-file"]),
    (["a. error if a. /* lint: ignore unread */"], ["unused-ignore /* lint: ignore unread */"]),
    (["// lint: ignore typo\na."], ["bad-comment // lint: ignore typo"]),
    (["// lint: allow\na."], ["bad-comment // lint: allow"]),
    (["// lint: given (\na."], ["bad-comment // lint: given ("]),
]


@pytest.mark.parametrize(("texts", "expected"), FINDINGS)
def test_findings(texts, expected):
    assert found(*texts) == expected


def test_every_code_has_an_example():
    assert {each.split()[0] for _, expected in FINDINGS for each in expected} == set(CODES)


@pytest.mark.parametrize(
    "texts",
    [
        [""],
        ["person amy. bob banned. ok X if person X and not X banned. error if not ok amy."],
        ["allow reads. amy V notes if allow V. error if _ reads _."],
        [READS],
        [MAY],
        [UNTIL, "amy may until 2027-12-31."],
        [Q + "p N if q N and { N <= 5 } and { 5 <= N }. p N if q N and { N < 5 } and { 5 > N }."],
        [Q + "p N if q N { N < 5 }. p N if q N { N > 5 }. p N if q N { N <= 5 }."],
        [Q + "p D if q D and { now < D }. p D if q D and { D < now }."],
        [Q + "p if q Day Days and { now < Day + (Days days) } and { Day + (1 day) < now }."],
        [Q + "p Now if q Now and { Now < now } and { Now + (1 week) > now }."],
        ["amy has 3. amy has cats. 3 counts. p if _ has N and N counts and { N > 2 }."],
        [READS + " // lint: ignore unread"],
        ["a. // lint: ignore duplicate, unused-ignore"],
        ["error if error _.", "a. error (one) if a."],
        ["1 < 2.", "error if A < 2 and A < _."],
        [MAY, MAY, OWNS],
        [READS, MAY, MAY, OWNS],
        [READS + MAY + OWNS],
        [READS + " // lint: given _ owns _", MAY],
        ["error if error _. error (A lies) if A says (_ says _).", "amy reads notes."],
        ["amy likes bob. X is liked if _ likes X."],
        [Q + "x is a patient. p Patient if Patient is a patient, Other is a patient, q Other."],
        [Q + "x has input y. r Input if _ has input Input. s (task (Task 1)) if r Task."],
        ["p A if q X A and X is a thing. r Actor if actor X and X knows Actor."],
        [Q + 'p Checker if q Checker and r "checker".'],
        [Q + "p if q _Unused."],
        [Q + "p X and r Y if q X Y."],
        [Q + "p X if q X Y and r Y. p X if q Y X and r Y. p X if q X Y and not r Y."],
        ["maria a. maria b. marta c. patients a. patients b. patient c."],
        ["filter-1 a. filter-1 b. filter-2 c. hospital-a a. hospital-a b. hospital-b c."],
        ["X is untrusted if amy says (X is trusted) and X leads Y and not Y has output X."],
        ["e 1 2. t X Y if e X Y. t X Z if t X Y and e Y Z. error if t X X."],
    ],
)
def test_no_false_alarm(texts):
    assert found(*texts) == []


@pytest.mark.parametrize(
    ("text", "left"),
    [
        ("// lint: ignore single-use\np if q X.\nr if q Y.", "Y"),
        ("p if q X. // lint: ignore idle-error, single-use -- on purpose\nr if q Y.", "Y"),
        ("p if q X. /* a */ /* lint: ignore */ r if q Y.", "Y"),
        ("p if q X. r\n // lint: ignore single-use\n if q Y.", "X"),
        ("p if q X.\n/* a */ // lint: ignore single-use\n// b\nr if q Y.", "X"),
        ("p if q X. // lint: ignore idle-error\nr if q Y.", "XY"),
        ("p if q X. r if q Y.\n// lint: ignore-file single-use", ""),
    ],
)
def test_silencing_survives_formatting(text, left):
    text = f"q 1.\n{text}"
    assert found(text) == found(lay_out(text)) == [f"single-use {name}" for name in left]


def test_a_file_silences_only_itself():
    assert found("// lint: ignore-file\np if q X.", "q 1. q 1.") == ["duplicate q 1"]


@settings(
    deadline=None, derandomize=True, max_examples=200, suppress_health_check=list(HealthCheck)
)
@given(policies(max_rules=6))
def test_lint_agrees_with_the_engine(policy):
    """Unknown facts need a cycle through `not`, and an underivable condition never holds."""
    files = files_of(show_policy(policy), "")
    findings = lint(files).findings
    model = evaluate(policy, SMALL_BOUNDS)
    if model.unknowns:
        assert any(finding.code == "negation-cycle" for finding in findings)
    dead = {
        files[0].position(finding.offset)[0] - 1
        for finding in findings
        if finding.code == "underivable" and "negation" not in finding.message
    }
    if not model.bound_exceeded:
        rest = tuple(rule for at, rule in enumerate(policy) if at not in dead)
        assert evaluate(rest, SMALL_BOUNDS) == model


def test_a_long_chain_needs_no_recursion():
    chain = "".join(f"p{at} if p{at + 1}.\n" for at in range(3000))
    assert found(chain + "p3000 if not p0.") == ["negation-cycle p0"]


def test_too_much_work_is_undecided(cli, write, monkeypatch):
    write("a.slick", READS + MAY)
    monkeypatch.setattr("justact.cli.lint.lint", lambda files, **_: lint(files, work=1))
    outcome = cli("lint", "a.slick")
    assert outcome.code == 3 and "undecided" in outcome.out


def test_the_command(cli, write):
    write("p/a.slick", READS)
    write("p/b.slick", f"{MAY}\n  bob ownes notes. bob owns pens.")
    assert cli("lint", "p/a.slick").code == 0
    outcome = cli("lint", "p")
    assert outcome.code == 1 and outcome.out.startswith("p/b.slick:2:7: near-miss: ")
    assert cli("lint", "--json", "p").json["findings"] == [
        {
            "code": "near-miss",
            "file": "p/b.slick",
            "line": 2,
            "column": 7,
            "message": "`ownes` is almost `owns` at p/a.slick:1",
            "fix": "Write `owns`.",
        }
    ]


def test_an_unreadable_file_causes_no_findings_in_the_others(cli, write, stdin):
    write("a.slick", READS)
    write("b.slick", "bob owns (notes.")
    stdin(MAY + MAY)
    outcome = cli("lint", "--json", "a.slick", "b.slick", "-")
    assert outcome.code == 2 and outcome.err.startswith("b.slick:1:10: ")
    assert [(each["file"], each["code"]) for each in outcome.json["findings"]] == [
        ("<stdin>", "duplicate")
    ]


def test_file_names_stay_text(cli, write):
    write("a\x1b[2J:1\n.slick", "a. a. if a.")
    outcome = cli("lint", ".")
    assert "\x1b" not in outcome.out and "2 findings" in outcome.out


def test_the_mistakes_of_the_paper(cli, shared):
    findings = cli("lint", "--json", shared / "paper" / "statements").json["findings"]
    places = {
        (each["file"].rpartition("/")[2].removesuffix(".slick"), each["line"], each["code"])
        for each in findings
        if each["code"] not in ("single-use", "omittable")
    }
    assert places == {
        ("consortium_1", 23, "duplicate"),
        *((f"consortium_{n}", line, "weak-guard") for n in (1, 2) for line in (9, 20)),
        ("consortium_2", 22, "unread"),  # `(surf utils) involves surf`
        ("consortium_2", 27, "variable-case"),
        ("st-antonius_5", 6, "underivable"),
        ("st-antonius_5", 6, "unread"),
        ("st-antonius_6", 4, "underivable"),
        ("st-antonius_6", 6, "underivable"),
        ("st-antonius_6", 9, "underivable"),
        ("st-antonius_6", 9, "unread"),
    }
    alone = cli("lint", shared / "paper" / "statements" / "st-antonius_6.slick")
    assert "nothing derives `authorise Task in Msg by Worker via consent`" in alone.out
