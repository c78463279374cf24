"""Work that is not done again, counted, and the short cuts that spare it held equal to the spec."""

import random
from itertools import product

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from justact import Agent, RefusedError
from justact.auditing.recheck.dialect import SLICK
from justact.core import epoch, grounds, payloads, statements
from justact.core.standing import KnownAction
from justact.core.statements import Statement
from justact.hosts.folder import index_file
from justact.hosts.memory.store import MemoryStore
from justact.node import dataplane, index
from justact.node.assessments import StoredAssessments
from justact.slick.engine import deadlines, evaluate_parts
from justact.slick.reader import parse
from justact.slick.values import ALWAYS, SECOND, Span, parse_instant, timed
from justact_proofs.playing import play
from justact_proofs.strategies import stock
from justact_proofs.strategies.comparisons import comparing_policies
from justact_proofs.strategies.duties import debts
from justact_spec.ledger.accesses import justified
from justact_spec.slick.semantics import model
from tests.auditing.test_lies import World
from tests.hosts.test_index import counted

DAY = 86_400 * SECOND
EXPIRING = "consent if { now < 2026-01-02 }. note if { now < 2026-01-01T00:01:00Z }."


@settings(max_examples=60, derandomize=True, deadline=None, database=None, phases=[Phase.generate])
@given(comparing_policies().filter(timed), st.sampled_from([DAY // 2, DAY, DAY + 1, 3 * DAY]))
def test_a_policy_has_one_model_throughout_its_span(policy, now):
    ours = evaluate_parts([policy], now=now)
    assert ours.span.covers(now)
    for time in ours.span:
        specs = model(policy, now=time)
        assert (ours.trues, ours.unknowns) == (specs.trues, specs.unknowns)


@pytest.mark.parametrize(
    ("condition", "span"),
    [
        ("{ now < 1970-01-03 }", (ALWAYS.first, 2 * DAY - 1)),
        ("{ 1970-01-01 <= now } and { 1970-01-04 > (1 day) + now }", (1, 2 * DAY - 1)),
        ("{ now <= 1970-01-02 }", (DAY, DAY)),
        ('{ now + ("0.0000000005" seconds) < 1970-01-03 }', (ALWAYS.first, 2 * DAY - 1)),
        ("{ now < now + (1 day) } and { 1970-01-02 <= 1970-01-02 }", ALWAYS),
    ],
)
def test_a_span_reaches_to_the_nearest_deadlines(condition, span):
    assert evaluate_parts([parse(f"p if {condition}.")], now=DAY).span == Span(*span)


def test_a_policy_that_uses_now_too_often_has_its_model_but_no_span(monkeypatch):
    monkeypatch.setattr(deadlines, "_MOST_USES", 3)
    days = "".join(f"day 1970-01-0{n}. " for n in range(1, 10))
    found = evaluate_parts([parse(f"{days} D past if day D and {{ D < now }}.")], now=3 * DAY)
    assert len(found.trues) == 9 + 3 and not found.span.covers(3 * DAY)


@settings(max_examples=25, derandomize=True, deadline=None, database=None, phases=[Phase.generate])
@given(debts())
def test_what_a_node_remembers_of_earlier_accesses_changes_no_ruling(history):
    """Accesses come in any order, to the same object or to that of a new process."""
    played = play(history.ledgers[0].rosters[0][1], history.entries)
    end, dice = len(history.entries), random.Random(0)
    memory, times = StoredAssessments(MemoryStore()), [*stock.EARLY, *stock.LATE]
    for known in filter(None, map(played.action, range(1, end + 1))):
        actor, at, action = known.opening.actor, known.slot.position, None
        dues = [duty.due + offset for duty in known.duties for offset in (-1, 0)]
        asked = list(product(range(at - 1, end + 1), [*times, *dues]))
        for position, now in dice.choices(asked, k=12 if known.verdict.permitted else 1):
            if action is None or dice.random() < 0.3:
                action = KnownAction(known.slot, known.opening, known.ledger, known.texts, memory)
            effect = (actor, dice.choice(["reads", "reads", "writes"]), "data")
            action.justifies(effect, dice.choice([at, position]), dice.choice(times))
            expected = justified(SLICK, history.ledgers[position], at, (actor, effect), now)
            assert (action.justifies(effect, position, now).justified is True) == expected


def test_an_access_to_one_asset_clears_none_that_has_run_out_or_was_erased():
    text = "dan reads a. dan reads b if { now < 2026-01-02 }. dan must (erase a) by (9 days)."
    world, leave = World(), Statement("dan", f"consent. {text}")
    world.dan.control.state(leave)
    world.dan.control.enact(world.dan.knows.ledger.now.agreements[0], [leave])
    world.settle()
    action, ledger = world.dan.knows.actions["dan 2"], world.dan.knows.ledger

    def readable(now):
        asked = [("dan", "reads", asset) for asset in ("data", "a", "b")]
        return [action.justifies(effect, ledger.position, now).justified for effect in asked]

    assert readable(world.sandbox.now) == [True, True, True]
    assert readable(world.sandbox.now + 2 * DAY) == [True, True, False]
    world.dan.control.fulfil([("erase", "a")])
    world.settle()
    assert readable(world.sandbox.now) == [True, False, True]


def test_each_piece_is_judged_but_only_a_deadline_has_the_policy_evaluated_again(monkeypatch):
    monkeypatch.setattr(dataplane, "PIECE_BYTES", 8)
    world, leave = World(), Statement("dan", EXPIRING)
    world.lab.data.write("data", [bytes(200)], "lab 1", None)
    world.dan.control.state(leave)
    world.dan.control.enact(world.dan.knows.ledger.now.agreements[0], [leave])
    world.settle()

    def read():
        ticket = world.dan.reads.start("data", "dan 2", "lab", force=True)
        world.settle()
        return world.dan.tickets.take(ticket)

    read()
    evaluations = counted(monkeypatch, payloads, "_assess")
    judgements = counted(monkeypatch, dataplane.DataPlane, "refusal")
    for seconds, evaluated in [(1, 0), (58, 0), (2, 1), (3_600, 0)]:
        world.sandbox.now += seconds * SECOND
        evaluations.clear(), judgements.clear()
        assert read().contents.size == 200
        assert len(judgements) >= 25 and evaluated <= len(evaluations) <= 2 * evaluated
    world.sandbox.now = parse_instant("2026-01-02")
    with pytest.raises(RefusedError, match="has run out"):
        read()


def test_a_read_goes_through_no_statement_of_an_action_that_was_cited_before(folder, monkeypatch):
    monkeypatch.setattr("justact.hosts.host.LAG_AT_REST", 1)
    with Agent("surf", folder.path) as surf, Agent("amy", folder.path) as amy:
        leaves = [surf.state(f"surf owns a{n}. amy may read a{n}.") for n in range(12)]
        surf.enact(*leaves), amy.enact(*leaves)
        surf.write("a0", b"0"), surf.write("a1", b"1")
        assert amy.read("a0") == b"0"
    parsed = counted(monkeypatch, statements, "parse_among")
    checked = counted(monkeypatch, epoch.Epoch, "statement_problem")
    folder.ok("read", "--as=amy", "a1", "-o", folder.path / "copy")
    assert not checked and len(parsed) < 5
    folder.ok("withdraw", "--as=surf", leaves[7].id)
    assert "from surf: amy 1 no longer stands" in folder("read", "--as=amy", "a1", "--force").err


def test_losing_a_ground_costs_no_signature_and_one_row_for_each_other(folder, monkeypatch):
    monkeypatch.setattr(index, "_FEW_MISSES", 4)
    with Agent("surf", folder.path) as surf:
        consents = [surf.state(f"p{n} consents.", to=()) for n in range(100)]
        surf.vouch("ready", surf.state("ready if p99 consents."), *consents)
    rows = counted(monkeypatch, index_file.SqliteIndexFile, "get")
    checked = counted(monkeypatch, epoch.Epoch, "statement_problem")
    for lost, gone in [(5, False), (99, True)]:
        rows.clear(), checked.clear()
        folder.ok("withdraw", "--as=surf", consents[lost].id)
        assert len(checked) < 20 and len(rows) < 200
        (word,) = [row for row in folder.ok("status", "--as=surf")["statements"] if row["vouched"]]
        assert word["withdrawn"] == gone


def test_timed_grounds_are_evaluated_again_only_after_a_deadline(monkeypatch):
    world, leave = World(), Statement("dan", EXPIRING)
    world.dan.control.state(leave)
    copy = world.dan.vouching.vouch(Statement("dan", "consent."), [leave])
    world.settle()
    evaluations, evaluate = [], grounds.evaluate_parts
    monkeypatch.setattr(
        grounds, "evaluate_parts", lambda *a, **k: evaluations.append(a) or evaluate(*a, **k)
    )
    for seconds, evaluated in [(1, 0), (58, 0), (2, 1), (3_600, 1), (86_400, 2)]:
        assert not world.dan.knows.why_not_counting(copy)
        world.sandbox.now += seconds * SECOND
        world.nodes["dan"] = world.dan = world.sandbox.start("dan")
        world.settle()
        assert len(evaluations) == evaluated
    assert "withdrawn" in world.dan.knows.why_not_counting(copy)


def test_a_ground_whose_key_is_revoked_ends_a_vouching():
    world = World()
    copy = world.dan.vouching.vouch(Statement("dan", "consent."), [Statement("lab", "consent.")])
    world.do("rotate", "lab")
    assert not world.dan.knows.why_not_counting(copy)
    world.do("revoke", "lab")
    assert "withdrawn" in world.dan.knows.why_not_counting(copy)
