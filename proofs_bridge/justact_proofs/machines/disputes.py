"""Honest members and liars go on side by side. After each step, some traces are audited."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

import msgspec

from justact.auditing.recheck.dialect import SLICK
from justact.auditing.recheck.run import read_as_symbols, recheck
from justact.auditing.recheck.signed import OfSigned
from justact.auditing.recheck.symbolic import ADDRESSING
from justact.auditing.report import Report
from justact.auditing.traces import audit_texts
from justact.core.documents import Receipt
from justact.errors import InputError, RefusedError
from justact.node.node import Node
from justact.signing.keys import PrivateKeys
from justact.trace import records
from justact.trace.format import Header, Lines, Seal, chained, seal_claim
from justact.trace.records import Line
from justact_proofs import theorems
from justact_proofs.machines.lies import Liar
from justact_proofs.machines.parties import AGENTS, Parties
from justact_proofs.machines.scenarios import Diced, seeded
from justact_proofs.properties.checks import Counterexample
from justact_proofs.properties.disputes import RealAudit
from justact_proofs.sealing import as_file
from justact_spec.framework.ontology import Agent

# Repeats are weights.
_DEEDS = (
    *["read"] * 4,
    *["enact", "consent", "wait", "rotate"] * 2,
    *["write", "withdraw", "gossip", "agree", "upgrade", "upgrade", "revoke", "remove"],
)


@dataclass(frozen=True, eq=False)
class Export:
    """A sealed trace. What it `shows` and its `culprits` are worked out only for a true one."""

    file: Lines
    shows: frozenset[object] = frozenset()
    culprits: frozenset[tuple[Agent, str]] = frozenset()


def sealed(
    node: Node, journal: Iterable[Line], name: str, keys: PrivateKeys | None = None
) -> Lines:
    """Any lines at all, chained and sealed by the node's agent."""
    ledger, encode = node.knows.ledger, msgspec.json.encode
    founding = ledger.epochs[0].roster
    lines = [encode(Header("justact-trace", ledger.now.edition, founding.bounds, founding))]
    head = chained("", lines[0])
    for line in journal:
        lines.append(encode(Line(line.by, line.clock, line.event, head)))
        head = chained(head, lines[-1])
    keys = keys or node.identity.current or node.identity.keys[-1]
    seal = Seal({node.name: keys.sign(seal_claim(ledger.system, head, [node.name]))}, head)
    return as_file(name, [*lines, encode(seal)])


def _receipts(node: Node) -> Iterator[Receipt]:
    """Those that the node keeps, and that both sides signed about its ledger."""
    ledger = node.knows.ledger
    for line in node.journal.store.lines():
        if isinstance(line.event, records.Answered) and (receipt := line.event.receipt).contents:
            epoch, request = ledger.epoch_at(receipt.mark.position), receipt.request
            signed = epoch.has_signed(request.holder, receipt) and epoch.has_signed(
                request.agent, request
            )
            if signed and ledger.on_record(receipt.mark, ledger.position):
                yield receipt


def _justified(node: Node, receipt: Receipt) -> bool | None:
    request, mark = receipt.request, receipt.mark
    action = node.knows.actions.get(request.action)
    return action.justifies(request.effect, mark.position, mark.time).justified if action else None


def _culprits(node: Node) -> Iterator[tuple[Agent, str]]:
    """Each with its key, by what the node itself knows, without the auditor."""
    ledger = node.knows.ledger
    for action in node.knows.actions.values():
        if action.slot.mark and action.verdict.permitted is False and not action.lapsed:
            yield action.opening.actor, ledger.key_at(action.opening.actor, action.slot.position)
    for receipt in _receipts(node):
        if ledger.now.roster.mode == "enforce" and _justified(node, receipt) is False:
            holder = receipt.request.holder
            yield holder, ledger.epoch_at(receipt.mark.position).key_of(holder, receipt)


def _known_to(node: Node) -> Iterator[object]:
    """In the terms of `_told`."""
    for action in node.knows.actions.values():
        yield action.name, action.opening.commitment, action.verdict.permitted
    yield from (
        (receipt, receipt.contents.sha256) for receipt in _receipts(node) if receipt.contents
    )
    for line in node.journal.store.lines():
        match line.event:
            case records.Accessed(request):
                yield request
            case records.Wrote(write, contents):
                yield write, contents.sha256
            case records.Refused(agent, attempt, reason):
                yield agent, attempt, reason


def _told(report: Report) -> Iterator[object]:
    yield from ((action.name, action.commitment, action.permitted) for action in report.actions)
    yield from ((refusal.agent, refusal.attempt, refusal.reason) for refusal in report.refusals)
    for access in report.accesses:
        yield from (access.identity, (access.identity, access.event.sha256))


class Quarrel(Diced):
    """Dan is a liar, and so is Eve if they `collude`."""

    LAST = ("ask_the_spec",)

    def __init__(self, seed: int, edition: int, enforcing: bool, collude: bool) -> None:
        super().__init__(seed, edition, enforcing, collude)
        self.parties = Parties(edition, enforcing, seed)
        self.dice, self.nodes = self.parties.dice, self.parties.nodes
        allies = [self.nodes[name] for name in ("dan", "eve")[: 1 + collude]]
        self.liars = {node.name: Liar(node, allies, self.dice) for node in allies}
        self._exports: dict[tuple[str, int], Export] = {}
        self._lies: list[Export] = []
        self._reports: dict[tuple[Export, ...], Report] = {}
        for deeds in (["agree"], ["consent"] * 2, ["enact"] * 4, ["write"] * 2):
            names = ["lab", "dan", "amy", "eve"]
            for deed, name in zip(deeds, names, strict=False):
                self.parties.act(deed, name)
            self.parties.settle()

    def _some_turns(self) -> None:
        self.parties.turn(*self.dice.choices(AGENTS, k=self.dice.choice([0, 2, 8])))

    @seeded
    def behave(self) -> None:
        self.parties.act(self.dice.choice(_DEEDS), self.dice.choice(AGENTS))
        self._some_turns()

    @seeded
    def race(self) -> None:
        """Something is taken away just before a deed, or just after it."""
        deed, name = self.dice.choice(["enact", "write", "read"]), self.dice.choice(AGENTS)
        loss = self.dice.choice([("withdraw", "lab"), ("withdraw", "dan"), ("agree", "amy")])
        for each in self.dice.sample([loss, (deed, name)], 2):
            self.parties.act(*each)
        self.parties.settle()
        self.parties.act(*{"withdraw": ("consent", loss[1]), "agree": loss}[loss[0]])
        self._some_turns()

    @seeded
    def misbehave(self) -> None:
        liar, parties = self.dice.choice([*self.liars.values()]), self.parties
        if self.dice.random() < 0.5:
            parties.act("withdraw", self.dice.choice(["lab", "dan"]))
            parties.turn(*AGENTS)
        with suppress(RefusedError, InputError):
            self.dice.choice(Liar.DEEDS)(liar)
        for deed in (parties.enact, parties.read, parties.write):
            with suppress(RefusedError, InputError):
                deed(liar.node, force=self.dice.random() < 0.8)
        liar.node.flush()
        parties.act("read", self.dice.choice(AGENTS))
        parties.settle()

    @seeded
    def lie(self) -> None:
        liar, other = self.dice.choice([*self.liars.values()]), self.dice.choice(AGENTS)
        journal = liar.edited(self.parties.sandbox.stores[other].lines())
        name = f"{self.dice.choice('az')} lie {len(self._lies)}"
        keys = self.dice.choice(liar.node.identity.keys)
        self._lies.append(Export(sealed(liar.node, journal, name, keys)))

    def _export(self, node: Node) -> Export:
        journal = self.parties.sandbox.stores[node.name].lines()
        if (key := (node.name, len(journal))) not in self._exports:
            file = sealed(node, journal, f"{node.name} {len(journal)}")
            shows = () if node.name in self.liars else _known_to(node)
            self._exports[key] = Export(file, frozenset(shows), frozenset(_culprits(node)))
        return self._exports[key]

    def _report(self, traces: Sequence[Export]) -> Report:
        if (key := tuple(traces)) not in self._reports:
            files = [trace.file for trace in traces]
            self._reports[key] = audit_texts(files, self.parties.sandbox.roster)
        return self._reports[key]

    @seeded
    def ask_the_spec(self) -> None:
        """The spec reads the last lie beside everyone's true trace, and the theorems are tried."""
        self.parties.settle()
        exports = [*map(self._export, self.nodes.values()), *self._lies[-1:]]
        report, spec = self._report(exports), read_as_symbols([each.file for each in exports])
        differences = recheck(list(OfSigned(report, spec, None)), 10**6).differences
        self.expect("what a recheck finds", differences, ())
        audit = RealAudit(SLICK, ADDRESSING, spec.founding, spec.journals, run=lambda _: report)
        history = spec.ledger(self.parties.admin.knows.ledger.heads[-1]).entries
        for name, node in self.nodes.items():
            if name in self.liars:
                self.claim(theorems.blame_is_complete, audit, name)
            else:
                keys = [each.public.sign for each in node.identity.keys]
                self.claim(theorems.honest_never_blamed, audit, name, keys, history)

    def check(self) -> None:
        dice, self._reports = self.dice, {}
        traces = [
            self._export(node) for node in dice.sample([*self.nodes.values()], dice.randint(0, 3))
        ]
        traces += self._lies[-1:] if self.script[-1].startswith("run.lie") else []
        earlier = [*self._exports.values(), *self._lies * 3] or [self._export(self.parties.admin)]
        traces += dice.choices(earlier, k=dice.randint(not traces, 1))
        try:
            report = self._report(traces)
            blamed = {agent for finding in report.findings for agent in finding.blames}
            self.expect("honest agents who are blamed", blamed - {*self.liars}, set())
            disputed = {each.key for each in report.findings if each.kind == "disputed-key"}
            culprits = {name for t in traces for name, key in t.culprits if key not in disputed}
            self.expect("culprits who are not blamed", culprits - blamed, set())
            shown = {each for trace in traces for each in trace.shows}
            if dropped := shown - {*_told(report)}:
                raise Counterexample(f"the audit drops what an honest trace shows: {dropped}")
            again = dice.sample([*traces, traces[0]], len(traces) + 1)
            self.claim(
                theorems.audit_order_independent,
                lambda some: self._report(some).as_json(),
                traces,
                again,
            )
        except Counterexample as error:
            findings = [f"{f.place}: {f.message} {f.blames}" for f in self._report(traces).findings]
            error.add_note("\n".join([f"Of {[t.file.name for t in traces]}:", *findings]))
            raise
