"""That the spec and the implementation agree, and that the theorems hold.

`Instance` runs the framework's theorems on another policy language or runtime. It and the names in
`justact_proofs.theorems` are public. Every other module is private.
"""

# crosshair: analysis_kind=icontract per_condition_timeout=30

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from justact_proofs.properties.instances import Instance

__all__ = ["Instance"]


def __getattr__(name: str) -> object:
    # Loaded on first use: `crosshair watch` imports this package anew for each file in it.
    if name != "Instance":
        raise AttributeError(f"module 'justact_proofs' has no attribute {name!r}")
    from justact_proofs.properties.instances import Instance

    return Instance
