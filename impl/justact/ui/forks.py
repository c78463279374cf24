"""Telling the branches of a fork apart. The auditor goes through one after the other, in full."""

from collections.abc import Sequence
from typing import TypeAlias

from justact.auditing.report import AuditedAccess, AuditedAction
from justact.trace import events
from justact.trace.events import Event

Observed: TypeAlias = tuple[Event, AuditedAction | AuditedAccess | None]
_IN_LEDGER = (
    events.Agreed,
    events.RosterChanged,
    events.Withdrew,
    events.Committed,
    events.Fulfilled,
    events.Enacted,
)


def in_ledger(event: Event) -> bool:
    """Whether the event is an entry of the ledger, be it a refused one."""
    refused = isinstance(event, events.Refused) and event.backing == "ledger"
    return refused or isinstance(event, _IN_LEDGER)


def branch_starts(observed: Sequence[Observed]) -> list[int]:
    """The index at which each branch but the first starts.

    An entry that knows its position shows where its ledger began. Of the events just before, the
    new branch has those from the first that goes back in a file, or is in a file that forked.
    """
    forked = {
        event.place.rpartition(":")[0]
        for event, _ in observed
        if isinstance(event, events.Flaw) and event.kind == "fork"
    }
    if not forked:
        return []
    entries = [at for at, (event, _) in enumerate(observed) if in_ledger(event)]
    firsts = set()
    for count, at in enumerate(entries, 1):
        event, subject = observed[at]
        if isinstance(placed := subject or event, AuditedAction | events.Withdrew):
            firsts.add(count - placed.position)
    starts, begun = [], 0
    for first in sorted(filter((0).__lt__, firsts)):
        reached: dict[str, int] = {}
        for at in range(begun, entries[first] + 1):
            file, _, number = (event := observed[at][0]).place.rpartition(":")
            if isinstance(event, events.Flaw) or not number.isdecimal():
                continue
            anew = int(number) < reached[file] if file in reached else file in forked
            if anew and at > entries[first - 1]:
                break
            reached[file] = int(number)
        starts.append(begun := at)
    return starts
