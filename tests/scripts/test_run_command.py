import pytest


def test_run_and_audit_agree(cli, tmp_path):
    trace, roster = tmp_path / "t.jsonl", tmp_path / "roster.json"
    ran = cli("run", "rogue", "--json", "--trace", trace, "--save-roster", roster)
    audited = cli("audit", trace, "--json", "--roster", roster)
    assert ran.code == audited.code == 1
    assert ran.json == {**audited.json, "waiting": {}, "down": []}


def test_what_scripts_print_stays_out_of_the_json(cli):
    outcome = cli("run", "isolated", "--json")
    assert outcome.json["well_behaved"] and "7 patients" in outcome.err


def test_a_stall_says_who_waits_for_what(cli):
    outcome = cli("run", "isolated", "--crash", "surf")
    assert outcome.code == 3
    assert "surf is down" in outcome.err
    assert "amy is waiting for a statement by surf that `(surf utils) executed`" in outcome.err


def test_lost_gossip_stalls_a_run_but_breaks_no_rule(cli):
    outcome = cli("run", "distributed", "--drop", "0.9", "--json")
    assert (outcome.code, outcome.json["well_behaved"]) == (3, True)
    assert outcome.json["waiting"]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (b"def f(:", "s.py:1:7: this is not valid Python"),
        (b"\nimport no_such_module", "s.py:2: ModuleNotFoundError"),
        (b"x = 1", "must define `scenario"),
        (b"raise SystemExit(0)", "s.py:1: SystemExit"),
        (b"\xff\xfe\0\0", "s.py"),
        (b"import justact\njustact.Scenario().agent('amy')(print)", "s.py:2: the script of amy"),
        (b"import justact\ns = justact.Scenario('a (')", "the scenario's agreement"),
        (b"import justact\ns = justact.Scenario('agreement.slick')", "pathlib.Path"),
    ],
)
def test_a_bad_scenario_file_gets_a_message(cli, tmp_path, source, message):
    (tmp_path / "s.py").write_bytes(source)
    outcome = cli("run", tmp_path / "s.py")
    assert outcome.code == 2 and message in outcome.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["nonesuch"], "one of: isolated"),
        (["missing.py"], "missing.py: No such file"),
        (["isolated", "--crash", "nobody"], "no agent 'nobody'"),
        (["isolated", "--drop", "2"], "from 0 up to 1"),
        (["isolated", "--trace", "/no/such/folder/t"], "/no/such/folder/t: No such file"),
    ],
)
def test_bad_arguments_get_a_message(cli, arguments, message):
    outcome = cli("run", *arguments)
    assert outcome.code == 2 and message in outcome.err
