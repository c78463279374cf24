"""The hospital publishes rules for authorisation, so SURF can act while it is down."""

from justact.brane import assets
from justact.brane.delegation import dan
from justact.brane.hardened import roles
from justact.brane.hardened.assets import PATIENTS, SCANS, policy
from justact.scripts.me import Agent
from justact.scripts.scenario import Scenario

scenario = Scenario(policy("agreement"))
scenario.agent("dan")(dan)


@scenario.agent("st-antonius")
async def hospital(me: Agent) -> None:
    await roles.publish_patients(me)
    await roles.publish(me, "hospital-scans", SCANS, assets.SCAN_TABLE)
    await me.state(policy("hospital-trust"))
    await me.state(policy("hospital-consent"), to="surf")
    await me.crash(restart=True)


@scenario.agent("surf")
async def surf(me: Agent) -> None:
    await me.state(policy("surf-reads-patients"))
    delegated = await me.justify(f"surf reads ({PATIENTS})")

    # These name patients, so they stay at SURF. Only the study has every patient's consent.
    await me.state(policy("surf-trains-model"), to=())
    await me.state(policy("surf-studies-scans"), to=())
    consented = await me.justify(f"surf reads ({SCANS})")

    # The assets stay with the hospital, so these reads wait for its return.
    for asset, action in [(PATIENTS, delegated), (SCANS, consented)]:
        rows = assets.compute(assets.COUNT_ROWS, await me.read(asset, action))
        print(f"surf: read {rows.decode()} rows of {asset}")
