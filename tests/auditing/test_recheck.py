"""`audit --recheck`: the spec is asked what the auditor has answered."""

import signal
import time

import pytest

import justact
from justact.auditing import auditor
from justact.auditing.recheck.questions import Question
from justact.auditing.recheck.run import recheck
from justact.brane import SCENARIOS
from justact.core import blame, standing
from justact.core.register import Register
from justact.core.rows import Sight
from justact.errors import InputError
from justact.trace.records import Selected
from justact.trace.writer import trace_lines
from tests.auditing import authors
from tests.hosts.test_rows import COHORT, Study


@pytest.fixture
def played(cli, tmp_path):
    def play(name):
        cli("run", name, "--trace", trace := tmp_path / f"{name}.jsonl")
        return trace

    return play


@pytest.mark.parametrize("name", SCENARIOS)
def test_a_shipped_scenario_is_rechecked_whole(cli, played, name):
    done = cli("audit", played(name), "--recheck", "--json")
    found = done.json["recheck"]
    assert (found["differences"], found["not_rechecked"]) == ([], [])
    assert found["checked"] > 3 * len(done.json["actions"]) + len(done.json["accesses"])
    assert done.code == (name == "rogue")


def test_a_difference_is_named_with_both_answers(cli, played, monkeypatch):
    trace = played("rogue")
    monkeypatch.setattr(blame, "actor_at_fault", lambda *_: False)
    done = cli("audit", trace, "--recheck")
    assert "dan 1: blamed: the audit says none, and the spec dan." in done.out
    assert done.code == 3
    assert justact.audit([trace], recheck=True).well_behaved is None


def test_an_auditor_that_lets_every_access_pass_is_caught(played, monkeypatch):
    trace = played("rogue")
    monkeypatch.setattr(standing.KnownAction, "justifies", lambda *_: standing.Ruling(True, ""))
    found = justact.audit([trace], recheck=True).recheck.differences
    assert ("justified", "yes", "no") in {(each.question, each.audit, each.spec) for each in found}


@pytest.fixture
def study(tmp_path):
    return Study(tmp_path)


def rechecked(study, *left_out):
    """The audit without some kinds of record, and each difference from the spec."""
    sandbox, path = study.sandbox, study.path / "rechecked.jsonl"
    journals = [
        [line for line in store.lines() if not isinstance(line.event, left_out)]
        for store in sandbox.stores.values()
    ]
    path.write_bytes(b"".join(trace_lines(sandbox.roster, journals, sandbox.keys, 3)))
    audit = justact.audit(path, recheck=True)
    return audit, [(each.question, each.audit, each.spec) for each in audit.recheck.differences]


def test_each_row_is_worked_out_again(study, monkeypatch):
    study.surf.consents.withdraw(["p2"])
    study.read()
    with monkeypatch.context() as patch:
        patch.setattr(Sight, "among", lambda *_: {"p1", "p2"})
        study.register(p1="2026-05-01")
        assert study.read() == ["p1", "p2"]
    audit, differences = rechecked(study)
    assert [finding.kind for finding in audit.findings] == ["unconsented-row"]
    assert (differences, audit.recheck.not_rechecked) == ([], ())
    monkeypatch.setattr(Register, "unconsented", lambda *_: set())
    assert rechecked(study)[1] == [("blamed", "none", "surf")]


def test_rows_that_no_trace_opens_are_undecided_for_both(study, monkeypatch):
    study.read()
    audit, differences = rechecked(study, Selected)
    assert (audit.accesses[-1].justified, differences) == (None, [])
    with monkeypatch.context() as patch:
        patch.setattr(auditor, "with_rows", lambda verdict, *_: verdict)
        assert rechecked(study, Selected)[1] == [("justified", "yes", "undecided")]
    monkeypatch.setattr(auditor, "rows_in", lambda _: {})
    assert rechecked(study)[1] == [("justified", "undecided", "yes")]


def test_the_spec_has_no_rule_on_a_table_that_is_served_whole(study):
    del study.surf.knows.tables[COHORT]
    study.read()
    audit, differences = rechecked(study)
    assert differences == []
    assert {each.reason for each in audit.recheck.not_rechecked} == {
        "the spec does not know which writes are tables"
    }


def test_a_trace_with_a_request_and_its_grant_is_rechecked(cli, tmp_path, monkeypatch):
    cli("init", "study", tmp_path / "study")
    monkeypatch.chdir(tmp_path / "study")
    cli("keys", "amy", "hospital")
    cli("found", "amy.pub", "hospital.pub", "--admin=hospital", "--office=consortium")
    cli("agree", "--as=hospital", "agreement.slick")
    cli("enact", "--as=hospital", "--state=publish.slick")
    cli("write", "--as=hospital", "hospital cohort", "cohort.csv", "--subject=Patient")
    asked = cli("request", "--as=amy", "hospital cohort", "--set=Purpose=research", "--json")
    assert cli("grant", "--as=hospital", asked.json["id"], "--set=End=2200-01-01").code == 0
    assert cli("read", "--as=amy", "hospital cohort", "--justify").code == 0
    cli("export", "-o", "trace.jsonl")
    done = cli("audit", "trace.jsonl", "--recheck", "--json")
    found = done.json["recheck"]
    assert (done.code, found["differences"], found["not_rechecked"]) == (0, [], [])


def test_the_authors_format_is_rechecked(saved):
    terms = authors.message("amy", "A reads x if actor A. error if actor dan.")
    deeds = [authors.enact(name, name, terms) for name in ("amy", "dan")]
    reads = [authors.read(name, "x", name) for name in ("amy", "dan")]
    audit = justact.audit(
        [saved(authors.lines(authors.agree(terms), *deeds, *reads))], recheck=True
    )
    assert [access.justified for access in audit.accesses] == [True, False]
    assert (audit.recheck.checked, audit.recheck.differences) == (6, ())


def test_the_report_says_whether_it_was_done(cli, played):
    trace = played("withdrawal")
    assert "were not rechecked" in cli("report", trace, "-o", "-").out
    assert "no difference" in cli("report", trace, "-o", "-", "--recheck").out


def test_what_there_is_no_time_for_is_listed_and_leaves_the_exit_code(cli, played):
    done = cli("audit", played("withdrawal"), "--recheck-seconds", "0.001")
    assert "amy 1: the time ran out" in done.out
    assert done.code == 0


def test_a_question_that_never_ends_spoils_no_other():
    before = signal.getsignal(signal.SIGALRM)
    endless = Question("large", "valid", True, lambda: time.sleep(10**6))
    done = recheck([endless, Question("small", "valid", True, lambda: [False])], 3)
    assert [each.subject for each in done.not_rechecked] == ["large"]
    assert [each.subject for each in done.differences] == ["small"]
    assert signal.getsignal(signal.SIGALRM) is before


@pytest.mark.parametrize("seconds", [0, -1, float("nan"), float("inf"), "9"])
def test_the_limit_is_a_positive_number(seconds):
    with pytest.raises(InputError, match="positive number of seconds"):
        justact.audit([__file__], recheck=True, recheck_seconds=seconds)


def test_standard_input_is_refused(cli):
    done = cli("audit", "-", "--recheck")
    assert (done.code, "must be a regular file" in done.err) == (2, True)
