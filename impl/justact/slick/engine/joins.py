"""Writing the nested loops that join a clause's conditions.

For `X reaches Z if X reaches Y and Y trusts Z`, the heart of the code is:

    for (_, v0, v1, ) in first:
        rows = index1(v1)
        if not rows: continue
        left -= len(rows) * cost1
        if left < 0 or len(out) > most: return out, left
        for (_, _, v2, ) in rows:
            add((v0, c0, v2, ))

A loop is paid for before it runs and never ends early, so the order of rows cannot affect the cost.
"""

from collections.abc import Iterable
from typing import TypeAlias

from justact.slick.engine import work
from justact.slick.engine.clauses import Check, Comparison, Shape, Term, tokens_of, variables_of
from justact.slick.engine.compiler import listed, lookup_key

Step: TypeAlias = tuple[int, tuple[int, ...]]
"""A positive condition, and the columns of its rows whose values are known by then."""

TOOLS = ["table", "plus", "compare", "holds", "doubt"]
"""A join with comparisons gets these after its constants (see `comparer`)."""

_LOOPS_PER_FUNCTION = 16
"""Python allows 20 nested blocks. A longer join is a chain of generators."""


def join_source(shape: Shape, first: int, steps: tuple[Step, ...], recording: bool) -> str:
    """A function from the first condition's rows to the heads that follow and the work left.

    If `recording`, it also tests negated conditions against the certain facts, and records each
    ground rule: its head, the numbers of its positive conditions, and its negated facts. Only
    then does an unknown comparison pass, and it counts among the negated facts.
    """
    return _Writer(shape, [(first, ()), *steps], recording).source()


class _Writer:
    def __init__(self, shape: Shape, steps: list[Step], recording: bool) -> None:
        self._shape, self._steps, self._recording = shape, steps, recording
        self._columns = [shape.columns[position] if shape.columns else () for position, _ in steps]
        self._bound_at: dict[str, int] = {}
        for level, variables in enumerate(self._columns):
            for variable in variables:
                self._bound_at.setdefault(variable, level)
        self._tests: list[list[Check | Comparison | Term]] = [[] for _ in steps]
        self._last_use = dict.fromkeys(self._bound_at, -1)
        self._schedule()
        self._lines: list[str] = []
        self._indent = 1
        self._built: dict[Term, str] = {}
        self._temporaries = self._tokens = self._values = self._units = 0

    def _schedule(self) -> None:
        """Puts each test where its last variable is bound, and finds each variable's last use."""
        shape = self._shape
        for level, variables in enumerate(self._columns):
            self._use(variables, level)
        for test in (*shape.checks, *shape.comparisons, *shape.negated):
            used = variables_of(test.terms if isinstance(test, Check | Comparison) else test)
            level = max([self._bound_at[variable] for variable in used], default=0)
            self._tests[level].append(test)
            self._use(used, level)
        self._use(variables_of((*shape.heads, *shape.negated)), len(self._steps))
        for comparison in shape.comparisons if self._recording else ():
            self._use(variables_of(comparison.terms), len(self._steps))

    def _use(self, variables: Iterable[str], level: int) -> None:
        for variable in variables:
            self._last_use[variable] = max(self._last_use[variable], level)

    def source(self) -> str:
        levels = range(len(self._steps))
        costs = []
        for level in levels:
            if level % _LOOPS_PER_FUNCTION == 0:
                self._start_stage(level)
            self._tokens, self._values, self._units = len(self._columns[level]), 0, 1
            self._loop(level)
            for test in self._tests[level]:
                self._test(test)
            if level == levels[-1]:
                self._conclude()
            else:
                self._skip_repeats(level)
                self._values += len(self._steps[level + 1][1])
                self._units += 1
            # Large terms are dear because they may be kept, not because they take long.
            units = self._units + (self._tokens // 4 if self._tokens < 64 else 2 * self._tokens)
            costs.append(
                f" cost{level} = {units} + {self._values} * width // {work.HASHED_PER_UNIT}"
            )
        given = [f"c{number}" for number in range(self._shape.constants)]
        return "\n".join(
            [
                "def run(first, indexes, constants, width, left, most, certain, record):",
                f" {listed(given + TOOLS if self._shape.comparisons else given)} = constants",
                f" {listed([f'index{level}' for level in levels[1:]])} = indexes",
                " out = set(); add = out.add",
                *costs,
                *self._lines,
                " return out, left",
            ]
        )

    def _line(self, text: str, opens_block: bool = False) -> None:
        self._lines.append(" " * self._indent + text)
        self._indent += opens_block

    def _state(self, level: int) -> list[str]:
        """All that the loops after this level need of those so far."""
        live = [v for v, bound in self._bound_at.items() if bound <= level < self._last_use[v]]
        return [*live, *(f"n{earlier}" for earlier in range(level + 1) if self._recording)]

    def _start_stage(self, level: int) -> None:
        if level:
            self._line(f"yield {listed(self._state(level - 1))}")
        self._indent, self._built = 1, {}
        if level + _LOOPS_PER_FUNCTION < len(self._steps):
            self._line(f"def stage{level}():", opens_block=True)
            self._line("nonlocal left")
        if level:
            previous = f"stage{level - _LOOPS_PER_FUNCTION}()"
            self._line(f"for {listed(self._state(level - 1))} in {previous}:", opens_block=True)

    def _loop(self, level: int) -> None:
        variables, key_columns = self._columns[level], self._steps[level][1]
        targets, repeats, new = [], [], set()
        for column, variable in enumerate(variables):
            if self._bound_at[variable] < level:
                targets.append("_")
            elif variable in new:
                targets.append(f"r{column}")
                repeats.append(f"if r{column} != {variable}: continue")
            else:
                targets.append(variable)
                new.add(variable)
        if level:
            key = lookup_key([variables[column - 1] for column in key_columns])
            self._line(f"rows = index{level}({key})")
            self._line("if not rows: continue")
            if not repeats and not self._tests[level] and self._all_end_at(new, level):
                # Only existence matters here, and one certain fact settles that.
                self._line("if not rows[0][0]: rows = rows[:1]")
        else:
            self._line("rows = first")
        self._line(f"left -= len(rows) * cost{level}")
        self._line("if left < 0 or len(out) > most: return out, left")
        number = f"n{level}" if self._recording else "_"
        self._line(f"for {listed([number, *targets])} in rows:", opens_block=True)
        for repeat in repeats:
            self._line(repeat)
        self._values += len(repeats)

    def _all_end_at(self, variables: Iterable[str], level: int) -> bool:
        return all(self._last_use[variable] == level for variable in variables)

    def _build(self, term: Term) -> str:
        """A name for the term's value. One line a node: Python limits how deeply they nest."""
        if isinstance(term, str):
            return "ANY" if term == "_" else term
        if term not in self._built:
            parts = listed([self._build(part) for part in term])
            self._temporaries += 1
            self._built[term] = f"t{self._temporaries}"
            self._line(f"{self._built[term]} = {parts}")
        return self._built[term]

    def _value(self, term: Term) -> str:
        """Builds a term that will be hashed or compared, and pays for that."""
        tokens = list(tokens_of(term))
        self._tokens += len(tokens)
        self._values += len([token for token in tokens if isinstance(token, str)])
        return self._build(term)

    def _compared(self, comparison: Comparison) -> str:
        """The arguments of `compare`, paid for."""
        sides = []
        for side in (comparison.left, comparison.right):
            values = [f"table[{self._value(term)}]" for term in side]
            if len(values) == 2:
                values = [f"plus{listed(values)}"]
                self._units += work.SUM
            sides.append(values[0] if len(values) == 1 else "None")
        self._units += work.COMPARISON
        return f"{sides[0]}, {comparison.operator!r}, {sides[1]}"

    def _doubt(self, comparison: Comparison) -> str:
        """The source of `DOUBT` where the comparison is unknown, and else of no fact."""
        left, operator, right = comparison
        ground = [listed([self._value(term) for term in side]) for side in (left, right)]
        unknown = f"compare({self._compared(comparison)}) is None"
        return f"doubt({ground[0]}, {operator!r}, {ground[1]}) if {unknown} else None"

    def _test(self, test: "Check | Comparison | Term") -> None:
        if isinstance(test, Comparison):
            fails = "compare({}) is False" if self._recording else "not holds({})"
            self._line(f"if {fails.format(self._compared(test))}: continue")
            return
        if not isinstance(test, Check):
            self._line(f"if {self._value(test)} in certain: continue")
            return
        plain = [term for term in test.terms if "_" not in tokens_of(term)]
        # A term with a wildcard differs from every other.
        terms = test.terms if test.same else plain
        values_before = self._values
        names = [self._value(term) for term in terms]
        if len(names) < 2:
            holds = "True"
        elif len(terms) > len(plain):
            holds = f"all_agree{listed(names)}"
            self._units += 4 * len(names) * len(list(tokens_of(test.terms)))
            self._values += 32 * len(names) * (self._values - values_before)
        elif len(names) == 2:
            holds = f"{names[0]} {'==' if test.same else '!='} {names[1]}"
        else:
            holds = f"len(set({listed(names)})) == {1 if test.same else len(names)}"
            self._units += 2
        self._line(f"if {'not ' if test.positive else ''}({holds}): continue")

    def _skip_repeats(self, level: int) -> None:
        """Once a variable is done with, partial results that differed only in it are one."""
        if self._shape.has_wildcard[self._steps[level][0]] or level in self._last_use.values():
            state = self._state(level)
            self._lines.insert(0, f" seen{level} = set()")
            self._line(f"state = {listed(state)}")
            self._line(f"if state in seen{level}: continue")
            self._line(f"seen{level}.add(state)")
            self._units += work.ROW + len(state)
            self._values += 2 * len(state)

    def _conclude(self) -> None:
        numbers = [f"n{level}" for level in range(len(self._steps))]
        for head in self._shape.heads:
            self._line(f"add({self._value(head)})")
            if self._recording:
                negated = [self._value(term) for term in self._shape.negated]
                negated += map(self._doubt, self._shape.comparisons)
                self._line(f"record(({self._value(head)}, {listed(numbers)}, {listed(negated)}))")
                conditions = len(numbers) + len(negated)
                self._units += work.INSTANCE + work.ROW * conditions
        if self._recording:
            self._units += self._tokens
