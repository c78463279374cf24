"""`compare` finds every change that brute force does, each with a smallest example."""

import random
from collections import Counter

import pytest

import justact
from justact.core.payloads import assess
from justact.core.statements import Action, Statement
from justact.search.compare import Amendment
from tests.search.cases import BOUNDS, random_case, subsets, tangled_case
from tests.search.test_commands import AGREEMENT
from tests.search.test_hardened import AGREEMENTS, effect, statement, view

EASY = [
    f"amy writes {asset}.\n"
    for asset in ("X if f X", "X if g X and not p", "log if q", "log if not r", "(X Y) if e X Y")
]


def amended(basis, rng):
    """The agreement with one sentence dropped, and perhaps one of another agreement added."""
    lines = basis.text.splitlines()
    del lines[rng.randrange(len(lines))]
    other = random_case(rng.randrange(10_000))[0].text.splitlines()
    more = ["amy writes X if f X and not g X.", "f (n X) if f X and q.", *other]
    return Statement("consortium", "\n".join([*lines, *rng.sample(more, rng.randint(0, 2))]))


def effects(bases, extra):
    verdicts = [assess(Action("amy", basis, extra), BOUNDS) for basis in bases]
    return {fact for verdict in verdicts if verdict.valid for fact in verdict.effects}


def test_it_agrees_with_brute_force():
    seen = Counter()
    for seed in range(50):
        rng, (basis, statements) = (
            random.Random(seed),
            (random_case, tangled_case)[seed % 2](seed, 6),
        )
        basis = Statement("consortium", basis.text + "".join(rng.sample(EASY, 2)))
        old, new = [basis], [amended(basis, rng) for _ in range(rng.choice([0, 1, 1, 1, 2]))]
        smallest = {}
        for extra in subsets(list(dict.fromkeys(statements))):
            before, after = effects(old, extra), effects(new, extra)
            for fact in before ^ after:
                smallest.setdefault((fact, fact in after), len(extra))
        result = Amendment(old, new, statements, BOUNDS).search(["amy"], work=60_000)
        assert result.all_choices
        found = {key: len(action.extra) for key, (action, own) in result.changes.items() if not own}
        assert found == smallest, seed
        for (fact, gained), (action, own) in result.changes.items():
            sides = [fact in effects(side, action.extra) for side in (old, new)]
            assert sides == [not gained, gained]
            seen[gained, bool(own)] += 1
    assert min(seen[True, False], seen[False, False], seen[False, True]) > 15


def test_the_hardened_amendment():
    old, new = map(statement, AGREEMENTS)
    result = Amendment([old], [new], view()).search(["amy"])
    count, function = (effect("amy", "reads", each) for each in ("NUM_PATIENTS", "ENTRY_COUNT"))
    assert set(result.changes) == {(count, True), (count, False), (function, False)}
    assert result.all_choices and result.all_probes


def test_a_search_that_is_cut_short_says_so():
    old, new = map(statement, AGREEMENTS)
    result = Amendment([old], [new], view()).search(["amy"], work=500)
    assert (result.changes, result.all_choices, result.all_probes) == ({}, False, False)


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    texts = {
        "old": AGREEMENT,
        "renamed": AGREEMENT.replace("Data", "Thing"),
        "reordered": "\n".join(reversed(AGREEMENT.splitlines())),
        "board": AGREEMENT.replace("owner", "board"),
        "holed": AGREEMENT.replace("owner says (Who may see Data)", "Who may see Data"),
        "timed": AGREEMENT.replace("see Data).", "see Data) and { now < 2030-01-01 }."),
        "want": "want x.",
        "may": "amy may see x.",
    }
    for name, text in texts.items():
        (tmp_path / name).write_text(text)


MESSAGES = ["--message", "amy=want", "--message", "owner=may"]


def compared(cli, new, *more):
    return cli("compare", "consortium=old", f"consortium={new}", *more)


def test_a_loss_comes_with_an_example_that_check_confirms(cli, files):
    outcome = compared(cli, "board", *MESSAGES, "--actor", "amy")
    assert outcome.code == 1
    assert outcome.out.startswith(
        "lost: amy reads x\n  amy acts\n  --message amy=want\n  --message owner=may\nsearched: "
    )
    (change,) = compared(cli, "board", *MESSAGES, "--actor", "amy", "--json").json["changes"]
    assert (change["basis"], change["messages"]) == ("old", ["want", "may"])
    for basis, expected in [("old", [change["effect"]]), ("board", [])]:
        checked = cli("check", "--actor=amy", f"--basis=consortium={basis}", *MESSAGES, "--json")
        assert checked.json["effects"] == expected


def test_a_new_loophole_shows_without_any_message(cli, files):
    outcome = compared(cli, "holed", "--json")
    (change,) = outcome.json["changes"]
    assert (outcome.code, change["gained"], change["actor"]) == (1, True, "anyone1")
    assert "anyone1 may see new1." in change["statement"]


@pytest.mark.parametrize("new", ["old", "reordered", "renamed"])
def test_no_change_names_its_scope(cli, files, new):
    outcome = compared(cli, new, *MESSAGES)
    assert outcome.code == 0 and outcome.out.startswith("no change\nsearched: ")


def test_an_effect_or_a_moment_narrows_it(cli, files):
    assert compared(cli, "board", *MESSAGES, "--effect", "amy reads y").code == 0
    assert compared(cli, "board", *MESSAGES, "--effect", "amy reads x").code == 1
    assert compared(cli, "timed", *MESSAGES, "--now", "2029-12-31").code == 0
    assert compared(cli, "timed", *MESSAGES, "--now", "2030-01-01").code == 1


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["c=old"], "give two agreements"),
        (["c=old", "c=old", "c=old"], "give two agreements"),
        (["old", "board"], "expected AUTHOR=FILE"),
        (["c=old", "c=absent"], "absent"),
        (["c=-", "c=-"], "only once"),
        (["c=old", "c=board", "--effect", "amy reads X"], "not a constant"),
    ],
)
def test_bad_input(cli, files, arguments, cause):
    outcome = cli("compare", *arguments)
    assert outcome.code == 2 and cause in outcome.err


def test_in_an_agents_view(cli, files, tmp_path):
    justact.found(tmp_path, ["amy", "owner", "consortium"], administrators=["consortium"])
    for name, text in [("consortium", AGREEMENT), ("amy", "want x."), ("owner", "amy may see x.")]:
        with justact.Agent(name, tmp_path) as agent:
            (agent.agree if name == "consortium" else agent.state)(text)
    outcome = cli("compare", "consortium=board", "--as", "consortium")
    assert outcome.code == 1 and "lost: amy reads x\n" in outcome.out
    assert compared(cli, "renamed", "--as", "consortium").code == 0


def test_in_python():
    old, new = (justact.Message("consortium", AGREEMENT.replace("owner", by)) for by in "ab")
    result = justact.compare(old, new, [justact.Message("b", "amy may see x.", "m")], actors="amy")
    (change,) = result.changes
    assert result.changed and (change.basis, change.statement) == (new, "want x.\n")
    assert str(result).startswith(
        "gained: amy reads x\n  amy acts\n  amy states: want x.\n  with b=m"
    )
    assert justact.compare(old, old).changed is False
