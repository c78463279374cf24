"""`serve --on`: which events there are, and how far the hooks have got.

Events are read from the journal, so also those that a command took in, or that came while no
service ran. The journal notes what has been handled. After a stop, a hook may get an event twice.
"""

import json
import math
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from itertools import islice
from typing import Any, NamedTuple

from justact.api import consents, duties, grants, requests
from justact.errors import InputError
from justact.hosts.hook_jobs import Hook
from justact.hosts.host import Host
from justact.node.node import Node
from justact.signing.encoding import digest
from justact.slick.values import SECOND, instant_of
from justact.trace.records import Notified, Record

EVENTS = ("request", "grant", "refusal", "notice", "grant-ending", "duty-ending")
SOON_DAYS = 7.0
_MOST_QUEUED = 1_000
_LINES_AT_ONCE = 2_000
_LOOK_SECONDS = 60.0


class _Ticket(NamedTuple):
    """The journal's `place` before an event's line, or else the `key` of something that ends."""

    event: str
    place: tuple[int, bytes] | None = None
    key: str = ""


class Hooks:
    """`commands` has, for each event, those that a shell is to run."""

    def __init__(self, commands: Mapping[str, Sequence[str]], soon: float, host: Host) -> None:
        if unknown := [event for event in commands if event not in EVENTS]:
            raise InputError(f"there is no event {unknown[0]!r}; choose from {', '.join(EVENTS)}")
        if not 0 <= soon < math.inf:
            raise InputError(f"{soon!r} is not a number of days from 0 on")
        home, notes = host.folder.home(host.name), host.node.journal.notes("hooks")
        self._hooks = [(e, Hook[_Ticket](each, home)) for e in commands for each in commands[e]]
        self._soon, self._name = soon, host.name
        known = notes.get("place", tuple[int, bytes]) if "place" in notes else None
        self._saved, self._read = known, known or host.store.place
        self._warned = set(notes.get("warned", list[str]) if "warned" in notes else ())
        self._has_news = known is None
        self._look_at, self._look_sooner_at = 0.0, 0.0

    def step(self, host: Host) -> Iterator[str]:
        """Call it without the node. Yields what has failed."""
        for event, hook in self._hooks:
            for _, failure in hook.step():
                self._has_news = True
                yield from [f"the hook for {event} {failure}"] if failure else ()
        is_behind = self._read != host.store.place and len(self._unfinished()) < _MOST_QUEUED
        is_due = self._has_news or is_behind or time.monotonic() >= self._look_at
        if self._hooks and is_due and host.acquire(0):
            self._read_journal(host)
            self._look_ahead(host.node)
            self._save(host.node)
            host.release()

    def _unfinished(self) -> list[_Ticket]:
        return [ticket for _, hook in self._hooks for ticket in hook.unfinished()]

    def _wants(self, event: str) -> bool:
        return any(each == event for each, _ in self._hooks)

    def _add(self, ticket: _Ticket, row: Any) -> None:
        fields = {"event": ticket.event, "agent": self._name, **asdict(row)}
        for event, hook in self._hooks:
            if event == ticket.event:
                hook.add(ticket, json.dumps(fields).encode() + b"\n")

    def _read_journal(self, host: Host) -> None:
        for line, place in islice(host.store.lines_after(self._read), _LINES_AT_ONCE):
            if found := _event_of(host.node, line.event):
                self._add(_Ticket(found[0], self._read), found[1])
            self._read, self._look_at = place, min(self._look_at, self._look_sooner_at)

    def _look_ahead(self, node: Node) -> None:
        """Each minute, and after news as often as takes a small part of the service's time."""
        if (start := time.monotonic()) < self._look_at:
            return
        ending = dict(self._ending(node))
        for ticket, row in ending.items():
            if ticket.key not in self._warned:
                self._add(ticket, row)
        self._warned = {ticket.key for ticket in ending}
        now = time.monotonic()
        self._look_at, self._look_sooner_at = now + _LOOK_SECONDS, now + 50 * (now - start)

    def _ending(self, node: Node) -> Iterator[tuple[_Ticket, object]]:
        for grant in grants.listed(node, self._soon).grants if self._wants("grant-ending") else ():
            yield _Ticket("grant-ending", key=digest(grant.id, grant.request)), grant
        until = node.identity.clock() + self._soon * 86_400 * SECOND
        for duty in duties.listed(node) if self._wants("duty-ending") else ():
            if duty.fulfilled is None and (instant_of(duty.due) or math.inf) <= until:
                yield _Ticket("duty-ending", key=digest(duty.action, duty.deed, duty.due)), duty

    def _save(self, node: Node) -> None:
        notes, unfinished = node.journal.notes("hooks"), self._unfinished()
        place = min((ticket.place for ticket in unfinished if ticket.place), default=self._read)
        if self._has_news or not self._saved or place[0] - self._saved[0] > _LINES_AT_ONCE:
            notes.put("place", place)
            notes.put("warned", sorted(self._warned - {ticket.key for ticket in unfinished}))
            self._saved, self._has_news = place, False

    def close(self) -> None:
        for _, hook in self._hooks:
            hook.close()


def _event_of(node: Node, record: Record) -> tuple[str, object] | None:
    if isinstance(record, Notified):
        notice = consents.notice_in(node, record.file)
        return ("notice", notice) if notice else None
    return requests.event_of(node.knows, record)
