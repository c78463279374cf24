"""Slick in colour, for terminals only. Text is made `visible` first, so all escapes are ours."""

import os
import re
import sys
from collections.abc import Callable
from functools import cache

from justact.terminal import visible

_LABEL = r"(?:\| |(?:true|false|unknown|undecided|holds|stops|or else): )"
_EXPLANATION_LINE = rf"( *{_LABEL}?)(.*?)(  \[[^\"]*\])?"


def _wanted() -> bool:
    if os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb":
        return False
    return sys.stdout.isatty()


def painter() -> Callable[[str], str]:
    """`slick`, with the terminal asked only once: for many lines."""
    return _highlighted if _wanted() else visible


def slick(text: str) -> str:
    """One line of Slick, safe to print on standard output."""
    return painter()(text)


def explanation(line: str) -> str:
    """A line of `why`, `why-not` or `probe`. Labels, places and unindented prose are not Slick."""
    parts = re.fullmatch(_EXPLANATION_LINE, visible(line)) if _wanted() else None
    if parts is None or not (parts[1] or parts[3]):
        return visible(line)
    return parts[1] + _highlighted(parts[2]) + (_painted("faint", parts[3]) if parts[3] else "")


def verdict(word: str, good: bool) -> str:
    """A word that says the verdict by itself, in green or red."""
    return _painted("green" if good else "red", visible(word)) if _wanted() else visible(word)


def _painted(colour: str, text: str) -> str:
    from pygments.console import ansiformat

    return ansiformat(colour, text)


def _highlighted(text: str) -> str:
    return _highlighter()(visible(text))


@cache
def _highlighter() -> Callable[[str], str]:
    # Imported here, so that output to a pipe never waits for Pygments.
    from pygments.token import Comment, Error, Keyword, Name, String

    from justact.slick.highlight import SlickLexer

    # The terminal's own palette, in shades that show on light and dark alike.
    colours = {
        Comment.Single: "faint",
        Comment.Multiline: "faint",
        Error: "red",
        Keyword: "magenta",
        Name.Builtin: "bold",
        Name.Variable: "cyan",
        Name.Variable.Magic: "cyan",
        String.Double: "green",
    }
    tokens = SlickLexer().get_tokens_unprocessed
    return lambda text: "".join(
        _painted(colours[kind], word) if kind in colours else word for _, kind, word in tokens(text)
    )
