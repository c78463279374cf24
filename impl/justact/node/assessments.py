"""Evaluating each payload at most once for a node, however many processes run that node."""

import hashlib
from contextlib import suppress

import msgspec

from justact import __version__
from justact.core.documents import Text
from justact.core.payloads import Assessment, assess
from justact.core.statements import Action
from justact.node.ports import Store
from justact.signing.encoding import as_fact, digest
from justact_spec.slick.syntax import Bounds

_SEAL_BYTES = 32


def assess_once(store: Store, action: Action, bounds: Bounds, now: int | None) -> Assessment:
    """What another release remembered is not used, and nor is what has been damaged."""
    texts = [(Text.of(each), each.problem is None) for each in (action.basis, *action.extra)]
    key = digest(Assessment._fields, __version__, bounds, action.actor, texts, action.timed and now)
    stored = store.recall(key) or b""
    if stored == _sealed(key, stored[_SEAL_BYTES:]):
        valid, *facts, exceeded, owed = msgspec.msgpack.decode(stored[_SEAL_BYTES:])
        with suppress(ValueError):
            effects, errors, unknowns, duties = (
                frozenset(map(as_fact, some)) for some in (*facts, owed)
            )
            return Assessment(valid, effects, errors, unknowns, exceeded, duties)
    assessment = assess(action, bounds, now)
    store.remember(key, _sealed(key, msgspec.msgpack.encode(assessment)))
    return assessment


def _sealed(key: str, data: bytes) -> bytes:
    return hashlib.sha256(key.encode() + data).digest() + data
