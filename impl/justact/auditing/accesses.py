"""An access of a signed trace: whether it was justified, and whose signature is at fault."""

from collections.abc import Iterator
from typing import NamedTuple

from justact.auditing.report import AuditedAccess
from justact.core.documents import Receipt, Writing
from justact.core.ledger import Ledger
from justact.core.standing import KnownAction, Ruling, receipt_problem, request_problem, untimely
from justact.trace.events import Testimony, Word
from justact.trace.signed import SignedTraces

_NOT_ENACTED = Ruling(False, "the cited action had not been enacted")
_UNSEEN = Ruling(None, "no trace shows the cited action")
_OWN_REASONS = ("it is signed with", "what arrived", "the request is not in the form")
"""How a refusal of edition 1 starts if the reader made it itself, after it was served."""


class Fault(NamedTuple):
    """Something wrong beside the verdict on the access."""

    kind: str
    message: str
    blames: tuple[str, ...] = ()


class AccessVerdict(NamedTuple):
    """The verdict on an access, whom it `blames` if unjustified, and on whose word it rests."""

    ruling: Ruling
    blames: tuple[str, ...] = ()
    faults: tuple[Fault, ...] = ()
    position: int | None = None
    time: int | None = None
    word_of: str | None = None


def judge_access(access: AuditedAccess, traces: SignedTraces) -> AccessVerdict:
    match access.event.proof:
        case Receipt() as receipt:
            return _receipt(access, receipt, traces)
        case Writing() as write:
            return _write(access, write, traces.ledger)
        case Testimony() as testimony:
            return _testimony(access, testimony, traces)
    raise AssertionError("every access of a signed trace has a proof")


def _known(access: AuditedAccess) -> KnownAction | None:
    return access.cited.known if access.cited else None


def _ruling(access: AuditedAccess, position: int, now: int) -> Ruling:
    if access.cited is None or access.cited.position > position:
        return _NOT_ENACTED
    known = _known(access)
    return known.justifies(access.event.effect, position, now) if known else _UNSEEN


def _should_refuse(access: AuditedAccess, ledger: Ledger, position: int, now: int) -> bool:
    """Whether an honest node would not have let it through."""
    known, ruling = _known(access), _ruling(access, position, now)
    if ledger.now.roster.mode == "enforce" or known is None:
        return ruling.justified is False
    return known.refusal(access.event.effect, position, now) is not None


def _write(access: AuditedAccess, write: Writing, ledger: Ledger) -> AccessVerdict:
    slot = ledger.writes[write.writer, write.commitment]
    assert slot.mark is not None
    at_fault = _ruling(access, slot.mark.position, slot.mark.time).justified is False
    ruling = _ruling(access, slot.position, slot.mark.time)
    return AccessVerdict(ruling, (write.writer,) * at_fault, (), slot.position, slot.mark.time)


def _unjustified_write(write: Writing | None, traces: SignedTraces) -> str | None:
    """Why a holder should not have served a write. It knows how that fared at its place."""
    if write is None or (action := traces.actions.get(write.action)) is None:
        return None
    slot = traces.ledger.writes[write.writer, write.commitment]
    assert slot.mark is not None
    refused = action.refusal(write.effect, slot.position, slot.mark.time)
    return "the receipt names a write that was not justified" if refused else None


def _receipt(access: AuditedAccess, receipt: Receipt, traces: SignedTraces) -> AccessVerdict:
    """Judge a read where its holder signed that it stood, and its reader where that signed."""
    ledger = traces.ledger
    request, mark, asked = receipt.request, receipt.mark, receipt.request.mark
    if not ledger.on_record(mark, ledger.position):
        return AccessVerdict(Ruling(None, "the receipt is for a ledger that no trace shows"))
    known, ruling = _known(access), _ruling(access, mark.position, mark.time)
    enacted = access.cited.position if access.cited else 0
    invalid = request_problem(ledger, request, enacted, mark.position)
    blames = []
    if invalid or _should_refuse(access, ledger, mark.position, mark.time):
        blames.append(request.holder)
    suspect = asked and (ruling.justified is False or enacted > asked.position)
    if asked and suspect and ledger.on_record(asked, ledger.position):
        blames += [request.agent] * (_ruling(access, asked.position, asked.time).justified is False)
    faults = []
    early = untimely(request, known.time if known else None, mark.time)
    if (
        problem := receipt_problem(ledger, receipt)
        or early
        or _unjustified_write(receipt.write, traces)
    ):
        faults.append(Fault("false-receipt", problem, (request.holder,)))
    if invalid and ruling.justified is not False:
        ruling = Ruling(False, invalid)
    return AccessVerdict(ruling, tuple(blames), tuple(faults), mark.position, mark.time)


def _testimony(access: AuditedAccess, testimony: Testimony, traces: SignedTraces) -> AccessVerdict:
    """Judge an access of edition 1, where only the request is signed, by its journals' word."""
    request, ledger = testimony.request, traces.ledger
    words = [word for word, _ in testimony.lines]
    words = [word for word in words if word.sealed] or words
    rulings: list[tuple[Ruling, Word]] = []
    blames = []
    for word in words:
        if word.by == request.holder:
            invalid = request_problem(ledger, request, 0, word.position)
            ruling = Ruling(False, invalid) if invalid else _ruling(access, word.position, 0)
            at_fault = bool(invalid) or _should_refuse(access, ledger, word.position, 0)
            at_fault |= word.by == request.agent and ruling.justified is False
        else:
            # A reader's line stands where the read ended, perhaps after all access was stopped.
            ruling, known = _ruling(access, word.position, 0), _known(access)
            if known and ruling is not _NOT_ENACTED:
                ruling = known.once_justified(request.effect)
            at_fault = ruling.justified is False
        rulings.append((ruling, word))
        blames += [word.by] * (at_fault and word.sealed)
    ruling, word = min(
        rulings, key=lambda pair: (_WORST_FIRST[pair[0].justified], pair[1].position)
    )
    speakers = {word.by for word in words}
    alone = word.by if speakers != {request.agent, request.holder} else None
    faults = tuple(Fault("conflict", message) for message in _conflicts(testimony, traces))
    return AccessVerdict(ruling, tuple(blames), faults, word.position, None, alone)


_WORST_FIRST = {False: 0, None: 1, True: 2}


def _conflicts(testimony: Testimony, traces: SignedTraces) -> Iterator[str]:
    """Where reader and holder tell it differently. Nothing signed shows which of them lies."""
    reader, holder = testimony.request.agent, testimony.request.holder
    if len({contents for _, contents in testimony.lines}) > 1:
        yield "the journals give different hashes or sizes for what was served"
    served = {word.by for word, _ in testimony.lines}
    denials = traces.denials.get((reader, testimony.request.nonce), [])
    if served == {reader} != {holder} and any(word.by == holder for word, _ in denials):
        yield f"{reader} says that it was served, and {holder} that it refused"
    elif served == {holder} != {reader} and not any(word.by == holder for word, _ in denials):
        # A read can be refused half way, but then a holder's trace that goes far enough says so.
        heard = [
            w for w, reason in denials if w.by == reader and not reason.startswith(_OWN_REASONS)
        ]
        if any(word.position <= traces.witnesses.get(holder, -1) for word in heard):
            yield f"{holder} says that it served, and {reader} that it was refused"
