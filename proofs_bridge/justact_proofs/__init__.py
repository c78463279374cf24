"""That the spec and the implementation agree, and that the theorems hold.

`check` tries a claim of your own, whose premise you write with `implies`, on values from
`generators`. `Instance` runs the framework's theorems on another policy language or runtime. These
and the names in `justact_proofs.theorems` are public. Every other module is private.
"""

# crosshair: analysis_kind=icontract per_condition_timeout=30

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from justact_proofs import generators
    from justact_proofs.checking import Result, check
    from justact_proofs.properties.instances import Instance
    from justact_proofs.theorems.claims import implies

__all__ = ["Instance", "Result", "check", "generators", "implies"]

_HOMES = {
    "Instance": "properties.instances",
    "Result": "checking",
    "check": "checking",
    "implies": "theorems.claims",
}


def __getattr__(name: str) -> object:
    # Loaded on first use: `crosshair watch` imports this package anew for each file in it.
    if name not in __all__:
        raise AttributeError(f"module 'justact_proofs' has no attribute {name!r}")
    module = import_module(f"{__name__}.{_HOMES.get(name, name)}")
    return getattr(module, name) if name in _HOMES else module
