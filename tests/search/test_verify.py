"""`verify` proves what holds, breaks what does not, and says so where it cannot tell."""

import json
import os
import signal
import subprocess
import sys
from datetime import datetime
from pathlib import Path
from xml.etree import ElementTree

import pytest
import z3

import justact
from benchmarks.claims import GUARDS, hierarchy, stages
from justact.core.statements import Statement
from justact.search.claims import decide
from justact.slick.printer import show_rule
from justact.slick.reader import read
from tests.support import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::justact.JustActWarning")
BRANE = ROOT / "impl" / "justact" / "brane"
SHARE = GUARDS + "R reads (O N) if actor R and O says (share N with R).\n"
NEEDS_SHARE = "O says (share N with R) if R reads (O N)."
ANYONE = GUARDS + "R reads D if actor R and R says (want D).\n"
CHAIN = GUARDS + (
    "R holds (O N) if O says (give N to R). S holds D if R holds D and R says (pass D to S)."
    "R reads D if actor R and R holds D."
)
NO_USURPING = "error if A says (_ holds _) and diff { A consortium }."
DATED = GUARDS + (
    "R reads (O N) if actor R and O says (lend N to R on Day for Time)"
    " and { now < Day + Time } and { Day <= 2031-01-01 } and { Time <= (2 weeks) }."
)


def verified(agreement, claims):
    """Each counterexample is replayed, with the claim's conditions as facts to look for."""
    basis = justact.Message("consortium", agreement)
    result = justact.verify(claims, basis)
    for example in filter(None, (claim.counterexample for claim in result.claims)):
        messages = [justact.Message(each.author, each.text) for each in example.messages]
        now = datetime.fromisoformat(example.now + "T00:00Z" * ("T" not in example.now))
        action, given = (example.actor, basis, messages), {"now": now, "bounds": example.bounds}
        assert justact.check(*action, **given).valid
        assert all(justact.why(fact, *action, **given) for fact in example.facts)
    return result


def test_the_shared_claims_are_decided_rightly(shared):
    for line in (shared / "cases" / "claims.jsonl").read_text().splitlines():
        case = json.loads(line)
        assert verified(case["agreement"], case["claims"]).holds is case["holds"], case["name"]


@pytest.mark.parametrize(
    ("agreement", "claim", "holds"),
    [
        (SHARE, NEEDS_SHARE, True),
        (SHARE, "error if R reads (O N) and not O says (share N with _).", True),
        (SHARE, "R reads (O N) if actor R and O says (share N with R).", True),
        (SHARE, "error if R reads D and not same { D (_ _) }.", True),
        (SHARE, "error if R reads (O _) and diff { R O }.", False),
        (SHARE, "actor _.", True),
        (SHARE, "_ reads _.", False),
        (ANYONE + "error if R reads (O N) and not O says (share N with R).", NEEDS_SHARE, False),
        (CHAIN + NO_USURPING, "O says (give N to _) if R reads (O N).", True),
        (CHAIN + NO_USURPING, "O says (give N to R) if R reads (O N).", False),
        (CHAIN, "O says (give N to _) if R reads (O N).", False),
        (
            GUARDS + "R holds D until E if lab says (give D to R until E) and { E <= 2040-01-01 }."
            "S holds D until F if R holds D until E and R says (pass D to S until F)"
            " and { F <= E }."
            "R reads D if actor R and R holds D until E and { now < E }."
            "error if A says (_ holds _ until _) and diff { A consortium }.",
            "error if _ reads _ and { now >= 2040-01-01 }.",
            True,
        ),
        (
            GUARDS + "a in b. b in c. d in c. A in C if A in B and B in C."
            "error if A says (_ in _) and diff { A consortium }.",
            "error if A in A.",
            True,
        ),
        (DATED, "error if _ reads _ and { now >= 2031-01-15 }.", True),
        (DATED, "error if _ reads _ and { now >= 2031-01-14T23:59:59Z }.", False),
        (
            GUARDS + "R reads D if actor R and R says (want D) and not D is shut."
            "D is shut if R says (want D) and not board says (open D).",
            "board says (open D) if _ reads D.",
            True,
        ),
        (
            GUARDS + "R reads x if actor R and R says (age N) and not R is young."
            "R is young if R says (age N) and { N < 18 }.",
            "error if R reads x and R says (age soon).",
            True,
        ),
    ],
)
def test_a_claim(agreement, claim, holds):
    assert verified(agreement, claim).claims[0].holds is holds


def test_forgery_and_a_second_actor_are_always_looked_for():
    result = verified("R reads (O N) if actor R and O says (share N with R).", "actor _.")
    assert [claim.holds for claim in result.claims] == [True, False, False] and not result


def test_a_counterexample_has_nothing_to_spare():
    [claim, *_] = verified(CHAIN + NO_USURPING, "O says (give N to R) if R reads (O N).").claims
    assert sum(len(each.text.splitlines()) for each in claim.counterexample.messages) == 2


def test_a_claim_that_nothing_meets_is_called_useless():
    claims = f"{NEEDS_SHARE} O says (share N with R) if R reads (O N x). error if _ reads (_ _ x)."
    with pytest.warns(justact.JustActWarning, match="never uses the word `x`"):
        result = verified(SHARE, claims)
    assert result and [claim.vacuous for claim in result.claims[:3]] == [False, True, False]
    assert str(result).count("it says nothing") == 1


def test_every_claim_is_useless_if_no_action_is_valid():
    result = verified(SHARE + "error if actor _.", "error if _ reads _. actor _.")
    assert result and all(claim.vacuous for claim in result.claims)


def test_a_claim_that_rests_on_a_restriction_says_so():
    agreement = SHARE + "error if R reads (O N) and O says (freeze N)."
    result = verified(agreement, f"error if _ reads (O N) and O says (freeze N). {NEEDS_SHARE}")
    assert result and [each.condition for each in result.omittable] == ["O says (freeze N)"]
    assert [claim.rests_on for claim in result.claims] == [("O says (freeze N)",), (), (), ()]


def test_out_of_steps_is_undecided_and_names_a_lemma():
    claims = read("O says (give N to _) if R reads (O N).", claims=True).policy
    [decision] = decide(claims, [Statement("consortium", CHAIN + NO_USURPING)], work=400)
    assert decision.holds is None and "limit" in decision.reason
    assert show_rule(decision.lemma) == "O says (give N to _) if R holds (O N)."


def test_what_is_true_only_of_the_well_founded_model_is_not_called_broken():
    agreement = GUARDS + (
        "p if not q. q if not p. R reads x if actor R and p."
        "error if A says F and not diff { F p q } and diff { A consortium }."
    )
    assert verified(agreement, "error if p and not _ says q and q.").claims[0].holds is True
    claim = verified(agreement, "error if _ reads x.").claims[0]
    assert claim.holds is None and "no example" in claim.reason


def test_one_agreement_beside_another_can_break_a_claim():
    other = (
        GUARDS
        + "R reads (O N) if actor R and consortium says (R is staff) and R says (want (O N))."
    )
    agreements = [justact.Message("consortium", text) for text in (SHARE + "amy is staff.", other)]
    assert all(justact.verify(NEEDS_SHARE, each) for each in agreements)
    example = justact.verify(NEEDS_SHARE, agreements).claims[0].counterexample
    assert example.actor == "amy" and example.messages[0].text == other


def test_claims_and_omittable_find_the_five_loopholes_of_the_papers_agreement():
    result = verified(
        (BRANE / "policies" / "agreement.slick").read_text(),
        """error if Worker writes Variable and Owner controls Variable and diff { Worker Owner }.
        Worker says (Task has output Label)
            if Reader reads (Task Label) and Worker says (Task executed) and diff { Worker Reader }.
        Checker says (authorise read of Variable for _ by Worker)
            if Worker reads Variable and Variable involves Checker.""",
    )
    assert [claim.holds for claim in result.claims] == [False, False, False, True, True]
    assert any("if not" in each.text for each in result.claims[2].counterexample.messages)
    omittable = {each.condition for each in result.omittable}
    assert omittable >= {"Checker controls Variable", "Task has input Source"}


def test_ctrl_c_inside_the_solvers_bindings_is_not_lost(monkeypatch, request):
    def destroy(self, free=z3.AstRef.__del__):
        monkeypatch.undo()
        signal.raise_signal(signal.SIGINT)
        free(self)

    # A shell has its background jobs ignore the signal.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, inherited))
    monkeypatch.setattr(z3.AstRef, "__del__", destroy)
    with pytest.raises(KeyboardInterrupt):
        verified(SHARE, NEEDS_SHARE)


def test_a_long_agreement():
    agreement, claims = stages(6)
    found = verified(agreement, "\n".join(claims)).claims[:-2]
    assert [claim.holds for claim in found] == list(claims.values())


def test_a_hierarchy_is_verified_probed_and_justified():
    claims = {
        "error if consortium says (t1001 within t2).": True,
        "error if consortium says (t1001 within t3).": False,
        "R says (use (O N) for T) if R reads (O N) and O says (N is for T).": False,
    }
    found = verified(agreement := hierarchy(3_000), "\n".join(claims)).claims[:-2]
    assert [claim.holds for claim in found] == list(claims.values())
    given = (
        "dan",
        justact.Message("consortium", agreement),
        [justact.Message("lab", "x is for t3.")],
    )
    assert justact.probe("dan reads (lab x)", *given).statement.startswith("use (lab x) for t")
    assert justact.probe("dan reads (lab y)", *given).found is False
    [way, *_] = justact.justify("dan reads (lab x)", *given).missing
    assert [each.text for each in way.statements] == ["use (lab x) for t3.\n"]


def replayed(command):
    env = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    return subprocess.run(["bash", "-c", command], env=env, capture_output=True, text=True)


def test_a_replay_spells_out_agreements_that_are_in_no_file():
    texts = ["// Who is staff.\namy is staff.", "// Staff read.\nR reads x if c says (R is staff)."]
    guards = "error if _ says (_ says _). error if A says (_ reads _) and diff { A c }."
    agreements = [justact.Message("c", text + guards) for text in texts]
    checked = replayed(
        justact.verify("error if _ reads _.", agreements).claims[0].counterexample.replay
    )
    assert checked.returncode == 0 and "amy reads x" in checked.stdout


def test_the_command_prints_a_replay_that_check_accepts(cli, tmp_path):
    (basis := tmp_path / "an agreement.slick").write_text(ANYONE)
    (claims := tmp_path / "claims.slick").write_text('error if _ reads ("it\'s" _).')
    outcome = cli("verify", claims, f"--basis=consortium={basis}")
    [replay] = [line.split(": ", 1)[1] for line in outcome.out.splitlines() if "replay:" in line]
    checked = replayed(replay)
    assert outcome.code == 1 and checked.returncode == 0 and "agent1 reads (it's" in checked.stdout
    answer = cli("verify", claims, f"--basis=consortium={basis}", "--json").json
    assert answer["solver"].startswith("z3 ") and answer["omittable"] == []
    assert answer["claims"][0]["counterexample"]["messages"] == [
        {"author": "agent1", "text": "want (it's x1).\n"}
    ]


@pytest.mark.parametrize(
    ("claim", "cause"),
    [
        ("O says (share N with R) if R reads _.", "claims.slick:1:1: the variable O is not bound"),
        ("error if actor A and not B reads _.", "the variable B is not bound"),
        ("error if { _ < 1 }.", "not allowed in a comparison"),
        ("error if actor _", "no full stop"),
        (":- _ reads _.", "this claim has no head"),
    ],
)
def test_a_malformed_claim_is_bad_input(cli, tmp_path, claim, cause):
    (basis := tmp_path / "a.slick").write_text(SHARE)
    (claims := tmp_path / "claims.slick").write_text(claim)
    outcome = cli("verify", claims, f"--basis=consortium={basis}")
    assert outcome.code == 2 and cause in outcome.err


def test_policy_tests_run_the_claims_beside_their_agreement(cli, tmp_path):
    (tmp_path / "a.slick").write_text(SHARE)
    (tmp_path / "a.slicktest").write_text("basis consortium=a.slick\ntest t\nactor a\nvalid\n")
    (tmp_path / "claims.slick").write_text(f"{NEEDS_SHARE}\nerror if _ reads _.\n")
    outcome = cli("test", tmp_path, "--junit", junit := tmp_path / "results.xml")
    assert outcome.code == 1 and "claims.slick:2: the claim is broken" in outcome.out
    root = ElementTree.parse(junit).getroot()
    assert (root.get("tests"), root.get("failures")) == ("5", "1")
    assert (
        cli("lint", tmp_path).code == 0
        and cli("fmt", "--check", tmp_path / "claims.slick").code == 0
    )
    assert "these are claims" in cli("test", tmp_path / "claims.slick").err
    (tmp_path / "b.slick").write_text(ANYONE)
    (tmp_path / "b.claims.slick").write_text(NEEDS_SHARE)
    with (tmp_path / "a.slicktest").open("a") as tests:
        tests.write("test u\nbasis consortium=b.slick\nactor a\nvalid\n")
    assert "b.claims.slick:1: the claim is broken" in cli("test", tmp_path).out
    (tmp_path / "a.claims.slick").write_text("X if p.")
    assert cli("test", tmp_path).code == 2


def test_administrators_sign_only_what_keeps_the_claims(folder):
    claims = ("--claims", folder.file("claims.slick", NEEDS_SHARE), "--as=consortium")
    good, bad = folder.file("good.slick", SHARE), folder.file("bad.slick", ANYONE)
    for files in ([bad], [good, bad]):
        outcome = folder("agree", *files, *claims, "--force")
        assert outcome.code == 1 and f"broken: {NEEDS_SHARE}" in outcome.err
    empty = folder.file("empty.slick", "/* error if _ reads _.")
    assert folder("agree", bad, "--claims", empty, "--as=consortium").code == 2
    assert folder.ok("status", "--as=amy")["position"] == 1
    assert folder.ok("agree", good, *claims)["verification"]["holds"] is True
    outcome = folder("verify", claims[1], "--as=amy")
    assert outcome.code == 0 and "consortium is not the office" in outcome.err
    folder.ok("agree", bad, "--as=consortium", "--proposal", proposal := folder.path / "p.json")
    shown = folder("approve", proposal, "--show", *claims)
    assert shown.code == 0 and f"broken: {NEEDS_SHARE}" in shown.out
    assert folder("approve", proposal, *claims).code == 1
    assert folder("verify", claims[1], "--as=amy").code == 0
    assert folder("verify", claims[1], "--as=amy", "--max-facts=9").code == 2


def test_why_not_says_why_a_negated_fact_is_true():
    basis = justact.Message("office", "go if not stop. stop if red and not off. red.")
    found = justact.why_not("go", "amy", basis)
    assert [step.fact for step in found.attempts[0].because] == ["red", "stop"]
    assert found.lines[-1].strip() == "not off"
