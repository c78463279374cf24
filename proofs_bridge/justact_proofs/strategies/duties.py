"""Histories in which actions bring duties and agents fulfil them, and grounds to vouch on."""

from dataclasses import replace
from random import Random

from hypothesis import strategies as st

from justact.slick.reader import parse
from justact_proofs.strategies import stock
from justact_proofs.strategies.ledgers import Chronicle, Copy, History, histories
from justact_spec.framework.ontology import Agent
from justact_spec.ledger.entries import Enactment, Fulfilment, Junk, Mark, Opening
from justact_spec.ledger.signatures import Signed
from justact_spec.ledger.vouching import Grounds, Vouched
from justact_spec.runtime.messages import Message
from justact_spec.slick.syntax import Fact

DEMANDING = (
    ("bob", "A must (erase data) by 2027-01-01 if actor A."),
    ("dan", "A must report by (5 minutes) if actor A."),
    ("amy", 'A must report by ("300.0000000005" seconds) if actor A.'),
    ("amy", "bob must report by 2027-01-01. dan must pay by (1 week)."),
    ("dan", "fog if not fog. A must report by 2027-01-01 if actor A and fog."),
    ("bob", "A must report by soon if actor A. amy must pay by 30. bob must pay by (-1 day)."),
    ("bob", "A must pay by (1 day) if actor A and { now >= 2027-01-01 }."),
    ("amy", "A must pay by 2027-01-01 if actor A and { now < 2027-01-01 }."),
    ("dan", "A may pay by soon if actor A. A must pay at soon if actor A."),
)
DEEDS: tuple[Fact, ...] = ("report", "report", "pay", ("erase", "data"), ("erase", ("data", "a")))
SUPPORTING = (
    ("bob", "consent."),
    ("dan", "consent."),
    ("dan", "consent if { now < 2027-01-01 }."),
    ("amy", "all agree if bob says consent and not veto."),
    ("dan", "veto."),
    ("amy", "consent if not consent."),
)
VOUCHED: tuple[Fact, ...] = ("consent", "consent", ("all", "agree"))

_DEMANDING, _SUPPORTING = (
    [Message(author, parse(text)) for author, text in written]
    for written in (DEMANDING, SUPPORTING)
)


class Debts(Chronicle):
    """Half of its steps are about duties."""

    def step(self, dice: Random) -> None:
        if dice.random() < 0.5:
            return super().step(dice)
        self.dice, self.flaws = dice, dice.choice([0.0, 0.0, 0.0, 0.25])
        steps = [self.oblige, self.fulfil] * 3 + [self.anticipate, self.repeat]
        return (dice.choice(steps) if self.ledger.agreed else self.agree)()

    def extra(self) -> Copy:
        if self.chance(0.5):
            return self.copy(self.dice.choice(self._usable(_SUPPORTING)))
        return super().extra()

    def demand(self) -> Copy:
        return self.copy(self.dice.choice(self._usable(_DEMANDING)))

    def oblige(self) -> None:
        self.enact([self.demand()])
        position = len(self.ledger.entries)
        if self.roster.edition == 1 and self.chance(0.7):
            self.upgrade()
        self.ask(position)
        if self.chance(0.5):
            self.fulfil(position)

    def _say(self, agent: Agent, opening: Opening[Message]) -> None:
        deeds = self.dice.sample(DEEDS, self.dice.choice([0, *[1, 2, 3] * 3]))
        tags = tuple((opening, deed) for deed in deeds)
        self.add(self.sign(agent, Fulfilment(agent, tags, self.mark(self._recent()))))

    def fulfil(self, cited: int | None = None) -> None:
        """Mostly by the actor. Its time may lie before those of its earlier entries."""
        actions = [each for each in self._actions() if cited in (None, each[0])]
        if actions:
            position, _, enactment = self.dice.choice(self._standing(actions)[-3:])
            self._say(enactment.actor if self.chance(0.8) else self.member(), enactment.opening)
            self.ask(position)

    def anticipate(self) -> None:
        """An agent fulfils first, then enacts, and may then fulfil again."""
        actor, basis = self.member(), self.copy(self.dice.choice(self.ledger.agreed))
        opening = Opening(actor, len(self.ledgers), basis, (self.demand(),))
        self._say(actor, opening)
        self.add(self.sign(actor, Enactment(actor, opening, self._in_form(self.mark()))))
        self.ask(position := len(self.ledger.entries))
        if self.chance(0.5):
            self.fulfil(position)

    def repeat(self) -> None:
        """A fulfilment is signed anew, perhaps with another deed, so that the ledger takes it."""
        deeds = [entry.content for entry in self.ledger.entries if isinstance(entry, Signed)]
        if said := [deed for deed in deeds if isinstance(deed, Fulfilment)]:
            deed = self.dice.choice(said)
            more = [(opening, "more") for opening, _ in deed.tags[:1] if self.chance(0.5)]
            again = replace(deed, tags=(*deed.tags, *more), mark=self.mark())
            self.add(self.sign(deed.agent, again))


def debts() -> st.SearchStrategy[History]:
    return histories(12, 2, Debts) | histories(12, None, Debts)


def vouchings(history: History) -> list[tuple[Vouched[Message, Fact], int]]:
    """Any copy is taken to vouch. Each comes with a later time."""
    dice, found = Random(len(history.copies)), []
    useful = [copy for copy in history.copies if copy.content.message in _SUPPORTING]
    for salt in range(6 if useful else 0):
        copies = dice.sample(useful, dice.randint(1, min(3, len(useful))))
        copies += dice.sample(history.copies, dice.random() < 0.3)
        seen = history.entries[: dice.randint(0, len(history.entries))]
        seen += (Junk("a fork"),) * (dice.random() < 0.1)
        time, now = dice.choices([*stock.EARLY, *stock.LATE], k=2)
        grounds = Grounds(salt, tuple(copies), Mark(seen, time))
        found.append((Vouched(dice.choice(history.copies), grounds, dice.choice(VOUCHED)), now))
    return found
