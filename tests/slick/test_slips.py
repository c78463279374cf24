"""What people type by habit, and what is ordinary Slick."""

import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from justact import Message
from justact.api.slips import refuse_slips, warn_of_missing_error_rule
from justact.authoring.formatter import format_bytes
from justact.core.statements import Statement
from justact.errors import InputError, Place, PolicyWarning
from justact.slick.reader import MAX_WARNINGS, parse
from justact.slick.slips import Vocabulary, find_slips, read_policy
from justact.slick.source import Source, clean
from tests.support import ROOT, rows

# The text, what the warning points at, and part of its mend.
SLIPS = [
    ("amy reads scan.dcm if amy is cleared.", "scan.dcm", '`"scan.dcm"`'),
    ("contact ann@clinic.example.", "ann@clinic.example", '`"ann@clinic.example"`'),
    ("dose 0.75.", "0.75", '`"0.75"`'),
    ("dose .75.", ".75", '`".75"`'),
    ("code e11.9 applies.", "e11.9", '`"e11.9"`'),
    ("host 10.0.0.1 is up.", "10.0.0.1", '`"10.0.0.1"`'),
    ("ages 1..17.", "1..17", '`"1..17"`'),
    ("path ../größe.csv.", "../größe.csv", '`"../größe.csv"`'),
    ("allow if input.role is admin.", "input.role", '`"input.role"`'),
    ("amy reads notes of dr. lee if a.", "dr. l", "`dr`"),
    ("ward no. 5 is shut.", "no. 5", "`no`"),
    ("amy reads report(1).pdf if a.", ".pdf", "Quote the whole"),
    ("amy reads x\u3002bob reads y.", "\u3002", "`.`"),
    ("error if guest % why.", "%", "`//`"),
    ("error: no entry if a.", "error:", "`error (the reason)`"),
    ("amy reads x only if a.", "only", "Leave it out"),
    ("amy reads x except on sundays.", "except", "`if not`"),
    ("error if guest but not invited.", "but", "`and`"),
    ("default allow := false.", ":=", "State a fact"),
    ("p if due D and D + (30 days) > now.", ">", "`{ D + (30 days) > now }`"),
    ("p if now < 2028-01-01.", "<", "`{ now < 2028-01-01 }`"),
    ("budget 12,500.", "12,500", "`12500`"),
    ("budget $1,200,000.50.", "$1,200,000.50", '"'),
    ("dose 0,75.", "0,75", '`"0.75"`'),
    ("# no guests\nerror if guest.", "# no guests", "`//`"),
    ("% no guests\nerror if guest.", "% no guests", "`//`"),
    ("-- no guests\nerror if guest.", "-- no guests", "`//`"),
    (";; no guests\nerror if guest.", ";; no guests", "`//`"),
    ("#no guests\n  error if guest.", "#no guests", "`//`"),
    ("%%%%\nerror if guest.", "%%%%", "`//`"),
    ("# once, amy reads x.", "# once, amy reads x.", "`//`"),
    ("a. % why\nerror if a.", "% why", "`//`"),
    ("a.# why\nerror if a.", "# why", "`//`"),
    ("error if a -- why\n  and b.", "-- why", "`//`"),
    ("error if a, # why\n  b.", "# why", "`//`"),
    ("(* why *) error if a.", "(* why *)", "`/* ... */`"),
    ("<!-- why -->\nerror if a.", "<!-- why -->", "`/* ... */`"),
    ("amy has role 'admin'.", "'admin'", '`"admin"`'),
    ("p if name 'Ann Lee'.", "'Ann Lee'", '`"Ann Lee"`'),
    ("amy reads `scans`.", "`scans`", '`"scans"`'),
    ("amy has [a, b, c].", "[a, b, c]", "one fact for each"),
    ("error:-guest.", ":-", "`if`"),
    ("error :-guest(amy).", ":-", "`if`"),
    ("minor if age N and N <= 17.", "<=", "`{ N <= 17 }`"),
    ("minor :- age(N), N =< 17.", "=<", "`{ N <= 17 }`"),
    ("minor if age N and (N ≤ 17).", "≤", "`{ N <= 17 }`"),
    ("minor if age N and N<18.", "N<18", "`{ N < 18 }`"),
    ("minor if age N and N <18.", "<18", "`{ N < 18 }`"),
    ("minor if age N and not 17<N.", "17<N", "`{ 17 < N }`"),
    ("minor if age < 18.", "<", "`{ N < 18 }`"),
    ("error (N < 18) if age N and N < 18.", "<", "`{ N < 18 }`"),
    ("1 < 2. old if age N and N > 64.", ">", "`{ N > 64 }`"),
    ("p if role R and R == admin.", "==", "`R = admin`"),
    ("p if role R and R=admin.", "R=admin", "`R = admin`"),
    ("p if role=admin.", "role=admin", "`role = admin`"),
    ("p if q A B and A \\= B.", "\\=", "`diff { A B }`"),
    ("p if q A B and A <> B.", "<>", "`diff { A B }`"),
    ("p if q A B and A!=B.", "A!=B", "`diff { A B }`"),
    ("p if status = active.", "=", "Ask for a fact"),
    ("p if q X and age(X) = 17.", "=", "Ask for a fact"),
    ("p M if q N and M is N + 1.", "+", "comparison"),
    ("p if q N and r N+1.", "N+1", "space"),
    ("p if q N and r N-1.", "N-1", "space"),
    ("p if q Ann and Ann's doctor agrees.", "Ann's", "space"),
    ("error if guest or banned.", "or", "one rule for each"),
    ("error :- (guest(X) ; banned(X)).", ";", "one rule for each"),
    ("error :- guest; banned.", "guest;", "one rule for each"),
    ("error if guest X; banned X.", "X;", "one rule for each"),
    ("error if guest || banned.", "||", "one rule for each"),
    ("error if guest OR banned.", "OR", "one rule for each"),
    ("error if guest && banned.", "&&", "`and`"),
    ("error if guest And banned.", "And", "`and`"),
    ("error if X IN guests and X acts.", "IN", "`in`"),
    ("p if active TRUE.", "TRUE", "`true`"),
    ("error :- true.", "true", "no condition"),
    ("error :- user(X), \\+ cleared(X).", "\\+", "`not`"),
    ("error if ~cleared.", "~cleared", "`not`"),
    ("error if guest unless invited.", "unless", "`and not`"),
    ("amy reads x unless amy is banned.", "unless", "`if not`"),
    ("error when amy is banned.", "when", "`if`"),
    ("amy reads x where amy is cleared.", "where", "`if`"),
    ("p <- q.", "<-", "`if`"),
    ("guest => error.", "=>", "`error if"),
    ("error if X acts and X is not cleared.", "not", "`not X is cleared`"),
    ("error if user X and X not in staff.", "not", "`not X in staff`"),
    ("?x reads y if ?x is cleared.", "?x", "`X`"),
    ("error if banned _who.", "_who", "`Who`"),
    ("amy is a nurse\nerror if guest.", "nurse", "full stop"),
    ("  amy is a nurse // c\n\n  bob is a nurse.", "nurse", "full stop"),
    ("allow if\n    amy is staff\n    amy is cleared.", "staff", "`and`"),
    ("amy is a nurse; bob is a nurse.", ";", "full stop"),
    ("amy reads x if a.\n    and b.", "and", "Remove the full stop"),
    ("amy reads x if.", "if", "Add the conditions"),
    ("amy and bob are nurses.", "amy", "in full"),
    ("amy reads scans and notes.", "notes", "in full"),
    ("lee, ann is a nurse.", "lee", "in full"),
    ("amy reads scans, notes if a.", "notes", "in full"),
    ("p if q N and N between 1 and 9.", "9", "each end"),
]
ORDINARY = [
    "p if a,b.",
    "p if X is a 5 - star hotel and X has N % left and key abc== is valid. p(a).q(b).",
    "p if q N D and { N <= 17 } and { now < D + (2 days) } { 1 < N }\n{ N > 2 }\nq N.",
    "step 1. step 2.",
    "step 1,step 2. p 1, 2.",
    'amy reads "scan.dcm". p "12,500" "# a" "\'b\'" "c:-d".',
    'p if q N and N "<" 18 and a "or" b.',
    "rate 5%. rate 5 % higher. p if rate 5 % higher\n  and q.",
    "ticket #12 is open. #12 is open. #general is a channel. c# is a language.",
    "p if ticket #12 is open\n  and flag --force is set.",
    "(a b).(c d). (a b).c d.",
    "1 < 2. X < Z if X < Y and Y < Z. small X if X < 2.",
    "X < Y if X precedes Y. p if 1 < 2.",
    "< is transitive. X R Z if R is transitive and X R Y and Y R Z. p if 1 < 3.",
    "// lint: given _ < _\np if A < B.",
    "p if bob says (A < B) and q (A ; B) and A -> B and tag <b> c.",
    "// 🙂 see a.b, 1,000 # x\na./* b.c */b.// d",
    "amy isn't here. the nurses' room is amy 's and nurses' too.",
    "p a=b. q if p a=b. offset:-5. at 12:30. did:web:lab is known.",
    "p if X is 18 or older. door opens when rung.",
    "p X if q X not r X. p X if q X and X = a b and X = c.",
    "a and b if c. done and amy reads x if c. p if done. error and a b c if d.",
    "amy may\n    read x\nif a\nand b.\n(a\nb) c. (a\nb).",
    "1.\nand 2.",
    "p X' Task-1 if q X X' Task Task-1 _ _Rest.",
    "p IN OUT if IN feeds OUT.",
]


def slips(text):
    return list(find_slips(text, Vocabulary([text], [parse(text)])))


@pytest.mark.parametrize(("text", "place", "mend"), SLIPS)
@pytest.mark.parametrize("before", ["", "first.\n"])
def test_a_slip_has_its_place_and_its_mend(before, text, place, mend):
    [slip] = slips(text := before + text)
    assert text[slip.offset : slip.offset + slip.length] == place
    assert mend in slip.hint


@pytest.mark.parametrize("text", ORDINARY)
def test_ordinary_text_is_left_in_peace(text):
    assert slips(text) == []


@pytest.mark.parametrize("text", [text for text, _, _ in SLIPS] + ["see http://b\n c."])
def test_formatting_hides_none(text):
    before = format_bytes(f"x  y.\n{text}\n\n\nz  w.".encode(), "a")
    after = format_bytes(before.after, "a")
    assert before.text.startswith("x y.\n") and before.text.endswith(".\n\nz w.\n")
    assert after.text == before.text and len(after.warnings) == len(before.warnings) == 1


def alarms(texts):
    found = []
    for text in texts:
        try:
            found += [(text, slip) for slip in slips(clean(text, "").text)]
        except InputError:
            continue
    return found


def test_our_policies_have_none():
    files = [*ROOT.glob("impl/**/*.slick"), *ROOT.glob("benchmarks/*.slick")]
    assert files and alarms(file.read_text("utf-8") for file in files) == []


def test_the_reference_material_has_none(shared):
    texts = [file.read_text("utf-8") for file in shared.glob("**/*.slick")]
    for name in ("syntax", "random-programs"):
        texts += [row["program"] for row in rows(shared / "cases" / f"{name}.jsonl")]
    texts += [row["agreement"] for row in rows(shared / "cases" / "probes.jsonl")]
    assert len(texts) > 450 and alarms(texts) == []


PIECES = st.sampled_from(
    [*"().,{}\n\"'#%;<=[]!_1aX", " ", " ", "if", "and", "not", "or", "//", "/*", ":-", "between"]
)


@settings(deadline=None, derandomize=True, max_examples=500)
@given(st.lists(PIECES, max_size=14), st.sampled_from(["", " "]))
def test_any_text_can_be_looked_over(pieces, gap):
    text = gap.join(pieces)
    for slip in find_slips(text, Vocabulary([], [])):
        assert 0 <= slip.offset < slip.offset + slip.length <= len(text)


def test_a_slip_warns_and_keeps_its_meaning(cli, tmp_path):
    (path := tmp_path / "a.slick").write_bytes(b"a.\r\ndose 0.75.")
    outcome = cli("eval", "--json", path)
    assert outcome.code == 0 and outcome.json["trues"] == ["75", "a", ["dose", "0"]]
    assert outcome.err.startswith(f"{path}:2:6: warning: the full stop in `0.75` ends the rule")


def test_files_that_are_used_together_excuse_each_other(cli, tmp_path):
    (rule := tmp_path / "a.slick").write_text("p if A < B and B < A.")
    (facts := tmp_path / "b.slick").write_text("1 < 2.")
    action = ["--actor", "amy", "--basis", f"a={rule}"]
    assert "warning" in cli("eval", rule).err and "warning" in cli("check", *action).err
    assert (
        cli("eval", rule, facts).err == cli("check", *action, "--message", f"b={facts}").err == ""
    )


def test_check_names_the_missing_rule_and_the_flag_of_the_bound(cli, tmp_path):
    (path := tmp_path / "a.slick").write_text("error (no entry).")
    command = ["check", "--actor", "amy", "--basis", f"a={path}"]
    outcome = cli(*command)
    assert outcome.code == 0 and outcome.err.startswith(f"{path}:1:1: warning: ")
    assert "`error if error _.`" in outcome.err
    assert "--max-facts" in cli(*command, "--max-facts", "1").out


def test_warnings_are_few():
    with pytest.warns(PolicyWarning) as caught:
        Message("amy", "dose 0.75.\r\n" * 100)
    assert len(caught) == MAX_WARNINGS


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a.\nX reads scan.dcm if X acts.", "a:2:9: warning: the full stop"),
        ("# Only nurses\nerror if guest.", "a:1:1: warning: `#`"),
        ("p(X):-q(X).", "a:1:5: warning: `:-`"),
        ("dose 0.75.\np X.", None),
    ],
)
def test_an_error_shows_the_slip_behind_it(text, cause):
    with pytest.raises(InputError, match="is not bound") as caught:
        read_policy(Source("a", text))
    assert cause in str(caught.value) if cause else "warning" not in str(caught.value)


@pytest.mark.parametrize(("text", "column"), [("a.\ndose 0.75.", 6), ("a.\nsee http://b\n c.", 10)])
def test_a_slip_is_not_signed(text, column):
    with pytest.raises(InputError, match="--force") as caught:
        refuse_slips(Statement("amy", text, "a.slick"))
    assert caught.value.place == Place("a.slick", 2, column)
    assert "warning" not in str(caught.value)
    refuse_slips(Statement("amy", 'dose "0.75".'))


REASON = "a.\nerror (no entry) if a."


@pytest.mark.parametrize(
    ("agreements", "extra", "places"),
    [
        ([REASON], [], ["0:2:1"]),
        ([REASON + " error if b."], [], ["0:2:1"]),
        ([REASON + " shown X if error X."], [], ["0:2:1"]),
        (["error if error _.", REASON], [], ["1:2:1"]),
        (["a."], [REASON], ["1:2:1"]),
        (["error if error _.\nerror no entry if a."], [], ["0:2:1"]),
        ([REASON + " error if error Why."], [], []),
        ([REASON + " bad if _ says (error _). error if bad."], [], []),
        (["error if error _."], [REASON], []),
        (["error if a. error rate is low."], [], []),
    ],
)
def test_errors_that_forbid_nothing(agreements, extra, places):
    all_ = [Statement("amy", text, str(at)) for at, text in enumerate([*agreements, *extra])]
    with warnings.catch_warnings(record=True, action="always") as caught:
        warn_of_missing_error_rule(all_[: len(agreements)], all_[len(agreements) :])
    assert [str(each.message).split(": ")[0] for each in caught] == places
    assert all("`error if error _.`" in str(each.message) for each in caught)
