"""JustAct: agree on rules, justify each access to data, and audit it later.

The names in `__all__` are the public interface. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from justact.errors import InputError, JustActError, RefusedError
    from justact.scripts.scenario import Scenario
    from justact.slick.engine import evaluate
    from justact.slick.reader import parse
    from justact_spec.slick.syntax import Bounds

__version__ = "0.1.0"
__all__ = ["Bounds", "InputError", "JustActError", "RefusedError", "Scenario", "evaluate", "parse"]

# Loaded on first use, so that a command pays only for what it needs.
_HOMES = {
    "Bounds": "justact_spec.slick.syntax",
    "InputError": "justact.errors",
    "JustActError": "justact.errors",
    "RefusedError": "justact.errors",
    "Scenario": "justact.scripts.scenario",
    "evaluate": "justact.slick.engine",
    "parse": "justact.slick.reader",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'justact' has no attribute {name!r}")
    globals()[name] = value = getattr(import_module(_HOMES[name]), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
