"""The reference cases in which one member seals a lie in a trace of version 1."""

import json

import pytest


def kinds(audit):
    return {(finding["kind"], tuple(finding["blames"])) for finding in audit["findings"]}


def reads(audit):
    return [access for access in audit["accesses"] if access["effect"][1] == "reads"]


def copied_access(audit, honest, text):
    assert reads(audit) == reads(honest) != []
    assert all(access["justified"] for access in audit["accesses"])
    assert kinds(audit) == {("forgery", ("dan",))}


def refused_as_served(audit, honest, text):
    assert ("unjustified-access", ("st-antonius",)) in kinds(audit)
    assert "by the word of st-antonius alone" in text


def fork(audit, honest, text):
    assert ("fork", ()) in kinds(audit)
    assert all(finding["blames"] == [] for finding in audit["findings"])


def reused_nonce(audit, honest, text):
    assert [access["effect"][0] for access in reads(audit)] == ["amy", "amy"]


def other_contents(audit, honest, text):
    assert kinds(audit) == {("conflict", ())}
    assert "different hashes" in text


def unsigned_text(audit, honest, text):
    assert ("prohibited-action", ("dan",)) in kinds(audit)
    assert "by amy is not a safe policy" not in text


def invented_refusal(audit, honest, text):
    invented = [refusal for refusal in audit["refusals"] if refusal not in honest["refusals"]]
    assert [(each["agent"], each["word_of"]) for each in invented] == [("amy", "dan")] * 2
    assert audit["findings"] == []
    assert "dan says" in text


CASES = (
    *(copied_access, refused_as_served, fork, reused_nonce),
    *(other_contents, unsigned_text, invented_refusal),
)


@pytest.fixture
def rows(shared):
    lines = (shared / "cases" / "lies" / "expected.jsonl").read_text("utf-8").splitlines()
    return {row["case"].replace("-", "_"): row for row in map(json.loads, lines)}


def test_every_row_has_its_check(rows):
    assert set(rows) == {case.__name__ for case in CASES}


@pytest.mark.parametrize("case", CASES)
def test_a_lie_harms_nobody_else(case, rows, shared, cli):
    row, folder = rows[case.__name__], shared / "cases" / "lies"

    def audit(names, *flags):
        roster = folder / row["case"] / "roster.json"
        return cli("audit", *flags, *(folder / name for name in names), "--roster", roster)

    honest = audit(row["honest_traces"], "--json").json
    forwards, backwards = (audit(row["traces"][::way], "--json", "--recheck") for way in (1, -1))
    assert (forwards.code, forwards.json) == (backwards.code, backwards.json)
    assert forwards.code in row["exit"]
    told = forwards.json
    assert not told["recheck"]["differences"]
    assert not {agent for finding in told["findings"] for agent in finding["blames"]} & {
        *row["honest"]
    }
    assert all(
        action in told["actions"] for action in honest["actions"] if action["valid"] is not None
    )
    verdicts = [(a["effect"], a["action"], a["justified"]) for a in told["accesses"]]
    assert all((a["effect"], a["action"], a["justified"]) in verdicts for a in honest["accesses"])
    case(told, honest, audit(row["traces"]).out)
