"""The register of consents: syncing it, a subject's withdrawal, and what a subject may ask."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from justact.api.messages import FilePath, plain
from justact.api.spreadsheets import Options, reading
from justact.api.tables import near_misses, subjects_in, warn_of_near_misses
from justact.core.documents import Blob
from justact.core.register import Told
from justact.core.rows import Pattern, filled, has_rule_for_sees, pattern_of
from justact.errors import InputError, RefusedError, warn
from justact.node.consents import Entries, unsynced
from justact.node.node import Node
from justact.search.polarity import Polarity
from justact.slick.garbage_collector import CollectorPaused
from justact.slick.printer import show_atom
from justact.slick.values import show_second
from justact.terminal import listed
from justact_spec.slick.syntax import Fact

MAIN = "consents"
"""The name of a register that was given none."""


@dataclass(frozen=True)
class Synced:
    """How many facts were `added`, `removed` and left `unchanged`, or would be in a `dry_run`.

    Among those removed are so many `objections`. The agents `told` had read rows that are now taken
    back. The `whole` assets are no tables, so no consent bears on them.
    """

    register: str
    added: int
    removed: int
    unchanged: int
    objections: int
    told: tuple[str, ...]
    whole: tuple[Fact, ...]
    dry_run: bool


@dataclass(frozen=True)
class Ended:
    """The `subjects` of whom so many facts were `removed`, and the readers who are `told`."""

    subjects: tuple[str, ...]
    removed: int
    told: tuple[str, ...]


@dataclass(frozen=True)
class RowsRead:
    """A read that held a subject's rows. Its reader was `told` if they were taken back since."""

    reader: str
    asset: Fact
    time: str
    action: str
    told: bool


@dataclass(frozen=True)
class Subject:
    """Its facts in the register, those that have `ended`, and the tables that have its rows."""

    subject: str
    consents: tuple[Fact, ...]
    ended: tuple[Fact, ...]
    assets: tuple[Fact, ...]
    reads: tuple[RowsRead, ...]


@dataclass(frozen=True)
class Notice:
    """The `holder` has taken back the rows of these `subjects`, which this agent was served."""

    asset: Fact
    subjects: tuple[str, ...]
    holder: str
    time: str


def read(file: FilePath, subject: str, fact: str, options: Options) -> Entries:
    from justact.authoring.importing.facts import import_register

    rows = import_register(os.fspath(file), plain(fact), plain(subject), reading(options))
    with CollectorPaused():
        return dict.fromkeys((name, pattern_of(stated, name)) for name, stated in rows)


def _shown(facts: Iterable[tuple[str, Pattern]]) -> str:
    return listed([f"`{show_atom(filled(pattern, subject))}`" for subject, pattern in facts])


def _why_refused(node: Node, wanted: Entries, added: Entries, removed: Entries) -> str | None:
    barred, before = node.knows.register.barred, len(wanted) - len(added) + len(removed)
    if not wanted:
        return "the register would be empty"
    if back := [(subject, fact) for subject, fact in added if fact in barred.get(subject, ())]:
        return f"it would bring back what was withdrawn: {_shown(back)}"
    if 2 * len(removed) > before:
        return f"it would remove {len(removed):,} of the {before:,} facts in the register"
    return None


def sync(node: Node, name: str, wanted: Entries, dry_run: bool, force: bool) -> Synced:
    knows = node.knows
    knows.ledger.now.require_edition_2("a register of consents")
    if not name:
        raise InputError("a register's name cannot be empty")
    with CollectorPaused():
        register = knows.register
        own = register.consents.items()
        held = dict.fromkeys((s, c.pattern) for s, each in own for c in each if c.register == name)
        added = [fact for fact in wanted if fact not in held]
        removed = [fact for fact in held if fact not in wanted]
    if not force and (reason := _why_refused(node, wanted, added, removed)):
        if not dry_run:
            raise RefusedError(f"nothing was changed, as {reason}; give --force if that is meant")
        warn(f"this sync needs --force, as {reason}")
    if again := [fact for fact in added if fact[0] in register.barred]:
        warn(f"subjects who had withdrawn have facts again: {_shown(again)}")
    objections = _weigh(node, added, removed)
    known = register.consents.keys() | {subject for subject, _ in added}
    told = () if dry_run else node.consents.sync(name, added, removed)
    for asset in knows.tables if added else ():
        try:
            warn_of_near_misses(asset, subjects_in(node, asset), known)
        except (OSError, InputError):
            warn(f"the index of {show_atom(asset)} is missing or damaged; write the table again")
    if left := unsynced(node.journal):
        warn(f"since its restore, {node.name} serves no table until it syncs {listed(left)}")
    whole = tuple(asset for asset in knows.assets if asset not in knows.tables)
    counts = len(added), len(removed), len(wanted) - len(added)
    return Synced(name, *counts, objections, _readers(told), whole, dry_run)


def _weigh(node: Node, added: Entries, removed: Entries) -> int:
    """Warns of what the agreements make of these facts. Returns how many objections go."""
    agreements = list(filter(has_rule_for_sees, node.knows.ledger.now.agreements))
    polarity = Polarity(rule for agreement in agreements for rule in agreement.contents)

    def said(fact: tuple[str, Pattern]) -> Fact:
        return node.name, "says", filled(fact[1], fact[0])

    kinds = list({pattern: (subject, pattern) for subject, pattern in added}.values())
    if kinds and not any(polarity.bears_on_rows(said(fact)) for fact in kinds):
        warn(f"no agreement's rule for `sees` asks for such facts as {_shown(kinds[:1])}")
    if objections := [fact for fact in removed if polarity.hides_rows(said(fact))]:
        warn(f"objections are removed, which may open rows: {_shown(objections)}")
    return len(objections)


def _readers(told: Sequence[Told]) -> tuple[str, ...]:
    return tuple(sorted({each.reader for each in told}))


def _meant(node: Node, typed: str) -> str:
    """A name may also be typed as it is shown, with codes for what Slick cannot hold."""
    from justact.authoring.importing.text import subject_of

    register, name = node.knows.register, subject_of(plain(typed))
    is_known = (
        each for each in (name, typed) if each in register.consents or each in register.ended
    )
    return next(is_known, name)


def withdraw(node: Node, typed: Sequence[str]) -> Ended:
    register = node.knows.register
    if not (subjects := list(dict.fromkeys(_meant(node, each) for each in typed))):
        raise InputError("name the subjects who withdraw")
    if unknown := [s for s in subjects if s not in register.consents and s not in register.ended]:
        near = [f"`{other}`" for _, other in near_misses(unknown, register.consents)]
        hint = f"; it has {listed(near)}" if near else ""
        names = listed([f"`{each}`" for each in unknown])
        raise InputError(f"nothing was changed, as the register has never had {names}{hint}")
    removed = sum(len(register.consents.get(subject, ())) for subject in subjects)
    return Ended(tuple(subjects), removed, _readers(node.consents.withdraw(subjects)))


def subject(node: Node, typed: str) -> Subject:
    register, name = node.knows.register, _meant(node, typed)
    reads = [
        (read.time, RowsRead(agent, asset, show_second(read.time), read.request.action, is_told))
        for (agent, asset), reader in register.readers.items()
        for number, (read, served) in enumerate(reader.served(frozenset([name])))
        for is_told in [number < reader.told.get(name, 0)]
        if served
    ]
    consents = register.facts_of(name)
    ended = {filled(pattern, name) for pattern in register.ended.get(name, ())}.difference(consents)
    assets = tuple(asset for asset in node.knows.tables if name in subjects_in(node, asset))
    in_order = tuple(read for _, read in sorted(reads, key=lambda each: each[0]))
    return Subject(name, tuple(consents), tuple(sorted(ended, key=show_atom)), assets, in_order)


def notice_in(node: Node, file: Blob) -> Notice | None:
    """Unless it has gone with its asset."""
    holder, asset = node.knows.notices[file]
    try:
        notice = node.consents.notice(file)
    except OSError:
        warn(f"a notice on {show_atom(asset)} is missing or damaged; ask {holder} what it said")
        return None
    return Notice(asset, notice.subjects, holder, show_second(notice.time)) if notice else None


def notices(node: Node) -> Iterator[Notice]:
    """The latest first."""
    return filter(None, (notice_in(node, file) for file in reversed(node.knows.notices)))
