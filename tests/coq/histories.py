"""Playing one history on the extracted ledger, on the spec, and on the core with real keys.

Definitions are reached through their modules, where a planted fault can replace them.
"""

from collections import Counter

import hypothesis

from justact_proofs import playing
from justact_proofs.coq.ledger import OfCopy, OfPosition, OfRequest, State
from justact_proofs.dialect import SLICK
from justact_proofs.properties.checks import settings
from justact_proofs.strategies.ledgers import histories
from justact_spec.ledger import accesses, verdicts
from justact_spec.ledger import history as spec
from tests.coq.comparisons import agree


def _compare_copy(expected, ledger, core, copy):
    asked = spec.authentic, verdicts.is_agreement, verdicts.counts
    agree(
        (len(ledger.entries), copy),
        expected,
        spec=OfCopy(*(ask(SLICK, ledger, copy) for ask in asked)),
        implementation=expected._replace(counts=core.counts(SLICK, ledger, copy)),
    )
    return expected


def _compare_position(expected, ledger, core, at):
    asked = verdicts.was_permitted, verdicts.lapsed, accesses.write_justified, accesses.write_lapsed
    computed = [getattr(core, name)(SLICK, ledger, at) for name in OfPosition._fields]
    agree(
        f"the verdict on entry {at}",
        expected,
        spec=OfPosition(*(ask(SLICK, ledger, at) for ask in asked)),
        implementation=OfPosition(*computed),
    )
    return expected


def _compare_request(expected, ledger, core, request, now):
    asked = request.content
    cited = SLICK, ledger, asked.action, (asked.reader, asked.effect)
    agree(
        f"request {asked.nonce}, after entry {len(ledger.entries)}",
        expected,
        spec=OfRequest(
            accesses.genuine(ledger, request),
            accesses.timely(ledger, asked, now),
            verdicts.had_effect(*cited),
            accesses.stands(*cited, now),
            accesses.justified(*cited, now),
            accesses.serves(SLICK, ledger, request, now),
        ),
        implementation=expected._replace(
            timely=core.timely(SLICK, ledger, request, now),
            had_effect=core.had_effect(*cited),
            justified=core.justified(*cited, now),
            serves=core.serves(SLICK, ledger, request, now),
        ),
    )
    return expected


def _as_the_core_keeps(state):
    firsts = {what: rest for what, *rest in reversed(state.fulfilled)}
    return state._replace(withdrawn=set(state.withdrawn), fulfilled=firsts)


def compare_history(coq, history, more=lambda *_: ()):
    """Gives each answer that came up, as (edition, question, answer), and `more` about its end."""
    start, core = spec.founded(history.founding), playing.core_rules(history.entries)
    ledger, model, seen = start, coq.founded(history.founding), set()

    def note(answers):
        seen.update((spec.current(ledger).edition, *answer) for answer in answers.items())

    for at, entry in enumerate(history.entries, 1):
        accepted, model = coq.append(model, entry)
        agree(
            f"whether entry {at} is accepted",
            accepted,
            spec=spec.accepts(SLICK, ledger, entry),
            implementation=core.accepts(SLICK, ledger, entry),
        )
        note({"accepts": accepted})
        ledger = spec.append(SLICK, ledger, entry)
        agree(f"the state after entry {at}", coq.state(model), spec=State.of(ledger))
        copies = history.copies[at % 3 :: 3]
        for copy, expected in zip(copies, coq.of_copies(model, copies), strict=True):
            note(_compare_copy(expected, ledger, core, copy)._asdict())
        for _, *asking in (asking for asking in history.askings if asking.position == at):
            note(_compare_request(coq.of_request(model, *asking), ledger, core, *asking)._asdict())
    for at in range(len(history.entries) + 2):
        note(_compare_position(coq.of_position(model, at), ledger, core, at)._asdict())
    agree(
        "the last state",
        _as_the_core_keeps(coq.state(model)),
        implementation=_as_the_core_keeps(State.of(core.extend(SLICK, start, history.entries))),
    )
    return {*seen, *more(coq, model, history)}


def on_histories(coq, shrink=True, drawn=None, count=150, **more):
    """How many histories there were, and in how many of them each answer came up."""
    seen = Counter()

    @hypothesis.seed(0)
    @settings(count, shrink)
    @hypothesis.given(histories() if drawn is None else drawn)
    def attempt(history):
        seen.update({"histories", *compare_history(coq, history, **more)})

    try:
        attempt()
    finally:
        playing._recent.clear()  # What was played under a planted fault must not be used again.
    return seen
