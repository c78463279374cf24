"""Nothing stops Dan in `observe` mode, but the audit finds all that he did."""

from justact.brane import roles
from justact.brane.assets import PATIENTS, policy
from justact.scripts.me import Agent
from justact.scripts.scenario import Scenario

scenario = Scenario(policy("agreement"), mode="observe")
scenario.agent("st-antonius")(roles.publish_patients)


@scenario.agent("consortium")
async def amend(me: Agent) -> None:
    await me.action(by="dan")
    await me.agree(await me.state(policy("amended-agreement")))


@scenario.agent("dan")
async def dan(me: Agent) -> None:
    (first,) = await me.agreements()
    patients = await me.statement("st-antonius controls _", by="st-antonius")
    await me.asset(PATIENTS)
    invalid = await me.enact(patients, await me.state(policy("dan-grab")), force=True)
    table = await me.read(PATIENTS, invalid)
    await me.agreements()
    withdrawn = await me.enact(await me.state(policy("dan-stash")), basis=first, force=True)
    await me.write("(dan stash) copy", table, withdrawn)
