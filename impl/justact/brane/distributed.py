"""Bob's four steps run in three domains, and he learns how many patients gave consent."""

from justact.brane import assets, roles
from justact.brane.assets import (
    CONSENTED,
    ENTRY_COUNT,
    FILTER_CONSENTED,
    NUM_CONSENTED,
    PATIENTS,
    policy,
)
from justact.scripts.handles import Deed
from justact.scripts.me import Agent
from justact.scripts.scenario import Scenario

scenario = Scenario(policy("agreement"))
scenario.agent("surf")(roles.publish_utils)
scenario.agent("st-antonius")(roles.publish_patients)


async def enact_workflow(me: Agent) -> Deed:
    """All three carry the same statements. Each gets the effects of its own steps."""
    return await me.enact(
        *await roles.sources(me),
        await me.statement("(bob step1) executed", by="bob"),
        await me.statement("(bob step2) executed", by="surf"),
        await me.statement("(bob step3) executed", by="st-antonius"),
    )


@scenario.agent("bob")
async def bob(me: Agent) -> None:
    await me.state(policy("bob-workflow"))
    action = await enact_workflow(me)
    await me.write(FILTER_CONSENTED, assets.KEEP_CONSENTING, action)
    count = await me.read(NUM_CONSENTED, action)
    print(f"bob: {count.decode()} patients gave consent")


@scenario.agent("surf")
async def filter_for_bob(me: Agent) -> None:
    await me.statement("(bob step2) has output _", by="bob")
    await me.state(policy("surf-filters"))
    action = await enact_workflow(me)
    function, table = await me.read(FILTER_CONSENTED, action), await me.read(PATIENTS, action)
    await me.write(CONSENTED, assets.compute(function, table), action)


@scenario.agent("st-antonius")
async def count_for_bob(me: Agent) -> None:
    await me.statement("(bob step3) has output _", by="bob")
    await me.state(policy("hospital-joins-bob"))
    action = await enact_workflow(me)
    function, table = await me.read(ENTRY_COUNT, action), await me.read(CONSENTED, action)
    await me.write(NUM_CONSENTED, assets.compute(function, table), action)
