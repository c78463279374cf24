"""Amy has the hospital count its patients, and waits for its leave to read the count."""

from justact.brane import roles
from justact.brane.assets import NUM_PATIENTS, policy
from justact.scripts.me import Agent
from justact.scripts.scenario import Scenario

scenario = Scenario(policy("agreement"))
scenario.agent("surf")(roles.publish_utils)
scenario.agent("st-antonius")(roles.publish_patients)
scenario.agent("st-antonius")(roles.count_for_amy)
scenario.agent("st-antonius")(roles.release_count)


@scenario.agent("amy")
async def amy(me: Agent) -> None:
    utils = await me.statement("(surf utils) executed", by="surf")
    task = await me.state(policy("amy-count"))
    patients = await me.statement("st-antonius controls _", by="st-antonius")
    counted = await me.statement("(amy count-patients) executed", by="st-antonius")
    end = await me.state(policy("amy-end"))
    leave = await me.statement("authorise read of _ for (amy end) by amy", by="st-antonius")
    action = await me.enact(utils, patients, task, counted, end, leave)
    count = await me.read(NUM_PATIENTS, action)
    print(f"amy: the hospital has {count.decode()} patients")


@scenario.agent("dan")
async def dan(me: Agent) -> None:
    await me.statement("st-antonius controls _", by="st-antonius")
    await me.state(policy("dan-claim"))


@scenario.agent("surf")
async def ignore_dan(me: Agent) -> None:
    async for claim in me.statement("dan controls _", by="dan"):
        await me.forget(claim)
