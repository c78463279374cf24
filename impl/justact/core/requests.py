"""The requests that an agent has made and got, its grants, and the reads that it has seen.

No verdict rests on any of this. It lies in tables, so that a page of it reads only that page.
"""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Literal, NamedTuple, TypeAlias

from justact.core.documents import Decision, Listing, Receipt, Request
from justact.core.tables import Postings, Tables
from justact.slick.characters import normal
from justact.slick.printer import show_atom
from justact_spec.slick.syntax import Fact

Status: TypeAlias = Literal["pending", "granted", "refused"]


def folded(text: str) -> str:
    """As a search compares it."""
    return normal(text).casefold()


class Case(NamedTuple):
    """A request, with all the decisions on it that are known."""

    request: Request
    decisions: tuple[Decision, ...] = ()

    def decision_of(self, agent: str) -> Decision | None:
        """An agent may change its mind, and letters may come in any order."""
        own = (each for each in self.decisions if each.agent == agent)
        return max(own, key=lambda each: (each.time, each.signature), default=None)

    @property
    def awaited(self) -> tuple[str, ...]:
        return tuple(name for name in self.request.asked if not self.decision_of(name))

    @property
    def refusal(self) -> Decision | None:
        latest = filter(None, map(self.decision_of, self.request.asked))
        return next((each for each in latest if not each.statement), None)

    def status(self, agent: str | None = None) -> Status:
        """For an agent who was asked, its own answer. For anyone else, that of all of them."""
        if agent is not None and agent in self.request.asked:
            own = self.decision_of(agent)
            return "pending" if own is None else "granted" if own.statement else "refused"
        return "refused" if self.refusal else "pending" if self.awaited else "granted"


class RequestBook:
    """Whatever it lists comes latest first. A `search` is `folded` already, and may be empty."""

    def __init__(self, name: str, tables: Tables) -> None:
        self._name = name
        self._ids: list[str] = tables.log("requests")
        self._words: list[str] = tables.log("words of requests")
        self._cases: dict[str, tuple[int, Request, tuple[Decision, ...]]] = tables.lookup("cases")
        self._postings = Postings(tables, "requests by")
        self._unanswered: dict[tuple[str | None, str], int] = tables.lookup("unanswered")
        # For each grant: the number of its request, and the second in which it ends, or 0.
        self._granted: list[int] = tables.log("granted")
        self._ends: list[int] = tables.log("ends of grants")
        # Copies of these logs, from when they are first scanned.
        self._folded_words, self._all_grants = list[str](), list[tuple[int, int]]()
        self._grants: dict[int, Decision] = tables.lookup("grants")
        self._grant_numbers: dict[str, int] = tables.lookup("grant numbers")
        self._in_force = Postings(tables, "grants in force")
        self._reads: list[tuple[str, Fact, int, str, str]] = tables.log("reads")
        self._reads_under = Postings(tables, "reads under")
        self._times_read: dict[str, int] = tables.lookup("times read")
        self.listings: dict[str, Listing] = tables.lookup("listings")
        """By the commitment of their writes."""
        self.listed: dict[Fact, tuple[str, ...]] = tables.lookup("listed")
        """For each asset, the commitments of the writes that have a listing."""

    def case(self, id: str) -> Case | None:
        return Case(*found[1:]) if (found := self._cases.get(id)) else None

    def unanswered(self, agent: str, reader: str | None = None) -> int:
        """How many requests wait for an agent: those of one reader, or of all."""
        return self._unanswered.get((reader, agent), 0)

    def add(self, request: Request) -> None:
        if request.id not in self._cases:
            number, values = len(self._ids), (value for _, value in request.fields)
            words = [request.id, request.reader, show_atom(request.asset), *values, request.note]
            self._ids.append(request.id)
            self._words.append("\n".join(words))
            self._file(number, None, Case(request))

    def decide(self, decision: Decision) -> None:
        number, request, decisions = self._cases[id := Request.id_of(decision.request)]
        self._file(number, self.case(id), Case(request, (*decisions, decision)))
        if decision.agent == self._name and decision.statement:
            self.end_grant(decision.statement)
            self._grant_numbers[decision.statement] = grant = len(self._granted)
            self._granted.append(number)
            self._ends.append(decision.ends or 0)
            self._grants[grant] = decision
            self._in_force.add(grant, [()])

    def _file(self, number: int, old: Case | None, new: Case) -> None:
        self._cases[new.request.id] = number, *new
        if old:
            self._postings.remove(number, self._keys(old))
        self._postings.add(number, self._keys(new))
        for change, case in ((-1, old), (1, new)):
            for agent in case.awaited if case else ():
                for reader in (None, new.request.reader):
                    self._unanswered[reader, agent] = self.unanswered(agent, reader) + change

    def _keys(self, case: Case) -> list[Hashable]:
        mine, status = case.request.reader == self._name, case.status(self._name)
        keys: list[Hashable] = [(side, each) for side in (None, mine) for each in (None, status)]
        return keys + [("for", case.request.asset, None)] * mine

    def ids(self, mine: bool | None, status: Status | None, search: str = "") -> Iterator[str]:
        numbers, words = self._postings.under((mine, status)), self._words_for(search)
        return (self._ids[at] for at in numbers if not search or search in words[at])

    def _words_for(self, search: str) -> list[str]:
        new = range(len(self._folded_words), len(self._words)) if search else ()
        self._folded_words += [folded(self._words[at]) for at in new]
        return self._folded_words

    def made_for(self, asset: Fact, status: Status | None = None) -> Iterator[Case]:
        ids = (self._ids[at] for at in self._postings.under(("for", asset, None), (True, status)))
        return filter(None, map(self.case, ids))

    def end_grant(self, statement: str) -> None:
        if (grant := self._grant_numbers.get(statement)) is not None:
            self._in_force.remove(grant, [()])

    def grant(self, statement: str) -> Decision | None:
        number = self._grant_numbers.get(statement)
        return None if number is None else self._grants[number]

    def grants(self, after: int, until: int | None, search: str) -> Iterator[Decision]:
        """Those that are not withdrawn, and end after one time. With `until`, by that one."""
        words, known = self._words_for(search), self._all_grants
        known += [(self._granted[at], self._ends[at]) for at in range(len(known), len(self._ends))]
        for grant in self._in_force.under(()):
            request, ends = known[grant]
            fits = after < ends <= until if until is not None else not 0 < ends <= after
            if fits and (not search or search in words[request]):
                yield self._grants[grant]

    @property
    def has_granted(self) -> bool:
        return len(self._granted) > 0

    def note_read(self, receipt: Receipt, carried: Iterable[str]) -> None:
        """`carried` are the digests of the statements in the action that the read cites."""
        asked, number = receipt.request, len(self._reads)
        self._reads.append(
            (asked.agent, asked.asset, receipt.mark.time, asked.action, asked.holder)
        )
        for statement in dict.fromkeys(carried):
            if statement in self._grant_numbers:
                self._reads_under.add(number, [statement])
                self._times_read[statement] = self.times_read(statement) + 1

    def times_read(self, statement: str) -> int:
        return self._times_read.get(statement, 0)

    def read_numbers(self, statement: str | None = None) -> Iterable[int]:
        """Of all reads, or of those under a grant."""
        every = reversed(range(len(self._reads)))
        return every if statement is None else self._reads_under.under(statement)

    @property
    def reads(self) -> Sequence[tuple[str, Fact, int, str, str]]:
        """The reader, the asset, the time, the action and the holder."""
        return self._reads

    def describe(self, listing: Listing) -> None:
        self.listings[listing.write] = listing
        self.listed[listing.asset] = (*self.listed.get(listing.asset, ()), listing.write)
