import pytest

from justact.slick.printer import show_atom
from tests.support import as_fact

AGREEMENT = """\
error if error _.
error (Who forges) if Who says (_ says _).
error (Who asserts) if Who says (_ reads _) and diff { Who consortium }.
Who reads Data if actor Who and Who says (want Data) and owner says (Who may see Data).
"""


@pytest.fixture
def action(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    texts = {"a": AGREEMENT, "want": "want x.", "may": "\namy may see x.", "bad": "amy says hi."}
    for name, text in texts.items():
        (tmp_path / name).write_text(text)

    def arguments(*messages):
        pairs = [part for message in messages for part in ("--message", message)]
        return ["--actor", "amy", "--basis", "consortium=a", *pairs]

    return arguments


def test_why_gives_each_step_its_rule_author_and_place(cli, action):
    arguments = action("amy=want", "owner=may")
    assert cli("why", "amy reads x", *arguments) == (
        0,
        "true: amy reads x\n"
        "amy reads x  [consortium, a:4]\n"
        f"| {AGREEMENT.splitlines()[3]}\n"
        "  actor amy  [amy, the actor]\n"
        "  amy says (want x)  [amy, want:1]\n"
        "  owner says (amy may see x)  [owner, may:2]\n",
        "",
    )
    step = cli("why", "amy reads x", *arguments, "--json").json["proof"][-2]
    assert (step["rule"], step["author"], step["file"], step["line"], step["reflected"]) == (
        "amy may see x.",
        "owner",
        "may",
        2,
        True,
    )


def test_each_command_says_yes_only_to_its_own_question(cli, action):
    for fact, true in [("want x", True), ("want y", False)]:
        assert cli("why", fact, "want").code == (0 if true else 1)
        assert cli("why-not", fact, "want").code == (1 if true else 0)


def test_why_not_names_the_condition(cli, action):
    outcome = cli("why-not", "amy reads x", *action("amy=want"))
    assert "  stops: owner says (amy may see x)  [no rule concludes it]\n" in outcome.out


def test_why_beyond_the_bound(cli, action):
    outcome = cli("why", "error", *action("amy=want"), "--max-facts", "3")
    assert outcome.code == 0 and "exceeds the bound" in outcome.out and "--max-facts" in outcome.out
    assert outcome.out.endswith("it does so on adding: want x.  [amy, want:1]\n")


def test_an_action_in_a_trace(cli, tmp_path):
    trace = tmp_path / "rogue.jsonl"
    cli("run", "rogue", "--trace", trace)
    outcome = cli("why", "error", "--trace", trace, "--action", "dan 1")
    assert outcome.code == 0 and "[dan, dan-grab.slick:" in outcome.out
    assert cli("why-not", "error", "--trace", trace, "--action", "dan 2").code == 0
    outcome = cli("why", "error", "--trace", trace, "--action", "dan")
    assert outcome.code == 2 and outcome.err.endswith("st-antonius 1, dan 1, dan 2\n")


def test_an_action_in_the_authors_format(cli, shared):
    trace = shared / "reference" / "traces" / "scenario-1.jsonl"
    for audited in cli("audit", trace, "--json").json["actions"]:
        for effect in audited["effects"]:
            fact = show_atom(as_fact(effect))
            assert cli("why", fact, "--trace", trace, "--action", audited["name"]).code == 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["why", "x"], "give one thing to explain"),
        (["why", "x", "a", "--actor", "amy"], "give one thing to explain"),
        (["why", "x", "--actor", "amy"], "needs both --actor"),
        (["why", "x", "--trace", "a"], "needs both --trace"),
        (["why", "x", "--trace", "a", "--action", "b"], "not a trace"),
        (["why-not", "X reads y", "a"], "X is not a constant"),
        (["why", "x", "absent"], "absent"),
        (["justify", "--actor", "amy", "--basis", "c=a", "--effect", "amy ("], "--effect:1:"),
        (["probe", "--actor", "a", "--basis", "c=a", "--statement-size", "x"], "whole number"),
    ],
)
def test_bad_input(cli, action, arguments, cause):
    outcome = cli(*arguments)
    assert (outcome.code, outcome.out) == (2, "") and cause in outcome.err


def test_justify_lists_the_files_in_the_order_given(cli, action):
    arguments = action("owner=./may", "dan=bad", "dan=want", "amy=want", "owner=may")
    outcome = cli("justify", *arguments, "--effect", "amy reads x", "--json")
    assert outcome.code == 0
    assert outcome.json == {
        "found": True,
        "messages": ["./may", "want"],
        "missing": [],
        "missing_complete": True,
        "duties": [],
    }


def test_justify_says_who_would_have_to_state_what(cli, action):
    outcome = cli("justify", *action("amy=want"), "--effect", "amy reads x", "--json")
    assert (outcome.code, outcome.json["found"], outcome.json["messages"]) == (1, False, [])
    assert outcome.json["missing"][0] == {
        "statements": [
            {"author": "owner", "facts": [["amy", "may", "see", "x"]], "text": "amy may see x.\n"}
        ],
        "messages": ["want"],
    }


def test_the_hospitals_authorisation_is_a_way_forward_for_surf(cli, shared):
    folder, patients = shared / "paper" / "statements", "((st-antonius patients-2024) patients)"
    outcome = cli(
        *("justify", "--json", "--actor", "surf", "--effect", f"surf reads {patients}"),
        *("--basis", f"consortium={folder}/consortium_1.slick"),
        *("--message", f"st-antonius={folder}/st-antonius_1.slick"),
        *("--message", f"surf={folder}/surf_3.slick"),
    )
    (first,) = outcome.json["missing"][0]["statements"]
    assert first["author"] == "st-antonius"
    assert first["text"] == f"authorise read of {patients} for (surf read-patients) by surf.\n"


def test_what_probe_finds_runs_with_check(cli, action, tmp_path):
    found = cli("probe", *action("dan=bad", "owner=may"), "--effect", "amy reads x", "--json")
    assert (found.code, found.json["messages"]) == (0, ["may"])
    (tmp_path / "own").write_text(found.json["statement"])
    checked = cli("check", *action("owner=may", "amy=own"), "--json")
    assert checked.code == 0 and checked.json["effects"] == [["amy", "reads", "x"]]


def test_probe_names_its_space(cli, action):
    outcome = cli("probe", *action("owner=may"), "--effect", "amy reads x", "--statement-size", "0")
    assert outcome.code == 1 and "statements of up to 0 facts" in outcome.out
    outcome = cli("probe", *action(), "--effect", "amy reads x", "--json")
    assert (outcome.code, outcome.json["statement"]) == (1, None)
    assert "any number of facts" in outcome.json["space"]["text"]


def test_a_fact_that_is_no_effect_gets_a_warning(cli, action):
    outcome = cli("justify", *action("amy=want"), "--effect", "want x")
    assert outcome.code == 0 and "is not an effect" in outcome.err


def test_probe_says_what_each_ally_states(cli, action):
    arguments = [*action(), "--effect", "amy reads x", "--with", "owner", "--with", "dan"]
    assert cli("probe", *arguments)[:2] == (
        0,
        "found: amy states:\n  want x.\nowner states:\n  amy may see x.\n",
    )
    found = cli("probe", *arguments, "--json").json
    assert found["statement"] == "want x.\n"
    assert {each["author"] for each in found["statements"]} == {"amy", "owner"}


def test_a_question_may_have_a_wildcard(cli, action):
    outcome = cli("why-not", "amy reads _", *action("amy=want"), "--json")
    assert (outcome.code, outcome.json["fact"]) == (0, ["amy", "reads", "_"])
    assert outcome.json["attempts"][0]["stopped"] == "owner says (amy may see x)"
