"""The three agree on the case study and the reference material, under the default bounds."""

from dataclasses import replace
from importlib.resources import files

import pytest

from justact import parse
from justact.auditing.traces import audit
from justact.brane import SCENARIOS
from justact.core.statements import Action, Statement
from justact.trace.events import Opened
from justact_proofs.machines.histories import NETWORK, updates_of
from justact_spec.slick.syntax import DEFAULT_BOUNDS
from tests.coq.comparisons import compare_chain, compare_verdict
from tests.support import as_fact, rows


@pytest.mark.parametrize("name", SCENARIOS)
def test_a_scenario(coq, cli, tmp_path, name):
    trace, history = tmp_path / "trace.jsonl", []
    cli("run", name, "--trace", trace)
    report = audit([str(trace)], observe=lambda event, _: history.append(event))

    evidence = {event.name: event.evidence for event in history if isinstance(event, Opened)}
    verdicts = [compare_verdict(coq, *evidence[a.name]).permitted_to_enact for a in report.actions]
    assert verdicts == [action.permitted for action in report.actions]
    assert all(verdicts) == (name != "rogue")

    updates = updates_of(history, report.witnesses, overhearing=name == "rogue")
    reached = compare_chain(coq, tuple(map(with_named_network, updates)))
    assert reached.config.enacted


def with_named_network(update):
    """In the model every agent is a fact."""
    ends = {end: "the network" for end, agent in vars(update).items() if agent is NETWORK}
    return replace(update, **ends)


@pytest.mark.parametrize("name", ["agreement", "amended-agreement"])
def test_the_agreements_hold_the_rules_of_two_rules_forbid_nested_says(name):
    forbidding = "error if error _. error (Author speaks for Other) if Author says (Other says _)."
    text = (files("justact.brane") / "policies" / f"{name}.slick").read_text("utf-8")
    assert set(parse(forbidding)) <= set(parse(text))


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
