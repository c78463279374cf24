"""JustAct: agree on rules, justify each access to data, and audit it later.

The names in `__all__` are the public interface. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from justact.api.agent import Agent
    from justact.api.audits import audit
    from justact.api.checking import check, evaluate
    from justact.api.comparing import compare
    from justact.api.explanations import why, why_not
    from justact.api.founding import found, join, keys
    from justact.api.messages import Message, quote
    from justact.api.searches import justify, probe
    from justact.api.verifying import verify
    from justact.errors import (
        InputError,
        JustActError,
        JustActWarning,
        RefusedError,
        UnavailableError,
    )
    from justact.scripts.scenario import Scenario
    from justact.slick.reader import parse
    from justact_spec.slick.syntax import Bounds

__version__ = "0.3.0"
__all__ = [
    "Agent",
    "Bounds",
    "InputError",
    "JustActError",
    "JustActWarning",
    "Message",
    "RefusedError",
    "Scenario",
    "UnavailableError",
    "audit",
    "check",
    "compare",
    "evaluate",
    "found",
    "join",
    "justify",
    "keys",
    "parse",
    "probe",
    "quote",
    "verify",
    "why",
    "why_not",
]

# Loaded on first use, so that a program pays only for what it needs.
_HOMES = {
    "Agent": "justact.api.agent",
    "Bounds": "justact_spec.slick.syntax",
    "InputError": "justact.errors",
    "JustActError": "justact.errors",
    "JustActWarning": "justact.errors",
    "Message": "justact.api.messages",
    "RefusedError": "justact.errors",
    "Scenario": "justact.scripts.scenario",
    "UnavailableError": "justact.errors",
    "audit": "justact.api.audits",
    "check": "justact.api.checking",
    "compare": "justact.api.comparing",
    "evaluate": "justact.api.checking",
    "found": "justact.api.founding",
    "join": "justact.api.founding",
    "justify": "justact.api.searches",
    "keys": "justact.api.founding",
    "parse": "justact.slick.reader",
    "probe": "justact.api.searches",
    "quote": "justact.api.messages",
    "verify": "justact.api.verifying",
    "why": "justact.api.explanations",
    "why_not": "justact.api.explanations",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'justact' has no attribute {name!r}")
    globals()[name] = value = getattr(import_module(_HOMES[name]), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
