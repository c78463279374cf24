"""Relations: for each pattern, a row for every fact that matches it.

A row is the fact's number, then the values of the pattern's variables. The number is 0 for a fact
that is certain, and those rows come first.
"""

from collections import defaultdict
from operator import itemgetter
from typing import Any, TypeAlias

from justact.slick.engine import work
from justact.slick.engine.clauses import Term
from justact.slick.engine.compiler import listed, lookup_key
from justact.slick.engine.work import Meter

Row: TypeAlias = tuple[Any, ...]
Index: TypeAlias = dict[Any, list[Row]]


class Relation:
    __slots__ = ("_indexes", "fresh", "rows", "width")

    def __init__(self) -> None:
        self.rows: list[Row] = []
        self.fresh: list[Row] = []
        """Rows that no join has seen yet."""
        self.width = 0
        """The largest total size of one row's values."""
        self._indexes: dict[tuple[int, ...], tuple[Index, int]] = {}

    def cost_of(self, rows: list[Row]) -> int:
        return len(rows) * (work.ROW + self.width // 2)

    def index(self, columns: tuple[int, ...], meter: Meter) -> Index:
        """The rows by their values in these columns. An index catches up only when it is used."""
        if not columns:
            return {(): self.rows}
        index, done = self._indexes.get(columns) or (defaultdict(list), 0)
        if done < len(self.rows):
            rows, key = self.rows[done:], itemgetter(*columns)
            meter.charge(2 * self.cost_of(rows))
            for row in rows:
                index[key(row)].append(row)
            self._indexes[columns] = index, len(self.rows)
        return index


def matcher_source(skeleton: Term) -> str:
    """A function that sorts facts into the relations whose patterns have this skeleton.

    The caller has checked the outermost length. For `Agent says (Task executed)`:

        for fact in facts:
            (p1, p2, p3, ) = fact
            if type(p3) is not tuple or len(p3) != 2: continue
            (p4, p5, ) = p3
            ...
            number = number_for((p2, p5, ))
    """
    lines: list[str] = []
    found: dict[str, list[str]] = {"c": [], "v": [], "_": []}
    count = 0

    def take_apart(name: str, term: Term) -> None:
        nonlocal count
        if isinstance(term, str):
            found[term].append(name)
            return
        if name != "fact":
            lines.append(f"if type({name}) is not tuple or len({name}) != {len(term)}: continue")
        names = [f"p{count + place}" for place in range(1, len(term) + 1)]
        count += len(term)
        lines.append(f"{listed(names)} = {name}")
        for part_name, part in zip(names, term, strict=True):
            take_apart(part_name, part)

    take_apart("fact", skeleton)
    sizes = [f"(recall({name}) or measure({name}))" for name in found["v"]] or ["0"]
    lines += [
        *(f"if type({name}) is not str: continue" for name in found["c"]),
        f"number = number_for({lookup_key(found['c'])})",
        "if number is None: continue",
        "relation = relations[number]",
        f"width = {' + '.join(sizes[:8])}",
        # A sum of thousands of terms would nest too deeply for Python's compiler.
        *(f"width += {' + '.join(sizes[at : at + 8])}" for at in range(8, len(sizes), 8)),
        "if width > relation.width: relation.width = width",
        "if not relation.fresh: touched.append(number)",
        f"relation.fresh.append({listed(['doubtful[fact] if doubtful else 0', *found['v']])})",
    ]
    start = "def run(facts, number_for, relations, doubtful, recall, measure, touched):"
    return "\n  ".join([f"{start}\n for fact in facts:", *lines])
