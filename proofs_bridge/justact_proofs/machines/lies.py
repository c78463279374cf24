"""What a dishonest member can do with its own keys and its own journal."""

from collections.abc import Callable, Sequence
from random import Random
from typing import Any

from msgspec.structs import replace

from justact.core.documents import AccessRequest, Blob, Junk, Mark, Receipt, Write, Writing
from justact.core.standing import SKEW
from justact.core.statements import Statement
from justact.node.follower import Packet
from justact.node.letters import News
from justact.node.node import Node
from justact.trace import records
from justact.trace.records import Line, Record
from justact_proofs.machines.parties import AGENTS, ASSET, RULES

Journal = list[Line]


class Liar:
    """`allies` are the nodes whose keys and journals it has, its own included."""

    def __init__(self, node: Node, allies: Sequence[Node], dice: Random) -> None:
        self.node, self.allies, self.dice = node, allies, dice
        self._ledger = node.knows.ledger

    def _signed(self, document: Any, by: Node | None = None) -> Any:
        """With any key that it has had."""
        keys = self.dice.choice((by or self.node).identity.keys)
        return replace(document, signature=keys.sign(document.claim(self._ledger.system)))

    def _known(self, *kinds: type) -> list[Any]:
        lines = [line for ally in self.allies for line in ally.journal.store.lines()]
        return [line.event for line in lines if isinstance(line.event, kinds)]

    def _mark(self) -> Mark | None:
        dice, last = self.dice, self._ledger.position
        position = dice.choice([last, last, max(0, last - 1), dice.randint(0, last)])
        head = self._ledger.heads[position] if dice.random() < 0.85 else "f" * 64
        time = self.node.identity.clock() + dice.choice([0, 0, 0, SKEW, -SKEW - 1, -9 * SKEW])
        return Mark(position, head, time) if self._ledger.now.edition == 2 else None

    def _blob(self) -> Blob:
        draft = self.node.journal.store.new_blob()
        draft.write(self.dice.randbytes(4))
        return draft.finish()

    def _action(self) -> str:
        return self.dice.choice([*self.node.knows.actions, "lab 9"])

    def _request(self) -> AccessRequest:
        """One that it has seen, or a new one by an ally, which may reuse a nonce."""
        seen = [r.receipt.request for r in self._known(records.Answered)]
        seen += [r.request for r in self._known(records.Accessed)]
        if seen and self.dice.random() < 0.5:
            return self.dice.choice(seen)  # type: ignore[no-any-return]
        reader, holder = self.dice.choice(self.allies), self.dice.choice([self.node.name, *AGENTS])
        nonce = self.dice.choice([each.nonce for each in seen] + [self.node.identity.nonce()])
        fields = (reader.name, "reads", ASSET, self._action(), holder, nonce)
        return self._signed(AccessRequest(*fields, mark=self._mark()), reader)  # type: ignore[arg-type,no-any-return]

    def _invention(self) -> Record:
        request, dice = self._request(), self.dice
        if dice.random() < 0.2:
            reasons = [r.reason for r in self._known(records.Refused)]
            return records.Refused(
                request.agent, "spy", dice.choice([*reasons, "no"]), request.nonce
            )
        if (mark := self._mark()) is None or dice.random() < 0.15:
            return records.Accessed(request, self._blob())
        wrote = dice.choice([None, *self._known(records.Wrote) * 3])
        contents = dice.choice([None, self._blob(), *([wrote.contents] * 3 if wrote else [])])
        named = (wrote.write, wrote.salt) if wrote else ()
        return records.Answered(self._signed(Receipt(request, mark, contents, *named)))

    # What it does to others.

    def misdate(self) -> None:
        """From now on, all that its node signs has any mark."""
        self.node.identity.mark = self._mark  # type: ignore[method-assign]

    def serve_anyone(self) -> None:
        knows, honest = self.node.knows, type(self.node.data).refusal
        self.node.data.refusal = lambda request, mark: (  # type: ignore[method-assign]
            None if request.asset in knows.assets else honest(self.node.data, request, mark)
        )

    def spoil_receipts(self) -> None:
        """A reader who kept one would seem to have forged it."""
        identity = self.node.identity
        identity.signed = lambda document: (  # type: ignore[method-assign,assignment]
            document if isinstance(document, Receipt) else type(identity).signed(identity, document)
        )

    def swap_contents(self) -> None:
        self.node.knows.assets[ASSET] = self._blob()
        if self.dice.random() < 0.5:
            self.node.knows.writings.pop(ASSET, None)

    def write_anyway(self) -> None:
        if mark := self._mark():
            me, contents, salt = self.node.name, self._blob(), self.node.identity.nonce()
            write = Writing(me, salt, ASSET, self._action(), Writing.salted(contents, salt))
            self.node.follower.submit(Packet(self._signed(Write(me, write.commitment, mark))))
            self.node.knows.assets[ASSET], self.node.knows.writings[ASSET] = contents, (write, salt)

    def forge(self) -> None:
        """It enacts a text in another's name."""
        text = Statement(self.dice.choice(AGENTS), self.dice.choice(["X.", "consent. more."]))
        self.node.control.enact(RULES, [text], AGENTS, force=True, signatures={text: "1" * 128})

    def resend(self) -> None:
        """Any copy that it has seen, as if for the first time."""
        knows = self.node.knows
        for copy in self.dice.sample(copies := knows.all_copies(), min(3, len(copies))):
            text = next(
                r.message for r in self._known(records.Quoted) if r.message.digest == copy.message
            )
            self.node.post.send(
                self.node.post.audience(None), News(copy, True), (text,), durable=True
            )

    DEEDS = (
        misdate,
        serve_anyone,
        spoil_receipts,
        swap_contents,
        write_anyway,
        forge,
        forge,
        resend,
    )

    # What it does to its journal.

    def _place(self, journal: Journal, *kinds: type) -> int:
        """That of a line of these kinds, if there is one."""
        fitting = [at for at, line in enumerate(journal) if isinstance(line.event, kinds)]
        return self.dice.choice(fitting or range(len(journal)))

    def _weighty(self, journal: Journal) -> int:
        kind = self.dice.choice([records.Answered, records.Accessed, records.Opened, object])
        return self._place(journal, kind)

    def _insert(self, journal: Journal, record: Record) -> None:
        at = self.dice.choice([len(journal), self.dice.randint(0, len(journal))])
        by = self.node.name if self.dice.random() < 0.93 else self.dice.choice(AGENTS)
        journal.insert(at, Line(by, journal[at - 1].clock if at else 0, record))

    def drop(self, journal: Journal) -> None:
        del journal[self._weighty(journal)]

    def move(self, journal: Journal) -> None:
        line = journal.pop(self._weighty(journal))
        journal.insert(self.dice.randint(0, len(journal)), line)

    def copy(self, journal: Journal, others: Sequence[Line] = ()) -> None:
        """From any trace that it was shown."""
        source = [*others] or journal
        self._insert(journal, source[self._weighty(source)].event)

    def invent(self, journal: Journal) -> None:
        self._insert(journal, self._invention())

    def fork(self, journal: Journal) -> None:
        at = self._place(journal, records.Logged)
        del journal[at]
        if self.dice.random() < 0.5:
            journal.insert(at, Line(self.node.name, 0, records.Logged(Junk("0" * 64))))

    def reorder(self, journal: Journal) -> None:
        one, other = self._place(journal, records.Logged), self._place(journal, records.Logged)
        journal[one], journal[other] = journal[other], journal[one]

    def misplace_text(self, journal: Journal) -> None:
        text = journal.pop(self._place(journal, records.Quoted))
        journal += [text] * (self.dice.random() < 0.5)

    def lower_clocks(self, journal: Journal) -> None:
        journal[:] = [replace(line, clock=0) for line in journal]

    def cut(self, journal: Journal) -> None:
        del journal[self.dice.randint(len(journal) // 2, len(journal)) + 1 :]

    def edited(self, others: Sequence[Line]) -> Journal:
        """Its journal after a few edits."""
        edits: list[Callable[[Journal], None]] = [self.drop, self.fork, self.reorder, self.cut]
        edits += [self.misplace_text, self.lower_clocks, self.copy]
        edits += [self.move, self.invent, lambda journal: self.copy(journal, others)] * 3
        journal = list(self.node.journal.store.lines())
        for _ in range(self.dice.randint(1, 3)):
            self.dice.choice(edits)(journal)
        return journal
