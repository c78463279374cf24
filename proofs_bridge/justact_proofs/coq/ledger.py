"""Asking the ledger that was extracted from Coq, in the spec's terms.

There every agent, message, fact and key is a number, and the dialect is a parameter. So this side
numbers the values, and replies to the driver's questions about the dialect.
"""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import IO, Any, NamedTuple

from justact_proofs.coq.project import CoqError, Project
from justact_proofs.coq.wire import Tree
from justact_spec.ledger import entries
from justact_spec.ledger.accesses import Request
from justact_spec.ledger.confidence import Addressing, Disclosure
from justact_spec.ledger.history import Ledger
from justact_spec.ledger.roster import Roster
from justact_spec.ledger.signatures import Signed
from justact_spec.ledger.vouching import Grounds
from justact_spec.slick.syntax import Bounds

DRIVER = "extraction/ledger/build/driver"


class State(NamedTuple):
    """The fields of a `Ledger` that accepted entries change.

    A deed is given by its position, and what is fulfilled by its agent, nonce and deed.
    """

    rosters: tuple[tuple[int, Roster], ...]
    serial: int
    agreed: tuple[Any, ...]
    ever_agreed: tuple[Any, ...]
    withdrawn: tuple[tuple[Hashable, entries.Copy[Any]], ...]
    deeds: tuple[int, ...]
    fulfilled: tuple[tuple[tuple[Hashable, ...], int, int], ...]

    @classmethod
    def of(cls, ledger: Ledger[Any, Any]) -> "State":
        fields = [getattr(ledger, name) for name in cls._fields]
        done = [((f.agent, f.tag[0].nonce, f.tag[1]), f.position, f.date) for f in ledger.fulfilled]
        return cls(*fields)._replace(
            deeds=tuple(at for at, _ in ledger.deeds), fulfilled=tuple(done)
        )


class OfCopy(NamedTuple):
    """Here and below, each field is the spec's definition of that name."""

    authentic: bool
    is_agreement: bool
    counts: bool


class OfPosition(NamedTuple):
    was_permitted: bool
    lapsed: bool
    write_justified: bool
    write_lapsed: bool


class OfRequest(NamedTuple):
    genuine: bool
    timely: bool
    had_effect: bool
    stands: bool
    justified: bool
    serves: bool


class OfDuties(NamedTuple):
    status: dict[entries.Duty[Any], str]
    in_default: bool


class OfGrounds(NamedTuple):
    grounded: bool
    groundless: bool
    stale: bool


class OfLetter(NamedTuple):
    """The first two are `discreet`, of sending its copies and of agreeing on them."""

    may_send: bool
    may_propose: bool
    admits: bool
    leaked_by: bool


def _text(tree: Tree) -> str:
    if isinstance(tree, str | int):
        return tree if isinstance(tree, str) else str(int(tree))
    return " ".join(["(", *map(_text, tree), ")"])


def _tree(line: str) -> Tree:
    unclosed: list[list[Tree]] = [[]]
    for token in line.split():
        if token == "(":
            unclosed.append([])
        else:
            part = unclosed.pop() if token == ")" else token if token.isalpha() else int(token)
            unclosed[-1].append(part)
    return unclosed[0][0]


class LedgerDriver:
    """A ledger stays in the driver. `founded` and `append` give its number there."""

    def __init__(
        self, requests: IO[str], answers: IO[str], dialect: entries.Dialect[Any, Any, Any]
    ) -> None:
        self._requests, self._answers, self._dialect = requests, answers, dialect
        self._numbers: dict[Hashable, int] = {}
        self._values: list[Any] = []
        # By identity: an entry holds all earlier ones, so hashing it takes exponential time.
        self._entries: dict[int, tuple[object, int]] = {}

    def founded(self, roster: Roster) -> int:
        """Forgets all earlier ledgers."""
        self._numbers, self._values, self._entries = {}, [], {}
        self._ask("forget")
        return int(self._ask("founded", self._of(roster)))

    def append(self, ledger: int, entry: entries.Entry[Any, Any]) -> tuple[bool, int]:
        """Whether the entry is accepted, and the ledger after it."""
        accepted, after = self._ask("next", ledger, self._entry(entry))
        return bool(accepted), after

    def state(self, ledger: int) -> State:
        rosters, serial, agreed, ever_agreed, withdrawn, deeds, done = self._ask("state", ledger)
        return State(
            tuple((at, self._to_roster(*roster)) for at, roster in rosters),
            serial,
            self._named(agreed),
            self._named(ever_agreed),
            tuple((self._values[author], self._to_copy(*copy)) for author, copy in withdrawn),
            tuple(deeds),
            tuple((self._named(what), position, date) for what, position, date in done),
        )

    def of_copies(self, ledger: int, copies: Sequence[entries.Copy[Any]]) -> list[OfCopy]:
        answers = self._ask("copies", ledger, *map(self._of, copies))
        return [OfCopy(*map(bool, answer)) for answer in answers]

    def of_position(self, ledger: int, position: int) -> OfPosition:
        return OfPosition(*map(bool, self._ask("position", ledger, position)))

    def of_request(self, ledger: int, request: Signed[Request[Any, Any]], now: int) -> OfRequest:
        return OfRequest(*map(bool, self._ask("request", ledger, self._of(request), now)))

    def of_duties(
        self,
        ledger: int,
        action: int,
        agent: Hashable,
        now: int | None,
        marks: Sequence[entries.Mark[Any, Any]],
    ) -> OfDuties:
        about = self._number(agent), [] if now is None else [now], list(map(self._of, marks))
        owed, in_default = self._ask("duties", ledger, action, *about)
        value = self._values
        status = {entries.Duty(value[by], value[deed], due): s for (by, deed, due), s in owed}
        return OfDuties(status, bool(in_default))

    def of_grounds(
        self,
        ledger: int,
        copy: entries.Copy[Any],
        grounds: Grounds[Any, Any],
        fact: Hashable,
        now: int,
    ) -> OfGrounds:
        about = self._of(copy), self._of(grounds), self._number(fact), now
        return OfGrounds(*map(bool, self._ask("grounds", ledger, *about)))

    def of_letter(
        self,
        ledger: int,
        addressing: Addressing[Any],
        letter: Disclosure[Any],
        signed: Signed[Disclosure[Any]] | None,
    ) -> OfLetter:
        table = []
        for copy in (*letter.copies, *(signed.content.copies if signed else ())):
            only = [] if (named := addressing.only(copy)) is None else [self._numbered(named)]
            table.append([self._number(copy), [self._number(addressing.author(copy)), only]])
        about = table, self._of(letter), self._optional(signed)
        return OfLetter(*map(bool, self._ask("letter", ledger, *about)))

    def _ask(self, *request: Tree) -> Tree:
        said: Tree = request
        while True:
            with suppress(BrokenPipeError):
                print(_text(said), file=self._requests, flush=True)
            line = self._answers.readline()
            if not line.endswith("\n"):
                raise CoqError(f"the extracted ledger stopped before it answered `{request[0]}`")
            kind, *parts = _tree(line)
            if kind == "answer":
                return parts[0]
            said = self._reply(kind, parts)

    def _reply(self, question: str, parts: list[Tree]) -> Tree:
        dialect, value = self._dialect, self._values.__getitem__
        if question == "author":
            return self._number(dialect.author(value(parts[0])))
        if question == "readable":
            return dialect.readable(value(parts[0]), parts[1])
        if question == "payload":
            action = dialect.compose(value(parts[0]), value(parts[1]), self._named(parts[2]))
            return self._numbered(action.payload)
        if question == "possible":
            facts = dialect.possible(Bounds(*parts[0]), parts[1], self._named(parts[2]))
            return self._numbered(facts)
        if question == "duty":
            duty = dialect.duty(value(parts[0]), parts[1])
            return [] if duty is None else [[*self._numbered([duty.agent, duty.deed]), duty.due]]
        if question == "erasure":
            return self._number(dialect.erasure(value(parts[0])))
        bounds, now, *about = parts
        language = dialect.at(Bounds(*bounds), now[0] if now else None)
        if question == "affects":
            return language.affects(*self._named(about))
        policy = language.extract(self._named(about[0]))
        return (
            language.valid(policy)
            if question == "valid"
            else language.truth(policy, value(about[1]))
        )

    def _number(self, value: Hashable) -> int:
        if value not in self._numbers:
            self._numbers[value] = len(self._values)
            self._values.append(value)
        return self._numbers[value]

    def _numbered(self, values: Sequence[Hashable]) -> list[int]:
        return list(map(self._number, values))

    def _named(self, numbers: Sequence[int]) -> tuple[Any, ...]:
        return tuple(self._values[number] for number in numbers)

    def _entry(self, entry: entries.Entry[Any, Any]) -> int:
        if id(entry) not in self._entries:
            tree = self._of(entry)
            if isinstance(entry, Signed):
                kinds = {entries.Withdrawal: "Withdraws", entries.Fulfilment: "Fulfils"}
                tree = [kinds.get(type(entry.content), "Does"), tree]
            self._entries[id(entry)] = entry, self._ask("entry", tree)
        return self._entries[id(entry)][1]

    def _optional(self, value: object) -> Tree:
        return [] if value is None else [self._of(value)]

    def _of(self, value: object) -> Tree:
        number, numbered, of = self._number, self._numbered, self._of
        match value:
            case tuple():
                return list(map(of, value))
            case Signed(key, system, content):
                return [number(key), number(system), of(content)]
            case Roster(system, members, admins, threshold, revoked, mode, bounds, edition, office):
                people = [list(map(numbered, members)), numbered(admins), threshold]
                offices = [] if office is None else [number(office)]
                return [number(system), *people, numbered(revoked), mode, bounds, edition, offices]
            case entries.Statement(message, salt, edition, draft):
                return [number(message), number(salt), edition, draft]
            case entries.Opening(actor, nonce, basis, extra):
                return [number(actor), number(nonce), of(basis), of(extra)]
            case entries.Mark(seen, time):
                return [list(map(self._entry, seen)), time]
            case entries.Enactment(actor, opening, mark):
                return ["Enactment", number(actor), of(opening), self._optional(mark)]
            case entries.Write(writer, salt, effect, action, contents, mark):
                subject = [*numbered([writer, salt, effect]), action, number(contents)]
                return ["Write", *subject, of(mark)]
            case entries.Withdrawal(author, copies):
                return [number(author), of(copies)]
            case entries.Fulfilment(agent, tags, mark):
                return [
                    number(agent),
                    [[of(action), number(deed)] for action, deed in tags],
                    of(mark),
                ]
            case Grounds(salt, copies, mark):
                return [number(salt), of(copies), of(mark)]
            case Disclosure(sender, receiver, copies):
                return [number(sender), number(receiver), numbered(copies)]
            case entries.Proposal(serial, change):
                return [
                    "Roster" if isinstance(change, Roster) else "Agreements",
                    serial,
                    of(change),
                ]
            case entries.Change(proposal, approvals):
                return ["Changes", of(proposal), of(approvals)]
            case entries.Junk(digest):
                return ["Junk", number(digest)]
            case Request(reader, holder, nonce, effect, action, mark):
                return [*numbered([reader, holder, nonce, effect]), action, self._optional(mark)]
        raise TypeError(f"the ledger has no {type(value).__name__}")

    def _to_roster(self, *fields: Tree) -> Roster:
        system, members, admins, threshold, revoked, mode, bounds, edition, office = fields
        return Roster(
            self._values[system],
            tuple(map(self._named, members)),
            self._named(admins),
            threshold,
            self._named(revoked),
            bool(mode),
            Bounds(*bounds),
            edition,
            self._values[office[0]] if office else None,
        )

    def _to_copy(self, key: int, system: int, statement: Tree) -> entries.Copy[Any]:
        message, salt, edition, draft = statement
        value = self._values
        content = entries.Statement(value[message], value[salt], edition, bool(draft))
        return Signed(value[key], value[system], content)


@contextmanager
def extracted_ledger(
    project: Project, dialect: entries.Dialect[Any, Any, Any]
) -> Iterator[LedgerDriver]:
    """Build the project's ledger, and keep it running meanwhile."""
    with project.running(DRIVER) as (requests, answers):
        yield LedgerDriver(requests, answers, dialect)
