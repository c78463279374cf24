"""Facts, checks and comparisons as a formula for z3, which has no quantifiers.

A fact is a name or a tuple. Tuples of a length that no rule mentions count as names, since no rule
can look inside them. A variable of a term is a constant of the formula.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import count
from typing import Any, cast

import z3

from justact.slick import values
from justact.slick.reasoning.clauses import NOW, Comparison, Condition
from justact.slick.reasoning.terms import WILD, Budget, ExhaustedError, Term, is_ground, leaves
from justact.slick.values import DURATION, INSTANT, NUMBER, ONE, Value
from justact_spec.slick.syntax import Fact, Same

VERSION: str = z3.get_version_string()
OPEN = "\0"
"""Starts a name that the solver has made up. No Slick text can hold one."""

_KINDS = {None: 0, NUMBER: 1, INSTANT: 2, DURATION: 3}
_UNITS = {unit + s: seconds for unit, seconds in values.UNITS.items() for s in ("", "s")}
_STEPS_A_CHECK = 3_000_000
"""Ctrl-C is heard between rounds, so no check may take long."""

_DAY = 86_400
_LIKELY = range(21_915 * _DAY, 47_482 * _DAY)
"""The years from 2030 to 2099."""
_WRITABLE = range(-719_162 * _DAY, 2_932_897 * _DAY)


def every(parts: Iterable[str]) -> str:
    return f"(and true {' '.join(parts)})"


def some(parts: Iterable[str]) -> str:
    return f"(or false {' '.join(parts)})"


def _real(amount: Fraction | int) -> str:
    size = f"(/ {abs(amount.numerator)}.0 {amount.denominator}.0)"
    return f"(- {size})" if amount < 0 else size


class Formula:
    """What has been asserted, and the model that the last check found.

    The switches `small`, `round` and `writable` ask for values that look natural, or can be spelt.
    """

    def __init__(self, lengths: Iterable[int], compares: bool, steps: Budget) -> None:
        self._context = z3.Context()
        self._solver = z3.SimpleSolver(ctx=self._context)
        self._solver.set("ctrl_c", False, "rlimit", _STEPS_A_CHECK, "relevancy", 0)
        self._compares, self._steps = compares, steps
        self._numbers = count()
        self._texts: dict[Term, str] = {}
        self._constants: dict[str, str] = {}
        self._operands: dict[tuple[Term, bool], tuple[str, str, str]] = {}
        self._spelt: dict[str, tuple[str, str, str]] = {}
        self._expressions: dict[str, Any] = {}
        self._model: Any = None
        self._decoded: dict[int, tuple[Any, Term]] = {}
        tuples = (
            f"(t{n} {' '.join(f'(t{n}_{at} Fact)' for at in range(n))})"
            for n in sorted({2, 3, *lengths})
        )
        self._pending = [
            "(declare-sort Name 0)",
            f"(declare-datatypes ((Fact 0)) (((name (spelling Name)) {' '.join(tuples)})))",
            "(declare-fun serial (Name) Int) (declare-const now Real)",
            "(declare-fun is_true (Fact) Bool) (declare-fun is_possible (Fact) Bool)",
            "(declare-fun rank_true (Fact) Int) (declare-fun rank_possible (Fact) Int)",
            "(declare-fun is_number (Name) Bool) (declare-fun is_instant (Name) Bool)",
            "(declare-fun amount_of (Name) Real)",
            "(declare-const small Bool) (declare-const round Bool) (declare-const writable Bool)",
            "(declare-const any Fact) (assert (= (rank_true any) 0))",
        ]
        self._flush()
        self._sorts = {"Fact": self._solver.assertions()[0].arg(0).arg(0).sort()}
        self._sorts |= {"Bool": z3.BoolSort(self._context), "Real": z3.RealSort(self._context)}

    def add(self, text: str) -> None:
        self._pending.append(f"(assert {text})")

    def set_now(self, now: int | None) -> None:
        """`None` leaves the moment open."""
        if now is not None:
            self.add(f"(= now {_real(Fraction(now, values.SECOND))})")
        elif self._compares:
            self._prefer_natural("now", "true")

    def constant(self, sort: str = "Bool", equal_to: str | None = None) -> str:
        name = f"x{next(self._numbers)}"
        self._pending.append(f"(declare-const {name} {sort})")
        if equal_to is not None:
            self.add(f"(= {name} {equal_to})")
        return name

    def term(self, term: Term) -> str:
        if (text := self._texts.get(term)) is None:
            if isinstance(term, tuple):
                text = f"(t{len(term)} {' '.join(map(self.term, term))})"
            else:
                text = self._word(term) if isinstance(term, str) else self.constant("Fact")
            self._texts[term] = text
        return text

    def _word(self, word: str) -> str:
        name = self.constant("Name")
        self.add(f"(= (serial {name}) {len(self._constants)})")
        if self._compares:
            kind, amount = self._known(word)
            self.add(f"(= (is_number {name}) (= {kind} 1))")
            self.add(f"(= (is_instant {name}) (= {kind} 2))")
            self.add(f"(= (amount_of {name}) {amount})")
        self._constants[word] = self.constant("Fact", f"(name {name})")
        return self._constants[word]

    def holds(self, term: Term, certain: bool) -> str:
        """That a fact is true if `certain`, and else that it is at least unknown."""
        return f"(is_{'true' if certain else 'possible'} {self.term(term)})"

    def rank(self, term: Term, certain: bool) -> str:
        """The round in which the least fixpoint gains the fact."""
        return f"(rank_{'true' if certain else 'possible'} {self.term(term)})"

    def equal(self, one: Term, other: Term) -> str:
        return f"(= {self.term(one)} {self.term(other)})"

    def check(self, check: Condition) -> str:
        if check.kind is Same:
            text = every(self._same(*pair) for pair in check.pairs())
        else:
            # A wildcard differs from anything.
            pairs = (pair for pair in check.pairs() if WILD not in leaves(pair))
            text = every(f"(not {self.equal(*pair)})" for pair in pairs)
        return text if check.positive else f"(not {text})"

    def _same(self, one: Term, other: Term) -> str:
        if WILD in (one, other):
            return "true"
        if WILD not in leaves((one, other)):
            return self.equal(one, other)
        if isinstance(one, tuple) and isinstance(other, tuple):
            return every(map(self._same, one, other)) if len(one) == len(other) else "false"
        pattern, leaf = (one, other) if isinstance(one, tuple) else (other, one)
        return self._fits(self.term(leaf), pattern)

    def _fits(self, text: str, pattern: Term) -> str:
        if not isinstance(pattern, tuple):
            return "true" if pattern == WILD else f"(= {text} {self.term(pattern)})"
        size = len(pattern)
        parts = (self._fits(f"(t{size}_{at} {text})", each) for at, each in enumerate(pattern))
        return every([f"((_ is t{size}) {text})", *parts])

    def comparison(self, comparison: Term, certain: bool) -> str:
        """That it is true if `certain`, and else that it is true or unknown."""
        left, operator, right = cast("Comparison", comparison)
        # Beside `now` or a number, a duration is as unknown as any other tuple.
        alone = [side[0] for side in (left, right) if len(side) == 1]
        fixed = any(each == NOW or isinstance(each, str) for each in alone)
        (kind, amount), (other_kind, other_amount) = (
            self._side(side, lasts=len(side) > 1 or not fixed) for side in (left, right)
        )
        known = f"(and (= {kind} {other_kind}) (distinct {kind} 0))"
        return f"({'and' if certain else '=>'} {known} ({operator} {amount} {other_amount}))"

    def _side(self, side: Sequence[Term], lasts: bool) -> tuple[str, str]:
        if len(side) == 1:
            return self._operand(side[0], lasts)
        (one, amount), (other, more) = (self._operand(each, lasts) for each in side)
        kind = "0"
        for (first, second), total in values.SUMS.items():
            fits = f"(and (= {one} {_KINDS[first]}) (= {other} {_KINDS[second]}))"
            kind = f"(ite {fits} {_KINDS[total]} {kind})"
        return kind, f"(+ {amount} {more})"

    def _known(self, term: Term) -> tuple[str, str]:
        kind, amount = values.value_of(cast("Fact", term)) or (None, 0)
        return str(_KINDS[kind]), _real(Fraction(amount, ONE))

    def _operand(self, term: Term, lasts: bool) -> tuple[str, str]:
        """Its kind and its amount. Unless it `lasts`, a duration has no kind."""
        if term == NOW:
            return str(_KINDS[INSTANT]), "now"
        if is_ground(term):
            return self._known(term)
        if (term, lasts) not in self._operands:
            self._operands[term, lasts] = self._value(self.term(term), lasts)
        return self._operands[term, lasts][1:]

    def _value(self, text: str, lasts: bool) -> tuple[str, str, str]:
        """The word that spells the value, or a duration's count; its kind; and its amount."""
        word = self.constant(
            "Fact", f"(ite ((_ is t2) {text}) (t2_0 {text}) {text})" if lasts else text
        )
        name, is_word = f"(spelling {word})", f"((_ is name) {word})"
        spelt = f"(ite (is_number {name}) 1 (ite (is_instant {name}) 2 0))"
        kind, amount = f"(ite ((_ is name) {text}) {spelt} 0)", f"(amount_of {name})"
        for unit, seconds in _UNITS.items() if lasts else ():
            fits = f"(and (= {text} (t2 {word} {self.term(unit)})) {is_word} (is_number {name}))"
            kind = f"(ite {fits} 3 {kind})"
            amount = f"(ite {fits} (* {seconds}.0 (amount_of {name})) {amount})"
        return word, kind, amount

    def _words_in(self, comparisons: Iterable[Term]) -> list[str]:
        sides = cast("Iterable[Comparison]", comparisons)
        keys = (
            (t, lasts) for left, _, right in sides for t in left + right for lasts in (True, False)
        )
        return list(dict.fromkeys(self._operands[key][0] for key in keys if key in self._operands))

    def prefer_natural(self, comparisons: Iterable[Term]) -> bool:
        """Puts the values in these comparisons under the switches. Gives whether any is new.

        Whole numbers make the solver slow, so this waits until an example is at hand.
        """
        new = [word for word in self._words_in(comparisons) if word not in self._spelt]
        for word in new:
            name = f"(spelling {word})"
            number = self.constant("Bool", f"(is_number {name})")
            instant = self.constant("Bool", f"(and (not {number}) (is_instant {name}))")
            self._spelt[word] = number, instant, self.constant("Real", f"(amount_of {name})")
            self._prefer_natural(self._spelt[word][2], instant)
        return bool(new)

    def _prefer_natural(self, amount: str, is_instant: str) -> None:
        whole = f"(to_real {self.constant('Int')})"
        fine = f"(/ (to_real {self.constant('Int')}) {values.SECOND}.0)"
        for switch, years, instant, number in [
            ("round", _LIKELY, f"(* {_DAY}.0 {whole})", whole),
            ("writable", _WRITABLE, fine, fine),
        ]:
            within = f"(<= {_real(years.start)} {amount} {_real(years.stop - 1)})"
            dated = f"(and {within} (= {amount} {instant}))"
            self.add(f"(=> {switch} (ite {is_instant} {dated} (= {amount} {number})))")
        self.add(f"(=> round (<= 0.0 {amount}))")
        self.add(f"(=> small (or {is_instant} (<= {amount} 1000.0)))")

    def _flush(self) -> None:
        self._solver.from_string("\n".join(self._pending))
        self._pending.clear()

    def _expression(self, name: str, sort: str) -> Any:
        if name not in self._expressions:
            self._expressions[name] = z3.Const(name, self._sorts[sort])
        return self._expressions[name]

    def conflict(self, switches: Sequence[str]) -> set[str] | None:
        """Some of the switches that cannot be on together; `None` if there is a model."""
        self._steps.spend(0)
        self._flush()
        on = (z3.Ast * len(switches))(*(self._expression(s, "Bool").ast for s in switches))
        solver = self._solver
        answer = z3.Z3_solver_check_assumptions(self._context.ref(), solver.solver, len(on), on)
        counted = int(solver.statistics().get_key_value("rlimit count"))
        self._steps.spent = counted
        if answer == z3.Z3_L_FALSE:
            return {each.sexpr() for each in solver.unsat_core()}
        if answer != z3.Z3_L_TRUE:
            raise ExhaustedError
        self._model, self._decoded = solver.model(), {}
        for word, name in self._constants.items():
            value = self._evaluate(name, "Fact")
            self._decoded[value.get_id()] = value, word
        return None

    def _evaluate(self, name: str, sort: str) -> Any:
        return self._model.eval(self._expression(name, sort), model_completion=True)

    def is_on(self, switch: str) -> bool:
        value = self._evaluate(switch, "Bool")
        return bool(z3.Z3_get_bool_value(self._context.ref(), value.ast) == z3.Z3_L_TRUE)

    def fact(self, variable: int) -> Term:
        """What the model takes a variable for."""
        if variable not in self._texts:
            return f"{OPEN}v{variable}"
        return self._decode(self._evaluate(self._texts[variable], "Fact"))

    def _decode(self, value: Any) -> Term:
        if (key := value.get_id()) not in self._decoded:
            parts = value.children()
            fact = tuple(map(self._decode, parts)) if len(parts) > 1 else OPEN + parts[0].sexpr()
            self._decoded[key] = value, fact
        return self._decoded[key][1]

    def _amount(self, name: str) -> Fraction:
        return cast("Fraction", self._evaluate(name, "Real").as_fraction())

    def now(self) -> int:
        return int((self._amount("now") if self._compares else _LIKELY.start) * values.SECOND)

    def values_in(self, comparisons: Iterable[Term]) -> dict[Term, Value]:
        """What the model takes the made-up names in these comparisons to be worth."""
        found: dict[Term, Value] = {}
        for word in self._words_in(comparisons):
            number, instant, amount = self._spelt[word]
            name = self._decode(self._evaluate(word, "Fact"))
            kind = NUMBER if self.is_on(number) else INSTANT if self.is_on(instant) else None
            if kind and isinstance(name, str) and name.startswith(OPEN):
                found[name] = Value(kind, int(self._amount(amount) * ONE))
        return found

    def is_spelt(self, fact: Term) -> bool:
        """Whether a model's fact has no name that the solver made up."""
        return not any(cast("str", leaf).startswith(OPEN) for leaf in leaves(fact))
