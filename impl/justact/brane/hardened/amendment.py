"""The agreement is replaced, then withdrawn in an emergency, then restored."""

from justact.brane.amendment import amended
from justact.brane.hardened import roles
from justact.brane.hardened.assets import NUM_PATIENTS, policy
from justact.errors import RefusedError
from justact.runtime.agent import Agent
from justact.runtime.scenario import Scenario

scenario = Scenario(policy("agreement"))
scenario.agent("surf")(roles.publish_utils)
scenario.agent("st-antonius")(roles.publish_patients)
scenario.agent("st-antonius")(roles.count_for_amy)


@scenario.agent("consortium")
async def administer(me: Agent) -> None:
    await me.asset(NUM_PATIENTS)
    second = await me.state(policy("amended-agreement"))
    await me.agree(second)
    await me.action(by="amy")
    await me.agree()  # A leak is suspected: break the glass.
    await me.statement("amy asks for restoration", by="amy")
    await me.agree(second)  # It was a false alarm.


@scenario.agent("st-antonius")
async def declare_insensitive(me: Agent) -> None:
    await amended(me)
    await me.state(policy("hospital-insensitive"))


@scenario.agent("surf")
async def release_derivative(me: Agent) -> None:
    await amended(me)
    await me.statement("(amy end) executed", by="amy")
    await me.state(policy("surf-releases"))


@scenario.agent("amy")
async def amy(me: Agent) -> None:
    await me.state(policy("amy-count"))
    await amended(me)
    await me.state(policy("amy-end"))
    action = await me.justify(f"amy reads ({NUM_PATIENTS})")
    await me.agreements()  # none
    try:
        await me.read(NUM_PATIENTS, action)
    except RefusedError:
        await me.state("amy asks for restoration.", to="consortium")
    await me.agreements()
    count = await me.read(NUM_PATIENTS, action)
    print(f"amy: the hospital has {count.decode()} patients")
