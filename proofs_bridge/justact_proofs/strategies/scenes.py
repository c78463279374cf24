"""Values for the parameters of one claim, drawn so that its premise has a chance to hold."""

import typing
from collections.abc import Callable, Collection, Hashable, Sequence
from functools import cached_property
from random import Random
from typing import Any, TypeVar

from hypothesis import assume
from hypothesis import strategies as st

from justact.auditing.recheck.dialect import SLICK
from justact_proofs.strategies import comparisons, disputes, duties, rosters, stock, systems
from justact_proofs.strategies import ledgers as _ledgers
from justact_proofs.strategies import messages as _messages
from justact_proofs.strategies import policies as _policies
from justact_proofs.strategies.finite import ends, histories, policies, worlds
from justact_proofs.strategies.policies import facts
from justact_spec.ledger import accesses, conduct, entries, receipts
from justact_spec.ledger.history import Ledger, current, extend, founded
from justact_spec.ledger.roster import Roster
from justact_spec.runtime import configs as _configs
from justact_spec.runtime.messages import Action, Message, Slick, effects
from justact_spec.runtime.updates import System, Update, chain, initial
from justact_spec.slick.semantics import eval as truths
from justact_spec.slick.syntax import Policy, Rule

T = TypeVar("T")


class Scene:
    """The values of one case. They are about the same few messages, or the same history."""

    def __init__(self, draw: st.DrawFn, needs: Collection[object]) -> None:
        self.draw = draw
        self.is_disputed = conduct.Journal in needs or receipts.Receipt in needs
        self.has_ledger = self.is_disputed or Ledger in needs
        self._latest: dict[type, Any] = {}

    def pick(self, values: Sequence[T]) -> T:
        assume(values)
        return values[self.draw(st.integers(0, len(values) - 1))]

    def mostly(self, likely: Sequence[T], others: Sequence[T]) -> T:
        return self.pick(likely if likely and self.draw(st.integers(0, 3)) < 3 else others)

    def _next(self, kind: type, first: Callable[[], T], after: Callable[[T], T]) -> T:
        """A second value of a kind mostly follows from the first."""
        self._latest[kind] = after(self._latest[kind]) if kind in self._latest else first()
        return typing.cast("T", self._latest[kind])

    @cached_property
    def world(self) -> systems.World[Message]:
        return self.draw(worlds())

    @cached_property
    def chief_action(self) -> Any:
        return self.draw(systems.actions_in(self.world))

    def action(self) -> Any:
        other = systems.actions_in(self.world)
        return self._next(Action, lambda: self.chief_action, lambda _: self.draw(other))

    def config(self) -> _configs.Config[Message]:
        return self._next(
            _configs.Config,
            lambda: self.draw(systems.configs(self.world, self.chief_action)),
            lambda config: self.draw(systems.successors(self.world, config)),
        )

    def system(self) -> System[Message]:
        reached = chain(self.world.author, initial(), self.draw(systems.chains(self.world)))
        self._latest[System] = self.mostly(
            [reached] if reached else [], [self.draw(systems.systems(self.world))]
        )
        return typing.cast("System[Message]", self._latest[System])

    def updates(self) -> tuple[Update[Message], ...]:
        return self.draw(systems.chains(self.world, self._latest.get(System)))

    def update(self) -> Update[Message]:
        return self.mostly(self.updates()[:1], [self.draw(systems.updates(self.world))])

    @cached_property
    def chief_policy(self) -> Policy:
        return self.draw(policies())

    def policy(self) -> Policy:
        """A second speaks of the truths of the first, and the two together are finite too."""

        def after(one: Policy) -> Policy:
            about = _policies.policies([*sorted(truths(one), key=repr)[:4], "a", "error"], 3)
            return self.draw((about | policies()).filter(lambda other: ends(one + other)))

        return self._next(Rule, lambda: self.chief_policy, after)

    @cached_property
    def record(self) -> disputes.Record:
        return self.draw(disputes.records(exhibits=True))

    @cached_property
    def history(self) -> _ledgers.History:
        if not self.is_disputed:
            return self.draw(histories())
        start: _ledgers.Ledger = founded(self.record.founding)
        ledger = extend(SLICK, start, self.record.history)
        asking = _ledgers.Asking(1, self.receipt.content.request, self.receipt.content.mark.time)
        enacted = [s.content for _, s in ledger.deeds if isinstance(s.content, entries.Enactment)]
        return _ledgers.History((start, ledger), (asking,), tuple(e.opening.basis for e in enacted))

    @cached_property
    def receipt(self) -> disputes.Receipt:
        return self.pick([each for trace in self.record.traces for each in trace.content.receipts])

    @cached_property
    def asking(self) -> _ledgers.Asking:
        """A request, which gives the ledger, the position, the access and the time."""
        return self.pick(self.history.askings)

    def ledger(self) -> _ledgers.Ledger:
        later = self.history.ledgers[self.asking.position :]
        return self._next(Ledger, lambda: later[0], lambda _: self.pick(later))

    def later(self) -> tuple[_ledgers.Entry, ...]:
        return self.history.entries[self.asking.position :]

    def entry(self, kind: Any = object) -> Any:
        def of_kind(some: Sequence[object]) -> list[object]:
            return [each for each in some if isinstance(getattr(each, "content", each), kind)]

        return self.mostly(of_kind(self.later())[:1], of_kind(self.history.entries))

    def signed(self, kind: Any = object) -> Any:
        if kind is conduct.Journal:
            return self.pick(self.record.traces)
        if kind is receipts.Receipt:
            return self.receipt
        if kind is accesses.Request or kind is object:
            return self.asking.request
        return self.pick(self.history.copies) if kind is entries.Statement else self.entry(kind)

    def roster(self) -> Roster:
        def after(roster: Roster) -> Roster:
            dice = Random(self.draw(st.integers(0, 2**32)))
            return self.mostly(
                [rosters.successor(dice, [roster], 99)], [rosters.spoilt(dice, [roster])]
            )

        ledger = self.history.ledgers[0 if self.is_disputed else self.asking.position]
        return self._next(Roster, lambda: current(ledger), after)

    def number(self, name: str) -> int:
        """Beside a ledger it is a time if its name says so, and else a position."""
        if not self.has_ledger:
            return self.draw(st.integers())
        if any(word in name for word in ("now", "time", "later", "due")):
            return self.mostly([self.asking.now], [*stock.EARLY, *stock.LATE])
        positions = range(len(self.history.entries) + 2)
        return self.mostly([self.asking.request.content.action], positions)

    def agent(self) -> Hashable:
        if self.has_ledger:
            return self.mostly(
                [self.asking.request.content.reader], [*stock.FOUNDERS, stock.OFFICE]
            )
        return self.pick(_messages.AGENTS)

    def effect(self) -> object:
        if self.has_ledger:
            return self.asking.request.content.reader, self.asking.request.content.effect
        real = sorted(effects(Slick(), self.chief_action), key=repr)
        return self.mostly(real, [(fact[0], fact) for fact in _messages.EFFECTS])

    def fact(self) -> object:
        if self.has_ledger:
            return self.mostly([self.asking.request.content.effect], duties.VOUCHED + duties.DEEDS)
        true = sorted(truths(self.chief_policy), key=repr) if Rule in self._latest else []
        return self.mostly(true, [self.draw(facts() | comparisons.spellings()), *_messages.TOPICS])

    def message(self) -> Message:
        if self.has_ledger:
            return self.pick(self.history.copies).content.message
        return self.pick(self.world.messages)
