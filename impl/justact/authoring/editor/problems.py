"""What the reader, `lint` and `fmt` say of one document."""

import os
import re
from bisect import bisect_right
from collections.abc import Iterator
from typing import Literal, NamedTuple

from justact.authoring.diagnostics import taken_apart
from justact.authoring.editor.places import Document, Lines, Places, Span
from justact.authoring.formatter import format_bytes
from justact.authoring.lint import WORK, lint
from justact.authoring.lint.findings import File
from justact.authoring.suites.reader import Policies, named_files, read_suite
from justact.errors import InputError
from justact.slick.slips import read_policy, warnings_of
from justact.slick.source import Source, clean, render
from justact.terminal import visible, visible_lines

MAX_LINTED = 500_000
"""Characters. A longer text gets only what every command says of it."""

LINKING = WORK // 10
"""Nobody who is typing waits as long as `lint` may take."""

MAX_PROBLEMS = 500
_LONGEST_MARK = 100


class Problem(NamedTuple):
    span: Span
    severity: Literal["error", "warning", "note"]
    message: str
    code: str | None = None


def note(message: str) -> Problem:
    """About the whole text."""
    return Problem(((0, 0), (0, 0)), "note", message)


def problems(document: Document) -> list[Problem]:
    """As `justact lint` finds them in this file alone, or `justact test` before it runs a test."""
    name = document.path or "this text"
    source = Source(name if document.is_test else os.path.basename(name), document.text)
    places = Places(source.text, source.name)
    try:
        if document.is_test:
            # Without a folder, the policies that it names would all seem to be missing.
            return list(_in_tests(clean(source.text, name), places)) if document.path else []
        return list(_in_policy(source, places))
    except InputError as error:
        return list(_of_error(error, places))


def _in_policy(source: Source, places: Places) -> Iterator[Problem]:
    if len(source.text) > MAX_LINTED:
        for warning in warnings_of(*read_policy(source)):
            yield _of_rendered(warning, places)
        yield note("This text is too long to lint as you type. Run `justact lint`.")
        return
    report = lint([File(source)], work=LINKING)
    for _, offset, length, code, message, fix in report.findings[:MAX_PROBLEMS]:
        yield Problem(places.span(offset, length), "warning", _worded(message, fix), code)
    if report.cut_short:
        yield note("Findings may be missing: the rules have too many links. Run `justact lint`.")
    if len(report.findings) > MAX_PROBLEMS:
        yield note(f"Only the first {MAX_PROBLEMS} of {len(report.findings):,} findings are shown.")


def _in_tests(source: Source, places: Places) -> Iterator[Problem]:
    policies = Policies()
    try:
        read_suite(source, policies)
    except InputError as error:
        if error.place is None or error.place.file == source.name:
            raise
        offset, length = next(
            place for path, *place in named_files(source) if path == error.place.file
        )
        yield Problem(places.span(offset, length), "error", str(error).partition("\n")[0])
        return
    for warning in policies.warnings():
        if warning.startswith(visible(f"{source.name}:")):
            yield _of_rendered(warning, places)


def _of_error(error: InputError, places: Places) -> Iterator[Problem]:
    """The error, and the slip that may have caused it."""
    name = re.escape(visible(places.source.name))
    for part in re.split(rf"\n(?={name}:\d+:\d+: warning: )", str(error)):
        if part.count("\n") > 1:
            yield _of_rendered(part, places)
        else:
            cause = part.removeprefix(visible(f"{error.place}: "))
            yield note(cause)._replace(severity="error")


def _of_rendered(rendered: str, places: Places) -> Problem:
    source = places.source
    line, column, carets, message, hint = taken_apart(rendered, source.name)
    offset = places.line_start(line) + column - 1
    rest = Source("", source.text[offset : offset + _LONGEST_MARK].partition("\n")[0])

    def width(length: int) -> int:
        return taken_apart(render(rest, 0, length, ""), "").length

    # Carets count a terminal's cells, of which a character may take none or several.
    length = bisect_right(range(len(rest.text) + 1), carets, key=width) - 1
    span, text = places.span(offset, length), _worded(message.removeprefix("warning: "), hint)
    if message.startswith("warning: "):
        return Problem(span, "warning", text, "suspicious")
    return Problem(span, "error", text)


def _worded(message: str, hint: str) -> str:
    return visible_lines(f"{message}\n{hint}".rstrip())


def formatted(document: Document) -> list[tuple[Span, str]]:
    """The edits that give what `fmt` would. None for a text that it refuses, or for tests."""
    text = document.text
    if document.is_test:
        return []
    try:
        after = format_bytes(text.encode("utf-8", "surrogatepass"), "").after.decode()
    except InputError:
        return []
    return [] if after == text else [(((0, 0), Lines(text).position(len(text))), after)]
