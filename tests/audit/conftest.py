import pytest

from justact.brane import find_scenario
from justact.runtime.simulation import Simulation


@pytest.fixture(scope="session")
def sandbox_of():
    played = {}

    def sandbox(name, seed=0):
        if (name, seed) not in played:
            played[name, seed] = Simulation(find_scenario(name), seed)
            played[name, seed].run()
        return played[name, seed].sandbox

    return sandbox


@pytest.fixture
def saved(tmp_path):
    """Writes pieces of bytes to a new file."""

    def save(pieces):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.jsonl"
        path.write_bytes(b"".join(pieces))
        return path

    return save
