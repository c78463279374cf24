import asyncio

import pytest

from justact import InputError, RefusedError, Scenario
from justact.scripts.simulation import Faults
from justact.trace import events
from tests.scripts.playing import play

OPEN = """
Agent reads Asset if actor Agent and Agent says (wants Asset).
Agent writes Asset if actor Agent and Agent says (makes Asset).
error if actor dan.
"""


def with_asset(mode="enforce", data=b"secret"):
    scenario = Scenario(OPEN, mode=mode)

    @scenario.agent("surf")
    async def surf(me):
        await me.write("table", data, await me.enact(await me.state("makes table.")))

    return scenario


@pytest.mark.parametrize("data", [b"", b"\0\xff", bytes(range(256)) * 8000], ids=len)
def test_assets_arrive_whole_and_count_as_one_access(data, tmp_path):
    scenario, got = with_asset(data=data), []

    @scenario.agent("amy")
    async def amy(me):
        got.append(await me.read("table", await me.enact(await me.state("wants table."))))

    played = play(scenario, tmp_path, faults=Faults(repeat=0.9))
    assert got == [data]
    assert played.accesses == [("amy reads table", True), ("surf writes table", True)]


@pytest.mark.parametrize("mode", ["enforce", "observe"])
def test_only_enforce_stops_a_read_on_a_prohibited_action(mode, tmp_path):
    scenario = with_asset(mode)

    @scenario.agent("dan")
    async def dan(me):
        await me.read("table", await me.enact(await me.state("wants table."), force=True))

    played = play(scenario, tmp_path)
    assert (("dan reads table", False) in played.accesses) is (mode == "observe")
    refusals = [refusal.reason for refusal in played.report.refusals]
    assert refusals == ([] if mode == "observe" else ["the cited action was not permitted"])


@pytest.mark.parametrize("mode", ["enforce", "observe"])
def test_nobody_reads_on_the_action_of_another(mode, tmp_path):
    scenario = with_asset(mode)

    @scenario.agent("amy")
    async def amy(me):
        await me.enact(await me.state("wants table."))

    @scenario.agent("bob")
    async def bob(me):
        await me.read("table", await me.action("_ reads table"))

    played = play(scenario, tmp_path)
    (failure,) = played.ending.failures
    assert isinstance(failure, RefusedError) and "does not have this effect" in str(failure)
    assert played.accesses == [("surf writes table", True)]


def test_a_forged_message_sources_nothing_however_often_it_is_carried(tmp_path):
    scenario = with_asset()

    @scenario.agent("amy")
    async def amy(me):
        forged = await me.forge("surf", "amy is welcome.")
        with pytest.raises(RefusedError, match="not in the actor's view"):
            await me.enact(forged)
        with pytest.raises(RefusedError, match="not in the agent's view"):
            await me.gossip(forged)
        for _ in range(2):
            await me.enact(forged, force=True)

    played = play(scenario, tmp_path)
    assert played.ending.failures == []
    assert [a.verdict.sourced for a in played.report.actions if a.actor == "amy"] == [False, False]


def test_views_are_partial_and_gossip_and_forgetting_change_them(tmp_path):
    scenario = Scenario(OPEN)

    @scenario.agent("amy")
    async def amy(me):
        await me.state('the word is "Open. Sesame".', to="bob")

    @scenario.agent("bob")
    async def bob(me):
        heard = await me.statement("the word is Word", by="amy")
        await me.state(f"bob heard {heard['Word']}.", to=())
        await me.gossip(heard, to=["surf"])
        await me.forget(heard)
        await me.enact(heard)

    @scenario.agent("dan")
    async def dan(me):
        await me.statement("the word is _")

    scenario.agent("surf")
    played = play(scenario, tmp_path)
    assert [(e.sender, e.agent) for e in played.of_kind(events.Received)] == [
        ("amy", "bob"),
        ("bob", "surf"),
    ]
    assert played.of_kind(events.Stated)[-1].statement.text == 'bob heard "Open. Sesame".'
    assert "not in the actor's view" in str(played.ending.failures[0])
    assert played.ending.waiting == {"dan": ["a statement that `the word is _`"]}


def test_by_looks_at_the_real_author(tmp_path):
    scenario = Scenario()

    @scenario.agent("dan")
    async def dan(me):
        await me.state("surf says ready. ready.")

    @scenario.agent("amy")
    async def amy(me):
        await me.statement("ready", by="surf")

    assert list(play(scenario, tmp_path).ending.waiting) == ["amy"]


def test_loops_see_each_match_once_and_do_not_stall(tmp_path):
    scenario, seen = with_asset(), []

    @scenario.agent("amy")
    async def amy(me):
        for number in (1, 2, 2):
            await me.state(f"item {number}.")

    @scenario.agent("bob")
    async def items(me):
        async for message in me.statement("item N"):
            seen.append(message["N"])

    @scenario.agent("bob")
    async def assets(me):
        async for asset in me.asset("_"):
            seen.append(asset)

    played = play(scenario, tmp_path, faults=Faults(repeat=0.9))
    assert (sorted(seen), played.ending.waiting) == (["1", "2", "table"], {})


def test_justify_waits_for_the_statement_that_it_needs(tmp_path):
    scenario = Scenario("Agent reads Asset if actor Agent and surf says (share Asset).")

    @scenario.agent("amy")
    async def amy(me):
        await me.state("amy asks.")
        await me.justify("amy reads table")

    @scenario.agent("surf")
    async def surf(me):
        await me.statement("amy asks")
        await me.state("share table.", name="share")

    (action,) = play(scenario, tmp_path).report.actions
    assert action.permitted and [message.name for message in action.action.extra] == ["share"]


def test_only_the_administrator_agrees(tmp_path):
    scenario = Scenario(OPEN)

    @scenario.agent("dan")
    async def dan(me):
        await me.agree(await me.state("dan reads table."))

    played = play(scenario, tmp_path)
    assert "not an administrator" in str(played.ending.failures[0])
    assert len(played.of_kind(events.Agreed)) == 1


async def divides(me):
    return 1 / 0


async def sleeps(me):
    await asyncio.sleep(0)


async def states_nonsense(me):
    await me.state("a (b.")


async def writes_to_a_stranger(me):
    await me.state("a.", to="nobody")


async def enacts_text(me):
    await me.enact("a.")


async def takes_no_agent():
    pass


async def forgets_to_await(me):
    me.state("a.")


async def exits(me):
    raise SystemExit(0)


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        (divides, "ZeroDivisionError"),
        (sleeps, "not asyncio"),
        (states_nonsense, "states_nonsense-1:1:3"),
        (writes_to_a_stranger, "no agent 'nobody'"),
        (enacts_text, "expected a statement"),
        (takes_no_agent, "positional argument"),
        (forgets_to_await, "await"),
        (exits, "SystemExit"),
    ],
)
def test_a_failing_script_is_reported_and_stops_nobody_else(script, cause, tmp_path):
    scenario = with_asset()
    scenario.agent("amy")(script)
    played = play(scenario, tmp_path)
    (failure,) = played.ending.failures
    assert isinstance(failure, InputError)
    assert str(failure).startswith(__file__) and cause in str(failure)
    assert played.data == {"table": b"secret"}


@pytest.mark.parametrize("name", ["", 'a"b', "a\x1b[2J", " amy", divides])
def test_bad_names_are_refused(name):
    with pytest.raises(InputError, match="name"):
        Scenario().agent(name)


def test_a_message_is_not_forgotten_while_an_enactment_that_carries_it_is_under_way(tmp_path):
    scenario = Scenario(OPEN)

    @scenario.agent("amy")
    async def enacts(me):
        await me.enact(await me.state("wants table."))

    @scenario.agent("amy")
    async def forgets(me):
        await me.forget(await me.statement("wants table"))

    played = play(scenario, tmp_path)
    assert (played.ending.failures, played.ending.waiting) == ([], {})
    order = [type(event) for event in played.of_kind((events.Enacted, events.Forgot))]
    assert order == [events.Enacted, events.Forgot]


@pytest.mark.parametrize("reboot", [0, 0.5])
def test_a_loop_gets_every_different_match_in_one_statement_or_action(tmp_path, reboot):
    scenario, got = Scenario(OPEN), {"statement": {}, "action": {}, "wildcard": {}}

    @scenario.agent("amy")
    async def amy(me):
        await me.enact(await me.state("run mean. run median. wants a. wants b."))

    async def collect(kind, watch, variable):
        number = 0
        async for each in watch:
            got[kind][number := number + 1] = each[variable]

    @scenario.agent("bob")
    async def statements(me):
        await collect("statement", me.statement("run Job", by="amy"), "Job")

    @scenario.agent("bob")
    async def actions(me):
        await collect("action", me.action("amy reads Asset"), "Asset")

    @scenario.agent("bob")
    async def wildcards(me):
        await collect("wildcard", me.statement("Who says (run _)"), "Who")

    play(scenario, tmp_path, faults=Faults(reboot=reboot))
    assert [list(each.values()) for each in got.values()] == [
        ["mean", "median"],
        ["a", "b"],
        ["amy"],
    ]
