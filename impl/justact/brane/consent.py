"""The hospital vouches that its patients consent, and Amy reads without learning who they are."""

from justact.brane.assets import policy
from justact.errors import RefusedError
from justact.scripts.me import Agent
from justact.scripts.scenario import Scenario

scenario = Scenario(
    policy("vouching-agreement"), administrator="surf", edition=2, office="consortium"
)

PATIENTS = ("berty", "cleopatra", "dorothea")
COHORT = "st-antonius cohort"


@scenario.agent("registry")
async def registry(me: Agent) -> None:
    """It records each patient's word, for the hospital's eyes only."""
    consents = [
        await me.state(f"{patient} consents to study by amy.", only="st-antonius")
        for patient in PATIENTS
    ]
    await me.statement("thanks", by="amy")
    await me.withdraw(consents[0])


@scenario.agent("st-antonius")
async def hospital(me: Agent) -> None:
    await me.write(
        COHORT, "3 rows without names", await me.enact(await me.state("publish cohort."))
    )
    roll = "".join(f"{patient} is in cohort.\n" for patient in PATIENTS)
    grounds = [await me.state(text, only=me.name) for text in (roll, policy("all-consent"))]
    for patient in PATIENTS:
        grounds.append(await me.statement(f"{patient} consents to study by amy", by="registry"))
    await me.vouch("all in cohort consent to study by amy", *grounds, to="amy", name="vouching")


@scenario.agent("amy")
async def amy(me: Agent) -> None:
    action = await me.justify(f"amy reads ({COHORT})")
    print(f"amy: read {(await me.read(COHORT, action)).decode()}")
    await me.state("thanks.", to="registry")
    await me.withdrawal("all in cohort consent to study by amy", by="st-antonius")
    try:
        await me.read(COHORT, action)
    except RefusedError as refusal:
        print(refusal)
    await me.sleep("20 days")
    await me.erase(COHORT)
    for duty in await me.duties():
        print(f"amy: the duty to erase by {duty.due} is {duty.status}")
