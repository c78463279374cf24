"""Permissions that end. Berty withdraws his consent, and Bob's leave runs out."""

from justact.brane.assets import policy
from justact.errors import RefusedError
from justact.scripts.handles import Deed
from justact.scripts.me import Agent
from justact.scripts.scenario import Scenario

scenario = Scenario(
    policy("consent-agreement"), administrator="surf", edition=2, office="consortium"
)

SCAN, COUNT = "st-antonius berty-scan", "st-antonius count"


async def _read(me: Agent, asset: str, action: Deed) -> None:
    try:
        print(f"{me.name}: read {(await me.read(asset, action)).decode()}")
    except RefusedError as refusal:
        print(refusal)


@scenario.agent("st-antonius")
async def hospital(me: Agent) -> None:
    action = await me.enact(await me.state("publish berty-scan. publish count."))
    await me.write(SCAN, "a scan of Berty's heart", action)
    await me.write(COUNT, "7 patients", action)
    await me.state("share berty-scan with amy given consent of berty.", to="amy", name="amy-leave")
    await me.state("share count with bob until 2026-02-01.", to="bob", name="bob-leave")


@scenario.agent("berty")
async def berty(me: Agent) -> None:
    consent = await me.state(f"amy may study ({SCAN}).", to="amy", name="consent")
    await me.statement("thanks", by="amy")
    await me.withdraw(consent)


@scenario.agent("amy")
async def amy(me: Agent) -> None:
    action = await me.justify(f"amy reads ({SCAN})")
    await _read(me, SCAN, action)
    await me.state("thanks.", to="berty")
    await me.withdrawal("amy may study _", by="berty")
    await _read(me, SCAN, action)


@scenario.agent("bob")
async def bob(me: Agent) -> None:
    action = await me.justify(f"bob reads ({COUNT})")
    await _read(me, COUNT, action)
    await me.sleep("60 days")
    await _read(me, COUNT, action)
