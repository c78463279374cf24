"""Histories of a ledger in both editions, with the requests that readers make along the way.

Most entries are what an honest agent would sign next. The others have one flaw, or take away
something that an earlier action rests on. A mark holds all the entries before it, so never hash
or `repr` an entry: that takes exponential time. `showing.show` prints one.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from random import Random
from typing import Any, NamedTuple, TypeAlias, TypeVar

from hypothesis import strategies as st

from justact.auditing.recheck.dialect import SLICK
from justact_proofs.properties.showing import show
from justact_proofs.strategies import rosters, stock
from justact_spec.framework.ontology import Agent
from justact_spec.ledger import entries, history
from justact_spec.ledger.accesses import Request
from justact_spec.ledger.entries import (
    Change,
    Enactment,
    Junk,
    Mark,
    Opening,
    Proposal,
    Statement,
    Withdrawal,
    Write,
)
from justact_spec.ledger.history import append, current, founded
from justact_spec.ledger.roster import Roster
from justact_spec.ledger.signatures import Key, Signed
from justact_spec.ledger.verdicts import permits
from justact_spec.runtime.messages import Message
from justact_spec.slick.syntax import Fact

T = TypeVar("T")
Copy: TypeAlias = entries.Copy[Message]
Entry: TypeAlias = entries.Entry[Message, Fact]
Ledger: TypeAlias = history.Ledger[Message, Fact]
_Enacted: TypeAlias = tuple[int, Key, Enactment[Message, Fact]]


class Asking(NamedTuple):
    """A request that reaches its holder when the ledger is at `position`, and the time is `now`."""

    position: int
    request: Signed[Request[Message, Fact]]
    now: int


@dataclass(frozen=True, eq=False, repr=False)
class History:
    """`ledgers` has the spec's ledger at each position, and `copies` all that was ever signed."""

    ledgers: tuple[Ledger, ...]
    askings: tuple[Asking, ...]
    copies: tuple[Copy, ...]

    @property
    def founding(self) -> Roster:
        return current(self.ledgers[0])

    @property
    def entries(self) -> tuple[Entry, ...]:
        return self.ledgers[-1].entries

    def __repr__(self) -> str:
        return show(self.ledgers[-1])

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        printer.text(repr(self))


class Chronicle:
    """A history that grows by one step at a time. `dice` makes all the choices."""

    agreements: Sequence[Message] = stock.AGREEMENTS

    def __init__(self, founding: Roster, dice: Random) -> None:
        self.dice = dice
        self.ledgers: list[Ledger] = [founded(founding)]
        self.askings: list[Asking] = []
        self.copies: list[Copy] = []
        self.flaws = 0.0
        """The chance of each flaw in what is signed."""

    def history(self) -> History:
        return History(tuple(self.ledgers), tuple(self.askings), tuple(self.copies))

    @property
    def ledger(self) -> Ledger:
        return self.ledgers[-1]

    @property
    def roster(self) -> Roster:
        return current(self.ledger)

    def add(self, entry: Entry) -> None:
        self.ledgers.append(append(SLICK, self.ledger, entry))

    def step(self, dice: Random) -> None:
        self.dice, self.flaws = dice, dice.choice([0.0, 0.0, 0.0, 0.1, 0.25])
        steps: list[Callable[[], None]] = [self.enact] * 6 + [self.undermine] * 3
        steps += [self.change_roster] * 3 + [self.agree, self.replay] * 2 + [self.stray]
        steps += [self.write] * 3 + [self.regret] if self.roster.edition == 2 else [self.upgrade]
        (dice.choice(steps) if self.ledger.agreed or self.chance(0.5) else self.agree)()

    def chance(self, share: float) -> bool:
        return self.dice.random() < share

    def flaw(self) -> bool:
        return self.chance(self.flaws)

    def time(self) -> int:
        return self.dice.choice(stock.EARLY if self.chance(0.7) else stock.LATE)

    def member(self) -> Agent:
        pool = self.keys() if self.flaw() else self.roster.members
        return self.dice.choice(pool)[0]

    def keys(self) -> list[tuple[Agent, Key]]:
        return [pair for _, roster in self.ledger.rosters for pair in roster.members]

    def sign(self, agent: Agent, content: T) -> Signed[T]:
        """With the agent's latest key. A flaw is an older one, another's, or another system."""
        own = list(dict.fromkeys(reversed([key for name, key in self.keys() if name == agent])))
        if len(own) > 1 and (self.flaw() or self.flaw()):
            return Signed(self.dice.choice(own[1:]), stock.HOME, content)
        key = own[0] if own else None
        if self.flaw():
            if key is not None and self.chance(0.5):
                return Signed(key, stock.ABROAD, content)
            key = self.dice.choice(self.keys())[1]
        return Signed(key, stock.HOME, content)

    def mark(self, seen: int | None = None, time: int | None = None) -> Mark[Message, Fact]:
        """A flaw is a ledger that forked, or one that is ahead."""
        before = self.ledger.entries[:seen]
        if self.flaw():
            before = (*before[: len(before) - self.chance(0.7)], Junk("a fork"))
        return Mark(before, self.time() if time is None else time)

    def _in_form(self, mark: Mark[Message, Fact]) -> Mark[Message, Fact] | None:
        return mark if (self.roster.edition == 2) != (self.flaw() and self.chance(0.5)) else None

    def _recent(self) -> int:
        """A position that a signer saw: mostly the present one."""
        return max(0, len(self.ledgers) - 1 - self.dice.choice([0, 0, 0, 0, 1, 1, 2, 5]))

    def copy(self, message: Message, draft: bool = False) -> Copy:
        """One that was signed before, or a new one."""
        earlier = [copy for copy in self.copies if copy.content.message == message]
        if earlier and self.chance(0.6):
            return self.dice.choice(earlier)
        edition = self.dice.choice([1, 2]) if self.flaw() else self.roster.edition
        statement = Statement(message, len(self.copies), edition, draft and edition == 2)
        self.copies.append(self.sign(message.author, statement))
        return self.copies[-1]

    def propose(self, change: Roster | tuple[Copy, ...]) -> None:
        """With just enough approvals. A flaw puts a worthless one in the place of the last."""
        dice, roster = self.dice, self.roster
        serial = max(0, self.ledger.serial + (dice.choice([-1, 1]) if self.flaw() else 0))
        proposal = Proposal(serial, change)
        count = min(len(roster.administrators), roster.threshold + self.chance(0.1))
        approvals = [self.sign(a, proposal) for a in dice.sample(roster.administrators, count)]
        if approvals and (self.flaw() or self.flaw()):
            once = [name for _, old in self.ledger.rosters for name in old.administrators]
            former = [name for name in once if name not in roster.administrators]
            last = approvals.pop()
            approvals += dice.choice(
                [
                    [],
                    approvals[:1],
                    [self.sign(self.member(), proposal)],
                    [replace(last, content=Proposal(serial + 1, change))],
                    [replace(last, content=Proposal(serial, () if change else roster))],
                    *([self.sign(name, proposal)] for name in former[:3]),
                ]
            )
        self.add(Change(proposal, tuple(approvals)))

    def _usable(self, messages: Sequence[Message]) -> list[Message]:
        authors = [*(name for name, _ in self.keys()), self.roster.office]
        edition = self.roster.edition
        usable = [m for m in messages if m.author in authors and SLICK.readable(m, edition)]
        return list(messages) if self.flaw() or not usable else usable

    def agree(self) -> None:
        pool = self._usable(self.agreements)
        chosen = [self.dice.choice(pool) for _ in range(self.dice.choice([0, 1, 1, 1, 1, 2, 2]))]
        if self.chance(0.2):
            chosen.append(stock.UNREADABLE if self.flaw() else self.dice.choice(stock.HARMLESS[:3]))
        self.propose(tuple(self.copy(m, self.chance(0.7)) for m in dict.fromkeys(chosen)))

    def upgrade(self) -> None:
        self.propose(replace(self.roster, edition=2, office=self.dice.choice([None, stock.OFFICE])))

    def change_roster(self) -> None:
        earlier = [roster for _, roster in self.ledger.rosters]
        if self.chance(0.3):
            self.flaws = 0.0
            self.propose(rosters.spoilt(self.dice, earlier))
        else:
            self.propose(rosters.successor(self.dice, earlier, len(self.ledgers)))

    def extra(self) -> Copy:
        if self.copies and self.chance(0.25):
            return self.dice.choice(self.copies)
        if self.chance(0.15):
            return self.copy(self.dice.choice(stock.SPOILING + stock.COMPARING))
        pool = self._usable(stock.HARMLESS * 2 + stock.COMPARING)
        return self.copy(self.dice.choice(pool), draft=self.chance(0.05))

    def enact(self, carrying: Sequence[Copy] = (), seen: int | None = None) -> None:
        seen = self._recent() if seen is None else seen
        agreed, actor = self.ledgers[seen].agreed, self.member()
        basis = self.copy(
            self.dice.choice(agreed if agreed and not self.flaw() else self.agreements)
        )
        extra = [*carrying, *(self.extra() for _ in range(self.dice.choice([0, 1, 1, 2])))]
        if self.flaw():
            twice = self.dice.choice([basis, *extra]).content
            extra.append(Signed("nobody 0", stock.HOME, twice))
        owner = self.member() if self.flaw() and self.chance(0.5) else actor
        opening = Opening(owner, len(self.ledgers), basis, tuple(extra))
        self.add(self.sign(actor, Enactment(actor, opening, self._in_form(self.mark(seen)))))

    def _standing(self, actions: list[_Enacted]) -> list[_Enacted]:
        """Those that could be enacted again, if any could."""
        good = [a for a in actions if permits(SLICK, self.ledger, a[2].opening, stock.EARLY[0])]
        return good or actions

    def _actions(self) -> list[_Enacted]:
        deeds = self.ledger.deeds
        return [(at, s.key, s.content) for at, s in deeds if isinstance(s.content, Enactment)]

    def access(self, verb: str, cited: int | None = None) -> tuple[Agent, Fact, int]:
        """An agent, its effect and the position that it cites: mostly its own action's."""
        actions = [each for each in self._actions() if cited in (None, each[0])]
        if self.chance(0.8):
            actions = self._standing(actions)
        agent, position = self.member(), self.dice.randint(1, len(self.ledgers))
        if actions and self.chance(0.95):
            position, _, enactment = self.dice.choice(actions + actions[-1:])
            agent = enactment.actor if self.chance(0.93) else agent
        asset = stock.ASSETS[self.chance(0.08)]
        return agent, (str(agent), verb, asset), position

    def write(self, cited: int | None = None, seen: int | None = None) -> None:
        writer, effect, action = self.access("writes", cited)
        mark = self.mark(self._recent() if seen is None else seen)
        salt, contents = self.dice.choice([0, len(self.ledgers)]), self.dice.choice("ab")
        self.add(self.sign(writer, Write(writer, salt, effect, action, contents, mark)))

    def withdraw(self, copy: Copy, *more: Copy) -> None:
        author = copy.content.message.author if self.chance(0.8) else self.member()
        others = self.dice.sample(self.copies, min(len(self.copies), self.chance(0.3)))
        copies = [copy, *more, *others]
        self.dice.shuffle(copies)
        self.add(self.sign(author, Withdrawal(author, tuple(copies))))

    def regret(self) -> None:
        """An author takes back a statement that an action has just used, or is about to."""
        copy, before = self.copy(self.dice.choice(self._usable(stock.HARMLESS))), len(self.ledgers)
        self.enact([copy])
        self.withdraw(copy)
        self.ask(before)
        if self.chance(0.3):  # The ledger takes it again, for the sake of a new copy.
            self.withdraw(copy, self.extra())
        if self.chance(0.5):
            self.write(before, before)
        if self.chance(0.5):
            self.enact([copy], before)
        elif self.chance(0.5):
            self.propose((*map(self.copy, self.ledger.agreed), copy))

    def undermine(self, cited: int | None = None) -> None:
        """Takes away one thing that an action rests on. Then someone may try to use it anyway."""
        actions = self._standing([each for each in self._actions() if cited in (None, each[0])])
        if not actions:
            return self.enact()
        dice, roster, before = self.dice, self.roster, len(self.ledgers) - 1
        position, key, enactment = dice.choice(actions + actions[-1:])
        copy = dice.choice([enactment.opening.basis, *enactment.opening.extra * 3])
        way = dice.randrange(9 if roster.edition == 2 else 6)
        if way < 2:
            self.propose(rosters.revoking(roster, [key, copy.key or key][way], before + 1))
        elif way == 2 and len(roster.members) > 1:
            self.propose(rosters.without(roster, enactment.actor))
            if self.chance(0.6):
                self.propose(rosters.keyed(self.roster, enactment.actor, key))
        elif way == 3:
            self.propose(rosters.keyed(roster, enactment.actor, f"{enactment.actor} {before + 1}"))
        elif way == 4:
            copy = enactment.opening.basis
            self.agree()
        else:
            free = [
                c for c in enactment.opening.extra if c.content.message not in self.ledger.agreed
            ]
            copy = dice.choice(free) if free and self.chance(0.8) else copy
            self.withdraw(copy)
            if self.chance(0.15):
                self.propose((enactment.opening.basis, copy))
        self.flaws = dice.choice([0.0, 0.0, 0.15])
        self.ask(position)
        if self.chance(0.5):
            self.enact([copy], dice.choice([before, before, None]))
        elif roster.edition == 2:
            self.write(position, dice.choice([before, before, None]))
        return None

    def replay(self) -> None:
        """An earlier entry as it was, or signed anew."""
        entry = self.dice.choice(self.ledger.entries or [Junk()])
        if isinstance(entry, Signed) and self.chance(0.5):
            deed = entry.content
            if isinstance(deed, Enactment):
                entry = self.sign(deed.actor, replace(deed, mark=self._in_form(self.mark())))
            elif isinstance(deed, Write):
                entry = self.sign(deed.writer, replace(deed, mark=self.mark()))
        self.add(entry)

    def stray(self) -> None:
        """Junk, or an entry of edition 2 whatever the edition is."""
        if self.chance(0.4):
            self.add(Junk(len(self.ledgers)))
        elif self.chance(0.3):
            self.write()
        else:
            self.withdraw(self.extra())

    def ask(self, cited: int | None = None) -> None:
        reader, effect, action = self.access("reads", cited)
        now, skew = self.time(), stock.FIVE_MINUTES
        off = self.dice.choice([0, 0, 0, 0, skew, -skew, skew + 1, -skew - 1])
        seen = self.dice.choice([None] * 9 + [action, action, action - 1])
        mark = self._in_form(self.mark(seen, now + off))
        request = Request(reader, self.member(), len(self.askings), effect, action, mark)
        self.askings.append(Asking(len(self.ledgers) - 1, self.sign(reader, request), now))


@st.composite
def histories(
    draw: st.DrawFn, steps: int = 16, edition: int | None = None, kind: type[Chronicle] = Chronicle
) -> History:
    """`edition` is the founding one. Many histories of edition 1 upgrade on the way."""
    # Hypothesis favours its simplest choices, and repeats them, so that few actions would be
    # permitted. Here it draws only a seed, and shrinks by leaving out the steps whose byte is zero.
    drawn = draw(st.binary(min_size=steps + 4, max_size=steps + 4))
    dice = Random(seed := drawn[steps:])
    chronicle = kind(rosters.founding(dice, edition), dice)
    chronicle.agree()
    for number in [number for number in range(steps) if drawn[number]]:
        chronicle.step(Random(seed + bytes([number])))
        chronicle.flaws = chronicle.dice.choice([0.0, 0.0, 0.0, 0.15])
        if chronicle.ledger.deeds:
            chronicle.ask()
    return chronicle.history()
