import pytest

from tests.auditing.authors import agree, enact, lines, message, read, state
from tests.support import rows

BASIS = message("consortium", "amy reads x if surf says ok.")
OK = message("surf", "ok.", "surf 1")


@pytest.fixture
def audited(cli, saved):
    return lambda *events: cli("audit", "--json", saved(lines(*events))).json


def column(result, field):
    return [action[field] for action in result["actions"]]


def test_the_reference_traces(cli, shared):
    folder = shared / "reference" / "traces"
    expected_rows = rows(folder / "expected.jsonl")
    assert expected_rows
    for expected in expected_rows:
        outcome = cli("audit", "--json", folder / expected.pop("file"))
        assert {field: outcome.json[field] for field in expected} == expected
        assert (outcome.code, outcome.json["signed"]) == (not expected["well_behaved"], False)


def test_only_the_author_states_and_only_from_then_on(audited):
    result = audited(
        agree(BASIS),
        state("dan", OK, to="All"),
        state("dan", message("dan", "ok.")),
        enact("amy", "a", BASIS, OK),
        enact("amy", "a", BASIS, OK),
        state("surf", OK),
        enact("amy", "b", BASIS, OK),
    )
    assert column(result, "sourced") == [False, False, True]


def test_spacing_comments_and_names_do_not_make_another_message(audited):
    basis = message("consortium", "(amy reads x) :- surf says ok. // again", "other")
    result = audited(
        agree(BASIS), state("surf", OK), enact("amy", "a", basis, message("surf", " ok ."))
    )
    assert column(result, "permitted") == [True]


def test_an_access_needs_an_earlier_permitted_action_with_that_name_and_effect(audited):
    result = audited(
        agree(BASIS),
        state("surf", OK),
        read("amy", "x", "a"),
        enact("amy", "a", BASIS, OK),
        agree(),
        enact("amy", "a", BASIS, OK),
        read("amy", "x", "a"),
        read("amy", "y", "a"),
        read("dan", "x", "a"),
        read("amy", "x", "b"),
    )
    assert column(result, "based") == [True, False]
    assert [access["justified"] for access in result["accesses"]] == [False, True] + [False] * 3


def test_gossip_of_an_action_is_not_another_enactment(audited):
    again = [enact("amy", "a", BASIS, to="All"), enact("amy", "a", BASIS, who="bob")]
    result = audited(agree(BASIS), enact("amy", "a", BASIS), agree(), *again)
    assert (column(result, "permitted"), result["well_behaved"]) == ([True], True)


def test_enacting_in_the_name_of_another_is_a_finding(audited):
    result = audited(agree(BASIS), enact("amy", "a", BASIS, who="dan"))
    assert [finding["kind"] for finding in result["findings"]] == ["forgery"]


@pytest.mark.parametrize("payload", ["ok. ((( .", "p X.", "ok \u202e.", "\ud800."])
def test_an_unreadable_payload_is_a_finding_and_the_audit_goes_on(payload, audited):
    bad = message("surf", payload)
    result = audited(
        agree(BASIS), state("surf", bad), enact("amy", "a", BASIS, bad), enact("amy", "b", BASIS)
    )
    assert column(result, "permitted") == [False, True]
    assert [f["kind"] for f in result["findings"]] == ["unreadable-message", "prohibited-action"]


def test_an_undecided_action_is_neither_permitted_nor_blamed(cli, saved):
    numbers = " ".join(f"n {i}." for i in range(3000))
    costly = message("amy", numbers + " x if n A and n B and n C and same { (A B C) (C A z) }.")
    history = [agree(BASIS), state("amy", costly), enact("amy", "a", BASIS, costly)]
    outcome = cli("audit", "--json", saved(lines(*history, read("amy", "x", "a"))))
    assert (outcome.code, outcome.json["well_behaved"], outcome.json["findings"]) == (3, None, [])
    assert column(outcome.json, "valid") == [outcome.json["accesses"][0]["justified"]] == [None]


def test_the_text_names_the_failed_criteria_and_their_causes(cli, saved):
    spoiler = message("dan", "error if error _. error (no way).", "dan 1")
    out = cli("audit", saved(lines(enact("amy", "a", BASIS, spoiler)))).out
    assert "not valid and not sourced and not based" in out
    assert "error (no way)" in out and "dan stated dan 1" in out


@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_control_characters_do_not_reach_the_terminal(flags, cli, saved):
    name = "a\x1b[2J\x9b\u202e\r\nb\ud800"
    bad = message(name, name, name)
    trace = saved(lines(state(name, bad), enact(name, name, bad), read(name, [name, name], name)))
    outcome = cli("audit", trace, *flags)
    assert outcome.code == 1
    assert (outcome.out + outcome.err).replace("\n", "").isprintable()


def test_a_roster_fails_an_unsigned_trace(cli, saved, tmp_path):
    cli("run", "rogue", "--save-roster", tmp_path / "roster")
    outcome = cli("audit", saved(lines(agree(BASIS))), "--roster", tmp_path / "roster")
    assert outcome.code == 1 and "not signed" in outcome.out
