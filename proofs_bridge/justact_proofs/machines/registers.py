"""A real holder whose register and clock change between reads of its table.

Each public method is a step, and its seed makes all its choices.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from functools import lru_cache
from tempfile import NamedTemporaryFile
from unittest.mock import patch

from justact.api import actions
from justact.auditing.recheck.run import recheck, signed_questions
from justact.auditing.report import Report
from justact.auditing.traces import audit_texts
from justact.core.documents import Table
from justact.core.rows import pattern_of
from justact.core.statements import Statement
from justact.node.row_serving import RowServing
from justact.slick.values import SECOND
from justact.tables import scan
from justact.trace.writer import trace_lines
from justact_proofs import theorems
from justact_proofs.machines.cluster import Cluster
from justact_proofs.machines.scenarios import Diced, action_of, seeded
from justact_proofs.sealing import as_file
from justact_proofs.theorems.rows import Reading
from justact_spec.runtime.messages import Slick
from justact_spec.runtime.rows import sees
from justact_spec.slick import semantics
from justact_spec.slick.syntax import Fact

_AGREEMENT = (
    "board",
    """lab writes data. R reads data if actor R.
    R sees S in data if actor R and R says (use for P) and S allows P and not S objects.
    S allows P if lab says (S consents to P until D) and { now < D }.
    S objects if lab says (S objects from D) and { D <= now }.""",
)
_PURPOSES = ("use for care.", "use for trade.", "use for care. p1 allows care. p5 allows care.")
_SUBJECTS = ("p1", "p2", "p3", "p4", "care")
_TABLE = "who,what\n" + "".join(f"{each},x\n" for each in (*_SUBJECTS, "p5", "", "p1"))
_DATES = (*(f"2026-01-0{day}" for day in range(2, 6)), "2030-01-01", "2030-01-01")
_model = lru_cache(maxsize=512)(semantics.model)


class Registers(Diced, Cluster):
    """`registers` is what the lab has synced and not withdrawn, whatever its journal says."""

    FIRST, LAST = ("begin", "enact", "sync", "read"), ("audit",)

    def __init__(self, enforcing: bool) -> None:
        Diced.__init__(self, enforcing)
        mode = "enforce" if enforcing else "observe"
        Cluster.__init__(self, ("amy", "board", "lab"), "board", mode=mode, edition=2)
        self.lab = self.nodes["lab"]
        self.registers: dict[str, list[tuple[str, Fact]]] = {}
        self.purposes: dict[str, str] = {}
        """By the name of each of Amy's actions."""
        self.served: dict[Reading, set[str]] = {}
        self.lies: list[bool] = []

    @contextmanager
    def stepping(self) -> Iterator[None]:
        # Most subjects are as they were at the last read, and the recheck asks it all again.
        with patch.object(semantics, "model", _model):
            yield
        self.settle()

    def check(self) -> None:
        """Each read checks itself."""

    @seeded
    def begin(self) -> None:
        control, agreement = self.nodes["board"].control, Statement(*_AGREEMENT)
        control.state(agreement)
        control.submit(control.approved(control.propose_agreements([agreement])))
        self.settle()
        self.lab.control.enact(agreement, [], ["amy"])
        self.settle()
        contents, index = (self.lab.journal.store.new_blob() for _ in range(2))
        contents.write(_TABLE.encode())
        with NamedTemporaryFile("w", encoding="utf-8") as file:
            print(_TABLE, end="", file=file, flush=True)
            found = scan(file.name, "the table", "who", None, index.write)
        table = Table(found.format, found.columns, found.rows, index.finish(), found.start)
        cited = actions.cite(self.lab, "write", "data", None)
        self.lab.data.keep("data", contents, cited, ["amy"], table=lambda: table)

    @seeded
    def enact(self) -> None:
        control, purpose = self.nodes["amy"].control, self.dice.choice(_PURPOSES)
        if control.needs_stating(stated := Statement("amy", purpose)):
            control.state(stated)
        control.enact(Statement(*_AGREEMENT), [stated], ["lab"])
        self.purposes[f"amy {len(self.purposes) + 1}"] = purpose

    def _fact(self, subject: str) -> Fact:
        date, purpose = self.dice.choice(_DATES), self.dice.choice(["care", "care", "trade"])
        if self.chance(0.2):
            return (subject, "objects", "from", date)
        return (subject, "consents", "to", purpose, "until", date)

    @seeded
    def sync(self) -> None:
        old = self.registers.get(name := self.dice.choice(["main", "main", "other"]), [])
        drawn = [(each, self._fact(each)) for each in _SUBJECTS if self.chance(0.6)]
        new = list(dict.fromkeys([*(each for each in old if self.chance(0.6)), *drawn]))
        added, removed = (
            [
                (subject, pattern_of(fact, subject))
                for subject, fact in one
                if (subject, fact) not in other
            ]
            for one, other in [(new, old), (old, new)]
        )
        self.lab.consents.sync(name, added, removed)
        self.registers[name] = new

    @seeded
    def withdraw(self) -> None:
        self.lab.consents.withdraw([subject := self.dice.choice(_SUBJECTS)])
        for facts in self.registers.values():
            facts[:] = [each for each in facts if each[0] != subject]
        # The change counts at once, though the ledger has yet to hear of it.
        if self.chance(0.5):
            self._read()

    @seeded
    def wait(self) -> None:
        self.sandbox.now += 86_400 * SECOND

    @seeded
    def crash(self) -> None:
        self.lab = self.restart("lab")

    @seeded
    def read(self) -> None:
        self._read()

    @seeded
    def lie(self) -> None:
        """The lab serves subjects of its own choice, and signs for that as usual."""
        chosen = {*self.dice.sample([*_SUBJECTS, "p5"], self.dice.randint(1, 2))}
        self._read(chosen)

    def _read(self, chosen: set[str] | None = None) -> None:
        amy, name = self.nodes["amy"], self.dice.choice([*self.purposes][-2:])
        with patch.object(RowServing, "_seen", lambda *_: chosen) if chosen else nullcontext():
            ticket = amy.reads.start("data", name, "lab")
            self.settle()
        contents = amy.tickets.take(ticket).contents
        assert contents is not None
        rows = b"".join(amy.data.pieces(contents)).decode().splitlines()[1:]
        served = {row.partition(",")[0] for row in rows}
        slick = Slick(self.sandbox.roster.bounds.bounds, self.sandbox.now)
        action = action_of("amy", _AGREEMENT, [("amy", self.purposes[name])])
        register = tuple(each for facts in self.registers.values() for each in facts)
        if chosen:
            seen = [sees(slick, action, "amy", "lab", "data", register, each) for each in served]
            self.lies.append(not all(seen))
            return
        self.lies.append(False)
        read = Reading(slick, action, "amy", "lab", "data", register, (*_SUBJECTS, "p5"))
        self.served[read] = served
        self.claim(theorems.no_row_without_consent, read, self.served.get)
        self.claim(theorems.rows_match_spec, read, self.served.get)
        for other in [each for each in self.served if each.slick == slick][-2:-1]:
            self.claim(theorems.consents_are_independent, read, other, self.served.get)

    def _audit(self, trace: Iterable[bytes]) -> Report:
        files = [as_file("trace", trace)]
        report = audit_texts(files, self.sandbox.roster)
        done = recheck(signed_questions(report, files, None), 10**6)
        self.expect("what a recheck finds", (done.differences, done.not_rechecked), ((), ()))
        return report

    @seeded
    def audit(self) -> None:
        """Of all journals, or of the reader's alone, which opens no receipt."""
        sandbox, is_whole = self.sandbox, self.chance(0.8)
        own = trace_lines(sandbox.roster, [sandbox.stores["amy"].lines()], sandbox.keys, 3)
        report = self._audit(sandbox.trace() if is_whole else own)
        reads = [each for each in report.accesses if each.event.verb == "reads"]
        self.expect(
            "the reads", [each.justified for each in reads], [is_whole or None] * len(self.lies)
        )
        found = [(each.kind, each.blames, each.access) for each in report.findings]
        due = [read for read, lied in zip(reads, self.lies, strict=True) if lied and is_whole]
        self.expect("the findings", found, [("unconsented-row", ("lab",), each) for each in due])
