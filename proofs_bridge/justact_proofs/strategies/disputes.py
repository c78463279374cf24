"""Symbolic traces of a history in which Bob follows the rules, and the others sign anything."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from random import Random
from typing import Any, TypeAlias

from hypothesis import strategies as st

from justact.auditing.recheck.dialect import SLICK
from justact.slick.reader import parse
from justact_proofs.properties.showing import show
from justact_proofs.strategies import rosters, stock
from justact_proofs.strategies.duties import Debts, vouchings
from justact_proofs.strategies.ledgers import Asking, Chronicle, Copy, Entry, Ledger
from justact_spec.framework.ontology import Agent
from justact_spec.ledger import conduct, receipts
from justact_spec.ledger.conduct import Journal, follows_rules
from justact_spec.ledger.confidence import Addressing, Disclosure
from justact_spec.ledger.entries import Fulfilment, Junk, Withdrawal, Write
from justact_spec.ledger.receipts import attested
from justact_spec.ledger.roster import Roster
from justact_spec.ledger.signatures import Key, Signed
from justact_spec.runtime.messages import Message
from justact_spec.slick.syntax import Fact

Receipt: TypeAlias = Signed[receipts.Receipt[Message, Fact]]
Trace: TypeAlias = conduct.Trace[Message, Fact]
HONEST = "bob"
_DUTY = Message("dan", parse("A must report by 2027-01-01 if actor A."))
_ANOTHER_ASSET = Message("dan", parse("A reads (data a) if actor A."))
ADDRESSING = Addressing[Copy](
    lambda copy: copy.content.message.author, lambda copy: None if copy.content.draft else ("amy",)
)


def is_bobs(key: Key) -> bool:
    """Whether Bob holds the key, whoever's name a roster gives it to."""
    return str(key).startswith(HONEST)


@dataclass(frozen=True, eq=False, repr=False)
class Record:
    """`history` is the ledger that Bob was shown, and `now` the time that the auditor gives."""

    founding: Roster
    history: tuple[Entry, ...]
    traces: tuple[Trace, ...]
    now: int | None = None

    def __repr__(self) -> str:
        return show((self.founding, self.traces, self.now))

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        printer.text(repr(self))


class _Framing(Chronicle):
    """Administrators go on from an earlier ledger, and act as Bob with a key of their own."""

    def member(self) -> Agent:
        return HONEST

    def trace(self, ledgers: list[Ledger]) -> Trace:
        self.ledgers = ledgers[: self.dice.randint(2, len(ledgers))]
        others = [pair for pair in self.roster.members if pair[0] != HONEST]
        self.propose(replace(self.roster, members=(*others, (HONEST, "impostor 0"))))
        self.enact([self.copy(self.dice.choice(stock.SPOILING))])
        self.write()
        return self.sign(HONEST, Journal(HONEST, self.ledger.entries))


class _Quarrel(Debts):
    agreements = tuple(replace(m, contents=m.contents + stock.SEEING) for m in stock.AGREEMENTS)

    def step(self, dice: Random) -> None:
        """A step about duties may follow, and takes no other's place."""
        Chronicle.step(self, dice)
        if self.ledger.agreed and self.chance(0.2):
            self.flaws = 0.0
            self.oblige()

    def extra(self) -> Copy:
        return super().extra() if self.chance(0.3) else Chronicle.extra(self)

    def pry(self) -> None:
        """A reader may read an asset that nobody has written, and asks for it."""
        self.enact([self.copy(_ANOTHER_ASSET)])
        self.ask(len(self.ledger.entries))
        at, request, now = self.askings.pop()
        asked = replace(request.content, effect=(*request.content.effect[:2], stock.ASSETS[1]))
        self.askings.append(Asking(at, replace(request, content=asked), now))

    def unregister(self) -> None:
        """Each writer so far takes back one fact of its register."""
        writes = [signed.content for _, signed in self.ledger.deeds]
        for writer in [each.writer for each in writes if isinstance(each, Write)]:
            self.add(self.sign(writer, Withdrawal(writer, (self.dice.choice(stock.REGISTER).tag,))))

    def omission(self) -> tuple[Trace, ...]:
        """An agent takes on a duty and fulfils it. One of two traces leaves that last entry out."""
        self.flaws, seen = 0.0, len(self.ledger.entries)
        self.enact([self.copy(_DUTY)], seen)
        for _, _, deed in [each for each in self._actions() if each[0] > seen]:
            tags, mark = ((deed.opening, "report"),), self.mark(time=stock.EARLY[0])
            self.add(self.sign(deed.actor, Fulfilment(deed.actor, tags, mark)))
        whole, keepers = self.ledger.entries, self.dice.sample(["amy", "dan"], 2)
        shown = whole, (*whole[:-1], Junk("left out"))
        return tuple(self.sign(k, Journal(k, it)) for k, it in zip(keepers, shown, strict=True))

    def exhibits(self, journal: Journal[Message, Fact]) -> Journal[Message, Fact]:
        """With a disclosure and a vouched fact, which may be anyone's and of any worth."""
        dice, sender, at = self.dice, self.member(), self.dice.randint(0, len(journal.shown))
        told = self.sign(sender, Disclosure(sender, self.member(), (dice.choice(self.copies),)))
        vouched = [(at, each) for each, _ in vouchings(self.history()) if self.chance(0.1)]
        return replace(journal, disclosures=((at, told),) * self.chance(0.3), vouchings=(*vouched,))

    def _can_exist(self, signed: Signed[Any]) -> bool:
        founding, history = self.ledgers[0].rosters[0][1], self.ledger.entries
        return not is_bobs(signed.key) or follows_rules(SLICK, founding, history, signed.content)

    def add(self, entry: Entry) -> None:
        is_deed = isinstance(entry, Signed) and not isinstance(entry.content, Withdrawal)
        super().add(entry if not is_deed or self._can_exist(entry) else Junk())  # type: ignore[arg-type]

    def answers(self, asking: Asking) -> Iterator[Receipt]:
        """Mostly by the writer of the asset, and from a position that may be any later one."""
        dice, asked = self.dice, asking.request.content
        writes = [
            (at, signed.content)
            for at, signed in self.ledger.deeds
            if isinstance(signed.content, Write)
            if signed.content.effect[2] == asked.effect[2] or self.chance(0.9)
        ]
        at, write = dice.choice(writes) if writes and self.chance(0.9) else (None, None)
        asked = replace(asked, holder=write.writer if write else asked.holder)
        request = replace(asking.request, content=asked)
        seen = max(asking.position, at or 0) + dice.choice([0, 0, 0, 1, 3, -1])
        mark = self.mark(seen, asking.now)
        contents = write.contents if write and not self.flaw() else "other"
        subjects = dice.sample(["p1", "p1", "p2", "p3", "p4"], dice.choice([0, 1, 1, 1, 2]))
        rows = receipts.Selection[Message, Fact](stock.REGISTER, tuple(sorted({*subjects})))
        whole = receipts.Receipt(request, mark, contents, at)
        answers = [replace(whole, contents="rows", rows=rows)] * self.chance(0.4) + [whole]
        for answer in [*answers * self.chance(0.85), replace(whole, contents=None)]:
            receipt = self.sign(asked.holder, answer)
            if self._can_exist(request) and self._can_exist(receipt):
                yield receipt
                return

    def trace(self, answered: list[Receipt], keeper: Agent | None = None) -> Trace:
        """Bob's has a start of the ledger. Another's may have entries dropped or moved."""
        dice, keeper = self.dice, keeper or self.member()
        ledger = dice.choice([self.ledger, self.ledger, *self.ledgers[-4:]])
        shown, kept = list(ledger.entries), [r for r in answered if self.chance(0.7)]
        if keeper == HONEST:
            kept = [receipt for receipt in kept if attested(SLICK, ledger, receipt)]
        elif shown and self.chance(0.4):
            done = [
                at for at, e in enumerate(shown) if isinstance(getattr(e, "content", e), Fulfilment)
            ]
            moved = shown.pop(dice.choice([*done * 5, *range(len(shown))]))
            shown.insert(dice.randint(0, len(shown)), dice.choice([moved, Junk("left out")]))
        sealed = self.sign(keeper, Journal(keeper, tuple(shown), tuple(kept)))
        key = sealed.key if self._can_exist(sealed) else "nobody 0"
        return Signed(key, stock.HOME, sealed.content)


@st.composite
def records(
    draw: st.DrawFn,
    edition: int | None = None,
    steps: int = 7,
    exhibits: bool = False,
    framing: float = 0.25,
) -> Record:
    """It shrinks as `ledgers.histories` does. Only the spec can read the `exhibits`.

    `framing` is the share in which past administrators give Bob's name to a key of their own.
    """
    drawn = draw(st.binary(min_size=steps + 4, max_size=steps + 4))
    dice = Random(seed := drawn[steps:])
    quarrel = _Quarrel(founding := rosters.founding(dice, edition), dice)
    for start in (quarrel.agree, quarrel.enact, quarrel.enact):
        start()
    if founding.edition == 1:
        quarrel.upgrade()
    quarrel.write()
    if quarrel.chance(0.4):
        quarrel.unregister()
    if quarrel.chance(0.6):
        quarrel.pry()
    for number in [number for number in range(steps) if drawn[number]]:
        quarrel.step(Random(seed + bytes([number])))
        quarrel.flaws = 0.0
        quarrel.ask()
    quarrel.dice, quarrel.flaws = dice, dice.choice([0.0, 0.0, 0.1])
    answered = [receipt for asking in quarrel.askings for receipt in quarrel.answers(asking)]
    traces = tuple(quarrel.trace(answered) for _ in range(dice.randint(1, 3)))
    if dice.random() < framing:
        own = [quarrel.trace(answered, HONEST) for _ in range(quarrel.chance(0.8))]
        traces = (traces[0], *own, _Framing(founding, dice).trace(quarrel.ledgers))
    elif dice.random() < 0.3:
        traces = (traces[0], *quarrel.omission())
    if exhibits:
        traces = tuple(replace(t, content=quarrel.exhibits(t.content)) for t in traces)
    now = dice.choice([None, *stock.LATE])
    return Record(founding, quarrel.ledger.entries, traces, now)
