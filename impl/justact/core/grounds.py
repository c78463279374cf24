"""Whether the grounds of a vouched statement bear it out."""

from collections.abc import Iterable

from justact.core.documents import Citation, Grounds
from justact.core.ledger import Ledger, Texts
from justact.core.payloads import span_of
from justact.core.statements import Statement
from justact.slick.engine import evaluate_parts
from justact.slick.values import ALWAYS, Span
from justact_spec.slick.syntax import Bounds


def follows(
    vouched: Statement, grounds: Iterable[Statement], bounds: Bounds, now: int
) -> tuple[bool | None, Span]:
    """Whether all that it states is a fact, and true in their policy. `None` is undecided.

    The answer is the same throughout the span.
    """
    grounds = list(dict.fromkeys(grounds))
    if any(each.problem for each in (vouched, *grounds)) or any(r.body for r in vouched.contents):
        return False, ALWAYS
    model = evaluate_parts([statement.extracted for statement in grounds], bounds, now=now)
    span = span_of(model, any(each.timed for each in grounds), now)
    if model.valid is None:
        return None, span
    true = all(rule.head in model.trues for rule in vouched.contents)
    return true and not model.bound_exceeded, span


def _counting(grounds: Grounds, ledger: Ledger, texts: Texts, position: int) -> list[Citation]:
    return [c for c in grounds.copies if not ledger.why_not_counting(c, texts[c.message], position)]


def grounded(vouched: Statement, grounds: Grounds, ledger: Ledger, texts: Texts) -> bool | None:
    """Whether they all counted, and bore it out, where and when its author checked."""
    position = grounds.mark.position
    if not ledger.on_record(grounds.mark, ledger.position):
        return None
    if len(_counting(grounds, ledger, texts, position)) < len(grounds.copies):
        return False
    statements = (texts[copy.message] for copy in grounds.copies)
    return follows(vouched, statements, ledger.epoch_at(position).bounds, grounds.mark.time)[0]


def still_follows(
    vouched: Statement, grounds: Grounds, ledger: Ledger, texts: Texts, now: int
) -> bool | None:
    """Whether those of them that still count bear it out now."""
    counting = _counting(grounds, ledger, texts, ledger.position)
    return follows(vouched, (texts[copy.message] for copy in counting), ledger.now.bounds, now)[0]
