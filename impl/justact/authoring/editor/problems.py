"""What the reader, `lint` and `fmt` say of one document."""

import os
from collections.abc import Iterator
from typing import Literal, NamedTuple

from justact.authoring.editor.places import Document, Lines, Places, Span
from justact.authoring.formatter import format_bytes
from justact.authoring.lint import WORK, lint
from justact.authoring.lint.findings import File
from justact.authoring.paths import holds_claims
from justact.authoring.suites.reader import Policies, named_files, read_suite
from justact.errors import InputError
from justact.slick.slips import read_policy, warnings_of
from justact.slick.source import Diagnostic, Source, SourceError, clean
from justact.terminal import visible, visible_lines

MAX_LINTED = 500_000
"""Characters. A longer text gets only what every command says of it."""

LINKING = WORK // 10
"""Nobody who is typing waits as long as `lint` may take."""

MAX_PROBLEMS = 500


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
    except SourceError as error:
        slips = [_problem(error.slip, places, "suspicious")] if error.slip else []
        return [_problem(error.diagnostic, places), *slips]
    except InputError as error:
        cause = str(error).removeprefix(visible(f"{error.place}: "))
        return [note(cause)._replace(severity="error")]


def _in_policy(source: Source, places: Places) -> Iterator[Problem]:
    if len(source.text) > MAX_LINTED:
        for warning in warnings_of(*read_policy(source, holds_claims(source.name))):
            yield _problem(warning, places, "suspicious")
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
    for where, warning in policies.warnings():
        if where.name == source.name:
            yield _problem(warning, places, "suspicious")


def _problem(diagnostic: Diagnostic, places: Places, code: str | None = None) -> Problem:
    """A warning has a code, and an error none. The span stays within one line."""
    offset, length, message, hint = diagnostic
    marked = places.source.text[offset : offset + max(1, length)].partition("\n")[0]
    span = places.span(offset, len(marked))
    return Problem(span, "warning" if code else "error", _worded(message, hint), code)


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
