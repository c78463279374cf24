"""The well-founded model of ground rules, without alternation.

A fact becomes true when one of its rules has no open condition left, and false when none of its
rules can hold. That settles all but the facts on cycles. Those are taken a component at a time:
what only a loop supports is false, and whatever then remains open is unknown.
"""

from itertools import compress, count
from typing import TypeAlias

from justact.slick.engine import work
from justact.slick.engine.work import Meter
from justact.slick.graphs import components
from justact_spec.slick.syntax import Fact

Instance: TypeAlias = tuple[Fact, tuple[int, ...], tuple[Fact, ...]]
"""A head, the numbers of the positive conditions (0 where certain), and the negated facts."""

_OPEN, _TRUE, _FALSE = 0, 1, 2
_BLOCKED = -1


def solve(
    doubtful: dict[Fact, int], instances: list[Instance], meter: Meter
) -> tuple[list[Fact], list[Fact]]:
    """Which of the doubtful facts are true, and which are unknown. They are numbered in order."""
    if not any(fact in doubtful for _, _, negated in instances for fact in negated):
        return list(doubtful), []
    values = _Solver(doubtful, instances, meter).run()
    facts = ["", *doubtful]
    trues = list(compress(facts, _where(values, _TRUE)))[1:]
    return trues, list(compress(facts, _where(values, _OPEN)))


def _where(values: list[int], value: int) -> bytes:
    """For each of the values, whether it is this one."""
    return bytes(values).translate(bytes(value) + b"\1" + bytes(255 - value))


class _Solver:
    """Propagates truth values. Facts and rules are numbers, which index its lists."""

    def __init__(self, doubtful: dict[Fact, int], instances: list[Instance], meter: Meter) -> None:
        self._meter = meter
        size = len(doubtful) + 1
        self._values = [_TRUE] + [_OPEN] * len(doubtful)
        needed_by: dict[int, list[int]] = {}
        negated_in: dict[int, list[int]] = {}
        live_rules = [0] * size
        heads: list[int] = []
        waiting: list[int] = []
        self._ready: set[int] = set()
        for rule, (head, positives, negated) in enumerate(instances):
            conditions = 0
            for number in positives:
                if number:
                    needed_by.setdefault(number, []).append(rule)
                    conditions += 1
            for fact in negated:
                if number := doubtful.get(fact, 0):
                    negated_in.setdefault(number, []).append(rule)
                    conditions += 1
            heads.append(number := doubtful.get(head, 0))
            live_rules[number] += 1
            waiting.append(conditions)
            if number and not conditions:
                self._ready.add(number)
        self._needed_by, self._negated_in = needed_by, negated_in
        self._live_rules, self._heads = live_rules, heads
        self._waiting = waiting
        """How many conditions of each rule are open, or `_BLOCKED` once one has failed."""

    def run(self) -> list[int]:
        self._settle(self._ready, _TRUE)
        if _OPEN in self._values:
            self._break_loops()
        return self._values

    def _settle(self, facts: set[int], value: int) -> None:
        """Gives open facts a value, and follows the consequences."""
        values, heads, waiting, live = self._values, self._heads, self._waiting, self._live_rules
        needed_by, negated_in = self._needed_by, self._negated_in
        queue = list(facts)
        for fact in queue:
            values[fact] = value
        for fact in queue:
            helped, blocked = needed_by.get(fact, ()), negated_in.get(fact, ())
            if values[fact] == _FALSE:
                helped, blocked = blocked, helped
            for rule in helped:
                if waiting[rule] != _BLOCKED:
                    waiting[rule] -= 1
                    if not waiting[rule] and values[head := heads[rule]] == _OPEN:
                        values[head] = _TRUE
                        queue.append(head)
            for rule in blocked:
                if waiting[rule] != _BLOCKED:
                    waiting[rule] = _BLOCKED
                    live[head := heads[rule]] -= 1
                    if not live[head] and values[head] == _OPEN:
                        values[head] = _FALSE
                        queue.append(head)

    def _break_loops(self) -> None:
        values, heads = self._values, self._heads
        rules_of: dict[int, list[int]] = {f: [] for f in compress(count(), _where(values, _OPEN))}
        for rule, head in enumerate(heads):
            if head in rules_of and self._waiting[rule] != _BLOCKED:
                rules_of[head].append(rule)
        depends_on: dict[int, list[int]] = {fact: [] for fact in rules_of}
        for fact in rules_of:
            for rule in (*self._needed_by.get(fact, ()), *self._negated_in.get(fact, ())):
                if heads[rule] in rules_of and self._waiting[rule] != _BLOCKED:
                    depends_on[heads[rule]].append(fact)
        for component in components(depends_on):
            while unfounded := self._unfounded(component, rules_of):
                self._settle(unfounded, _FALSE)

    def _unfounded(self, component: list[int], rules_of: dict[int, list[int]]) -> set[int]:
        """The open facts that cannot be derived, even if every open negation holds."""
        heads, needed_by = self._heads, self._needed_by
        facts = {fact for fact in component if self._values[fact] == _OPEN}
        steps = sum([1 + len(rules_of[fact]) + len(needed_by.get(fact, ())) for fact in facts])
        self._meter.charge(len(component) + work.ROW * steps)
        missing = {
            rule: 0 for fact in facts for rule in rules_of[fact] if self._waiting[rule] != _BLOCKED
        }
        for fact in facts:
            for rule in needed_by.get(fact, ()):
                if rule in missing:
                    missing[rule] += 1
        derived = [heads[rule] for rule, conditions in missing.items() if not conditions]
        for fact in derived:
            if fact in facts:
                facts.remove(fact)
                for rule in needed_by.get(fact, ()):
                    if rule in missing:
                        missing[rule] -= 1
                        if not missing[rule]:
                            derived.append(heads[rule])
        return facts
