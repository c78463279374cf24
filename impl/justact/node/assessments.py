"""Evaluating each payload at most once for a node, however many processes run that node."""

import hashlib
from dataclasses import fields

import msgspec

from justact import __version__
from justact.core.documents import Text
from justact.core.payloads import Assessment, Memory, assess
from justact.core.statements import Action
from justact.node.ports import Store
from justact.signing.encoding import as_fact, canonical, digest
from justact.slick.values import Span
from justact_spec.slick.syntax import Bounds

_SEAL_BYTES = 32
_FIELDS = [field.name for field in fields(Assessment)]


class StoredAssessments(Memory):
    """Assessments in a node's cache. Those of another release, or damaged ones, are not used."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def assess(self, action: Action, bounds: Bounds, now: int | None) -> Assessment:
        texts = [(Text.of(each), each.problem is None) for each in (action.basis, *action.extra)]
        latest = digest(bounds, action.actor, texts)
        # The latest is replaced when a deadline passes, but a verdict is asked for at its own time.
        keys = [latest, digest(latest, now)] if action.timed else [latest]
        for key in keys:
            found = self.recall(key, "")
            if found and (not action.timed or found.span.covers(now)):
                return found
        assessment = assess(action, bounds, now)
        for key in keys:
            self.remember(key, "", assessment)
        return assessment

    def recall(self, key: str, version: str) -> Assessment | None:
        stored = self._store.recall(key) or b""
        if stored != _sealed(key, version, data := stored[_SEAL_BYTES:]):
            return None
        valid, *facts, exceeded, owed, span = msgspec.msgpack.decode(data)
        try:
            effects, errors, unknowns, duties = (frozenset(map(as_fact, f)) for f in (*facts, owed))
        except ValueError:
            return None
        return Assessment(valid, effects, errors, unknowns, exceeded, duties, Span(*span))

    def remember(self, key: str, version: str, assessment: Assessment) -> None:
        data = msgspec.msgpack.encode([getattr(assessment, name) for name in _FIELDS])
        self._store.remember(key, _sealed(key, version, data))


def _sealed(key: str, version: str, data: bytes) -> bytes:
    return hashlib.sha256(canonical(_FIELDS, __version__, key, version) + data).digest() + data
