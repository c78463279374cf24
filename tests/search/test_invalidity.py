from justact.brane.assets import policy
from justact.core.invalidity import why_invalid
from justact.core.statements import Action, Statement

AGREEMENT = Statement("consortium", policy("agreement").read_text("utf-8"), "agreement")
HONEST = Statement("surf", "a if b.\nb.\n", "honest")


def blamed(text, *others):
    return why_invalid(Action("amy", AGREEMENT, (*others, Statement("dan", text, "d"), HONEST)))


def test_a_valid_action_has_no_blame():
    assert blamed("hello.") == []


def test_an_error_names_its_rule_its_statements_and_what_is_absent():
    owner = Statement("bob", "(bob t) executed.\nbob controls ((bob t) x).", "b")
    first, *causes = blamed(
        "hello.", owner, Statement("amy", "(amy t) executed.\n(amy t) has input ((bob t) x).", "a")
    )
    assert "lacks authorisation from bob" in first and "[consortium, agreement:" in first
    assert causes == [
        "  because (amy t) has input ((bob t) x)  [amy, a:2]",
        "  because bob controls ((bob t) x)  [bob, b:2]",
        "  because not bob says (authorise read of ((bob t) x) for (amy t) by amy)",
    ]


def test_a_bare_error():
    assert blamed("x.\nerror if a.") == ["error  [dan, d:2]", "  because a  [surf, honest:1]"]


def test_an_unreadable_message():
    (line,) = blamed("x.\nX is bad.")
    assert line.startswith("a statement by dan is not a safe policy: d:2:1: ")


def test_a_divergent_rule():
    assert blamed("f (s X) if f X.\nf a.")[1] == (
        "  it does so on adding: f (s X) if f X.  [dan, d:1]"
    )


def test_a_flood_of_facts():
    assert "[dan, d:" in blamed("".join(f"n {n}.\n" for n in range(16_000)))[1]


def test_hostile_text_gives_a_few_short_printable_lines():
    reasons = "".join(f"error ({'long ' * 300} n{n}).\n" for n in range(200))
    action = Action("amy", AGREEMENT, (Statement("d\x1b[2Jan", reasons, "x\ny"),))
    lines = why_invalid(action)
    assert lines[-1] == "further errors: 197" and len(lines) == 4
    assert all(len(line) < 270 and line.isprintable() for line in lines)
