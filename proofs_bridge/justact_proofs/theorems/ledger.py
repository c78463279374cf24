"""Theorems of the ledger, in both editions. Each is about a ledger that entries have led to."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from justact_proofs.rulebook import (
    SPEC,
    Rules,
    by_member,
    carried,
    decided,
    enacted_at,
    firsts,
    in_force,
    offices,
    reachable,
    taken_back,
)
from justact_proofs.theorems.claims import implies
from justact_spec.framework.effects import Effect, effect_of
from justact_spec.framework.ontology import F, M, P
from justact_spec.ledger.accesses import Request
from justact_spec.ledger.entries import (
    Change,
    Dialect,
    Enactment,
    Entry,
    Fulfilment,
    Opening,
    Statement,
    Write,
)
from justact_spec.ledger.history import Ledger, current, founded
from justact_spec.ledger.roster import Roster
from justact_spec.ledger.signatures import Key, Signed
from justact_spec.runtime.configs import Config, permitted_to_enact


def changes_need_threshold(
    dialect: Dialect[M, P, F], ledger: Ledger[M, F], entry: Entry[M, F], rules: Rules = SPEC
) -> bool:
    """Agreements and roster change only by an entry that enough current administrators signed.

    They must be distinct, and the change is the very one that they signed.
    """
    after = rules.extend(dialect, ledger, (entry,))
    rosters, agreed = ledger.rosters, ledger.agreed
    if isinstance(entry, Change) and isinstance(change := entry.proposal.change, Roster):
        rosters += ((len(after.entries), change),)
    elif isinstance(entry, Change) and not isinstance(change, Roster):
        agreed = tuple([copy.content.message for copy in change])
    return implies(
        (after.rosters, after.agreed) != (ledger.rosters, ledger.agreed),
        decided(ledger, entry) and (after.rosters, after.agreed) == (rosters, agreed),
    ) or not reachable(dialect, ledger)


def _gist(entry: Entry[M, F]) -> object:
    """An entry without its signatures and its mark."""
    if not isinstance(entry, Signed):
        return entry.proposal if isinstance(entry, Change) else entry
    deed = entry.content
    marked = isinstance(deed, Enactment | Write | Fulfilment)
    return replace(deed, mark=None) if marked else deed  # type: ignore[arg-type]


def replay_changes_nothing(
    dialect: Dialect[M, P, F],
    ledger: Ledger[M, F],
    entry: Entry[M, F],
    later: Sequence[Entry[M, F]],
    again: Entry[M, F],
    rules: Rules = SPEC,
) -> bool:
    """An entry that was accepted once has no effect again, even if it is signed anew."""
    before = rules.extend(dialect, ledger, (entry, *later))
    after = rules.extend(dialect, before, (again,))
    return implies(
        rules.accepts(dialect, ledger, entry) and _gist(again) == _gist(entry),
        not rules.accepts(dialect, before, again)
        and after == replace(before, entries=after.entries),
    )


def verdicts_are_final(
    dialect: Dialect[M, P, F],
    ledger: Ledger[M, F],
    later: Sequence[Entry[M, F]],
    position: int,
    access: Effect[F],
    rules: Rules = SPEC,
) -> bool:
    """No later entry changes the verdict on an enactment or a write, its effects, or its lapse."""
    questions = [rules.was_permitted, rules.lapsed, rules.write_justified, rules.write_lapsed]
    first, second = [
        [ask(dialect, each, position) for ask in questions]
        + [rules.had_effect(dialect, each, position, access)]
        for each in (ledger, rules.extend(dialect, ledger, tuple(later)))
    ]
    return implies(position <= len(ledger.entries), first == second) or not reachable(
        dialect, ledger
    )


def revoked_key_is_mute(
    dialect: Dialect[M, P, F],
    ledger: Ledger[M, F],
    later: Sequence[Entry[M, F]],
    key: Key,
    offered: Change[M] | Signed[Any],
    now: int,
    rules: Rules = SPEC,
) -> bool:
    """Once revoked, a key enacts, writes, withdraws, approves, requests and sources nothing.

    The office's messages need no signature, so a revoked one does not spoil them.
    """
    after = rules.extend(dialect, ledger, tuple(later))
    signatures = offered.approvals if isinstance(offered, Change) else (offered,)
    if isinstance(offered, Change):
        others = Change(offered.proposal, tuple([s for s in offered.approvals if s.key != key]))
        heard = rules.accepts(dialect, after, offered) and not rules.accepts(dialect, after, others)
    elif isinstance(offered.content, Statement):
        by_office = dialect.author(offered.content.message) in offices(after)
        heard = rules.counts(dialect, after, offered) and not by_office
    elif isinstance(offered.content, Request):
        heard = rules.serves(dialect, after, offered, now)
    else:
        heard = rules.accepts(dialect, after, offered)
    revoked = key in current(ledger).revoked
    return implies(revoked and any([signed.key == key for signed in signatures]), not heard)


def _opens(
    dialect: Dialect[M, P, F],
    ledger: Ledger[M, F],
    opening: Opening[M],
    access: Effect[F],
    now: int | None,
) -> bool:
    """The action has the effect, and is permitted by the signatures of its messages' authors."""
    roster, stated = current(ledger), []
    members = [pair for _, each in ledger.rosters for pair in each.members]
    for copy in carried(opening):
        author = dialect.author(copy.content.message)
        if not dialect.readable(copy.content.message, roster.edition):
            return False
        live = copy.system == roster.system and copy.key not in roster.revoked
        if (live and (author, copy.key) in members) or (
            author in offices(ledger) and copy.content.message in ledger.agreed
        ):
            stated.append(copy.content.message)
    basis, *extra = [copy.content.message for copy in carried(opening)]
    language = dialect.at(roster.bounds, now)
    action = dialect.compose(opening.actor, basis, tuple(extra))
    config = Config(explicit=tuple(stated), agreed=ledger.agreed)
    return permitted_to_enact(language, config, action) and effect_of(language, action, access)


def served_needs_permission(
    dialect: Dialect[M, P, F],
    ledger: Ledger[M, F],
    request: Signed[Request[M, F]],
    now: int,
    rules: Rules = SPEC,
) -> bool:
    """Under `enforce`, whatever a holder serves is an effect of a permitted action.

    The request bears its reader's present key. In edition 2 the action is still permitted and has
    the effect at that moment, its key is not revoked, and its actor has never left. In the whole
    history, the administrators approved its basis, and any copy in it that was ever withdrawn.
    """
    asked, roster = request.content, current(ledger)
    access, earlier = (asked.reader, asked.effect), ledger.entries[: asked.action - 1]
    then = rules.extend(dialect, founded(ledger.rosters[0][1]), earlier)
    since = [each for at, each in ledger.rosters if at > asked.action]

    def justifies(signed: Signed[Enactment[M, F]]) -> bool:
        actor, opening, mark = signed.content.actor, signed.content.opening, signed.content.mark
        enacted = actor == opening.actor and by_member(then, actor, signed)
        lost = [copy for copy in carried(opening) if taken_back(dialect, ledger, copy)]
        stayed = all([actor in [name for name, _ in each.members] for each in since])
        return (
            enacted
            and _opens(dialect, then, opening, access, None if mark is None else mark.time)
            and (
                len(ledger.agreed) > 0
                if roster.edition == 1
                else stayed
                and signed.key not in roster.revoked
                and _opens(dialect, ledger, opening, access, now)
                and all([in_force(ledger, copy.content.message) for copy in [opening.basis, *lost]])
            )
        )

    return implies(
        roster.enforcing and rules.serves(dialect, ledger, request, now),
        by_member(ledger, asked.reader, request)
        and any([justifies(signed) for signed in enacted_at(ledger, asked.action)]),
    ) or not reachable(dialect, ledger)


def ledger_matches_spec(
    dialect: Dialect[M, P, F],
    ledger: Ledger[M, F],
    question: str,
    arguments: Sequence[object],
    rules: Rules,
) -> bool:
    """The ledger of nodes and auditors accepts exactly the spec's entries, and reaches its state.

    It also gives the spec's answer to every other `question` in `Rules`: what counts, which actions
    are permitted or have lapsed, which accesses are justified, what is served, what is owed, and
    which grounds hold.
    """
    one, other = [getattr(each, question)(dialect, ledger, *arguments) for each in (rules, SPEC)]
    if not isinstance(one, Ledger):
        return bool(one == other)
    ours, theirs = [
        (replace(each, withdrawn=(), fulfilled=()), {*each.withdrawn}, firsts(each.fulfilled))
        for each in (one, other)
    ]
    return ours == theirs


def every_piece_is_judged(
    dialect: Dialect[M, P, F],
    ledger: Ledger[M, F],
    request: Signed[Request[M, F]],
    now: int,
    first: bool,
    sent: bool,
) -> bool:
    """No byte of an asset leaves a node unless the spec allows that access at that moment.

    The `first` piece that a request gets, wherever in the asset it lies, must also be timely.
    """
    in_time = not first or SPEC.timely(dialect, ledger, request, now)
    return implies(sent, in_time and SPEC.serves(dialect, ledger, request, now))
