"""The theorems of tables, on the spec and on the evaluation that a holder's subjects share."""

from collections import defaultdict

from hypothesis.strategies import SearchStrategy

from justact.core.rows import Profile, Sight, pattern_of
from justact.core.statements import Action, Statement
from justact.slick.printer import show_policy
from justact_proofs import theorems
from justact_proofs.properties.checks import Check, Theorem
from justact_proofs.strategies.rows import pairs, readings
from justact_proofs.theorems.rows import Reading


def _shared(read: Reading) -> set[str]:
    """As a holder does, it keeps the answers of a moment ago for as long as they claim to hold."""
    basis, *extra = (
        Statement(str(each.author), show_policy(each.contents))
        for each in (read.action.basis, *read.action.extra)
    )
    action, now = Action(str(read.action.actor), basis, tuple(extra)), read.slick.now or 0
    profiles = defaultdict[Profile, list[str]](list)
    for subject in read.subjects:
        facts = sorted({pattern_of(fact, subject) for fact in read.facts(subject)}, key=repr)
        profiles[tuple(facts)].append(subject)
    for moment in (now - 1, now):
        sight = Sight(action, read.holder, read.asset, read.slick.bounds, moment, read.reader)
        seen = sight.among(profiles)
        if now <= sight.span.last:
            break
    return seen


_READINGS = readings().map(lambda read: {"read": read})
_CASES: dict[Theorem, SearchStrategy[object]] = {
    theorems.no_row_without_consent: _READINGS,
    theorems.consents_are_independent: pairs(),
}
CHECKS = {
    f"{theorem.__name__}[{side}]": Check(theorem, cases, given)
    for theorem, cases in _CASES.items()
    for side, given in [("spec", {}), ("impl", {"served": _shared})]
} | {"rows_match_spec[impl]": Check(theorems.rows_match_spec, _READINGS, {"served": _shared})}
WEIGHTS = dict.fromkeys(CHECKS, 0.3) | {"rows_match_spec[impl]": 2}
