"""What both views say of edition 2, of blame, and of what members only claim."""

import html
import re

import pytest
from msgspec.structs import replace

from justact.auditing import grants
from justact.auditing.text import report_lines
from justact.scripts.simulation import Simulation
from justact.slick.reader import parse
from justact.trace import events, records
from justact.trace.writer import trace_lines
from justact.ui import wording
from justact.ui.audit_questions import Answers, limit_text
from justact.ui.history import load
from justact.ui.inspector.details import entry_lines, summary_lines
from justact.ui.knowledge import knowledge_of
from tests.scripts.test_edition_2 import racing
from tests.support import rows
from tests.ui import samples
from tests.ui.test_history import shown_whole


def views(history):
    """The words of the page, and those of the inspector."""
    page = html.unescape(re.sub(r"<[^>]*>", "", shown_whole(history)))
    drawn = [line for entry in history.entries for line in entry_lines(history, entry)]
    inspector = " ".join(line.text.plain for line in [*drawn, *summary_lines(history)])
    return [" ".join(text.split()) for text in (page, inspector)]


@pytest.fixture
def played(saved):
    return lambda amy, **options: load([saved(samples.laboratory(amy, **options).trace())])


async def reads_late(me, leave):
    action = await me.enact(leave)
    await me.read("scans", action)
    await me.sleep("60 days")
    await me.read("scans", action, force=True)


async def reads_once(me, leave):
    await me.read("scans", await me.enact(leave))


def test_a_signed_refusal_is_nobody_s_mere_word(played):
    for text in views(played(reads_late)):
        assert "amy signed the request, and lab signed the refusal." in text
        assert "says it could not" not in text and "2026-01-01 00:00:00 UTC" in text


def test_a_read_after_the_permission_ran_out(played):
    history = played(reads_late, mode="observe")
    for text in views(history):
        assert "which did not justify it at that moment: a permission has run out" in text
        assert re.search(r"amy signed the request after ledger entry \d+, on 2026-03-02", text)
        assert "Yes. The mode is “observe”" in text
    earlier, later = Answers(history).readings
    assert (earlier.standing.word, later.standing) == ("no longer stands", None)
    assert "which lab signed: a permission has run out" in earlier.standing.reason
    assert earlier.grant.said == (("lab", ("amy", "may", "read", "until", "2026-02-01")),)


def test_a_late_duty_leaves_its_action_permitted(played):
    async def amy(me, leave):
        await me.read("scans", await me.enact(leave, await me.state("careful.")))
        await me.sleep("9 days")
        await me.erase("scans")
        await me.vouch("amy may read until 2026-02-01", leave)

    history = played(amy)
    assert history.entry_of(history.report.actions[-1]).status == "good"
    for text in views(history):
        assert "amy must erase scans by 2026-01-08: late, by amy's word" in text
        assert "amy signed the action that brought the duty" in text
        assert "amy says it erased scans" in text and "grounded in statements by lab" in text
    assert "amy has declared scans erased" in Answers(history).readings[0].standing.reason


def test_a_refused_enactment_shows_its_errors(played):
    async def amy(me, leave):
        await me.enact(await me.state("rude."))

    for text in views(played(amy)):
        assert "amy says it could not enact" in text and "error (amy is rude)" in text


def test_a_forged_text_is_never_its_supposed_author_s(played):
    async def amy(me, leave):
        forged = await me.forge("lab", "amy may read until 2099-01-01.")
        await me.enact(forged, await me.state("rude."), force=True)

    history = played(amy)
    forged = history.report.actions[-1].action.extra[0]
    assert f"nothing proves who wrote {forged.name}," in " ".join(report_lines(history.report))
    assert "(it breaks the rules and a statement in it does not count)" in views(history)[1]
    for text in views(history):
        assert f"{forged.name} (unproved; it only claims to be lab’s)" in text
        assert f"Nothing proves who wrote {forged.name}," in text
        assert "by board" in text and text.count(f"{forged.name} by lab") == text.count(
            f"{forged.name} by lab does not count"
        )


def test_a_lapsed_action_is_no_violation(saved):
    outcomes = set()
    for seed in range(100):
        simulation = Simulation(racing("enforce", outcomes), seed)
        simulation.run()
        if ("enact", "lapsed") in outcomes:
            break
    history = load([saved(simulation.sandbox.trace())])
    assert not any(entry.status == "violation" for entry in history.entries)
    for text in views(history):
        assert wording.LAPSED in text and "lab had withdrawn" in text


def test_each_branch_of_a_fork_is_told_apart(saved):
    async def other(me, leave):
        await me.enact(await me.state("elsewhere."))

    history = load([saved(samples.laboratory(amy).trace()) for amy in (reads_once, other)])
    branches = {}
    for entry in history.entries:
        branches.setdefault(entry.event.place.rpartition(":")[0], set()).add(entry.branch)
    assert sorted(each - {0} for each in branches.values()) in ([{1}, {2}], [{2}, {1}])
    for text in views(history):
        assert "2 histories that cannot all be true" in text and "amy signed both, at" in text
    for branch in (1, 2):
        last = [entry for entry in history.entries if entry.branch == branch][-1]
        assert len(knowledge_of(history, "amy", last).actions) == 2


def test_a_line_in_another_s_name_is_not_that_agent_s_word(saved):
    sandbox = samples.laboratory(reads_once)
    amy, lab = (list(sandbox.stores[name].lines()) for name in ("amy", "lab"))
    invented = replace(amy[-1], by="lab", event=records.Refused("board", "read scans", "spying"))
    history = load(
        [
            saved(trace_lines(sandbox.roster, [journal], {name: sandbox.keys[name]}))
            for name, journal in (("amy", [*amy, invented]), ("lab", lab))
        ]
    )
    for text in [*views(history), " ".join(report_lines(history.report))]:
        assert "an unsealed line in lab's name says that board could not" in text


def test_the_lies(shared):
    folder, found = shared / "cases" / "lies", {}
    for case in rows(folder / "expected.jsonl"):
        history = load([str(folder / name) for name in case["traces"]])
        found[case["case"]] = texts = views(history)
        for honest in case["honest"]:
            assert f"To blame: {honest}" not in texts[0] and f"Blames {honest}" not in texts[1]
            assert f"{honest} took an action" not in texts[0]
        if case["case"] == "fork":
            enacted = [e for e in history.entries if isinstance(e.event, events.Enacted)]
            assert [(e.branch, wording.outcome(e)) for e in enacted if e.event.agent == "amy"] == [
                *((1, "permitted"), (2, "prohibited"))
            ]
    for name, words in {
        "invented-refusal": "dan says that amy could not read payroll",
        "refused-as-served": "st-antonius says that amy read",
        "other-contents": "justified, but disputed",
        "unsigned-text": "consent.slick (unproved; it only claims to be amy’s)",
    }.items():
        assert all(words in text for text in found[name]), name


def test_a_long_report_stops_looking_for_proofs(saved, monkeypatch):
    monkeypatch.setattr(grants, "MOST_PROOFS", 3)
    readings = Answers(load([saved(samples.busy(5))])).readings
    assert [bool(reading.grant) for reading in readings] == [True] * 3 + [False] * 2
    assert readings[-1].say_so == "under the agreement rules, citing statements by amy"


@pytest.mark.parametrize(
    ("comparison", "words"),
    [
        ("now < 2027-01-01", "before 2027-01-01"),
        ("2027-01-01 + (2 days) >= now", "until 2027-01-01 + (2 days)"),
        ("2027-01-01 < now", "after 2027-01-01"),
        ("now + (1 day) < 2027-01-01", "while { now + (1 day) < 2027-01-01 }"),
    ],
)
def test_time_limits_in_words(comparison, words):
    (rule,) = parse(f"p if {{ {comparison} }}.")
    assert limit_text(rule.body[0].cond) == words
