"""The agreement is replaced, then withdrawn in an emergency, then restored."""

from justact.brane.amendment import add_amenders, amended, read_after_emergency
from justact.brane.hardened import roles
from justact.brane.hardened.assets import NUM_PATIENTS, policy
from justact.scripts.me import Agent
from justact.scripts.scenario import Scenario

scenario = Scenario(policy("agreement"))
scenario.agent("surf")(roles.publish_utils)
scenario.agent("st-antonius")(roles.publish_patients)
scenario.agent("st-antonius")(roles.count_for_amy)
add_amenders(scenario, policy, NUM_PATIENTS)


@scenario.agent("amy")
async def amy(me: Agent) -> None:
    await me.state(policy("amy-count"))
    await amended(me)
    await me.state(policy("amy-end"))
    action = await me.justify(f"amy reads ({NUM_PATIENTS})")
    await read_after_emergency(me, NUM_PATIENTS, action)
