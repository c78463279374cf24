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
from justact.core.knowledge import Knowledge
from justact.core.roster import Roster
from justact.core.statements import Statement
from justact.errors import RefusedError, files_as_input, warn
from justact.hosts.folder.layout import Folder
from justact.hosts.host import Host
from justact.node.node import Node
from justact.signing.keys import PrivateKeys
from justact.trace.records import Line
from justact.trace.redaction import hidden_from, redacted, without_requests, without_rows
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
    asked_with: dict[str, frozenset[str]]
    """The statements of its requests and grants, each with the agents concerned."""
    shown: frozenset[str]
    """Those of them that are public, or that an action carries."""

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
            *_in_requests(knows),
        )


def _in_requests(knows: Knowledge) -> tuple[dict[str, frozenset[str]], frozenset[str]]:
    concerned: dict[str, frozenset[str]] = {}
    for case in filter(None, map(knows.requests.case, knows.requests.ids(None, None))):
        agents = frozenset([case.request.reader, *case.request.asked])
        cited = [(case.request.reader, text) for text in case.request.statements]
        for author, text in cited + [(each.agent, each.statement) for each in case.decisions]:
            if text in knows.texts and knows.texts[text].author == author:
                concerned[text] = concerned.get(text, agents) | agents
    if not concerned:
        return {}, frozenset()
    carried = {text for action in knows.actions.values() for text in action.digests}
    public = {held.citation.message for held in knows.view.values() if held.public}
    return concerned, frozenset(concerned.keys() & (carried | public))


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
    all that tells of subjects, or of others' requests.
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
        for at, journal in enumerate(journals):
            lines = without_rows(
                without_requests(journal.lines, plain(reader)), plain(reader), tables
            )
            journals[at] = journal._replace(lines=lines)
    trace, sealers = sealed_trace(place.founding, journals, hidden_in(journals, reader))
    write_output(output, trace, mode=0o600)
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
    reader, asked = plain(reader), [each for j in journals for each in j.asked_with.items()]
    # Until it is acted on, what was stated for a request would give that request away.
    theirs = {text for text, _ in asked} - {text for text, agents in asked if reader in agents}
    return hidden_from(reader, copies) | theirs.difference(*(j.shown for j in journals))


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
