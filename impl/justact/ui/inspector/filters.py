"""Choosing which events to list."""

import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from justact.auditing.narrowing import attempts_on
from justact.auditing.report import AuditedAction
from justact.core.statements import Statement
from justact.slick.printer import show_atom
from justact.trace import events
from justact.ui.history import Entry, History, agents_of, assets_of, statements_of
from justact.ui.wording import clipped, outcome, told
from justact_spec.slick.syntax import Fact


@dataclass(frozen=True)
class Filter:
    agent: str | None = None
    asset: "Fact | None" = None
    text: str = ""
    gossip: bool = False

    def __str__(self) -> str:
        parts = [
            self.agent is not None and f"agent {clipped(self.agent, 24)}",
            self.asset is not None and f"asset {clipped(show_atom(self.asset), 40)}",
            self.text and f"“{clipped(self.text, 24)}”",
            self.gossip and "with gossip",
        ]
        return ", ".join(part for part in parts if part)


def _folded(text: str) -> str:
    return unicodedata.normalize("NFC", text).casefold()


class EventSearch:
    """Applies filters to one history. The text to search in is made once, at the first search."""

    def __init__(self, history: History) -> None:
        self._entries = history.entries

    def passing(self, wanted: Filter) -> list[Entry]:
        entries = self._searched(wanted.text) if wanted.text else self._entries
        if not wanted.gossip:
            entries = [entry for entry in entries if not entry.is_gossip]
        if wanted.agent is not None:
            entries = [entry for entry in entries if wanted.agent in agents_of(entry.event)]
        if wanted.asset is not None:
            entries = list(filter(_touches(wanted.asset), entries))
        return entries

    def _searched(self, text: str) -> list[Entry]:
        needle = _folded(text)
        own, shared = self._texts
        found = {index for text, holders in shared if needle in text for index in holders}
        return [
            entry
            for entry, text in zip(self._entries, own, strict=True)
            if needle in text or entry.number in found
        ]

    @cached_property
    def _texts(self) -> tuple[list[str], list[tuple[str, list[int]]]]:
        """Each entry's own text, and each statement's with the entries that carry it."""
        own = []
        carriers: dict[tuple[str, str], list[int]] = {}
        for entry in self._entries:
            own.append(_folded("\n".join(_own_words(entry))))
            for statement in _carried(entry):
                carriers.setdefault((statement.name, statement.text), []).append(entry.number)
        return own, [(_folded("\n".join(key)), numbers) for key, numbers in carriers.items()]


def _own_words(entry: Entry) -> list[str]:
    event = entry.event
    words = [told(entry), outcome(entry), *(finding.message for finding in entry.findings)]
    if isinstance(event, events.Accessed):
        words += [event.action, event.sha256 or ""]
    elif isinstance(event, events.Refused):
        words += map(show_atom, event.errors)
    elif isinstance(event, events.Enacted) and entry.action and entry.action.verdict:
        assessment = entry.action.verdict.assessment
        words += map(show_atom, assessment.effects | assessment.errors)
    return words


def _carried(entry: Entry) -> tuple[Statement, ...]:
    subject = entry.subject
    if not isinstance(subject, AuditedAction):
        return statements_of(entry.event)
    if subject.action and isinstance(entry.event, events.Enacted):
        # Nearly all actions have the same basis, so its text would match them all.
        return subject.action.extra
    return ()


def _touches(asset: Fact) -> Callable[[Entry], bool]:
    attempts = attempts_on(asset)

    def touches(entry: Entry) -> bool:
        if isinstance(entry.event, events.Refused):
            return entry.event.attempt in attempts
        return asset in assets_of(entry)

    return touches
