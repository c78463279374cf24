"""What lets the spec treat a signature as a pair of a key and the thing signed."""

from justact.core.documents import Signable
from justact_proofs.theorems.claims import implies


def signatures_cover_all(one: tuple[Signable, str], other: tuple[Signable, str]) -> bool:
    """Documents that differ in their kind, a field or their system are signed as different bytes.

    Each is a document, not yet signed, with the id of a system.
    """
    return implies(one != other, one[0].claim(one[1]) != other[0].claim(other[1]))
