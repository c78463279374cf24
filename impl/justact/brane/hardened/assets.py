"""The case study's assets, each with its writer in its name."""

from pathlib import Path

from justact.brane import assets

PATIENTS = f"{assets.PATIENTS} by st-antonius"
SCANS = f"{assets.SCANS} by st-antonius"
ENTRY_COUNT = f"{assets.ENTRY_COUNT} by surf"
NUM_PATIENTS = f"{assets.NUM_PATIENTS} by st-antonius"
FILTER_CONSENTED = f"{assets.FILTER_CONSENTED} by bob"
CONSENTED = f"{assets.CONSENTED} by surf"
NUM_CONSENTED = f"{assets.NUM_CONSENTED} by st-antonius"


def policy(name: str) -> Path:
    return Path(__file__).parent / "policies" / f"{name}.slick"
