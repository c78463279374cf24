"""A symbolic history, played on the implementation's core with real keys and encodings.

`CORE` answers the questions of the spec's ledger that way. Of the `Ledger` that it is given, it
reads only the founding roster and the entries.
"""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

import msgspec
from msgspec import UNSET

from justact.core import blame, documents, duties, grounds, standing
from justact.core.documents import AccessRequest, Writing
from justact.core.ledger import Ledger as CoreLedger
from justact.core.ledger import Slot, Texts
from justact.core.payloads import Memory, assess
from justact.core.spec_terms import spec_message
from justact.core.standing import KnownAction
from justact.core.statements import Statement
from justact.signing.encoding import MALFORMED, digest
from justact.slick.printer import show_atom
from justact_proofs.encoding import Encoder, keys_of, nonce_of
from justact_proofs.rulebook import Rules
from justact_spec.framework.effects import Effect
from justact_spec.ledger import entries, history
from justact_spec.ledger.accesses import Request
from justact_spec.ledger.entries import Change, Enactment, Junk, Mark, Opening, Proposal, Withdrawal
from justact_spec.ledger.roster import Roster
from justact_spec.ledger.signatures import Signed
from justact_spec.ledger.vouching import Grounds
from justact_spec.runtime.messages import Message
from justact_spec.slick.syntax import Fact

Entry: TypeAlias = entries.Entry[Message, Fact]
Ledger: TypeAlias = history.Ledger[Message, Fact]
Asked: TypeAlias = Signed[Request[Message, Fact]]
Relied: TypeAlias = Grounds[Message, Fact]


class _Cached(Memory):
    assess = staticmethod(lru_cache(maxsize=4096)(assess))


_ENTRIES = msgspec.msgpack.Decoder(documents.Entry)


class Encoded(NamedTuple):
    """An entry, with what it commits to."""

    entry: documents.Entry
    opening: documents.Opening | None = None
    writing: Writing | None = None


class Played:
    """The core's ledger, beside the symbolic entries that it was given."""

    def __init__(self, encoder: Encoder, ledger: CoreLedger | None = None) -> None:
        self.encoder = encoder
        self.ledger = ledger or CoreLedger(encoder.founding)
        self.entries: tuple[Entry, ...] = ()
        self.log: list[tuple[Encoded, bool]] = []
        self._actions: dict[int, KnownAction | None] = {}

    def add(self, entry: Entry) -> None:
        """The entry travels as bytes. Those that the core cannot read are junk."""
        encoded = self.encode(entry)
        data = msgspec.msgpack.encode(encoded.entry)
        try:
            arrived = _ENTRIES.decode(data)
        except MALFORMED:
            arrived = None
        if arrived is None or self.ledger.is_foreign(arrived):
            arrived = documents.Junk(digest(data.hex()))
        accepted = self.ledger.refusal(arrived, self.encoder.texts) is None
        self.restore(entry, encoded._replace(entry=arrived), accepted)

    def restore(self, entry: Entry, encoded: Encoded, accepted: bool) -> None:
        """As a node does from its journal."""
        self.ledger.append(encoded.entry, self.encoder.texts, accepted=accepted)
        self.note(entry, encoded, accepted)

    def note(self, entry: Entry, encoded: Encoded, accepted: bool) -> None:
        """For a ledger that someone else adds to."""
        self.entries += (entry,)
        self.log.append((encoded, accepted))

    def encode(self, entry: Entry) -> Encoded:
        """As it would be signed to come next."""
        if isinstance(entry, Junk):
            return Encoded(documents.Junk(digest(repr(entry.digest))))
        if isinstance(entry, Change):
            unsigned = self._proposal(entry.proposal)
            return Encoded(msgspec.structs.replace(unsigned, approvals=self._approvals(entry)))
        deed, encoder = entry.content, self.encoder
        if isinstance(deed, Withdrawal):
            tags = tuple(encoder.citation(copy).tag for copy in deed.copies)
            return Encoded(encoder.signed(entry, documents.Withdrawal(str(deed.author), tags)))
        if isinstance(deed, entries.Fulfilment):
            said = str(deed.agent), tuple(map(encoder.tag, deed.tags)), self._mark(deed.mark)
            return Encoded(encoder.signed(entry, documents.Fulfilment(*said)))
        if isinstance(deed, Enactment):
            opening, mark = encoder.opening(deed.opening), deed.mark and self._mark(deed.mark)
            enactment = documents.Enactment(str(deed.actor), opening.commitment, mark=mark or UNSET)
            return Encoded(encoder.signed(entry, enactment), opening)
        commitment, writing = self._writing(deed)
        write = documents.Write(str(deed.writer), commitment, self._mark(deed.mark))
        return Encoded(encoder.signed(entry, write), writing=writing)

    def request(self, signed: Asked) -> AccessRequest:
        asked = signed.content
        about = (str(asked.reader), "reads", asked.effect[2], self.name_at(asked.action))
        mark = asked.mark and self._mark(asked.mark)
        request = AccessRequest(*about, str(asked.holder), nonce_of(asked.nonce), mark=mark)  # type: ignore[arg-type]
        return self.encoder.signed(signed, request)

    def vouching(
        self, relied: Relied, fact: Fact
    ) -> tuple[Statement, documents.Grounds, CoreLedger, Texts]:
        """What the core asks for, to judge grounds."""
        cited = tuple(map(self.encoder.citation, relied.copies))
        encoded = documents.Grounds(nonce_of(relied.salt), cited, self._mark(relied.mark))
        statement = Statement("anyone", f"{show_atom(fact)}.", "vouched")
        return statement, encoded, self.ledger, self.encoder.texts

    def _mark(self, mark: Mark[Message, Fact]) -> documents.Mark:
        seen = len(mark.seen)
        ours = self.entries[:seen] == mark.seen
        return documents.Mark(seen, self.ledger.heads[seen] if ours else digest("fork"), mark.time)

    def _proposal(self, proposal: Proposal[Message]) -> documents.Change:
        if isinstance(proposal.change, Roster):
            return documents.RosterChange(proposal.serial, self.encoder.roster(proposal.change))
        cited = tuple(map(self.encoder.citation, proposal.change))
        return documents.AgreementsChange(proposal.serial, cited)

    def _approvals(self, change: Change[Message]) -> dict[str, str]:
        """Each goes under its signer's name. One that is left over takes any administrator's."""
        now, approvals = self.ledger.now, dict[str, str]()

        def worthless(signed: Signed[Proposal[Message]]) -> tuple[bool, bool]:
            elsewhere = self.encoder.system(signed.system) != now.system
            listed = keys_of(signed.key).public in now.roster.agents.values()
            return elsewhere or signed.content != change.proposal, not listed

        for signed in sorted(change.approvals, key=worthless):
            public = keys_of(signed.key).public
            names = [name for name, keys in now.roster.agents.items() if keys == public]
            names += [name for name, keys in now.keys.items() if public.sign in keys]
            free = [name for name in [*names, *now.roster.administrators] if name not in approvals]
            for name in free[:1]:
                approvals[name] = self.encoder.signature(signed, self._proposal(signed.content))
        return approvals

    def _writing(self, write: entries.Write[Message, Fact]) -> tuple[str, Writing | None]:
        """A write names its action, and a position may get its name only later."""
        for earlier, (encoded, accepted) in zip(self.entries, self.log, strict=True):
            deed: Any = getattr(earlier, "content", None)
            is_write = accepted and isinstance(encoded.entry, documents.Write)
            if is_write and history.subject(deed) == history.subject(write):
                return getattr(encoded.entry, "commitment", ""), encoded.writing
        cited, contents = self.name_at(write.action), digest(repr(write.contents))
        writing = Writing(str(write.writer), nonce_of(write.salt), write.effect[2], cited, contents)
        return writing.commitment, writing

    def name_at(self, position: int) -> str:
        action = self.action(position)
        return action.name if action else f"nobody {position}"

    def action(self, position: int) -> KnownAction | None:
        if not 0 < position <= len(self.log):
            return None
        if position not in self._actions:
            opening = self.log[position - 1][0].opening
            slot = opening and self.ledger.slot_of(opening)
            here = opening and slot and slot.position == position
            self._actions[position] = self.known(slot, opening) if here else None  # type: ignore[arg-type]
        return self._actions[position]

    def known(self, slot: Slot, opening: documents.Opening) -> KnownAction:
        return KnownAction(slot, opening, self.ledger, self.encoder.texts, _Cached())

    def branch(self) -> blame.Branch:
        actions = {each.name: each for at in range(len(self.log)) if (each := self.action(at + 1))}
        enacted = {name: action.slot.position for name, action in actions.items()}
        return blame.Branch(self.ledger, enacted, actions)

    def write(self, position: int) -> Writing | None:
        """The one that was accepted at this position."""
        writing = self.log[position - 1][0].writing if 0 < position <= len(self.log) else None
        slot = writing and self.ledger.writes.get((writing.writer, writing.commitment))
        return writing if slot and slot.position == position else None

    def state(self, of: CoreLedger | None = None) -> Ledger:
        """What the core's ledger holds, in the spec's terms."""
        ledger, encoder = of or self.ledger, self.encoder
        rosters, ever_agreed = [(0, encoder.decoded(encoder.founding))], list[Message]()
        for before, epoch in zip(ledger.epochs, ledger.epochs[1:], strict=False):
            if epoch.roster is not before.roster:
                rosters.append((epoch.position, encoder.decoded(epoch.roster)))
            else:
                ever_agreed += map(spec_message, epoch.agreements)
        places = sorted(slot.position for slot in [*ledger.slots.values(), *ledger.writes.values()])
        deeds: Any = tuple((at, self.entries[at - 1]) for at in places)
        tagged = {cited.tag: copy for copy, cited in encoder.citations.items() if ledger.withdrawn}
        return history.Ledger(
            tuple(rosters),
            self.entries,
            ledger.now.serial,
            tuple(map(spec_message, ledger.now.agreements)),
            tuple(ever_agreed),
            tuple((author, tagged[tag]) for author, tag in ledger.withdrawn),
            deeds,
            tuple(
                history.Fulfilled(agent, encoder.tags[tag], *first)
                for (agent, tag), first in ledger.fulfilled.items()
            ),
        )


_encoder = lru_cache(maxsize=1)(Encoder)
_recent: deque[Played] = deque(maxlen=6)


def play(founding: Roster, given: Sequence[Entry]) -> Played:
    """A start that was played a moment ago is restored, and not signed and checked again."""
    encoder, given = _encoder(founding), tuple(given)
    same = [earlier for earlier in _recent if earlier.encoder is encoder]
    for earlier in same:
        if earlier.entries == given:
            return earlier
    played = Played(encoder)
    for at, entry in enumerate(given):
        same = [each for each in same if at < len(each.entries) and each.entries[at] is entry]
        if same:
            played.restore(entry, *same[0].log[at])
        else:
            played.add(entry)
    _recent.appendleft(played)
    return played


@dataclass(frozen=True)
class _Core:
    """Given a `whole` history, it looks back from its end, as an auditor does."""

    whole: Sequence[Entry] = ()

    def _played(self, ledger: Ledger) -> tuple[Played, int]:
        return play(ledger.rosters[0][1], self.whole or ledger.entries), len(ledger.entries)

    def _of_action(self, ledger: Ledger, at: int, ask: Callable[[KnownAction], object]) -> bool:
        played, position = self._played(ledger)
        action = played.action(at)
        return action is not None and at <= position and ask(action) is True

    def accepts(self, _: object, ledger: Ledger, entry: Entry) -> bool:
        played = play(ledger.rosters[0][1], self.whole or (*ledger.entries, entry))
        return played.log[len(ledger.entries)][1]

    def extend(self, _: object, ledger: Ledger, later: Sequence[Entry]) -> Ledger:
        return play(ledger.rosters[0][1], (*ledger.entries, *later)).state()

    def counts(self, _: object, ledger: Ledger, copy: entries.Copy[Message]) -> bool:
        played, position = self._played(ledger)
        cited = played.encoder.citation(copy)
        return not played.ledger.why_not_counting(
            cited, played.encoder.texts[cited.message], position
        )

    def permits(self, _: object, ledger: Ledger, opening: Opening[Message], now: int) -> bool:
        played, position = self._played(ledger)
        slot = Slot("", position, played.ledger.epoch_at(position), played.ledger.mark(now))
        return played.known(slot, played.encoder.opening(opening)).verdict.permitted is True

    def was_permitted(self, _: object, ledger: Ledger, at: int) -> bool:
        return self._of_action(ledger, at, lambda action: action.verdict.permitted)

    def had_effect(self, _: object, ledger: Ledger, at: int, access: Effect[Fact]) -> bool:
        return self._of_action(ledger, at, lambda a: access[1] in a.verdict.assessment.effects)

    def lapsed(self, _: object, ledger: Ledger, at: int) -> bool:
        return self._of_action(ledger, at, lambda action: action.lapsed)

    def justified(self, _: object, ledger: Ledger, at: int, access: Effect[Fact], now: int) -> bool:
        played, position = self._played(ledger)
        action = played.action(at)
        return action is not None and action.justifies(access[1], position, now).justified is True

    def serves(self, _: object, ledger: Ledger, signed: Asked, now: int) -> bool:
        played, position = self._played(ledger)
        request, action = played.request(signed), played.action(signed.content.action)
        return action is not None and not (
            standing.request_problem(played.ledger, request, action.slot.position, position)
            or action.refusal(request.effect, position, now)
        )

    def timely(self, _: object, ledger: Ledger, signed: Asked, now: int) -> bool:
        played, position = self._played(ledger)
        action = played.action(at) if (at := signed.content.action) <= position else None
        return not standing.untimely(played.request(signed), action.time if action else None, now)

    def _of_write(
        self, ledger: Ledger, at: int, ask: Callable[[blame.Branch, Writing], object]
    ) -> bool:
        played, position = self._played(ledger)
        write = played.write(at)
        return write is not None and at <= position and ask(played.branch(), write) is True

    def write_justified(self, _: object, ledger: Ledger, at: int) -> bool:
        return self._of_write(ledger, at, lambda shown, w: shown.write_justified(w).justified)

    def write_lapsed(self, _: object, ledger: Ledger, at: int) -> bool:
        unjustified = not self.write_justified(_, ledger, at)
        return unjustified and self._of_write(ledger, at, lambda *w: not blame.writer_at_fault(*w))

    def actor_at_fault(self, _: object, ledger: Ledger, at: int, agent: str) -> bool:
        def ask(action: KnownAction) -> bool:
            own = action.opening.actor == agent and action.time is not None
            return own and blame.actor_at_fault(action)

        return self._of_action(ledger, at, ask)

    def writer_at_fault(self, _: object, ledger: Ledger, at: int, agent: str) -> bool:
        return self._of_write(
            ledger, at, lambda shown, w: w.writer == agent and blame.writer_at_fault(shown, w)
        )

    def duties(self, _: object, ledger: Ledger, at: int) -> set[entries.Duty[Fact]]:
        played, position = self._played(ledger)
        if at > position or (action := played.action(at)) is None:
            return set()
        return {entries.Duty(action.opening.actor, *duty) for duty in action.duties}

    def status(
        self, _: object, ledger: Ledger, at: int, duty: entries.Duty[Fact], now: int | None
    ) -> str:
        played, position = self._played(ledger)
        done = (action := played.action(at)) and action.fulfilled(duty.deed, position)
        return duties.Duty(duty.deed, duty.due).status(done.date if done else None, now)

    def grounded(self, _: object, ledger: Ledger, relied: Relied, fact: Fact) -> bool:
        return grounds.grounded(*_up_to(ledger).vouching(relied, fact)) is True

    def groundless(self, _: object, ledger: Ledger, relied: Relied, fact: Fact) -> bool:
        return grounds.grounded(*_up_to(ledger).vouching(relied, fact)) is False

    def stale(
        self,
        _: object,
        ledger: Ledger,
        copy: entries.Copy[Message],
        relied: Relied,
        fact: Fact,
        now: int,
    ) -> bool:
        follows = grounds.still_follows(*_up_to(ledger).vouching(relied, fact), now)
        return self.counts(_, ledger, copy) and follows is False


def _up_to(ledger: Ledger) -> Played:
    return play(ledger.rosters[0][1], ledger.entries)


def core_rules(whole: Sequence[Entry] = ()) -> Rules:
    core = _Core(whole)
    return Rules(**{name: getattr(core, name) for name in vars(Rules())})


CORE = core_rules()
