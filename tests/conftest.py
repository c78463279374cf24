from pathlib import Path

import pytest

from justact.brane import find_scenario
from justact.cli.main import main
from justact.scripts.simulation import Simulation
from tests.support import Outcome, unavailable


@pytest.fixture(scope="session")
def shared():
    """The reference material beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        unavailable("the reference material is not at ../shared")
    return folder


@pytest.fixture(scope="session")
def sandbox_of():
    """Plays a built-in scenario, once for all tests."""
    played = {}

    def sandbox(name, seed=0):
        if (name, seed) not in played:
            played[name, seed] = Simulation(find_scenario(name), seed)
            played[name, seed].run()
        return played[name, seed].sandbox

    return sandbox


@pytest.fixture
def cli(capsys):
    """Runs a command in this process."""

    def run(*arguments):
        capsys.readouterr()
        try:
            code = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            code = stop.code
        return Outcome(code, *capsys.readouterr())

    return run
