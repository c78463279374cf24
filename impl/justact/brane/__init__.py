"""The Brane case study: agreements, statements and scenarios. Its people and data are made up."""

from importlib import import_module
from pathlib import Path

from justact.errors import InputError
from justact.scripts.scenario import Scenario, load_scenario

# Each is `module:attribute`, under this package.
SCENARIOS = {
    "isolated": "isolated:scenario",
    "distributed": "distributed:scenario",
    "concurrent": "concurrent:scenario",
    "delegation": "delegation:scenario",
    "amendment": "amendment:scenario",
    "rogue": "rogue:scenario",
    "withdrawal": "withdrawal:scenario",
    "consent": "consent:scenario",
    "hardened-isolated": "hardened.workflows:isolated",
    "hardened-distributed": "hardened.workflows:distributed",
    "hardened-concurrent": "hardened.workflows:concurrent",
    "hardened-delegation": "hardened.delegation:scenario",
    "hardened-amendment": "hardened.amendment:scenario",
}


def find_scenario(name: str) -> Scenario:
    """A built-in scenario, or the one in a Python file."""
    if name in SCENARIOS:
        module, _, attribute = SCENARIOS[name].partition(":")
        scenario: Scenario = getattr(import_module(f"{__name__}.{module}"), attribute)
        return scenario
    if Path(name).suffix == ".py":
        return load_scenario(name)
    raise InputError.at(name, f"a scenario is a .py file, or one of: {', '.join(SCENARIOS)}")
