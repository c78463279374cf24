"""The scripts of a fault run. Each result that a script is given is noted in a file at once."""

import json
import os

import justact

WORKERS = [f"agent-{number}" for number in range(5)]
RULES = """
Agent writes Asset if Agent says (Agent owns Asset) and actor Agent.
Reader reads Asset if Reader says (Reader wants Asset) and actor Reader.
error if _ cheats.
"""
scenario = justact.Scenario(RULES + "edition first.")


def note(me, *fields):
    with open(os.path.join(os.environ["FAULT_RUN_NOTES"], me.name), "a") as file:
        file.write(json.dumps(fields) + "\n")


async def work(me):
    neighbour = WORKERS[WORKERS.index(me.name) - 1]
    claim = await me.state(f"{me.name} owns (data {me.name}). {me.name} wants (data {neighbour}).")
    first = await me.enact(claim)
    await me.write(f"data {me.name}", me.name, first)
    note(me, 0, 0, first.name, first.permitted)
    async for order in me.statement("round Round has Count", by="consortium"):
        honest = await me.state(f"{me.name} is in round {order['Round']}.")
        cheat = await me.state(f"{me.name} cheats. {me.name} is in round {order['Round']}.")
        assert await me.read(f"data {neighbour}", first) == neighbour.encode()
        for step in range(int(order["Count"])):
            deed = await me.enact(cheat if step % 7 == 3 else honest, force=True)
            note(me, int(order["Round"]), step, deed.name, deed.permitted)
        await me.forget(cheat)


for worker in WORKERS:
    scenario.agent(worker)(work)


@scenario.agent("consortium")
async def amend(me):
    """Replaces the agreement while the others enact, so that some actions come too late."""
    async for order in me.statement("round Round has _", by="consortium"):
        for edition in range(3):
            await me.statement(f"{WORKERS[edition]} is in round {order['Round']}")
            await me.agree(await me.state(RULES + f"edition {order['Round']} {edition}."))
