"""The Coq development in `coq_reference/`: translating the spec into it, and checking it."""

from justact_proofs.coq.assumptions import assumptions_of
from justact_proofs.coq.project import REFERENCE, CoqError


def proved_theorems() -> frozenset[str] | None:
    """The theorems that Coq reports closed under the global context, after building them.

    `None` where Coq or `coq_reference/` is absent. If the build fails, nothing is proved: so
    also if the Python no longer means what its twin does.
    """
    if REFERENCE.missing() is not None:
        return None
    try:
        REFERENCE.build()
        assumed = assumptions_of(REFERENCE, REFERENCE.theorems())
    except CoqError:
        return frozenset()
    return frozenset(name for name, assumptions in assumed.items() if not assumptions)
