"""Turning the journals in a folder into one sealed trace."""

import os
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

from justact.api.messages import FilePath, plain
from justact.api.outputs import Output, check_output, write_output
from justact.api.status import refresh
from justact.core.documents import Blob, Citation
from justact.core.epoch import Epoch
from justact.core.roster import Roster
from justact.core.statements import Statement
from justact.errors import RefusedError, files_as_input, warn
from justact.hosts.folder.layout import Folder
from justact.hosts.host import Host
from justact.node.node import Node
from justact.signing.keys import PrivateKeys
from justact.trace.records import Line
from justact.trace.redaction import hidden_from, redacted, without_rows
from justact.trace.writer import trace_lines


@dataclass(frozen=True)
class Exported:
    """The `trace` has the journals of these `agents`. It is `current` if the broker was there."""

    trace: str | None
    agents: tuple[str, ...]
    current: bool


class Exportable(NamedTuple):
    """A journal, as far as its host had read it. It keeps no file open, however many there are."""

    name: str
    lines: Iterator[Line]
    position: int
    epoch: Epoch
    keys: Sequence[PrivateKeys]
    why_unlisted: str
    copies: dict[Citation, Statement]
    version: int
    tables: frozenset[Blob]

    @classmethod
    def of(cls, host: Host) -> Self:
        return cls.of_node(host.node, host.store.known_lines())

    @classmethod
    def of_node(cls, node: Node, lines: Iterator[Line]) -> Self:
        knows, me = node.knows, node.identity
        return cls(
            node.name,
            lines,
            knows.ledger.position,
            knows.ledger.now,
            me.keys,
            me.why_unlisted(),
            {copy: knows.texts[copy.message] for copy in knows.all_copies()},
            knows.format_version,
            frozenset[Blob]().union(*knows.table_versions.values()),
        )


@files_as_input()
def export(
    folder: FilePath,
    names: Sequence[str],
    output: Output,
    patience: float,
    reader: str | None = None,
) -> Exported:
    """Without names, the journals of all the folder's agents.

    For a `reader`, it leaves out the confidential statements that this agent may not see, and
    all that tells of subjects.
    """
    place = Folder(folder)
    names = list(dict.fromkeys(names or place.residents()))
    _ = place.founding
    check_output(output, inputs=place.files_in_use(), folder=place.path, replaces=["a trace"])
    journals, current = [], True
    for name in names:
        with Host(place, name, patience) as host:
            # Once the broker has failed one agent, the others need not wait for it too.
            current = current and refresh(host) is None
            journals.append(Exportable.of(host))
    if reader is not None:
        tables = frozenset[Blob]().union(*(journal.tables for journal in journals))
        journals = [
            j._replace(lines=without_rows(j.lines, plain(reader), tables)) for j in journals
        ]
    lines, sealers = sealed_trace(place.founding, journals, hidden_in(journals, reader))
    write_output(output, lines, mode=0o600)
    for name in names:
        if name not in sealers:
            warn(f"{name} is left out, as it has no key that counts")
    path = os.fspath(output) if isinstance(output, str | os.PathLike) else None
    return Exported(path, tuple(sealers), current)


def hidden_in(journals: Sequence[Exportable], reader: str | None) -> set[str]:
    copies = {copy: text for journal in journals for copy, text in journal.copies.items()}
    texts = {copy.message: text for copy, text in copies.items()}
    if reader is None:
        authors = {texts[digest].author for digest in hidden_from("", copies)}
        if others := sorted(authors.difference(journal.name for journal in journals)):
            warn(
                f"the trace holds confidential statements of {', '.join(others)}; "
                "--for AGENT leaves out what that agent may not see"
            )
        return set()
    return hidden_from(plain(reader), copies)


def _sealing_keys(journal: Exportable, epoch: Epoch) -> PrivateKeys | None:
    """An agent that was removed can still sign for its past, but not with a revoked key."""
    usable = set(epoch.keys.get(journal.name, ())).difference(epoch.roster.revoked)
    return next((keys for keys in journal.keys if keys.public.sign in usable), None)


def sealed_trace(
    founding: Roster, journals: Sequence[Exportable], hidden: Collection[str]
) -> tuple[Iterator[bytes], list[str]]:
    """The lines of a trace, and the agents whose journals it holds: those who can seal it."""
    sealers = list(journals)
    # The seal is checked where the longest journal ends, and leaving one out may move that.
    while sealers:
        last = max(sealers, key=lambda journal: journal.position).epoch
        found = {journal.name: _sealing_keys(journal, last) for journal in sealers}
        keys = {name: keys for name, keys in found.items() if keys}
        if len(keys) == len(sealers):
            lines = [redacted(journal.lines, hidden) for journal in sealers]
            version = max(journal.version for journal in sealers)
            return trace_lines(founding, lines, keys, version), sorted(keys)
        sealers = [journal for journal in sealers if journal.name in keys]
    raise RefusedError(f"{journals[0].name} cannot seal a trace: {journals[0].why_unlisted}")
