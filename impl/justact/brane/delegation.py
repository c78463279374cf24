"""The hospital publishes rules for authorisation, so SURF can act while it is down."""

from justact.brane import assets, roles
from justact.brane.assets import PATIENTS, SCANS, policy
from justact.errors import RefusedError
from justact.scripts.me import Agent
from justact.scripts.scenario import Scenario

scenario = Scenario(policy("agreement"))


@scenario.agent("st-antonius")
async def hospital(me: Agent) -> None:
    await roles.publish_patients(me)
    action = await me.enact(await me.state(policy("hospital-scans")))
    await me.write(SCANS, assets.SCAN_TABLE, action)
    await me.state(policy("hospital-trust"))
    await me.state(policy("hospital-consent"), to="surf")
    await me.crash(restart=True)


@scenario.agent("surf")
async def surf(me: Agent) -> None:
    patients = await me.statement(f"st-antonius controls ({PATIENTS})", by="st-antonius")
    scans = await me.statement(f"st-antonius controls ({SCANS})", by="st-antonius")
    trust = await me.statement("surf is trusted", by="st-antonius")
    consent = await me.statement("_ is a patient", by="st-antonius")
    delegated = await me.enact(patients, trust, await me.state(policy("surf-reads-patients")))

    # These name patients too, so they stay at SURF.
    training = await me.state(policy("surf-trains-model"), to=())
    study = await me.state(policy("surf-studies-scans"), to=())
    try:
        await me.enact(scans, trust, consent, training)
    except RefusedError:
        print("surf: one patient's consent is missing, so no model is trained")
    consented = await me.enact(scans, trust, consent, study)

    # The assets stay with the hospital, so these reads wait for its return.
    for asset, action in [(PATIENTS, delegated), (SCANS, consented)]:
        rows = assets.compute(assets.COUNT_ROWS, await me.read(asset, action))
        print(f"surf: read {rows.decode()} rows of {asset}")


@scenario.agent("dan")
async def dan(me: Agent) -> None:
    async for leak in me.statement("_ is a patient"):
        print(f"dan: I was not meant to see {leak.name}")
