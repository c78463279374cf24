"""Scenarios written by hand, the script of a failure, and recorded runs as chains of updates."""

import pytest

from justact.brane import SCENARIOS, find_scenario
from justact.scripts.simulation import Faults
from justact.trace import events
from justact_proofs.machines.histories import first_impossible, updates_of
from justact_proofs.machines.lockstep import Lockstep
from justact_proofs.machines.rules import AGREEMENT
from justact_spec.runtime.configs import Enact
from tests.scripts.playing import play

TRUST = ("amy", "dan is trusted.")


def agreed(mode):
    run = Lockstep(mode)
    run.state("consortium", AGREEMENT)
    run.agree("consortium", [AGREEMENT])
    return run


@pytest.mark.parametrize(("mode", "reads"), [("enforce", []), ("observe", [False])])
def test_a_forgery_is_blamed_and_an_overheard_signature_is_not(mode, reads):
    run = agreed(mode)
    run.enact("amy", AGREEMENT, [])
    run.write("amy", "data", 0, b"scans")
    run.enact("dan", AGREEMENT, [TRUST], cheat=True)
    run.read("dan", "data", 1, "amy")
    run.state("amy", TRUST)
    run.gossip("amy", TRUST, ["bob"])
    run.enact("dan", AGREEMENT, [TRUST], force=True)
    run.enact("dan", AGREEMENT, [TRUST], cheat=True)
    run.read("dan", "data", 2, "amy")
    assert run.verdicts() == [True, False, True]
    assert [justified for _, justified in run.accesses] == [True, *reads, True]


def test_a_failure_prints_a_script_that_shows_it_again(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("justact.core.standing.access_refusal", lambda *_: None)
        run = agreed("enforce")
        run.crash("bob", ("bob", "lost."))
        run.enact("dan", AGREEMENT, [], force=True)
        with pytest.raises(AssertionError, match="access_needs_permission is false") as failure:
            run.write("dan", "data", 0, b"x")
        script = failure.value.__notes__[0].partition("\n\n")[2]
        with pytest.raises(AssertionError, match="access_needs_permission is false"):
            exec(script, {})
    exec(script, {})


@pytest.mark.parametrize("name", [name for name in SCENARIOS if "hardened" not in name])
def test_the_case_study_is_a_chain_of_updates(name, tmp_path):
    played = play(find_scenario(name), tmp_path, seed=1, faults=Faults(reboot=0.05))
    updates = updates_of(played.events, played.simulation.sandbox.keys)
    sourced = [action for action in played.report.actions if action.verdict.sourced]
    assert sum(isinstance(update, Enact) for update in updates) == len(sourced) > 0
    assert first_impossible(updates) is None


def test_a_history_without_its_gossip_is_no_chain(tmp_path):
    played = play(find_scenario("isolated"), tmp_path)
    unheard = [event for event in played.events if not isinstance(event, events.Received)]
    assert first_impossible(updates_of(unheard, played.simulation.sandbox.keys)) is not None


def test_a_message_stays_in_view_while_an_entry_that_carries_it_is_in_doubt():
    run = agreed("enforce")
    run.state("amy", TRUST)
    run.forget_in_doubt("amy", AGREEMENT, [TRUST], TRUST)
    run.enact("amy", AGREEMENT, [TRUST])
    run.forget_in_doubt("amy", AGREEMENT, [], TRUST)
    run.enact("amy", AGREEMENT, [TRUST])
    assert run.verdicts() == [True] * 3
