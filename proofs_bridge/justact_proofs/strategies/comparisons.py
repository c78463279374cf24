"""Values, and policies that compare them.

What a rule writes is of the right kind, since the reader refuses anything else. Mistyped values
come from facts. There are few values and moments, so that the two sides are often equal.
"""

from collections.abc import Sequence
from typing import TypeVar, get_args

from hypothesis import strategies as st

from justact_proofs.strategies.policies import bounds_for
from justact_spec.slick.syntax import (
    Atom,
    Bounds,
    Compare,
    Fact,
    Holds,
    Literal,
    Now,
    Operand,
    Operator,
    Policy,
    Rule,
    Side,
    Var,
    Wildcard,
)
from justact_spec.slick.values import Kind, Moment

T = TypeVar("T")

_DAY = 86_400 * 10**9
MOMENTS = (_DAY, 0, 2 * _DAY, _DAY + 1, -_DAY, None)
VALUES: dict[Kind, Sequence[Fact]] = {
    Kind.NUMBER: ("1", "2", "01", "0.5", "-1", "10"),
    Kind.INSTANT: ("1970-01-02", "1970-01-01", "1970-01-02T01:00+01:00", "1970-01-03T00:00:00Z"),
    Kind.DURATION: (("1", "day"), ("24", "hours"), ("2", "days"), ("-0.5", "week")),
}
MISTYPED: Sequence[Fact] = ("now", "soon", "02-01-1970", "1970-01-02T01:00", ("1", "year"), "1e1")

_SUMS = {
    Kind.NUMBER: [(Kind.NUMBER, Kind.NUMBER)],
    Kind.DURATION: [(Kind.DURATION, Kind.DURATION)],
    Kind.INSTANT: [(Kind.INSTANT, Kind.DURATION), (Kind.DURATION, Kind.INSTANT)],
}
_X, _Y, _V, _W = map(Var, "XYVW")


def moments() -> st.SearchStrategy[Moment]:
    return st.sampled_from(MOMENTS)


def _joined(*choices: Sequence[str]) -> st.SearchStrategy[str]:
    return st.tuples(*map(st.sampled_from, choices)).map("".join)


def spellings() -> st.SearchStrategy[Fact]:
    """Facts at the edges of being a value, on both sides."""
    whole = ["0", "7", "010", "9" * 50, "9" * 100, "9" * 101, "", "\u0663", "1_0"]
    numbers = _joined(["", "", "-", "+"], whole, ["", "", ".5", ".", "." + "3" * 50, "e3", "\n"])
    years = ["2027", "2028", "1900", "2000", "0001", "9999", "0000", "27"]
    days = ["-01-01", "-02-28", "-02-29", "-12-31", "-03-01", "-04-31", "-13-01", "-1-1", "-01-00"]
    minutes = ["T00:00", "T23:59", "T12:30", "T24:00", "T12:60", " 12:30", "T12"]
    seconds = ["", "", ":59", ":60", ":01.5", ":01,000000001", ":01.0000000001", ":01."]
    zones = ["Z", "Z", "+01:00", "-23:59", "+0530", "-02", "", "z", "+24:00", "+01:60", "+01:"]
    units = ["second", "minutes", "hour", "days", "weeks", "dayss", "Day", "years", "s"]
    return st.one_of(
        numbers,
        _joined(years, days),
        _joined(years, days, minutes, seconds, zones),
        _joined(years[:6], days[:2], minutes[:3], seconds, zones),
        st.tuples(numbers, st.sampled_from(units)),
        st.sampled_from(MISTYPED),
    )


class _Maker:
    """Draws facts and rules about values that are mostly of one kind."""

    def __init__(self, draw: st.DrawFn) -> None:
        self.draw = draw
        self.kind = self.pick([Kind.INSTANT, *Kind])

    def pick(self, values: Sequence[T]) -> T:
        return values[self.draw(st.integers(0, len(values) - 1))]

    def fact(self) -> Rule:
        values = self.pick([*[VALUES[self.kind]] * 4, MISTYPED, MISTYPED, *VALUES.values()])
        return Rule((self.pick("ab"), "has", self.pick(values)))

    def operand(self, kind: Kind, variables: Sequence[Var]) -> Operand:
        choices: list[Operand] = [self.pick(VALUES[kind]), *variables]
        choices += variables if kind == self.kind else choices[:1] * 2
        choices += [Now()] * 2 if kind == Kind.INSTANT else []
        choices += [(each, "days") for each in variables[:1] if kind == Kind.DURATION]
        return self.pick(choices)

    def side(self, variables: Sequence[Var]) -> Side:
        kinds = self.pick([(self.kind,), (self.kind,), self.pick(_SUMS[self.kind])])
        return tuple([self.operand(kind, variables) for kind in kinds])

    def comparison(self, variables: Sequence[Var]) -> Compare:
        return Compare(self.side(variables), self.pick(get_args(Operator)), self.side(variables))

    def rule(self) -> Rule:
        binders = self.pick([[(_X, "has", _V)]] * 3 + [[(_X, "has", _V), (_Y, "has", _W)], []])
        subjects: list[Atom] = [binder[0] for binder in binders] or ["a"]
        variables = [binder[2] for binder in binders]

        def claim() -> Atom:
            return self.pick(subjects), self.pick("pqr")

        body = [Literal(True, Holds(binder)) for binder in binders]
        body += [Literal(s, Holds(claim())) for s in self.pick([[], [], [False], [False], [True]])]
        body += [Literal(True, self.comparison(variables)) for _ in range(self.pick([1, 1, 0, 2]))]
        heads = [claim()] * 4 + ["error", *(("b", "has", each) for each in variables[:1])]
        return Rule(self.pick(heads), tuple(body[:: self.pick([1, -1])]))


@st.composite
def comparing_policies(draw: st.DrawFn, max_rules: int = 8) -> Policy:
    """Safe policies in which comparisons, some of them unknown, feed recursion and negation."""
    maker = _Maker(draw)
    makers = [maker.fact, maker.rule] * (max_rules // 2)
    return tuple([make() for make in makers if maker.pick([False, True, True, True, True])])


@st.composite
def judged_policies(draw: st.DrawFn) -> tuple[Policy, Bounds, Moment]:
    """Such a policy, with a moment, and with bounds that are often at its very edge then."""
    policy, now = draw(comparing_policies()), draw(moments())
    return policy, draw(bounds_for(policy, now)), now


@st.composite
def comparing_rules(draw: st.DrawFn) -> Rule:
    """Rules with a comparison, which may be negated or have a wildcard or an unbound variable."""
    maker = _Maker(draw)
    holes: list[Atom] = [_V, _V, _W, Wildcard(), (Wildcard(), "days")]
    hole = maker.pick(holes)
    comparison = maker.pick([maker.comparison([_V]), Compare((_V,), "<", (hole,))])
    sign = maker.pick([True, True, False])
    return Rule("p", (Literal(True, Holds(("a", "has", _V))), Literal(sign, comparison)))
