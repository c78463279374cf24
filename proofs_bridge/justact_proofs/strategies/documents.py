"""All that can be signed, in pairs that differ as little as can be."""

from collections.abc import Mapping, Sequence
from typing import Any

from hypothesis import strategies as st
from msgspec import UNSET

from justact.core import documents
from justact.core.documents import AccessRequest, Blob, Citation, Mark, Writing
from justact.core.roster import founding_roster
from justact.signing.keys import PrivateKeys
from justact_spec.slick.syntax import DEFAULT_BOUNDS

_NAMES, _HASHES, _NONCES = ("amy", "bob"), ("a" * 64, "b" * 64), ("a" * 32, "b" * 32)
_MARKS = (Mark(1, _HASHES[0], 1), Mark(1, _HASHES[0], 2))
_COPIES = tuple((Citation(each),) for each in _HASHES)
_KEYS = PrivateKeys(bytes(64)).public

_VALUES: Mapping[str, Sequence[object]] = {
    **dict.fromkeys(("actor", "agent", "author", "holder", "receiver", "sender", "writer"), _NAMES),
    **dict.fromkeys(("commitment", "head", "message"), _HASHES),
    **dict.fromkeys(("agreements", "copies"), _COPIES),
    **dict.fromkeys(("position", "serial"), (0, 1)),
    **dict.fromkeys(("description", "note", "reason", "refusal"), ("", "no")),
    **dict.fromkeys(("asked", "columns"), (_NAMES, _NAMES[:1])),
    **dict.fromkeys(("grounds", "rows", "statement"), ("", _HASHES[0])),
    "action": ("amy 1", "amy 2"),
    "asset": ("a b", ("a", "b")),
    "audience": ((), _NAMES),
    "contents": (None, Blob(_HASHES[0], 1)),
    "draft": (UNSET, False, True),
    "ends": (None, 0, 1),
    "fields": ((), (("a", "b"),), (("b", "a"),)),
    "mark": _MARKS,
    "nonce": _NONCES,
    "reader": _NAMES,
    "request": [AccessRequest("amy", "reads", "x", "amy 1", "bob", each) for each in _NONCES],
    "roster": [
        founding_roster({name: _KEYS}, (name,), 1, "enforce", DEFAULT_BOUNDS, _NONCES[0])
        for name in _NAMES
    ],
    "salt": ("", _NONCES[0]),
    "statements": ((), _HASHES),
    "tags": (_HASHES, _HASHES[:1]),
    "time": (1, 2),
    "verb": ("reads", "writes"),
    "write": (None, Writing("bob", _NONCES[0], "x", "bob 1", _HASHES[0])),
    "Decision.request": _HASHES,
    "Listing.write": _HASHES,
}
"""By the field's name, with its kind where that matters.

A document with a new field fails here until it has values.
"""

_KINDS = [
    each
    for each in vars(documents).values()
    if hasattr(each, "claim") and hasattr(each, "__struct_fields__")
]


def _fields(kind: Any) -> dict[str, str]:
    """Each, with its name among the values."""
    return {
        name: own if (own := f"{kind.__name__}.{name}") in _VALUES else name
        for name in kind.__struct_fields__
        if name not in ("signature", "approvals")
    }


@st.composite
def near_misses(draw: st.DrawFn) -> list[Mapping[str, object]]:
    """A document, beside each that differs in one field, in its kind or in its system."""
    kind = draw(st.sampled_from(_KINDS))
    plainest = draw(st.booleans())
    chosen = {n: v[0] if plainest else draw(st.sampled_from(v)) for n, v in _VALUES.items()}

    def made(kind: Any, **changed: object) -> object:
        return kind(**{name: chosen[key] for name, key in _fields(kind).items()} | changed)

    one = made(kind)
    others = [
        made(kind, **{n: value}) for n, key in _fields(kind).items() for value in _VALUES[key]
    ]
    systems = [(each, _HASHES[0]) for each in (*others, *map(made, _KINDS))] + [(one, _HASHES[1])]
    return [{"one": (one, _HASHES[0]), "other": other} for other in systems]
