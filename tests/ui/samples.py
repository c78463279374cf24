"""Traces that show what the built-in scenarios do not."""

from contextlib import suppress

from justact import RefusedError, Scenario
from justact.scripts.simulation import Simulation
from tests.auditing.authors import agree, enact, lines, message, read, state

AGENTS = ("amy", "bob", "dan", "st-antonius", "surf")
RULES = message(
    "consortium",
    "error if error _.\n"
    "error (Agent is barred) if actor Agent and Agent barred.\n"
    "Agent reads Data if actor Agent and Agent wants Data.\n"
    "Agent writes Data if actor Agent and Agent makes Data.\n",
    "rules",
)
HOSTILE = (
    "[bold red]rich[/]",
    "[/closing]",
    "[@click=app.quit]textual[/]",
    "<script>document.title=1</script>",
    "</title></svg></pre><img src=x.png>",
    "' onfocus='x' a=\" onfocus=\"x",
    "{{ 7 * 7 }} &amp; :smile:",
    "esc\x1b[2J\x07\x9b\nline",
    "bidi\u202eidib\u2066",
    "half\ud800",
    "宽" * 5_000,
)


def write(who, asset, context):
    return read(who, asset, context) | {"kind": "Write", "contents": [1, 2, 3]}


def busy(actions, gossip=0, barred=97):
    """Each action reads what the one before wrote. Each `barred`th is invalid."""
    events = [agree(RULES)]
    for number in range(1, actions + 1):
        agent, name = AGENTS[number % len(AGENTS)], f"job {number}"
        text = f"{agent} makes data-{number}. {agent} wants data-{number - 1}."
        plan = message(agent, text + f" {agent} barred." * (number % barred == 0), f"plan {number}")
        events += [state(agent, plan), *[state(agent, plan, "All")] * gossip]
        events += [enact(agent, name, RULES, plan), read(agent, f"data-{number - 1}", name)]
        events.append(write(agent, f"data-{number}", name))
    return lines(*events)


def hostile():
    """Each text as an agent, an action, a statement's name, its comment and an asset."""
    events = [agree(RULES)]
    for text in HOSTILE:
        note, junk = message(text, f"/* {text} */ ok.", text), message(text, f"( {text}", text)
        events += [state(text, note, "All"), enact(text, text, RULES, note)]
        events += [
            write(text, text, text),
            read(text, text, text),
            enact(text, "junk", RULES, junk),
        ]
    return lines(*events)


def with_policy(text):
    """One action of Amy's, whose basis is the text."""
    basis = message("consortium", text, "rules")
    return lines(agree(basis), enact("amy", "amy 1", basis))


def secretive():
    """A system in which Amy shows her action to nobody."""
    scenario = Scenario("amy writes notes.")

    @scenario.agent("amy")
    async def amy(me):
        await me.write("notes", "secret", await me.enact(to=[]), to=[])

    simulation = Simulation(scenario, 0)
    simulation.run()
    return simulation.sandbox


LEAVES = """
lab writes scans.
Reader reads scans if actor Reader and lab says (Reader may read until End) and { now < End }.
Reader must (erase scans) by (7 days) if actor Reader and Reader says careful.
error if error _.
error (Agent is rude) if actor Agent and Agent says rude.
"""


def laboratory(amy, mode="enforce", rules=LEAVES, **options):
    """A system of edition 2 in which the lab lets Amy read for a month. `amy` is her script."""
    scenario = Scenario(rules, edition=2, office="board", mode=mode, **options)

    @scenario.agent("lab")
    async def lab(me):
        await me.write("scans", "rows", await me.enact())
        await me.state("amy may read until 2026-02-01.", name="leave")

    @scenario.agent("amy")
    async def script(me):
        leave = await me.statement("amy may read until _", by="lab")
        with suppress(RefusedError):
            await amy(me, leave)

    simulation = Simulation(scenario, 0)
    assert not simulation.run().failures
    return simulation.sandbox
