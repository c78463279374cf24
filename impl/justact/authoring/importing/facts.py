"""One fact for each row of a table, by a template such as `{Patient} consents until {End:date}`."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Literal, NamedTuple, TypeAlias

from justact.authoring.importing import cells
from justact.authoring.importing.cells import BrokenCell, CellError, Conventions, Row
from justact.authoring.importing.sheets import Table, read_table
from justact.authoring.importing.text import constant
from justact.authoring.lint.spelling import misspellings
from justact.errors import InputError, warn
from justact.slick.garbage_collector import CollectorPaused
from justact.slick.reader import parse_pattern
from justact.slick.slips.quoting import show_value
from justact.slick.source import MAX_BYTES, clipped
from justact.terminal import visible
from justact_spec.slick.syntax import DEFAULT_BOUNDS, Atom, Fact, Var

Empty: TypeAlias = Literal["refuse", "skip", "keep"]

_HOLE = re.compile(r"\{\s*([^{}]*?)\s*(?::\s*(date|number|text)\s*)?\}", re.IGNORECASE)
_TOTAL = re.compile(r"((grand|sub) ?)?totals?:?|sum:?|totaal:?|summe:?|gesamt:?", re.IGNORECASE)
_EXAMPLE = "Write one fact with columns in braces: '{Patient} consents until {End:date}'."


class _Hole(NamedTuple):
    column: str
    kind: str


@dataclass(frozen=True)
class Facts:
    """The `facts` in the order of the rows, and the `text` that states them."""

    facts: tuple[Fact, ...]
    text: str


def import_table(
    path: str,
    template: str,
    conventions: Conventions,
    *,
    encoding: str | None = None,
    sheet: str | None = None,
    rows: range | None = None,
    empty: Empty = "refuse",
) -> Facts:
    """Raises `InputError` if any row is bad or can be read in two ways."""
    pattern, holes = _template(template)
    with CollectorPaused():
        table = read_table(
            path, list(dict.fromkeys(h.column for h in holes.values())), encoding, sheet
        )
        chosen = _chosen(table, rows, empty)
        columns = {var: _column(table, chosen, hole, conventions) for var, hole in holes.items()}
        facts = _filled(pattern, columns, len(chosen))
        text = _text(pattern, columns, chosen)
    if not facts:
        warn(f"{table.name} has no rows to import")
    if len(text.encode()) > MAX_BYTES:
        warn(f"a statement may have {MAX_BYTES >> 20} MB; import it in parts, with --rows")
    elif 2 * len(facts) > DEFAULT_BOUNDS.facts:
        warn(f"an action that carries these facts needs a --max-facts above {2 * len(facts)}")
    return Facts(tuple(facts), text)


def _template(text: str) -> tuple[Atom, dict[Var, _Hole]]:
    def bad(cause: str) -> InputError:
        return InputError(f"--fact: {visible(cause)}\n{_EXAMPLE}")

    holes: dict[Var, _Hole] = {}
    prefix = "Cell" + "_" * len(text)

    def variable(found: re.Match[str]) -> str:
        if not found[1]:
            raise bad(f"`{found[0]}` names no column")
        if kind := re.search(r":([a-z]+)$", found[1]) if not found[2] else None:
            raise bad(f"`{kind[0]}` is no kind of cell; there are :date, :number and :text")
        name = f"{prefix}{len(holes)}_"
        holes[Var(name)] = _Hole(found[1], (found[2] or "text").lower())
        return name

    try:
        pattern = parse_pattern(_HOLE.sub(variable, text), "--fact")
    except InputError as error:
        raise (bad(f"`{clipped(text, 200)}` is not one fact") if error.place else error) from None
    leaves = list(_leaves(pattern))
    for var, hole in holes.items():
        if var not in leaves:
            raise bad(f"{{{hole.column}}} must stand apart from other words, and outside quotes")
    for leaf in leaves:
        if not isinstance(leaf, str) and leaf not in holes:
            word = leaf.name if isinstance(leaf, Var) else "_"
            raise bad(f'`{word}` is a variable; write {{{word}}} for a column, or "{word}"')
    if not holes:
        raise bad("it names no column")
    return pattern, holes


def _leaves(atom: Atom) -> Iterator[Atom]:
    if isinstance(atom, tuple):
        for part in atom:
            yield from _leaves(part)
    else:
        yield atom


def _chosen(table: Table, numbers: range | None, empty: Empty) -> list[Row]:
    rows = [row for row in table.rows if numbers is None or row.number in numbers]
    if numbers is None and len(rows) > 1:
        last = rows[-1]
        if _TOTAL.fullmatch(label := next(filter(None, last.cells))):
            first = rows[0].number
            cause = (
                f"`{label}` looks like a row of totals; leave it out with "
                f"--rows {first}-{last.number - 1}, or keep it with --rows {first}-{last.number}"
            )
            raise table.error(last, None, cause)
    width, kept = len(table.header.cells), []
    for row in rows:
        row.cells.extend([""] * (width - len(row.cells)))
        blank = [column for column, at in table.columns.items() if not row.cells[at]]
        if blank and empty == "refuse":
            cause = "the cell is empty; fill it, or give --empty skip to leave such rows out"
            raise table.error(row, blank[0], cause)
        if not blank or empty == "keep":
            kept.append(row)
    if skipped := len(rows) - len(kept):
        warn(f"left out {skipped:,} of {len(rows):,} rows, for an empty cell")
    return kept


def _column(table: Table, rows: Sequence[Row], hole: _Hole, given: Conventions) -> list[str]:
    at = table.columns[hole.column]
    rows_filled = [row for row in rows if row.cells[at]]
    filled = [row.cells[at] for row in rows_filled]
    try:
        for index, cell in enumerate(filled):
            if isinstance(cell, BrokenCell):
                raise CellError(cell, index)
        if hole.kind == "date":
            values = cells.dates(filled, given)
        elif hole.kind == "number":
            values = cells.numbers(filled, given, table.separator == ",")
        else:
            values = _constants(filled, rows_filled, hole.column)
    except CellError as error:
        raise table.error(rows_filled[error.index], hole.column, error.cause) from None
    remaining = iter(values)
    return [next(remaining) if row.cells[at] else "" for row in rows]


def _constants(texts: Sequence[str], rows: Sequence[Row], column: str) -> list[str]:
    known = {text: constant(str(text)) for text in set(texts)}
    values = [known[text] for text in texts]
    if coded := [index for index, value in enumerate(values) if "<U+" in value]:
        warn(
            f"row {rows[coded[0]].number}, column {column}{_more(len(coded))}: what Slick cannot "
            f"hold is written as its code: {clipped(values[coded[0]])}"
        )
    return values


def _more(count: int) -> str:
    return f", and {count - 1:,} more" if count > 1 else ""


def _filled(pattern: Atom, columns: dict[Var, list[str]], count: int) -> list[Fact]:
    if isinstance(pattern, tuple):
        return list(zip(*(_filled(part, columns, count) for part in pattern), strict=True))
    return list(columns[pattern]) if isinstance(pattern, Var) else [str(pattern)] * count


def _form(pattern: Atom) -> str:
    return f"({' '.join(map(_form, pattern))})" if isinstance(pattern, tuple) else "{}"


def _text(pattern: Atom, columns: dict[Var, list[str]], rows: Sequence[Row]) -> str:
    """Data may repeat itself, or have two names that are alike. Lint is told where it does."""
    parts = [columns[p] if isinstance(p, Var) else [str(p)] * len(rows) for p in _leaves(pattern)]
    leaves = list(zip(*parts, strict=True))
    counts = Counter(chain.from_iterable(leaves))
    spelling, alike = {word: show_value(word) for word in counts}, dict(misspellings(counts))
    form = _form(pattern)[1:-1] or "{}"
    lines, seen, doubts = [], set(), []
    for words, row in zip(leaves, rows, strict=True):
        codes = ["duplicate"] if words in seen else []
        seen.add(words)
        if doubtful := [word for word in words if word in alike]:
            codes += ["near-miss", "unused-ignore"]
            doubts.append((row.number, doubtful[0]))
        if words[0] == "error":
            codes.append("idle-error")
        line = form.format(*map(spelling.get, words))
        lines.append(f"{line}. // lint: ignore {', '.join(codes)}\n" if codes else f"{line}.\n")
    if doubts:
        number, word = doubts[0]
        warn(f"row {number}{_more(len(doubts))}: `{word}` is almost `{alike[word]}`; they stay two")
    return "".join(lines)
