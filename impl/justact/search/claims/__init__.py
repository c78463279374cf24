"""Proving or breaking claims about agreements, for every actor, statement and moment.

`formula` and `axioms` say what is true of any action that breaks a claim. `attempt` and `reading`
choose how much of that to tell z3. `examples` confirms a model with the engine.
"""

import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import combinations, islice
from typing import NamedTuple

from justact.core.statements import Statement
from justact.search.claims.attempt import Attempt, StuckError
from justact.search.claims.examples import Example, breach
from justact.search.claims.lemmas import guesses
from justact.search.claims.theory import Probing, Theory
from justact.search.restrictions import is_error
from justact.slick.reasoning.clauses import Clause, Part
from justact.slick.reasoning.terms import Budget, ExhaustedError
from justact_spec.slick.syntax import DEFAULT_BOUNDS, Bounds, Fact, Holds, Literal, Rule, Same

WORK = 200_000
_STEPS = 50
"""How many of the solver's steps are allowed for each unit of work."""

_SMALL_SHARE = 8
_MOST_GUESSES = 4
_MOST_AGREEMENTS = 6


class Decision(NamedTuple):
    """`holds` is `None` for a `reason`. A `vacuous` claim holds for want of a valid action."""

    holds: bool | None
    example: Example | None = None
    reason: str | None = None
    lemma: Rule | None = None
    vacuous: bool = False


def clause_of(claim: Rule) -> Clause:
    """Each `_` is a variable of its own. Only a rule with conditions is searched for those."""
    return Part("", (Rule(claim.head, claim.body or (Literal(True, Same(())),)),)).clauses[0]


def decide(
    claims: Sequence[Rule],
    agreements: Sequence[Statement],
    bounds: Bounds = DEFAULT_BOUNDS,
    work: int = WORK,
) -> Iterator[Decision]:
    """For actions that carry any of the agreements, and nothing else by their authors."""
    if len(agreements) > _MOST_AGREEMENTS:
        reason = f"there are more than {_MOST_AGREEMENTS} agreements to combine"
        yield from (Decision(None, reason=reason) for _ in claims)
        return
    silent = list(dict.fromkeys(each.author for each in agreements))
    provers = [
        _Prover(Theory(carried, silent, bounds), work)
        for size in range(len(agreements))
        for carried in combinations(agreements, size + 1)
    ]
    for claim in claims:
        decisions = []
        for prover in provers:
            decisions.append(prover.decide(claim))
            if decisions[-1].holds is False:
                break
        worst = min(decisions, key=lambda each: (False, None, True).index(each.holds))
        # "Never" is useless only if no action is valid at all.
        never = Rule("error", () if is_error(claim.head) else claim.body)
        vacuous = worst.holds is True and all(each.proves(never) for each in provers)
        yield worst._replace(vacuous=vacuous)


def reach(
    effect: Fact, carried: Sequence[Statement], probing: Probing, bounds: Bounds, work: int
) -> Decision:
    """Decides the claim that no such action has the effect. The basis is `carried` first."""
    never = Rule("error", (Literal(True, Holds(effect)),))
    return _Prover(Theory(carried, (), bounds, probing), work).decide(never)


@contextmanager
def _interrupts_held() -> Iterator[Callable[[], None]]:
    """Lets Ctrl-C through only at a pause. z3's bindings would lose it, or change its type."""
    handler, heard = signal.getsignal(signal.SIGINT), list[int]()
    if not callable(handler) or threading.current_thread() is not threading.main_thread():
        yield lambda: None
        return

    def pause() -> None:
        if heard:
            handler(heard.pop(), None)

    signal.signal(signal.SIGINT, lambda number, _: heard.append(number))
    try:
        yield pause
    finally:
        signal.signal(signal.SIGINT, handler)
        pause()


class _Prover:
    """Decides claims in turn. Each may lean on those that it has proved."""

    def __init__(self, theory: Theory, work: int) -> None:
        self._theory, self._work = theory, work
        self._lemmas: list[Clause] = []
        self._examples: list[Example] = []
        self._never: dict[object, bool] = {}

    def decide(self, claim: Rule) -> Decision:
        clause = clause_of(claim)
        guessed: list[Rule] = []
        with suppress(ExhaustedError):
            guessed += islice(dict.fromkeys(guesses(self._theory, clause)), _MOST_GUESSES)
        small, open_guesses = self._work // _SMALL_SHARE, []
        decision = self._attempt(clause, small if guessed else self._work)
        if decision.holds is None and guessed:
            for guess in guessed:
                holds = self._attempt(lemma := clause_of(guess), small, trims=False).holds
                self._lemmas += [lemma] if holds else []
                open_guesses += [guess] if holds is None else []
            decision = self._attempt(clause, self._work)
        self._lemmas += [clause] if decision.holds else []
        lemma_worth_trying = open_guesses[0] if open_guesses and decision.holds is None else None
        return decision._replace(lemma=lemma_worth_trying)

    def proves(self, never: Rule) -> bool:
        """Whether it can soon show that no valid action meets this claim's conditions."""
        clause = clause_of(never)
        if clause.conditions not in self._never:
            met = (breach(clause, each.trues, each.now, Budget(WORK)) for each in self._examples)
            with suppress(ExhaustedError):
                if any(each is not None for each in met):
                    return False
            small = self._work // _SMALL_SHARE
            self._never[clause.conditions] = self._attempt(clause, small, trims=False).holds is True
        return self._never[clause.conditions]

    def _attempt(self, claim: Clause, work: int, trims: bool = True) -> Decision:
        try:
            budgets = Budget(work), Budget(work * _STEPS)
            with _interrupts_held() as pause:
                outcome = Attempt(self._theory, claim, self._lemmas, *budgets).decide(trims, pause)
        except StuckError:
            return Decision(None, reason="it is not proved, and no example could be confirmed")
        except (ExhaustedError, RecursionError):
            return Decision(None, reason="the search reached its limit of steps")
        if outcome is True:
            return Decision(True)
        self._examples.append(outcome)
        return Decision(False, outcome)
