"""Slips of punctuation: marks that Slick takes for syntax, and others' syntax that it does not.

Each pattern starts with its mark, which a search finds fast.
"""

import re
from collections.abc import Callable, Iterator
from heapq import merge

from justact.slick.source import Diagnostic, clipped

_REACH = 200
"""How far a word or a line is followed from a mark."""
_IN_WORD = r'[^\s"(){}.,]'
_WORD_START = r'(?<![^\s"(){}.,].)'
"""After a mark: that it started a word."""
_ABBREVIATIONS = ("dr", "mr", "mrs", "prof", "st", "inc", "ltd", "vs")


def in_punctuation(text: str, code: str) -> Iterator[Diagnostic]:
    found = [_each(text, code, pattern, look) for mark, pattern, look in _KINDS if mark in code]
    return merge(*found, key=lambda slip: slip.offset)


_Look = Callable[[str, str, re.Match[str]], Diagnostic | None]


def _each(text: str, code: str, pattern: str, look: _Look) -> Iterator[Diagnostic]:
    search, done = re.compile(pattern).search, 0
    while found := search(code, done):
        done = found.end()
        if slip := look(text, code, found):
            yield slip
            done = max(done, slip.offset + slip.length)


def _before(code: str, offset: int) -> str:
    """The line up to an offset."""
    return code[max(0, offset - _REACH) : offset].rpartition("\n")[2]


def _whole_word(code: str, offset: int) -> tuple[int, str]:
    """The word around a mark, as its writer saw it: with its dots, and commas between digits."""
    piece = rf"(?:{_IN_WORD}|\.|(?<=\d),(?=\d))*+"
    left = re.match(piece, _before(code, offset + 1)[::-1][1:])
    start = offset - (left.end() if left else 0)
    right = re.compile(piece).match(code, offset + 1)
    return start, code[start : right.end() if right else offset + 1].rstrip(".")


def _quoted(word: str) -> str:
    bare = word.strip("'`")
    return f'`"{clipped(bare)}"`'


def _stop_in_word(text: str, code: str, found: re.Match[str]) -> Diagnostic:
    start, word = _whole_word(code, found.start())
    message = f"the full stop in `{clipped(word)}` ends the rule"
    hint = f"Write {_quoted(word)}, or put a space after the full stop if a rule ends there."
    return Diagnostic(start, len(word), message, hint)


def _suffix(text: str, code: str, found: re.Match[str]) -> Diagnostic:
    """`report(1).pdf if ...`, where `(a b).c d.` is two facts."""
    message = f"the full stop in `{clipped(found[0])}` ends the rule"
    hint = "Quote the whole name, or put a space after the full stop if a rule ends there."
    return Diagnostic(found.start(), len(found[0]), message, hint)


def _wide_mark(text: str, code: str, found: re.Match[str]) -> Diagnostic:
    meant = "," if found[0] == "\uff0c" else "."
    return Diagnostic(found.start(), 1, f"`{found[0]}` is part of a word", f"Write `{meant}`.")


def _abbreviation(text: str, code: str, found: re.Match[str]) -> Diagnostic | None:
    word = re.split(r"[\s(]", _before(code, found.start())[-8:])[-1]
    if word not in _ABBREVIATIONS and not (word == "no" and found[0][-1].isdigit()):
        return None
    message = f"the full stop in `{word}.` ends the rule"
    hint = f"Write `{word}` without it, or quote the name. If a rule ends there, start a new line."
    return Diagnostic(found.start() - len(word), len(word) + len(found[0]), message, hint)


def _comma_in_number(text: str, code: str, found: re.Match[str]) -> Diagnostic:
    start, word = _whole_word(code, found.start())
    thousands = re.search(r",\d{3}(?!\d)", word)
    number = word.replace(",", "" if thousands else ".")
    meant = _quoted(number) if "." in number else f"`{clipped(number)}`"
    message = f"the comma in `{clipped(word)}` means `and`"
    hint = f"Write {meant} or {_quoted(word)}, or put a space after the comma if it is `and`."
    return Diagnostic(start, len(word), message, hint)


def _comment(text: str, code: str, found: re.Match[str]) -> Diagnostic | None:
    """`rate 5 % higher.`, `ticket #12` and `#general is a channel.` are words."""
    start, mark = found.start(), found[0]
    line = _before(code, start)
    before = line.rstrip()
    rest = code[found.end() : found.end() + 5 * _REACH].partition("\n")[0]
    apart, ends = not rest[:1].strip(), "." in rest
    if not before or before.endswith((".", ",", ":-")) or before.split()[-1] in ("if", "and"):
        is_comment = apart or not (ends or rest[0].isdigit())
    else:
        percentage = mark == "%" and line[-2:-1].isdigit()
        is_comment = apart and bool(rest.strip()) and not (ends or percentage or mark[0] == ";")
    if not is_comment:
        return None
    message = f"`{clipped(mark)}` starts no comment, so these words are part of a rule"
    hint = f'Start a comment with `//`. For a constant, write `"{clipped(mark)}"`.'
    return Diagnostic(start, len(mark + rest.rstrip()), message, hint)


def _bracketed_comment(text: str, code: str, found: re.Match[str]) -> Diagnostic:
    message = "this is no comment, so its words are part of a rule"
    return Diagnostic(found.start(), len(found[0]), message, "Write `/* ... */`.")


def _single_quotes(text: str, code: str, found: re.Match[str]) -> Diagnostic:
    written = text[found.start() : found.end()]
    message = f"only double quotes make a constant, so the marks in {clipped(written)} are letters"
    return Diagnostic(found.start(), len(written), message, f"Write {_quoted(written)}.")


def _list(text: str, code: str, found: re.Match[str]) -> Diagnostic:
    message = "Slick has no lists, so a comma in these brackets means `and`"
    hint = "Write one fact for each member, or `(a b)` for a sequence."
    return Diagnostic(found.start(), len(found[0]), message, hint)


def _joined_if(text: str, code: str, found: re.Match[str]) -> Diagnostic | None:
    if code[found.end() : found.end() + 1].isdigit():  # As in `offset:-5`.
        return None
    message = "`:-` is part of a word here, so the rule has no conditions"
    return Diagnostic(found.start(), 2, message, "Put spaces around it, or write `if`.")


_KINDS: list[tuple[str, str, _Look]] = [
    (".", rf'\.(?={_IN_WORD})(?<![)"}}]\.)(?![#%]|--)', _stop_in_word),
    (".", r'\.(?=\w)(?<=[)"]\.)\w+(?=\s+if\b|\s*\.)', _suffix),
    *[(mark, mark, _wide_mark) for mark in "\u3002\uff0e\uff0c"],
    (". ", r"\. (?<=[cdforst]\. )\w", _abbreviation),
    (",", r",(?<=\d,)(?=\d)", _comma_in_number),
    ("(*", r"\(\*\s[^()]{0,500}\s\*\)", _bracketed_comment),
    ("<!--", "<!--.*", _bracketed_comment),
    *[(mark, f"{mark}{_WORD_START}{mark}*", _comment) for mark in "#%"],
    (";", r";(?<![^\s.];);*", _comment),
    ("--", f"-{_WORD_START}-+", _comment),
    *[
        (mark, rf"{mark}{_WORD_START}(?!s\s)[^\n{mark}]{{0,200}}{mark}(?!\w)", _single_quotes)
        for mark in "'`"
    ],
    ("[", r"\[[^][,.]{0,200},[^][]{0,2000}\]", _list),
    (":-", rf":-(?:(?={_IN_WORD})|(?<={_IN_WORD}:-))", _joined_if),
]
