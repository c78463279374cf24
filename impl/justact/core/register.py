"""A holder's register of consents, and whose rows it has served. Both follow from its journal."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Set
from typing import Any, NamedTuple

import msgspec

from justact.core.documents import AccessRequest, Receipt
from justact.core.rows import Pattern, Profile, Sight, filled
from justact.core.standing import KnownAction
from justact.signing.encoding import MAX_FACT_DEPTH, Document, Instant, Nonce, as_fact, digest
from justact_spec.slick.syntax import Bounds, Fact


def _as_pattern(value: object, depth: int = 0) -> Pattern:
    if isinstance(value, list | tuple) and depth < MAX_FACT_DEPTH:
        return tuple([_as_pattern(part, depth + 1) for part in value])
    return None if value is None else as_fact(value, depth)


class Facts(Document, frozen=True):
    """One fact for each of the subjects."""

    pattern: Any
    subjects: tuple[str, ...]

    def __post_init__(self) -> None:
        msgspec.structs.force_setattr(self, "pattern", _as_pattern(self.pattern))


def grouped(facts: Iterable[tuple[str, Pattern]]) -> tuple[Facts, ...]:
    subjects: defaultdict[Pattern, list[str]] = defaultdict(list)
    for subject, pattern in facts:
        subjects[pattern].append(subject)
    return tuple(Facts(pattern, tuple(names)) for pattern, names in subjects.items())


class Told(Document, frozen=True):
    """A reader is sent notice that these subjects' rows are taken back."""

    reader: str
    asset: Any
    subjects: tuple[str, ...]

    def __post_init__(self) -> None:
        msgspec.structs.force_setattr(self, "asset", as_fact(self.asset))


class Amendment(Document, frozen=True, tag=True):
    """A change to the register of this name. The `barred` subjects have withdrawn in person."""

    register: str
    salt: Nonce
    added: tuple[Facts, ...] = ()
    removed: tuple[Facts, ...] = ()
    barred: tuple[str, ...] = ()
    told: tuple[Told, ...] = ()


class Selection(Document, frozen=True, tag=True):
    """Whose rows a request was served, as the change since that reader's last read of the asset."""

    request: AccessRequest
    time: Instant
    salt: Nonce
    more: tuple[str, ...] = ()
    fewer: tuple[str, ...] = ()


class Consent(NamedTuple):
    """A fact in a register, be it a consent or an objection, with the salt of its amendment."""

    register: str
    pattern: Pattern
    salt: str

    def tag(self, subject: str) -> str:
        """What the holder's withdrawal names. Only who has its journal can work it out."""
        return digest("consent", self.salt, subject, self.pattern)


class Reader:
    """One agent's reads of one table. `told` has how many there were at a subject's last notice."""

    def __init__(self) -> None:
        self.reads: list[Selection] = []
        self.latest = set[str]()
        self.told: dict[str, int] = {}
        self._changes: list[tuple[frozenset[str], frozenset[str]]] = []

    def add(self, selection: Selection) -> None:
        more, fewer = frozenset(selection.more), frozenset(selection.fewer)
        self.reads.append(selection)
        self._changes.append((more, fewer))
        self.latest |= more
        self.latest -= fewer

    def served(self, subjects: Set[str] | None = None) -> Iterator[tuple[Selection, Set[str]]]:
        """Each read, with its subjects, or with those among the given ones."""
        held: Set[str] = frozenset()
        for selection, (more, fewer) in zip(self.reads, self._changes, strict=True):
            if more or fewer:
                held = (held | (more if subjects is None else more & subjects)) - fewer
            yield selection, held


class Register:
    """All of one holder's registers. `head` is a hash of their amendments so far."""

    def __init__(self) -> None:
        self.head = ""
        self.names: dict[str, None] = {}
        self.consents: dict[str, tuple[Consent, ...]] = {}
        self.ended: dict[str, frozenset[Pattern]] = {}
        self.barred: dict[str, frozenset[Pattern]] = {}
        """The facts that ended, of subjects who have withdrawn in person."""
        self.readers: defaultdict[tuple[str, Fact], Reader] = defaultdict(Reader)
        self.salts = set[str]()
        self._profiles: dict[Profile, list[str]] | None = None

    def apply(self, change: Amendment | Selection) -> None:
        self.salts.add(change.salt)
        if isinstance(change, Selection):
            self.readers[change.request.agent, change.request.asset].add(change)
            return
        self.head, self._profiles = digest("register", self.head, change), None
        self.names[change.register] = None
        consents, nothing = self.consents, frozenset[Pattern]()
        for facts in change.removed:
            gone = change.register, facts.pattern
            for subject in facts.subjects:
                if left := tuple(each for each in consents.pop(subject, ()) if each[:2] != gone):
                    consents[subject] = left
                self.ended[subject] = self.ended.get(subject, nothing) | {facts.pattern}
        for facts in change.added:
            new = (Consent(change.register, facts.pattern, change.salt),)
            for subject in facts.subjects:
                consents[subject] = consents.get(subject, ()) + new
            for subject in self.barred.keys() & facts.subjects if self.barred else ():
                self.barred[subject] -= {facts.pattern}
        self.barred.update((each, self.ended.get(each, nothing)) for each in change.barred)
        for told in change.told:
            reader = self.readers[told.reader, told.asset]
            reader.told.update(dict.fromkeys(told.subjects, len(reader.reads)))

    def facts_of(self, subject: str) -> list[Fact]:
        patterns = dict.fromkeys(each.pattern for each in self.consents.get(subject, ()))
        return [filled(pattern, subject) for pattern in patterns]

    def profiles(self) -> dict[Profile, list[str]]:
        if self._profiles is None:
            self._profiles = profiles_of(self.consents.items())
        return self._profiles

    def commitment(self, salt: str, subjects: Collection[str]) -> str:
        """For a receipt: the register as it is now, and whose rows are served."""
        return digest("rows", salt, self.head, sorted(subjects))

    def unconsented(self, subjects: Set[str], receipt: Receipt, action: KnownAction) -> set[str]:
        """Those served whom the reader did not see, by the facts that had not been withdrawn."""
        request, mark = receipt.request, receipt.mark
        withdrawn, later = action.ledger.withdrawn, mark.position + 1

        def counts(subject: str, consent: Consent) -> bool:
            return (
                not withdrawn
                or withdrawn.get((request.holder, consent.tag(subject)), later) >= later
            )

        counting = (
            (each, tuple(c for c in self.consents.get(each, ()) if counts(each, c)))
            for each in subjects
        )
        bounds = action.ledger.epoch_at(mark.position).bounds
        return set(subjects) - sight_of(request, action, bounds, mark.time).among(
            profiles_of(counting)
        )


def sight_of(request: AccessRequest, action: KnownAction, bounds: Bounds, now: int) -> Sight:
    return Sight(action.evidence.action, request.holder, request.asset, bounds, now, request.agent)


def profiles_of(consents: Iterable[tuple[str, tuple[Consent, ...]]]) -> dict[Profile, list[str]]:
    """The subjects that have any facts, by those facts."""
    alike: defaultdict[tuple[Consent, ...], list[str]] = defaultdict(list)
    for subject, own in consents:
        alike[own].append(subject)
    profiles: defaultdict[Profile, list[str]] = defaultdict(list)
    for own, subjects in alike.items():
        profiles[tuple(dict.fromkeys(each.pattern for each in own))] += subjects
    return {profile: subjects for profile, subjects in profiles.items() if profile}
