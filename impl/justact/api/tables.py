"""Writing an asset as a table of subjects, and what its writer should know."""

import os
import re
from collections.abc import Collection, Iterable
from dataclasses import asdict
from weakref import WeakKeyDictionary

from justact.api.assets import Contents, TableTransfer, Transfer
from justact.api.messages import plain
from justact.core.documents import Table
from justact.core.rows import has_rule_for_sees
from justact.errors import InputError, warn
from justact.hosts.folder.blobs import Blobs, Draft
from justact.node.node import Node
from justact.slick.printer import show_atom
from justact.terminal import listed
from justact_spec.slick.syntax import Fact

_IGNORED = re.compile(r"\s|(?<![0-9])0+(?=[0-9])")
_SUBJECTS: WeakKeyDictionary[Node, dict[Table, frozenset[str]]] = WeakKeyDictionary()


def check_options(subject: str | None, whole: bool, encoding: str | None) -> None:
    if subject is not None and whole:
        raise InputError("give only one of --subject and --whole")
    if subject is None and encoding is not None:
        raise InputError("--encoding is for a table, with --subject")


class Indexed:
    """A table that has been read through, and whose index is in a draft."""

    def __init__(
        self, blobs: Blobs, copy: Draft, data: Contents, subject: str, encoding: str | None
    ) -> None:
        from justact.tables import scan  # Most commands have no use for it.

        name = os.fspath(data) if isinstance(data, os.PathLike) else "the table"
        self._index = blobs.draft()
        copy.file.flush()
        self._scanned = scan(copy.path, name, plain(subject), encoding, self._index.write)

    def finish(self) -> Table:
        found = self._scanned
        return Table(found.format, found.columns, found.rows, self._index.finish(), found.start)

    def written(self, node: Node, transfer: Transfer) -> TableTransfer:
        counts, known = self._scanned.counts, node.knows.register.consents
        consented = sum(count for subject, count in counts.items() if subject in known)
        name = show_atom(transfer.asset)
        if not consented:
            warn(f"no row of {name} has a consent, so none is served; see `justact consent sync`")
        if counts[""]:
            warn(f"{name} has rows without a subject, which are never served: {counts['']:,}")
        if not any(map(has_rule_for_sees, node.knows.ledger.now.agreements)):
            warn("no agreement has a rule for `Reader sees Subject in Asset`, so no row is served")
        warn_of_near_misses(transfer.asset, counts.keys(), known.keys())
        return TableTransfer(**asdict(transfer), rows=sum(counts.values()), consented=consented)


def warn_if_rows_are_meant(node: Node, asset: Fact) -> None:
    if any(map(has_rule_for_sees, node.knows.ledger.now.agreements)):
        warn(
            f"the readers of {show_atom(asset)} get all of it, whoever consents; write it with "
            "--subject COLUMN to serve it by rows, or with --whole if that is meant"
        )


def subjects_in(node: Node, asset: Fact) -> frozenset[str]:
    from justact.tables import StoredTable

    knows, known = node.knows, _SUBJECTS.setdefault(node, {})
    if (table := knows.tables[asset]) not in known:
        for outdated in known.keys() - knows.tables.values():
            del known[outdated]
        stored = StoredTable(table, knows.assets[asset], node.journal.store.read_blob)
        known[table] = frozenset(stored.subjects)
    return known[table]


def near_misses(subjects: Collection[str], others: Iterable[str]) -> list[tuple[str, str]]:
    """Pairs that differ only in letter case, spaces or leading zeros."""

    def key(subject: str) -> str:
        return _IGNORED.sub("", subject.casefold())

    keys = {key(subject): subject for subject in subjects}
    return sorted((keys[k], each) for each in (others if keys else ()) if (k := key(each)) in keys)


def warn_of_near_misses(asset: Fact, in_table: Collection[str], known: Collection[str]) -> None:
    unmatched = [subject for subject in in_table if subject and subject not in known]
    if pairs := near_misses(unmatched, known):
        shown = listed([f"`{one}` and `{other}`" for one, other in pairs])
        warn(
            f"subjects of {show_atom(asset)} would match the register's but for letter case, "
            f"spaces or leading zeros, and so do not: {shown}"
        )
