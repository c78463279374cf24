"""Changing the register of consents, and the notices that follow from that."""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence, Set
from typing import TypeAlias

import msgspec

from justact.core.documents import Blob, Withdrawal
from justact.core.register import Amendment, Consent, Reader, Told, grouped, profiles_of
from justact.core.rows import Pattern, Sight
from justact.node.deferred import Deferred
from justact.node.follower import Packet
from justact.node.identity import Identity
from justact.node.journal import Journal
from justact.node.letters import Letter, Notice
from justact.node.mailings import Mailing
from justact.node.post import BadLetterError, Post
from justact.trace.records import Notified, Registered

# So many fit in one entry, and in one letter.
_TAGS_AT_ONCE = 10_000
_SUBJECTS_AT_ONCE = 900

Entries: TypeAlias = Collection[tuple[str, Pattern]]
"""Facts of a register, each with its subject."""


def unsynced(journal: Journal) -> list[str]:
    """The registers that may lack changes, as the journal was restored since their last sync."""
    return journal.notes("unsynced").names()


def _batches(items: Sequence[str], size: int) -> Iterator[tuple[str, ...]]:
    return (tuple(items[start : start + size]) for start in range(0, len(items), size))


class Consents:
    """A change counts here at once. Its entries and its notices leave when they can."""

    def __init__(self, me: Identity, journal: Journal, post: Post, deferred: Deferred) -> None:
        self._me = me
        self._journal = journal
        self._knows = journal.knows
        self._post = post
        self._deferred = deferred
        self._unsynced = journal.notes("unsynced")

    def sync(self, name: str, added: Entries, removed: Entries) -> Sequence[Told]:
        """Returns who is sent notice."""
        self._require_edition_and_keys()
        self._unsynced.drop(name)
        is_new = name not in self._knows.register.names
        return self._amend({name: removed}, added) if added or removed or is_new else ()

    def withdraw(self, subjects: Sequence[str]) -> Sequence[Told]:
        """End all their facts, in every register."""
        self._require_edition_and_keys()
        register = self._knows.register
        held = [(s, each) for s in subjects for each in register.consents.get(s, ())]
        return self._amend(_by_register(held) or {next(iter(register.names)): ()}, (), subjects)

    def _require_edition_and_keys(self) -> None:
        self._knows.ledger.now.require_edition_2("a register of consents")
        self._me.signing_keys()

    def _amend(
        self, removed: Mapping[str, Entries], added: Entries, barred: Sequence[str] = ()
    ) -> Sequence[Told]:
        """`added` are for the one register that `removed` then names."""
        consents = self._knows.register.consents
        ending = {(s, name, pattern) for name, facts in removed.items() for s, pattern in facts}
        changed = dict.fromkeys([*(s for s, _, _ in ending), *(s for s, _ in added)])
        before = {subject: consents[subject] for subject in changed if subject in consents}
        after = {s: tuple(c for c in own if (s, *c[:2]) not in ending) for s, own in before.items()}
        for subject, pattern in added:
            if subject in after:
                after[subject] += (Consent("", pattern, ""),)
        told = list(self._to_tell(before, after))
        *_, last = removed
        for name, facts in removed.items():
            more = (tuple(barred), tuple(told)) if name == last else ((), ())
            amendment = Amendment(name, self._me.nonce(), grouped(added), grouped(facts), *more)
            self._journal.record(Registered(amendment))
        tags = sorted(c.tag(s) for s, own in before.items() for c in own if (s, *c[:2]) in ending)
        for batch in _batches(tags, _TAGS_AT_ONCE):
            self._deferred.add(Packet(Withdrawal(self._me.name, batch)))
        for each in told:
            for batch in _batches(each.subjects, _SUBJECTS_AT_ONCE):
                notice = Notice(each.asset, batch, self._me.time_at_least(), self._me.nonce())
                if each.reader == self._me.name:
                    self._keep(each.reader, notice)
                else:
                    self._post.mail([each.reader], Mailing(notice))
        return told

    def _to_tell(
        self, before: Mapping[str, tuple[Consent, ...]], after: Mapping[str, tuple[Consent, ...]]
    ) -> Iterator[Told]:
        """A row is taken back if it is not seen now, and the change is why.

        That shows either now, or at the time of the read: the reader's own leave may have run out.
        """
        old, new = profiles_of(before.items()), profiles_of(after.items())
        now, bounds = self._me.time_at_least(), self._knows.ledger.now.bounds
        for (name, asset), reader in list(self._knows.register.readers.items()):
            lost = set[str]()
            for action, reads in _untold(reader, before.keys()).items():
                if not (known := self._knows.actions.get(action)):
                    lost.update(*reads.values())
                    continue
                sight = Sight(known.evidence.action, self._me.name, asset, bounds, now, name)
                would_see, sees = sight.among(old), sight.among(new)
                saw = sees
                for time, served in reads.items():
                    if not sight.span.covers(time):
                        sight = Sight(
                            known.evidence.action, self._me.name, asset, bounds, time, name
                        )
                        saw = sight.among(new)
                    lost |= (served - sees) - (saw - would_see)
            if lost:
                yield Told(name, asset, tuple(sorted(lost)))

    def doubt_registers(self) -> None:
        """After a restore. What the ledger shows withdrawn may have been withdrawn in person."""
        register, withdrawn = self._knows.register, self._knows.ledger.withdrawn
        for name in register.names:
            self._unsynced.put(name, True)
        gone = [
            (subject, each)
            for subject, own in register.consents.items()
            for each in own
            if (self._me.name, each.tag(subject)) in withdrawn
        ]
        for name, facts in _by_register(gone).items():
            barred = tuple(dict.fromkeys(subject for subject, _ in facts))
            amendment = Amendment(name, self._me.nonce(), (), grouped(facts), barred)
            self._journal.record(Registered(amendment))

    def on_notice(self, letter: Letter, notice: Notice) -> None:
        knows, holder, asset = self._knows, letter.sender, notice.asset
        asked = (each for each in reversed(knows.receipts) if each.asset == asset)
        # A reader who was restored may have lost the receipt.
        holds = asset in knows.holders and knows.holders[asset].holder == holder
        if not (holds or any(request.holder == holder for request in asked)):
            raise BadLetterError("it gives notice on an asset that it never served")
        self._keep(holder, notice)

    def _keep(self, holder: str, notice: Notice) -> None:
        data = msgspec.json.encode(notice)
        if Blob(hashlib.sha256(data).hexdigest(), len(data)) not in self._knows.notices:
            writer = self._journal.store.new_blob()
            writer.write(data)
            self._journal.record(Notified(holder, notice.asset, writer.finish()))

    def notice(self, file: Blob) -> Notice | None:
        """Unless it was erased. Raises `OSError` if its file is missing or damaged."""
        if file not in self._knows.versions[self._knows.notices[file][1]]:
            return None
        data = self._journal.store.read_blob(file, 0, file.size)
        if hashlib.sha256(data).hexdigest() != file.sha256:
            raise OSError("it does not match its hash")
        return msgspec.json.decode(data, type=Notice)


def _by_register(consents: Iterable[tuple[str, Consent]]) -> dict[str, list[tuple[str, Pattern]]]:
    found = defaultdict(list)
    for subject, consent in consents:
        found[consent.register].append((subject, consent.pattern))
    return found


def _untold(reader: Reader, subjects: Set[str]) -> dict[str, dict[int, set[str]]]:
    """By action and time, which of the subjects were served since their last notice."""
    found: defaultdict[str, dict[int, set[str]]] = defaultdict(dict)
    for number, (read, served) in enumerate(reader.served(frozenset(subjects))):
        if untold := {each for each in served if reader.told.get(each, 0) <= number}:
            found[read.request.action].setdefault(read.time, set()).update(untold)
    return found
