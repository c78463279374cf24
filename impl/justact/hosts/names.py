"""An agent's name as it appears in paths and subjects."""

import hashlib
import re

_PLAIN = re.compile(r"[a-z0-9][a-z0-9-]{0,39}")


def slug(name: str) -> str:
    """A plain name stays, and any other is hashed. No two differ only in case."""
    if _PLAIN.fullmatch(name):
        return name
    return "_" + hashlib.sha256(name.encode()).hexdigest()[:32]
