"""The three agree on the case study and the reference material, under the default bounds."""

import pytest

from justact import parse
from justact.audit.traces import audit
from justact.brane import SCENARIOS
from justact.core.statements import Action, Statement
from justact.trace.events import Opened
from justact_spec.slick.syntax import DEFAULT_BOUNDS
from tests.coq.comparisons import compare_verdict
from tests.support import as_fact, rows


@pytest.mark.parametrize("name", SCENARIOS)
def test_every_action_of_a_scenario(coq, cli, tmp_path, name):
    trace = tmp_path / "trace.jsonl"
    cli("run", name, "--trace", trace)
    verdicts = []

    def compare(event, audited):
        if isinstance(event, Opened):
            verdicts.append(compare_verdict(coq, *event.evidence).permitted_to_enact)
            assert audited.permitted == verdicts[-1]

    report = audit([str(trace)], observe=compare)
    assert len(verdicts) == len(report.actions) > 0
    assert all(verdicts) == (name != "rogue")


def test_the_papers_actions(coq, shared):
    def statement(name):
        text = (shared / f"paper/statements/{name}.slick").read_text("utf-8")
        return Statement(name.rpartition("_")[0], text)

    cases = rows(shared / "paper/actions.jsonl")
    assert cases
    for row in cases:
        basis, extra = statement(row["basis"]), [*map(statement, row["extra"])]
        if "actor_also_states" in row:
            extra.append(Statement(row["actor"], row["actor_also_states"]))
        action = Action(row["actor"], basis, tuple(extra))
        judgement = compare_verdict(coq, action, [basis, *extra], [basis])
        assert judgement.permitted_to_enact == row["valid"], row["title"]
        assert {fact for _, fact in judgement.effects} == set(map(as_fact, row["effects"]))


def test_the_model_gives_the_truths_of_the_authors_interpreter(coq, shared):
    cases = rows(shared / "cases/random-programs.jsonl") + rows(shared / "cases/syntax.jsonl")
    readable = [row for row in cases if row.get("outcome", "ok") in ("ok", "bound")]
    assert len(readable) > 400
    for row in readable:
        model = coq.model(parse(row["program"]), DEFAULT_BOUNDS)
        assert model.bound_exceeded == (row.get("outcome") == "bound"), row["program"]
        if not model.bound_exceeded:
            assert model.trues == set(map(as_fact, row["trues"])), row["program"]
            assert model.unknowns == set(map(as_fact, row.get("unknowns", []))), row["program"]
