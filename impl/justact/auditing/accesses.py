"""An access of a signed trace: the verdict, and what is wrong beside it, by asking `core`."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from justact.core import blame
from justact.core.blame import Kind
from justact.core.documents import Receipt, Writing
from justact.core.standing import Ruling
from justact.slick.printer import show_atom
from justact.trace.events import Proof, Testimony
from justact.trace.signed import SignedTraces

_WORST_FIRST = {False: 0, None: 1, True: 2}
_SUBJECTS_NAMED = 5
_NEVER_WROTE = "its holder's own journal has no write of those contents"


class Fault(NamedTuple):
    """Something wrong beside the verdict. `keys` has each agent at fault, with the key it used."""

    kind: Kind
    message: str
    keys: Mapping[str, str] = {}


class AccessVerdict(NamedTuple):
    """The verdict on an access, whose `keys` answer for it if unjustified, and on whose word."""

    ruling: Ruling
    keys: Mapping[str, str] = {}
    faults: tuple[Fault, ...] = ()
    position: int | None = None
    time: int | None = None
    word_of: str | None = None


def judge_access(proof: Proof, traces: SignedTraces) -> AccessVerdict:
    match proof:
        case Receipt():
            return _receipt(proof, traces)
        case Writing():
            return _write(proof, traces.branch)
        case Testimony():
            return _testimony(proof, traces)


class Rows(NamedTuple):
    """How many subjects a read served, and which of them it should have left out."""

    subjects: int
    unconsented: Sequence[str]


def rows_in(traces: SignedTraces) -> dict[Receipt, Rows]:
    """For each receipt for rows that a trace opens, unless its action is not shown."""
    return {
        receipt: Rows(len(subjects), sorted(register.unconsented(subjects, receipt, action)))
        for receipt, register, subjects in traces.opened_rows()
        if (action := traces.actions.get(receipt.request.action))
    }


def with_rows(
    verdict: AccessVerdict, receipt: Receipt, rows: Rows | None, traces: SignedTraces
) -> AccessVerdict:
    """The verdict on a read, once the rows of a table are taken into account."""
    if not traces.ledger.on_record(receipt.mark, traces.ledger.position):
        return verdict
    if rows and rows.unconsented:
        named = ", ".join(map(show_atom, rows.unconsented[:_SUBJECTS_NAMED]))
        rest = len(rows.unconsented) - _SUBJECTS_NAMED
        fault = f"the rows of {named}{f' and {rest:,} more' * (rest > 0)} should have been left out"
    elif not receipt.rows and receipt.write and traces.is_table(receipt.write):
        fault = "it is a table, and was served whole"
    elif receipt.rows and rows is None and verdict.ruling.justified:
        reason = "no trace shows whose rows were served; that takes the holder's own, in full"
        return verdict._replace(ruling=Ruling(None, reason))
    else:
        return verdict
    holder = receipt.request.holder
    keys = {holder: traces.ledger.epoch_at(receipt.mark.position).key_of(holder, receipt)}
    return verdict._replace(faults=(*verdict.faults, Fault("unconsented-row", fault, keys)))


def _write(write: Writing, branch: blame.Branch) -> AccessVerdict:
    position, time = branch.ledger.place_of(write)
    key = branch.ledger.key_at(write.writer, position)
    keys = {write.writer: key} if blame.writer_at_fault(branch, write) else {}
    return AccessVerdict(branch.write_justified(write), keys, (), position, time)


def _receipt(receipt: Receipt, traces: SignedTraces) -> AccessVerdict:
    """Judge a read where its holder signed that it stood."""
    branch, ledger, request, mark = traces.branch, traces.ledger, receipt.request, receipt.mark
    if not ledger.on_record(mark, ledger.position):
        return AccessVerdict(Ruling(None, "the receipt is for a ledger that no trace shows"))
    ruling, epoch = branch.justified_at(request, mark), ledger.epoch_at(mark.position)
    if ruling.justified is not False and (
        invalid := branch.request_problem(request, mark.position)
    ):
        ruling = Ruling(False, invalid)
    wrong = blame.holder_at_fault(branch, receipt)
    # Only a journal that goes past the upgrade has all the writes of edition 1.
    sealed = traces.sealed_to(request.holder)
    if receipt.write is None and sealed > 0 and ledger.epoch_at(sealed).signs_marks:
        assert receipt.contents is not None
        if blame.never_wrote(receipt.contents, traces.written(request)):
            wrong.setdefault("false-receipt", _NEVER_WROTE)
    holder = {request.holder: epoch.key_of(request.holder, receipt)} if wrong else {}
    keys = dict(holder) if "unjustified-access" in wrong else {}
    if ruling.justified is False and blame.reader_at_fault(branch, receipt):
        keys[request.agent] = epoch.key_of(request.agent, request)
    faults = [Fault(kind, wrong[kind], holder) for kind in wrong if kind == "false-receipt"]
    return AccessVerdict(ruling, keys, tuple(faults), mark.position, mark.time)


def _testimony(testimony: Testimony, traces: SignedTraces) -> AccessVerdict:
    """Judge an access of edition 1, where only the request is signed, by its journals' word."""
    request = testimony.request
    words = [word for word, _ in testimony.lines]
    words = [word for word in words if word.by in word.sealers] or words
    judged = [(word, *blame.witnessed(traces.branch, request, word)) for word in words]
    keys = {
        word.by: word.sealers[word.by]
        for word, _, at_fault in judged
        if at_fault and blame.keeper_at_fault(word)
    }
    word, ruling, _ = min(
        judged, key=lambda each: (_WORST_FIRST[each[1].justified], each[0].position)
    )
    alone = word.by if {word.by for word in words} != {request.agent, request.holder} else None
    faults = [Fault("conflict", message) for message in _conflicts(testimony, traces)]
    for line, contents in testimony.lines if request.verb == "reads" else ():
        served = line.by == request.holder and blame.keeper_at_fault(line)
        if served and blame.never_wrote(contents, traces.written(request)):
            faults.append(Fault("false-receipt", _NEVER_WROTE, {line.by: line.sealers[line.by]}))
            break
    return AccessVerdict(ruling, keys, tuple(faults), word.position, None, alone)


def _conflicts(testimony: Testimony, traces: SignedTraces) -> Iterator[str]:
    """Where reader and holder tell it differently. Nothing signed shows which of them lies."""
    reader, holder = testimony.request.agent, testimony.request.holder
    if len({contents for _, contents in testimony.lines}) > 1:
        yield "the journals give different hashes or sizes for what was served"
    served = {word.by for word, _ in testimony.lines}
    denials = traces.denials.get((reader, testimony.request.nonce), [])
    refused = any(word.by == holder for word in denials)
    if served == {reader} != {holder} and refused:
        yield f"{reader} says that it was served, and {holder} that it refused"
    elif served == {holder} != {reader} and not refused:
        # A read can be refused half way, but then a holder's trace that goes far enough says so.
        reached = traces.witnesses.get(holder, -1)
        if any(word.by == reader and word.position <= reached for word in denials):
            yield f"{holder} says that it served, and {reader} that it was refused"
