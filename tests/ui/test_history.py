"""What both views are drawn from."""

import re
from collections import Counter

import pytest

from justact.auditing.narrowing import Narrowed
from justact.core.statements import Statement
from justact.trace import events
from justact.ui.highlighting import policy_lines
from justact.ui.history import History, load
from justact.ui.inspector.details import entry_lines, summary_lines
from justact.ui.inspector.lines import source
from justact.ui.knowledge import knowledge_of
from justact.ui.page import flows
from justact.ui.page.render import render
from justact.ui.wording import clipped, criteria, listed
from tests.auditing.authors import agree, enact, lines, message, read, state
from tests.support import rows
from tests.ui import samples

COSTLY = " ".join(f"n {i}." for i in range(3000)) + (
    " x if n A and n B and n C and same { (A B C) (C A z) }."
)


def shown_whole(history):
    """Draws every view, and checks that each finding of the audit has one place in them."""
    assert Counter(id(f) for _, f in history.violations) == Counter(
        map(id, history.report.findings)
    )
    drawn = [line for entry in history.entries for line in entry_lines(history, entry)]
    assert all(line.text.plain.isprintable() for line in [*drawn, *summary_lines(history)])
    page = render(history)
    assert page.count('<article class="finding">') == len(history.report.findings)
    return page


@pytest.mark.parametrize("name", ["rogue", "consent"])
def test_every_link_of_a_narrowed_page_leads_somewhere(name, sandbox_of, saved):
    whole = load([saved(sandbox_of(name).trace())])
    parts = [{"agents": [each]} for each in whole.agents] + [{"assets": whole.assets[:1]}]
    for part in parts:
        view = Narrowed(whole.report, **part)
        page = render(History(whole.traces, whole.report, whole.entries, False, None, view))
        assert set(re.findall(r'href="#(.*?)"', page)) <= set(re.findall(r' id="(.*?)"', page))
        assert page.count('<article class="finding">') == len(view.shown.findings)


def test_the_authors_traces(shared):
    folder = shared / "reference" / "traces"
    for expected in rows(folder / "expected.jsonl"):
        page = shown_whole(load([str(folder / expected["file"])]))
        assert ("No violations were found" in page) == expected["well_behaved"]


def test_hostile_names_on_a_single_line(saved):
    shown_whole(load([saved(line.strip() for line in samples.hostile())]))


@pytest.mark.parametrize("name", ["isolated", "amendment", "concurrent", "rogue"])
def test_knowledge_at_the_end_is_what_each_node_holds(name, sandbox_of, saved):
    sandbox = sandbox_of(name)
    history = load([saved(sandbox.trace())])
    shown_whole(history)
    for agent in sandbox.keys:
        knows = sandbox.start(agent).knows
        known = knowledge_of(history, agent, history.entries[-1])
        assert known.statements.keys() == knows.view.keys()
        assert {entry.action.name for entry in known.actions.values()} == knows.actions.keys()
        assert known.assets.keys() == knows.holders.keys()
        assert known.agreements == knows.ledger.now.agreements


def test_a_statement_is_known_from_its_arrival_until_it_is_forgotten(isolated):
    history = load([isolated])
    (forgot,) = [entry for entry in history.entries if isinstance(entry.event, events.Forgot)]
    claim = forgot.event.statement
    known = [e for e in history.entries if claim in knowledge_of(history, "surf", e).statements]
    assert isinstance(known[0].event, events.Received) and known[0].event.agent == "surf"
    assert known[-1].number == forgot.number - 1


def test_an_unreadable_message_is_not_held_against_its_receiver(saved):
    history = load([saved(lines(state("bob", message("dan", "("), {"One": "amy"})))])
    ((violation, _),) = history.violations
    assert isinstance(violation.event, events.Flaw) and "by dan" in violation.event.message


def test_an_access_goes_to_the_namesake_that_justifies_it(saved):
    basis, other = message("consortium", "amy reads x."), message("consortium", "amy reads y.")
    enacted = [enact("amy", "twin", each) for each in (basis, other)]
    history = load([saved(lines(agree(basis, other), *enacted, read("amy", "x", "twin")))])
    first, second = history.report.actions
    assert history.accesses_citing(first) == history.entries[-1:]
    assert not history.accesses_citing(second)


@pytest.mark.parametrize(
    ("policy", "holds", "reason"),
    [
        ("error.", False, "breaks a rule"),
        ("(", False, "not a safe policy"),
        ("n z. n (s X) if n X.", False, "more facts, or larger ones"),
        ("error if not error.", True, "leave open"),
        pytest.param(COSTLY, None, "more work", id="costly"),
    ],
)
def test_the_reason_for_validity(policy, holds, reason, saved):
    history = load([saved(samples.with_policy(policy))])
    valid, _, _ = criteria(history.report.actions[0])
    assert valid.holds is holds and reason in valid.reason
    shown_whole(history)


def test_a_read_flows_from_the_last_writer_or_from_nowhere(saved):
    trace = lines(
        read("amy", "x", "a"),
        *(samples.write(agent, "x", "a") for agent in ("bob", "dan")),
        read("surf", "x", "a"),
    )
    found = [(flow.source, list(flow.reads)) for flow in flows.flows_of(load([saved(trace)]))]
    assert found == [(None, ["amy"]), ("bob", []), ("dan", ["surf"])]


def test_a_crowded_picture_keeps_every_asset_and_every_violation(saved):
    found = flows.flows_of(load([saved(samples.busy(100, barred=7))]))
    picture = flows.draw(found)
    assert len(picture.assets) <= 14 and sum(len(node.subject) for node in picture.assets) == 101
    ys = {node.y for node in picture.assets if any(f.status == "violation" for f in node.subject)}
    assert ys == {arrow.to_y for arrow in picture.writes if arrow.status == "violation"} | {
        arrow.from_y for arrow in picture.reads if arrow.status == "violation"
    }


def test_policy_lines_keep_the_text_and_show_what_is_invisible():
    pieces = list(policy_lines("p X if\tq X.\r\n\n/* a\u202e\nb */"))
    assert ["".join(piece.text for piece in line) for line in pieces] == [
        *("p X if    q X.", "", "/* a\\u202e", "b */")
    ]
    assert {("X", "variable"), ("if", "keyword")} <= set(pieces[0])


def test_a_huge_line_of_policy_is_shown_whole():
    text = "p. " * 2_000 + "// " + "x" * 9_000
    shown = [line.text.plain for line in source(Statement("amy", text))]
    assert "".join(shown) == text and max(map(len, shown)) <= 4_000


def test_long_names_and_lists_are_shortened():
    assert clipped("abcdefgh", 5) == "ab…gh" and clipped("abcde", 5) == "abcde"
    assert [listed("abcde"[:n], 3) for n in (1, 2, 3, 5)] == [
        *("a", "a and b", "a, b and c", "a, b and 3 others")
    ]
