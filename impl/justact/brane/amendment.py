"""The agreement is replaced, then withdrawn in an emergency, then restored."""

from collections.abc import Callable
from pathlib import Path

from justact.brane import roles
from justact.brane.assets import NUM_PATIENTS, policy
from justact.errors import RefusedError
from justact.scripts.handles import Deed
from justact.scripts.me import Agent
from justact.scripts.scenario import Scenario

scenario = Scenario(policy("agreement"))
scenario.agent("surf")(roles.publish_utils)
scenario.agent("st-antonius")(roles.publish_patients)
scenario.agent("st-antonius")(roles.count_for_amy)


async def amended(me: Agent) -> None:
    await me.agreements()  # the first agreement
    await me.agreements()


def add_amenders(scenario: Scenario, policy: Callable[[str], Path], count: str) -> None:
    """The scripts that change the rules, given where the policies are and the count's name."""

    @scenario.agent("consortium")
    async def administer(me: Agent) -> None:
        await me.asset(count)
        second = await me.state(policy("amended-agreement"))
        await me.agree(second)
        await me.action(by="amy")
        await me.agree()  # A leak is suspected: stop all access.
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


async def read_after_emergency(me: Agent, count: str, action: Deed) -> None:
    await me.agreements()  # none
    try:
        await me.read(count, action)
    except RefusedError:
        await me.state("amy asks for restoration.", to="consortium")
    await me.agreements()
    answer = await me.read(count, action)
    print(f"amy: the hospital has {answer.decode()} patients")


add_amenders(scenario, policy, NUM_PATIENTS)


@scenario.agent("amy")
async def amy(me: Agent) -> None:
    task = await me.state(policy("amy-count"))
    await amended(me)
    action = await me.enact(
        *await roles.sources(me),
        task,
        await me.statement("(amy count-patients) executed", by="st-antonius"),
        await me.state(policy("amy-end")),
        await me.statement("_ is insensitive", by="st-antonius"),
        await me.statement("authorise read of _ for (amy end) by amy", by="surf"),
    )
    await read_after_emergency(me, NUM_PATIENTS, action)
