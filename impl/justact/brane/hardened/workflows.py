"""Amy's workflow, Bob's, and both at once while Amy crashes for good."""

from justact.brane.hardened import roles
from justact.brane.hardened.assets import NUM_PATIENTS, policy
from justact.scripts.me import Agent
from justact.scripts.scenario import Scenario

isolated, distributed, concurrent = (Scenario(policy("agreement")) for _ in range(3))

for scenario in (isolated, distributed, concurrent):
    scenario.agent("surf")(roles.publish_utils)
    scenario.agent("st-antonius")(roles.publish_patients)

for scenario in (isolated, concurrent):
    scenario.agent("st-antonius")(roles.count_for_amy)
    scenario.agent("st-antonius")(roles.release_count)

for scenario in (distributed, concurrent):
    scenario.agent("bob")(roles.bob)
    scenario.agent("surf")(roles.filter_for_bob)
    scenario.agent("st-antonius")(roles.count_for_bob)


@isolated.agent("amy")
async def amy(me: Agent) -> None:
    await me.state(policy("amy-count"))
    await me.state(policy("amy-end"))
    count = await roles.read(me, NUM_PATIENTS)
    print(f"amy: the hospital has {count.decode()} patients")


@isolated.agent("dan")
async def dan(me: Agent) -> None:
    await me.statement("_ has output patients", by="st-antonius")
    await me.state(policy("dan-claim"))


@concurrent.agent("amy")
async def amy_crashes(me: Agent) -> None:
    await me.state(policy("amy-count"))
    await me.crash()
