"""Scripts that several scenarios share."""

from justact.api.messages import Message
from justact.brane import assets
from justact.brane.assets import ENTRY_COUNT, NUM_PATIENTS, PATIENTS, policy
from justact.scripts.me import Agent


async def publish_utils(me: Agent) -> None:
    action = await me.enact(await me.state(policy("surf-utils")))
    await me.write(ENTRY_COUNT, assets.COUNT_ROWS, action)


async def publish_patients(me: Agent) -> None:
    action = await me.enact(await me.state(policy("hospital-patients")))
    await me.write(PATIENTS, assets.PATIENT_TABLE, action)


async def sources(me: Agent) -> tuple[Message, Message]:
    """The statements that publish the counting function and the patient table."""
    utils = await me.statement("(surf utils) executed", by="surf")
    patients = await me.statement("(st-antonius patients-2024) executed", by="st-antonius")
    await me.asset(ENTRY_COUNT)
    await me.asset(PATIENTS)
    return utils, patients


async def count_for_amy(me: Agent) -> None:
    task = await me.statement("(amy count-patients) has output _", by="amy")
    action = await me.enact(*await sources(me), task, await me.state(policy("hospital-counts")))
    function, table = await me.read(ENTRY_COUNT, action), await me.read(PATIENTS, action)
    await me.write(NUM_PATIENTS, assets.compute(function, table), action)


async def release_count(me: Agent) -> None:
    async for _ in me.statement("(amy end) executed", by="amy"):
        await me.state(policy("hospital-releases"))
