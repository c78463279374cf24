"""Both workflows start at once. Amy crashes for good, and Bob's finishes all the same."""

from justact.brane import distributed, roles
from justact.brane.assets import policy
from justact.scripts.me import Agent
from justact.scripts.scenario import Scenario

scenario = Scenario(policy("agreement"))
scenario.agent("bob")(distributed.bob)
scenario.agent("surf")(roles.publish_utils)
scenario.agent("surf")(distributed.filter_for_bob)
scenario.agent("st-antonius")(roles.publish_patients)
scenario.agent("st-antonius")(roles.count_for_amy)
scenario.agent("st-antonius")(roles.release_count)
scenario.agent("st-antonius")(distributed.count_for_bob)


@scenario.agent("amy")
async def amy(me: Agent) -> None:
    await me.state(policy("amy-count"))
    await me.crash()
