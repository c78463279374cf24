"""Finding a permitted action that has an effect.

The rules that can bear on the effect go to a solver, which proposes a minimal set of statements.
The engine judges that payload. If it is invalid, the proof of its `error` goes to the solver too,
and rules out all payloads that fail in the same way.
"""

from collections.abc import Sequence
from itertools import combinations, count

from justact.core.statements import Statement
from justact.search.clingo_selector import Selector
from justact.search.outcomes import Outcome
from justact.search.payloads import Payloads, achieves
from justact.search.tabling import CostlyPartsError, Tables
from justact.slick.engine import Model
from justact.slick.explain.prover import Prover
from justact.slick.reasoning.clauses import Part
from justact.slick.reasoning.index import Facts, Rules
from justact.slick.reasoning.terms import Budget, ExhaustedError, Term
from justact_spec.slick.syntax import DEFAULT_BOUNDS, Bounds, Fact

WORK = 1_500_000
"""The steps that each stage of the search may take, for each agreement."""

_QUICK_SHARE = 4
_STATEMENT_SHARES = {True: 25, False: 3}
"""The share of a search's work that any one statement may cause, when quick and when not."""

_MAX_ENUMERATED = 14


def justify(
    actor: str,
    effect: Fact,
    agreements: Sequence[Statement],
    statements: Sequence[Statement],
    bounds: Bounds = DEFAULT_BOUNDS,
    work: int = WORK,
    now: int | None = None,
) -> Outcome:
    """A valid action with the effect, from which no subset of the extras would do as well.

    Its basis is the first of the agreements that will do. Statements that cannot be read are
    passed over. The result depends on the arguments and their order alone.
    """
    found: bool | None = False
    for basis in dict.fromkeys(agreements):
        if basis.problem is None:
            result = justify_with(Payloads(actor, basis, statements, bounds, now), effect, work)
            if result.found:
                return result
            found = None if result.found is None else found
    return Outcome(found)


def justify_with(payloads: Payloads, effect: Fact, work: int = WORK) -> Outcome:
    """Tries the cheapest method first. Each is exact where it decides."""
    if payloads.hopeless([], Budget(work)):
        return Outcome(False)
    # Among few statements, it is not worth more than trying every set would cost.
    worth = 20_000 + 100 * 2 ** len(payloads.candidates())
    result = _Search(payloads, effect, Budget(min(worth, work // _QUICK_SHARE)), True).result()
    if result.found is None:
        result = _try_all(payloads, effect, Budget(work))
    if result.found is None:
        result = _Search(payloads, effect, Budget(work), quick=False).result()
    return result


def justify_quickly(payloads: Payloads, effect: Fact) -> Outcome:
    """A short run of the solver alone. It notes the facts that it missed in `payloads.lacked`."""
    return _Search(payloads, effect, Budget(WORK // _QUICK_SHARE), quick=True).result()


def _try_all(payloads: Payloads, effect: Fact, budget: Budget) -> Outcome:
    """Where the bound or the work guard is in the way: every set, by size."""
    optional = payloads.candidates()
    if len(optional) > _MAX_ENUMERATED:
        return Outcome(None)
    found: bool | None = False
    hopeless: list[set[Part]] = []
    try:
        for number in range(len(optional) + 1):
            for chosen in combinations(optional, number):
                if any(parts.issubset(chosen) for parts in hopeless):
                    continue
                extra = payloads.statements(chosen)
                model = payloads.model(extra, budget)
                if achieves(model, effect):
                    return Outcome(True, payloads.action(chosen))
                if model.valid is None:
                    found = None
                elif model.bound_exceeded and payloads.hopeless(extra, budget):
                    hopeless.append(set(chosen))
    except ExhaustedError:
        found = None
    return Outcome(found)


class _Search:
    """One run of the solver. It skips statements that are too costly, which can hide an answer.

    It cannot spoil minimality: every subset of an answer avoids the same statements.
    """

    def __init__(self, payloads: Payloads, effect: Fact, budget: Budget, quick: bool) -> None:
        self._payloads = payloads
        self._effect = effect
        self._budget = budget
        self._quick = quick
        self._allowance = budget.limit // _STATEMENT_SHARES[quick]
        self._set_aside: list[Part] = []
        self._too_large: list[list[Part]] = []
        self._undecided = False

    def result(self) -> Outcome:
        try:
            chosen = self._run()
            if chosen is not None:
                return Outcome(True, self._payloads.action(chosen))
            return Outcome(False if self._was_complete() else None)
        except ExhaustedError:
            return Outcome(None)

    def _was_complete(self) -> bool:
        """Whether nothing that was skipped can be part of a valid payload."""
        skipped = [*self._too_large, *([part] for part in self._set_aside)]
        # A list, since each that is hopeless need not be tried by the next search.
        hopeless = [
            self._payloads.hopeless(self._payloads.statements(parts), self._budget)
            for parts in skipped
        ]
        return all(hopeless) and not self._undecided

    def _run(self) -> list[Part] | None:
        optional = self._payloads.candidates()
        while True:
            try:
                return self._among(optional)
            except CostlyPartsError as too_costly:
                self._set_aside += [part for part in optional if part in too_costly.parts]
                optional = [part for part in optional if part not in too_costly.parts]

    def _model(self, chosen: list[Part]) -> Model:
        extra = self._payloads.statements(chosen)
        return self._payloads.model(extra, self._budget, quick=self._quick)

    def _tables(self, optional: Sequence[Part], budget: Budget) -> Tables:
        return Tables(self._payloads, optional, budget, self._allowance)

    def _among(self, optional: Sequence[Part]) -> list[Part] | None:
        tables, selector = self._tables(optional, self._budget), Selector(optional, self._budget)
        _define([self._effect], tables, selector)
        selector.require(self._effect, true=True)
        for rounds in count():
            if rounds == 25 + len(optional) // 20:
                self._forbid_all_errors(optional, selector)
            chosen = selector.propose()
            if chosen is None:
                break
            model = self._model(chosen)
            if achieves(model, self._effect):
                return chosen
            if model.valid is None or model.bound_exceeded:
                selector.forbid(self._culprits(chosen, model))
            elif model.valid:
                selector.keep_unknown(self._effect, chosen, model)
            else:
                parts, absent = self._cause_of_error(chosen, model)
                self._payloads.lacked += absent
                _define(absent, tables, selector)
                selector.forbid(parts, absent)
        return None

    def _cause_of_error(self, chosen: list[Part], model: Model) -> tuple[list[Part], list[Term]]:
        """The statements that a proof of `error` uses, and the facts that it needs to be false."""
        rules = Rules([*self._payloads.fixed, *chosen])
        possible = Facts(model.trues | model.unknowns)
        prover = Prover(rules, Facts(model.trues), possible, self._budget, now=self._payloads.now)
        steps = prover.derivation("error")
        parts = dict.fromkeys(step.clause.part for step in steps)
        return list(parts), list(dict.fromkeys(fact for step in steps for fact in step.absent))

    def _forbid_all_errors(self, optional: Sequence[Part], selector: Selector) -> None:
        """Where errors keep coming it is cheaper to work them all out, if that can be done."""
        tables = self._tables(optional, Budget(self._budget.limit // 4))
        try:
            _define(["error"], tables, selector)
        except (CostlyPartsError, ExhaustedError):
            return
        self._payloads.lacked.append("error")
        selector.require("error", true=False)

    def _culprits(self, chosen: list[Part], model: Model) -> list[Part]:
        """What to avoid, of a payload that is too much for the engine: one statement, or all."""
        culprits = chosen
        for part in reversed(chosen[-3:]) if len(chosen) > 1 else ():
            alone = self._model([part])
            if alone.valid is None or alone.bound_exceeded:
                culprits, model = [part], alone
                break
        if model.valid is None:
            self._undecided = True
        else:
            self._too_large.append(culprits)
        return culprits


def _define(facts: Sequence[Term], tables: Tables, selector: Selector) -> None:
    for fact in facts:
        tables.answers(fact)
    selector.define(tables.ground_rules)
    tables.ground_rules.clear()
