"""Whether a fact helps a reader to see rows, or hides them, by the rules that could use it."""

from collections.abc import Iterable

from justact_spec.slick.syntax import Atom, Fact, Holds, Rule, Wildcard

_ANY = Wildcard()
_SEES: Atom = (_ANY, "sees", _ANY, "in", _ANY)


def _may_meet(one: Atom, other: Atom) -> bool:
    """Each variable stands for anything, even where it occurs twice."""
    if isinstance(one, tuple) and isinstance(other, tuple):
        return len(one) == len(other) and all(map(_may_meet, one, other))
    return one == other or not (isinstance(one, str | tuple) and isinstance(other, str | tuple))


class Polarity:
    def __init__(self, rules: Iterable[Rule]) -> None:
        policy = list(rules)
        pending: list[tuple[Atom, bool]] = [(_SEES, True), ("error", False)]
        self._conditions = set(pending)
        while pending:
            goal, helps = pending.pop()
            found = {
                (condition.atom, helps == positive)
                for head, body in policy
                if _may_meet(goal, head)
                for positive, condition in body
                if isinstance(condition, Holds)
            }
            pending += found - self._conditions
            self._conditions |= found

    def bears_on_rows(self, fact: Fact) -> bool:
        return any(_may_meet(atom, fact) for atom, _ in self._conditions)

    def hides_rows(self, fact: Fact) -> bool:
        return any(_may_meet(atom, fact) for atom, helps in self._conditions if not helps)
