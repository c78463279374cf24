"""The reader's errors and warnings, taken apart so that they can be shown in another setting."""

from typing import NamedTuple

from justact.terminal import visible


class Diagnostic(NamedTuple):
    line: int
    column: int
    length: int
    message: str
    hint: str


def taken_apart(rendered: str, name: str) -> Diagnostic:
    """The inverse of `justact.slick.source.render`, for a source with this name.

    Where an error shows the slip behind it, the hint is the slip's.
    """
    first, _, carets, *hint = rendered.removeprefix(visible(f"{name}:")).split("\n")
    line, column, message = first.split(":", 2)
    return Diagnostic(
        int(line), int(column), carets.count("^"), message.strip(), "".join(hint[-1:])
    )
