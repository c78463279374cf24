"""The case study's policies do what the paper's text intends."""

import pytest

from justact.brane.assets import policy
from justact.core.payloads import assess
from justact.core.statements import Action, Statement
from tests.support import as_fact, rows

AMYS_TASK = "surf-utils hospital-patients amy-count hospital-counts amy-end"
SCANS = "hospital-scans hospital-trust"


def shipped(name):
    author = {"hospital": "st-antonius", "agreement": "consortium", "amended": "consortium"}
    prefix = name.split("-")[0]
    return Statement(author.get(prefix, prefix), policy(name).read_text())


@pytest.mark.parametrize(
    ("actor", "basis", "extra", "valid"),
    [
        ("amy", "agreement", AMYS_TASK, False),
        ("amy", "agreement", f"{AMYS_TASK} hospital-releases", True),
        ("amy", "agreement", f"{AMYS_TASK} hospital-releases dan-claim", False),
        ("amy", "agreement", f"{AMYS_TASK} hospital-insensitive surf-releases", False),
        ("amy", "amended-agreement", f"{AMYS_TASK} hospital-insensitive surf-releases", True),
        ("amy", "amended-agreement", f"{AMYS_TASK} hospital-insensitive", False),
        ("amy", "amended-agreement", f"{AMYS_TASK} surf-releases", False),
        ("surf", "agreement", "hospital-patients surf-reads-patients", False),
        ("surf", "agreement", "hospital-patients hospital-trust surf-reads-patients", True),
        ("dan", "agreement", "hospital-patients hospital-trust dan-grab", False),
        ("surf", "agreement", f"{SCANS} surf-studies-scans", False),
        ("surf", "agreement", f"{SCANS} hospital-consent surf-studies-scans", True),
        ("surf", "agreement", f"{SCANS} hospital-consent surf-trains-model", False),
    ],
)
def test_validity(actor, basis, extra, valid):
    action = Action(actor, shipped(basis), tuple(map(shipped, extra.split())))
    assert assess(action).valid is valid


def test_our_agreement_gives_the_verdicts_of_the_printed_one(shared):
    def printed(name):
        text = (shared / "paper" / "statements" / f"{name}.slick").read_text()
        return Statement(name.rpartition("_")[0], text)

    cases = [r for r in rows(shared / "paper" / "actions.jsonl") if r["basis"] == "consortium_1"]
    assert cases
    for row in cases:
        extra = [printed(name) for name in row["extra"]]
        if "actor_also_states" in row:
            extra.append(Statement(row["actor"], row["actor_also_states"]))
        ours = assess(Action(row["actor"], shipped("agreement"), tuple(extra)))
        expected = (row["valid"], set(map(as_fact, row["effects"])))
        assert (ours.valid, ours.effects) == expected, row["title"]
