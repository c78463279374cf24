"""The properties about duties, confidence and vouching."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

from hypothesis import strategies as st

from justact.auditing.recheck.dialect import SLICK
from justact_proofs import theorems
from justact_proofs.playing import CORE, core_rules
from justact_proofs.properties import ledgers
from justact_proofs.properties.checks import Check
from justact_proofs.properties.ledgers import Cases
from justact_proofs.rulebook import enacted_at
from justact_proofs.strategies import stock, systems
from justact_proofs.strategies.duties import debts, vouchings
from justact_proofs.strategies.ledgers import History, Ledger
from justact_spec.ledger.accesses import genuine, timely
from justact_spec.ledger.confidence import Addressing, Disclosure, admits
from justact_spec.ledger.duties import demanded
from justact_spec.ledger.history import founded
from justact_spec.ledger.roster import Roster
from justact_spec.ledger.signatures import Signed
from justact_spec.runtime.messages import Action, Message
from justact_spec.runtime.updates import Gossip, chain, initial


def _enacted(history: History) -> list[int]:
    last = history.ledgers[-1]
    return [at for at, _ in last.deeds if enacted_at(last, at)]


def _actions(history: History) -> Cases:
    for at in _enacted(history):
        yield {"ledger": history.ledgers[at], "later": history.entries[at:], "action": at}


def _askings(history: History) -> Cases:
    """Of an action that demands something: at the holder's time, and when that is due."""
    for at, request, now in history.askings:
        ledger = history.ledgers[at]
        if dues := {duty.due for _, duty in demanded(SLICK, ledger, request.content.action)}:
            yield from ({"ledger": ledger, "request": request, "now": t} for t in {now, *dues})


def _next_entries(history: History) -> Cases:
    """Each genuine and timely request of edition 2, with the entries that came next."""
    for at, request, now in history.askings:
        ledger, asked = history.ledgers[at], request.content
        if asked.mark and genuine(ledger, request) and timely(ledger, asked, now):
            for entry in history.entries[at:][:4]:
                yield {"ledger": ledger, "entry": entry, "request": request, "now": now}


def _vouched_reads(history: History) -> Cases:
    """A copy that the request's action carries is taken to vouch."""
    for (at, request, now), (vouched, _) in zip(
        history.askings[::-1], vouchings(history), strict=False
    ):
        for signed in enacted_at(ledger := history.ledgers[at], request.content.action):
            for copy in signed.content.opening.extra:
                it = replace(vouched, copy=copy)
                yield {"ledger": ledger, "vouched": it, "request": request, "now": now}


def questions(history: History) -> Iterator[tuple[str, tuple[object, ...]]]:
    """About the ledger at its end. An action that was not permitted is asked about too."""
    for at in _enacted(history):
        yield "duties", (at,)
        for _, duty in demanded(SLICK, history.ledgers[-1], at):
            yield from (("status", (at, duty, now)) for now in (None, duty.due - 1, duty.due))
            # In this order, since the core remembers that an access was justified.
            access = duty.agent, (str(duty.agent), "reads", "data")
            yield from (("justified", (at, access, now)) for now in (duty.due - 1, duty.due))
    for vouched, now in vouchings(history):
        copy, grounds, fact = vouched.copy, vouched.grounds, vouched.fact
        yield from ((question, (grounds, fact)) for question in ("grounded", "groundless"))
        yield "stale", (copy, grounds, fact, now)


def _asked_in_hindsight(history: History) -> Cases:
    yield from ledgers.MATCHES_SPEC.split(history)
    common = {"ledger": history.ledgers[-1], "rules": core_rules(history.entries)}
    yield from ({**common, "question": q, "arguments": given} for q, given in questions(history))


_AGENTS = stock.FOUNDERS
_SECRETS = stock.HARMLESS[:2]
_ROSTER = Roster(stock.HOME, tuple(zip(_AGENTS, _AGENTS, strict=True)), _AGENTS, 1)


def _author(message: Message) -> object:
    return message.author


@st.composite
def _rumours(draw: st.DrawFn) -> Mapping[str, object]:
    named = st.lists(st.sampled_from(_AGENTS), max_size=2).map(tuple)
    only = {_SECRETS[0]: draw(named), _SECRETS[1]: draw(st.none() | named)}
    updates = draw(systems.chains(systems.World(_SECRETS, _AGENTS, _author, Action)))
    addressing = Addressing(_author, only.get)
    ledger: Ledger = founded(_ROSTER)

    def admitted(told: Gossip[Message]) -> bool:
        """With its own disclosure, with one that leaves the secret out, or with none."""
        letter = Disclosure(told.sender, told.receiver, (_SECRETS[1], told.message))
        said = [letter, replace(letter, copies=_SECRETS[1:]), replace(letter, receiver=told.sender)]
        signed = [None, *(Signed(told.sender, stock.HOME, each) for each in said)]
        return any(admits(addressing, ledger, letter, each) for each in signed)

    return {
        "addressing": addressing,
        "updates": updates,
        "secret": _SECRETS[0],
        "admitted": admitted,
    }


_OF_DUTIES = (
    Check(theorems.duties_are_chosen, debts(), {"dialect": SLICK}, _actions),
    Check(theorems.overdue_opens_nothing, debts(), {"dialect": SLICK}, _askings),
    Check(theorems.permitted_read_is_served, debts(), {"dialect": SLICK}, _next_entries),
    Check(theorems.consent_reaches_the_reader, debts(), {"dialect": SLICK}, _vouched_reads),
)
_WITH_FULFILMENTS = (
    theorems.replay_changes_nothing,
    theorems.revoked_key_is_mute,
    theorems.withdrawal_grants_nothing,
)
_OF_HISTORIES = {
    **{f"{check}[spec]": check for check in _OF_DUTIES},
    **{f"{c}[impl]": replace(c, definitions={"dialect": SLICK, "rules": CORE}) for c in _OF_DUTIES},
    **{
        f"{check}[duties]": replace(check, cases=debts())
        for check in ledgers.CHECKS
        if check.theorem in _WITH_FULFILMENTS
    },
}
PROPERTIES = {
    **_OF_HISTORIES,
    "ledger_matches_spec[duties]": replace(
        ledgers.MATCHES_SPEC, cases=debts(), split=_asked_in_hindsight
    ),
    "honest_never_leaks[spec]": Check(
        theorems.honest_never_leaks, _rumours(), {"run": partial(chain, _author, initial())}
    ),
}
WEIGHTS = dict.fromkeys(_OF_HISTORIES, 0.2) | {"ledger_matches_spec[duties]": 0.3}
