"""The scripts of a fault run. Each result that a script is given is printed at once, as a note."""

import json
import random
import time

import justact

WORKERS = [f"agent-{number}" for number in range(5)]
ARCHIVE = "archive"
"""A holder without scripts, in a folder of its own, which the run loses and restores."""

VISITOR = "visitor"
"""It joins after the first round, has a small mailbox, and runs no service."""

AMENDMENTS = 3
READS = ("first", "racing", "late")
RULES = """
Agent writes Asset if Agent says (Agent owns Asset) and actor Agent.
Reader reads Asset if _ says (Reader may read Asset in round _) and actor Reader.
error if _ cheats.
"""
scenario = justact.Scenario(RULES + "edition first.", edition=2, office="office")


def note(kind, *fields):
    print("note", json.dumps([kind, *fields]))


def contents(holder):
    """Two assets take several pieces."""
    return holder.encode() * {WORKERS[0]: 250_000, ARCHIVE: 20_000}.get(holder, 1)


def beside(name, distance):
    return WORKERS[(WORKERS.index(name) + distance) % len(WORKERS)]


def holder_for(reader, number):
    return ARCHIVE if (WORKERS.index(reader) + number) % 2 else beside(reader, 1)


async def work(me):
    """Enacts while the agreement changes, so that some actions lapse."""
    async for order in me.statement("round Round has Count", by="consortium"):
        number = int(order["Round"])
        honest = await me.state(f"{me.name} is in round {number}.")
        cheat = await me.state(f"{me.name} cheats in {number}. {me.name} cheats.", to=())
        for step in range(int(order["Count"])):
            deed = await me.enact(honest)
            note("enacted", number, step, deed.name, deed.permitted)
        try:
            await me.enact(cheat)
        except justact.RefusedError:
            await me.forget(cheat)
        else:
            raise SystemExit("a prohibited action was enacted")


async def hold(me):
    claim = await me.state(f"{me.name} owns (data {me.name}).")
    async for order in me.statement("round Round is settled", by="consortium"):
        deed = await me.enact(claim)
        await me.write(f"data {me.name}", contents(me.name), deed)
        note("enacted", int(order["Round"]), "write", deed.name, deed.permitted)


async def consent(me):
    """Gives leave to read, and takes it back. This agent is neither the reader nor the holder."""
    reader = beside(me.name, 2)
    async for order in me.statement("round Round is settled", by="consortium"):
        number = int(order["Round"])
        asset = f"data {holder_for(reader, number)}"
        leave = await me.state(f"{reader} may read ({asset}) in round {number}.")
        await me.statement(f"{reader} has read in round {number}", by=reader)
        await me.withdraw(leave)
        note("withdrawn", number, reader, time.time_ns())
        await me.state(f"{reader} has no leave in round {number}.", to=reader)


async def read(me):
    """Reads before the withdrawal, in a race with it, and after it, whatever its own node says."""
    giver = beside(me.name, -2)
    async for order in me.statement("round Round is settled", by="consortium"):
        number = int(order["Round"])
        holder = holder_for(me.name, number)
        deed = await me.enact(
            await me.statement(f"{me.name} may read _ in round {number}", by=giver)
        )
        note("enacted", number, "read", deed.name, deed.permitted)
        for which in READS:
            if which == "racing":
                await me.state(f"{me.name} has read in round {number}.", to=giver)
                await me.sleep(random.uniform(0, 0.3))
            elif which == "late":
                await me.statement(f"{me.name} has no leave in round {number}", by=giver)
            asked = round((await me.now()).timestamp() * 1e9)
            try:
                data = await me.read(f"data {holder}", deed, force=which == "late")
                outcome = "served" if data == contents(holder) else "served other contents"
            except justact.RefusedError as error:
                outcome = str(error)
            note("read", number, which, deed.name, asked, outcome)


for worker in WORKERS:
    for script in (work, hold, consent, read):
        scenario.agent(worker)(script)


@scenario.agent("consortium")
async def amend(me):
    async for order in me.statement("round Round has _", by="consortium"):
        for edition in range(AMENDMENTS):
            await me.statement(f"{WORKERS[edition]} is in round {order['Round']}")
            await me.agree(RULES + f"edition {order['Round']} {edition}.")
        await me.state(f"round {order['Round']} is settled.")


@scenario.agent(ARCHIVE)
async def serve(me):
    pass
