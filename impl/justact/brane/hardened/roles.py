"""Scripts that several scenarios share."""

from justact.brane import assets
from justact.brane.hardened.assets import (
    CONSENTED,
    ENTRY_COUNT,
    FILTER_CONSENTED,
    NUM_CONSENTED,
    NUM_PATIENTS,
    PATIENTS,
    policy,
)
from justact.scripts.me import Agent


async def read(me: Agent, asset: str) -> bytes:
    return await me.read(asset, await me.justify(f"{me.name} reads ({asset})"))


async def publish(me: Agent, statement: str, asset: str, data: bytes) -> None:
    await me.state(policy(statement))
    await me.write(asset, data, await me.justify(f"{me.name} writes ({asset})"))


async def execute(me: Agent, function: str, table: str, output: str) -> None:
    """Whatever justifies writing a task's output also justifies reading its inputs."""
    action = await me.justify(f"{me.name} writes ({output})")
    result = assets.compute(await me.read(function, action), await me.read(table, action))
    await me.write(output, result, action)


async def publish_utils(me: Agent) -> None:
    await publish(me, "surf-utils", ENTRY_COUNT, assets.COUNT_ROWS)


async def publish_patients(me: Agent) -> None:
    await publish(me, "hospital-patients", PATIENTS, assets.PATIENT_TABLE)


async def count_for_amy(me: Agent) -> None:
    await me.statement("(amy count-patients) has output _", by="amy")
    await me.state(policy("hospital-counts"))
    await execute(me, ENTRY_COUNT, PATIENTS, NUM_PATIENTS)


async def release_count(me: Agent) -> None:
    async for _ in me.statement("(amy end) executed", by="amy"):
        await me.state(policy("hospital-releases"))


async def bob(me: Agent) -> None:
    await publish(me, "bob-workflow", FILTER_CONSENTED, assets.KEEP_CONSENTING)
    count = await read(me, NUM_CONSENTED)
    print(f"bob: {count.decode()} patients gave consent")


async def filter_for_bob(me: Agent) -> None:
    await me.statement("(bob step2) has output _", by="bob")
    await me.state(policy("surf-filters"))
    await execute(me, FILTER_CONSENTED, PATIENTS, CONSENTED)


async def count_for_bob(me: Agent) -> None:
    await me.statement("(bob step3) has output _", by="bob")
    await me.state(policy("hospital-joins-bob"))
    await execute(me, ENTRY_COUNT, CONSENTED, NUM_CONSENTED)
