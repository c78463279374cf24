import json

import pytest
from msgspec.structs import replace

from justact.auditing.traces import audit
from justact.errors import InputError
from justact.signing.stored import stored_text
from justact.trace import records
from justact.trace.format import chained
from justact.trace.writer import trace_lines


@pytest.fixture
def sandbox(sandbox_of):
    return sandbox_of("delegation")


def export(sandbox, agent, journal=None):
    journal = sandbox.stores[agent].lines() if journal is None else journal
    return trace_lines(sandbox.roster, [journal], {agent: sandbox.keys[agent]})


def passes(path):
    try:
        report = audit([str(path)])
    except InputError:
        return False
    return report.well_behaved is not False or report.signed


def altered(line):
    middle = len(line) // 2
    return (
        line[:middle] + (b"1" if line[middle : middle + 1] == b"0" else b"0") + line[middle + 1 :]
    )


EDITS = {
    "drop": lambda lines, i: lines[:i] + lines[i + 1 :],
    "repeat": lambda lines, i: lines[: i + 1] + lines[i:],
    "swap": lambda lines, i: (
        [*lines[: i - 1], lines[i], lines[i - 1], *lines[i + 1 :]] if i else lines[::-1]
    ),
    "alter": lambda lines, i: [*lines[:i], altered(lines[i]), *lines[i + 1 :]],
    "respace": lambda lines, i: [*lines[:i], lines[i].replace(b":", b": ", 1), *lines[i + 1 :]],
    "cut before": lambda lines, i: lines[:i],
    "cut within": lambda lines, i: [*lines[:i], lines[i][:-5]],
}


@pytest.mark.parametrize("edit", EDITS)
def test_no_edit_of_any_line_passes(edit, sandbox, saved):
    lines = list(sandbox.trace())
    assert passes(saved(lines))
    assert [i for i in range(len(lines)) if passes(saved(EDITS[edit](lines, i)))] == []


def rechained(lines):
    head = chained("", lines[0].strip())
    yield lines[0]
    for line in lines[1:]:
        text = json.dumps({**json.loads(line), "prev": head}, separators=(",", ":")).encode()
        head = chained(head, text)
        yield text + b"\n"


def test_mending_the_chain_does_not_mend_the_seal(sandbox, saved):
    lines = list(sandbox.trace())
    assert passes(saved(rechained(lines)))
    for index in range(1, len(lines) - 1):
        assert not passes(saved(rechained(EDITS["drop"](lines, index)))), index


def test_no_signer_can_be_struck_from_the_seal(sandbox, saved):
    *lines, last = sandbox.trace()
    for agent in sandbox.keys:
        seal = json.loads(last)
        del seal["seal"][agent]
        assert not passes(saved([*lines, json.dumps(seal, separators=(",", ":")).encode()]))


def test_one_agent_cannot_seal_for_the_others(sandbox, saved):
    journals = [store.lines() for store in sandbox.stores.values()]
    forged = trace_lines(sandbox.roster, journals, {"dan": sandbox.keys["dan"]})
    assert "who did not seal it" in audit([str(saved(forged))]).findings[0].message


@pytest.mark.parametrize(
    ("kind", "forge"),
    [
        (records.Accessed, lambda r: replace(r, request=replace(r.request, agent="dan"))),
        (
            records.Received,
            lambda r: replace(r, statement=replace(r.statement, signature="1" * 128)),
        ),
    ],
)
def test_a_journal_cannot_put_words_in_the_mouth_of_another(kind, forge, sandbox, saved):
    journal = [
        replace(line, event=forge(line.event)) if isinstance(line.event, kind) else line
        for line in sandbox.stores["surf"].lines()
    ]
    report = audit([str(saved(export(sandbox, "surf", journal)))])
    assert [finding.kind for finding in report.findings] == ["forgery"]


def test_merged_exports_give_the_verdicts_of_the_whole_run(sandbox, saved, cli):
    whole = cli("audit", "--json", saved(sandbox.trace())).json
    parts = [saved(export(sandbox, agent)) for agent in sandbox.keys]
    for paths in (parts, parts[::-1], parts + parts):
        assert cli("audit", "--json", *paths).json == whole


def test_an_action_that_is_never_shown_is_undecided(sandbox, saved, cli):
    outcome = cli("audit", "--json", saved(export(sandbox, "dan")))
    assert (outcome.code, outcome.json["well_behaved"]) == (3, None)
    assert [action["permitted"] for action in outcome.json["actions"]] == [True, True, True, None]
    assert "the contents of surf 2: ask surf for a trace" in outcome.json["not_seen"]
    assert "consortium, st-antonius, surf" in outcome.json["not_seen"][0]


def test_two_histories_of_one_system_are_a_fork(sandbox, saved):
    journal = list(sandbox.stores["dan"].lines())
    last, before = [i for i, x in enumerate(journal) if isinstance(x.event, records.Logged)][:-3:-1]
    journal = [*journal[:before], replace(journal[before], event=journal[last].event)]
    paths = [saved(export(sandbox, "surf")), saved(export(sandbox, "dan", journal))]
    assert "fork" in [finding.kind for finding in audit(list(map(str, paths))).findings]


def test_a_trace_of_another_system_fails(sandbox, sandbox_of, saved, cli):
    ours, theirs = saved(sandbox.trace()), saved(sandbox_of("delegation", 1).trace())
    roster = saved([stored_text(sandbox.roster).encode("utf-16")])
    assert cli("audit", ours, "--roster", roster).code == 0
    for arguments in ([theirs, "--roster", roster], [ours, theirs]):
        outcome = cli("audit", "--json", *arguments)
        assert (outcome.code, outcome.json["signed"]) == (1, False)
        assert outcome.json["findings"][0]["kind"] == "other-system"


def test_each_text_is_written_once(sandbox):
    assert b"".join(sandbox.trace()).count(b"error if error _") == 1
