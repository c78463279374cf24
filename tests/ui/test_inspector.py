"""The inspector under Textual's pilot, in 80 columns and 24 rows."""

import asyncio
from functools import wraps

import pytest
from textual.events import Key

from justact.ui.history import load
from justact.ui.inspector.app import Inspector
from justact.ui.inspector.key_bindings import BINDINGS
from justact.ui.wording import sentence
from tests.auditing.authors import agree, lines, read
from tests.support import ROOT
from tests.ui import samples

PATIENTS = "(st-antonius patients-2024) patients"


class User:
    """Opens the inspector, presses keys and reads the screen."""

    def __init__(self, *traces):
        self.app = Inspector(load(traces))

    async def __aenter__(self):
        self._running = self.app.run_test(size=(80, 24))
        self.pilot = await self._running.__aenter__()
        await self.press()
        return self

    async def __aexit__(self, *failure):
        await self._running.__aexit__(*failure)

    async def press(self, *keys):
        """All at once, as a slow line delivers them."""
        for key in keys:
            self.app.post_message(Key(key, key if len(key) == 1 else None))
        await self.pilot.pause(0)
        await self.app.waiting_keys.join()
        await self.app.workers.wait_for_complete()
        await self.pilot.pause()

    @property
    def rows(self):
        return [strip.text for strip in self.app.screen._compositor.render_strips()]

    @property
    def screen(self):
        return "\n".join(self.rows)

    @property
    def details(self):
        """The right pane, with its wrapped rows joined again."""
        left = self.app.screen.query_one("Sheet").region.x + 1
        return " ".join(" ".join(row[left:-2] for row in self.rows[1:-2]).split())

    @property
    def selected(self):
        return self.app.browser.selected

    @property
    def listed(self):
        return [sentence(entry.event) for entry in self.app.browser.shown]


def piloted(test):
    @wraps(test)
    def run(*arguments, **fixtures):
        asyncio.run(asyncio.wait_for(test(*arguments, **fixtures), 600))

    return run


@piloted
async def test_the_first_screen_has_the_verdict_and_an_action_in_full(isolated):
    async with User(isolated) as user:
        assert "✓ Well-behaved: 4 actions and 6 accesses" in user.rows[0]
        for part in (
            "Action st-antonius 1: permitted Actor st-antonius",
            "✓ Valid yes: keeps to the rules ✓ Sourced yes",
            "✓ Based yes: its agreement was in force",
            f"st-antonius writes ({PATIENTS})",
            "agreement.slick by consortium (basis)",
            "actor st-antonius.",
        ):
            assert part in user.details
        assert user.rows[-1].rstrip().endswith("q quit")
        await user.press("n")
        assert "There are no violations." in user.screen
        await user.press("tab", "pagedown", "pagedown")
        assert "(st-antonius patients-2024) executed." in user.details


@piloted
async def test_gossip_waits_for_its_key_and_is_an_agent_s_word(withdrawal):
    async with User(withdrawal) as user:
        assert "– berty withdrew consent" in user.screen and "(g: gossip)" in user.screen
        assert not any(entry.is_gossip for entry in user.app.browser.shown)
        await user.press("g", "slash", *"amy says it received consent", "enter")
        assert "Nothing shows this but the word of amy." in user.details
        await user.press("escape", "slash", *"withdrew", "enter", "enter", "enter")
        assert "No longer stands: consent by berty was withdrawn" in user.details
        await user.press("slash", *"bob enacted", "enter", "p")
        assert "▼ bob reads" in user.details, "it is proved at the action's time"


@piloted
async def test_violations_are_visited_in_a_circle(rogue):
    async with User(rogue) as user:
        for expected in (
            "✗ Valid no.",
            "It cites dan 1, which was prohibited.",
            "✗ Based no. Its basis, agreement.slick, was not agreed",
            "It cites dan 2, which was prohibited.",
            "✗ Valid no.",
        ):
            await user.press("n")
            assert expected in user.details
        await user.press("N")
        assert "violation 4 of 4" in user.screen


@piloted
async def test_an_access_leads_to_its_action_through_a_filter_and_back(rogue):
    async with User(rogue) as user:
        await user.press("slash", *"DAN wrote", "enter")
        assert user.listed == ["dan wrote (dan stash) copy"]
        await user.press("c")
        assert "Action dan 2: prohibited" in user.details
        await user.press("b")
        assert user.listed == ["dan wrote (dan stash) copy"]
        await user.press("enter", "enter")
        assert "Action dan 2: prohibited" in user.details


@piloted
async def test_filters_combine_and_clear(isolated):
    async with User(isolated) as user:
        everything = user.listed
        await user.press("a", *"amy", "enter")
        assert user.listed == [
            "amy stated amy-count.slick",
            "amy stated amy-end.slick",
            "amy enacted amy 1",
            "amy read (amy count-patients) num-patients",
        ]
        await user.press("d", *"num-pat", "enter")
        assert user.listed == ["amy enacted amy 1", "amy read (amy count-patients) num-patients"]
        await user.press("slash", *"nowhere", "enter", *"npcw")
        assert user.listed == [] and "No event passes the filters." in user.details
        await user.press("escape")
        assert user.listed == everything and "Action amy 1" in user.details


@piloted
async def test_search_looks_into_policies_and_errors(rogue):
    async with User(rogue) as user:
        await user.press("slash", *"and knows it")
        assert user.listed == ["dan stated dan-grab.slick", "dan enacted dan 1"]
        await user.press("escape", "slash", *"dan lacks")
        assert user.listed == ["dan enacted dan 1"]


@piloted
async def test_the_proofs_of_an_error_and_an_effect(rogue):
    async with User(rogue) as user:
        await user.press("n", "p", "enter")
        assert f"● st-antonius controls ({PATIENTS})" in user.details
        assert "○ not st-antonius says" in user.details
        await user.press("enter")
        assert "▶ error" in user.details and "controls" not in user.details
        await user.press("escape", "enter", *["down"] * 4, "p")
        assert f"▼ dan reads ({PATIENTS}) [consortium," in user.details


@piloted
async def test_a_missing_effect_is_explained(saved):
    trace = samples.with_policy("amy reads x if amy trusted.") + lines(read("amy", "x", "amy 1"))
    async with User(saved(trace)) as user:
        await user.press("n", "p")
        assert "stops: amy trusted [no rule concludes it]" in user.details


@pytest.mark.parametrize(
    ("policy", "cause"),
    [("n z. n (s X) if n X.", "on adding: n (s X) if n X."), ("(", "cannot be evaluated")],
)
@piloted
async def test_where_there_is_no_proof_the_cause_is_shown(policy, cause, saved):
    async with User(saved(samples.with_policy(policy))) as user:
        await user.press("p")
        assert cause in user.details


@piloted
async def test_a_deep_proof_stays_on_the_screen(saved):
    chain = "".join(f"step{n} if step{n + 1}.\n" for n in range(300))
    async with User(saved(samples.with_policy(f"error if step0.\n{chain}step300."))) as user:
        await user.press("p")
        await user.press("end")
        assert "● step300 [consortium, rules:302]" in user.details


@piloted
async def test_each_agent_s_knowledge(rogue):
    async with User(rogue) as user:
        await user.press("n", "w")
        assert "What dan knew" in user.details and "dan-grab.slick by dan" in user.details
        await user.press("down")
        assert "What st-antonius knew" in user.details and "dan-grab" not in user.details
        await user.press("enter", "enter")
        assert "error if error _." in user.details


@piloted
async def test_an_unseen_action_is_undecided_until_its_trace_is_added(secretive):
    async with User(secretive["consortium"]) as user:
        assert "? Undecided" in user.rows[0] and "Ask amy for a trace." in user.details
        await user.press("p")
        assert "No trace shows the contents of this action." in user.screen
        await user.press("w")
        assert "it may have known more" in user.details
        await user.press("escape", "s")
        assert "Not seen • the journals of amy" in user.details
    async with User(*secretive.values()) as user:
        assert "Action amy 1: permitted" in user.details


@piloted
async def test_tampering_and_refusals(tampered, sandbox_of, saved):
    async with User(tampered) as user:
        await user.press("s")
        assert "The record fails its checks" in user.details
        await user.press("down", "down", "down", "down", "enter")
        assert user.details.startswith("✗ tampering:")
    async with User(saved(sandbox_of("amendment").trace())) as user:
        await user.press("d", *"num-pat", "enter", "slash", *"refused", "enter")
        assert "could not read" in user.details and "no agreements" in user.details


@piloted
async def test_hostile_names_stay_text_in_every_window(saved):
    async with User(saved(samples.hostile(), "[red]\x1b[0m.jsonl")) as user:
        await user.press("a")
        for shown in ("[/closing]", "[@click=app.quit]textual[/]", r"bidi\u202e", r"esc\x1b[2J"):
            assert shown in user.screen
        await user.press(*"click", "enter", "slash", *"[/]", "enter")
        for keys in (["n"], ["w"], ["q", "p"], ["q", "d"], ["escape", "s"]):
            await user.press(*keys)
            assert "[@click=app.quit]" in user.screen or "[/closing]" in user.screen
        await user.press("q", "escape", "a", *"esc", "enter")
        for keys in (["n"], ["w"], ["q", "p"], ["q", "s"], ["q", "escape", "end", "N"]):
            await user.press(*keys)
            assert all(row.isprintable() for row in user.rows)
        assert "✗ Valid" in user.screen, "a long name must not push the criteria out of sight"


@piloted
async def test_no_key_fails_on_a_trace_with_next_to_nothing(saved):
    async with User(saved(lines(agree()))) as user:
        await user.press(*"nNpcbwg", "enter", "enter", "a", "enter", "d", "enter", "question_mark")
        assert all(binding.tooltip in user.screen for binding in BINDINGS)


@piloted
async def test_resizing_and_the_mouse(rogue):
    async with User(rogue) as user:
        await user.pilot.resize_terminal(20, 6)
        await user.pilot.resize_terminal(140, 45)
        await user.press("g")
        await user.pilot.click("#events", offset=(8, 16))
        await user.press()
        assert user.selected.number == 17 and f"› dan reads ({PATIENTS})" in user.screen


@piloted
async def test_100_000_events_cost_only_the_rows_in_sight(saved, monkeypatch):
    user = User(saved(samples.busy(200, gossip=250)))
    drawn, row = set(), user.app.browser._row
    monkeypatch.setattr(user.app.browser, "_row", lambda index: drawn.add(index) or row(index))
    async with user:
        await user.press("g", "end", "N")
        assert len(user.app.browser.shown) > 100_000 and len(drawn) < 200
        assert "It cites job 194, which was prohibited." in user.details
        await user.press("w")
        assert "Statements (195)" in user.details


@pytest.mark.parametrize("binding", BINDINGS, ids=lambda binding: binding.key)
def test_the_manual_has_every_key(binding):
    manual = (ROOT / "docs" / "auditing.md").read_text("utf-8")
    assert f"`{binding.key_display or binding.key}`" in manual
