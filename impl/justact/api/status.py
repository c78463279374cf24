"""The refusals in a journal, for an operator to read."""

from justact.core.documents import describe
from justact.trace.records import Line, Logged, Refused


def refusal_in(line: Line) -> Refused | None:
    """An entry that the ledger's rules skipped counts too. Nothing proves who sent that."""
    event = line.event
    if isinstance(event, Logged) and event.refused is not None:
        return Refused(None, describe(event.entry), event.refused)
    return event if isinstance(event, Refused) else None


def refusal_text(refusal: Refused) -> str:
    return f"{refusal.agent or 'someone'} could not {refusal.attempt}: {refusal.reason}"
