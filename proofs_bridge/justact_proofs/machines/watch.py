"""What must hold of duties, confidence and vouching, for each letter, each entry and the audit."""

from typing import Any

from justact.auditing.recheck.dialect import SLICK
from justact.auditing.recheck.symbolic import ADDRESSING
from justact.core.documents import Receipt
from justact.hosts.memory.network import Parcel
from justact.slick.values import parse_instant
from justact_proofs import theorems
from justact_proofs.machines.scenarios import Diced, audited
from justact_proofs.machines.shadow import AGENTS, Shadow
from justact_proofs.rulebook import Rules
from justact_proofs.strategies.ledgers import Copy, Ledger
from justact_spec.ledger import accesses, confidence, duties, vouching
from justact_spec.ledger.entries import Duty, Mark, Withdrawal
from justact_spec.ledger.signatures import Signed
from justact_spec.runtime.configs import Config
from justact_spec.runtime.messages import Message
from justact_spec.runtime.updates import Gossip, System, Update
from justact_spec.slick.syntax import Fact


class Watch(Diced):
    """An agent has `seen` each copy in a letter that it can open, whatever its node makes of it.

    `rumours` are the letters that a member sent by hand. The nodes' own are held to be discreet.
    """

    def __init__(self) -> None:
        super().__init__()
        self.system = Shadow()
        self.system.flush, self.system.route = self.flush, self._route  # type: ignore[method-assign,assignment]
        self.settle = self.system.settle
        self.seen: dict[tuple[str, Copy], None] = {}
        self.rumours: list[Update[Copy]] = []
        self.kept: list[Signed[confidence.Disclosure[Copy]]] = []
        self.vouched: dict[Copy, tuple[vouching.Grounds[Message, Fact], Fact]] = {}
        self.regretted: list[Copy] = []
        self.marks: dict[str, list[Mark[Message, Fact]]] = {name: [] for name in AGENTS}
        self.holders = {*AGENTS}
        self._judged = 0

    def stale(self, ledger: Ledger, now: int, authors: tuple[str, ...] = AGENTS) -> list[Copy]:
        """Of those that were grounded. A liar's node need not notice."""
        return [
            copy
            for copy, (grounds, fact) in self.vouched.items()
            if copy.key in authors and vouching.stale(SLICK, ledger, copy, grounds, fact, now)
            if vouching.grounded(SLICK, ledger, grounds, fact)
        ]

    def flush(self, agent: str) -> bool:
        """A node withdraws by itself only what is stale."""
        system = self.system
        before, published = system.ledger, system.nodes[agent].flush()
        for entry in system.follow():
            if isinstance(entry, Signed) and isinstance(entry.content, Withdrawal):
                for copy in [each for each in entry.content.copies if each not in self.regretted]:
                    is_stale = vouching.stale(
                        SLICK, before, copy, *self.vouched[copy], system.sandbox.now
                    )
                    self.expect("a node withdraws what it vouched for", True, is_stale)
        return published

    def _route(self, parcel: Parcel) -> None:
        letter = self.system.opened(parcel)
        self.system.network.deliver(parcel)
        for copy in self.system.carried(letter):
            self.seen[letter.receiver, copy] = None
            told = Gossip(letter.sender, letter.receiver, copy)
            self.expect("a node sends a copy", True, confidence.discreet(ADDRESSING, told))
        if isinstance(receipt := getattr(letter.content, "receipt", None), Receipt):
            self._judge(receipt)

    def _judge(self, receipt: Receipt) -> None:
        system, asked = self.system, receipt.request
        ledger, now = system.ledgers[receipt.mark.position], receipt.mark.time
        request, sent = system.request(asked), receipt.contents is not None
        self.marks[asked.agent].append(system.mark(asked.mark))
        self.marks[asked.holder].append(system.mark(receipt.mark))
        rules = Rules(serves=lambda *_: sent)
        self.claim(theorems.overdue_opens_nothing, SLICK, ledger, request, now, rules)
        due = accesses.serves(SLICK, ledger, request, now)
        due = due and accesses.timely(ledger, request.content, now)
        self.expect("the holder serves", sent, due and asked.holder in self.holders)
        stale = self.stale(ledger, now, (asked.holder,))
        self.expect("a holder answers with so many stale statements", len(stale), 0)

    def check(self) -> None:
        self.settle()
        system, ledger = self.system, self.system.ledger
        self.expect("stale statements", len(self.stale(ledger, system.sandbox.now)), 0)
        views = [*self.seen]
        for name, node in system.nodes.items():
            views += [(name, system.copies[c]) for held in node.knows.copies.values() for c in held]
        reached = System[Copy](Config(), tuple(views))
        for copy in confidence.confidential(ADDRESSING, [*system.copies.values()]):
            self.claim(
                theorems.honest_never_leaks, ADDRESSING, lambda _: reached, self.rumours, copy
            )
        for name, at in [*system.places.items()][self._judged :]:
            known = system.nodes[name.split()[0]].knows.actions[name]
            owed = {Duty(known.opening.actor, *duty) for duty in known.duties}
            rules = Rules(duties=lambda *_, owed=owed: owed)
            self.claim(theorems.duties_are_chosen, SLICK, ledger, (), at, rules)
        self._judged = len(system.places)

    def check_audit(self, at: int | None) -> None:
        """The audit lists what the spec does, and blames whom the spec does and nobody else."""
        system, ledger = self.system, self.system.ledger
        report, _ = audited(system.sandbox.trace(), at)
        owed = {
            (name, duty, duties.status(ledger, place, duty, at, self.marks[str(duty.agent)]).value)
            for name, place in system.places.items()
            for duty in duties.duties(SLICK, ledger, place)
        }
        listed = {
            (d.action, Duty(d.agent, d.deed, parse_instant(d.due)), d.status) for d in report.duties
        }
        self.expect("the audit's duties", listed, owed)
        for found in report.vouched:
            copy = system.copies[found.copy]
            grounds, fact = self.vouched[copy]
            now = grounds.mark.time if at is None else at
            self._matches("grounded", (grounds, fact), found.grounded)
            self._matches("stale", (copy, grounds, fact, now), found.stale)
        self.expect("the audit's vouched statements", len(report.vouched), len(self.vouched))
        blamed = {(f.kind.split("-")[-1], agent) for f in report.findings for agent in f.blames}
        self.expect("the audit blames", blamed, {b for a in AGENTS for b in self._faults(a, at)})

    def _matches(self, question: str, arguments: tuple[object, ...], answer: object) -> None:
        answering: dict[str, Any] = {question: lambda *_: answer}
        rules = Rules(**answering)
        self.claim(
            theorems.ledger_matches_spec, SLICK, self.system.ledger, question, arguments, rules
        )

    def _faults(self, agent: str, at: int | None) -> list[tuple[str, str]]:
        ledger, marks = self.system.ledger, self.marks[agent]
        places = self.system.places.values()
        own = [relied for copy, relied in self.vouched.items() if copy.key == agent]
        faults = {
            "duty": [duties.in_default(SLICK, ledger, p, agent, at, marks) for p in places],
            "leak": [confidence.leaked_by(ADDRESSING, ledger, each, agent) for each in self.kept],
            "ungrounded": [vouching.groundless(SLICK, ledger, *relied) for relied in own],
        }
        return [(kind, agent) for kind, found in faults.items() if any(found)]
