"""Which of a table's rows count, and what is wrong with whole rows."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias

from justact.authoring.importing import doubts
from justact.authoring.importing.cells import BrokenCell, Row, tidy
from justact.authoring.importing.sheets import ALL_ROWS, Problem, Table, rows_named
from justact.errors import warn
from justact.slick.characters import normal
from justact.slick.source import clipped
from justact.terminal import listed, visible

Treatment: TypeAlias = Literal["refuse", "skip", "keep"]

_TOTAL = re.compile(r"((grand|sub) ?)?totals?:?|sum:?|totaal:?|summe:?|gesamt:?", re.IGNORECASE)
_MOST_LABELS = 2
_VALUES_NAMED = 20


@dataclass(frozen=True)
class Choice:
    """What the user has said of the rows. An end of `numbers` that is given is trusted."""

    numbers: range = ALL_ROWS
    empty: Treatment = "refuse"
    struck: Treatment = "refuse"
    multiline: bool = False
    where: tuple[tuple[str, tuple[str, ...]], ...] = ()
    """Columns, each with the values that a row must have one of."""


def chosen(table: Table, choice: Choice, problems: list[Problem]) -> list[Row]:
    """The rows whose cells are worth reading, each as wide as the header. Adds to `problems`."""
    misshapen = list(_misshapen(table, choice))
    problems += misshapen
    bad = {each.row.number for each in misshapen}
    rows = [row for row in table.rows if row.number not in bad]
    if choice.numbers.start == ALL_ROWS.start:
        _warn_of_labels(table)
    if choice.struck != "keep":
        rows = _not_struck(table, rows, problems if choice.struck == "refuse" else None)
    width, kept, skipped = len(table.header.cells), [], 0
    for row in rows:
        row.cells.extend([""] * (width - len(row.cells)))
    for column, values in choice.where:
        rows = _having(table, rows, column, values, problems)
    for row in rows:
        blank = [column for column, at in table.columns.items() if not row.cells[at]]
        if blank and choice.empty == "refuse":
            cause = "the cell is empty; fill it, or give --empty skip to leave such rows out"
            problems += (Problem(row, column, cause) for column in blank)
        if blank and choice.empty == "skip":
            skipped += 1
        else:
            kept.append(row)
    if skipped:
        warn(f"left out {skipped:,} of {len(rows):,} rows, for an empty cell")
    names = {table.header.cells[at] for at in table.columns.values()}
    if again := [row.number for row in kept if not names.isdisjoint(row.cells)]:
        warn(f"{_some(again)}: a cell is the name of a column, so this may be another header")
    return kept


def _having(
    table: Table, rows: list[Row], column: str, values: tuple[str, ...], problems: list[Problem]
) -> list[Row]:
    at, kept, others = table.columns[column], [], Counter[str]()
    wanted = {normal(tidy(value)).casefold() for value in values}
    for row in rows:
        if isinstance(cell := row.cells[at], BrokenCell):
            problems.append(Problem(row, column, cell))
        elif doubts.why_spoilt(cell) and cell.startswith("#"):
            problems.append(Problem(row, column, str(doubts.why_spoilt(cell)), cell))
        elif normal(cell).casefold() in wanted:
            kept.append(row)
        else:
            others[cell] += 1
    if others:
        met = [f"{f'`{clipped(v)}`' if v else 'nothing'} ({n:,})" for v, n in others.most_common()]
        warn(visible(f"left out the rows whose {column} is {listed(met, _VALUES_NAMED)}"))
    return kept


def _some(numbers: list[int]) -> str:
    return clipped(rows_named(numbers), 200)


def _misshapen(table: Table, choice: Choice) -> Iterator[Problem]:
    rows, width = table.rows, len(table.header.cells)
    if not choice.multiline:
        for row in doubts.swallowing(rows, table.header, max(table.columns.values()) + 1):
            cause = (
                f"a quoted cell spans {len(row.widths)} lines that look like rows; "
                "remove the stray quotes, or give --multiline if it is meant"
            )
            yield Problem(row, None, cause)
    cause = f"it has more cells than the header; put quotes round one with `{table.separator}`"
    yield from (Problem(r, None, cause) for r in rows if table.separator and any(r.cells[width:]))
    if choice.numbers.stop == ALL_ROWS.stop and len(rows) > 1:
        first, last = rows[0].number, rows[-1].number
        if _TOTAL.fullmatch(label := next(filter(None, rows[-1].cells))):
            cause = (
                "looks like a row of totals; leave it out with "
                f"--rows {first}-{last - 1}, or keep it with --rows {first}-{last}"
            )
            yield Problem(rows[-1], None, cause, label)


def _warn_of_labels(table: Table) -> None:
    for count in range(min(_MOST_LABELS, len(table.rows) - 1), 0, -1):
        labels, below = table.rows[:count], table.rows[count:]
        if all(doubts.is_of_labels(row, table.header, below) for row in labels):
            numbers = [row.number for row in labels]
            warn(
                f"{rows_named(numbers)}: this looks like labels for the columns; "
                f"skip it with --rows {numbers[-1] + 1}-, or keep it with --rows {numbers[0]}-"
            )
            return


def _not_struck(table: Table, rows: list[Row], problems: list[Problem] | None) -> list[Row]:
    cause = "it is struck out; give --struck skip to leave such rows out, or --struck keep"
    kept, left_out, doubtful = [], [], []
    for row in rows:
        struck = [column for column, at in table.columns.items() if at in row.struck]
        if struck and problems is not None:
            problems += (Problem(row, column, cause) for column in struck)
        elif struck:
            left_out.append(row.number)
        else:
            kept.append(row)
            doubtful += [row.number] if row.struck else []
    if left_out:
        warn(f"left out {_some(left_out)}, for a cell that is struck out")
    if doubtful:
        warn(f"{_some(doubtful)}: a cell is struck out, but not one that is imported, so it counts")
    return kept
