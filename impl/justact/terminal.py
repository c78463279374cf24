"""Keeps other people's text from steering a terminal or a shell."""

import os
import shlex
from collections.abc import Sequence


def visible(text: str) -> str:
    """One line of text, with every control or invisible character written as an escape."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def visible_lines(text: str) -> str:
    """Like `visible`, but line breaks stay."""
    return "\n".join(visible(line) for line in text.split("\n"))


def shell_words(*words: str) -> str:
    """A line that can be pasted into a shell, which then reads exactly these words."""
    return " ".join(map(_shell_word, words))


def _shell_word(word: str) -> str:
    if word.isprintable():
        return shlex.quote(word)
    data = os.fsencode(word)
    plain = range(ord("("), ord("~"))
    return "$'" + "".join(chr(b) if b in plain and b != 92 else f"\\x{b:02x}" for b in data) + "'"


def flag(name: str, value: str) -> list[str]:
    """A flag with its value, as words. A value that starts with a dash must be joined to it."""
    return [f"{name}={value}"] if value.startswith("-") else [name, value]


def listed(items: Sequence[str], most: int = 10) -> str:
    more = f", and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more
