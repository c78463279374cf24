"""Signs that a table does not mean what it would be read as."""

import re
from collections.abc import Iterator, Sequence

from justact.authoring.importing.cells import Row

_ERROR = re.compile(r"#(?:N/[A-Z]|NV|[^\sa-z#][^a-z#]{2,20}[!?]|##+)|Err:[57]\d\d")
_ROUNDED = re.compile(r"-?\d(?:[.,]\d+)?E\+\d\d+|-?\d[.,]\d+e\+\d\d+")
_MONTH = "Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec"
_SUSPECTS = {
    "may be a code that was made a date": rf"^(?:\d\d?-(?:{_MONTH})|(?:{_MONTH})-\d\d)$",
    "may have been rounded to six digits": r"^[1-9][0-9]{5}0{6,9}$",
    "may stand for a missing value": r"^(?:NA|N/A|n/a|<NA>|NaN|nan|NaT|NULL|null|\\N)$",
    "may have been saved in the wrong encoding": "[ÃÂ][\x80-\xbf]|â€|\ufffd",
}
_SUSPECT = re.compile("|".join(_SUSPECTS.values()))
_DAY = re.compile(r"\d{4}-\d\d-\d\d|\d\d?/\d\d?/\d{4}")
_SHOWN_DIGITS = 15
_SAMPLE = 100


def why_spoilt(text: str) -> str | None:
    """For what a spreadsheet has put in place of a text."""
    if _ERROR.fullmatch(text):
        return "is a spreadsheet's error, and no value"
    if _ROUNDED.fullmatch(text):
        return "is a code that a spreadsheet has rounded; restore it, or read it as :number"
    return None


def suspects(texts: Sequence[str]) -> Iterator[tuple[str, set[str]]]:
    """The texts of a column that may have been spoilt, by why."""
    odd = list(filter(_SUSPECT.search, texts))
    for cause, pattern in _SUSPECTS.items():
        yield cause, {text for text in odd if re.search(pattern, text)}
    if 2 * len(days := set(filter(_DAY.fullmatch, texts))) < len(texts):
        yield "is a date among texts, and may have been a code", days
    codes = list(filter(str.isdigit, texts))
    padded = min((len(code) for code in codes if code[0] == "0" and code[1:]), default=0)
    yield "may have lost its leading zeros", {code for code in codes if len(code) < padded}
    long = {code for code in codes if len(code) > _SHOWN_DIGITS}
    if not any(text[_SHOWN_DIGITS:].strip("0") for text in long):
        yield f"may have been rounded to {_SHOWN_DIGITS} digits", long
    if all(text.endswith(".0") and text[:-2].isdigit() for text in texts):
        yield "may be a code that was made a decimal", set(texts)


def headings(row: Row) -> list[str]:
    folded = [cell.casefold() for cell in row.cells]
    while folded and not folded[-1]:
        folded.pop()
    return folded


def is_another_header(row: Row, header: Row) -> bool:
    """Not so for `p1,care,research` under `Patient,Care,Research`, which ticks its columns."""
    theirs, ours = headings(row), headings(header)
    if len(shared := {*theirs} & {*ours} - {""}) < 2:
        return False
    moved = shared - {one for one, other in zip(theirs, ours, strict=False) if one == other}
    if row.number == header.number + 1 and not moved:
        return theirs == ours  # Else they are labels.
    spelt_alike = {*row.cells} & {*header.cells} - {""}
    if len(spelt_alike) > 1 and (moved or next(filter(None, header.cells)) in spelt_alike):
        return True
    return shared in ({*theirs} - {""}, {*ours} - {""})


def swallowing(rows: Sequence[Row], header: Row, needed: int) -> list[Row]:
    """The rows that span several lines, each with as many cells as a row may have.

    Some programs leave off the empty cells at the end of a row, but a row has the `needed` ones.
    """
    spanning = [row for row in (header, *rows) if row.widths]
    widths = {len(row.cells) for row in rows} if spanning else set()
    least = min([len(header.cells), *(each for each in widths if each >= max(needed, 2))])
    return [row for row in spanning if sum(each >= least for each in row.widths) > 1]


def is_of_labels(row: Row, header: Row, below: Sequence[Row]) -> bool:
    """Whether a row describes the columns, as the exports of surveys and statistics programs do."""
    signs = []
    for at, (cell, heading) in enumerate(zip(row.cells, header.cells, strict=False)):
        others = [text for each in below[:_SAMPLE] for text in each.cells[at : at + 1] if text]
        if cell.startswith('{"ImportId":'):
            return True
        if cell in others or (_has_digit(cell) and not re.search(r"[^\W\d]{2}.* |\? *$", cell)):
            return False
        if cell and others:
            name = heading.casefold().replace("_", " ")
            names = [len(name) > 1 and name in each.casefold() for each in (cell, *others)]
            wordier = cell.count(" ") > 1 + max(each.count(" ") for each in others)
            unlike = len(others) > 1 and not _has_digit(cell) and all(map(_has_digit, others))
            signs.append(wordier or unlike or (names[0] and not any(names[1:])))
    return any(signs) and 2 * sum(signs) >= len(signs)


def _has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))
