"""Bringing a restored agent up to date, from the ledger and from traces exported since."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

import msgspec

from justact.auditing.traces import audit
from justact.core.documents import AgreementsChange, Blob, Citation, Text, Withdrawal
from justact.core.duties import erasure
from justact.core.ledger import Ledger
from justact.core.roster import Roster
from justact.core.statements import Statement
from justact.errors import InputError
from justact.hosts.channel import BATCH_MESSAGES
from justact.hosts.folder.archive import FILES
from justact.hosts.folder.broker import LocalChannel
from justact.hosts.folder.database import sync_folder
from justact.hosts.folder.holds import Hold
from justact.hosts.host import Host
from justact.hosts.memory.store import MemoryStore
from justact.node.follower import Packet
from justact.node.node import Node
from justact.trace import records
from justact.trace.format import Lines, TraceReader
from justact.trace.records import Line
from justact.trace.redaction import copies_in
from justact.trace.stream import TraceText
from justact_spec.slick.syntax import Fact

SET_ASIDE = "set-aside"


@dataclass(frozen=True)
class Recovered:
    """What an agent has, and lacks, now that it has caught up.

    It `holds` these assets, has `erased` those again, and has no file for the `missing` ones. The
    ledger shows the `lost_actions` and `lost_writes` as its own, and its mailbox on the servers no
    longer keeps the `lost_letters`. Files that its journal does not know are in the folder
    `set_aside`. `unlisted` says why it cannot sign.
    """

    agent: str
    position: int
    holds: tuple[Fact, ...]
    erased: tuple[Fact, ...]
    missing: tuple[Fact, ...]
    lost_actions: tuple[str, ...]
    lost_writes: int
    lost_letters: int
    set_aside: str | None
    unlisted: str | None
    _has_scripts: bool = field(repr=False)


class Traces:
    """Traces of one history of a system, each whole and sealed."""

    def __init__(self, paths: Sequence[str], founding: Roster) -> None:
        self.paths = paths
        if paths and not (report := audit(paths, founding)).signed:
            causes = [f"\n  {finding.place}: {finding.message}" for finding in report.findings[:3]]
            raise InputError(
                f"only whole, sealed traces of one history of this system will do{''.join(causes)}"
            )

    @staticmethod
    def lines(path: str) -> Iterator[Line]:
        with closing(TraceText(path)) as text:
            yield from (i for _, i in TraceReader(Lines(path, text.lines())) if isinstance(i, Line))

    def __iter__(self) -> Iterator[tuple[int, Line]]:
        """All lines, each with the position at which it was written."""
        for path in self.paths:
            position = 0
            for line in self.lines(path):
                position += isinstance(line.event, records.Logged)
                yield position, line


def extend_ledger(path: Path, founding: Roster, source: str, lines: Iterable[Line]) -> None:
    """Give a folder's ledger the entries that a journal or a trace has beyond it."""
    with closing(LocalChannel(path, "")) as channel:
        newcomer = Node("", [], founding, MemoryStore(), channel)
        newcomer.follower.catch_up()
        packets = packets_after(newcomer.knows.ledger, founding, source, lines)
        while batch := list(islice(packets, BATCH_MESSAGES)):
            channel.append(batch)


def packets_after(
    ours: Ledger, founding: Roster, source: str, lines: Iterable[Line]
) -> Iterator[bytes]:
    """The entries in a journal beyond `ours`, as they travel."""
    replay, texts = Ledger(founding), dict[str, Statement]()
    for line in lines:
        if isinstance(line.event, records.Quoted):
            texts[line.event.message.digest] = line.event.message.statement()
        elif isinstance(line.event, records.Logged):
            entry, cited = line.event.entry, dict[Text, None]()
            # Without approval, a change could cite any private statement.
            if isinstance(entry, AgreementsChange) and not replay.approval_problem(entry):
                cited = {Text.of(texts[copy.message]): None for copy in entry.agreements}
            replay.append(entry, texts, accepted=replay.refusal(entry, texts) is None)
            if replay.position > ours.position:
                yield msgspec.msgpack.encode(Packet(entry, tuple(cited)))
            elif replay.heads[-1] != ours.heads[replay.position]:
                raise InputError.at(
                    source,
                    f"this shows another ledger than the folder's, at entry {replay.position}",
                )


class Recovery:
    """It follows the ledger, but opens no letter: so it serves nobody meanwhile."""

    def __init__(self, host: Host, hold: Hold | None) -> None:
        host.take()
        host.persist(host.node.follower.catch_up)
        self._lost_letters = host.persist(host.channel.lost_letters)
        self._host, self._hold, self._name = host, hold, host.name
        self._journal, self._knows = host.node.journal, host.node.knows
        self._ledger = self._knows.ledger
        self._assets = host.store.blobs.folder
        self._aside = self._assets.with_name(SET_ASIDE)
        self._texts: dict[str, Text] = {}
        self._erased: dict[Fact, set[Blob]] = {}

    def run(self, traces: Traces) -> Recovered:
        self._learn(traces)
        self._erase_as_declared()
        # As in `erase`, the files go first: a crash must not leave one that the journal calls gone.
        self._tidy()
        self._journal.commit()
        if lost := self._lost_writes():
            self._host.node.data.note_lost_write(max(lost))
        if self._hold:
            self._host.node.consents.doubt_registers()
        self._host.node.correspondence.start_over()
        self._journal.commit()
        return self._report(len(lost))

    def _learn(self, traces: Traces) -> None:
        """What bears this agent's signature is taken from any trace, the rest only from its own."""
        copies, own = dict[Citation, None](), dict[Line, int]()
        openings: dict[records.Opened, None] = {}
        asking: dict[records.Requested | records.Decided, None] = {}
        for position, line in traces:
            event = line.event
            copies.update(dict.fromkeys(copies_in(event)))
            if isinstance(event, records.Quoted):
                self._texts[event.message.digest] = event.message
            elif isinstance(event, records.Opened) and event.opening.actor == self._name:
                openings[event] = None
            elif isinstance(event, records.Requested | records.Decided):
                asking[event] = None
            elif line.by == self._name and isinstance(event, _OWN):
                own[Line(line.by, line.clock, event)] = position
        known = set(self._knows.all_copies())
        for copy in copies:
            text = self._texts.get(copy.message)
            mine = text and text.author == self._name and copy not in known
            if mine and self._ledger.now.has_signed(self._name, copy) and self._quote([copy]):
                self._journal.record(records.Stated(copy))
        for event in openings:
            slot = self._ledger.slot_of(event.opening)
            new = slot and slot.name not in self._knows.actions
            if new and self._quote(event.opening.citations):
                self._journal.record(event)
        for line in sorted(own, key=lambda line: (own[line], line.clock)):
            self._redo(own[line], line)
        for event in filter(self._has_lost, asking):
            self._journal.record(event)

    def _has_lost(self, event: records.Requested | records.Decided) -> bool:
        """Of the requests and answers that concern this agent. The audit has verified them."""
        if isinstance(event, records.Requested):
            concerned = self._name in (event.request.reader, *event.request.asked)
            return concerned and not self._knows.requests.case(event.request.id)
        concerned = self._name in (event.decision.agent, event.decision.reader)
        return concerned and self._host.node.requests.is_news(event.decision)

    def _quote(self, copies: Sequence[Citation]) -> bool:
        """Says whether the journal now has all their texts."""
        lacking = [copy.message for copy in copies if copy.message not in self._knows.texts]
        if any(digest not in self._texts for digest in lacking):
            return False
        for digest in lacking:
            self._journal.quote(self._texts[digest])
        return True

    def _redo(self, position: int, line: Line) -> None:
        knows, hold = self._knows, self._hold
        match line.event:
            case records.Vouched(copy, grounds) if copy not in knows.vouched:
                signed = self._ledger.now.has_signed(self._name, copy)
                if signed and self._quote([copy, *grounds.copies]):
                    self._journal.record(line.event)
            case _ if hold is None or position < hold.position or line.clock <= hold.clock:
                pass
            case records.Erased(asset) if self._knows.written_at(asset) <= position:
                self._erase(asset)
            case records.Wrote(write) as wrote if write.action in knows.actions:
                slot = self._ledger.writes.get((self._name, write.commitment))
                later = slot and slot.position > self._knows.written_at(write.asset)
                if later and all(map(self._fetch_back, wrote.files)):
                    self._journal.record(line.event)
            case records.Registered(change) | records.Selected(change):
                if change.salt not in knows.register.salts:
                    self._journal.record(line.event)

    def _fetch_back(self, contents: Blob) -> bool:
        file, aside = self._assets / contents.sha256, self._aside / contents.sha256
        if aside.exists():
            aside.replace(file)
        return file.exists()

    def _erase(self, asset: Fact) -> None:
        if versions := self._knows.versions.get(asset):
            self._erased.setdefault(asset, set()).update(versions)
            self._journal.record(records.Erased(asset))
            self._host.store.blobs.drop_partials(asset)

    def _erase_as_declared(self) -> None:
        """What the ledger says that it has erased since, it must not keep or serve."""
        since = self._hold.position if self._hold else self._ledger.position
        actions = filter(None, map(self._knows.actions.get, self._ledger.actions_of(self._name)))
        for known in actions if self._ledger.fulfilled else ():
            for deed, _ in known.duties:
                if isinstance(deed, tuple) and len(deed) == 2 and deed == erasure(deed[1]):
                    done = known.fulfilled(deed, self._ledger.position)
                    if done and done.position > (self._knows.written_at(deed[1]) or since):
                        self._erase(deed[1])

    def _tidy(self) -> None:
        """A file that the journal does not know may be newer, and `erase` would delete it."""
        kept = {blob.sha256 for blobs in self._knows.versions.values() for blob in blobs}
        kept |= {
            f.sha256 for wrote in self._host.node.follower.writes_under_way() for f in wrote.files
        }
        erased = {blob.sha256 for blobs in self._erased.values() for blob in blobs}
        for file in list(self._assets.iterdir()):
            if file.name in erased - kept:
                file.unlink()
            elif self._hold and file.name not in kept and is_asset(file):
                self._aside.mkdir(0o700, exist_ok=True)
                file.replace(self._aside / file.name)
        sync_folder(self._assets)

    def withdraw_unwatched(self) -> None:
        """Without the grounds of a vouching, its node could never tell that they have given way."""
        knows, node = self._knows, self._host.node
        vouched = [copy for copy in knows.all_copies() if copy.grounds]
        own = [copy for copy in vouched if copy in knows.own_copies(knows.texts[copy.message])]
        tags = sorted(
            c.tag for c in own if c not in knows.vouched and not knows.why_not_counting(c)
        )
        if tags and node.identity.current:
            entry = node.identity.signed(Withdrawal(self._name, tuple(tags)))
            node.follower.submit(Packet(entry), awaited=False)
            self._journal.commit()
            self._host.persist(node.follower.publish)

    def _lost_writes(self) -> list[int]:
        """The positions of its writes since the backup, of which it has no record."""
        lines = self._host.store.known_lines()
        wrote = {x.event.write.commitment for x in lines if isinstance(x.event, records.Wrote)}
        since = self._hold.position if self._hold else self._ledger.position
        return [
            slot.position
            for (writer, commitment), slot in self._ledger.writes.items()
            if writer == self._name and slot.position > since and commitment not in wrote
        ]

    def _report(self, lost_writes: int) -> Recovered:
        knows, identity = self._knows, self._host.node.identity
        there = {a: (self._assets / blob.sha256).exists() for a, blob in knows.assets.items()}
        return Recovered(
            self._name,
            self._ledger.position,
            holds=tuple(asset for asset in there if there[asset]),
            erased=tuple(self._erased),
            missing=tuple(asset for asset in there if not there[asset]),
            lost_actions=tuple(
                name for name in self._ledger.actions_of(self._name) if name not in knows.actions
            ),
            lost_writes=lost_writes,
            lost_letters=self._lost_letters,
            set_aside=str(self._aside) if any(self._aside.glob("*")) else None,
            unlisted=None if identity.current else identity.why_unlisted(),
            _has_scripts=bool(self._journal.notes("step").names()),
        )


_OWN = (records.Vouched, records.Wrote, records.Erased, records.Registered, records.Selected)


def is_asset(file: Path) -> bool:
    return FILES.fullmatch(f"agents/any/assets/{file.name}") is not None
