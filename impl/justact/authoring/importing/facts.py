"""One fact for each row of a table, by a template such as `{Patient} consents until {End:date}`."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

from justact.authoring.importing import cells, doubts
from justact.authoring.importing.cells import BrokenCell, CellError, Conventions, Row
from justact.authoring.importing.rows import Choice, chosen
from justact.authoring.importing.sheets import Problem, Table, read_table
from justact.authoring.importing.text import constant
from justact.authoring.lint.spelling import misspellings
from justact.errors import InputError, warn
from justact.slick.garbage_collector import CollectorPaused
from justact.slick.reader import parse_pattern
from justact.slick.slips.quoting import show_value
from justact.slick.source import MAX_BYTES, clipped
from justact.terminal import visible
from justact_spec.slick.syntax import DEFAULT_BOUNDS, Atom, Fact, Var

_HOLE = re.compile(r"\{\s*([^{}]*?)\s*(?::\s*(date|number|text)\s*)?\}", re.IGNORECASE)
LONGEST_SUBJECT = 100
_EXAMPLE = "Write one fact with columns in braces: '{Patient} consents until {End:date}'."


class _Hole(NamedTuple):
    column: str
    kind: str


@dataclass(frozen=True)
class Facts:
    """The `facts` in the order of the rows, and the `text` that states them."""

    facts: tuple[Fact, ...]
    text: str


@dataclass(frozen=True)
class Reading:
    """All that the user has said of how to read a spreadsheet."""

    conventions: Conventions
    choice: Choice
    encoding: str | None
    sheet: str | None


def _read(
    path: str, holes: dict[Var, _Hole], how: Reading, subject: str | None = None
) -> tuple[Table, list[Row], dict[Var, list[str]]]:
    """Raises `InputError`, which lists them all, if cells are bad or can be read in two ways."""
    wanted = [*(hole.column for hole in holes.values()), *(name for name, _ in how.choice.where)]
    wanted = list(dict.fromkeys(wanted if subject is None else [subject, *wanted]))
    table = read_table(path, wanted, how.encoding, how.sheet, how.choice.numbers)
    problems: list[Problem] = []
    rows = chosen(table, how.choice, problems)
    read = {
        hole: _column(table, rows, hole, how.conventions, problems)
        for hole in dict.fromkeys(holes.values())
    }
    for row in rows if subject is not None else ():
        cell = row.cells[table.columns[str(subject)]]
        if len(cell) > LONGEST_SUBJECT or (not cell and how.choice.empty == "keep"):
            cause = f"a subject has 1 to {LONGEST_SUBJECT} characters"
            problems.append(Problem(row, subject, cause))
    if problems:
        raise table.error(*problems)
    return table, rows, {var: read[hole] for var, hole in holes.items()}


def import_register(path: str, template: str, subject: str, how: Reading) -> list[tuple[str, Fact]]:
    """Each row's subject, and its fact."""
    pattern, holes = _template(template)
    with CollectorPaused():
        table, rows, columns = _read(path, holes, how, subject)
        for var, (column, kind) in holes.items():
            if kind == "text" and table.columns[column] == table.columns[subject]:
                return list(zip(columns[var], _filled(pattern, columns, len(rows)), strict=True))
    raise InputError(visible(f"--fact: it must name its subject, as {{{subject}}}"))


def import_table(path: str, template: str, how: Reading) -> Facts:
    pattern, holes = _template(template)
    with CollectorPaused():
        table, rows, columns = _read(path, holes, how)
        facts = _filled(pattern, columns, len(rows))
        text = _text(pattern, columns, rows)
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


def _column(
    table: Table, rows: Sequence[Row], hole: _Hole, given: Conventions, problems: list[Problem]
) -> list[str]:
    """A value for each row, which is empty where it adds to `problems`."""
    at, readable = table.columns[hole.column], []
    for row in rows:
        if isinstance(cell := row.cells[at], BrokenCell):
            problems.append(Problem(row, hole.column, cell))
        elif cell:
            readable.append(row)
    texts = [row.cells[at] for row in readable]
    if hole.kind == "date":
        read = cells.dates(texts, given)
    elif hole.kind == "number":
        read = cells.numbers(texts, given, table.separator == ",")
    else:
        read = _constants(texts, readable, hole.column)
    values = {}
    for row, value in zip(readable, read, strict=True):
        if isinstance(value, CellError):
            problems.append(Problem(row, hole.column, str(value), row.cells[at]))
        else:
            values[row.number] = value
    return [values.get(row.number, "") for row in rows]


def _constants(texts: Sequence[str], rows: Sequence[Row], column: str) -> list[str | CellError]:
    def point_out(doubted: set[str], cause: str) -> None:
        if places := [
            index for index, text in enumerate(texts if doubted else ()) if text in doubted
        ]:
            where = f"row {rows[places[0]].number}, column {column}{_more(len(places))}"
            warn(visible(f"{where}: `{clipped(known[texts[places[0]]])}` {cause}"))

    known = {text: constant(str(text)) for text in set(texts)}
    coded = {text for text, value in known.items() if "<U+" in value}
    point_out(coded, "has what Slick cannot hold, which is written as its code")
    for cause, doubted in doubts.suspects(list(known)):
        point_out(doubted, cause)
    spoilt = {text: CellError(why) for text in known if (why := doubts.why_spoilt(text))}
    return [spoilt.get(text, known[text]) for text in texts]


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
    lines, seen, near = [], set(), []
    for words, row in zip(leaves, rows, strict=True):
        codes = ["duplicate"] if words in seen else []
        seen.add(words)
        if doubtful := [word for word in words if word in alike]:
            codes += ["near-miss", "unused-ignore"]
            near.append((row.number, doubtful[0]))
        if words[0] == "error":
            codes.append("idle-error")
        line = form.format(*map(spelling.get, words))
        lines.append(f"{line}. // lint: ignore {', '.join(codes)}\n" if codes else f"{line}.\n")
    if near:
        number, word = near[0]
        warn(f"row {number}{_more(len(near))}: `{word}` is almost `{alike[word]}`; they stay two")
    return "".join(lines)
